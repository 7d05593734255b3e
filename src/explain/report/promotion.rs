//! Which slots became variables, which did not, and why each φ was placed.

use rustc_hash::FxHashSet;
use serde::Serialize;
use ssa_passes::{Block, Value};

use super::names::Names;
use super::trace::Seen;
use super::view::View;
use crate::explain::phrase::{Phrase, Word, phrase};

#[derive(Serialize)]
pub(in crate::explain) struct Variable {
    pub name: Word,
    pub slot: Word,
    pub global: bool,
    /// The blocks that define it.
    pub blocks: Vec<Word>,
    pub counter: usize,
    /// The same blocks, in the order that φ-placement takes them.
    #[serde(skip)]
    pub worklist: Vec<Word>,
}

#[derive(Serialize)]
pub(in crate::explain) struct KeptSlot {
    pub slot: Word,
    pub reason: &'static str,
    pub block: Word,
    pub instruction: Phrase,
}

#[derive(Serialize)]
pub(in crate::explain) struct Phi {
    pub block: Word,
    pub variable: Word,
    pub name: Word,
    pub inputs: Vec<Word>,
    pub code: Phrase,
    pub asked_by: Option<Word>,
    pub reason: Phrase,
    /// Its name in the IR, or `None` if the pass removed it again.
    pub value: Option<Word>,
}

pub(super) fn variables(events: &[Seen], names: &Names) -> Vec<Variable> {
    let variable = |seen: &Seen| {
        let &Seen::Variable { slot, ref definitions, is_global } = seen else { return None };
        let mut blocks = definitions.clone();
        blocks.retain(|&block| !names.language.hides(block));
        let worklist = blocks.iter().map(|&block| names.block(block)).collect();
        blocks.sort_unstable();
        Some(Variable {
            name: names.variable(slot),
            slot: names.value(slot),
            global: is_global,
            blocks: blocks.into_iter().map(|block| names.block(block)).collect(),
            counter: names.counter(slot),
            worklist,
        })
    };
    events.iter().filter_map(variable).collect()
}

pub(super) fn kept_slots(events: &[Seen], view: &View) -> Vec<KeptSlot> {
    let kept = |seen: &Seen| {
        let &Seen::SlotKept { slot, obstacle, by } = seen else { return None };
        Some(KeptSlot {
            slot: view.names.value(slot),
            reason: obstacle.description(),
            block: view.block_name_of(by),
            instruction: view.instruction(by),
        })
    };
    events.iter().filter_map(kept).collect()
}

/// In the order placed: variable by variable, each as its worklist ran.
pub(super) fn phis(events: &[Seen], view: &View) -> impl Iterator<Item = Phi> {
    let names = view.names;
    let mut stores: FxHashSet<(Value, Block)> = FxHashSet::default();
    events.iter().filter_map(move |seen| {
        if let &Seen::Variable { slot, ref definitions, .. } = seen {
            stores.extend(definitions.iter().map(|&block| (slot, block)));
        }
        let &Seen::PhiPlaced { phi, slot, block, asked_by } = seen else { return None };
        let (block, variable) = (names.block(block), names.variable(slot));
        let reason = match asked_by {
            Some(asker) => {
                let assigns = stores.contains(&(slot, asker));
                let does = if assigns { " assigns " } else { " has a φ for " };
                let asker = names.block(asker);
                phrase![asker, does, variable, ", and ", block, " ∈ DF(", asker, ")"]
            }
            None => phrase![block, " is a join"],
        };
        Some(Phi {
            block,
            variable,
            name: names.value(phi),
            inputs: view.phi_inputs(phi),
            code: view.instruction(phi),
            asked_by: asked_by.map(|asker| names.block(asker)),
            reason,
            value: names.language.added(phi),
        })
    })
}

pub(super) fn added_phis(events: &[Seen], names: &Names) -> Vec<(Word, Word)> {
    let added = |seen: &Seen| {
        let &Seen::PhiPlaced { phi, slot, block, .. } = seen else { return None };
        names.language.added(phi).map(|_| (names.block(block), names.variable(slot)))
    };
    events.iter().filter_map(added).collect()
}
