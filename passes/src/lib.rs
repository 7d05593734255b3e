//! The textbook SSA algorithms, for any compiler: dominators, dominance frontiers, φ-placement in
//! four forms, renaming, value numbering and leaving SSA. On them stands an optimiser of scalars,
//! loops and [modules](module).
//!
//! If you need only SSA form, see [`ssa`].
//!
//! For the optimiser, describe one function of your IR as a [`Function`]. A [`Workspace`]
//! runs [`Pass`]es on it, and you apply the [`Changes`] to your IR. A [`Host`] does what only
//! you can, and an [`Observer`] can watch the passes work.
//!
//! ```
//! use ssa_passes::{Block, Change, Flags, Form, Function, Op, Pass, Type, Workspace};
//!
//! // x = 1; if (condition) x = 2; return x;
//! let (int, bit, address) = (Type::integer(0, 32), Type::integer(1, 1), Type::opaque(2));
//! let (jump, ret, none) = (Op::Jump, Op::Return, Flags::empty());
//! let [entry, then, join] = [0, 1, 2].map(Block::new);
//! let mut function = Function::default();
//! let condition = function.input(bit);
//! let (one, two) = (function.integer(int, 1), function.integer(int, 2));
//!
//! function.add_block();
//! let x = function.append(Op::Slot(int), address, none, &[]);
//! function.append(Op::Store, Type::VOID, none, &[one, x]);
//! function.append(Op::Branch, Type::VOID, none, &[condition]);
//! function.set_successors(entry, [then, join]);
//!
//! function.add_block();
//! function.append(Op::Store, Type::VOID, none, &[two, x]);
//! function.append(jump, Type::VOID, none, &[]);
//! function.set_successors(then, [join]);
//!
//! function.add_block();
//! let load = function.append(Op::Load, int, none, &[x]);
//! function.append(ret, Type::VOID, none, &[load]);
//!
//! let mut workspace = Workspace::default();
//! let (host, observer) = (&mut (), &mut ());
//! let changes = workspace.transform(&[Pass::ToSsa(Form::Pruned)], &mut function, host, observer)?;
//! let inputs_of_phi = |change| match change {
//!     Change::SetPhiInputs { phi, inputs } => Some((phi, changes.phi_inputs(inputs))),
//!     _ => None,
//! };
//! let (phi, inputs) = changes.iter().find_map(inputs_of_phi).expect("the join needs a φ");
//! assert_eq!(function.block(phi), Some(join));
//! assert_eq!(inputs, [(entry, one), (then, two)]);
//! assert!(changes.iter().any(|change| change == Change::Replace { old: load, new: phi }));
//! # Ok::<(), ssa_passes::Error>(())
//! ```
//!
//! `examples/three_address` is a whole client: a small IR, taken into SSA, through the scalar and
//! loop optimisers, and out again.

#![forbid(unsafe_code)]

mod analysis;
mod budget;
mod changes;
mod context;
mod entity;
mod error;
#[cfg(test)]
mod examples;
mod ipo;
mod ir;
mod observer;
mod obstacle;
mod options;
mod pipeline;
#[cfg(test)]
mod random;
mod scoped_map;
mod simplify;
pub mod ssa;
mod ssa_updater;
mod statistics;
mod transforms;
mod walk;
mod workspace;

/// Interprocedural passes: inlining, attribute inference, global optimisation, constant arguments
/// and tail calls. They access the client's module through [`Program`](module::Program).
pub mod module {
    pub use crate::ipo::*;
}

pub use analysis::{
    Cfg, Dominators, Frontiers, Increment, Induction, InductionVariable, Liveness, Loop, Loops,
    ReachingDefinitions,
};
pub use changes::{Change, Changes, PhiInputs};
pub use error::Error;
#[doc(hidden)]
pub use error::PHI_INPUT_LIMIT;
pub use ir::{
    Access, AddressMode, AddressUse, Addressing, AttributeSet, Attributes, Behaviour, BinaryOp,
    Block, Builtin, Cast, DataLayout, Fields, Flags, FloatOp, FloatPredicate, Function,
    FunctionInfo, Host, LibraryFunction, Literal, LoopHints, MemoryEffects, ModRef, Object, Op,
    Operation, ParseFunctionError, Passing, Piece, Point, Poison, Predicate, Shape, TableEncoding,
    TailCall, TbaaStep, TbaaTag, Type, TypeInfo, Value,
};
pub use observer::{Cleaning, Event, LoopChange, Observer, Phase, Rule, Source};
pub use obstacle::Obstacle;
pub use options::{Form, Scope};
pub use pipeline::{ParseError, Pass};
pub use statistics::{Copies, Statistics};
#[doc(hidden)]
pub use transforms::loops::VectorCandidates;
pub use workspace::Workspace;
