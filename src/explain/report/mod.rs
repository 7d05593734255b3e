//! What one pass did, in the function's own names. The fields are those of the JSON format.

mod cleaning;
mod data_flow;
mod edges;
mod loops;
mod names;
mod pieces;
mod promotion;
mod propagation;
mod removals;
mod stage;
mod trace;
mod value_table;
mod view;
mod walk;

pub(super) use cleaning::Cleaned;
pub(super) use data_flow::{DataFlow, Live};
pub(super) use edges::{CriticalEdge, Slot};
pub(super) use loops::{Loop, Transformation};
pub(super) use pieces::Piece;
pub(super) use promotion::{KeptSlot, Phi, Variable};
pub(super) use propagation::Finding;
pub(super) use stage::{Detail, Findings, Stage};
pub(super) use trace::{Job, Trace};
pub(super) use walk::{Kind, Step};

use std::rc::Rc;

use ssa_passes::Pass;

use super::code::Code;
use super::graph::Graph;
use super::language::Language;
use super::phrase::Word;
use names::Names;
use view::View;

pub(super) struct Report {
    pub name: String,
    /// `None` for a pass of LLVM's, of which only the result can be seen.
    pub pass: Option<Pass>,
    /// Whether the reader sees a variable as a slot.
    pub shows_slots: bool,
    /// As the pass finds it, if the pass has no stages that have their own.
    pub graph: Option<Graph>,
    pub stages: Vec<Stage>,
    pub kept: Vec<KeptSlot>,
    /// The block and the variable of each φ that has reached the IR.
    pub added_phis: Vec<(Word, Word)>,
    /// Whether the pass leaves SSA form.
    pub coalesces: bool,
    pub critical_edges: Vec<edges::CriticalEdge>,
    pub slots: Vec<edges::Slot>,
    pub copies: Vec<edges::EdgeCopies>,
    pub before: Rc<Code>,
    pub after: Rc<Code>,
}

impl Report {
    pub fn new(
        pass: Pass,
        trace: Trace,
        language: &dyn Language,
        [before, after]: [Rc<Code>; 2],
        detail: Detail,
    ) -> Self {
        let (events, names) = (&trace.events[..], &Names::new(&trace.events, language));
        let input = trace.input.as_ref().unwrap_or(language.output());
        let whole_pass = &View::new(names, [input, input, language.output()]);
        let has_graph = detail.has_snapshots && trace.stages.is_empty();
        Self {
            name: pass.to_string(),
            pass: Some(pass),
            shows_slots: language.shows_slots(),
            graph: has_graph.then(|| Graph::new(input, &before, None)),
            stages: stage::list(pass, &trace, names, detail),
            kept: promotion::kept_slots(events, whole_pass),
            added_phis: promotion::added_phis(events, names),
            coalesces: trace.coalesces,
            critical_edges: edges::critical_edges(events, names),
            slots: edges::slots(events, whole_pass),
            copies: edges::copies(events, names),
            before,
            after,
        }
    }

    pub fn unobserved(name: &str, [before, after]: [Rc<Code>; 2]) -> Self {
        Self {
            name: name.to_owned(),
            pass: None,
            shows_slots: true,
            graph: None,
            stages: Vec::new(),
            kept: Vec::new(),
            added_phis: Vec::new(),
            coalesces: false,
            critical_edges: Vec::new(),
            slots: Vec::new(),
            copies: Vec::new(),
            before,
            after,
        }
    }

    /// Each change to the CFG, in order.
    pub fn cleaned(&self) -> impl Iterator<Item = &Cleaned> {
        self.stages.iter().flat_map(|stage| &stage.found.cleaned)
    }
}
