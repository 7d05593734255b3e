//! The command's other inputs, outputs and modes, each against the nearest job of LLVM's tools.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::inputs::scratch_path;
use crate::measure::{cost_of, least, ratio};
use crate::support::{Program, llvm_tool, repository_file, ssa_llvm, stdout_of};

/// For the small input, and for the large one.
const ROUNDS: [usize; 2] = [15, 3];
const LARGE_TAC_DIAMOND_COUNT: usize = 10_000;

/// Each row's label, our command line, and the command lines of its peer.
const MODES: [(&str, &str, &[&str]); 6] = [
    ("bitcode", "ssa-llvm in.bc -o out.bc", &["opt -passes=mem2reg,early-cse in.bc -o out.bc"]),
    (
        "`--emit obj`",
        "ssa-llvm in.ll -o out.o",
        &[
            "opt -passes=mem2reg,early-cse in.ll -o out.bc",
            "llc -O2 -relocation-model=pic -filetype=obj out.bc -o out.o",
        ],
    ),
    ("`-O2`", "ssa-llvm -O2 in.ll -o out.ll", &["opt -S -O2 in.ll -o out.ll"]),
    (
        "`from-ssa`",
        "ssa-llvm --passes from-ssa ssa.ll -o out.ll",
        &["opt -S -passes=reg2mem ssa.ll -o out.ll"],
    ),
    (
        "`.tac`",
        "ssa-llvm in.tac -o out.tac",
        &["opt -S -passes=mem2reg,early-cse tac.ll -o out.ll"],
    ),
    (
        "`check`",
        "ssa-llvm check in.ll --passes to-ssa",
        &["opt -S -passes=mem2reg in.ll -o out.ll"],
    ),
];

pub fn print_table() {
    let directories = [create_small_inputs(), create_large_inputs()];
    println!("| mode | small | large |\n|---|--:|--:|");
    for (label, ours, peer) in MODES {
        let cells = [0, 1].map(|size| {
            let time = |line: &&str| {
                let mut command = parse_command(line, &directories[size]);
                cost_of(command.stdout(Stdio::null())).milliseconds
            };
            let [ours, peer] =
                least(ROUNDS[size], [&[ours], peer], |lines| lines.iter().map(time).sum());
            ratio(ours, peer, "ms")
        });
        println!("| {label} | {} |", cells.join(" | "));
    }
}

fn create_small_inputs() -> PathBuf {
    let mut clang = llvm_tool("clang");
    clang.args(["-S", "-emit-llvm", "-Xclang", "-disable-O0-optnone", "-o", "-"]);
    let module = stdout_of(clang.arg(repository_file("examples/collatz.c")));
    let tac = fs::read_to_string(repository_file("examples/digits.tac")).unwrap();
    create_inputs("small", &module, &tac)
}

fn create_large_inputs() -> PathBuf {
    let diamond = |index| {
        format!("if x < y goto L{index}\nx ← x + {index}\ny ← x * y\nL{index}:\ny ← y - x\n")
    };
    let diamonds: String = (0..LARGE_TAC_DIAMOND_COUNT).map(diamond).collect();
    let module = fs::read_to_string(Program::Lua.ir()).unwrap();
    create_inputs("large", &module, &format!("x ← a\ny ← b\n{diamonds}return y\n"))
}

/// Creates the directory `name` with every input file that [`MODES`] mentions.
fn create_inputs(name: &str, module: &str, tac: &str) -> PathBuf {
    let directory = scratch_path(name);
    fs::create_dir_all(&directory).unwrap();
    fs::write(directory.join("in.ll"), module).unwrap();
    fs::write(directory.join("in.tac"), tac).unwrap();
    for line in [
        "llvm-as in.ll -o in.bc",
        "opt -S -passes=mem2reg in.ll -o ssa.ll",
        // This pass leaves the variables in slots.
        "ssa-llvm --passes split-edges in.tac -o tac.ll",
    ] {
        stdout_of(&mut parse_command(line, &directory));
    }
    directory
}

fn parse_command(line: &str, directory: &Path) -> Command {
    let (program, arguments) = line.split_once(' ').unwrap();
    let mut command = if program == "ssa-llvm" { ssa_llvm() } else { llvm_tool(program) };
    command.args(arguments.split(' ')).current_dir(directory);
    command
}
