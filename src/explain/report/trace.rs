//! The observer: it keeps a pass's events until their values can be given names.

use serde::Serialize;
use ssa_passes::{
    Block, Cleaning, Event, Function, Induction, LoopChange, Observer, Obstacle, Op, Phase, Rule,
    Source, Value,
};

/// An [`Event`] that borrows nothing.
pub(super) enum Seen {
    SlotKept { slot: Value, obstacle: Obstacle, by: Value },
    Variable { slot: Value, definitions: Vec<Block>, is_global: bool },
    PhiPlaced { phi: Value, slot: Value, block: Block, asked_by: Option<Block> },
    Enter(Block),
    Leave(Block),
    Define { slot: Value, by: Value },
    Use { slot: Value, load: Value, value: Value },
    PhiInput { slot: Value, phi: Value, from: Block },
    EmptyTable,
    Entry(Entry),
    Fact { value: Value, constant: Value },
    Replaced { old: Value, new: Value, rule: Rule, in_walk: bool },
    Dead { old: Value, in_walk: bool },
    Piece { slot: Value, piece: Value, offset: u32, size: u32 },
    Fell { value: Value, constant: Option<Value> },
    EdgeTaken { from: Block, to: Block },
    Cleaned { block: Block, how: Cleaning },
    Loop { header: Block, parent: Option<Block>, induction: Induction },
    LoopBlockAdded { header: Block, block: Block, is_latch: bool },
    LoopChanged { header: Block, at: Option<Value>, how: LoopChange },
    CriticalEdge { from: Block, to: Block, can_split: bool },
    EdgeSplit { from: Block, to: Block, block: Block },
    PhiSlot { phi: Value, slot: Value },
    Copy { from: Block, to: Block, target: Value, source: Value },
}

pub(super) struct Entry {
    pub op: Op,
    pub operands: Vec<Value>,
    pub memory: Option<Value>,
    pub value: Value,
    pub rule: Rule,
}

/// What a stage of a pass is for.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(into = "&str")]
pub(in crate::explain) enum Job {
    /// One walk of the dominator tree, which renames, numbers, or both.
    Walk,
    Splitting,
    Constants,
    Cleaning,
    Loops,
    /// One that has no tables of its own, beside those of the values and blocks that go.
    Other(Phase),
}

impl From<Job> for &str {
    fn from(job: Job) -> Self {
        match job {
            Job::Walk => "walk",
            Job::Splitting => "splitting",
            Job::Constants => "constants",
            Job::Cleaning => "cleaning",
            Job::Loops => "loops",
            Job::Other(phase) => phase.name(),
        }
    }
}

/// A stage lasts until the next one starts, and so includes the removal of the dead code after it.
pub(super) struct StageStart {
    pub job: Job,
    pub promotes: bool,
    pub first_event: usize,
    pub function: Function,
}

#[derive(Default)]
pub(in crate::explain) struct Trace {
    pub(super) events: Vec<Seen>,
    pub(super) stages: Vec<StageStart>,
    pub(super) coalesces: bool,
    /// The function as the pass found it, unless the pass had nothing to look at.
    pub(super) input: Option<Function>,
    /// The function as it was last settled, unless a stage has taken that.
    settled: Option<Function>,
    in_walk: bool,
    visiting: Option<Block>,
}

impl Trace {
    fn enter(&mut self, phase: Phase) {
        self.in_walk = phase == Phase::Walk;
        match phase {
            Phase::Variables => self.start(Job::Walk, true),
            Phase::Walk => self.start(Job::Walk, false),
            Phase::Splitting => self.start(Job::Splitting, false),
            Phase::Constants => self.start(Job::Constants, false),
            Phase::Blocks => self.start_cleaning(),
            Phase::Loops => self.start(Job::Loops, false),
            Phase::Coalescing => self.coalesces = true,
            // These are part of the stage before or after them.
            Phase::Dominators
            | Phase::Frontiers
            | Phase::Links
            | Phase::Placement
            | Phase::Cleanup
            | Phase::Narrowing
            | Phase::Edits => {}
            other => self.start(Job::Other(other), false),
        }
    }

