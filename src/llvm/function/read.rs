//! Reading an LLVM function into the IR: one sweep, and then the forward references.

use std::ops::Range;
use std::ptr;

use llvm_sys::LLVMOpcode::{self, *};
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::prelude::{LLVMValueRef as LLVMFunctionRef, LLVMValueRef as LLVMInstructionRef};
use ssa_passes::{
    AddressMode, Block, Builtin, DataLayout, Flags, FloatOp, FloatPredicate, Function,
    FunctionInfo, Op, Type, Value,
};

use super::handle::FunctionRef;
use super::opcodes::{INTEGER_PREDICATES, plain_opcode};
use super::read_attributes::{AccessKey, AttributeCache, read_loop_hints, read_object};
use super::value_map::ValueMap;

/// The instructions that the IR has an opcode for, where LLVM's opcode alone does not tell.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
#[allow(dead_code, reason = "only the shim makes these")]
enum Variant {
    /// LLVM's opcode says it all.
    Plain,
    /// The IR has no opcode for it.
    Opaque,
    /// A bitcast to the same type.
    Copy,
    /// A GEP that adds `immediate` bytes.
    ConstantOffset,
    CopyBytes,
    FillBytes,
    LifetimeStart,
    LifetimeEnd,
    SignedMin,
    SignedMax,
    UnsignedMin,
    UnsignedMax,
    FAbs,
    Sqrt,
    Fma,
    FMulAdd,
}

/// One instruction. The fields that do not apply to it keep their earlier values.
#[repr(C)]
struct InstructionFields {
    next: LLVMInstructionRef,
    ty: LLVMTypeRef,
    /// What an alloca holds, or a GEP's source element type.
    element_type: LLVMTypeRef,
    /// The operands other than blocks. A terminator's successors or a φ's incoming blocks follow them.
    operand_count: usize,
    block_count: usize,
    opcode: LLVMOpcode,
    variant: Variant,
    /// A predicate, the index of a field or a lane, or a GEP's constant offset.
    immediate: u32,
    strides: [u32; 8],
    /// The bits of the IR's [`Flags`] that the instruction's own fields decide.
    flags: FieldFlags,
    /// For an access: see [`AccessKey`].
    alignments: [u32; 2],
    tbaa: LLVMMetadataRef,
    is_typed_copy: bool,
    is_non_null: bool,
    has_annotations: bool,
    /// For a call: all that its attributes depend on, or zeros if they are its alone.
    call_key: [usize; 4],
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
struct FieldFlags {
    is_volatile: bool,
    is_atomic: bool,
    no_signed_wrap: bool,
    no_unsigned_wrap: bool,
    has_debug_info: bool,
    /// For an alloca; and for a terminator, of its block.
    is_pinned: bool,
    is_weighted: bool,
    has_loop_hints: bool,
}

#[repr(C)]
struct FunctionFields {
    pointer_type: LLVMTypeRef,
    is_big_endian: bool,
    must_progress: bool,
    prefers_size: bool,
    null_is_invalid: bool,
}

unsafe extern "C" {
    /// Writes the operands and the blocks to `values`, unless there are more than `capacity`.
    fn ssa_read_instruction(
        instruction: LLVMInstructionRef,
        fields: &mut InstructionFields,
        values: *mut LLVMValueRef,
        capacity: usize,
    );
    fn ssa_read_function(function: LLVMFunctionRef) -> FunctionFields;
}

/// The reader's buffers, which keep their memory from one function to the next.
#[derive(Default)]
pub(super) struct Buffers {
    raw_operands: Vec<LLVMValueRef>,
    operands: Vec<Value>,
    phi_inputs: Vec<(Block, Value)>,
    /// φs, and instructions with an operand that comes later in the function.
    postponed: Vec<Value>,
    successors: Vec<LLVMValueRef>,
    /// Each block's range in `successors`, and whether those blocks are pinned.
    out_edges: Vec<(Range<usize>, bool)>,
    attributes: AttributeCache,
}

/// Its methods are sound because the function is valid and borrowed: each of its blocks,
/// instructions, operands and types is live, and `fields` describes one of its instructions.
struct Reader<'a> {
    ir: &'a mut Function,
    value_map: &'a mut ValueMap,
    buffers: &'a mut Buffers,
    fields: InstructionFields,
}

