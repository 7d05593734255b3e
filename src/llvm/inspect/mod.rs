//! Safe handles for looking at a module, and the variants of mem2reg. The passes use none of it,
//! so that a fault in how they read IR cannot hide from `check`.

mod access;
mod call_site;
mod contract;
mod function;
mod instruction;
mod layout;
mod module;
mod properties;
mod symbol;
mod value;

pub(crate) use access::{MemoryOrdering, TypeTag};
pub(crate) use call_site::Attribute;
pub(crate) use contract::{Contract, Effects, ValueAttributes};
pub(crate) use function::{Block, Function, Subtree};
pub(crate) use instruction::{Instruction, Role, Stride, Traits};
pub(crate) use layout::{DataLayout, TypeClass, TypeLayout};
pub(crate) use module::{Inspection, Promotion};
pub(crate) use properties::Storage;
pub(crate) use symbol::{Scalar, Symbol};
pub(crate) use value::{Type, Value};
