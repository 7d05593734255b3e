//! How the whole command's time and memory grow when a shape gets ten times larger.

use std::path::PathBuf;

use crate::inputs::write_scratch_file;
use crate::measure::{cost_of, least};
use crate::memory::measure_peak_megabytes;
use crate::support::{SHAPES, shape, ssa_llvm};

const SIZES: [usize; 2] = [10_000, 100_000];
const ROUNDS: usize = 2;
/// Between them they run every step of every pass.
const PIPELINES: [&str; 4] = ["to-ssa", "ssa-gvn", "ssa-opt", "to-ssa,from-ssa"];

pub fn print_shapes_table() {
    let names = PIPELINES.map(|passes| format!("`{}`", passes.trim_start_matches("to-ssa,")));
    println!("| time, memory | {} | `ssa-opt` at {} |", names.join(" | "), SIZES[1]);
    println!("|---|{}", "--:|".repeat(PIPELINES.len() + 1));
    for name in SHAPES {
        let inputs =
            SIZES.map(|size| write_scratch_file(&format!("shape-{size}.ll"), &shape(name, size)));
        let results = PIPELINES.map(|passes| {
            let create_command = |input: &&PathBuf| {
                let mut command = ssa_llvm();
                command.arg(input).args(["--passes", passes, "-o", "/dev/null"]);
                command
            };
            let inputs = inputs.each_ref();
            let times =
                least(ROUNDS, inputs, |input| cost_of(&mut create_command(input)).milliseconds);
            (times, inputs.map(|input| measure_peak_megabytes(&create_command(&input))))
        });
        let growth = |[small, large]: [f64; 2]| large / small;
        let cells =
            results.map(|(time, memory)| format!("{:.0}×, {:.0}×", growth(time), growth(memory)));
        println!("| {name} | {} | {:.1} s |", cells.join(" | "), results[2].0[1] / 1e3);
    }
}

/// A module's shape: the code for number `n` of `count`.
type ModuleShape = fn(usize, usize) -> String;

const MODULE_SIZES: [usize; 2] = [2_000, 20_000];
const MODULE_SHAPES: [(&str, ModuleShape); 5] = [
    ("a chain of calls", |n, _| match n {
        0 => format_function("", n, &[]),
        _ => format_function("internal", n, &[n - 1]),
    }),
    ("one caller of all", |n, count| match n == count - 1 {
        true => format_function("", n, &Vec::from_iter(0..n)),
        false => format_function("internal", n, &[]),
    }),
    ("one callee of all", |n, _| match n {
        0 => format_function("internal", n, &[]),
        _ => format_function("", n, &[0, 0]),
    }),
    ("one cycle", |n, count| {
        format_function("internal", n, &[(n + 1) % count, (7 * n + 3) % count])
    }),
    ("statics", |n, _| {
        format!(
            "@read{n} = internal global i32 {n}\n@written{n} = internal global i32 0
            define i32 @f{n}(i32 %x, ptr %p) {{
              %v = load i32, ptr @read{n}\n store i32 %x, ptr @written{n}\n ret i32 %v\n}}\n"
        )
    }),
];

fn format_function(linkage: &str, number: usize, callees: &[usize]) -> String {
    let mut text = format!("define {linkage} i32 @f{number}(i32 %x, ptr %p) {{\n");
    text += "%v0 = load volatile i32, ptr %p\n";
    for (index, callee) in callees.iter().enumerate() {
        text += &format!("%v{} = call i32 @f{callee}(i32 %v{index}, ptr %p)\n", index + 1);
    }
    text + &format!("%sum = add i32 %x, %v{}\n ret i32 %sum\n}}\n", callees.len())
}

pub fn print_modules_table() {
    println!("| `-O2` | time | at {} functions |\n|---|--:|--:|", MODULE_SIZES[1]);
    for (name, part) in MODULE_SHAPES {
        let inputs = MODULE_SIZES.map(|count| {
            let parts: String = (0..count).map(|number| part(number, count)).collect();
            let module = parts + &format_function("", count, &[count - 1]);
            write_scratch_file(&format!("module-{count}.ll"), &module)
        });
        let [small, large] = least(ROUNDS, inputs, |input| {
            cost_of(ssa_llvm().arg(input).args(["-O2", "-o", "/dev/null"])).milliseconds
        });
        println!("| {name} | {:.0}× | {:.1} s |", large / small, large / 1e3);
    }
}