/// Replaces the contents of `ir` and `value_map` with `function`.
pub(super) fn read(
    function: &FunctionRef,
    ir: &mut Function,
    value_map: &mut ValueMap,
    buffers: &mut Buffers,
) {
    ir.clear();
    buffers.postponed.clear();
    buffers.successors.clear();
    buffers.out_edges.clear();
    buffers.attributes.clear();
    let fields = InstructionFields {
        next: ptr::null_mut(),
        ty: ptr::null_mut(),
        element_type: ptr::null_mut(),
        operand_count: 0,
        block_count: 0,
        opcode: LLVMUnreachable,
        variant: Variant::Plain,
        immediate: 0,
        strides: [0; AddressMode::MAX_INDICES],
        flags: FieldFlags::default(),
        alignments: [0; 2],
        tbaa: ptr::null_mut(),
        is_typed_copy: false,
        is_non_null: false,
        has_annotations: false,
        call_key: [0; 4],
    };
    // SAFETY: see `Reader`; no block is empty.
    unsafe {
        value_map.reset(function.0);
        let FunctionFields {
            pointer_type,
            is_big_endian,
            must_progress,
            prefers_size,
            null_is_invalid,
        } = ssa_read_function(function.0);
        let data_layout =
            Some(DataLayout { is_big_endian, pointer_type: value_map.type_id(ir, pointer_type) });
        ir.info = FunctionInfo {
            data_layout,
            division_is_undefined: true,
            can_move_instructions: true,
            null_is_invalid,
            must_progress,
            prefers_size,
        };
        let mut reader = Reader { ir, value_map, buffers, fields };
        let mut block = LLVMGetFirstBasicBlock(function.0);
        while !block.is_null() {
            reader.read_block(block);
            block = LLVMGetNextBasicBlock(block);
        }
        reader.resolve_forward_references();
    }
}

