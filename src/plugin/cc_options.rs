//! The options on `cc`'s command line that concern the optimiser.
//!
//! clang tells a plugin only LLVM's level, in which `-Og` is `-O1`. So `cc` passes the relevant
//! flags through the environment.

use std::env;
#[cfg(feature = "cli")]
use std::ffi::OsString;

use ssa_passes::Form;

use crate::pipeline::Pipeline;
use crate::pipeline::levels::{Level, Switches};

/// `cc` sets this in clang's environment, and the plugin then replaces LLVM's optimiser.
pub(crate) const CC_VARIABLE: &str = "SSA_LLVM_CC";
/// The flag whose value replaces the level's passes.
pub(crate) const PASS_LIST_FLAG: &str = "-fssa-passes=";

/// The flags that enable one optimisation, and those that disable it.
type FlagPair = [&'static [&'static str]; 2];

const VECTORIZE_LOOPS: FlagPair =
    [&["-fvectorize", "-ftree-vectorize"], &["-fno-vectorize", "-fno-tree-vectorize"]];
const VECTORIZE_SLP: FlagPair = [
    &["-fslp-vectorize", "-ftree-slp-vectorize"],
    &["-fno-slp-vectorize", "-fno-tree-slp-vectorize"],
];
const UNROLL_LOOPS: FlagPair = [&["-funroll-loops"], &["-fno-unroll-loops"]];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CcLevel {
    O0,
    Og,
    O1,
    O2,
    O3,
    Os,
    Oz,
}

pub(super) struct CcOptions {
    pub level: CcLevel,
    pub pass_list: Option<Pipeline>,
    flags: String,
}

impl CcOptions {
    /// `speed_level` and `size_level` are those of LLVM's `OptimizationLevel`.
    pub fn from_environment(speed_level: u32, size_level: u32) -> Self {
        Self::new(speed_level, size_level, env::var(CC_VARIABLE).unwrap_or_default())
    }

    fn new(speed_level: u32, size_level: u32, flags: String) -> Self {
        let level = match (speed_level, size_level) {
            (0, _) => CcLevel::O0,
            (1, _) if flags.rsplit(' ').find(|flag| is_level(flag)) == Some("-Og") => CcLevel::Og,
            (1, _) => CcLevel::O1,
            (2, 0) => CcLevel::O2,
            (_, 0) => CcLevel::O3,
            (_, 1) => CcLevel::Os,
            (_, _) => CcLevel::Oz,
        };
        // The driver has already rejected an invalid list.
        let list = flags.rsplit(' ').find_map(|flag| flag.strip_prefix(PASS_LIST_FLAG));
        let pass_list = list.and_then(|list| Pipeline::parse(list, Form::default()).ok());
        Self { level, pass_list, flags }
    }

    /// The defaults of `level`, overridden by the command line.
    pub fn get_switches(&self, level: Level) -> Switches {
        let is_enabled = |[on, off]: FlagPair, default: bool| {
            let last = self.flags.rsplit(' ').find(|flag| on.contains(flag) || off.contains(flag));
            last.map_or(default, |flag| on.contains(&flag))
        };
        let defaults = level.switches();
        let vectorizes_loops = defaults.vectorize_loops && self.level != CcLevel::Oz;
        Switches {
            vectorize_loops: is_enabled(VECTORIZE_LOOPS, vectorizes_loops),
            vectorize_slp: is_enabled(VECTORIZE_SLP, defaults.vectorize_slp),
            unroll_loops: is_enabled(UNROLL_LOOPS, defaults.unroll_loops),
        }
    }
}

fn is_level(flag: &str) -> bool {
    flag.starts_with("-O")
}

/// The value of [`CC_VARIABLE`] for a compiler's `arguments`.
#[cfg(feature = "cli")]
pub(crate) fn encode_plugin_flags(arguments: &[OsString]) -> String {
    let switches = [VECTORIZE_LOOPS, VECTORIZE_SLP, UNROLL_LOOPS].concat().concat();
    let mut flags = Vec::new();
    let mut arguments = arguments.iter().map(|argument| argument.to_str().unwrap_or_default());
    while let Some(argument) = arguments.next() {
        if ["-Xlinker", "-Xassembler"].contains(&argument) {
            arguments.next();
        } else if is_level(argument)
            || switches.contains(&argument)
            || argument.starts_with(PASS_LIST_FLAG)
        {
            flags.push(argument.replace(' ', ""));
        }
    }
    flags.join(" ")
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    fn parse_options(speed_level: u32, size_level: u32, command_line: &str) -> CcOptions {
        let arguments: Vec<OsString> = command_line.split(' ').map(Into::into).collect();
        CcOptions::new(speed_level, size_level, encode_plugin_flags(&arguments))
    }

    #[test]
    fn the_last_level_takes_precedence() {
        assert_eq!(parse_options(1, 0, "-O2 -Og -Xlinker -O1").level, CcLevel::Og);
        assert_eq!(parse_options(1, 0, "-Og -O").level, CcLevel::O1);
        assert_eq!(parse_options(2, 1, "-Og -Os").level, CcLevel::Os);
    }

    #[test]
    fn the_last_switch_overrides_the_level() {
        for (level, size_level, flags, expected) in [
            (Level::O2, 2, "-Oz", [false, true, true]),
            (Level::O2, 0, "-fno-tree-vectorize -O2", [false, true, true]),
            (Level::O2, 0, "-fno-slp-vectorize -fno-unroll-loops", [true, false, false]),
            (Level::O1, 0, "-fno-vectorize -fvectorize -O1", [true, false, false]),
        ] {
            let Switches { vectorize_loops, vectorize_slp, unroll_loops } =
                parse_options(2, size_level, flags).get_switches(level);
            assert_eq!([vectorize_loops, vectorize_slp, unroll_loops], expected, "{flags}");
        }
    }
}
