//! Writes a C program for the passes that work across functions: statics, recursion, tail calls,
//! weak definitions, callbacks, copies of structs, library calls and switches.
//!
//! The text is compiled twice, the second time with `SECOND_FILE` defined. Its arithmetic is
//! unsigned, each call is a statement of its own, and each recursion counts down.

use std::fmt::Write;

use fastrand::Rng;

use super::random::pick;

/// Each lacks its last argument.
const FORTIFIED_CALLS: [&str; 5] = [
    "strcat_chk(text, \"de\"",
    "strncat_chk(text, \"defg\", a & 3",
    "strcpy_chk(text, &\"hello\"[a & 3]",
    "stpcpy_chk(text, &\"hello\"[a & 3]",
    "strncpy_chk(text, \"de\", a & 3",
];

const FUNCTIONS: usize = 14;
/// How many calls one call of a function may lead to.
const MOST_CALLS: usize = 300;

/// Each file has its own copy of the statics.
const OPENING: &str = r#"typedef unsigned u32; typedef unsigned long size_t;
int printf(const char *, ...), strcmp(const char *, const char *), memcmp(const void *, const void *, size_t);
int strncmp(const char *, const char *, size_t), abs(int);
size_t strlen(const char *); char *strchr(const char *, int), *strcpy(char *, const char *);
void *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t), *memset(void *, int, size_t);
void *malloc(size_t), *calloc(size_t, size_t), free(void *);
double sqrt(double), floor(double), fabs(double);
typedef struct { u32 v[WORDS]; unsigned char tag; } Box;
typedef u32 Function(u32, u32, u32 *);
static u32 never_written = 5, never_read, counter = 1, escaping = 2, set_early, cells[4] = {1, 2, 3};
static const u32 table[4] = {7, 0, 1u << 31, 42};
static const Box preset = {{3, 4}, 5};
static Box stored = {{6}, 7};
static char word[12] = "abc";
extern u32 shared, *kept, apply(Function *, u32), call_back(u32), touch(void), swap_kept(u32 *);
extern Box pass_on(Box);
#define SIGN(x) (((x) > 0) - ((x) < 0))
__attribute__((constructor)) static void early(void) { set_early = 11; }
static Box made(u32 a, const Box *from) { Box box = preset; box.v[0] = a; box.v[1] = from->v[0]; box.tag = from->v[1]; return box; }
static u32 spoil(Box box, u32 *p) { *p += 1; stored.v[1]++; box.v[0] += box.v[1]; return box.v[0] + box.tag; }
#ifdef SECOND_FILE
u32 shared = 3, *kept = &shared;
u32 apply(Function *function, u32 a) { return function(a, a >> 1, &shared) + 1; }
u32 call_back(u32 a) { *kept += a; return touch(); }
u32 swap_kept(u32 *p) { u32 old = *kept; kept = p; return old; }
Box pass_on(Box box) { box.v[WORDS - 1] += shared; return box; }
#else
u32 touch(void) { cells[1] ^= counter; return counter += 3; }
#endif
"#;

/// What a function may do to memory. Passes find this out, and then rely on it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Effects {
    None,
    Reads,
    Writes,
}

#[derive(Clone, Copy)]
struct Function {
    is_static: bool,
    is_in_second_file: bool,
    effects: Effects,
    calls: usize,
    /// What most calls pass as `b`.
    usual: u32,
}

struct Writer<'w> {
    rng: &'w mut Rng,
    /// The functions that are finished. Only those can be called.
    earlier: &'w [Function],
    own: Function,
}