impl Reader<'_> {
    #[inline(always)]
    fn read_block(&mut self, raw_block: LLVMBasicBlockRef) {
        let block = self.ir.add_block();
        self.value_map.add_block(raw_block);
        // SAFETY: see `Reader`.
        let mut raw = unsafe { LLVMGetFirstInstruction(raw_block) };
        let terminator = loop {
            let instruction = self.read_instruction(raw);
            if self.fields.next.is_null() {
                break instruction;
            }
            raw = self.fields.next;
        };
        if self.fields.flags.is_pinned {
            self.ir.pin_block(block);
        }
        if self.fields.flags.has_loop_hints {
            // SAFETY: see `Reader`.
            self.ir.set_loop_hints(terminator, unsafe { read_loop_hints(raw) });
        }
        let Buffers { raw_operands, successors, out_edges, .. } = self.buffers;
        let start = successors.len();
        successors.extend(&raw_operands[self.fields.operand_count..][..self.fields.block_count]);
        // The outputs of an `asm goto` are defined on its edges.
        let pins_successors =
            self.fields.opcode == LLVMCallBr && self.ir.ty(terminator) != Type::VOID;
        out_edges.push((start..successors.len(), pins_successors));
    }

    #[inline(always)]
    fn read_instruction(&mut self, raw: LLVMValueRef) -> Value {
        self.read_fields(raw);
        // SAFETY: see `Reader`.
        let (op, flags, attributes) = unsafe {
            match self.translate_opcode() {
                Some(op @ (Op::Load | Op::Store | Op::CopyBytes | Op::FillBytes)) => {
                    let InstructionFields {
                        alignments,
                        tbaa,
                        is_typed_copy,
                        is_non_null,
                        has_annotations,
                        ..
                    } = self.fields;
                    let key =
                        AccessKey { alignments, tbaa, is_typed_copy, is_non_null, has_annotations };
                    (op, Flags::empty(), Some(self.buffers.attributes.read_access(self.ir, key)))
                }
                Some(op @ Op::Slot(_)) => (
                    op,
                    Flags::empty(),
                    Some(self.ir.add_attributes(read_object(self.value_map.function, raw))),
                ),
                Some(op) => (op, Flags::empty(), None),
                None => {
                    let (op, flags, attributes) =
                        self.buffers.attributes.read_operation(self.ir, raw, self.fields.call_key);
                    (op, flags, Some(attributes))
                }
            }
        };
        let is_complete = op != Op::Phi && self.find_operands(op);
        // SAFETY: see `Reader`.
        let ty = unsafe { self.value_map.type_id(self.ir, self.fields.ty) };
        let operands = if is_complete { &self.buffers.operands[..] } else { &[] };
        let value = self.ir.append(op, ty, flags | self.fields.flags.translate(op), operands);
        if let Some(attributes) = attributes {
            self.ir.set_attributes(value, attributes);
        }
        self.value_map.set_instruction(value, ty, raw);
        if !is_complete {
            self.buffers.postponed.push(value);
        }
        value
    }

    #[inline(always)]
    fn read_fields(&mut self, raw: LLVMValueRef) {
        let values = &mut self.buffers.raw_operands;
        loop {
            // SAFETY: see `Reader`; the shim writes no more than `values.len()` elements.
            unsafe {
                ssa_read_instruction(raw, &mut self.fields, values.as_mut_ptr(), values.len())
            };
            let count = self.fields.operand_count + self.fields.block_count;
            if count <= values.len() {
                return;
            }
            values.resize(count.next_power_of_two(), ptr::null_mut());
        }
    }

    /// Lists the operands that `op` has in the IR. Returns false if one has not been read yet.
    #[inline(always)]
    fn find_operands(&mut self, op: Op) -> bool {
        // The opcode holds what the others say: a callee, a lane, or constant indices.
        let count = match op {
            Op::ByteOffset(_) | Op::Extract(_) | Op::LifetimeStart | Op::LifetimeEnd => 1,
            Op::Float(FloatOp::FAbs | FloatOp::Sqrt) => 1,
            Op::Insert(_) | Op::Builtin(_) => 2,
            Op::CopyBytes | Op::FillBytes | Op::Float(FloatOp::Fma | FloatOp::FMulAdd) => 3,
            _ => self.fields.operand_count,
        };
        self.buffers.operands.clear();
        self.buffers.raw_operands[..count].iter().all(|&raw| {
            // SAFETY: see `Reader`.
            let operand = unsafe { self.value_map.value_id(self.ir, raw) };
            operand.map(|operand| self.buffers.operands.push(operand)).is_some()
        })
    }

    fn resolve_forward_references(&mut self) {
        for (block, (range, pins_successors)) in
            self.ir.blocks().zip(self.buffers.out_edges.drain(..))
        {
            let successors =
                self.buffers.successors[range].iter().map(|&raw| self.value_map.block_id(raw));
            self.ir.set_successors(block, successors.clone());
            successors.filter(|_| pins_successors).for_each(|to| self.ir.pin_block(to));
        }
        for index in 0..self.buffers.postponed.len() {
            let value = self.buffers.postponed[index];
            let op = self.ir.op(value);
            self.read_fields(self.value_map.get(value));
            assert!(self.find_operands(op), "a valid function uses only its own instructions");
            let Buffers { raw_operands, operands, phi_inputs, .. } = self.buffers;
            if op == Op::Phi {
                let sources =
                    raw_operands[operands.len()..].iter().map(|&raw| self.value_map.block_id(raw));
                phi_inputs.clear();
                phi_inputs.extend(sources.take(operands.len()).zip(operands.drain(..)));
                self.ir.set_phi_inputs(value, phi_inputs);
            } else {
                self.ir.set_operands(value, operands.drain(..));
            }
        }
    }

    /// `None` for a call, and for an instruction that the IR has no opcode for.
    #[inline(always)]
    fn translate_opcode(&mut self) -> Option<Op> {
        let InstructionFields {
            opcode,
            variant,
            immediate,
            strides,
            element_type,
            operand_count,
            ..
        } = self.fields;
        // SAFETY: see `Reader`; it is asked for only where the shim has set it.
        let mut element_type = || unsafe { self.value_map.type_id(self.ir, element_type) };
        Some(match (variant, opcode) {
            (Variant::Plain, LLVMAlloca) => Op::Slot(element_type()),
            (Variant::Plain, LLVMGetElementPtr) => {
                self.ir.offset_op(AddressMode::Strided { offset: immediate, strides })
            }
            (Variant::Plain, LLVMICmp) => Op::Compare(INTEGER_PREDICATES[immediate as usize]),
            (Variant::Plain, LLVMFCmp) => {
                // The number of a predicate has one bit for each outcome.
                let [equal, greater, less, unordered] =
                    [1, 2, 4, 8].map(|bit| immediate & bit != 0);
                Op::FloatCompare(FloatPredicate { less, equal, greater, unordered })
            }
            (Variant::Plain, LLVMExtractValue | LLVMExtractElement) => Op::Extract(immediate),
            (Variant::Plain, LLVMInsertValue | LLVMInsertElement) => Op::Insert(immediate),
            (Variant::Plain, LLVMBr) if operand_count == 1 => Op::Branch,
            (Variant::Plain, opcode) => plain_opcode(opcode)?,
            (Variant::Opaque, LLVMGetElementPtr) => {
                let tag = element_type().id() as u32;
                self.ir.offset_op(AddressMode::Opaque(tag))
            }
            (Variant::Opaque, _) => return None,
            (Variant::Copy, _) => Op::Copy,
            (Variant::ConstantOffset, _) => Op::ByteOffset(immediate),
            (Variant::CopyBytes, _) => Op::CopyBytes,
            (Variant::FillBytes, _) => Op::FillBytes,
            (Variant::LifetimeStart, _) => Op::LifetimeStart,
            (Variant::LifetimeEnd, _) => Op::LifetimeEnd,
            (Variant::SignedMin, _) => Op::Builtin(Builtin::SignedMin),
            (Variant::SignedMax, _) => Op::Builtin(Builtin::SignedMax),
            (Variant::UnsignedMin, _) => Op::Builtin(Builtin::UnsignedMin),
            (Variant::UnsignedMax, _) => Op::Builtin(Builtin::UnsignedMax),
            (Variant::FAbs, _) => Op::Float(FloatOp::FAbs),
            (Variant::Sqrt, _) => Op::Float(FloatOp::Sqrt),
            (Variant::Fma, _) => Op::Float(FloatOp::Fma),
            (Variant::FMulAdd, _) => Op::Float(FloatOp::FMulAdd),
        })
    }
}

impl FieldFlags {
    #[inline(always)]
    fn translate(self, op: Op) -> Flags {
        let mut flags = Flags::empty();
        flags.set(Flags::VOLATILE, self.is_volatile);
        flags.set(Flags::ATOMIC, self.is_atomic);
        flags.set(Flags::NO_SIGNED_WRAP, self.no_signed_wrap);
        flags.set(Flags::NO_UNSIGNED_WRAP, self.no_unsigned_wrap);
        flags.set(Flags::HAS_DEBUG_INFO, self.has_debug_info);
        flags.set(Flags::PINNED, self.is_pinned && matches!(op, Op::Slot(_)));
        flags.set(Flags::WEIGHTED, self.is_weighted);
        flags
    }
}
