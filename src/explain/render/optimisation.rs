//! The sections on splitting slots, propagating constants and cleaning the CFG.

use super::chapters::{Section, Steps, introduction};
use super::steps::{Change, Effect};
use crate::explain::phrase::phrase;
use crate::explain::report::{Cleaned, Finding, Findings, Piece};

pub(super) const SPLITTING: &str = "Splitting slots";
pub(super) const CONSTANTS: &str = "Propagating constants";
pub(super) const CLEANING: &str = "Simplifying the CFG";

pub(super) fn pieces(found: &Findings) -> Section<'_> {
    let introduction = introduction(
        &found.pieces,
        "A slot is cut where its accesses start and end. Each piece is a slot of its own, which \
         can then be promoted.",
        "No slot is split.",
    );
    let columns = ["Slot", "Bytes", "Piece", "Type", "Note"];
    let step = |(index, piece): (usize, &Piece)| {
        let cells = [
            phrase![piece.slot],
            phrase![piece.offset, "..", piece.offset + piece.size],
            phrase![piece.piece],
            phrase![piece.ty],
            phrase![piece.stays.then_some("stays in memory")],
        ];
        let is_first = index == 0 || found.pieces[index - 1].slot != piece.slot;
        let effect =
            Effect { line: piece.line, ..Effect::at(&piece.block) }.starting_group(is_first);
        (cells, effect.adding(&piece.slot.text, phrase![piece.piece]))
    };
    let steps = Steps::new("Pieces so far", columns, found.pieces.iter().enumerate().map(step));
    Section::stepped(SPLITTING, introduction, steps)
}

pub(super) fn propagation(findings: &[Finding]) -> Section<'_> {
    let introduction = introduction(
        findings,
        "Each value starts as unknown, and can only be lowered in the lattice: to a constant, then \
         to varying. An edge is executable if its branch's condition allows it, and a φ takes the \
         meet of its inputs on executable edges.",
        "The function has no value and no edge.",
    );
    let step = |Finding { block, to, value, constant, code, note, line }: &Finding| {
        let change = constant.as_ref().map_or(Change::Drop(()), |it| Change::Set(phrase![it]));
        let effect = Effect {
            starts_group: to.is_some(),
            line: *line,
            edge_to: to.clone(),
            lasts: true,
            state: Vec::from_iter(value.as_ref().map(|value| (value.text.to_string(), change))),
            ..Effect::at(block)
        };
        ([code.clone(), note.clone()], effect)
    };
    let steps = Steps::new("Constants so far", ["Step", "Note"], findings.iter().map(step));
    Section::stepped(CONSTANTS, introduction, steps)
}

pub(super) fn cleaning(cleaned: &[Cleaned]) -> Section<'_> {
    let introduction = introduction(
        cleaned,
        "Each change to a block or its terminator, in order. One often enables the next.",
        "No block changes.",
    );
    let step = |Cleaned { block, other, goes, reason, rule }: &Cleaned| {
        let related = Vec::from_iter(other.clone());
        let effect =
            Effect { related, removes_block: *goes, ..Effect::at(block) }.starting_group(true);
        let effect = if *goes { effect.setting(&block.text, phrase![rule]) } else { effect };
        ([phrase![block], reason.clone()], effect)
    };
    let steps = Steps::new("Blocks removed so far", ["Block", "Note"], cleaned.iter().map(step));
    Section::stepped(CLEANING, introduction, steps)
}
