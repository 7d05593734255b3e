//! Writes functions that access one allocation through pointers of several types.
//!
//! A store gives allocated memory a new effective type, and a load must have the type of the last
//! store. The generator knows the trip count and each condition, which the compiler does not. So
//! it proposes accesses at random, and keeps those with which a simulation stays valid.

use std::fmt::Write;
use std::iter;

use fastrand::Rng;

use super::loops::PRAGMAS;
use super::statements::FALSE_CONDITIONS;
use super::types::{SCALARS, Scalar};
use crate::check::campaign::random::pick;

/// The allocation has so many scalars.
const CELL_COUNT: usize = 256;
/// Of so many random functions, the one with the most dependences is written.
const DRAW_COUNT: usize = 4;
const TRIP_COUNTS: [usize; 5] = [1, 4, 37, 64, 100];
/// Arrays of the prelude, with the iterations in which they are true: `i % 2` indexes the pair.
const CONDITIONS: [(&str, [bool; 2]); 3] =
    [("always", [true; 2]), ("never", [false; 2]), ("odd", [false, true])];
/// All point to the allocation. The last is the result of a call.
const POINTERS: [&str; 4] = ["p", "q", "r", "called"];

/// A type as which the allocation is accessed: a scalar, or a struct of two.
struct View {
    name: String,
    scalar: Scalar,
    is_struct: bool,
}

#[derive(Clone, Copy)]
struct Access {
    view: usize,
    pointer: &'static str,
    /// Whether the counter is added to `index`.
    is_strided: bool,
    index: usize,
    /// A load has none.
    stored: Option<&'static str>,
}

/// `if (condition[i]) first; else second;`, or just `first`.
#[derive(Clone, Copy)]
struct Statement {
    condition: Option<usize>,
    first: Access,
    second: Option<Access>,
}

struct Function {
    views: Vec<View>,
    trip_count: usize,
    /// The statements before, in and after the loop.
    sections: [Vec<Statement>; 3],
}

/// Writes `u32 test_NAME(u32 a)` and the function `name` that it calls.
pub(super) fn write_test(name: &str, rng: &mut Rng) -> String {
    let functions = iter::repeat_with(|| Function::generate(name, rng));
    let function =
        functions.take(DRAW_COUNT).max_by_key(Function::count_dependences).expect("some are drawn");
    let mut text = String::new();
    for view in function.views.iter().filter(|it| it.is_struct) {
        _ = writeln!(text, "{} {{ {} tag, value; }};", view.name, view.scalar.name);
    }
    let [before, body, after] = function.sections.each_ref().map(|section| {
        let text: String = section.iter().map(|it| function.write_statement(it)).collect();
        if text.contains("called") { format!("called = launder(p);\n{text}") } else { text }
    });
    let pragma = pick(&PRAGMAS, rng);
    let dead = if rng.u8(..3) == 0 {
        format!("if ({}) trace();\n", pick(&FALSE_CONDITIONS, rng))
    } else {
        String::new()
    };
    let repeated = if rng.u8(..3) == 0 {
        format!("do {{\n{body}}} while (++i < n);")
    } else {
        format!("for (; i < n; i++) {{\n{body}}}")
    };
    let (view, count) = (&function.views[0], function.trip_count);
    let length = CELL_COUNT / (1 + usize::from(view.is_struct));
    let fill = if view.is_struct {
        "cells[k].tag = k, cells[k].value = k + a"
    } else {
        "cells[k] = k + a"
    };
    let (ty, size) = (&view.name, CELL_COUNT as u32 * view.scalar.bytes);
    text + &format!(
        "__attribute__((noinline)) u32 {name}(void *p, void *q, void *r, i32 n) {{\n\
         u32 sum = 0; i32 i = 0; void *called;\n{dead}{before}{pragma}{repeated}\n{after}return sum;\n}}\n\
         static u32 test_{name}(u32 a) {{\n\
         {ty} *cells = ({ty} *)launder(malloc({size}));\n\
         for (u32 k = 0; k < {length}; k++) {fill};\n\
         u32 sum = {name}(launder(cells), launder(cells), launder(cells), {count} ^ zero);\n\
         sum += hash_bytes(cells, {size});\nfree(cells);\nreturn sum;\n}}\n"
    )
}