    /// Does nothing if a stage has started since the function was last settled.
    fn start(&mut self, job: Job, promotes: bool) {
        if let Some(function) = self.settled.take() {
            let first_event = self.events.len();
            self.stages.push(StageStart { job, promotes, first_event, function });
        }
    }

    /// All rounds of cleaning in a row are one stage.
    fn start_cleaning(&mut self) {
        if self.stages.last().is_none_or(|stage| stage.job != Job::Cleaning) {
            self.start(Job::Cleaning, false);
        }
    }
}

impl Observer for Trace {
    fn observe(&mut self, event: Event<'_>) {
        let seen = match event {
            Event::Phase(phase) => return self.enter(phase),
            Event::Settled(function) => {
                self.input.get_or_insert_with(|| function.clone());
                return self.settled = Some(function.clone());
            }
            Event::SlotKept { slot, obstacle, by } => Seen::SlotKept { slot, obstacle, by },
            Event::Variable { slot, definitions, is_global } => {
                Seen::Variable { slot, definitions: definitions.to_vec(), is_global }
            }
            Event::PhiPlaced { phi, slot, block, asked_by } => {
                Seen::PhiPlaced { phi, slot, block, asked_by }
            }
            Event::EnterBlock(block) => Seen::Enter(*self.visiting.insert(block)),
            Event::LeaveBlock(block) => Seen::Leave(block),
            Event::Define { slot, by, .. } => Seen::Define { slot, by },
            Event::Use { slot, load, value } => Seen::Use { slot, load, value },
            Event::PhiInput { slot, phi, .. } => {
                Seen::PhiInput { slot, phi, from: self.visiting.unwrap_or(Block::ENTRY) }
            }
            Event::EmptyTable => Seen::EmptyTable,
            Event::TableEntry { op, operands, memory, value, rule } => {
                Seen::Entry(Entry { op, operands: operands.to_vec(), memory, value, rule })
            }
            Event::Fact { value, constant } => Seen::Fact { value, constant },
            Event::Replaced { old, new, rule } => {
                Seen::Replaced { old, new, rule, in_walk: self.in_walk }
            }
            Event::Dead(old) => Seen::Dead { old, in_walk: self.in_walk },
            Event::Piece { slot, piece, offset, size } => Seen::Piece { slot, piece, offset, size },
            Event::Fell { value, constant } => Seen::Fell { value, constant },
            Event::EdgeTaken { from, to } => Seen::EdgeTaken { from, to },
            Event::Cleaned { block, how } => {
                self.start_cleaning();
                Seen::Cleaned { block, how }
            }
            Event::Loop { loops, id, induction } => Seen::Loop {
                header: loops.header(id),
                parent: loops.parent(id).map(|parent| loops.header(parent)),
                induction: induction.clone(),
            },
            Event::LoopBlockAdded { header, block, is_latch } => {
                Seen::LoopBlockAdded { header, block, is_latch }
            }
            Event::LoopChanged { header, at, how } => Seen::LoopChanged { header, at, how },
            Event::CriticalEdge { from, to, can_split } => {
                Seen::CriticalEdge { from, to, can_split }
            }
            Event::EdgeSplit { from, to, block } => Seen::EdgeSplit { from, to, block },
            Event::PhiSlot { phi, slot } => Seen::PhiSlot { phi, slot },
            Event::Copy {
                from,
                to,
                slot,
                source: Source::Value(source) | Source::Slot(source),
            } => Seen::Copy { from, to, target: slot, source },
            Event::SaveToTemporary { from, to, slot, temporary } => {
                Seen::Copy { from, to, target: temporary, source: slot }
            }
            _ => return,
        };
        if self.stages.is_empty() && matches!(seen, Seen::Replaced { .. } | Seen::Dead { .. }) {
            self.start_cleaning();
        }
        self.events.push(seen);
    }
}