pub(super) fn program(rng: &mut Rng) -> String {
    let mut text = format!("#define WORDS {}\n{OPENING}", pick(&[2, 3, 5, 9, 40], rng));
    let mut functions = Vec::new();
    for number in 0..FUNCTIONS {
        let own = Function {
            is_static: rng.u8(..5) < 3,
            is_in_second_file: rng.u8(..5) == 0,
            effects: pick(&[Effects::None, Effects::Reads, Effects::Writes, Effects::Writes], rng),
            calls: 1,
            usual: rng.u32(..9),
        };
        let mut writer = Writer { rng, earlier: &functions, own };
        text += &writer.definitions(number);
        functions.push(writer.own);
    }
    text += "#ifndef SECOND_FILE\nint main(void) {\nu32 cell = 4;\n";
    for (number, function) in functions.iter().enumerate() {
        if !(function.is_static && function.is_in_second_file) {
            let (usual, pointer) =
                (function.usual, pick(&["&cell", "&cell", "&shared", "&escaping"], rng));
            _ = writeln!(
                text,
                "for (u32 a = 0; a < 12; a++) {{ u32 result = f{number}(a * a * a - 9 * a, {usual}, {pointer}); \
                 printf(\"f{number} %u %u %u %u\\n\", result, cell, shared, counter + escaping + cells[a & 3]); }}"
            );
        }
    }
    text + "return 0;\n}\n#endif\n"
}

