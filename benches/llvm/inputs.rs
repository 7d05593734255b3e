//! The modules that the tables measure.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Program, shape};

const TINY_FUNCTION_COUNT: usize = 10_000;
const HUGE_FUNCTION_SIZE: usize = 20_000;

/// A file of LLVM IR as text.
pub struct Input {
    pub name: &'static str,
    pub path: PathBuf,
}

pub fn list_programs() -> [Input; Program::ALL.len()] {
    Program::ALL.map(|program| Input { name: program.name(), path: program.ir() })
}

pub fn list_programs_with_debug_info() -> [Input; 3] {
    [Program::Lua, Program::Zlib, Program::Containers]
        .map(|program| Input { name: program.name(), path: program.ir_with_debug_info() })
}

/// A module of tiny functions, and one of a single huge function.
pub fn list_extremes() -> [Input; 2] {
    let tiny_function = |index| {
        format!(
            "define i32 @f{index}(i32 %a, i32 %b) {{
              %x = alloca i32\n %y = alloca i32\n store i32 %a, ptr %x\n store i32 %b, ptr %y
              %1 = load i32, ptr %x\n %2 = load i32, ptr %y\n %3 = add i32 %1, %2\n ret i32 %3\n}}\n"
        )
    };
    let tiny: String = (0..TINY_FUNCTION_COUNT).map(tiny_function).collect();
    let huge = shape("diamonds", HUGE_FUNCTION_SIZE);
    [
        Input { name: "tiny functions", path: write_scratch_file("tiny.ll", &tiny) },
        Input { name: "one huge function", path: write_scratch_file("huge.ll", &huge) },
    ]
}

pub fn scratch_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

pub fn write_scratch_file(name: &str, contents: &str) -> PathBuf {
    let path = scratch_path(name);
    fs::write(&path, contents).unwrap();
    path
}
