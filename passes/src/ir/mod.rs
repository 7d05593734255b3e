//! The IR that a client builds and the passes edit, and the questions that the client answers.
//!
//! A [`Function`] is three containers that know nothing of each other: `operands.rs` has the
//! operands and their use lists, `layout.rs` the order of the instructions, and `graph.rs` the
//! edges. Every method of the function leaves all three current, and notes the change in the journal.

mod attributes;
mod building;
mod builtins;
mod copying;
mod editing;
mod flags;
mod function;
mod graph;
mod host;
mod ids;
pub(crate) mod integer;
mod journal;
mod layout;
mod opcodes;
mod operands;
mod operators;
mod queries;
mod rewiring;
mod tbaa;
mod text;
mod types;
mod verifier;

pub(crate) use attributes::alignment_after;
pub use attributes::{
    Access, AddressUse, AttributeSet, Attributes, Behaviour, LoopHints, MemoryEffects, ModRef,
    Object, Operation, Passing, TailCall,
};
pub use builtins::{Builtin, LibraryFunction};
pub(crate) use copying::RegionCopy;
pub use flags::Flags;
pub use function::{DataLayout, Function, FunctionInfo};
pub(crate) use graph::Edge;
pub use host::{Host, Poison, TableEncoding};
pub use ids::{Block, Value};
pub(crate) use journal::{BlockChange, Description, PhiDescription};
pub use journal::{Piece, Point};
pub use opcodes::{AddressMode, Addressing, Literal, Op};
pub use operators::{BinaryOp, Cast, FloatOp, FloatPredicate, Predicate};
pub(crate) use queries::Use;
pub use tbaa::{TbaaStep, TbaaTag};
pub use text::ParseFunctionError;
pub use types::{Fields, Shape, Type, TypeInfo};
