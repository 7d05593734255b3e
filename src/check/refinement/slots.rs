//! Pairs the stack slots of the two versions, and finds those whose address never escapes.

use std::iter;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::ir::graph::{Graph, Instruction, Opcode, Value};
use crate::check::proof::{CANDIDATE, REFERENCE};
use crate::llvm::inspect::{DataLayout, Role};

/// An `alloca` of one version, or a pair of them that the proof gives the same address.
pub(super) struct Slot {
    pub size: u64,
    pub alignment: u64,
    /// Whether only loads, stores and copies use its address, directly or at an offset. Then no
    /// call and no other pointer can reach it, and it has a memory of its own.
    pub is_private: bool,
    /// Its instruction in each version.
    pub instructions: [Option<usize>; 2],
}

pub(super) struct Slots {
    pub all: Vec<Slot>,
    /// For each version, the slot that each address points into, by the address's instruction.
    by_address: [FxHashMap<usize, usize>; 2],
}

/// An `alloca`, and how its address is used.
struct Allocation {
    instruction: usize,
    size: u64,
    alignment: u64,
    escapes: bool,
    has_lifetime_markers: bool,
}

impl Slots {
    /// Any one-to-one pairing is sound. `None` if a slot has no fixed size, or if an escaping slot
    /// of the candidate has no counterpart.
    pub fn pair(graphs: [&Graph; 2], layouts: [DataLayout; 2]) -> Option<Self> {
        let roots = graphs.map(find_roots);
        let list = |side: usize| list_allocations(graphs[side], layouts[side], &roots[side]);
        let (mut unpaired, mut all) = (list(REFERENCE)?, Vec::new());
        for found in list(CANDIDATE)? {
            // The candidate's lifetime markers are claims, so they are compared like calls.
            let is_private = !found.escapes && !found.has_lifetime_markers;
            let candidates = unpaired.iter().enumerate().filter(|(_, expected)| {
                expected.size == found.size && expected.alignment <= found.alignment
            });
            let best = candidates.min_by_key(|(_, expected)| {
                let old = &graphs[REFERENCE].instructions[expected.instruction];
                let new = &graphs[CANDIDATE].instructions[found.instruction];
                (!(old.is_named() && old.text == new.text), expected.escapes != found.escapes)
            });
            let expected = best.map(|(index, _)| index).map(|index| unpaired.remove(index));
            if expected.is_none() && !is_private {
                return None;
            }
            all.push(Slot {
                size: found.size,
                alignment: found.alignment,
                is_private: is_private && expected.as_ref().is_none_or(|it| !it.escapes),
                instructions: [expected.map(|it| it.instruction), Some(found.instruction)],
            });
        }
        all.extend(unpaired.into_iter().map(|expected| Slot {
            size: expected.size,
            alignment: expected.alignment,
            is_private: !expected.escapes,
            instructions: [Some(expected.instruction), None],
        }));
        let by_address = [REFERENCE, CANDIDATE].map(|side| {
            let indices: FxHashMap<_, _> = iter::zip(&all, 0..)
                .map(|(slot, index)| (slot.instructions[side], index))
                .collect();
            roots[side].iter().map(|(&address, &root)| (address, indices[&Some(root)])).collect()
        });
        Some(Self { all, by_address })
    }

    /// The slot that `address` points into, if it is an `alloca` or an offset from one.
    pub fn find(&self, side: usize, address: Value) -> Option<usize> {
        let Value::Instruction(index) = address else { return None };
        self.by_address[side].get(&index).copied()
    }

    /// The index of the memory that holds what `address` points to. Zero is the shared memory.
    pub fn get_memory_index(&self, side: usize, address: Value) -> usize {
        self.find(side, address)
            .filter(|&slot| self.all[slot].is_private)
            .map_or(0, |slot| slot + 1)
    }
}

/// Whether `instruction` is a `memcpy`, `memmove` or `memset` that is not volatile.
pub(super) fn is_block_operation(instruction: &Instruction) -> bool {
    matches!(instruction.intrinsic.as_deref(), Some("memcpy" | "memmove" | "memset"))
        && instruction.handle.is_plain_call()
        && instruction.operands[3].bits() == Some(0)
}

/// The `alloca` that each `alloca` and each offset from one points into.
fn find_roots(graph: &Graph) -> FxHashMap<usize, usize> {
    let mut roots = FxHashMap::default();
    for (index, instruction) in graph.instructions.iter().enumerate() {
        if instruction.role() == Role::Slot {
            roots.insert(index, index);
        } else if instruction.opcode == Opcode::GetElementPtr
            && let Value::Instruction(base) = instruction.operands[0]
            && let Some(&root) = roots.get(&base)
        {
            roots.insert(index, root);
        }
    }
    roots
}

fn list_allocations<'m>(
    graph: &Graph<'m>,
    layout: DataLayout<'m>,
    roots: &FxHashMap<usize, usize>,
) -> Option<Vec<Allocation>> {
    let (mut escaping, mut marked) = (FxHashSet::default(), FxHashSet::default());
    for user in &graph.instructions {
        for (position, operand) in user.operands.iter().enumerate() {
            let Value::Instruction(address) = operand else { continue };
            let Some(&root) = roots.get(address) else { continue };
            match user.opcode {
                Opcode::GetElementPtr => {}
                Opcode::Load if user.role() == Role::Guarded => {}
                Opcode::Store if user.is_plain_store() && position == 1 => {}
                _ if is_block_operation(user) => {}
                _ if user.traits.marks_lifetime => _ = marked.insert(root),
                _ => _ = escaping.insert(root),
            }
        }
    }
    let slots = graph.instructions.iter().enumerate().filter(|(_, it)| it.role() == Role::Slot);
    let describe = |(index, slot): (usize, &Instruction<'m>)| {
        let size =
            layout.allocated_by(slot.handle).size()?.checked_mul(slot.operands[0].bits()?)?;
        Some(Allocation {
            instruction: index,
            size: Some(size).filter(|&size| size < 1 << 31)?,
            alignment: slot.handle.alignment()?,
            escapes: escaping.contains(&index),
            has_lifetime_markers: marked.contains(&index),
        })
    };
    slots.map(describe).collect()
}
