//! Writes a C program of loop nests over arrays, which Csmith seldom does.
//!
//! Its behaviour is defined by construction. Each counter has a known bound, so that no index
//! leaves its array and no signed number overflows. All other integer arithmetic is unsigned.

use std::fmt::Write;

use fastrand::Rng;

use super::random::pick;

const KERNELS: usize = 8;
const DEEPEST: usize = 3;
/// The most that one counter adds to an index. `p` is in the middle of 2,000 elements, and `q` is
/// within 300 of it, so two such terms and a small constant fit.
const REACH: u32 = 300;
/// The most that `n` and `m` can be.
const COUNTS: [u32; 2] = [40, 6];
const ELEMENTS: [&str; 10] =
    ["u8", "i8", "u16", "i16", "u32", "u32", "i32", "u64", "float", "double"];
const COUNTERS: [&str; 12] =
    ["i32", "i32", "i32", "u32", "u32", "i64", "u64", "u64", "u8", "i8", "u16", "i16"];

/// `RUN` calls a kernel with many counts and overlaps, and prints a hash of all that it did.
const OPENING: &str = r#"#pragma STDC FP_CONTRACT OFF
typedef unsigned char u8; typedef unsigned short u16; typedef unsigned u32; typedef unsigned long u64;
typedef signed char i8; typedef short i16; typedef int i32; typedef long i64;
int printf(const char *, ...); void *malloc(u64); void free(void *); u64 strlen(const char *); double fabs(double);
static char text[16] = "abcdefgh";
u32 total;
static volatile u32 port;
static const u32 read_only = 9;
static const int counts[] = {0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 40, 40, 24, 19, 37};
static const int overlaps[] = {300, 0, 1, -1, -300, 2, -3, 4, 300, -8, 16};
__attribute__((noinline)) void note(u32 value) { total = total * 31 + value; }
static int pass_on(u8 *restrict from, u8 *restrict to, int goes_on) {
  u8 byte = *from;
  if (!goes_on || byte == 200) return 0;
  *to = byte / 3 * 2;
  return 1;
}
__attribute__((optnone, noinline)) static u64 mix(u64 hash, const void *start, u64 size) {
  typedef u64 __attribute__((may_alias, aligned(1))) Word;
  for (const Word *word = start; size; size -= 8) hash = (hash ^ hash >> 29) * 1000003 + *word++;
  return hash;
}
#define RUN(K, T) { u64 hash = 0; \
  for (int t = 0; t < 44; t++) { \
    static T apart[2000]; u32 cell = t; \
    for (int i = 0; i < 2000; i++) K##_all[i] = (i * 37 + t) % 101, apart[i] = (i + t) % 23; \
    total = t; \
    u64 result = K(K##_all + 1000, K##_all + 1000 + overlaps[t % 11], apart + 1000, counts[t % 20], t % 7, \
      t % 9 - 3, t * 2654435761u >> t % 32, t % 3, t % 3 == 0 ? 0 : t % 3 == 1 ? (u32 *)&read_only : t & 4 ? &cell : &total); \
    hash = mix(mix(hash + result + cell + 3ul * total + 5ul * port, K##_all, sizeof apart), apart, sizeof apart); \
  } \
  printf(#K " %lx\n", hash); }
"#;

/// A loop's counter, as its body sees it.
struct Counter {
    /// An expression whose magnitude is at most `bound`.
    value: String,
    bound: u32,
    may_be_negative: bool,
}

struct Kernel<'k> {
    rng: &'k mut Rng,
    element: &'static str,
    declarations: String,
    /// Those of the loops around the statement that is being written, the innermost last.
    counters: Vec<Counter>,
    loops: usize,
}

pub(super) fn program(rng: &mut Rng) -> String {
    let (mut text, mut runs) = (OPENING.to_owned(), String::new());
    for number in 0..KERNELS {
        let element = pick(&ELEMENTS, rng);
        let kernel =
            Kernel { rng, element, declarations: String::new(), counters: Vec::new(), loops: 0 };
        text += &kernel
            .write(&format!("kernel{number}"))
            .replace("ALL", &format!("kernel{number}_all"));
        _ = writeln!(runs, "RUN(kernel{number}, {element})");
    }
    text + &format!("__attribute__((optnone, noinline)) int main(void) {{\n{runs}return 0;\n}}\n")
}

impl Kernel<'_> {
    /// `maybe` is null if `mode` is 0, and points to a constant if that is 1.
    fn write(mut self, name: &str) -> String {
        let body: String = (0..self.rng.u8(1..=2)).map(|_| self.nest()).collect();
        let (element, count) = (self.element, pick(&["i32", "i32", "u32", "i64", "u64"], self.rng));
        format!(
            "\n{element} ALL[2000];\n__attribute__((noinline)) u64 {name}({element} *p, {element} *q, \
             {element} *restrict r, {count} n, i32 m, i32 stride, u32 x, u32 mode, u32 *maybe) {{\n\
             u32 sum = x, second = 1; i64 wide = 0; {element} best = 50, last = 0, row[8] = {{1, 2, 3}}, *chosen = q;\n\
             {}\n{body}done:\nr[-900] = best; r[-901] = last; r[-902] = row[x & 7]; r[-903] = row[2];\n\
             return sum + 3ul * second + 5ul * wide + 7 * (chosen - q);\n}}\n",
            self.declarations
        )
    }

    fn is_float(&self) -> bool {
        matches!(self.element, "float" | "double")
    }

    fn nest(&mut self) -> String {
        self.loops += 1;
        let (name, ty) = (format!("i{}_", self.loops), pick(&COUNTERS, self.rng));
        _ = write!(self.declarations, "{ty} {name} = 0; ");
        let (opening, closing, counter) = self.header(&name, ty);
        self.counters.push(counter);
        let body = match self.rng.u8(..10) {
            0..=2 => self.idiom(),
            3..=5 if self.counters.len() < DEEPEST => {
                let [before, after] = [(); 2]
                    .map(|()| if self.rng.u8(..3) == 0 { self.statement() } else { String::new() });
                before + &self.nest() + &after
            }
            _ => (0..self.rng.u8(1..=3)).map(|_| self.statement()).collect(),
        };
        self.counters.pop();
        let after = if self.rng.u8(..3) == 0 {
            format!("sum = sum * 31 + (u32){name} + (u32)((u64){name} >> 32);\n")
        } else {
            String::new()
        };
        format!("{opening} {{\n{body}}}{closing}\n{after}")
    }

    /// An expression that is not negative, and the most that it can be.
    fn count(&mut self) -> (String, u32) {
        let outer = self.counters.last().filter(|it| !it.may_be_negative && it.bound <= COUNTS[0]);
        match (self.rng.u8(..10), outer) {
            (0..=2, _) => {
                let count = pick(&[0, 1, 2, 2, 3, 3, 4, 4, 5, 8, 16, 17, 33], self.rng);
                (count.to_string(), count)
            }
            (3, Some(outer)) => (outer.value.clone(), outer.bound),
            (4, _) => ("m".to_owned(), COUNTS[1]),
            _ if self.counters.len() == 2 => ("m".to_owned(), COUNTS[1]),
            _ => ("n".to_owned(), COUNTS[0]),
        }
    }

    /// What stands before and after the braces of a loop over `i`.
    fn header(&mut self, i: &str, ty: &str) -> (String, String, Counter) {
        let ((count, most), step) = (self.count(), pick(&[1, 1, 1, 1, 2, 3], self.rng));
        let (is_signed, bits, start) =
            (ty.starts_with('i'), &ty[1..], pick(&[0, 0, 0, 1, 2], self.rng));
        let plain = |bound| Counter { value: i.to_owned(), bound, may_be_negative: false };
        let (clauses, counter) = match self.rng.u8(..24) {
            0 | 1 => (format!("{i} = {start}; {i} <= {count}; {i} += {step}"), plain(most)),
            2 | 3 => {
                (format!("{i} = 0; {i} != {count} * {step}; {i} += {step}"), plain(most * step))
            }
            4 => (format!("{i} = {count}; {i} > 0; {i}--"), plain(most)),
            5 => (format!("{i} = {count}; {i}-- > 0;"), plain(most)),
            6 | 7 if is_signed => {
                (format!("{i} = ({ty}){count} - 1; {i} >= 0; {i} -= {step}"), plain(most))
            }
            8 if is_signed => {
                let clauses = format!("{i} = -({ty}){count}; {i} < m; {i} += {step}");
                (clauses, Counter { may_be_negative: true, ..plain(most.max(COUNTS[1])) })
            }
            // It passes the largest number of its type, and goes on from zero.
            6..=8 => {
                let clauses =
                    format!("{i} = -5; {i} != ({ty})(({ty}){count} * {step} - 5); {i} += {step}");
                let counter = match self.rng.u8(..3) {
                    0 if ty == "u8" => plain(255),
                    0 => Counter {
                        value: format!("(i{bits}){i}"),
                        bound: most * step + 5,
                        may_be_negative: true,
                    },
                    _ => Counter { value: format!("({ty})({i} + 5)"), ..plain(most * step) },
                };
                (clauses, counter)
            }
            // It steps over its bound, and meets it after wrapping.
            9..=12 if ty == "u8" && self.counters.is_empty() => {
                (format!("{i} = 0; {i} != {count}; {i} += 3"), plain(255))
            }
            // It ends at the largest number of its type.
            9 => {
                let largest = format!("({ty})((u{bits})-1 >> {})", u8::from(is_signed));
                let clauses = format!("{i} = {largest} - ({ty}){count}; {i} < {largest}; {i}++");
                (clauses, Counter { value: format!("({largest} - {i})"), ..plain(most) })
            }
            10 => (format!("{i} = 1; {i} <= {count}; {i} *= 2"), plain(most)),
            11 => (format!("{i} = 0; {i} < {count} && q[{i}] != 7; {i}++"), plain(most)),
            17 => (format!("{i} = {start}; {i} + 1 < {count}; {i}++"), plain(most)),
            18 => (format!("{i} = 0; {i} < strlen(text); {i}++"), plain(15)),
            // `restrict` holds within each call, but one call reads what the last wrote.
            19 => {
                let bytes = format!("(u8 *)&q[{i} ^ mode / 4], (u8 *)&q[{i} + 1]");
                (format!("{i} = 0; pass_on({bytes}, {i} < {count}); {i}++"), plain(most))
            }
            // The body may change the bound.
            12 if !self.is_float() => (format!("{i} = 0; {i} < (*q & 15); {i}++"), plain(15)),
            13 | 14 => {
                let closing = format!(" while (({i} += {step}) < {count});");
                return (format!("{i} = {start}; do"), closing, plain(most.max(start)));
            }
            15 => {
                let test = pick(&["!=", "<"], self.rng);
                let clauses =
                    format!("{} *at{i} = p; at{i} {test} p + {count}; at{i}++", self.element);
                (clauses, Counter { value: format!("(at{i} - p)"), ..plain(most) })
            }
            // A second way in makes it irreducible.
            16 if self.rng.u8(..3) == 0 => {
                let opening = format!(
                    "{i} = 0; if (x & 4) goto in{i}; for (; {i} < {count}; {i}++) {{ second += 2; in{i}:"
                );
                return (opening, "}".to_owned(), plain(most));
            }
            _ => (format!("{i} = {start}; {i} < {count}; {i} += {step}"), plain(most)),
        };
        let pragma = match self.rng.u8(..40) {
            0 => "#pragma unroll\n",
            1 => "#pragma unroll 3\n",
            2 if !self.is_float() => "#pragma clang loop vectorize(enable)\n",
            _ => "",
        };
        (format!("{pragma}for ({clauses})"), String::new(), counter)
    }

    /// An element, at an index that is linear in the counters.
    fn place(&mut self) -> String {
        let array = pick(&["p", "p", "p", "q", "q", "q", "r", "r", "(ALL + 1000)"], self.rng);
        let (inner, offset) = (self.counters.len() - 1, pick(&[0, 0, 0, 0, 1, 2, 5], self.rng));
        let other = self.rng.usize(..=inner);
        match self.rng.u8(..16) {
            0 => format!("{array}[{offset}]"),
            1 if !self.counters[inner].may_be_negative && self.counters[inner].bound < 8 => {
                format!("row[{}]", self.counters[inner].value)
            }
            1 => format!("row[{} & 7]", self.counters[inner].value),
            2 => format!("{array}[{}]", self.term(other)),
            3 => format!("({array} - 1)[{}]", self.term(inner)),
            4..=8 if other != inner => {
                format!("({array} + {})[{}]", self.term(other), self.term(inner))
            }
            _ => format!("{array}[{} + {offset}]", self.term(inner)),
        }
    }

    fn term(&mut self, counter: usize) -> String {
        let Counter { value, bound, .. } = &self.counters[counter];
        match self.rng.u8(..14) {
            0 if 5 * bound <= REACH => format!("(i32){value} * stride"),
            1 => format!("-(i64){value}"),
            2 if 7 * bound <= REACH => format!("{value} * {}", pick(&[3, 5, 7], self.rng)),
            3 if 2 * bound <= REACH => format!("{value} * 2"),
            _ => value.clone(),
        }
    }

    fn counter(&mut self) -> String {
        self.counters[self.rng.usize(..self.counters.len())].value.clone()
    }

    /// Something to store. Floats stay small, since each operand counts for less than half.
    fn value(&mut self) -> String {
        let (a, b, counter) = (self.place(), self.place(), self.counter());
        let operator = pick(&["+", "+", "-", "*", "^", "&", "|"], self.rng);
        match self.rng.u8(..8) {
            0 => a,
            1 => format!("{a} > {b} ? {a} : {b}"),
            2 => format!("{a} < 10 ? 10 : {a} > 90 ? 90 : {a}"),
            3 => "last".to_owned(),
            4 if self.is_float() => {
                let constant = pick(&["0.5", "0.1", "3.0"], self.rng);
                format!("fabs({a}) > {constant} ? {b} / ({constant} + 1) : -{constant}")
            }
            _ if self.is_float() => format!("{a} * 0.375f + {b} * 0.25f + {counter}"),
            4 => format!("(u32){a} {operator} (x * 3 + (u32)m)"),
            5 => format!("(u32){counter} * x {operator} second"),
            _ => format!("(u32){a} {operator} (u32){b}"),
        }
    }

    fn condition(&mut self) -> String {
        match self.rng.u8(..7) {
            0 => "x & 1".to_owned(),
            6 => format!("{} {} 0", self.counter(), pick(&["==", "!=", ">"], self.rng)),
            1 => format!("{} & 1", self.counter()),
            2 => format!("(i32){} == m", self.counter()),
            3 => format!("{} == {}", self.place(), self.rng.u8(..20)),
            _ => format!("{} > {}", self.place(), self.rng.u8(20..100)),
        }
    }

    /// The whole body of a loop that a pass may replace.
    fn idiom(&mut self) -> String {
        let (to, counter) = (self.place(), self.counter());
        match self.rng.u8(..10) {
            0..=2 => {
                format!("{to} = {};\n", pick(&["0", "0", "-1", "1", "257", "m", "*q"], self.rng))
            }
            3..=6 => format!("{to} = {};\n", self.place()),
            7 => String::new(),
            8 => format!("second += {};\n", pick(&["3", "x", "m"], self.rng)),
            _ => format!("wide += (i64){counter} * stride;\n"),
        }
    }

    fn statement(&mut self) -> String {
        let (place, counter) = (self.place(), self.counter());
        let integer = if self.is_float() { format!("({place} > 30)") } else { place.clone() };
        let statement = match self.rng.u8(..34) {
            0 | 1 => format!("sum {}= (u32){integer};", pick(&["+", "+", "^", "|", "*"], self.rng)),
            2 => format!("wide += (i16){integer} * (i32){counter};"),
            3 => format!("if ({place} {} best) best = {place};", pick(&["<", ">"], self.rng)),
            4 => format!("last = {place};"),
            5 if self.is_float() => format!("best += {place};"),
            5 => "second += 3;".to_owned(),
            6 if self.is_float() => format!("*q = *q * 0.5f + {place} * 0.25f;"),
            6 | 7 if !self.is_float() => format!("*q = (u32)*q + (u32){place};"),
            8 => format!("total += (u32){integer};"),
            9 | 10 => {
                let exit =
                    pick(&["break", "break", "continue", "goto done", "return sum + 1"], self.rng);
                format!("if ({}) {exit};", self.condition())
            }
            11 | 12 => format!("if ({}) {{ {} }}", self.condition(), self.statement().trim_end()),
            // Each of these would trap if it ran early, or without its condition.
            13 => "if (mode) sum += x / mode + *maybe;".to_owned(),
            14 => format!("if (mode == 2) *maybe += (u32){counter};"),
            15 => format!("if ((i32){counter} >= 0 && (i32){counter} < m) sum += x % m;"),
            16 => pick(&["note(sum);", "port = sum + port;", "sum += total;"], self.rng).to_owned(),
            17 => format!("if ({}) r[second++ & 255] = {place};", self.condition()),
            18 => format!("{{ {} kept = {place}; {place} = best; best = kept; }}", self.element),
            19 => "{ u32 kept = sum; sum = second; second += kept; }".to_owned(),
            20..=22 => {
                let [yes, no] = [(); 2].map(|()| match self.rng.u8(..4) {
                    0 => format!("{place} = {}; {}", self.value(), self.statement()),
                    _ => format!("{place} = {};", self.value()),
                });
                format!("if ({}) {{ {yes} }} else {{ {no} }}", self.condition())
            }
            // One element of the loop's own follows from its neighbour.
            23..=25 => {
                let other = format!("(&{place})[{}]", pick(&[-1, -1, 1, -2], self.rng));
                match self.is_float() {
                    _ if place.starts_with("row") => String::new(),
                    true => format!("{place} = {other} * 0.5f + 3;"),
                    false => format!("{place} = (u32){other} + (u32){};", self.place()),
                }
            }
            26 => format!("if (*chosen < q[{counter}]) chosen = &q[{counter}];"),
            27 if self.rng.bool() => format!("text[4 + (x & 7)] = {counter} & 1;"),
            27 => format!(
                "{{ u32 *cell = malloc(8); cell[0] = sum; cell[1] = 3; sum += cell[{}]; free(cell); }}",
                pick(&["1", "x & 1"], self.rng)
            ),
            _ => format!("{place} = {};", self.value()),
        };
        statement + "\n"
    }
}
