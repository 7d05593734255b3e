//! The compilers that are compared: the columns of the tables.

use std::process::Command;

use clap::ValueEnum;

use crate::support::{llvm_tool, ssa_llvm};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Compiler {
    #[value(name = "clang-O0")]
    ClangO0,
    #[value(name = "O0")]
    OursO0,
    /// `ssa-cc -fssa-passes=ssa-gvn`
    #[value(name = "gvn")]
    OursGvn,
    #[value(name = "O1")]
    OursO1,
    #[value(name = "O2")]
    OursO2,
    /// `ssa-cc -O2` without its built-in clang
    #[value(name = "external")]
    ExternalClang,
    #[value(name = "clang-O1")]
    ClangO1,
    /// The one that the others are held against
    #[value(skip)]
    ClangO2,
}

impl Compiler {
    pub fn is_ours(self) -> bool {
        !matches!(self, Self::ClangO0 | Self::ClangO1 | Self::ClangO2)
    }

    fn get_flag(self) -> &'static str {
        match self {
            Self::ClangO0 | Self::OursO0 => "-O0",
            Self::OursGvn => "-fssa-passes=ssa-gvn",
            Self::ClangO1 | Self::OursO1 => "-O1",
            Self::ClangO2 | Self::OursO2 | Self::ExternalClang => "-O2",
        }
    }

    pub fn name(self) -> String {
        let program = if self.is_ours() { "ssa-cc" } else { "clang" };
        let remark = if self == Self::ExternalClang { ", external clang" } else { "" };
        format!("{program} {}{remark}", self.get_flag())
    }

    pub fn command(self) -> Command {
        let mut command = if self.is_ours() { ssa_llvm() } else { llvm_tool("clang") };
        command.args(self.is_ours().then_some("cc")).arg(self.get_flag());
        command.envs((self == Self::ExternalClang).then_some(("SSA_LLVM_EXTERNAL_CLANG", "1")));
        command
    }
}
