//! How a client builds a function.

use super::attributes::{AttributeSet, Attributes, LoopHints};
use super::flags::Flags;
use super::function::{BlockData, Function, FunctionInfo, Node, State};
use super::ids::{Block, Value};
use super::layout::BlockSection;
use super::opcodes::{AddressMode, Op};
use super::types::Type;
use crate::entity::{FIRST_CAPACITY, Span};

impl Function {
    /// Empties the IR, and keeps its memory for the next function.
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.nodes.reserve(FIRST_CAPACITY);
        self.blocks.clear();
        self.operands.clear();
        self.layout.clear();
        self.graph.clear();
        self.journal.restart(0);
        self.info = FunctionInfo::default();
        self.types.clear();
        self.attribute_sets.0.reset(1, Attributes::Unknown);
        self.address_modes.clear();
        self.addressings.clear();
        self.addressings.shrink_to(32);
        self.loop_hints.clear();
        self.loop_hints.shrink_to(32);
        self.floats.clear();
        self.floats.shrink_to(32);
        self.slots.clear();
        self.literals.clear();
        // Clearing costs the capacity, which one huge function would make every later one pay.
        self.integers.clear();
        self.integers.shrink_to(256);
        self.booleans = [None; 2];
        self.undefs.clear();
        self.listed.take();
        self.misplaced_phi = None;
        self.incoming_blocks.clear();
    }

    /// Starts a block. Later instructions go into it.
    #[inline]
    pub fn add_block(&mut self) -> Block {
        if let Some(listed) = self.listed.get_mut() {
            listed.push(Vec::new());
        }
        self.layout.add_block();
        self.graph.add_block();
        self.blocks.push(BlockData::default())
    }

    /// Keeps a block that can be reached from being merged into another, bypassed or copied, as
    /// when its address is taken.
    pub fn pin_block(&mut self, block: Block) {
        self.blocks[block].is_pinned = true;
    }

    /// Sets where `block`'s terminator leads. A block may be named twice, or before it is added.
    #[inline]
    pub fn set_successors(&mut self, block: Block, successors: impl IntoIterator<Item = Block>) {
        self.graph.set_successors(block, successors);
    }

    /// Gives the terminator of a loop's latch the hints for that loop.
    pub fn set_loop_hints(&mut self, terminator: Value, hints: LoopHints) {
        self.nodes[terminator].flags |= Flags::LOOP_HINTS;
        self.loop_hints.insert(terminator, hints);
    }

    /// The opcode of an address computation with this `mode`.
    pub fn offset_op(&mut self, mode: AddressMode) -> Op {
        Op::Offset(*self.addressings.entry(mode).or_insert_with(|| self.address_modes.push(mode)))
    }

    /// Adds an instruction to the last block.
    ///
    /// # Panics
    /// If there is no block yet.
    #[inline(always)]
    pub fn append(&mut self, op: Op, ty: Type, flags: Flags, operands: &[Value]) -> Value {
        let block = self.blocks.ids().next_back().expect("an instruction needs a block");
        let value = self.add_node((op, ty), flags, operands.iter().copied());
        if op == Op::Phi && self.layout.first(block, BlockSection::Body).is_some() {
            self.misplaced_phi = Some(block);
        }
        self.layout
            .push(block, if op == Op::Phi { BlockSection::Phis } else { BlockSection::Body });
        if let Some(listed) = self.listed.get_mut() {
            listed[block.index()].push(value);
        }
        value
    }

    /// Sets the operands of an instruction other than a φ.
    #[inline]
    pub fn set_operands(&mut self, instruction: Value, operands: impl IntoIterator<Item = Value>) {
        let span = &mut self.nodes[instruction].operands;
        self.operands.remove(span);
        *span = self.operands.add(instruction, operands);
    }

    /// Gives a φ one input for each edge into its block, in any order. Sorts `inputs`.
    pub fn set_phi_inputs(&mut self, phi: Value, inputs: &mut [(Block, Value)]) {
        inputs.sort_unstable_by_key(|&(predecessor, _)| predecessor);
        self.incoming_blocks.extend(inputs.iter().map(|&(block, _)| (phi, block)));
        self.set_operands(phi, inputs.iter().map(|&(_, value)| value));
    }

    /// The argument with this number. Add each once. See [`Op::Argument`] for the flags.
    #[inline]
    pub fn argument(&mut self, number: u32, ty: Type, flags: Flags) -> Value {
        let argument = self.add_leaf(Op::Argument(number), ty);
        self.nodes[argument].flags = flags;
        argument
    }

    /// A new value of which nothing is known but that it does not change while the function runs.
    #[inline]
    pub fn input(&mut self, ty: Type) -> Value {
        self.add_leaf(Op::Input, ty)
    }

    /// A new constant that only the host understands. Add each such constant once.
    #[inline]
    pub fn constant(&mut self, ty: Type) -> Value {
        self.add_leaf(Op::Constant, ty)
    }

    /// The floating-point constant with this value, which `ty` must hold exactly. It is not NaN.
    pub fn float(&mut self, ty: Type, number: f64) -> Value {
        let next = Value::new(self.nodes.len());
        let value = *self.floats.entry((ty, number.to_bits())).or_insert(next);
        if value == next {
            self.constant(ty);
            self.annotate(value, Attributes::Float(number));
        }
        value
    }

    /// A new poison constant.
    pub fn poison(&mut self, ty: Type) -> Value {
        self.add_leaf(Op::Poison, ty)
    }

    /// The `undef` of this type.
    pub fn undef(&mut self, ty: Type) -> Value {
        let next = Value::new(self.nodes.len());
        let value = *self.undefs.entry(ty).or_insert(next);
        if value == next { self.add_leaf(Op::Undef, ty) } else { value }
    }

    /// The integer with these bits, cut to the type's width.
    ///
    /// # Panics
    /// If `ty` is not an integer type.
    #[inline]
    pub fn integer(&mut self, ty: Type, bits: u128) -> Value {
        let width = ty.bits().expect("an integer constant needs an integer type");
        match self.booleans[bits as usize & 1] {
            Some(known) if self.ty(known) == ty => known,
            _ => self.find_integer(ty, bits & (u128::MAX >> (128 - width))),
        }
    }

    fn find_integer(&mut self, ty: Type, bits: u128) -> Value {
        let next = Value::new(self.nodes.len());
        let value = *self.integers.entry((ty, bits as u64, (bits >> 64) as u64)).or_insert(next);
        if value == next {
            let literal = self.literals.push(bits);
            self.add_leaf(Op::Integer(literal), ty);
        }
        if ty.bits() == Some(1) {
            self.booleans[bits as usize] = Some(value);
        }
        value
    }

    #[inline]
    fn add_leaf(&mut self, op: Op, ty: Type) -> Value {
        let (operands, replacement) = (Span::default(), Value::new(self.nodes.len()));
        let (flags, state) = (Flags::empty(), State::empty());
        self.layout.add_value();
        self.nodes.push(Node {
            op,
            ty,
            operands,
            replacement,
            attributes: AttributeSet::default(),
            flags,
            state,
        })
    }

    /// Makes an instruction, which the caller then puts into a block.
    #[inline(always)]
    pub(super) fn add_instruction(
        &mut self,
        kind: (Op, Type),
        flags: Flags,
        operands: impl IntoIterator<Item = Value>,
    ) -> Value {
        self.layout.add_value();
        self.add_node(kind, flags, operands)
    }

    #[inline(always)]
    fn add_node(
        &mut self,
        (op, ty): (Op, Type),
        mut flags: Flags,
        operands: impl IntoIterator<Item = Value>,
    ) -> Value {
        let value = Value::new(self.nodes.len());
        match op {
            Op::Slot(_) => self.slots.push(value),
            Op::Binary(op) if op.divides() && !self.info.division_is_undefined => {
                flags |= Flags::KEEP
            }
            Op::FloatCompare(predicate) if predicate.less == predicate.greater => {
                flags |= Flags::COMMUTES
            }
            _ => {}
        }
        let (operands, flags) = (self.operands.add(value, operands), flags | op.implied_flags());
        self.nodes.push(Node {
            op,
            ty,
            operands,
            replacement: value,
            attributes: AttributeSet::default(),
            flags,
            state: State::INSTRUCTION,
        })
    }
}
