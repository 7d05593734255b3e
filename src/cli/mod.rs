//! The command line: its subcommands, and the reporting of their errors.

mod dump;
mod manual;
mod three_address;
mod transform;

use std::env;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

use crate::cc::{BuiltInClang, Language};
use crate::cli_support::output;
use crate::cli_support::usage::WrongUsage;
use crate::llvm;
use crate::{cc, check, explain};

const VERSION: &str =
    concat!(env!("CARGO_PKG_VERSION"), " (LLVM ", env!("SSA_LLVM_LLVM_VERSION"), ")");

/// Constructs SSA form in LLVM IR and optimises it.
#[derive(Parser)]
#[command(name = "ssa-llvm", version = VERSION, args_conflicts_with_subcommands = true)]
#[command(after_help = "Exit status: 0 success, 1 invalid input or a failed check, 2 usage error.")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    transform: transform::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Compile C, as a replacement for clang: clang's front end, ssa-llvm's passes, LLVM's code generator
    Cc {
        #[arg(value_name = "CLANG_ARGS", allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Compile C++, as a replacement for clang++
    #[command(name = "c++")]
    Cxx {
        #[arg(value_name = "CLANG_ARGS", allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Validate a pass's output against LLVM's mem2reg or against the pass's input
    Check(check::Check),
    /// Show each step of the passes on one function, as tables or an HTML page
    Explain(explain::Explain),
    /// Fuzz a pass with Csmith programs, llvm-stress modules, and random loop nests and modules
    Campaign(check::Campaign),
    #[command(hide = true)]
    CheckWorker(check::Worker),
    #[command(hide = true)]
    CheckReduction(check::ReductionTest),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a directory
    Manual { directory: PathBuf },
}

impl Cli {
    fn run(self) -> Result<ExitCode> {
        let Some(command) = self.command else { return self.transform.run() };
        match command {
            Command::Cc { arguments } => cc::run(Language::C, &arguments, |_| None),
            Command::Cxx { arguments } => cc::run(Language::Cxx, &arguments, |_| None),
            Command::Check(check) => check.run(),
            Command::Explain(explain) => explain.run(),
            Command::Campaign(campaign) => campaign.run(),
            Command::CheckWorker(worker) => worker.run(),
            Command::CheckReduction(test) => test.run(),
            Command::Completions { shell } => print_completions(shell),
            Command::Manual { directory } => manual::write_pages(Cli::command(), &directory),
        }
    }
}

/// Runs the `ssa-llvm` command on the process's arguments.
pub fn main() -> ExitCode {
    main_with(|_| None)
}

/// The same, in a program that has clang linked in.
pub fn main_with(clang: BuiltInClang) -> ExitCode {
    let arguments: Vec<OsString> = env::args_os().collect();
    // clap must not see a compiler's arguments: it would take `--` and `--help` for its own.
    let result = cc::run_if_compiler(&arguments, clang)
        .unwrap_or_else(|| llvm::supervise(|| Cli::parse().run()));
    result.unwrap_or_else(|error| {
        if let Some(usage_error) = error.downcast_ref::<WrongUsage>() {
            Cli::command().error(ErrorKind::InvalidValue, usage_error).exit();
        }
        // If standard error is closed, the exit status still reports the failure.
        let _ = writeln!(io::stderr(), "ssa-llvm: error: {error:#}");
        ExitCode::FAILURE
    })
}

fn print_completions(shell: clap_complete::Shell) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ssa-llvm", &mut script);
    // For bash, clap takes the hyphen in our name for a subcommand's in one place but not another.
    let script = String::from_utf8_lossy(&script).replace("ssa__subcmd__llvm", "ssa__llvm");
    output::write(Path::new("-"), |out| out.write_all(script.as_bytes()))?;
    Ok(ExitCode::SUCCESS)
}
