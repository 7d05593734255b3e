//! Passes over one LLVM function: read it into our IR, run them, and write the changes back.

mod create;
mod handle;
mod host;
mod index;
mod opcodes;
mod place;
mod read;
mod read_attributes;
mod read_constants;
mod read_types;
pub(super) mod shim;
mod transformer;
mod value_map;
mod write;

pub(crate) use handle::FunctionRef;
pub(super) use handle::name_of;
pub(super) use index::PointerIndex;
pub(crate) use transformer::{Plan, Transformer};
#[cfg(feature = "cli")]
pub(super) use value_map::ValueMap;
pub(crate) use write::Changed;