impl Function {
    fn generate(name: &str, rng: &mut Rng) -> Self {
        let scalars = pick(&[[SCALARS[0], SCALARS[2]], [SCALARS[4], SCALARS[5]]], rng);
        let (is_struct, first) = (rng.bool(), rng.usize(..2));
        let create_view = |index: usize| {
            let scalar = scalars[if is_struct { first } else { first ^ index }];
            let name =
                if is_struct { format!("struct {name}_{index}") } else { scalar.name.to_owned() };
            View { name, scalar, is_struct }
        };
        let mut function = Self {
            views: (0..2).map(create_view).collect(),
            trip_count: pick(&TRIP_COUNTS, rng),
            sections: Default::default(),
        };
        let pointers = &POINTERS[..pick(&[2, 2, 3, 4], rng)];
        let strided_share = pick(&[0.0, 0.0, 0.5, 1.0], rng);
        let sizes = [rng.usize(..2), rng.usize(2..4), rng.usize(..2)];
        for _ in 0..30 {
            let section = rng.usize(..3);
            let mut first = Access {
                view: rng.usize(..2),
                pointer: pick(pointers, rng),
                is_strided: section == 1 && rng.f32() < strided_share,
                index: pick(&[0, 0, 0, 0, 1], rng),
                stored: (rng.u8(..5) < 3).then(|| pick(&["0", "0", "7", "i + 3", "i * 3"], rng)),
            };
            if section != 1 && rng.u8(..4) > 0 {
                first.stored = None;
            }
            let condition =
                (section == 1 && rng.u8(..3) == 0).then(|| rng.usize(..CONDITIONS.len()));
            let other =
                Access { view: 1 - first.view, stored: first.stored.map(|_| "i + 100"), ..first };
            let second = condition.filter(|_| rng.bool()).map(|_| other);
            let index = rng.usize(..=function.sections[section].len());
            function.sections[section].insert(index, Statement { condition, first, second });
            if function.sections[section].len() > sizes[section] || !function.is_defined() {
                function.sections[section].remove(index);
            }
        }
        function
    }

    /// How many of these the function has: accesses of two types, loads and stores in the loop
    /// through different pointers, and a store that is not always run.
    fn count_dependences(&self) -> usize {
        let body = &self.sections[1];
        let accesses = body.iter().flat_map(|it| iter::once(it.first).chain(it.second));
        let (stores, loads): (Vec<Access>, Vec<Access>) =
            accesses.partition(|it| it.stored.is_some());

        let features = [
            stores.iter().chain(&loads).any(|it| stores.iter().any(|store| store.view != it.view)),
            loads.iter().any(|it| stores.iter().any(|store| store.pointer != it.pointer)),
            body.iter().any(|it| it.condition.is_some() && it.first.stored.is_some()),
        ];
        features.into_iter().filter(|&has| has).count()
    }

    /// Whether each load has the type with which its cell was last stored.
    fn is_defined(&self) -> bool {
        let mut types = [0; CELL_COUNT];
        let mut run = |statement: &Statement, iteration: usize| {
            let is_first = statement.condition.is_none_or(|it| CONDITIONS[it].1[iteration % 2]);
            let Some(access) = (if is_first { Some(statement.first) } else { statement.second })
            else {
                return true;
            };
            let cell = &mut types[access.index + if access.is_strided { iteration } else { 0 }];
            if access.stored.is_some() {
                *cell = access.view;
            }
            *cell == access.view
        };
        let mut sections = self.sections.iter().zip([1, self.trip_count, 1]);
        sections.all(|(section, count)| {
            (0..count).all(|iteration| section.iter().all(|it| run(it, iteration)))
        })
    }

    fn write_statement(&self, statement: &Statement) -> String {
        let condition =
            statement.condition.map_or_default(|it| format!("if ({}[i]) ", CONDITIONS[it].0));
        let second =
            statement.second.map_or_default(|it| format!(" else {}", self.write_access(it)));
        format!("{condition}{}{second}\n", self.write_access(statement.first))
    }

    fn write_access(&self, access: Access) -> String {
        let view = &self.views[access.view];
        let (counter, field) = (
            if access.is_strided { "i + " } else { "" },
            if view.is_struct { ".value" } else { "" },
        );
        let lvalue =
            format!("(({} *){})[{counter}{}]{field}", view.name, access.pointer, access.index);
        match access.stored {
            Some(value) => format!("{lvalue} = {value};"),
            // Every value that is stored is a whole number that a `u64` can hold.
            None => format!("sum += (u32)(u64){lvalue};"),
        }
    }
}
