//! Why a pass refused a function.

use std::fmt;

use crate::ir::Value;
use crate::options::Form;
use crate::ssa::Block;

/// The most φ inputs that a form other than pruned may place in one function.
///
/// Those forms can be quadratic in the function's size. In LLVM, this many take about 2 GB.
pub const PHI_INPUT_LIMIT: u64 = 10_000_000;

/// A pass refused a function, and gave no changes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The form would have more than [`PHI_INPUT_LIMIT`] φ inputs.
    TooManyPhis {
        /// The form that was asked for.
        form: Form,
        /// How many φs it needs: exactly for maximal form, and at least for the others.
        phis: u64,
        /// How many inputs those have.
        inputs: u64,
    },
    /// A φ cannot leave SSA: the pad of this block reads it, and its load has no place before that.
    NoRoomForLoad(Block),
    /// A φ of this block cannot leave SSA: no slot can hold its type.
    NoSlotForType(Block),
    /// A block of the client's function is invalid.
    Malformed {
        /// The block.
        block: Block,
        /// The rule that it violates.
        fault: &'static str,
    },
    /// An instruction, an argument or a constant of the client's function is invalid.
    InvalidValue {
        /// The value.
        value: Value,
        /// Its name and the rule that it violates, as in `branch v4: operand 0, v1, has type i32, expected i1`.
        message: String,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooManyPhis { form, phis, inputs } => write!(
                out,
                "{form} SSA needs {}{phis} φs with {inputs} inputs, and the limit is \
                 {PHI_INPUT_LIMIT} inputs; use pruned form",
                if *form == Form::Maximal { "" } else { "at least " },
            ),
            Self::NoRoomForLoad(block) => write!(
                out,
                "the exception pad of block {} reads a φ, and there is no room to load it",
                block.index(),
            ),
            Self::NoSlotForType(block) => {
                write!(out, "block {} has a φ of a type that no slot can hold", block.index())
            }
            Self::Malformed { block, fault } => write!(out, "block {} {fault}", block.index()),
            Self::InvalidValue { message, .. } => out.write_str(message),
        }
    }
}

impl std::error::Error for Error {}
