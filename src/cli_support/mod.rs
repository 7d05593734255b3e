//! What the subcommands share: options, output files, LLVM's tools and name suggestions.

pub(crate) mod native;
pub(crate) mod output;
pub(crate) mod suggestion;
pub(crate) mod tools;
pub(crate) mod usage;
