//! What became of blocks and their branches.

use serde::Serialize;
use ssa_passes::{Block, Cleaning};

use super::names::Names;
use super::trace::Seen;
use crate::explain::phrase::{Phrase, Word, phrase};

#[derive(Serialize)]
pub(in crate::explain) struct Cleaned {
    pub block: Word,
    pub rule: &'static str,
    /// The other block that the rule speaks of.
    pub other: Option<Word>,
    /// Whether `block` is gone.
    pub goes: bool,
    pub reason: Phrase,
}

pub(super) fn list(events: &[Seen], names: &Names) -> impl Iterator<Item = Cleaned> {
    events.iter().filter_map(|seen| {
        let &Seen::Cleaned { block, how } = seen else { return None };
        let (rule, other, reason) = describe(how);
        let other = other.map(|other| names.block(other));
        let stays = matches!(
            how,
            Cleaning::Folded(_)
                | Cleaning::Threaded(_)
                | Cleaning::Selected(_)
                | Cleaning::Tabulated(_)
        );
        let reason = phrase![reason, other];
        Some(Cleaned { block: names.block(block), rule, other, goes: !stays, reason })
    })
}

/// The rule's name for programs, the other block, and words for people that its name completes.
fn describe(how: Cleaning) -> (&'static str, Option<Block>, &'static str) {
    let (rule, other, reason) = match how {
        Cleaning::Unreachable => return ("unreachable", None, "removed: it is unreachable"),
        Cleaning::Folded(to) => ("folded", to, "its branch becomes a jump to "),
        Cleaning::Bypassed(to) => ("bypassed", to, "bypassed: it only jumps to "),
        Cleaning::Merged(into) => ("merged", into, "merged into "),
        Cleaning::Threaded(from) => {
            ("threaded", from, "jump threading: its branch is copied into ")
        }
        Cleaning::Hoisted(into) => ("hoisted", into, "removed: its code is speculated in "),
        Cleaning::Selected(join) => ("selected", join, "its branch becomes selects for "),
        Cleaning::Switched(head) => {
            ("switched", head, "removed: its test is now a switch case in ")
        }
        Cleaning::Tabulated(join) => ("tabulated", join, "its switch becomes a lookup table for "),
        _ => return ("other", None, "is simplified"),
    };
    (rule, Some(other), reason)
}
