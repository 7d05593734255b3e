//! The merges of blocks, put so that the client moves each block once.
//!
//! Cleaning merges from the bottom up. Replayed in that order, a chain would take quadratic time.

use std::iter;

use super::change::Change;
use crate::entity::PrimaryMap;
use crate::ir::{Block, BlockChange, Function};

/// One of the client's blocks, as a part of a merged one.
#[derive(Clone, Copy)]
struct BlockFragment {
    next: Option<Block>,
    /// The last part of the block that this is the first of.
    last: Block,
    is_first: bool,
    /// How many runs of speculated parts start here, and end here.
    starts: u32,
    ends: u32,
}

pub(super) fn list_block_moves(function: &Function, list: &mut Vec<Change>) {
    if function.journal().blocks.is_empty() {
        return;
    }
    let mut parts: PrimaryMap<Block, BlockFragment> = PrimaryMap::default();
    parts.refill(function.blocks().map(|last| BlockFragment {
        next: None,
        last,
        is_first: true,
        starts: 0,
        ends: 0,
    }));
    for &change in &function.journal().blocks {
        match change {
            BlockChange::Added { .. } => {}
            BlockChange::Appended { block, to, is_speculated } => {
                let (tail, last) = (parts[to].last, parts[block].last);
                (parts[tail].next, parts[to].last, parts[block].is_first) =
                    (Some(block), last, false);
                parts[block].starts += u32::from(is_speculated);
                parts[last].ends += u32::from(is_speculated);
            }
            BlockChange::Skipped { block, to } => {
                let skipped = iter::successors(Some(block), |&part| parts[part].next);
                list.extend(skipped.map(|block| Change::SkipBlock { block, to }));
            }
        }
    }
    for to in function.blocks().filter(|&block| parts[block].is_first) {
        let mut open_runs = 0;
        for block in iter::successors(parts[to].next, |&part| parts[part].next) {
            open_runs += parts[block].starts;
            list.push(Change::AppendBlock { block, to, is_speculated: open_runs > 0 });
            open_runs -= parts[block].ends;
        }
    }
}
