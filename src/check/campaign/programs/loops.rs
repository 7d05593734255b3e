//! Writes loops, with constant and with unknown trip counts, and with pragmas.

use std::mem;

use super::types::{Type, U32};
use super::writer::{Counter, Writer};
use crate::check::campaign::random::pick;

/// No statement runs more often than this in one call.
const MAX_FREQUENCY: u32 = 400;

/// Hints that are valid on any loop.
pub(super) const PRAGMAS: [&str; 10] = [
    "",
    "",
    "",
    "",
    "",
    "#pragma unroll 2\n",
    "#pragma unroll 16\n",
    "#pragma nounroll\n",
    "#pragma clang loop vectorize(enable)\n",
    "#pragma clang loop vectorize_width(4) interleave_count(2)\n",
];
/// Claims that the iterations are independent.
const PARALLEL_PRAGMAS: [&str; 3] =
    ["#pragma omp simd\n", "#pragma omp simd\n", "#pragma clang loop vectorize(assume_safety)\n"];

impl Writer<'_> {
    /// Writes the body of a loop whose counter `name` is less than `bound`.
    fn write_body(
        &mut self,
        name: &str,
        bound: u32,
        write: impl FnOnce(&mut Self) -> String,
    ) -> String {
        self.counters.push(Counter { name: name.to_owned(), bound });
        self.frequency *= bound;
        let body = self.write_scope(write);
        self.frequency /= bound;
        self.counters.pop();
        body
    }

    pub fn write_loop(&mut self) -> Option<String> {
        let bound = pick(&[2, 2, 3, 4, 16, 64, 100], self.rng);
        if self.frequency * bound > MAX_FREQUENCY {
            return None;
        }
        let (counter, ty) =
            (self.create_name("index"), pick(&["i32", "u32", "u64", "i64"], self.rng));
        if bound <= 4 {
            return Some(self.write_short_loop(ty, &counter, bound));
        }
        let (last, first) = (self.create_name("n"), self.rng.u8(..2));
        let count = format!(
            "({ty})({} - {} % {}) ^ ({ty})wide_zero",
            bound - 1,
            self.write_expression(0),
            bound / 2
        );
        let (pragma, predicate) = (pick(&PRAGMAS, self.rng), pick(&["<", "<="], self.rng));
        let body = self.write_body(&counter, bound, |writer| {
            let was_straight_line = mem::replace(&mut writer.is_straight_line, false);
            writer.is_straight_line = was_straight_line || !writer.draw_odds(3);
            let count = writer.rng.u32(..3);
            let body = writer.write_statements(count) + &writer.write_observation();
            writer.is_straight_line = was_straight_line;
            body
        });
        Some(format!(
            "{ty} {last} = {count};\n{pragma}for ({ty} {counter} = {first}; {counter} {predicate} {last}; {counter}++) {body}"
        ))
    }

    /// A loop that a pass unrolls completely. One iteration may initialise an outer variable.
    fn write_short_loop(&mut self, ty: &str, counter: &str, bound: u32) -> String {
        let outer =
            self.draw_odds(3).then(|| (self.create_name("x"), pick(&self.module.types, self.rng)));
        let body = self.write_body(counter, bound, |writer| {
            let count = writer.rng.u32(1..4);
            let mut body = writer.write_statements(count);
            if let Some((name, ty)) = &outer {
                let iteration = writer.rng.u32(..bound);
                body += &format!(
                    "if ({counter} == {iteration}) {{ {}}}\n",
                    writer.write_initialisation(name, *ty)
                );
            }
            body
        });
        let declaration = outer.map_or_default(|(name, ty)| {
            self.add_local(&name, ty);
            ty.declare(&name) + ";\n"
        });
        let pragma = pick(&["", "#pragma unroll\n"], self.rng);
        format!(
            "{declaration}{pragma}for ({ty} {counter} = 0; {counter} < {bound}; {counter}++) {body}"
        )
    }

    /// Fills a new array. Each iteration writes only its own variables and its own element.
    pub fn write_map_loop(&mut self) -> Option<String> {
        let length = pick(&[16, 64], self.rng);
        if self.frequency * length > MAX_FREQUENCY {
            return None;
        }
        let [array, counter, checksum, count] =
            ["map", "index", "sum", "n"].map(|it| self.create_name(it));
        let outer_checksum = mem::replace(&mut self.checksum, checksum.clone());
        let first_writable = mem::replace(&mut self.first_writable, self.objects.len());
        let was_straight_line = mem::replace(&mut self.is_straight_line, true);
        let body = self.write_body(&counter, length, |writer| {
            let count = writer.rng.u32(1..3);
            writer.write_statements(count) + &writer.write_observation()
        });
        (self.checksum, self.first_writable, self.is_straight_line) =
            (outer_checksum, first_writable, was_straight_line);
        let pragma = pick(if self.draw_odds(3) { &PRAGMAS } else { &PARALLEL_PRAGMAS }, self.rng);
        self.add_local(&array, Type::Array(U32, length));
        Some(format!(
            "u32 {array}[{length}]; i32 {count} = {length} ^ zero;\n\
             {pragma}for (i32 {counter} = 0; {counter} < {count}; {counter}++) {{\n\
             u32 {checksum} = 0; {body}{array}[{counter}] = {checksum};\n}}\n{}",
            self.accumulate(&format!("hash_bytes({array}, {})", 4 * length))
        ))
    }
}
