//! Time and memory against LLVM's passes: inside `opt`, in one process, and as whole commands.

use std::fs;
use std::path::Path;
use std::time::Instant;

use ssa_llvm::inkwell::OptimizationLevel;
use ssa_llvm::inkwell::context::Context;
use ssa_llvm::inkwell::memory_buffer::MemoryBuffer;
use ssa_llvm::inkwell::passes::PassBuilderOptions;
use ssa_llvm::inkwell::targets::{
    CodeModel, InitializationConfig, RelocMode, Target, TargetMachine,
};
use ssa_llvm::{Form, Module, Pipeline};

use crate::PEERS;
use crate::inputs::{self, Input, scratch_path};
use crate::measure::{cost_of, least, ratio};
use crate::memory::measure_peak_megabytes;
use crate::support::{self, llvm_tool, ssa_llvm, stdout_of};

const ROUNDS: usize = 7;

pub fn print_plugin_table() {
    print_pass_table(&inputs::list_programs(), &inputs::list_extremes(), time_in_opt);
}

pub fn print_debug_table() {
    print_pass_table(&inputs::list_programs_with_debug_info(), &[], time_in_opt);
}

pub fn print_library_table() {
    print_pass_table(&inputs::list_programs(), &inputs::list_extremes(), time_in_process);
}

/// One row for each input, and one column for each pass. The mean covers only `programs`.
fn print_pass_table(programs: &[Input], others: &[Input], time: fn(&Path, &str) -> f64) {
    println!("| input | {} |", PEERS.map(|[ours, _]| format!("`{ours}`")).join(" | "));
    println!("|---|{}", "--:|".repeat(PEERS.len()));
    let print_row = |input: &Input| {
        let times = PEERS.map(|passes| least(ROUNDS, passes, |passes| time(&input.path, passes)));
        let cells = times.map(|[ours, peer]| ratio(ours, peer, "ms"));
        println!("| {} | {} |", input.name, cells.join(" | "));
        times.map(|[ours, peer]| ours / peer)
    };
    let ratios: Vec<_> = programs.iter().map(print_row).collect();
    let format_mean = |column: usize| {
        let product: f64 = ratios.iter().map(|row| row[column]).product();
        format!("**{:.2}×**", product.powf(1.0 / ratios.len() as f64))
    };
    let means: Vec<_> = (0..PEERS.len()).map(format_mean).collect();
    println!("| geometric mean | {} |", means.join(" | "));
    for input in others {
        print_row(input);
    }
}

/// The milliseconds that opt's own trace reports for the function passes and their analyses.
fn time_in_opt(input: &Path, passes: &str) -> f64 {
    let trace = scratch_path("trace.json");
    let mut opt = llvm_tool("opt");
    opt.arg("-load-pass-plugin").arg(support::build_plugin()).args(["-passes", passes]).arg(input);
    opt.args(["-disable-output", "-time-trace", "-time-trace-granularity=1000000"]);
    stdout_of(opt.arg("-time-trace-file").arg(&trace));
    let trace: serde_json::Value = serde_json::from_slice(&fs::read(trace).unwrap()).unwrap();
    let mut events = trace["traceEvents"].as_array().unwrap().iter();
    let total = events.find(|event| event["name"] == "Total ModuleToFunctionPassAdaptor").unwrap();
    total["dur"].as_f64().unwrap() / 1e3
}

/// Runs our passes or LLVM's in this process, on a module that has just been parsed and verified.
fn time_in_process(input: &Path, passes: &str) -> f64 {
    if let Ok(pipeline) = Pipeline::parse(passes, Form::default()) {
        let mut module = Module::read(input).unwrap();
        return measure_milliseconds(|| pipeline.run(&mut module).unwrap());
    }
    // `Module::run_llvm_passes` would add the time to copy and verify the module.
    let context = Context::create();
    let buffer = MemoryBuffer::create_from_file(input).unwrap();
    let module = context.create_module_from_ir(buffer).unwrap();
    module.verify().unwrap();
    Target::initialize_native(&InitializationConfig::default()).unwrap();
    let triple = TargetMachine::get_default_triple();
    let (target, level) = (Target::from_triple(&triple).unwrap(), OptimizationLevel::None);
    let machine =
        target.create_target_machine(&triple, "", "", level, RelocMode::PIC, CodeModel::Default);
    let (machine, options) = (machine.unwrap(), PassBuilderOptions::create());
    measure_milliseconds(|| module.run_passes(passes, &machine, options).unwrap())
}

fn measure_milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

/// The default command against `opt -S -passes=mem2reg,early-cse`.
pub fn print_command_table() {
    println!("| input | time | peak memory |\n|---|--:|--:|");
    for input in inputs::list_programs().into_iter().chain(inputs::list_extremes()) {
        let create_command = |&is_ours: &bool| {
            let mut command = if is_ours { ssa_llvm() } else { llvm_tool("opt") };
            if !is_ours {
                command.args(["-S", "-passes=mem2reg,early-cse"]);
            }
            command.arg(&input.path).arg("-o").arg(scratch_path("out.ll"));
            command
        };
        let tools = [true, false];
        let time = least(ROUNDS, tools, |tool| cost_of(&mut create_command(tool)).milliseconds);
        let memory = tools.map(|tool| measure_peak_megabytes(&create_command(&tool)));
        let [time, memory] =
            [(time, "ms"), (memory, "MB")].map(|([ours, opt], unit)| ratio(ours, opt, unit));
        println!("| {} | {time} | {memory} |", input.name);
    }
}
