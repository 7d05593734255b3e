//! Leaving SSA: critical edges, the φs that share a slot, and the copies on each edge.

use std::collections::BTreeMap;

use serde::Serialize;
use ssa_passes::{Block, Value};

use super::names::Names;
use super::trace::Seen;
use super::view::View;
use crate::explain::phrase::Word;

#[derive(Serialize)]
pub(in crate::explain) struct CriticalEdge {
    pub from: Word,
    pub to: Word,
    pub can_split: bool,
    pub new_block: Option<Word>,
}

#[derive(Serialize)]
pub(in crate::explain) struct Slot {
    pub slot: Word,
    pub phis: Vec<Word>,
    /// The block and the line in the source of the first φ.
    #[serde(skip)]
    pub place: (Word, Option<usize>),
}

#[derive(Serialize)]
pub(in crate::explain) struct EdgeCopies {
    pub from: Word,
    pub to: Word,
    pub new_block: Option<Word>,
    pub copies: Vec<Assignment>,
}

#[derive(Serialize)]
pub(in crate::explain) struct Assignment {
    pub target: Word,
    pub source: Word,
}

/// The new blocks between each two old ones, the last one made first.
fn new_blocks(events: &[Seen], names: &Names) -> BTreeMap<(Block, Block), Vec<Word>> {
    let mut blocks: BTreeMap<_, Vec<Word>> = BTreeMap::new();
    for seen in events.iter().rev() {
        if let &Seen::EdgeSplit { from, to, block } = seen {
            blocks.entry((from, to)).or_default().push(names.block(block));
        }
    }
    blocks
}

pub(super) fn critical_edges(events: &[Seen], names: &Names) -> Vec<CriticalEdge> {
    let mut new_blocks = new_blocks(events, names);
    let edge = |seen: &Seen| {
        let &Seen::CriticalEdge { from, to, can_split } = seen else { return None };
        // Edges between the same two blocks either get a block each, or share one.
        let new_block = new_blocks.get_mut(&(from, to)).and_then(|blocks| match &blocks[..] {
            [only] => Some(only.clone()),
            _ => blocks.pop(),
        });
        Some(CriticalEdge { from: names.block(from), to: names.block(to), can_split, new_block })
    };
    events.iter().filter_map(edge).collect()
}

pub(super) fn slots(events: &[Seen], view: &View) -> Vec<Slot> {
    let (names, mut slots) = (view.names, BTreeMap::<Value, Slot>::new());
    for seen in events {
        if let &Seen::PhiSlot { phi, slot } = seen {
            let place = (view.block_name_of(phi), names.language.line(phi));
            let new = || Slot { slot: names.value(slot), phis: Vec::new(), place };
            slots.entry(slot).or_insert_with(new).phis.push(names.value(phi));
        }
    }
    slots.into_values().collect()
}

pub(super) fn copies(events: &[Seen], names: &Names) -> Vec<EdgeCopies> {
    let mut edges: BTreeMap<(Block, Block), Vec<Assignment>> = BTreeMap::new();
    for seen in events {
        if let &Seen::Copy { from, to, target, source } = seen {
            let copy = Assignment { target: names.value(target), source: names.value(source) };
            edges.entry((from, to)).or_default().push(copy);
        }
    }
    let mut new_blocks = new_blocks(events, names);
    let edge = |((from, to), copies)| EdgeCopies {
        from: names.block(from),
        to: names.block(to),
        new_block: new_blocks.get_mut(&(from, to)).and_then(Vec::pop),
        copies,
    };
    edges.into_iter().map(edge).collect()
}
