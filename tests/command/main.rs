//! The command as its users meet it: files in, files out, messages and exit statuses.

#[path = "../support/mod.rs"]
mod support;

mod builds;
mod built_in_clang;
mod cc;
mod damaged;
mod debugger;
mod directory;
mod fallback;
mod input;
mod installation;
mod native;
mod output;
mod usage;

/// A module with one slot, as small as will do.
const CHOICE: &str = include_str!("../fixtures/choice.ll");

/// What `examples/collatz.c` prints.
const COLLATZ_OUTPUT: &str = "77031 takes 350 steps\n";
