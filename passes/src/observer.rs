//! Watching the passes work.

use std::fmt;

use crate::analysis::{Cfg, Dominators, Frontiers, Induction, Loop, Loops};
use crate::ir::{Block, Function, Op, Value};
use crate::obstacle::Obstacle;

/// Is told each thing that a pass does. `()` ignores them all.
///
/// Any `FnMut(Event)` is an observer. The values in an event can be looked up in the
/// [`Function`] once the pass has ended.
pub trait Observer {
    /// The pass has just done this.
    fn observe(&mut self, event: Event<'_>);

    /// Whether to do even the work that cannot change the result, such as finding the frontiers
    /// of a function that needs no φ.
    fn wants_every_step(&self) -> bool {
        true
    }

    /// Whether to call [`observe`](Self::observe) at all.
    #[doc(hidden)]
    fn is_enabled(&self) -> bool {
        true
    }
}

/// Dispatches events dynamically, so that the passes are compiled once for all observers.
pub(crate) struct EventSink<'a>(Option<&'a mut dyn Observer>);

impl<'a> EventSink<'a> {
    pub fn new(observer: &'a mut dyn Observer) -> Self {
        Self(observer.is_enabled().then_some(observer))
    }

    #[inline(always)]
    pub fn emit(&mut self, event: Event<'_>) {
        if let Some(observer) = &mut self.0 {
            std::hint::cold_path();
            observer.observe(event);
        }
    }

    #[inline(always)]
    pub fn wants_every_step(&self) -> bool {
        self.0.as_ref().is_some_and(|observer| observer.wants_every_step())
    }
}

impl Observer for () {
    fn observe(&mut self, _: Event<'_>) {}

    fn is_enabled(&self) -> bool {
        false
    }
}

impl<F: FnMut(Event<'_>)> Observer for F {
    #[inline(always)]
    fn observe(&mut self, event: Event<'_>) {
        self(event);
    }
}

/// A stretch of a pass's work. The textbook passes go through theirs in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// The CFG and the dominator tree.
    Dominators,
    /// The dominance frontiers.
    Frontiers,
    /// Which slots can be promoted, and where they are read and written.
    Variables,
    /// Counting def-use links, if [asked for](crate::Workspace::count_links).
    Links,
    /// Placing φs.
    Placement,
    /// The walk of the dominator tree that renames, numbers, or both.
    Walk,
    /// Removing trivial φs and dead code.
    Cleanup,
    /// Deciding which φs share a slot.
    Coalescing,
    /// Listing the edits.
    Edits,
    /// Cutting slots into pieces.
    Splitting,
    /// Propagating constants.
    Constants,
    /// Simplifying the CFG.
    Blocks,
    /// Computing integers in narrower types.
    Narrowing,
    /// Optimising loops.
    Loops,
    /// Deciding comparisons, and rewriting expressions.
    Algebra,
    /// Folding calls of the C library.
    Library,
    /// Forwarding copies.
    Copies,
}

impl Phase {
    /// One word for a report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dominators => "dominators",
            Self::Frontiers => "frontiers",
            Self::Variables => "variables",
            Self::Links => "links",
            Self::Placement => "placement",
            Self::Walk => "walk",
            Self::Cleanup => "cleanup",
            Self::Coalescing => "coalescing",
            Self::Edits => "edits",
            Self::Splitting => "splitting",
            Self::Constants => "constants",
            Self::Blocks => "blocks",
            Self::Narrowing => "narrowing",
            Self::Loops => "loops",
            Self::Algebra => "algebra",
            Self::Library => "library",
            Self::Copies => "copies",
        }
    }
}

/// Why a value could be replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// The value table held the same expression.
    Redundant,
    /// A φ whose inputs are all one value, apart from itself and `undef`.
    MeaninglessPhi,
    /// A φ with the same inputs as another of its block.
    RedundantPhi,
    /// A copy takes the number of its source.
    Copy,
    /// Its operands are all constants.
    ConstantFolding,
    /// An algebraic identity, such as `x + 0 = x`.
    Identity(&'static str),
    /// A load of what a store has just written.
    StoredValue,
    /// A dominating branch has decided it.
    Branch,
    /// A load of a pointer that can only be the address of one slot.
    KnownAddress,
    /// An access of a slot that is split, put together from the pieces.
    Split,
    /// It is one constant on every path that can run.
    ConditionalConstant,
    /// Every path to it has computed its value already.
    AvailableOnEveryPath,
    /// A φ that equals another of its block in every round of their loop.
    EqualAroundLoop,
    /// What it is when its loop ends follows from the number of iterations.
    FinalValue,
    /// A comparison whose answer follows from earlier branches, or from its operands' ranges.
    Decided,
    /// A call of the C library whose result is known, or that has a cheaper equal.
    Library,
}

/// What became of a block or of its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cleaning {
    /// No path leads to it, so it is removed.
    Unreachable,
    /// Its branch can only lead to this block, and becomes a jump.
    Folded(Block),
    /// It only jumps to this block, so its predecessors now go straight there.
    Bypassed(Block),
    /// It is merged into this block, its only predecessor.
    Merged(Block),
    /// This predecessor now makes the block's decision itself.
    Threaded(Block),
    /// It was an arm of this block's branch, and its instructions now always run there.
    Hoisted(Block),
    /// Its arms now always run, and `select`s choose what it gives to this join.
    Selected(Block),
    /// Its test is now one more case in the `switch` of this block.
    Switched(Block),
    /// Its `switch` is now a look-up of what it gives to this join.
    Tabulated(Block),
}

