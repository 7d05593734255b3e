//! Finds LLVM 22, and asks its `llvm-config`.

use std::env;
use std::path::PathBuf;
use std::process::Command;

pub const PREFIX_VARIABLE: &str = "LLVM_SYS_221_PREFIX";

pub struct LlvmConfig(PathBuf);

impl LlvmConfig {
    /// The first `llvm-config` that belongs to LLVM 22 and has its headers.
    pub fn find() -> Option<Self> {
        let candidates: Vec<PathBuf> = match env::var_os(PREFIX_VARIABLE) {
            Some(prefix) => vec![PathBuf::from(prefix).join("bin/llvm-config")],
            None => vec!["llvm-config-22".into(), "llvm-config".into()],
        };
        candidates.into_iter().map(Self).find(|config| {
            config.try_ask("--version").is_some_and(|version| version.starts_with("22."))
                && PathBuf::from(config.ask("--includedir")).join("llvm/IR/Module.h").exists()
        })
    }

    pub fn try_ask(&self, options: &str) -> Option<String> {
        let output = Command::new(&self.0).args(options.split(' ')).output().ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }

    pub fn ask(&self, options: &str) -> String {
        self.try_ask(options).unwrap_or_else(|| panic!("`{} {options}` failed", self.0.display()))
    }
}
