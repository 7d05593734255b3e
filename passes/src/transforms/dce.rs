//! Mark and sweep: an instruction stays if it has an effect, or one that stays uses it. Every branch
//! counts as having an effect, so unlike Cooper and Torczon's *Dead* this needs no control dependence.

use std::iter;

use crate::context::FunctionContext;
use crate::entity::SecondaryMap;
use crate::ir::{Flags, Function, Value};
use crate::observer::Phase;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    None,
    /// Not known to be needed at its turn.
    Suspect,
    Needed,
}

#[derive(Default)]
pub(crate) struct DeadCode {
    marks: SecondaryMap<Value, Mark>,
    /// Found to be needed after their turn.
    worklist: Vec<Value>,
    suspects: Vec<Value>,
}

impl DeadCode {
    /// Going backwards, all users of an instruction have had their turn, except round a loop.
    pub fn remove(&mut self, context: &mut FunctionContext) {
        context.checkpoint();
        context.enter(Phase::Cleanup);
        let function = &*context.function;
        self.marks.reset(function.value_count());
        self.suspects.clear();
        for block in function.blocks().rev().filter(|&block| !function.is_block_removed(block)) {
            let terminator = function.terminator(block);
            self.marks[terminator] = Mark::Needed;
            for instruction in iter::successors(Some(terminator), |&at| function.previous(at)) {
                if self.marks[instruction] == Mark::Needed
                    || function.flags(instruction).intersects(Flags::HAS_SIDE_EFFECTS)
                {
                    self.mark(function, instruction);
                } else {
                    self.marks[instruction] = Mark::Suspect;
                    self.suspects.push(instruction);
                }
            }
        }
        for index in 0..self.suspects.len() {
            let suspect = self.suspects[index];
            if !function.is_new(suspect) && context.host.keeps_unused(suspect) {
                self.marks[suspect] = Mark::Needed;
                self.mark(function, suspect);
            }
        }
        for &instruction in self.suspects.iter().rev() {
            if self.marks[instruction] == Mark::Suspect {
                context.remove_dead(instruction);
            }
        }
    }

    /// Marks the operands of `root`, and follows those that will not have another turn.
    #[inline(always)]
    fn mark(&mut self, function: &Function, root: Value) {
        let mut next = Some(root);
        while let Some(value) = next {
            for &operand in function.operands(value) {
                if std::mem::replace(&mut self.marks[operand], Mark::Needed) == Mark::Suspect {
                    self.worklist.push(operand);
                }
            }
            next = self.worklist.pop();
        }
    }
}
