//! Writes a C function that is dense in what Csmith's programs seldom have: one object read and
//! written under several names, counters that are nearly equal, and joins of empty branches.
//!
//! All its arithmetic is unsigned and all its loops are counted, so its behaviour is defined.

use fastrand::Rng;

use super::random::pick;

/// Runs the function with its two pointers at each pair of globals.
pub(super) const CALLS: &str = "for (unsigned n = 0; n < 9; n++) \
    SEE(aliases(n % 3 ? &pair[n % 3 - 1] : &single, n / 3 ? &pair[n / 3 - 1] : &single, n));";
const OPENING: &str = "static unsigned single = 1, pair[2] = {2, 3};
static void bump(unsigned *p) { *p += 5; }
static unsigned aliases(unsigned *p, unsigned *q, unsigned n) {
unsigned a = n, b = n, c = 1, cell = 7, row[2] = {n, 9}, *r = n & 1 ? &cell : &row[n / 2 & 1];
";
const SCALARS: [&str; 3] = ["a", "b", "c"];
const IN_MEMORY: [&str; 9] =
    ["single", "pair[0]", "pair[a & 1]", "*p", "*q", "cell", "row[1]", "row[b & 1]", "*r"];
const STATEMENTS: usize = 10;
const NESTING: u32 = 2;

/// The function and its globals. They need the macro `SEE`.
pub(super) fn definitions(rng: &mut Rng) -> String {
    let body = statements(STATEMENTS, NESTING, rng);
    format!("{OPENING}{body}return a + 3 * b + 5 * c + 7 * *r;\n}}\n")
}

fn statements(count: usize, depth: u32, rng: &mut Rng) -> String {
    (0..count).map(|_| statement(depth, rng) + "\n").collect()
}

fn statement(depth: u32, rng: &mut Rng) -> String {
    let [x, y] = [(); 2].map(|()| pick(&SCALARS, rng));
    let [read, written] = [(); 2].map(|()| pick(&IN_MEMORY, rng));
    let (small, mask) = (rng.u8(1..4), 1 << rng.u8(..3));
    let block = |rng: &mut Rng| statements(rng.usize(..3), depth - 1, rng);
    match rng.u8(..if depth == 0 { 6 } else { 8 }) {
        0 => format!("{x} = {y} * {small} + {read};"),
        1 => format!("{written} = {x} + {small};"),
        2 | 3 => format!("{x} += {read}; {written} += {small}; SEE({read});"),
        4 => format!("{x} += {read}; bump(&{written}); SEE({read});"),
        5 => format!("if (n & {mask}) {{ SEE({x}); if ({read} & 1) {x} = {y}; }}"),
        6 => format!("if ({x} & {mask}) {{\n{}}} else {{\n{}}}", block(rng), block(rng)),
        _ => format!(
            "for (unsigned i = 0, j = 0; i < 3; i += 1, j += {small}) {{\n{}SEE(i + 4 * j); }}",
            block(rng)
        ),
    }
}
