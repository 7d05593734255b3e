//! What is judged, and how. These travel from the command line to a worker process.

use std::ffi::OsString;
use std::time::Duration;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// How to judge one input.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Options {
    pub(super) candidate: Candidate,
    pub(super) against: Against,
    /// Whether the SMT solver tries the functions that the structural proof leaves.
    pub(super) uses_solver: bool,
    pub(super) target: Option<String>,
    pub(super) compile_flags: Vec<OsString>,
    pub(super) run: Option<Setting>,
}

/// What a candidate is compared with.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ValueEnum)]
pub(super) enum Against {
    /// LLVM's mem2reg, for a pass that promotes slots
    Mem2reg,
    /// The pass's own input, for any pass
    Input,
}

/// Where the version that is judged comes from.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Candidate {
    /// Our own passes, as for `--passes`. `form` is for those that name none.
    Passes {
        list: String,
        form: String,
    },
    File(OsString),
    Command(CandidateCommand),
}

/// A program that turns a module on its standard input into one on its standard output.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct CandidateCommand {
    /// The program and its arguments.
    pub(super) words: Vec<String>,
    pub(super) limit: Duration,
}

/// What every version of the program is given, when it is run.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Setting {
    pub(super) arguments: Vec<OsString>,
    /// A file that serves as standard input.
    pub(super) stdin: Option<OsString>,
    pub(super) link_flags: Vec<OsString>,
    pub(super) limit: Duration,
}

impl Options {
    pub(super) fn new(candidate: Candidate) -> Self {
        Self {
            candidate,
            against: Against::Mem2reg,
            uses_solver: false,
            target: None,
            compile_flags: Vec::new(),
            run: None,
        }
    }
}

impl Candidate {
    pub(super) fn passes(list: impl Into<String>) -> Self {
        Self::Passes { list: list.into(), form: ssa_passes::Form::default().name().to_owned() }
    }

    /// For a message.
    pub(super) fn name(&self) -> &str {
        match self {
            Self::Passes { list, .. } => list,
            Self::File(_) => "the candidate",
            Self::Command(_) => "the candidate command",
        }
    }
}
