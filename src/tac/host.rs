//! What three-address code answers to the passes' questions.

use ssa_passes::{Function, Host, Poison, Value};

use super::lower::Lowered;

pub(super) struct Answers<'a>(pub &'a Lowered);

impl Host for Answers<'_> {
    /// An exercise seldom uses its results, so no assignment is dead.
    fn keeps_unused(&mut self, instruction: Value) -> bool {
        self.0.origins.get(&instruction).is_some_and(|origin| origin.main == instruction)
    }

    fn poison(&mut self, _: &mut Function, _: Value) -> Poison {
        Poison::Never
    }
}
