//! The φs that are leaving SSA, and how each uses its slot.

use crate::entity::SecondaryMap;
use crate::ir::Value;

/// How a φ may use its slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    /// The slot holds the φ for as long as copies need it, and other φs at other times.
    Shared,
    /// The slot is the φ's own, and is read only at the top of its block. So it can be written
    /// early, before a branch that may not lead there.
    Private,
    /// The block has no room for a load, so every user loads the φ's own slot for itself.
    Resident,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Phi {
    pub storage: Storage,
    pub slot: Value,
    /// Whether a copy into a shared φ can read this one from its slot.
    pub stays_in_slot: bool,
    /// Whether anything reads the load at the top of the block.
    pub needs_load: bool,
}

/// The reachable φs of a function.
#[derive(Default)]
pub(super) struct Phis {
    pub list: Vec<Value>,
    pub states: SecondaryMap<Value, Option<Phi>>,
}

impl Phis {
    pub fn get(&self, value: Value) -> Option<Phi> {
        self.states[value]
    }

    pub fn state(&self, phi: Value) -> Phi {
        self.get(phi).expect("the value is a reachable φ")
    }

    pub fn state_mut(&mut self, phi: Value) -> &mut Phi {
        self.states[phi].as_mut().expect("the value is a reachable φ")
    }

    pub fn has_storage(&self, value: Value, storage: Storage) -> bool {
        self.get(value).is_some_and(|phi| phi.storage == storage)
    }
}
