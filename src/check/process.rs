//! Runs a process that may crash, hang or print without end.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

const OUTPUT_LIMIT_MIB: u64 = 256;

pub(super) struct Outcome {
    /// How the process ended, or why it was stopped.
    pub(super) end: Result<ExitStatus, String>,
    pub(super) stdout: Vec<u8>,
    pub(super) stderr: Vec<u8>,
    pub(super) time: Duration,
}

impl Outcome {
    /// [`Self::end`] in words.
    pub(super) fn ending(&self) -> String {
        self.end.as_ref().map_or_else(String::clone, ExitStatus::to_string)
    }
}

/// Runs `command` for at most `limit`. Its output goes through files in `scratch`.
pub(super) fn run(command: &mut Command, limit: Duration, scratch: &Path) -> io::Result<Outcome> {
    run_watching(command, limit, scratch, || ())
}

/// As [`run`], and calls `meanwhile` every few milliseconds.
pub(super) fn run_watching(
    command: &mut Command,
    limit: Duration,
    scratch: &Path,
    mut meanwhile: impl FnMut(),
) -> io::Result<Outcome> {
    let directory = tempfile::tempdir_in(scratch)?;
    let paths = ["stdout", "stderr"].map(|name| directory.path().join(name));
    let (stdout, stderr) = (File::create(&paths[0])?, File::create(&paths[1])?);
    let start = Instant::now();
    let mut child = command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
    let size = |file: &File| file.metadata().map_or(0, |metadata| metadata.len());
    let end = loop {
        if let Some(status) = child.try_wait()? {
            break Ok(status);
        } else if start.elapsed() > limit {
            break Err(format!("ran for more than {limit:.1?}"));
        } else if size(&stdout) + size(&stderr) > OUTPUT_LIMIT_MIB << 20 {
            break Err(format!("printed more than {OUTPUT_LIMIT_MIB} MiB"));
        }
        meanwhile();
        thread::sleep(Duration::from_millis(2));
    };
    if end.is_err() {
        kill_with_descendants(child.id());
    }
    child.wait()?;
    let time = start.elapsed();
    Ok(Outcome { end, stdout: fs::read(&paths[0])?, stderr: fs::read(&paths[1])?, time })
}

/// A script's children would outlive it. A process group of its own would hide it from Ctrl-C.
fn kill_with_descendants(root: u32) {
    let mut pending = vec![root.cast_signed()];
    while let Some(id) = pending.pop() {
        let children =
            fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap_or_default();
        pending.extend(children.split_whitespace().filter_map(|child| child.parse::<i32>().ok()));
        // It may have ended by itself.
        let _ = Pid::from_raw(id).map(|id| kill_process(id, Signal::KILL));
    }
}