/// What a loop pass did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum LoopChange {
    /// Its test is copied in front of it, and the original moves to its end.
    Rotated,
    /// An invariant instruction moves in front of it. It `is_speculated` if it might not have run,
    /// and is allowed to because it cannot trap.
    Hoisted { instruction: Value, is_speculated: bool },
    /// What is at `address` becomes a variable. Unless the stores stay, one follows the loop.
    KeptInRegister { address: Value, stores_stay: bool },
    /// The φ `wide` takes the place of a narrower counter.
    Widened { counter: Value, wide: Value },
    /// One fill or copy in front of it, `call`, does the work of `store` in all iterations.
    Idiom { store: Value, call: Value },
    /// Its first iteration is copied in front of it, which decides a test for the others.
    Peeled,
    /// What all arms of a branch in it did is done once, before or after them.
    ArmsMerged,
    /// A φ takes the place of `load`, whose value the previous iteration had.
    LoadCarried { load: Value },
    /// It has no effect, and ends.
    Removed,
    /// It becomes so many copies of its body.
    Unrolled { count: u32 },
}

/// What a copy into a slot reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// An SSA value, or a temporary that [`Event::SaveToTemporary`] made.
    Value(Value),
    /// Another slot.
    Slot(Value),
}

/// One thing that a pass does. A variable is named by its slot.
#[derive(Clone, Copy)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Event<'a> {
    /// A phase starts, and the one before has ended.
    Phase(Phase),
    /// The function at a point where it is valid, as the pass's next stretch of work finds it.
    Settled(&'a Function),
    /// One of the steps that a pass is made of has ended. Its name is for people, and may change.
    StepEnded { name: &'a dyn fmt::Debug, function: &'a Function },
    /// A round of the dominator iteration has ended. Each Dom set is the path up through `idom`.
    /// If there is no round, or the last one `changed` something, Lengauer and Tarjan's algorithm took over.
    DominatorRound { idom: &'a dyn Fn(Block) -> Option<Block>, changed: bool },
    /// The dominator tree is complete.
    Dominators { cfg: &'a Cfg, dominators: &'a Dominators },
    /// The frontiers are complete. Absent if they are too large to store.
    Frontiers(&'a Frontiers),

    /// `slot` stays in memory, because of the instruction `by`.
    SlotKept { slot: Value, obstacle: Obstacle, by: Value },
    /// `slot` is promoted. It is global if some block reads it before writing it.
    Variable { slot: Value, definitions: &'a [Block], is_global: bool },
    /// `block` gets a φ because it is in the frontier of `asked_by`, which stores to the slot or
    /// has a φ for it. Maximal form needs no reason.
    PhiPlaced { phi: Value, slot: Value, block: Block, asked_by: Option<Block> },

    /// The walk of the dominator tree enters a block.
    EnterBlock(Block),
    /// The walk leaves a block, and forgets the block's definitions and table entries.
    LeaveBlock(Block),
    /// A φ, a store or a lifetime marker, `by`, gives the variable a new name, which stands for `value`.
    Define { slot: Value, by: Value, value: Value },
    /// `load` takes the variable's current name, which stands for `value`.
    Use { slot: Value, load: Value, value: Value },
    /// `phi` takes the variable's current name as its input from the block being visited.
    PhiInput { slot: Value, phi: Value, value: Value },

    /// The block being visited starts from an empty value table.
    EmptyTable,
    /// The table maps an expression to `value`. `memory` is the version that a load or a call
    /// reads: the instruction that wrote last, or a value of type void for a join or the entry.
    /// An offset by constants is entered as an [`Op::ByteOffset`].
    /// An instruction that finds the entry is replaced by `rule`.
    TableEntry { op: Op, operands: &'a [Value], memory: Option<Value>, value: Value, rule: Rule },
    /// The edge into the block being visited shows that `value` is `constant`.
    Fact { value: Value, constant: Value },
    /// `old` is removed, and `new` stands for it.
    Replaced { old: Value, new: Value, rule: Rule },
    /// Nothing needs this instruction or φ, so it is removed.
    Dead(Value),

    /// `piece` is a new slot for `size` bytes of `slot`, from `offset` on.
    Piece { slot: Value, piece: Value, offset: u32, size: u32 },
    /// `value` falls from unknown to a `constant`, or with `None` to varying.
    Fell { value: Value, constant: Option<Value> },
    /// Constant propagation finds that this edge can be taken.
    EdgeTaken { from: Block, to: Block },
    /// Some access now goes to the other end of this copy.
    CopyForwarded(Value),
    /// This `switch` is about to become a look-up.
    SwitchTabulated(Value),
    /// The CFG is simplified at `block`.
    Cleaned { block: Block, how: Cleaning },

    /// One of the loops that a loop pass starts from, outer ones first, with its counters.
    Loop { loops: &'a Loops, id: Loop, induction: &'a Induction },
    /// The new `block` is the preheader of the loop with this header, or its only latch.
    LoopBlockAdded { header: Block, block: Block, is_latch: bool },
    /// The loop with this header is changed. `at` is the client's instruction that closes it.
    LoopChanged { header: Block, at: Option<Value>, how: LoopChange },

    /// An edge from a block with several successors to one with several predecessors.
    CriticalEdge { from: Block, to: Block, can_split: bool },
    /// The new `block` now lies on the edge.
    EdgeSplit { from: Block, to: Block, block: Block },
    /// `phi` lives in the new `slot`. φs with the same slot are coalesced.
    PhiSlot { phi: Value, slot: Value },
    /// The next copy on the edge.
    Copy { from: Block, to: Block, slot: Value, source: Source },
    /// Next on the edge: to break a cycle of copies, `temporary` takes the slot's value.
    SaveToTemporary { from: Block, to: Block, slot: Value, temporary: Value },
}
