//! Making the LLVM instruction for one that a pass added.

use std::{iter, ptr};

use llvm_sys::LLVMOpcode::{self, *};
use llvm_sys::core::{LLVMBasicBlockAsValue, LLVMGetAlignment};
use llvm_sys::prelude::{
    LLVMTypeRef, LLVMValueRef, LLVMValueRef as LLVMFunctionRef, LLVMValueRef as LLVMInstructionRef,
};
use ssa_passes::{Builtin, Flags, FloatOp, Function, Op, Type, Value};

use super::opcodes::{INTEGER_PREDICATES, llvm_opcode};
use super::value_map::ValueMap;

/// What a `call` that a pass adds calls.
#[repr(u8)]
enum Callee {
    None,
    CopyBytes,
    MoveBytes,
    FillBytes,
    LifetimeStart,
    LifetimeEnd,
    SignedMin,
    SignedMax,
    UnsignedMin,
    UnsignedMax,
    Abs,
    RotateLeft,
    RotateRight,
    FAbs,
    Sqrt,
    TableEntry,
    RelativeTableLookup,
    Library,
}

/// An instruction to be made.
#[repr(C)]
struct Recipe {
    function: LLVMFunctionRef,
    opcode: LLVMOpcode,
    callee: Callee,
    /// The name of a [`Callee::Library`].
    name: *const u8,
    name_size: usize,
    /// The index of a predicate or of a field, the bytes of an offset, or a φ's number of inputs.
    immediate: u32,
    /// The result's, or what a slot holds.
    ty: LLVMTypeRef,
    /// The successors of a jump, a branch or a switch follow its operands.
    operands: *const LLVMValueRef,
    operand_count: usize,
    /// Of a slot itself, or of the first two operands. With 0, it is that of the type, or of the slot.
    alignments: [u32; 2],
    /// Where its source location comes from, or null.
    origin: LLVMInstructionRef,
    /// What it is a copy of, or null.
    original: LLVMInstructionRef,
    no_signed_wrap: bool,
    no_unsigned_wrap: bool,
    takes_weights: bool,
    /// A load or a store that does the work of its origin, a `memcpy`, from this offset on.
    is_part_of_copy: bool,
    offset_in_copy: u32,
    /// A slot that a coroutine must not keep in its frame.
    is_outside_frame: bool,
}

unsafe extern "C" {
    fn ssa_create(recipe: &Recipe) -> LLVMInstructionRef;
}

/// The instruction, in no block. Its operands must exist, unless it is a φ, which gets none.
pub(super) fn create(ir: &Function, value_map: &mut ValueMap, instruction: Value) -> LLVMValueRef {
    let op = ir.op(instruction);
    let (original, flags) = (ir.original(instruction), ir.flags(instruction));
    let mut operands: Vec<LLVMValueRef> = Vec::new();
    if op != Op::Phi {
        operands.extend(ir.operands(instruction).iter().map(|&at| value_map.value(ir, at)));
    }
    if let (Op::Jump | Op::Branch | Op::Switch, Some(block)) = (op, ir.block(instruction)) {
        let successors = ir.successors(block).iter().map(|&to| value_map.block(to));
        // SAFETY: the blocks are live.
        operands.extend(successors.map(|to| unsafe { LLVMBasicBlockAsValue(to) }));
    }
    let (opcode, callee, immediate) = match original {
        Some(_) => (LLVMUserOp1, Callee::None, 0),
        None => translate(op, ir.operands(instruction).len()),
    };
    let name = if let Op::Builtin(Builtin::Call(callee)) = op { callee.name() } else { "" };
    let ty = if let Op::Slot(held) = op { held } else { ir.ty(instruction) };
    let recipe = Recipe {
        function: value_map.function,
        opcode,
        callee,
        name: name.as_ptr(),
        name_size: name.len(),
        immediate,
        ty: if ty == Type::VOID { ptr::null_mut() } else { value_map.ty(ir, ty) },
        operands: operands.as_ptr(),
        operand_count: operands.len(),
        alignments: alignments(ir, value_map, instruction),
        origin: origin(ir, value_map, instruction),
        original: original.map_or(ptr::null_mut(), |original| value_map.get(original)),
        no_signed_wrap: flags.contains(Flags::NO_SIGNED_WRAP),
        no_unsigned_wrap: flags.contains(Flags::NO_UNSIGNED_WRAP),
        takes_weights: flags.contains(Flags::WEIGHTED),
        is_part_of_copy: ir.offset_in_copy(instruction).is_some(),
        offset_in_copy: ir.offset_in_copy(instruction).unwrap_or(0),
        is_outside_frame: lives_along_one_edge(ir, instruction),
    };
    // SAFETY: our IR's instructions are well typed, and all that the recipe names is live.
    unsafe { ssa_create(&recipe) }
}

