//! Runs several versions of a Csmith program in one `lli`, which saves linking each.

use std::fmt::Write;
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail};

use crate::check::process;
use crate::check::source::Source;
use crate::cli_support::tools;

/// A version that is known to end gets this many times the original's limit.
const SLOWDOWN: u32 = 20;

pub(super) struct Jit<'j> {
    scratch: &'j Path,
    lli: Command,
    versions: usize,
}

pub(super) struct Checksums {
    /// What each version printed, up to the first that did not end well.
    pub lines: Vec<String>,
    /// What became of that one.
    pub ending: String,
}

impl<'j> Jit<'j> {
    pub(super) fn new(scratch: &'j Path) -> Self {
        let mut lli = tools::llvm_tool("lli");
        // The older of its two compilers takes half the time.
        lli.args(["-O0", "--jit-kind=mcjit"])
            .env("LLVM_DISABLE_SYMBOLIZATION", "1")
            .stdin(Stdio::null());
        Self { scratch, lli, versions: 0 }
    }

    /// What the next version must call its `main`, which is its only external symbol.
    pub(super) fn next_name(&self) -> String {
        format!("version{}", self.versions)
    }

    pub(super) fn add_module(&mut self, version: &Source) -> Result<()> {
        let name = self.next_name();
        let path = self.scratch.join(&name).with_extension("ll");
        fs::write(&path, version.module()?.to_text().replace("@main(", &format!("@{name}(")))?;
        self.lli.arg("--extra-module").arg(path);
        self.versions += 1;
        Ok(())
    }

    pub(super) fn add_object(&mut self, path: &Path) {
        self.lli.arg("--extra-object").arg(path);
        self.versions += 1;
    }

    /// The first version may take `limit` of processor time.
    pub(super) fn run(mut self, limit: Duration) -> Result<Checksums> {
        let driver = self.scratch.join("driver.ll");
        fs::write(&driver, self.driver(limit)?)?;
        let outcome = process::run(self.lli.arg(driver), Duration::MAX, self.scratch)
            .context("cannot run lli")?;
        let output = String::from_utf8_lossy(&outcome.stdout);
        let Some(output) = output.strip_prefix("built\n") else {
            bail!(
                "LLVM's lli failed ({})\n{}",
                outcome.ending(),
                String::from_utf8_lossy(&outcome.stderr).trim_end()
            );
        };
        let is_endless = outcome.end.as_ref().is_ok_and(|it| it.signal() == Some(libc::SIGVTALRM));
        let ending = if is_endless { "it does not end".to_owned() } else { outcome.ending() };
        let lines = output.split_inclusive('\x0c').filter_map(|part| part.strip_suffix('\x0c'));
        Ok(Checksums { lines: lines.map(|line| line.trim_end().to_owned()).collect(), ending })
    }

    /// Calls each version under a timer of processor time, and prints a form feed after it.
    fn driver(&self, limit: Duration) -> Result<String> {
        let mut globals = "declare i32 @setitimer(i32, ptr, ptr) declare i32 @fflush(ptr)\n\
                           declare i32 @puts(ptr) declare i32 @putchar(i32)\n\
                           @built = private constant [6 x i8] c\"built\\00\"\n"
            .to_owned();
        let mut body = "call i32 @puts(ptr @built)\n".to_owned();
        for version in 0..self.versions {
            let limit = if version == 0 { limit } else { limit.saturating_mul(SLOWDOWN) };
            let (seconds, micros) = (limit.as_secs().min(1 << 30), limit.subsec_micros().max(1));
            writeln!(globals, "declare i32 @version{version}()")?;
            writeln!(
                globals,
                "@timer{version} = private constant [4 x i64] [i64 0, i64 0, i64 {seconds}, i64 {micros}]"
            )?;
            writeln!(body, "call i32 @fflush(ptr null)")?;
            writeln!(
                body,
                "call i32 @setitimer(i32 {}, ptr @timer{version}, ptr null)",
                libc::ITIMER_VIRTUAL
            )?;
            writeln!(body, "call i32 @version{version}()  call i32 @putchar(i32 12)")?;
        }
        Ok(format!(
            "{globals}define i32 @main() {{\n{body}call i32 @fflush(ptr null)  ret i32 0 }}\n"
        ))
    }
}
