//! Runs a pipeline on one function, and watches it.

use std::rc::Rc;

use anyhow::Result;
use rustc_hash::FxHashMap;
use ssa_passes::Pass;

use super::code::Source;
use super::graph::Graph;
use super::report::{Detail, Report};
use super::subject::Subject;
use super::survey::Survey;
use crate::pipeline::Step;

/// All that was seen while a pipeline ran on one function.
pub(super) struct Explanation {
    pub function: Rc<str>,
    pub source: Option<Source>,
    /// Of the function as the first pass that builds SSA form or simplifies the CFG finds it, or
    /// else the first of ours.
    pub survey: Survey,
    /// The function at the end, if a pass has changed its blocks.
    pub final_graph: Option<Graph>,
    pub reports: Vec<Report>,
}

impl Explanation {
    pub fn watch(subject: &mut dyn Subject, steps: &[Step], detail: Detail) -> Result<Self> {
        let (function, source) = (subject.name(), subject.source());
        let is_main = |step: &Step| step.pass().is_some_and(builds_ssa_or_simplifies_cfg);
        let main_step = (steps.iter().position(is_main))
            .or_else(|| steps.iter().position(|step| step.pass().is_some()))
            .unwrap_or(0);

        let (mut survey, mut reports) = (Survey::default(), Vec::new());
        for (position, &step) in steps.iter().enumerate() {
            if position == main_step {
                survey = Survey::new(subject)?;
            }
            let report = subject.apply(step, detail)?;
            if position == main_step {
                survey.graph.expect_phis(report.added_phis.iter().map(|(block, it)| (block, it)));
            }
            note_removed_blocks(&mut survey.graph, &report);
            reports.push(report);
        }
        let has_other_blocks = reports.iter().skip(main_step).any(|report| {
            report.cleaned().next().is_some()
                || report.before.blocks.len() != report.after.blocks.len()
        });
        let final_graph =
            has_other_blocks.then(|| Survey::new(subject)).transpose()?.map(|it| it.graph);
        Ok(Self { function, source, survey, final_graph, reports })
    }
}

fn builds_ssa_or_simplifies_cfg(pass: Pass) -> bool {
    pass.promotes() || pass.changes_cfg() && !pass.only_works_on_edges()
}

fn note_removed_blocks(graph: &mut Graph, report: &Report) {
    let mut nodes: FxHashMap<_, _> =
        graph.nodes.iter_mut().map(|node| (node.name.text.clone(), node)).collect();
    for cleaned in report.cleaned().filter(|cleaned| cleaned.goes) {
        if let Some(node) = nodes.get_mut(&cleaned.block.text) {
            node.removed_by = Some(report.name.clone());
        }
    }
}
