//! The size of the real programs after the passes.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use ssa_llvm::Form;

use crate::inputs::scratch_path;
use crate::support::{Program, ssa_llvm, stdout_of};
use crate::{PEERS, print_header, print_row};

pub fn print_size_tables() {
    print_table("instructions", is_instruction);
    println!();
    print_table("slots", |line| line.contains(" = alloca "));
}

fn print_table(subject: &str, is_counted: fn(&str) -> bool) {
    print_header(subject);
    print_row(
        "in the input",
        Program::ALL.map(|program| count_lines(&program.ir(), is_counted).to_string()),
    );
    for [ours, peer] in PEERS {
        let cell = |program: Program| {
            let peer = count_lines(&program.ir_after(peer), is_counted);
            let ours = count_lines(&run_passes(program, ours), is_counted);
            format!("**{:.3}×** ({ours} / {peer})", ours as f64 / peer as f64)
        };
        print_row(&format!("`{ours}` / `{peer}`"), Program::ALL.map(cell));
    }
}

pub fn print_forms_table() {
    print_header("");
    let phis = |module: PathBuf| count_lines(&module, |line| line.contains(" = phi ")).to_string();
    print_row("φs in the input", Program::ALL.map(|program| phis(program.ir())));
    for form in Form::ALL {
        let cell = |program: Program| match (form, program) {
            // It would need more φ inputs than the limit.
            (Form::Maximal, Program::Lz4) => "refused".to_owned(),
            _ => phis(run_passes(program, &format!("to-ssa<{form}>"))),
        };
        print_row(&format!("φs in {form} form"), Program::ALL.map(cell));
    }
    print_row("φs after `mem2reg`", Program::ALL.map(|program| phis(program.ir_after("mem2reg"))));
    for scope in ["lvn", "svn", "dbgvn"] {
        let cell = |program: Program| {
            let left = |passes: &str| count_lines(&run_passes(program, passes), is_instruction);
            (left("to-ssa") - left(&format!("to-ssa,{scope}"))).to_string()
        };
        print_row(&format!("removed by `{scope}` after `to-ssa`"), Program::ALL.map(cell));
    }
}

/// Returns the output file, which the next call overwrites.
fn run_passes(program: Program, passes: &str) -> PathBuf {
    let output = scratch_path("out.ll");
    stdout_of(ssa_llvm().arg(program.ir()).args(["--passes", passes, "-o"]).arg(&output));
    output
}

/// Continuation lines are indented further, or close a `switch`.
fn is_instruction(line: &str) -> bool {
    line.strip_prefix("  ").is_some_and(|rest| !rest.starts_with([' ', ']']))
}

fn count_lines(module: &Path, is_counted: fn(&str) -> bool) -> usize {
    let lines = BufReader::new(File::open(module).unwrap()).lines();
    lines.filter(|line| is_counted(line.as_ref().unwrap())).count()
}
