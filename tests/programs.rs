//! The real programs go through the command and still do their work.

mod support;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use ssa_llvm::{Form, Module, Pipeline};
use ssa_passes::Pass;
use support::{Program, command, kernels, llvm_tool, ssa_llvm, stdout_of};
use tempfile::TempDir;

/// Declares a module of tests, one for each program named.
macro_rules! for_each {
    ($module:ident, $check:expr, [$($program:ident),*]) => {
        #[allow(non_snake_case, reason = "a test has the name of its program")]
        mod $module {
            use super::*;
            $(#[test]
            fn $program() {
                $check(Program::$program);
            })*
        }
    };
}

// SQLite costs as much as the others together, and so gets only `cc`.
for_each!(to_ssa, after("to-ssa"), [Lua, Iterators]);
for_each!(semi_pruned, after("to-ssa<semi-pruned>"), [Zlib, Containers]);
for_each!(minimal, after("to-ssa<minimal>"), [Lua]);
for_each!(maximal, after("to-ssa<maximal>"), [Zlib, Containers]);
for_each!(lvn, after("to-ssa,lvn"), [Zlib]);
for_each!(svn, after("to-ssa,svn"), [Zlib]);
for_each!(dbgvn, after("to-ssa,dbgvn"), [Lua, Zlib]);
for_each!(ssa_gvn, after("ssa-gvn"), [Lua, TreeSitter, Containers, Iterators]);
for_each!(from_ssa, after("ssa-gvn,from-ssa"), [Lua, Containers]);
for_each!(demoted_to_ssa, demoted_and_after("to-ssa"), [Zlib]);
for_each!(demoted_ssa_gvn, demoted_and_after("ssa-gvn"), [Lua, Zlib]);
for_each!(
    ssa_opt,
    after("ssa-opt"),
    [Lua, Zlib, Lz4, Libdeflate, TreeSitter, Containers, Iterators]
);
for_each!(
    ssa_opt_and_llvms_optimiser,
    assert_works_after_llvms_optimiser,
    [Zlib, TreeSitter, Containers, Iterators]
);
for_each!(shaped_by_llvm, assert_passes_take_shaped_input, [Zlib, Containers]);
for_each!(keeps_no_more_than_mem2reg, assert_keeps_no_more_than_mem2reg, [Lua, Zlib]);
for_each!(
    leaves_no_more_than_early_cse,
    assert_leaves_no_more_than_early_cse,
    [Lua, Zlib, Containers, Iterators]
);
for_each!(command_and_library_agree, assert_command_and_library_agree, [Zlib, Iterators]);
for_each!(cc_o1, cc_builds("-O1"), [Lua, Containers]);
for_each!(cc, cc_builds("-O2"), [Sqlite, Lua, Zlib, Lz4, Libdeflate, TreeSitter, Containers]);
for_each!(cc_on_numeric_code, cc_builds("-O2"), [Xxhash]);
for_each!(cc_for_aarch64, cc_builds_for_aarch64("-fssa-passes=ssa-gvn"), [Zlib]);
for_each!(cc_o2_for_aarch64, cc_builds_for_aarch64("-O2"), [Lua]);
for_each!(cc_with_debug_info, debug_info_changes_no_code("-fssa-passes=ssa-gvn"), [Containers]);
for_each!(cc_o1_with_debug_info, debug_info_changes_no_code("-O1"), [Zlib]);
for_each!(cc_o2_with_debug_info, debug_info_changes_no_code("-O2"), [Zlib, Containers]);

#[test]
fn the_workloads_run_to_their_end() {
    let last_words = [
        "syntax error\n",
        "unexpected symbol near '+'\n",
        "damaged: -3\n",
        "damaged: ERROR_contentChecksum_invalid\n",
        "damaged: 1\n",
        "damaged: 1\n",
        " divided by zero\n",
        "Err(\"no result\")\n",
    ];
    for (program, last_words) in Program::ALL.into_iter().zip(last_words) {
        let output = program.expected_output();
        assert!(output.ends_with(last_words), "{output}");
    }
}

fn after(passes: &str) -> impl Fn(Program) {
    move |program| assert_works(program, &program.ir(), passes)
}

fn demoted_and_after(passes: &str) -> impl Fn(Program) {
    move |program| assert_works(program, &program.ir_after("reg2mem"), passes)
}

fn assert_works(program: Program, input: &Path, passes: &str) {
    let directory = transformed(input, passes);
    assert_bitcode_works(program, &directory);
}

/// A flag or an attribute that we have wrongly kept does harm only once a pass relies on it.
fn assert_works_after_llvms_optimiser(program: Program) {
    let directory = transformed(&program.ir(), "ssa-opt");
    let mut opt = llvm_tool("opt");
    // clang -O0 marks every function so.
    opt.args(["-O2", "-force-remove-attribute=noinline", "out.bc", "-o", "out.bc"]);
    stdout_of(opt.current_dir(&directory));
    assert_bitcode_works(program, &directory);
}

/// LLVM's passes give shapes that no front end does. The command verifies each result.
fn assert_passes_take_shaped_input(program: Program) {
    let mut passes: Vec<String> = Pass::all(Form::Pruned).map(|pass| pass.to_string()).collect();
    for shape in ["ipsccp,globalopt", "reg2mem", "default<O2>"] {
        let input = program.ir_after(shape);
        assert_works(program, &input, "ssa-O2");
        // Each shape gets the passes in another order.
        passes.rotate_left(5);
        transformed(&input, &passes.join(","));
    }
}

