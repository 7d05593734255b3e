//! Runs a function of the input or of the candidate, up to the next thing that can be observed.
//!
//! The `machine` follows branches and calls through the `code` of a `program`. It leaves single
//! operations to `compute`, `accesses` and `dispatch`. All that comes from outside the module is
//! drawn from an `environment`, which both versions share. The `monitor` holds each version to its
//! attributes.

mod accesses;
pub(super) mod address;
mod cell;
pub(super) mod code;
mod compute;
mod constants;
pub(super) mod context;
mod cycle;
pub(super) mod dispatch;
pub(super) mod environment;
mod floats;
mod intrinsics;
pub(super) mod lane;
mod library;
pub(super) mod machine;
pub(super) mod memory;
pub(super) mod monitor;
pub(super) mod program;
mod strings;
mod wide;
