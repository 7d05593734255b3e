//! What a function is made of, and how a client reads it.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::attributes::{AttributeSet, Attributes, LoopHints};
use super::flags::Flags;
use super::graph::Graph;
use super::ids::{Block, Value};
use super::journal::{Journal, Piece};
use super::layout::{BlockSection, Layout};
use super::opcodes::{AddressMode, Addressing, Literal, Op};
use super::operands::Operands;
use super::types::{Type, TypeTable};
use crate::entity::{PrimaryMap, Span};

bitflags::bitflags! {
    /// What the IR knows about a value besides what the client said.
    #[derive(Clone, Copy)]
    pub(super) struct State: u8 {
        const INSTRUCTION = 1 << 0;
        const REMOVED = 1 << 1;
        /// A pass added it, and the client has not heard of it.
        const NEW = 1 << 2;
        /// It stands in for others too, so what the client says of its result may not hold.
        const WEAKENED = 1 << 3;
        /// It runs on paths where it did not.
        const SPECULATED = 1 << 4;
        const MOVED = 1 << 5;
        /// Its block was copied, so outside that block a copy may now hold what it held.
        const DUPLICATED = 1 << 6;
    }
}

/// Padded to 32 bytes, so that indexing is a shift.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Node {
    pub op: Op,
    pub ty: Type,
    pub operands: Span,
    /// The value that has replaced this one; itself until then.
    pub replacement: Value,
    pub attributes: AttributeSet,
    pub flags: Flags,
    pub state: State,
}

#[derive(Clone, Copy, Default)]
pub(super) struct BlockData {
    pub is_pinned: bool,
    pub is_removed: bool,
    /// Whether the successors, and the φs' inputs, differ from those that the client knows.
    pub out_edges_changed: bool,
    pub in_edges_changed: bool,
    /// Whether it holds instructions that the client has in another block.
    pub has_absorbed_block: bool,
}

/// What the passes on memory need to know of the target, besides the layouts of its types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DataLayout {
    /// Whether an integer's most significant byte comes first.
    pub is_big_endian: bool,
    /// The type of a global variable's address.
    pub pointer_type: Type,
}

/// What holds for the whole function. The default assumes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FunctionInfo {
    /// Set it only if every type of the function has a [layout](Function::add_type). Without it, no slot
    /// is split, and no expression, copy or library call is rewritten.
    pub data_layout: Option<DataLayout>,
    /// Whether dividing by zero, or the least integer by −1, is undefined behaviour. Otherwise it
    /// traps, and no division is removed or speculated. Set it before adding instructions.
    pub division_is_undefined: bool,
    /// Whether the client can move an instruction, and create a copy of an [original](Function::original).
    /// Without it, the loop passes do nothing, and jump threading copies no block.
    pub can_move_instructions: bool,
    /// Whether no object has the address 0, in the address space of the layout's `pointer_type`.
    pub null_is_invalid: bool,
    /// Whether every loop [must progress](LoopHints::must_progress).
    pub must_progress: bool,
    /// Whether the function is optimised for size, so that no code is copied.
    pub prefers_size: bool,
}

/// The attribute sets of a function. The first is [`Attributes::Unknown`].
#[derive(Clone)]
pub(super) struct AttributeSets(pub PrimaryMap<AttributeSet, Attributes>);

impl Default for AttributeSets {
    fn default() -> Self {
        let mut sets = PrimaryMap::default();
        sets.push(Attributes::Unknown);
        Self(sets)
    }
}

/// The IR of one function: what a client builds from its own IR for a pass to work on.
///
/// Add the blocks in order, the entry first, each followed by its instructions: φs first, and a
/// terminator last. Operands can be set at any time, so forward references need no placeholders.
///
/// Passes edit the IR in place, and leave a function that the next pass can take. Once you have
/// applied their [`Changes`](crate::Changes) to your IR, [`clear`](Self::clear) it for the next.
///
/// ```
/// use ssa_passes::{BinaryOp, Flags, Function, Op, Type};
///
/// let mut function = Function::default();
/// let (int, none) = (function.integer_type(32), Flags::empty());
/// let (x, one) = (function.argument(0, int, none), function.integer(int, 1));
/// let entry = function.add_block();
/// let sum = function.append(Op::Binary(BinaryOp::Add), int, Flags::NO_SIGNED_WRAP, &[x, one]);
/// let ret = function.append(Op::Return, Type::VOID, none, &[sum]);
/// assert_eq!(function.instructions(entry), [sum, ret]);
///
/// // The same function in the text form.
/// let text = "v0: i32 = argument(0)\nb0:\n  v2: i32 = add nsw v0, 1\n  return v2\n";
/// assert_eq!(function.to_string(), text);
/// assert_eq!(text.parse::<Function>()?.op(sum), Op::Binary(BinaryOp::Add));
/// # Ok::<(), ssa_passes::ParseFunctionError>(())
/// ```
#[derive(Clone, Default)]
pub struct Function {
    /// What holds for the whole function.
    pub info: FunctionInfo,
    pub(super) nodes: PrimaryMap<Value, Node>,
    pub(super) blocks: PrimaryMap<Block, BlockData>,
    pub(super) operands: Operands,
    pub(super) layout: Layout,
    pub(super) graph: Graph,
    pub(super) journal: Journal,

