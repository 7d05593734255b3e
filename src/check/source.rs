//! A module that can be had afresh any number of times.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, Result};

use super::options::Options;
use crate::cli_support::tools;
use crate::input::Input;
use crate::input::source_file::is_c_source;
use crate::llvm::Module;

#[derive(Clone)]
pub(super) struct Source {
    name: String,
    bitcode: Vec<u8>,
    pub(super) slots_and_phis: (usize, usize),
}

impl Source {
    /// Reads IR from a file or, for `-`, standard input. C and C++ are compiled.
    pub(super) fn read(path: &Path, options: &Options) -> Result<Self> {
        let module = if path == Path::new("-") {
            Input::stdin()?.parse(None)
        } else if is_c_source(path) {
            let target = options.target.iter().map(|target| format!("--target={target}").into());
            let flags: Vec<OsString> =
                options.compile_flags.iter().cloned().chain(target).collect();
            tools::compile_c(path, &flags)
        } else {
            Module::read(path)
        };
        Ok(Self::new(&module?))
    }

    pub(super) fn new(module: &Module) -> Self {
        Self {
            name: module.name().to_owned(),
            bitcode: module.to_bitcode(),
            slots_and_phis: module.count_slots_and_phis(),
        }
    }

    pub(super) fn bitcode(&self) -> &[u8] {
        &self.bitcode
    }

    pub(super) fn module(&self) -> Result<Module> {
        Module::parse(&self.bitcode, &self.name)
            .context("LLVM's reader refuses the bitcode that LLVM's writer made of valid IR")
    }

    /// What LLVM's own passes make of the module, `optnone` or not.
    pub(super) fn after_llvm(&self, passes: &str) -> Result<Module> {
        let mut module = self.module()?;
        module.strip_optnone();
        module.run_llvm_passes(passes)?;
        Ok(module)
    }
}
