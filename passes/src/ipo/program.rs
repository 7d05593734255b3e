//! What the module passes ask of the client's IR, and have it do.

use std::hash::Hash;

use super::summary::Summary;
use crate::ir::{Function, Value};
use crate::pipeline::Pass;

/// A module of the client's IR.
pub trait Program {
    /// Names a function, a variable, a constant or an instruction. An instruction's id lasts until
    /// it is inlined or removed, or its function is optimised. The others last for the whole pass.
    type Id: Copy + Eq + Hash;

    /// The functions and variables that the module defines.
    fn symbols(&self) -> Vec<Self::Id>;

    /// What is known of a function or a variable without a look at any code.
    fn properties(&self, symbol: Self::Id) -> Properties;

    /// Every use of a symbol's address, or of an address that a [`Use`] has derived from it.
    fn uses(&self, address: Self::Id) -> Vec<Use<Self::Id>>;

    /// Reads a function into the [`model`](Self::model). That and [`describe`](Self::describe) are
    /// then about this function, until the next function is read, optimised or inlined.
    fn read(&mut self, function: Self::Id);

    /// The function that was read last.
    fn model(&self) -> &Function;

    /// What the IR leaves out about one of its values.
    fn describe(&self, value: Value) -> Description<Self::Id>;

    /// The arguments of a direct call.
    fn arguments(&self, call: Self::Id) -> Vec<Argument<Self::Id>>;

    /// What a call may do, going by what is declared of it and of its callee.
    fn summary(&self, call: Self::Id) -> Summary;

    /// Whether the language and the target let a direct call be inlined.
    fn permission(&mut self, call: Self::Id) -> Permission;

    /// Runs `passes` on a function. Returns whether the IR now shows the result, as if the
    /// function had been [read](Self::read) again.
    fn optimise(&mut self, function: Self::Id, passes: &[Pass]) -> bool;

    /// Copies the callee's body in place of a call, and returns the calls in the copy. `None` if
    /// that proves impossible. A [discardable](Properties::DISCARDABLE) callee may lose its body
    /// with its last use.
    fn inline(&mut self, call: Self::Id) -> Option<Vec<Call<Self::Id>>>;

    /// Makes one change, and returns whether it made a difference.
    fn edit(&mut self, edit: Edit<Self::Id>) -> bool;
}

bitflags::bitflags! {
    /// What a function or a variable is, and what its attributes say.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Properties: u16 {
        /// A function with a body.
        const FUNCTION = 1 << 0;
        /// A variable that is not a constant.
        const VARIABLE = 1 << 1;
        /// [`Program::uses`] has all its uses: no other module, linker script or assembly code
        /// can get at it.
        const PRIVATE = 1 << 2;
        /// It goes when its last use does.
        const DISCARDABLE = 1 << 3;
        /// It has one use, and its code is emitted only for the sake of that.
        const USED_ONCE = 1 << 4;
        /// This very body is the one that runs: the linker can neither replace it, nor exchange it
        /// for a copy that was optimised differently.
        const EXACT = 1 << 5;
        /// The body is there only to be inlined, and the program may have no other, as with C99's
        /// `inline`.
        const INLINE_ONLY = 1 << 6;
        /// Every call of it is to be inlined.
        const ALWAYS_INLINE = 1 << 7;
        /// It is declared `inline`, or is of the kind that a header defines.
        const INLINE_HINT = 1 << 8;
        /// It is compiled for size.
        const PREFERS_SIZE = 1 << 9;
        /// It must return or have an effect in the end, as every C++ function must.
        const MUST_PROGRESS = 1 << 10;
        /// It is not to be optimised.
        const UNOPTIMISED = 1 << 11;
        /// A sanitizer will add checks to it, and can check only the accesses that are still there.
        const SANITIZED = 1 << 12;
        /// A coroutine that has yet to be cut up at its suspends.
        const COROUTINE = 1 << 13;
    }
}

