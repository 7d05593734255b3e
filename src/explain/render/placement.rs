//! The section on placing φs: the φs that the pass placed, and the worklist's way to them.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use ssa_passes::Form;

use super::chapters::{ROW_LIMIT, Section, Steps, introduction, set, shortened};
use super::steps::Effect;
use crate::explain::graph::Graph;
use crate::explain::phrase::{Phrase, Word, phrase};
use crate::explain::report::{Findings, Phi, Stage, Variable};

pub(super) fn section(stage: &Stage, form: Form, shows_slots: bool) -> Section<'_> {
    let found = &stage.found;
    let introduction = introduction(
        &found.phis,
        "A definition needs a φ in each block of its frontier, and a φ is a definition too. \
         The inputs follow the block's predecessors.",
        "No φ is needed.",
    );
    let columns = ["Block", "φ", "Why", if shows_slots { "In the IR" } else { "Note" }];
    let table = Section::table("Placing φs", introduction, columns, &found.phis, |phi| {
        let fate = match &phi.value {
            Some(value) => phrase![shows_slots.then_some(value)],
            None => phrase!["removed"],
        };
        [phrase![phi.block], phrase![phi.code], phrase![phi.reason], fate]
    });
    Section {
        page_steps: stage.snapshots.as_ref().map(|it| steps(found, &it.graph, form)),
        ..table
    }
}

fn steps(found: &Findings, graph: &Graph, form: Form) -> Steps {
    let mut phis: FxHashMap<&str, Vec<&Phi>> = FxHashMap::default();
    found.phis.iter().for_each(|phi| phis.entry(&phi.variable.text).or_default().push(phi));
    let mut replay = Replay { graph, indices: graph.indices(), form, steps: Vec::new() };
    for variable in &found.variables {
        replay.variable(variable, phis.remove(&*variable.name.text).unwrap_or_default());
    }
    Steps::new("Worklist and φs", ["Step", "Note"], replay.steps.into_iter())
}

/// Follows the frontiers from each variable's definitions, and says at each block what the pass did.
struct Replay<'a> {
    graph: &'a Graph,
    indices: FxHashMap<&'a str, usize>,
    form: Form,
    steps: Vec<([Phrase; 2], Effect)>,
}

impl Replay<'_> {
    fn variable(&mut self, variable: &Variable, mut unplaced: Vec<&Phi>) {
        let x = &variable.name;
        let mut worklist = VecDeque::from_iter(&variable.worklist);
        let note = match self.form {
            Form::Maximal => "gets a φ at every join",
            Form::SemiPruned | Form::Pruned if !variable.global => {
                "is not global, so it needs no φ"
            }
            _ if worklist.is_empty() => "is never assigned, so it needs no φ",
            _ => "the worklist starts with the blocks that assign it",
        };
        if self.form == Form::Maximal || self.form != Form::Minimal && !variable.global {
            worklist.clear();
        }
        let start =
            Effect { related: variable.blocks.clone(), starts_group: true, ..Effect::default() };
        self.push(
            phrase!["Blocks(", x, ") = ", set(&variable.blocks)],
            phrase![note],
            start,
            &worklist,
        );

        let (graph, mut placed) = (self.graph, FxHashSet::default());
        while let Some(block) = worklist.pop_front().filter(|_| self.steps.len() <= ROW_LIMIT) {
            let Some(frontier) = &graph.nodes[self.indices[&*block.text]].frontier else { break };
            let effect =
                Effect { related: graph.names(frontier).cloned().collect(), ..Effect::at(block) };
            let note = phrase!["DF(", block, ") = ", set(graph.names(frontier))];
            self.push(phrase!["take ", block], note, effect, &worklist);
            for member in graph.names(frontier) {
                let code = phrase![member, " ∈ DF(", block, ")"];
                let Some(position) = unplaced.iter().position(|phi| phi.block == *member) else {
                    let note = match placed.contains(&member.text) {
                        true => phrase!["has a φ for ", x, " already"],
                        false => phrase!["gets no φ: ", x, " is not live there"],
                    };
                    self.push(code, note, Effect::at(member), &worklist);
                    continue;
                };
                placed.insert(&member.text);
                let is_new = !variable.blocks.contains(member);
                worklist.extend(is_new.then_some(member));
                let note =
                    phrase!["gets a φ for ", x, is_new.then_some(", and joins the worklist")];
                self.push(code, note, placing(unplaced.remove(position)), &worklist);
            }
        }
        for phi in unplaced {
            self.push(phi.reason.clone(), phrase!["gets a φ for ", x], placing(phi), &worklist);
        }
    }

    fn push(&mut self, code: Phrase, note: Phrase, effect: Effect, worklist: &VecDeque<&Word>) {
        if self.steps.len() <= ROW_LIMIT {
            let worklist = shortened(Phrase::list(worklist)).or("empty");
            self.steps.push(([code, note], effect.setting("worklist", worklist)));
        }
    }
}

fn placing(phi: &Phi) -> Effect {
    let effect = Effect { phi: Some(phi.variable.clone()), ..Effect::at(&phi.block) };
    effect.adding(phrase!["φs for ", phi.variable], phrase![phi.block])
}
