//! ssa-llvm against LLVM's own passes: the tables of `docs/performance.md` and `docs/passes.md`.
//!
//! `cargo bench --bench llvm` prints them all. To pick some, name them after `--`.

mod growth;
mod inputs;
#[allow(dead_code, reason = "the other benchmarks use the rest")]
mod measure;
mod memory;
mod modes;
mod size;
mod speed;
#[path = "../../tests/support/mod.rs"]
mod support;

use std::env;

use support::Program;

/// Each of our passes, and the passes of LLVM that do its job.
const PEERS: [[&str; 2]; 3] = [
    ["to-ssa", "mem2reg"],
    ["ssa-gvn", "mem2reg,early-cse"],
    ["ssa-opt", "sroa,early-cse<memssa>,sccp,simplifycfg"],
];

const TABLES: [(&str, fn()); 9] = [
    ("plugin", speed::print_plugin_table),
    ("debug", speed::print_debug_table),
    ("library", speed::print_library_table),
    ("command", speed::print_command_table),
    ("modes", modes::print_table),
    ("size", size::print_size_tables),
    ("forms", size::print_forms_table),
    ("shapes", growth::print_shapes_table),
    ("modules", growth::print_modules_table),
];

fn main() {
    let selected: Vec<String> = env::args().skip(1).filter(|word| word != "--bench").collect();
    let names = TABLES.map(|(name, _)| name);
    assert!(selected.iter().all(|name| names.contains(&name.as_str())), "the tables are {names:?}");
    for (name, print) in TABLES {
        if selected.is_empty() || selected.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            print();
        }
    }
}

/// Prints the header of a table that has a column for each program.
fn print_header(subject: &str) {
    print_row(subject, Program::ALL.map(|program| program.name().to_owned()));
    println!("|---|{}", "--:|".repeat(Program::ALL.len()));
}

fn print_row(label: &str, cells: [String; Program::ALL.len()]) {
    println!("| {label} | {} |", cells.join(" | "));
}