bitflags::bitflags! {
    /// What a call is, and what its attributes say.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct CallFlags: u16 {
        /// It becomes a few instructions, and no call.
        const INTRINSIC = 1 << 0;
        /// It becomes no code at all.
        const FREE = 1 << 1;
        /// It asks whether its argument is a constant: `__builtin_constant_p`.
        const TESTS_CONSTANT = 1 << 2;
        /// It is declared to run seldom.
        const COLD = 1 << 3;
        /// It demands to be inlined, or its [callee](Properties::ALWAYS_INLINE) does.
        const FORCED = 1 << 4;
        /// It does not compile as it is: assembly code whose immediate operand is no constant yet,
        /// or a call that is declared to be an error.
        const NEEDS_CONSTANTS = 1 << 5;
        /// It compiles, or makes its checks, only once its function is optimised.
        const NEEDS_OPTIMISING = 1 << 6;
        /// It can find its caller's frame without being given an address, or it returns twice.
        const USES_FRAME = 1 << 7;
        /// It does more than run its callee, such as copying an argument.
        const HAS_EXTRAS = 1 << 8;
        /// The client could make it a tail call.
        const MAY_BE_TAIL = 1 << 9;
    }
}

/// A call instruction.
#[derive(Clone, Copy, Debug)]
pub struct Call<Id> {
    /// The instruction.
    pub id: Id,
    /// The function that it calls, if the call is direct and the module has the body.
    pub callee: Option<Id>,
    /// How many arguments it passes.
    pub arguments: u32,
    /// The [bits](super::Objects::bit) of the arguments whose memory it copies for the callee.
    pub copied: u64,
    /// What else is known of it.
    pub flags: CallFlags,
}

/// What the IR leaves out about a value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Description<Id> {
    /// There is nothing to add.
    Plain,
    /// A call.
    Call(Call<Id>),
    /// A parameter that is the address of a copy in the function's own frame.
    CopiedParameter,
    /// A slot of so many bytes.
    Slot(u64),
    /// The null pointer.
    Null,
    /// An address in memory that never changes.
    ReadOnly,
    /// A branch, with a weight for how likely each of its edges is.
    Weights(Vec<u32>),
    /// An instruction, other than a call, that passes an exception on to the caller.
    Unwinds,
}

/// One use of an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "`function` is where the use is")]
pub enum Use<Id> {
    /// A direct call, whose arguments match the parameters. `is_forced` is whether the call itself,
    /// whatever its callee, demands to be inlined.
    Call { function: Id, call: Id, is_forced: bool },
    /// A plain load, the source of a copy, or a comparison.
    Read { function: Id },
    /// An argument that the callee only reads through, and does not keep.
    Lent { function: Id },
    /// A plain store, or the target of a copy or a fill.
    Write { function: Id, instruction: Id, stored: Stored },
    /// Another address in the same object.
    Offset(Id),
    /// A φ or a `select`, which may also be an address in another object.
    Choice(Id),
    /// Anything else.
    Escapes,
}

/// What a write puts into a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stored {
    /// The whole of its initial value.
    InitialValue,
    /// What may be the address of allocated memory.
    Address,
    /// Anything else.
    Data,
}

/// What a call passes for one parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Argument<Id> {
    /// A constant that could stand for the parameter in the callee.
    Constant(Id),
    /// That same parameter, in a call of the function by itself.
    Unchanged,
    /// Anything else.
    Varying,
}

/// Whether a call may be inlined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Permission {
    /// The source forbids it, or it could change what the program does.
    Forbidden,
    /// It may, if it is worth it.
    Allowed {
        /// The most bytes that the user lets the callee's slots take.
        largest_frame: u64,
    },
    /// The source demands it.
    Demanded,
}

/// A change that a module pass has decided on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Edit<Id> {
    /// Declare that this function does no more than this.
    Summarise(Id, Summary),
    /// Declare this variable a constant. No write of it is left.
    MakeConstant(Id),
    /// Remove this write of a variable, which nothing can observe.
    RemoveWrite(Id),
    /// Note that no argument, loaded address or result of a call points into this variable.
    NoteUnescaped(Id),
    /// In this function, use a constant for the parameter with this number.
    FixParameter(Id, u32, Id),
    /// Declare that this call does not touch its caller's frame.
    MarkTailCall(Id),
    /// Leave only the slots in this function's entry block, and a jump to the rest. The client may
    /// give each parameter a φ there, for its debug information to follow.
    SeparateEntry(Id),
    /// Leave this call as it is. A user who has asked for remarks is told the reason.
    KeepCall(Id, &'static str),
}
