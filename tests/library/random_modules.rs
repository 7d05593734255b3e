//! Random modules compute the same after each level. They have statics, recursion, callbacks, weak
//! definitions, forced inlining, and slots whose addresses are passed on or kept. LLVM's JIT is the
//! oracle. `SSA_SEEDS` asks for more of them.

use std::fmt::Write;

use fastrand::Rng;
use ssa_llvm::inkwell::OptimizationLevel;
use ssa_llvm::inkwell::context::Context;
use ssa_llvm::inkwell::memory_buffer::MemoryBuffer;
use ssa_llvm::{Form, Module, Pipeline};

const STATICS: usize = 5;
/// How deep the calls go, and so how long a program runs.
const DEPTH: u32 = 4;
const PARAMETERS: &str = "i32 %depth, i32 %x, ptr %p, ptr %q";

/// Writes one function. Each has the same parameters, and returns at once if `depth` is 0.
struct Writer<'a> {
    rng: &'a mut Rng,
    text: &'a mut String,
    number: usize,
    /// The `x` that most calls give each function.
    favourites: &'a [u32],
    values: Vec<String>,
    names: usize,
    /// Some functions do nothing that a caller could see, or only through their arguments.
    readable: &'static [&'static str],
    writable: &'static [&'static str],
    keeps: bool,
}

const SLOTS: &[&str] = &["%a", "%b"];
const NEARBY: &[&str] = &["%a", "%b", "%p", "%q", "%either"];
const WRITABLE: &[&str] = &["%a", "%b", "%p", "%q", "%either", "@g0", "@g1", "@g2", "kept"];
const READABLE: &[&str] = &["%a", "%b", "%p", "%q", "%either", "@g0", "@g1", "@g3", "@g4", "kept"];

impl Writer<'_> {
    fn line(&mut self, line: &str) {
        writeln!(self.text, "  {line}").unwrap();
    }

    fn define(&mut self, operation: &str) -> String {
        self.names += 1;
        let name = format!("%v{}", self.names);
        self.line(&format!("{name} = {operation}"));
        name
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn value(&mut self) -> String {
        self.values[self.values.len() - 1 - self.rng.usize(..self.values.len().min(4))].clone()
    }

    fn address(&mut self, among: &[&'static str]) -> String {
        match self.pick(among) {
            "kept" => self.define("load ptr, ptr @kept"),
            name => name.to_owned(),
        }
    }

    fn call(&mut self, places: &[&'static str]) -> String {
        let any = self.rng.usize(..self.favourites.len());
        let callee = self.pick(&[any, any, self.number]);
        let x = match self.rng.u8(..6) {
            0 => self.value(),
            1 => "%x".to_owned(),
            _ => self.favourites[callee].to_string(),
        };
        let [p, q] = [(); 2].map(|()| self.address(places));
        let arguments = format!("i32 %less, i32 {x}, ptr {p}, ptr {q}");
        match self.rng.u8(..12) {
            0 => self.define(&format!("call i32 @call_back({arguments}, ptr @f{callee})")),
            _ => self.define(&format!("call i32 @f{callee}({arguments})")),
        }
    }

    fn statement(&mut self) {
        let (left, right) = (self.value(), self.values[self.values.len() - 1].clone());
        let result = match self.rng.u8(..10) {
            0..3 => {
                let address = self.address(self.readable);
                self.define(&format!("load i32, ptr {address}"))
            }
            3..6 => {
                let address = self.address(self.writable);
                return self.line(&format!("store i32 {left}, ptr {address}"));
            }
            6 | 7 if self.keeps => {
                // The address is reached through `@kept`, and only while the call lasts.
                let (before, address) = (self.address(&["kept"]), self.address(NEARBY));
                self.line(&format!("store ptr {address}, ptr @kept"));
                let result = match self.rng.bool() {
                    true => self.define("call i32 @bump_kept()"),
                    false => self.call(&["@g0", "@g1"]),
                };
                self.line(&format!("store ptr {before}, ptr @kept"));
                result
            }
            6..9 => self.call(self.writable),
            _ => self.define(&format!("add i32 {left}, 1")),
        };
        self.mix(&right, &result);
        // Whatever has happened to the slots shows in the result.
        for slot in SLOTS {
            let (total, held) = (
                self.values[self.values.len() - 1].clone(),
                self.define(&format!("load i32, ptr {slot}")),
            );
            self.values.pop();
            self.mix(&total, &held);
        }
    }

    fn mix(&mut self, right: &str, result: &str) {
        let scaled = self.define(&format!("mul i32 {right}, 31"));
        let mixed = self.define(&format!("xor i32 {scaled}, {result}"));
        self.values.push(mixed);
    }

    /// Ends a block with a value, a last call, or a last call and one more operation.
    fn ending(&mut self) -> String {
        let value = self.values[self.values.len() - 1].clone();
        if self.rng.u8(..4) == 0 {
            return value;
        }
        let places = self.pick(&[self.writable, &["%p", "%q"]]);
        let result = self.call(places);
        match self.pick(&["", "add", "add", "mul", "xor", "or", "sub", "sub"]) {
            "" => result,
            operation if self.rng.bool() => {
                self.define(&format!("{operation} i32 {value}, {result}"))
            }
            operation => self.define(&format!("{operation} i32 {result}, {value}")),
        }
    }

    fn function(&mut self) {
        let linkage = self.pick(&["internal", "internal", "internal", "", "weak", "linkonce_odr"]);
        let attribute = self.pick(&["noinline", "noinline", "", "", "inlinehint", "alwaysinline"]);
        let number = self.number;
        writeln!(
            self.text,
            "define {linkage} i32 @f{number}({PARAMETERS}) {attribute} {{
entry:
  %a = alloca i32
  %b = alloca i32
  store i32 %x, ptr %a
  store i32 {number}, ptr %b
  %less = sub i32 %depth, 1
  %is_odd = trunc i32 %x to i1
  %either = select i1 %is_odd, ptr %a, ptr %q
  %is_last = icmp eq i32 %depth, 0
  br i1 %is_last, label %done, label %body
body:"
        )
        .unwrap();
        (0..self.rng.usize(..7)).for_each(|_| self.statement());
        let value = self.value();
        let choice = self.define(&format!("trunc i32 {value} to i1"));
        self.line(&format!("br i1 {choice}, label %left, label %right"));
        let [left, right] = ["left:", "right:"].map(|label| {
            self.line(label);
            let result = self.ending();
            self.line("br label %done");
            result
        });
        self.line("done:");
        self.line(&format!("%result = phi i32 [%x, %entry], [{left}, %left], [{right}, %right]"));
        self.line("ret i32 %result\n}");
    }
}

fn random_module(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut text = "@kept = internal global ptr @g0\n".to_owned();
    for number in 0..STATICS {
        let linkage = if number == 0 { "" } else { "internal" };
        writeln!(text, "@g{number} = {linkage} global i32 {}", rng.u32(..9)).unwrap();
    }
    let favourites: Vec<u32> = (0..rng.usize(2..7)).map(|_| rng.u32(..4)).collect();
    for number in 0..favourites.len() {
        let (readable, writable) =
            [(SLOTS, SLOTS), (READABLE, SLOTS), (NEARBY, NEARBY), (READABLE, WRITABLE)]
                [rng.usize(..4)];
        let (text, favourites, values) = (&mut text, &favourites[..], vec!["%x".to_owned()]);
        let keeps = rng.u8(..3) == 0;
        Writer { rng, text, number, favourites, values, names: 0, readable, writable, keeps }
            .function();
    }
    let x = favourites[0];
    text + &format!(
        "define weak i32 @call_back({PARAMETERS}, ptr %function) {{
  %result = call i32 %function({PARAMETERS})
  ret i32 %result
}}
define weak i32 @bump_kept() {{
  %address = load ptr, ptr @kept
  %old = load i32, ptr %address
  %new = add i32 %old, 1
  store i32 %new, ptr %address
  ret i32 %old
}}
define i32 @run() {{
  %cell = alloca i32
  store i32 5, ptr %cell
  %first = call i32 @f0(i32 {DEPTH}, i32 {x}, ptr %cell, ptr @g0)
  %second = call i32 @f0(i32 {DEPTH}, i32 {x}, ptr %cell, ptr @g0)
  %third = call i32 @f1(i32 {DEPTH}, i32 %second, ptr @g0, ptr %cell)
  %local = load i32, ptr %cell
  %global = load i32, ptr @g0
  %one = mul i32 %first, 1000003
  %two = add i32 %one, %third
  %three = mul i32 %two, 1000003
  %four = add i32 %three, %local
  %five = mul i32 %four, 1000003
  %all = add i32 %five, %global
  ret i32 %all
}}"
    )
}

