//! The pieces that slots were cut into.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::trace::Seen;
use super::view::View;
use crate::explain::phrase::Word;

#[derive(Serialize)]
pub(in crate::explain) struct Piece {
    pub slot: Word,
    pub piece: Word,
    /// In bytes, as is the size.
    pub offset: usize,
    pub size: usize,
    #[serde(rename = "type")]
    pub ty: Word,
    /// Whether it is still in memory when the pass ends.
    pub stays: bool,
    #[serde(skip)]
    pub block: Word,
    /// In the source, of the first instruction that names the slot.
    #[serde(skip)]
    pub line: Option<usize>,
}

pub(super) fn list(events: &[Seen], view: &View) -> impl Iterator<Item = Piece> {
    let names = view.names;
    let mut lines = FxHashMap::default();
    if events.iter().any(|seen| matches!(seen, Seen::Piece { .. })) {
        for &user in view.before.blocks().flat_map(|block| view.before.instructions(block)).rev() {
            let operands = view.before.operands(user).iter();
            lines.extend(operands.filter_map(|&it| Some((it, names.language.line(user)?))));
        }
    }
    events.iter().filter_map(move |seen| {
        let &Seen::Piece { slot, piece, offset, size } = seen else { return None };
        Some(Piece {
            slot: names.value(slot),
            piece: names.value(piece).defined(),
            offset: offset as usize,
            size: size as usize,
            ty: names.language.ty(piece),
            stays: names.language.added(piece).is_some(),
            block: view.block_name_of(slot),
            line: lines.get(&slot).copied(),
        })
    })
}
