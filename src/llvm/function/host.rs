//! What LLVM does for the passes: folding constants, and saying what the target can express.

use std::slice;

use llvm_sys::core::LLVMDeleteInstruction;
use llvm_sys::prelude::{
    LLVMValueRef, LLVMValueRef as LLVMFunctionRef, LLVMValueRef as LLVMInstructionRef,
};
use ssa_passes::{Builtin, Flags, Function, Host, Op, Poison, TableEncoding, Value};

use super::create::create;
use super::shim;
use super::value_map::ValueMap;

#[repr(u8)]
#[expect(dead_code, reason = "only the shim makes these")]
enum Encoding {
    None,
    Absolute,
    Relative,
}

// Every pointer must be live, and of the kind that its name says.
unsafe extern "C" {
    /// `operands` replace the instruction's first `count`. Null if it does not fold.
    fn ssa_fold(
        function: LLVMFunctionRef,
        instruction: LLVMInstructionRef,
        operands: *const LLVMValueRef,
        count: usize,
    ) -> LLVMValueRef;
    /// The same for a call of the maths library, if that then leaves `errno` alone.
    fn ssa_fold_call(
        call: LLVMInstructionRef,
        arguments: *const LLVMValueRef,
        count: usize,
    ) -> LLVMValueRef;
    /// Null if they are not known.
    fn ssa_constant_bytes(address: LLVMValueRef, size: &mut usize) -> *const u8;
    fn ssa_can_add_call(function: LLVMFunctionRef, name: *const u8, size: usize) -> bool;
    fn ssa_can_have_tables(function: LLVMFunctionRef) -> bool;
    fn ssa_table_encoding(constant: LLVMValueRef) -> Encoding;
}

// The passes ask before any change is applied, and only about values that were read or folded. So each
// is live in the map, and of the kind that the IR shows.
impl Host for ValueMap {
    fn fold(&mut self, ir: &mut Function, instruction: Value) -> Option<Value> {
        let op = ir.op(instruction);
        // LLVM would fold with flags that the instruction is about to lose.
        if ir.is_weakened(instruction) && op != Op::Load {
            return None;
        }
        let operands = ir.operands(instruction).iter();
        let operands: Vec<LLVMValueRef> =
            operands.map(|&operand| self.value(ir, operand)).collect();
        let original = ir.original(instruction).map(|original| self.get(original));
        let raw = original.unwrap_or_else(|| create(ir, self, instruction));
        let has_side_effects = ir.flags(instruction).intersects(Flags::WRITES | Flags::KEEP);
        // SAFETY: `raw` is live, and has these operands or constants of their types. A temporary one has no uses.
        unsafe {
            let result = match op {
                Op::Call if has_side_effects => {
                    ssa_fold_call(raw, operands.as_ptr(), operands.len() - 1)
                }
                _ => ssa_fold(self.function, raw, operands.as_ptr(), operands.len()),
            };
            if original.is_none() {
                LLVMDeleteInstruction(raw);
            }
            if result.is_null() { None } else { self.value_id(ir, result) }
        }
    }

    fn constant_bytes(&mut self, address: Value) -> Option<Vec<u8>> {
        let mut size = 0;
        // SAFETY: a live constant, whose bytes are copied at once.
        unsafe {
            let start = ssa_constant_bytes(self.get(address), &mut size);
            (!start.is_null()).then(|| slice::from_raw_parts(start, size).to_vec())
        }
    }

    fn can_create(&mut self, op: Op) -> bool {
        let callee = match op {
            Op::FillBytes => "memset",
            Op::CopyBytes => "memcpy",
            Op::Builtin(Builtin::MoveBytes) => "memmove",
            Op::Builtin(Builtin::Call(callee)) => callee.name(),
            Op::Builtin(Builtin::TableEntry) => {
                // SAFETY: the function is live.
                return unsafe { ssa_can_have_tables(self.function) };
            }
            _ => return true,
        };
        // SAFETY: the function is live, and the name's length goes with it.
        unsafe { ssa_can_add_call(self.function, callee.as_ptr(), callee.len()) }
    }

    fn table_encoding(&mut self, constant: Value) -> Option<TableEncoding> {
        // SAFETY: a live constant.
        match unsafe { ssa_table_encoding(self.get(constant)) } {
            Encoding::None => None,
            Encoding::Absolute => Some(TableEncoding::Absolute),
            Encoding::Relative => Some(TableEncoding::Relative),
        }
    }

    fn can_merge(&mut self, survivor: Value, duplicate: Value) -> bool {
        // SAFETY: live instructions, whose equal tags hold the same opcode.
        unsafe { shim::ssa_can_merge(self.get(survivor), self.get(duplicate)) }
    }

    fn poison(&mut self, ir: &mut Function, value: Value) -> Poison {
        // SAFETY: a live value.
        match unsafe { shim::ssa_poison(self.value(ir, value)) } {
            shim::Poison::Never => Poison::Never,
            shim::Poison::FromOperands => Poison::FromOperands,
            shim::Poison::Possible => Poison::Possible,
        }
    }

    fn shows_not_poison(&mut self, load: Value, value: Value) -> bool {
        // SAFETY: a live instruction, and a value that is live or null.
        unsafe { shim::ssa_shows_not_poison(self.get(load), self.get(value)) }
    }
}
