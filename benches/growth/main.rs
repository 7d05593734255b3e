//! Time and memory on the inputs of `generators.py`, and how they grow at ten times the size.
//!
//! `cargo bench --bench growth [NAME…]` prints Markdown tables.

#[allow(dead_code, reason = "the other benchmarks use the rest")]
#[path = "../llvm/measure.rs"]
mod measure;
#[path = "../../tests/support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use measure::{Cost, cost_of};
use support::{llvm_tool, repository_file, ssa_llvm, stdout_of};

const ROUND_COUNT: usize = 2;
const LEVELS: [&str; 4] = ["-O0", "-Og", "-O1", "-O2"];

/// The generator, the larger size, and the flags besides the level.
const C_INPUTS: [(&str, usize, &[&str]); 8] = [
    ("loops-in-a-row", 600, &[]),
    ("cleanup-label", 200, &[]),
    ("early-returns", 2000, &[]),
    ("long-block-slp", 2000, &[]),
    ("scoped-locals-debug", 2000, &["-g"]),
    ("computed-goto", 400, &[]),
    ("state-machine", 500, &[]),
    ("message-parser", 500, &[]),
];

/// The generator, the larger size, the file extension, and the arguments before the file.
const COMMAND_INPUTS: [(&str, usize, &str, &str); 4] = [
    ("tac-many-callees", 10_000, "tac", "--emit tac"),
    ("tac-many-definitions", 10_000, "tac", "--emit tac"),
    ("tac-many-labels", 10_000, "tac", "--emit ll"),
    ("check-nested-types", 40, "ll", "check --against input --passes ssa-O2 --allow-unproved"),
];

fn main() {
    let filters: Vec<String> = env::args().skip(1).filter(|name| name != "--bench").collect();
    let is_selected = |name: &str| filters.is_empty() || filters.iter().any(|it| name.contains(it));

    println!("| time and memory against clang; growth | size | `{}` |", LEVELS.join("` | `"));
    println!("|---|--:|{}", "--:|".repeat(LEVELS.len()));
    for (name, size, flags) in C_INPUTS.into_iter().filter(|input| is_selected(input.0)) {
        let inputs = generate_inputs(name, size, "c");
        let cells = LEVELS.map(|level| compare_with_clang(&inputs, &[&[level], flags].concat()));
        println!("| `{name}` | {size} | {} |", cells.join(" | "));
    }

    println!("\n| input of the command | size | time | memory | growth |\n|---|--:|--:|--:|--:|");
    for (name, size, extension, arguments) in COMMAND_INPUTS {
        if is_selected(name) {
            let [small, large] = generate_inputs(name, size, extension)
                .map(|input| measure_cost(ssa_llvm().args(arguments.split(' ')).arg(input)));
            let Cost { milliseconds, megabytes } = large;
            let growth = milliseconds / small.milliseconds;
            println!(
                "| `{name}` | {size} | {milliseconds:.0} ms | {megabytes:.0} MB | {growth:.0}× |"
            );
        }
    }
}

/// The files of a tenth of `size`, and of `size`.
fn generate_inputs(name: &str, size: usize, extension: &str) -> [PathBuf; 2] {
    [size / 10, size].map(|size| {
        let mut python = Command::new("python3");
        python.arg(repository_file("benches/growth/generators.py")).arg(name).arg(size.to_string());
        let path =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{size}.{extension}"));
        fs::write(&path, stdout_of(&mut python)).unwrap();
        path
    })
}

/// One cell of the table.
fn compare_with_clang([small_input, large_input]: &[PathBuf; 2], flags: &[&str]) -> String {
    let compile = |compiler: &mut Command, input| {
        measure_cost(compiler.args(flags).args(["-c", "-o", "/dev/null"]).arg(input))
    };
    let [small, large] =
        [small_input, large_input].map(|input| compile(ssa_llvm().arg("cc"), input));
    let clang = compile(&mut llvm_tool("clang"), large_input);
    format!(
        "{:.2}, {:.2}; {:.0}×",
        large.milliseconds / clang.milliseconds,
        large.megabytes / clang.megabytes,
        large.milliseconds / small.milliseconds
    )
}

/// The cost of the fastest run.
fn measure_cost(command: &mut Command) -> Cost {
    let costs = (0..ROUND_COUNT).map(|_| cost_of(command.stdout(Stdio::null())));
    costs.min_by(|a, b| a.milliseconds.total_cmp(&b.milliseconds)).unwrap()
}
