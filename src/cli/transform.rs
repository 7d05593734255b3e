//! The default command: read a module, run the passes, write the result.

use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, bail};
use clap::{Args, ValueEnum};
use ssa_passes::Form;

use super::{dump, three_address};
use crate::cli_support::native::{self, FileType};
use crate::cli_support::output;
use crate::cli_support::usage::{self, WrongUsage};
use crate::input::Input;
use crate::llvm::{Module, Target};
use crate::pipeline::Stats;
use crate::pipeline::levels::Level;
use crate::pipeline::{Pipeline, Step};
use crate::tac::{self, is_three_address_code};

#[derive(Args)]
pub(super) struct Arguments {
    /// LLVM IR as text or bitcode, or three-address code in a .tac file [default: standard input]
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// The output file; - is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[arg(long, value_name = "LIST", default_value = "ssa-gvn", help = usage::passes_help(&Level::ALL))]
    passes: String,
    /// The same as --passes ssa-opt. -O1 and -O2 are --passes ssa-O1 and ssa-O2, the pipelines
    /// of cc
    #[arg(short = 'O', conflicts_with = "passes")]
    optimize: bool,
    // clap reads -O1 as -O -1. A value of -O would take the file's name in `-O IN`.
    #[arg(short = '1', requires = "optimize", overrides_with = "level_2", hide = true)]
    level_1: bool,
    #[arg(short = '2', requires = "optimize", overrides_with = "level_1", hide = true)]
    level_2: bool,
    /// The SSA form for passes without a parameter such as to-ssa<minimal>
    #[arg(long, default_value_t, value_parser = usage::form_parser())]
    form: Form,
    /// Skip optnone functions; clang -O0 marks every function so
    #[arg(long)]
    keep_optnone: bool,
    /// The output format [default: by OUT's extension, else ll]
    #[arg(long, value_name = "KIND")]
    emit: Option<Emit>,
    /// The target of a module without a triple. A module for another target is an error
    #[arg(long, value_name = "TRIPLE")]
    target: Option<Target>,
    /// Print the passes' statistics and timings to standard error
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "table")]
    stats: Option<StatsFormat>,
    /// Print each function in the passes' own IR to standard error after every step
    #[arg(long)]
    dump_steps: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Emit {
    /// IR as text
    Ll,
    /// IR as bitcode
    Bc,
    /// Assembly
    Asm,
    /// An object file
    Obj,
    /// Three-address code; needs a .tac input
    Tac,
}

#[derive(Clone, Copy, ValueEnum)]
enum StatsFormat {
    Table,
    Json,
}

impl StatsFormat {
    fn print(self, stats: &Stats) {
        let text = match self {
            Self::Table => stats.to_string(),
            Self::Json => stats.to_json() + "\n",
        };
        // A closed standard error is not a failure.
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

impl Emit {
    fn for_file(path: &Path) -> Self {
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("bc") => Self::Bc,
            Some("s" | "S" | "asm") => Self::Asm,
            Some("o" | "obj") => Self::Obj,
            _ if is_three_address_code(path) => Self::Tac,
            _ => Self::Ll,
        }
    }
}

impl Arguments {
    pub(super) fn run(self) -> Result<ExitCode> {
        let passes = match (self.optimize, self.level_1, self.level_2) {
            (_, true, _) => Level::O1.name(),
            (_, _, true) => Level::O2.name(),
            (true, ..) => "ssa-opt",
            _ => &self.passes,
        };
        let pipeline = usage::pipeline(passes, self.form)?.keep_optnone(self.keep_optnone);
        let emit = self.emit.unwrap_or_else(|| Emit::for_file(&self.output));
        self.refuse_terminals(emit)?;
        let input = match self.input.as_deref() {
            Some(path) if is_three_address_code(path) => {
                let file = tac::File::read(path)?;
                if emit == Emit::Tac || usage::function_passes(&pipeline).is_ok() {
                    return self.run_on_three_address_code(file, &pipeline, emit);
                }
                file.to_llvm_ir()
            }
            _ if emit == Emit::Tac => {
                bail!(WrongUsage::new("only a .tac file can be written as three-address code"))
            }
            Some(path) if path != Path::new("-") => Input::file(path)?,
            _ => Input::stdin()?,
        };
        // The process is about to end, which frees the module faster than its destructor does.
        let mut module = ManuallyDrop::new(self.parse(input, emit)?);
        if self.dump_steps {
            dump::dump_steps(&pipeline, &mut module)?;
        }
        match self.stats {
            Some(format) => format.print(&pipeline.run_with_stats(&mut module)?),
            None => pipeline.run(&mut module)?,
        }
        module.verify().map_err(|error| anyhow!("{error}\nnote: this is a bug in ssa-llvm"))?;
        if pipeline.steps.contains(&Step::Reg2Mem) {
            check_readable(&module)?;
        }
        self.write(&mut module, emit)?;
        Ok(ExitCode::SUCCESS)
    }

    fn run_on_three_address_code(
        &self,
        mut file: tac::File,
        pipeline: &Pipeline,
        emit: Emit,
    ) -> Result<ExitCode> {
        let passes = usage::function_passes(pipeline)?;
        let stats = three_address::transform(&mut file, &passes, self.stats.is_some())?;
        self.stats.inspect(|format| format.print(&stats));
        match emit {
            Emit::Tac => output::write(&self.output, |out| {
                out.write_all(file.program.to_string().as_bytes())
            })?,
            _ => self.write(&mut self.parse(file.to_llvm_ir(), emit)?, emit)?,
        }
        Ok(ExitCode::SUCCESS)
    }

    fn refuse_terminals(&self, emit: Emit) -> Result<()> {
        if self.input.is_none() && io::stdin().is_terminal() {
            bail!(WrongUsage::new("no input: name a file of LLVM IR, or pipe one in"));
        }
        let binary = matches!(emit, Emit::Bc | Emit::Obj);
        if binary && self.output == Path::new("-") && io::stdout().is_terminal() {
            bail!(WrongUsage::new("binary output would garble the terminal: name a file with -o"));
        }
        Ok(())
    }

    fn parse(&self, input: Input, emit: Emit) -> Result<Module> {
        let Some(target) = &self.target else {
            let native = matches!(emit, Emit::Asm | Emit::Obj);
            return Ok(input.parse(native.then(Target::host).as_ref())?);
        };
        let mut module = input.parse(Some(target))?;
        target.adopt(&mut module)?;
        Ok(module)
    }

    fn write(&self, module: &mut Module, emit: Emit) -> Result<()> {
        let bytes = match emit {
            Emit::Ll => return output::write(&self.output, |out| module.write_text(out)),
            Emit::Bc => module.to_bitcode(),
            Emit::Asm => native::lower(module, FileType::Assembly)?,
            Emit::Obj => native::lower(module, FileType::Object)?,
            Emit::Tac => unreachable!("no module is read for three-address output"),
        };
        output::write(&self.output, |out| out.write_all(&bytes))
    }
}

/// `reg2mem` also makes slots of types that the verifier lets pass and the readers do not.
fn check_readable(module: &Module) -> Result<()> {
    let blame = || format!("{}: LLVM's reg2mem made IR that LLVM cannot read back", module.name());
    Module::parse(&module.to_bitcode(), "the result").map(drop).with_context(blame)
}
