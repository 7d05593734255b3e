//! One stage of a pass, such as a walk of the dominator tree, and what it found.

use serde::Serialize;
use ssa_passes::{Block, Function, Pass};

use super::data_flow::{self, DataFlow};
use super::names::Names;
use super::trace::{Job, Seen, Trace};
use super::view::View;
use super::{cleaning, loops, pieces, promotion, propagation, removals, value_table, walk};
use crate::explain::code::Code;
use crate::explain::graph::Graph;
use crate::explain::language::Part;

/// How much of a pass's work the format can show.
#[derive(Clone, Copy)]
pub(in crate::explain) struct Detail {
    /// Each long list ends soon after this many.
    pub rows: usize,
    /// Whether to keep the graph and the code of each stage.
    pub has_snapshots: bool,
}

/// In JSON, the lists of all stages are joined.
#[derive(Serialize)]
pub(in crate::explain) struct Stage {
    pub job: Job,
    pub promotes: bool,
    pub numbers: bool,
    pub size_before: Size,
    pub size_after: Size,
    #[serde(skip)]
    pub found: Findings,
    #[serde(skip)]
    pub snapshots: Option<Snapshots>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub(in crate::explain) struct Size {
    pub blocks: usize,
    pub instructions: usize,
}

pub(in crate::explain) struct Findings {
    pub variables: Vec<promotion::Variable>,
    pub data_flow: DataFlow,
    pub phis: Vec<promotion::Phi>,
    pub steps: Vec<walk::Step>,
    pub value_table: Vec<value_table::Row>,
    pub pieces: Vec<pieces::Piece>,
    pub propagation: Vec<propagation::Finding>,
    pub cleaned: Vec<cleaning::Cleaned>,
    pub loops: Vec<loops::Loop>,
    pub loop_changes: Vec<loops::Transformation>,
    pub removed: Vec<removals::Removal>,
}

pub(in crate::explain) struct Snapshots {
    /// As the stage finds it.
    pub graph: Graph,
    pub before: Code,
    pub after: Code,
}

/// The stages, except those that repeat an earlier job and leave the code unchanged.
pub(super) fn list(pass: Pass, trace: &Trace, names: &Names, detail: Detail) -> Vec<Stage> {
    let (mut stages, mut numbers_taken) = (Vec::<Stage>::new(), 0);
    // One row more shows that a list goes on.
    let rows = detail.rows.saturating_add(1);
    for (index, start) in trace.stages.iter().enumerate() {
        let next = trace.stages.get(index + 1);
        let end = next.map_or(trace.events.len(), |next| next.first_event);
        let events = &trace.events[start.first_event..end];
        let (job, promotes) = (start.job, start.promotes);
        let is_fused = index == 0 && pass.form().is_some() && pass.scope().is_some();
        let numbers = job == Job::Walk && (!promotes || is_fused || events.iter().any(is_entry));
        let is_repeat =
            stages.iter().any(|it| (it.job, it.promotes, it.numbers) == (job, promotes, numbers));
        let after = next.map_or(names.language.output(), |next| &next.function);
        let (size_before, size_after) = (size(&start.function, names), size(after, names));
        if is_repeat && !events.iter().any(is_change) && has_same_code(&start.function, after) {
            continue;
        }

        let view = &View::new(names, [&trace.stages[0].function, &start.function, after]);
        let (steps, value_table) =
            walk::follow(events, view, numbers.then_some(numbers_taken), rows);
        numbers_taken = value_table.last().map_or(numbers_taken, |row| row.number);
        let found = Findings {
            variables: promotion::variables(events, names),
            data_flow: data_flow::solve(events, view),
            phis: promotion::phis(events, view).take(rows).collect(),
            steps,
            value_table,
            pieces: pieces::list(events, view).take(rows).collect(),
            propagation: propagation::list(events, view).take(rows).collect(),
            cleaned: cleaning::list(events, names).collect(),
            loops: loops::list(events, view).take(rows).collect(),
            loop_changes: loops::transformations(events, view).take(rows).collect(),
            removed: removals::list(events, view).take(rows).collect(),
        };
        let snapshots = detail.has_snapshots.then(|| snapshots(view, &found));
        stages.push(Stage { job, promotes, numbers, size_before, size_after, found, snapshots });
    }
    stages
}

fn snapshots(view: &View, found: &Findings) -> Snapshots {
    let (before, after) = (view.code(view.before), view.code(view.after));
    let mut graph = Graph::new(view.before, &before, None);
    graph.expect_phis(found.phis.iter().map(|phi| (&phi.block, &phi.variable)));
    Snapshots { graph, before, after }
}

fn has_same_code(before: &Function, after: &Function) -> bool {
    let is_same_block = |block: Block| {
        let instructions = before.instructions(block);
        instructions == after.instructions(block)
            && before.successors(block) == after.successors(block)
            && instructions.iter().all(|&it| before.operands(it) == after.operands(it))
    };
    before.blocks().eq(after.blocks()) && before.blocks().all(is_same_block)
}

fn is_entry(seen: &Seen) -> bool {
    matches!(seen, Seen::Entry(_))
}

fn is_change(seen: &Seen) -> bool {
    matches!(
        seen,
        Seen::Variable { .. }
            | Seen::Replaced { .. }
            | Seen::Dead { .. }
            | Seen::Piece { .. }
            | Seen::Cleaned { .. }
            | Seen::LoopChanged { .. }
    )
}

fn size(function: &Function, names: &Names) -> Size {
    let lines = |block: Block| {
        let instructions = function.instructions(block).iter();
        instructions.filter(|&&it| names.language.part(it) == Part::Whole).count()
    };
    let lengths = || function.blocks().map(lines);
    Size { blocks: lengths().filter(|&length| length > 0).count(), instructions: lengths().sum() }
}
