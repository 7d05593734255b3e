//! Makes a random input from a seed, and tries passes on it.
//!
//! | generator | what each seed tries, without a candidate command |
//! |---|---|
//! | Csmith | The proof of `to-ssa`. Every pass, with the verifier, after LLVM's `ipsccp,globalopt`, `reg2mem` or `default<O2>`. The checksum after one pass, after a list of passes, and in turn after a level, a level before LLVM's `-O2`, and `cc`. It also covers results in the middle of the program. |
//! | `llvm-stress` | The proof of `to-ssa`. One pass, a list of passes, and `ssa-opt` on the slots packed into one. |
//! | programs, loops, modules | The output of `cc -O1` and `-O2`, and at times of another level, each with random flags, against that of `clang -O0`. One pass or level. |
//! | mutants | Every pass. |
//!
//! What no generator writes is in `tests/fixtures/check/programs`: coroutines before and
//! after splitting, Windows funclets, computed and `asm goto`, `setjmp`, and Rust.

mod aliases;
mod csmith;
mod csmith_source;
mod jit;
mod loops;
mod modules;
mod mutants;
mod native;
mod pipelines;
mod programs;
mod random;
mod seed;
mod stress;

use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::report::Report;
pub(super) use mutants::list_corpus;
pub(super) use seed::Seed;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Generator {
    Csmith,
    Stress,
    Loops,
    Modules,
    Programs,
    Mutants,
}

impl Generator {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Csmith => "csmith",
            Self::Stress => "llvm-stress",
            Self::Loops => "loops",
            Self::Modules => "modules",
            Self::Programs => "programs",
            Self::Mutants => "mutants",
        }
    }

    pub(super) fn file_name(self, seed: &Seed) -> String {
        match self {
            Self::Stress => format!("stress-{}.ll", seed.number),
            Self::Mutants => format!("mutant-{}.ll", seed.number),
            Self::Programs if is_cxx(seed) => format!("programs-{}.cpp", seed.number),
            _ => format!("{}-{}.c", self.name(), seed.number),
        }
    }

    /// Writes the seed's input into the directory `scratch`, and judges it.
    pub(super) fn judge(self, seed: &Seed, scratch: &Path, report: &mut Report) -> Result<()> {
        let path = &scratch.join(self.file_name(seed));
        match self {
            Self::Csmith => csmith::csmith(seed, path, scratch, report),
            Self::Stress => stress::stress(seed, path, scratch, report),
            Self::Mutants => mutants::judge(seed, path, scratch, report),
            Self::Programs => native::judge(
                &programs::write_program(is_cxx(seed), &mut seed.rng()),
                seed,
                path,
                scratch,
                report,
            ),
            Self::Loops => {
                native::judge(&loops::program(&mut seed.rng()), seed, path, scratch, report)
            }
            Self::Modules => {
                native::judge(&modules::program(&mut seed.rng()), seed, path, scratch, report)
            }
        }
    }
}

/// Every third of the [`Generator::Programs`] is C++.
fn is_cxx(seed: &Seed) -> bool {
    seed.number % 3 == 2
}
