//! Which of LLVM's values, blocks and types each id of our IR stands for, and the reverse.
//!
//! Every pointer here belongs to the function that was read last. It is live from then until a
//! change deletes it, because the `Plan` holds that function borrowed.

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::{LLVMBasicBlock, LLVMType, LLVMValue};
use ssa_passes::{Block, Function, Op, Type, Value};

use super::index::PointerIndex;
use super::shim;

/// A function has few types, and each instruction's is looked up.
const RECENT_TYPES: usize = 32;
/// For a guess at a function's size, which is furthest off if it has few blocks.
const VALUES_PER_BLOCK: usize = 8;
const SPARE_BLOCKS: usize = 32;

#[derive(Default)]
pub(in crate::llvm) struct ValueMap {
    /// Null for a value that a pass made, until LLVM has it too.
    values: PointerIndex<LLVMValue>,
    blocks: PointerIndex<LLVMBasicBlock>,
    types: PointerIndex<LLVMType>,
    /// By [`Type::id`].
    type_ids: Vec<Type>,
    /// By some bits of the address.
    recent_types: [Option<(LLVMTypeRef, Type)>; RECENT_TYPES],
    pub function: LLVMValueRef,
}

/// From LLVM to our IR.
impl ValueMap {
    /// # Safety
    /// `function` must be live, and in a module.
    pub unsafe fn reset(&mut self, function: LLVMValueRef) {
        self.function = function;
        // SAFETY: the caller's promise.
        let blocks = unsafe { shim::ssa_most_blocks(function) };
        self.values.clear(VALUES_PER_BLOCK * (blocks + SPARE_BLOCKS));
        self.blocks.clear(2 * (blocks + SPARE_BLOCKS));
        self.types.clear(2 * RECENT_TYPES);
        self.type_ids.clear();
        self.recent_types = Default::default();
    }

    /// Blocks must come in the order of their ids.
    #[inline]
    pub fn add_block(&mut self, raw: LLVMBasicBlockRef) {
        self.blocks.insert(self.blocks.len(), raw);
    }

    #[inline]
    pub fn set(&mut self, value: Value, raw: LLVMValueRef) {
        self.values.set(value.index(), raw);
    }

    /// As [`set`](Self::set), for a value that may be an operand.
    #[inline]
    pub fn set_operand(&mut self, value: Value, raw: LLVMValueRef) {
        self.values.insert(value.index(), raw);
    }

    #[inline(always)]
    pub fn set_instruction(&mut self, value: Value, ty: Type, raw: LLVMValueRef) {
        if ty == Type::VOID { self.set(value, raw) } else { self.set_operand(value, raw) }
    }

    #[inline(always)]
    pub fn find(&self, raw: LLVMValueRef) -> Option<Value> {
        self.values.find(raw).map(Value::new)
    }

    #[inline]
    pub fn block_id(&self, raw: LLVMValueRef) -> Block {
        // The shim converts each block to a `BasicBlock *`.
        let raw = raw.cast();
        Block::new(self.blocks.find(raw).expect("a valid function names only its own blocks"))
    }

    /// # Safety
    /// `raw` must be live.
    #[inline(always)]
    pub unsafe fn type_id(&mut self, ir: &mut Function, raw: LLVMTypeRef) -> Type {
        let index = raw.addr() / 8 % RECENT_TYPES;
        match self.recent_types[index] {
            Some((recent, ty)) if recent == raw => ty,
            _ => {
                // SAFETY: the caller's promise.
                let ty = unsafe { self.read_type(ir, raw, 0) };
                self.recent_types[index] = Some((raw, ty));
                ty
            }
        }
    }

    pub(super) fn find_type(&self, raw: LLVMTypeRef) -> Option<Type> {
        self.types.find(raw).map(|id| self.type_ids[id])
    }

    pub(super) fn insert_type(&mut self, ty: Type, raw: LLVMTypeRef) {
        self.types.insert(ty.id(), raw);
        self.type_ids.resize(self.type_ids.len().max(ty.id() + 1), Type::VOID);
        self.type_ids[ty.id()] = ty;
    }
}

/// From our IR to LLVM.
impl ValueMap {
    pub fn block(&self, block: Block) -> LLVMBasicBlockRef {
        self.blocks.get(block.index())
    }

    pub fn ty(&self, ir: &Function, ty: Type) -> LLVMTypeRef {
        let raw = self.types.get(ty.id());
        if raw.is_null() { self.create_type(ir, ty) } else { raw }
    }

    /// A value that LLVM has already, or null.
    #[inline]
    pub fn get(&self, value: Value) -> LLVMValueRef {
        self.values.get(value.index())
    }

    /// A value that LLVM has already, or a constant that a pass made.
    #[inline(always)]
    pub fn value(&mut self, ir: &Function, value: Value) -> LLVMValueRef {
        let raw = self.get(value);
        if raw.is_null() { self.add_constant(ir, value) } else { raw }
    }

    #[cold]
    fn add_constant(&mut self, ir: &Function, value: Value) -> LLVMValueRef {
        let ty = self.ty(ir, ir.ty(value));
        // SAFETY: the type is live, and our IR gives integers only integer types.
        let raw = unsafe {
            match (ir.op(value), ir.as_integer(value)) {
                (_, Some(bits)) => shim::ssa_integer(ty, bits as u64, (bits >> 64) as u64),
                (Op::Constant, _) if let Some(number) = ir.as_float(value) => {
                    LLVMConstReal(ty, number)
                }
                (Op::Undef, _) => LLVMGetUndef(ty),
                (Op::Poison, _) => LLVMGetPoison(ty),
                (op, _) => unreachable!("a change uses a {op:?} that no change has created"),
            }
        };
        self.set(value, raw);
        raw
    }
}