impl Writer<'_> {
    /// A weak definition may be overridden in the other file, by one with other effects.
    fn definitions(&mut self, number: usize) -> String {
        let header = format!("u32 f{number}(u32 a, u32 b, u32 *p)");
        let guard = |is_second| format!("#if{}def SECOND_FILE\n", if is_second { "" } else { "n" });
        let is_weak = !self.own.is_static && self.rng.u8(..3) == 0;
        let attributes = match self.own.is_static {
            _ if is_weak => "__attribute__((weak)) ",
            true => {
                pick(&["static ", "static inline ", "__attribute__((noinline)) static "], self.rng)
            }
            false => pick(&["", "__attribute__((noinline)) "], self.rng),
        };
        let mut text = if self.own.is_static { String::new() } else { format!("{header};\n") };
        _ = writeln!(
            text,
            "{}{attributes}{header} {}#endif",
            guard(self.own.is_in_second_file),
            self.body(number)
        );
        if is_weak && self.rng.bool() {
            (self.own.is_in_second_file, self.own.effects) =
                (!self.own.is_in_second_file, Effects::Writes);
            _ = writeln!(
                text,
                "{}{header} {}#endif",
                guard(self.own.is_in_second_file),
                self.body(number)
            );
        }
        text
    }

    fn body(&mut self, number: usize) -> String {
        let statements: String = (0..self.rng.u8(1..=4)).map(|_| self.statement() + "\n").collect();
        let result = self.expression();
        let ending = match self.rng.u8(..8) {
            0..=2 if self.own.calls * 8 <= MOST_CALLS => {
                self.own.calls *= 8;
                let operator = pick(&["+", "*", "^", "-", "|"], self.rng);
                let (b, p) =
                    (pick(&["b", "b", "x", "a"], self.rng), pick(&["p", "p", "&local"], self.rng));
                let call = format!("f{number}((a & 7) - 1, {b}, {p})");
                let recursion = match self.rng.u8(..4) {
                    0 => format!("x {operator} {call}"),
                    1 => format!("{call} {operator} x"),
                    _ => call,
                };
                format!("if (!(a & 7)) return {result};\nreturn {recursion};")
            }
            3 | 4 => format!("return {};", self.call().unwrap_or(result)),
            _ => format!("return {result};"),
        };
        format!("{{\nu32 x = a + 1, local = b;\n{statements}{ending}\n}}\n")
    }

    /// An earlier function that this one can name, and whose effects it may have.
    fn callee(&mut self) -> Option<usize> {
        let own = self.own;
        let can_call = |it: &Function| {
            (!it.is_static || it.is_in_second_file == own.is_in_second_file)
                && it.effects <= own.effects
                && own.calls + it.calls <= MOST_CALLS
        };
        let callable: Vec<usize> =
            (0..self.earlier.len()).filter(|&it| can_call(&self.earlier[it])).collect();
        let callee = self.rng.choice(callable)?;
        self.own.calls += self.earlier[callee].calls;
        Some(callee)
    }

    fn call(&mut self) -> Option<String> {
        let callee = self.callee()?;
        let b = if self.rng.u8(..5) == 0 {
            "x".to_owned()
        } else {
            self.earlier[callee].usual.to_string()
        };
        let pointer = pick(&["p", "p", "&local", "&local", "&escaping", "&shared"], self.rng);
        Some(format!("f{callee}({}, {b}, {pointer})", pick(&["a", "x", "x + b", "3"], self.rng)))
    }

    fn variable(&mut self) -> &'static str {
        pick(
            &[
                "*p",
                "*p",
                "counter",
                "counter",
                "escaping",
                "shared",
                "cells[a & 3]",
                "cells[1]",
                "stored.v[1]",
            ],
            self.rng,
        )
    }

    fn operand(&mut self) -> &'static str {
        match self.rng.u8(..6) {
            0 | 1 if self.own.effects >= Effects::Reads => self.variable(),
            2 if self.own.effects >= Effects::Reads => {
                pick(&["never_written", "set_early", "*kept"], self.rng)
            }
            _ => pick(&["a", "b", "x", "x", "local", "table[x & 3]", "table[3]", "7u"], self.rng),
        }
    }

    fn expression(&mut self) -> String {
        let (a, b, small) = (self.operand(), self.operand(), self.rng.u32(1..32));
        match self.rng.u8(..14) {
            0 => format!("({a} < {b} ? {a} : {b})"),
            1 => format!("((int){a} > (int){b} ? {a} : {b})"),
            2 => format!("((int){a} < 0 ? -{a} : {a})"),
            3 => format!("({a} << {small} | {a} >> {})", 32 - small),
            4 => format!("({a} << ({b} & 31) | {a} >> (-{b} & 31))"),
            5 => format!("(u32)((int){a} >= -{} && (int){a} <= {small})", self.rng.u8(..9)),
            6 => format!("(u32)(({a} & {small}) < {} || {b} % {small} > 9)", self.rng.u8(..33)),
            7 => format!("(u32)(&table[{a} & 3] < &table[{b} & 3])"),
            8 => format!("*({a} & 1 ? &local : &x)"),
            _ => format!("({a} {} {b})", pick(&["+", "+", "-", "*", "^"], self.rng)),
        }
    }

    fn statement(&mut self) -> String {
        let (value, variable) = (self.expression(), self.variable());
        match self.rng.u8(..if self.own.effects == Effects::Writes { 20 } else { 9 }) {
            0 => format!("x = x * 3 + {value};"),
            1 => format!("if ({value} & 2) {{ {} }}", self.statement()),
            2 => self.switch(),
            3 => self.library_call(),
            4 => format!(
                "{{ Box box = preset; {}x += box.v[{value} % WORDS] + box.tag; }}",
                pick(&["", "", "box.v[a & 1] = b; "], self.rng)
            ),
            // The same read stands before and after the call, and the result may go unused.
            5..=11 => {
                let (read, result) =
                    (self.operand(), pick(&["x ^= got; ", "x ^= got; ", ""], self.rng));
                let call = self.call().unwrap_or(value);
                format!("{{ x += {read}; u32 got = {call}; {result}x += 5 * {read}; }}")
            }
            12 | 13 => format!("{variable} = {value}; {} {variable} += x;", self.statement()),
            14 => format!("never_read = {value}; {{ static u32 calls; x += calls++; }}"),
            15 => format!(
                "{{ x += {variable}; u32 got = call_back({value}); x += got + {variable}; }}"
            ),
            16 => {
                let lent = pick(&["&local", "&escaping", "p"], self.rng);
                format!(
                    "{{ u32 *old = kept; swap_kept({lent}); local++; call_back(a); x += local + escaping; swap_kept(old); }}"
                )
            }
            17 => match self.callee() {
                Some(callee) => format!("{{ u32 got = apply(f{callee}, {value}); x += got; }}"),
                None => format!(
                    "{{ u32 *fresh = calloc(2, 4); fresh[a & 1] = {value}; *p += 1; x += fresh[0]; free(fresh); }}"
                ),
            },
            _ => self.copies(),
        }
    }

    fn switch(&mut self) -> String {
        let (first, gap) = (self.rng.i32(-4..4), pick(&[1, 1, 1, 2, 5], self.rng));
        let tested = pick(
            &["(int)a", "(int)(x & 7)", "(signed char)x", "(int)(a % 11) - 3", "(long)a"],
            self.rng,
        );
        let mut text = format!("{{ u32 y = 1; switch ({tested}) {{");
        for case in (0..self.rng.i32(3..10)).map(|it| first + it * gap) {
            let constant =
                pick(&[self.rng.u32(..), self.rng.u32(..200), case.cast_unsigned()], self.rng);
            match self.rng.u8(..12) {
                0 => {}
                1 => _ = write!(text, " case {case}:"),
                _ => _ = write!(text, " case {case}: y = {constant}u; break;"),
            }
        }
        text + pick(&[" default: y = 77;", " default: y = b;", " default:;"], self.rng)
            + " } x += y; }"
    }

    fn library_call(&mut self) -> String {
        let texts =
            ["\"\"", "\"a\"", "\"abc\"", "\"abd\"", "\"ab\\0c\"", "\"\\377b\"", "text", "text"];
        let (a, b, size) = (pick(&texts, self.rng), pick(&texts, self.rng), self.rng.u8(..9));
        let call = match self.rng.u8(..11) {
            0 => format!("x += strlen({a}) + strlen(&\"hello\"[a & 3]);"),
            1 => format!("x += SIGN(strcmp({a}, {b}));"),
            2 => format!("x += SIGN(strncmp({a}, {b}, {size}));"),
            3 => format!("x += SIGN(memcmp(text, \"abc\\0\\377fghi\", {size}));"),
            4 => format!("x += memcmp(text, \"abc\\0\\0\\0\\0\\0\", {size}) == 0;"),
            5 => format!("x += strchr({a}, {}) != 0;", pick(&["'b'", "0", "a & 127"], self.rng)),
            6 => format!("memmove(text + 1, text, {size}); x += text[b & 7];"),
            7 => format!(
                "__builtin___memcpy_chk(text, \"ABCDEFGHI\", {}, __builtin_object_size(text, 0)); x += text[2];",
                pick(&["3", "a & 7"], self.rng)
            ),
            8 => format!("memset(text + 1, a, {size}); x += strlen(text);"),
            // As with `_FORTIFY_SOURCE`, when the compiler does not know how much room there is.
            9 => format!(
                "text[3] = 0; __builtin___{}, -1); x += strlen(text) + text[b & 3];",
                pick(&FORTIFIED_CALLS, self.rng)
            ),
            _ => format!(
                "x += (u32)floor(sqrt({size}.5) * 9) + (u32)fabs(3.0 - (a & 15)) + abs((short)x);"
            ),
        };
        let start = if self.own.effects == Effects::Writes {
            "strcpy(text, word); word[a & 1] = 'a' + (x & 1);"
        } else {
            ""
        };
        format!("{{ char text[12] = \"abc\"; {start} text[2] += a & 1; {call} }}")
    }

    /// Copies through temporaries, with writes to their sources in between.
    fn copies(&mut self) -> String {
        let step = |_| {
            let [to, from] = [(); 2].map(|()| pick(&["one", "two", "stored"], self.rng));
            match self.rng.u8(..7) {
                0 | 1 => format!("{to} = {from}; "),
                2 => format!("{to}.v[a & 1] += x; "),
                3 => format!("{to} = made(x, &{from}); "),
                4 => format!("{to} = pass_on({from}); "),
                5 => format!("memmove(&{to}, &{from}, sizeof(Box)); "),
                _ => format!("x += spoil({from}, &{to}.v[0]); "),
            }
        };
        let steps: String = (0..4).map(step).collect();
        format!(
            "{{ Box one = preset, two = stored; {steps}x += one.v[0] + 3 * two.v[1] + 5 * stored.v[WORDS - 1] + one.tag; }}"
        )
    }
}