/// The instruction that it goes back to, of those that were read.
fn origin(ir: &Function, value_map: &ValueMap, instruction: Value) -> LLVMValueRef {
    let origins = iter::successors(ir.origin(instruction), |&at| ir.origin(at));
    origins.last().map_or(ptr::null_mut(), |first| value_map.get(first))
}

/// By the end of such an edge, a coroutine's frame may be gone. But the φ of a block that is all
/// pad stays in its slot for as long as it is used.
fn lives_along_one_edge(ir: &Function, slot: Value) -> bool {
    let phi = ir.origin(slot).filter(|&origin| ir.op(origin) == Op::Phi);
    let block = phi.filter(|_| matches!(ir.op(slot), Op::Slot(_))).and_then(|phi| ir.block(phi));
    block.is_some_and(|block| {
        ir.instructions(block).last().is_none_or(|&last| !ir.flags(last).contains(Flags::EH_PAD))
    })
}

/// A piece is as aligned as its offset in the whole allows.
fn alignments(ir: &Function, value_map: &ValueMap, instruction: Value) -> [u32; 2] {
    if let Op::Slot(_) = ir.op(instruction) {
        let inherited = ir.piece(instruction).map_or(0, |piece| {
            // SAFETY: the whole is a live alloca.
            let whole = unsafe { LLVMGetAlignment(value_map.get(piece.whole)) };
            whole.min(1 << piece.offset.trailing_zeros().min(31))
        });
        return [inherited, 0];
    }
    [0, 1].map(|operand| ir.stated_alignment(instruction, operand).unwrap_or(0))
}

fn translate(op: Op, operand_count: usize) -> (LLVMOpcode, Callee, u32) {
    let callee = match op {
        Op::CopyBytes => Callee::CopyBytes,
        Op::FillBytes => Callee::FillBytes,
        Op::LifetimeStart => Callee::LifetimeStart,
        Op::LifetimeEnd => Callee::LifetimeEnd,
        Op::Float(FloatOp::FAbs) => Callee::FAbs,
        Op::Float(FloatOp::Sqrt) => Callee::Sqrt,
        Op::Builtin(Builtin::MoveBytes) => Callee::MoveBytes,
        Op::Builtin(Builtin::SignedMin) => Callee::SignedMin,
        Op::Builtin(Builtin::SignedMax) => Callee::SignedMax,
        Op::Builtin(Builtin::UnsignedMin) => Callee::UnsignedMin,
        Op::Builtin(Builtin::UnsignedMax) => Callee::UnsignedMax,
        Op::Builtin(Builtin::Abs) => Callee::Abs,
        Op::Builtin(Builtin::RotateLeft) => Callee::RotateLeft,
        Op::Builtin(Builtin::RotateRight) => Callee::RotateRight,
        Op::Builtin(Builtin::TableEntry) => Callee::TableEntry,
        Op::Builtin(Builtin::RelativeTableLookup) => Callee::RelativeTableLookup,
        Op::Builtin(Builtin::Call(_)) => Callee::Library,
        _ => {
            let (opcode, immediate) = translate_instruction(op, operand_count);
            return (opcode, Callee::None, immediate);
        }
    };
    (LLVMCall, callee, 0)
}

fn translate_instruction(op: Op, operand_count: usize) -> (LLVMOpcode, u32) {
    match op {
        Op::Slot(_) => (LLVMAlloca, 0),
        Op::Copy => (LLVMBitCast, 0),
        Op::Branch => (LLVMBr, 0),
        Op::Phi => (LLVMPHI, operand_count as u32),
        // A pass adds only offsets whose one index counts bytes.
        Op::Offset(_) => (LLVMGetElementPtr, 0),
        Op::ByteOffset(bytes) => (LLVMGetElementPtr, bytes),
        Op::Extract(field) => (LLVMExtractValue, field),
        Op::Insert(field) => (LLVMInsertValue, field),
        Op::Compare(predicate) => {
            let index = INTEGER_PREDICATES.iter().position(|&it| it == predicate);
            (LLVMICmp, index.expect("every predicate is listed") as u32)
        }
        op => (llvm_opcode(op).unwrap_or_else(|| unreachable!("a pass can only copy a {op:?}")), 0),
    }
}
