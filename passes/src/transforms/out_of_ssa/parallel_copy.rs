//! Ordering copies that are meant to happen at once.
//!
//! A slot may be overwritten when no remaining copy reads it. When every remaining copy's slot is
//! still to be read, they form cycles, and saving one slot in a temporary opens its cycle.

use rustc_hash::FxHashMap;

use crate::ir::Value;
use crate::observer::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// The temporary takes the value of this slot.
    Save(Value),
    /// The copy with this index happens as written.
    Copy(usize),
    /// The copy with this index reads the temporary.
    CopyFromTemporary(usize),
}

/// Orders `copies`: pairs of a slot, each a different one, and what it gets.
pub(super) fn order(copies: &[(Value, Source)]) -> Vec<Action> {
    if copies.iter().all(|(_, source)| matches!(source, Source::Value(_))) {
        return (0..copies.len()).map(Action::Copy).collect();
    }
    let writers: FxHashMap<Value, usize> =
        copies.iter().enumerate().map(|(copy, &(slot, _))| (slot, copy)).collect();
    // The copy that overwrites what this one reads.
    let overwriter = |copy: usize| match copies[copy].1 {
        Source::Slot(slot) => writers.get(&slot).copied(),
        Source::Value(_) => None,
    };
    let mut readers = vec![0_usize; copies.len()];
    (0..copies.len()).filter_map(overwriter).for_each(|copy| readers[copy] += 1);

    let mut actions = Vec::new();
    let mut is_done = vec![false; copies.len()];
    for first in 0..copies.len() {
        let mut next = Some(first);
        while let Some(copy) = next.filter(|&copy| readers[copy] == 0 && !is_done[copy]) {
            actions.push(Action::Copy(copy));
            is_done[copy] = true;
            next = overwriter(copy).inspect(|&waiting| readers[waiting] -= 1);
        }
    }
    for first in 0..copies.len() {
        if !is_done[first] {
            actions.push(Action::Save(copies[first].0));
        }
        let mut copy = first;
        while !std::mem::replace(&mut is_done[copy], true) {
            let next = overwriter(copy).expect("only cycles are left");
            actions.push(if next == first {
                Action::CopyFromTemporary(copy)
            } else {
                Action::Copy(copy)
            });
            copy = next;
        }
    }
    actions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_assignment_of_five_slots_acts_at_once() {
        const SLOTS: usize = 5;
        // Each slot gets another slot, a constant, or (if it names itself) no copy.
        for code in 0..(SLOTS + 1).pow(SLOTS as u32) {
            let expected: Vec<usize> =
                (0..SLOTS).map(|slot| code / (SLOTS + 1).pow(slot as u32) % (SLOTS + 1)).collect();
            let source = |from| {
                if from == SLOTS {
                    Source::Value(Value::new(from))
                } else {
                    Source::Slot(Value::new(from))
                }
            };
            let copies: Vec<_> = (0..SLOTS)
                .filter(|&slot| expected[slot] != slot)
                .map(|slot| (Value::new(slot), source(expected[slot])))
                .collect();

            let (mut memory, mut temporary): (Vec<usize>, _) = ((0..SLOTS).collect(), None);
            for action in order(&copies) {
                match action {
                    Action::Save(slot) => assert_eq!(temporary.replace(memory[slot.index()]), None),
                    Action::CopyFromTemporary(copy) => {
                        memory[copies[copy].0.index()] = temporary.take().unwrap()
                    }
                    Action::Copy(copy) => {
                        memory[copies[copy].0.index()] = match copies[copy].1 {
                            Source::Slot(slot) => memory[slot.index()],
                            Source::Value(constant) => constant.index(),
                        }
                    }
                }
            }
            assert_eq!(memory, expected);
        }
    }
}
