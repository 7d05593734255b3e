//! Writes a C or C++ program with what real programs have: structs passed and returned by value,
//! copies between types, scoped arrays, reused storage, pragmas, `always_inline` in recursion,
//! exceptions, dead statics, and operands with known bits.
//!
//! Its behaviour is defined by construction. It prints one line for each test, and each test starts
//! from the same globals, so a line that differs names the function.

mod expressions;
mod functions;
mod loops;
mod statements;
mod storage;
mod types;
mod writer;

use std::fmt::Write;

use fastrand::Rng;

use super::random::pick;
use statements::{FALSE_CONDITIONS, STATEMENT_KINDS};
use types::{SCALARS, Type};
use writer::{Module, Object, Style};

const FUNCTION_COUNT: usize = 44;
const STORAGE_FUNCTION_COUNT: usize = 12;

/// A weak function, and a variable that other files can name, hide their values from the compiler.
const PRELUDE: &str = r#"#pragma STDC FP_CONTRACT OFF
typedef unsigned char u8; typedef short i16; typedef unsigned u32; typedef int i32;
typedef unsigned long u64; typedef long i64; typedef void (*Hook)(void);
#define OPAQUE __attribute__((weak, nothrow))
#ifdef __cplusplus
extern "C" {
#endif
int printf(const char *, ...), fflush(void *), setitimer(int, const void *, void *);
void *memcpy(void *, const void *, u64), *memmove(void *, const void *, u64), *memset(void *, int, u64);
void *malloc(u64), free(void *), exit(int), (*signal(int, void (*)(int)))(int);
#ifdef __cplusplus
}
#endif
u32 total, zero; u64 wide_zero; volatile u32 port; Hook volatile hook;
i16 always[128], never[128], odd[128];
static u32 never_set;
static u32 return_zero(void) { return 0; }
static inline u32 bits_of_float(float x) { u32 bits; memcpy(&bits, &x, 4); return bits; }
static inline u32 bits_of_double(double x) { u64 bits; memcpy(&bits, &x, 8); return bits ^ bits >> 32; }
OPAQUE void note(u32 value) { total = total * 31 + value; }
OPAQUE void *launder(void *pointer) { return pointer; }
#pragma clang optimize off
OPAQUE void fill_bytes(void *start, u32 seed, u64 size) {
  for (u8 *byte = (u8 *)start; size--; seed = seed * 69069 + 1) *byte++ = seed ^ seed >> 16;
}
OPAQUE u32 hash_bytes(const void *start, u64 size) {
  u32 hash = 0;
  for (const u8 *byte = (const u8 *)start; size--;) hash = hash * 1000003 + *byte++;
  return hash;
}
#pragma clang optimize on
#ifdef __cplusplus
struct Guard { u32 value; Guard(u32 value) : value(value) {} ~Guard() { note(value); } };
#define TRY(statement) try { statement; } catch (u32 code) { note(code); }
#else
#define TRY(statement) statement
#endif
"#;

/// Runs each test with several arguments.
const RUN_TEST: &str = r#"OPAQUE void run_test(const char *name, u32 (*test)(u32)) {
  u32 hash = 0;
  for (u32 round = 0; round < 6; round++) {
    reset_globals(round);
    TRY(hash += test(round < 4 ? round : round * 2654435761u));
    hash = hash * 31 + hash_globals();
  }
  printf("%s %x\n", name, hash);
  fflush(0);
}
"#;

pub(super) fn write_program(is_cxx: bool, rng: &mut Rng) -> String {
    let types = types::choose_types(rng);
    let style = choose_style(&types, rng);
    let mut module = Module { is_cxx, types, globals: Vec::new(), functions: Vec::new(), style };
    let mut text = PRELUDE.to_owned();
    for ty in &module.types {
        text.extend(if let Type::Record(record) = ty { Some(record.define()) } else { None });
    }
    text += &write_globals(&mut module, rng);
    let counters: String =
        (0..rng.u8(..100)).map(|it| format!("static u32 count{it}; count{it}++; ")).collect();
    _ = writeln!(text, "static void trace(void) {{ {counters}}}");

    let (mut names, mut main) = (Vec::new(), String::new());
    while module.functions.len() < FUNCTION_COUNT {
        let first = module.functions.len();
        text += &functions::write_group(&mut module, rng);
        let entry = &module.functions[first];
        // A function without a test has fewer callers, or none but dead ones.
        if rng.u8(..6) == 0 {
            _ = writeln!(
                main,
                "if ({}) hook = (Hook){};",
                pick(&FALSE_CONDITIONS, rng),
                entry.name
            );
        } else {
            text += &functions::write_test(&module, entry, rng);
            names.push(entry.name.clone());
        }
    }
    for name in (0..STORAGE_FUNCTION_COUNT).map(|index| format!("reuse{index}")) {
        text += &storage::write_test(&name, rng);
        names.push(name);
    }
    for name in names {
        _ = writeln!(main, "run_test(\"{name}\", test_{name});");
    }
    if rng.u8(..4) == 0 {
        main += &write_endless_call(&mut text, rng);
    }
    let conditions = "for (u32 i = 0; i < 128; i++) always[i] = 1, odd[i] = i % 2;";
    format!("{text}{RUN_TEST}int main(void) {{\n{conditions}\n{main}return 0;\n}}\n")
}