fn result_of(module: &Module) -> u32 {
    let context = Context::create();
    let bitcode = MemoryBuffer::create_from_memory_range_copy(&module.to_bitcode(), "random");
    let module = context.create_module_from_ir(bitcode).unwrap();
    let engine = module.create_jit_execution_engine(OptimizationLevel::None).unwrap();
    // SAFETY: `run` has this type, and the generator writes only programs with defined behaviour.
    unsafe { engine.get_function::<unsafe extern "C" fn() -> u32>("run").unwrap().call() }
}

#[test]
fn a_level_keeps_the_result_and_its_attributes_hold() {
    let seeds = std::env::var("SSA_SEEDS").map_or(100, |seeds| seeds.parse().unwrap());
    let mut all_texts = String::new();
    for seed in 0..seeds {
        let text = random_module(seed);
        let mut module = Module::parse(text.as_bytes(), "random.ll").unwrap();
        let expected = result_of(&module);
        let level = ["ssa-O2", "ssa-O1"][seed as usize % 2];
        Pipeline::parse(level, Form::Pruned).unwrap().run(&mut module).unwrap();
        module.verify().unwrap();
        assert_eq!(result_of(&module), expected, "seed {seed}, {level}:\n{text}");
        all_texts += &module.to_text();
        // LLVM's passes rely on every attribute and `tail` marker, and so expose a wrong one.
        module
            .run_llvm_passes("function(gvn,dse,instcombine<no-verify-fixpoint>,tailcallelim)")
            .unwrap();
        assert_eq!(result_of(&module), expected, "seed {seed}, {level} and then LLVM:\n{text}");
    }
    for sign in ["internal constant i32", "tail call", "memory(argmem: ", "captures(none)"] {
        assert!(all_texts.contains(sign), "no module has got a `{sign}`");
    }
}