/// A directory with the result as `out.bc`.
fn transformed(input: &Path, passes: &str) -> TempDir {
    let directory = TempDir::new().unwrap();
    let arguments = ["--passes", passes, "-o", "out.bc"];
    command().arg(input).args(arguments).current_dir(&directory).assert().success();
    directory
}

fn assert_bitcode_works(program: Program, directory: &TempDir) {
    let run = |command: &mut Command| stdout_of(command.current_dir(directory));
    // The code generator is not the subject here, and its quick mode hides no mistake.
    run(llvm_tool("llc").args(["-O0", "-relocation-model=pic", "-filetype=obj", "out.bc"]));
    run(llvm_tool("clang").arg("out.o").args(program.libraries()));
    assert_eq!(run(&mut Command::new(directory.path().join("a.out"))), program.expected_output());
}

fn assert_keeps_no_more_than_mem2reg(program: Program) {
    for (input, reference) in
        [(program.ir(), "mem2reg"), (program.ir_after("reg2mem"), "reg2mem,mem2reg")]
    {
        let ours = stdout_of(ssa_llvm().arg(input).args(["--passes", "to-ssa"]));
        let theirs = fs::read_to_string(program.ir_after(reference)).unwrap();
        let (our_slots, their_slots) = (slots_by_function(&ours), slots_by_function(&theirs));
        assert!(our_slots.len() > 100 && our_slots.keys().eq(their_slots.keys()));
        for (function, slots) in our_slots {
            assert!(slots <= their_slots[function], "{function} keeps {slots} slots");
        }
        let [ours, theirs] = [ours, theirs].map(|text| text.matches(" = phi ").count());
        assert!(ours <= theirs, "{ours} φs against {theirs} after {reference}");
    }
}

fn assert_leaves_no_more_than_early_cse(program: Program) {
    let ours = stdout_of(ssa_llvm().arg(program.ir()).args(["--passes", "ssa-gvn"]));
    let theirs = fs::read_to_string(program.ir_after("mem2reg,early-cse")).unwrap();
    // Debug records, and the further lines of an instruction, are indented more deeply.
    let is_instruction =
        |line: &&str| line.strip_prefix("  ").is_some_and(|rest| !rest.starts_with([' ', ']']));
    let [ours, theirs] = [ours, theirs].map(|text| text.lines().filter(is_instruction).count());
    assert!(1000 < ours && ours <= theirs, "{ours} instructions against {theirs}");
}

fn slots_by_function(module: &str) -> BTreeMap<&str, usize> {
    let definitions = module.split("\ndefine ").skip(1);
    definitions.map(|text| (name_of(text), text.matches(" = alloca ").count())).collect()
}

fn name_of(definition: &str) -> &str {
    definition.split_once('@').unwrap().1.split_once('(').unwrap().0
}

/// The command has its own copy of LLVM, and the library uses the shared one.
fn assert_command_and_library_agree(program: Program) {
    let mut module = Module::read(program.ir()).unwrap();
    Pipeline::default().run(&mut module).unwrap();
    assert!(stdout_of(ssa_llvm().arg(program.ir())) == module.to_text());
}

/// A directory with `a.out`, which `ssa-llvm cc` has built from the program's sources.
fn built_by_cc(program: Program, flags: &[&str]) -> TempDir {
    let directory = TempDir::new().unwrap();
    let mut cc = command();
    cc.arg("cc").args(flags).args(program.flags()).args(program.sources());
    cc.args(program.libraries()).current_dir(&directory).assert().success();
    directory
}

fn cc_builds(level: &str) -> impl Fn(Program) {
    move |program| {
        let directory = built_by_cc(program, &[level]);
        let output = stdout_of(&mut Command::new(directory.path().join("a.out")));
        assert_eq!(output, program.expected_output());
    }
}

#[test]
fn the_kernels_compute_what_they_do_without_optimisation() {
    let directory = TempDir::new().unwrap();
    let output_after = |compiler: &mut Command, kernel: &Path| {
        stdout_of(compiler.arg(kernel).args(kernels::rest_of_program()).current_dir(&directory));
        stdout_of(Command::new(directory.path().join("a.out")).arg("3"))
    };
    for kernel in kernels::sources() {
        let ours = output_after(ssa_llvm().args(["cc", "-O2"]), &kernel);
        assert_eq!(ours, output_after(&mut llvm_tool("clang"), &kernel), "{kernel:?}");
    }
}

fn cc_builds_for_aarch64(level: &str) -> impl Fn(Program) {
    move |program| {
        let directory = built_by_cc(program, &[level, "--target=aarch64-linux-gnu", "-static"]);
        let output = stdout_of(Command::new("qemu-aarch64").arg("a.out").current_dir(&directory));
        assert_eq!(output, program.expected_output());
    }
}

fn debug_info_changes_no_code(level: &str) -> impl Fn(Program) {
    move |program| {
        let [plain, debug] = ["-g0", "-g"].map(|flag| {
            let directory = built_by_cc(program, &[level, flag]);
            stdout_of(llvm_tool("llvm-objdump").args(["-d", "a.out"]).current_dir(&directory))
        });
        assert!(plain.contains("<main>:") && debug.contains("<main>:"));
        let difference = plain.lines().zip(debug.lines()).find(|(plain, debug)| plain != debug);
        assert_eq!(difference, None);
    }
}