fn choose_style(types: &[Type], rng: &mut Rng) -> Style {
    let records: Vec<Type> = types.iter().copied().filter(|it| it.is_record()).collect();
    Style {
        weights: STATEMENT_KINDS
            .iter()
            .map(|(weight, _)| weight * pick(&[1, 1, 1, 4, 16], rng))
            .collect(),
        // The later ones are too large for registers.
        main_type: records[rng.usize(..records.len()).max(rng.usize(..records.len()))],
        statement_counts: pick(&[&[0, 0, 0, 1][..], &[0, 0, 1, 1, 2], &[0, 1, 2, 3, 4]], rng),
        pure_share: pick(&[0.1, 0.4, 0.8], rng),
        recursive_share: pick(&[0.05, 0.2, 0.5], rng),
        indirect_share: pick(&[0.0, 0.1, 0.5], rng),
    }
}

/// Writes the globals, `reset_globals` and `hash_globals`. Each type has a global that is writable
/// and addressable, so there is always an object to point to.
fn write_globals(module: &mut Module, rng: &mut Rng) -> String {
    let (mut text, mut reset, mut hash) = (String::new(), String::new(), String::new());
    let mut types = module.types.clone();
    for element in SCALARS.map(Type::Scalar) {
        let is_element =
            |ty: &Type| matches!(ty, Type::Record(it) if Type::Scalar(it.element) == element);
        if types.iter().any(is_element) && !types.contains(&element) {
            types.push(element);
        }
    }
    let addressable = types.iter().map(|&ty| (ty, true));
    for (index, (ty, is_addressable)) in
        addressable.chain(module.types.iter().map(|&ty| (ty, false))).enumerate()
    {
        let (name, is_constant) = (format!("g{index}"), !is_addressable && rng.u8(..5) == 0);
        let (declaration, address, size) =
            (ty.declare(&name), ty.take_address(&name), ty.get_size());
        let linkage = if is_addressable && rng.bool() { "" } else { "static " };
        if is_constant {
            _ = writeln!(
                text,
                "{linkage}{}{declaration} = {{{}}};",
                pick(&["", "const "], rng),
                rng.u8(1..100)
            );
        } else {
            _ = writeln!(text, "{linkage}{declaration};");
            _ = writeln!(
                reset,
                "fill_bytes(bytes, seed++, {size}); memcpy({address}, bytes, {size});"
            );
            _ = writeln!(
                hash,
                "memcpy(bytes, {address}, {size}); hash = hash * 31 + hash_bytes(bytes, {size});"
            );
        }
        module.globals.push(Object {
            lvalue: name,
            ty,
            owner: 0,
            is_constant,
            is_addressable,
            is_indirect: false,
        });
    }
    let bytes = format!("u8 bytes[{}];", types::MAX_OBJECT_BYTES);
    text + &format!(
        "OPAQUE void reset_globals(u32 seed) {{\n{bytes} total = port = 0;\n{reset}}}\n\
         OPAQUE u32 hash_globals(void) {{\n{bytes} u32 hash = total + port;\n{hash}return hash;\n}}\n"
    )
}

/// Appends a chain of functions that ends in an endless loop, and returns the statements that call
/// it. A timer of 5 ms of processor time then ends the program.
fn write_endless_call(text: &mut String, rng: &mut Rng) -> String {
    *text += "static void stop(int number) { exit(0); }\n";
    let (length, mut body) = (rng.u8(1..4), "while (1) {}".to_owned());
    for index in 0..length {
        let condition = pick(&["", "", "if (a == 0) "], rng);
        _ = writeln!(
            text,
            "{} void spin{index}(u32 a) {{ {condition}{body} }}",
            pick(&functions::LINKAGES, rng)
        );
        body = format!("spin{index}(a);");
    }
    format!(
        "static const i64 timer[4] = {{0, 0, 0, 5000}};\nu32 a = zero;\n\
         signal({}, stop); setitimer({}, timer, 0);\n{body}\nprintf(\"the endless loop ended\\n\");\n",
        libc::SIGVTALRM,
        libc::ITIMER_VIRTUAL
    )
}
