//! The default command, for three-address code.

use anyhow::{Context, Result};
use ssa_passes::{Pass, Workspace};

use crate::llvm::program::Stopwatch;
use crate::pipeline::Stats;
use crate::tac::File;

/// Runs `passes` on the file's program. The links are counted only for `--stats`.
pub(super) fn transform(file: &mut File, passes: &[Pass], counts_links: bool) -> Result<Stats> {
    let (mut workspace, mut stopwatch) = (Workspace::default(), Stopwatch::enabled());
    workspace.count_links(counts_links);
    for &pass in passes {
        stopwatch.enter("read");
        let result = file.program.lower_for(pass).and_then(|lowered| {
            let transformed = lowered.transform(pass, &mut workspace, &mut stopwatch)?;
            stopwatch.enter("write");
            transformed.program()
        });
        file.program = result.with_context(|| format!("{}: {pass}", file.path))?;
    }
    Ok(Stats::new(workspace.statistics().clone(), Default::default(), stopwatch))
}
