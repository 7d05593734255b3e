//! Where a new instruction goes among the debug records.
//!
//! The changes put it right after an instruction that stays. But those that are going may follow
//! that, with the records of earlier statements, and a debugger would miss these if it came first.

use std::iter;

use llvm_sys::core::{LLVMGetFirstInstruction, LLVMGetNextInstruction};
use llvm_sys::debuginfo::LLVMGetSubprogram;
use llvm_sys::prelude::LLVMValueRef;
use rustc_hash::FxHashSet;
use ssa_passes::{Function, Op, Value};

use super::value_map::ValueMap;

/// How many removed instructions are passed in search of an origin, which may be elsewhere.
const MAX_RUN_LENGTH: usize = 256;

#[derive(Default)]
pub(super) struct RemovedRuns {
    /// The instructions that are going, once they are needed.
    removed: Option<FxHashSet<LLVMValueRef>>,
}

impl RemovedRuns {
    /// The instruction before the one that `instruction` was made from, if all from `after` to
    /// there are going. Null, here and as `after`, is the start of the block.
    ///
    /// # Safety
    /// The value_map's function, blocks and instructions must all be live, and `after` in a block.
    pub unsafe fn before_origin(
        &mut self,
        ir: &Function,
        value_map: &ValueMap,
        instruction: Value,
        after: LLVMValueRef,
    ) -> Option<LLVMValueRef> {
        let origin = iter::successors(Some(instruction), |&at| ir.origin(at)).last()?;
        let stands_at_top = |at: Value| matches!(ir.op(at), Op::Phi | Op::Slot(_));
        // SAFETY: as the caller has ensured. Only an instruction in a block is asked for the next.
        unsafe {
            if [instruction, origin].into_iter().any(stands_at_top)
                || ir.original(instruction).is_some()
                || LLVMGetSubprogram(value_map.function).is_null()
            {
                return None;
            }
            let removed = self.removed.get_or_insert_with(|| {
                let values = ir.values().filter(|&value| ir.is_removed(value));
                values.map(|value| value_map.get(value)).filter(|raw| !raw.is_null()).collect()
            });
            let mut last = after;
            for _ in 0..MAX_RUN_LENGTH {
                let next = match last.is_null() {
                    true => LLVMGetFirstInstruction(value_map.block(ir.block(instruction)?)),
                    false => LLVMGetNextInstruction(last),
                };
                if next == value_map.get(origin) && !next.is_null() {
                    return Some(last);
                }
                last = *removed.get(&next)?;
            }
            None
        }
    }
}
