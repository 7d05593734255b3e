//! The peak memory of a process.

use std::fs;
use std::process::Command;

use crate::inputs::scratch_path;
use crate::support::stdout_of;

/// Runs the program and the arguments of `command` under GNU `time`. A process inherits the peak
/// resident set of the one that starts it, and ours includes all of libLLVM.
pub fn measure_peak_megabytes(command: &Command) -> f64 {
    let report = scratch_path("peak-memory.txt");
    let mut time = Command::new("time");
    time.args(["--format=%M", "--output"]).arg(&report);
    stdout_of(time.arg(command.get_program()).args(command.get_args()));
    let kibibytes: f64 = fs::read_to_string(report).unwrap().trim().parse().unwrap();
    kibibytes * 1024.0 / 1e6
}
