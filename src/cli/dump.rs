//! `--dump-steps`: the passes' own view of each function, after each of their steps.

use std::io::{self, Write};

use anyhow::Result;
use ssa_passes::Event;

use crate::cli_support::usage::{self, WrongUsage};
use crate::llvm::{Module, Transformer};
use crate::pipeline::Pipeline;

/// Runs the pipeline without writing its result to `module`.
pub(super) fn dump_steps(pipeline: &Pipeline, module: &mut Module) -> Result<()> {
    let passes = usage::function_passes(pipeline)
        .map_err(|_| WrongUsage::new("--dump-steps takes only function passes"))?;
    let (mut transformer, mut selection) = (Transformer::default(), module.select());
    for mut function in selection.functions() {
        let name = function.name().to_string();
        let mut print = |event: Event| {
            if let Event::StepEnded { name: step, function } = event {
                // A closed standard error is not a failure.
                let _ = writeln!(io::stderr().lock(), "; {name} after {step:?}\n{function}");
            }
        };
        // The real run reports an error, with the file's name.
        let _ = transformer.plan(&mut function, &passes, &mut print);
    }
    Ok(())
}