    pub(super) types: TypeTable,
    pub(super) attribute_sets: AttributeSets,
    pub(super) address_modes: PrimaryMap<Addressing, AddressMode>,
    pub(super) addressings: FxHashMap<AddressMode, Addressing>,
    /// By the client's terminator that has them.
    pub(super) loop_hints: FxHashMap<Value, LoopHints>,
    pub(super) floats: FxHashMap<(Type, u64), Value>,
    /// Oldest first. It may still list some that are removed.
    pub(super) slots: Vec<Value>,
    pub(super) literals: PrimaryMap<Literal, u128>,
    /// Keyed by words, because a `u128` would pad each entry to twice the size.
    pub(super) integers: FxHashMap<(Type, u64, u64), Value>,
    /// The two of those that every branch asks for.
    pub(super) booleans: [Option<Value>; 2],
    pub(super) undefs: FxHashMap<Type, Value>,
    /// The layout as slices, made when a client asks, and dropped by the next edit.
    pub(super) listed: OnceLock<Vec<Vec<Value>>>,
    /// Counts the changes to blocks and edges, by which an analysis knows that it is stale.
    pub(super) graph_version: u32,
    /// A block in which the client put a φ after another instruction.
    pub(super) misplaced_phi: Option<Block>,
    /// The blocks that the client named for each φ's inputs, which only the verifier reads.
    pub(super) incoming_blocks: Vec<(Value, Block)>,
}

impl Function {
    /// The blocks, in the order added. One that a pass has removed has no instructions.
    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = Block> + ExactSizeIterator + use<> {
        self.blocks.ids()
    }

    /// Where the block's terminator leads.
    #[inline]
    pub fn successors(&self, block: Block) -> &[Block] {
        self.graph.successors(block)
    }

    /// The block's instructions, in order. The first call after a change lists those of all blocks.
    pub fn instructions(&self, block: Block) -> &[Value] {
        let list = |block: Block| self.phis(block).chain(self.body(block)).collect();
        &self.listed.get_or_init(|| self.blocks().map(list).collect())[block.index()]
    }

    /// The block's φs.
    #[inline]
    pub(crate) fn phis(&self, block: Block) -> impl Iterator<Item = Value> + Clone {
        self.layout.iter(block, BlockSection::Phis)
    }

    /// The block's instructions after its φs, with the terminator last.
    #[inline]
    pub(crate) fn body(&self, block: Block) -> impl Iterator<Item = Value> + Clone {
        self.layout.iter(block, BlockSection::Body)
    }

    /// The block's last instruction.
    ///
    /// # Panics
    /// If the block has nothing but φs, as one that a pass has removed.
    #[inline]
    pub fn terminator(&self, block: Block) -> Value {
        self.layout.last(block, BlockSection::Body).expect("only a removed block has no terminator")
    }

    /// How many values there are, those that a pass added included.
    #[inline]
    pub fn value_count(&self) -> usize {
        self.nodes.len()
    }

    /// Every value, in the order made.
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value> + use<> {
        self.nodes.ids()
    }

    /// What the value is.
    #[inline]
    pub fn op(&self, value: Value) -> Op {
        self.nodes[value].op
    }

    /// The value's type.
    #[inline]
    pub fn ty(&self, value: Value) -> Type {
        self.nodes[value].ty
    }

    /// The instruction's flags.
    #[inline]
    pub fn flags(&self, value: Value) -> Flags {
        self.nodes[value].flags
    }

    /// The block of an instruction; `None` for an argument or a constant.
    #[inline]
    pub fn block(&self, value: Value) -> Option<Block> {
        self.nodes[value].state.contains(State::INSTRUCTION).then(|| self.layout.block(value))
    }

    /// The instruction's operands. A φ's follow [`Cfg::predecessors`](crate::Cfg::predecessors).
    #[inline]
    pub fn operands(&self, value: Value) -> &[Value] {
        self.operands.get(self.nodes[value].operands)
    }

    /// The bits of an integer constant, zero-extended.
    #[inline]
    pub fn as_integer(&self, value: Value) -> Option<u128> {
        match self.op(value) {
            Op::Integer(literal) => Some(self.literals[literal]),
            _ => None,
        }
    }

    /// Whether a pass has removed or replaced the instruction.
    #[inline]
    pub fn is_removed(&self, value: Value) -> bool {
        self.nodes[value].state.contains(State::REMOVED)
    }

    /// The instruction that a pass made this one from: the slot of a φ, the φ of a slot or of its
    /// load, and otherwise the one whose source location it should have. That may be new too.
    pub fn origin(&self, instruction: Value) -> Option<Value> {
        self.journal.addition(instruction).origin
    }

    /// The client's own instruction that this one is, or is a copy of. A copy has its own operands
    /// and wrap flags, and is like its original in all that the IR leaves out. `None` for an
    /// instruction that a pass made up.
    #[inline]
    pub fn original(&self, instruction: Value) -> Option<Value> {
        match self.nodes[instruction].state.contains(State::NEW) {
            true => self.journal.addition(instruction).original,
            false => Some(instruction),
        }
    }

    /// What part of the client's slot this is, if a pass made it by splitting that.
    pub fn piece(&self, slot: Value) -> Option<Piece> {
        self.journal.pieces.get(&slot).copied()
    }

    /// For a load or a store that does a part of a copy of bytes, its [`origin`](Self::origin): where
    /// in the copy that part starts. What the copy says of the type of those bytes holds for it too.
    pub fn offset_in_copy(&self, access: Value) -> Option<u32> {
        self.journal.addition(access).offset_in_copy.filter(|_| !self.is_speculated(access))
    }

    /// Whether the instruction has lost flags that its [`original`](Self::original) still has.
    pub fn is_weakened(&self, instruction: Value) -> bool {
        self.nodes[instruction].state.contains(State::WEAKENED)
    }

    /// How an [`Op::Offset`] with this `addressing` computes its address.
    #[inline]
    pub fn address_mode(&self, addressing: Addressing) -> AddressMode {
        self.address_modes[addressing]
    }
}
