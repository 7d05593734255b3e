//! The JSON format. `docs/explain.md` describes it; a key's meaning changes only with `VERSION`.

use std::io::{self, Write};

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::explain::explanation::Explanation;
use crate::explain::graph::Graph;
use crate::explain::phrase::Word;
use crate::explain::report::{Findings, Report};
use crate::explain::survey::Survey;

const VERSION: u32 = 1;
/// All Dom sets together can be quadratic in the number of blocks.
const BLOCKS_WITH_DOM_SETS: usize = 1000;

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    function: &'a str,
    blocks: Vec<Block<'a>>,
    rounds: Vec<Round<'a>>,
    loops: Vec<Loop<'a>>,
    forms: Vec<Form>,
    passes: &'a [Report],
}

#[derive(Serialize)]
struct Block<'a> {
    name: &'a Word,
    preds: Vec<&'a Word>,
    reachable: bool,
    idom: Option<&'a Word>,
    dom: Option<Vec<&'a Word>>,
    frontier: Option<Vec<&'a Word>>,
    phis: Vec<&'a Word>,
    removed_by: Option<&'a str>,
}

#[derive(Serialize)]
struct Round<'a> {
    changed: bool,
    idoms: Vec<Option<&'a Word>>,
}

#[derive(Serialize)]
struct Loop<'a> {
    header: &'a Word,
    latches: Vec<&'a Word>,
    parent: Option<&'a Word>,
    blocks: Option<Vec<&'a Word>>,
}

#[derive(Serialize)]
struct Form {
    form: &'static str,
    phis: u64,
    over_limit: bool,
}

pub(super) fn write(explanation: &Explanation, out: &mut impl Write) -> io::Result<()> {
    let Survey { graph, rounds, phi_counts } = &explanation.survey;
    let rounds = rounds.iter().map(|round| Round {
        changed: round.changed,
        idoms: round.idoms.iter().map(|&idom| Some(&graph.nodes[idom?].name)).collect(),
    });
    let forms = phi_counts.iter().map(|count| Form {
        form: count.form.name(),
        phis: count.phis,
        over_limit: count.is_over_limit,
    });
    let loops = graph.loops.iter().map(|it| Loop {
        header: &graph.nodes[it.header].name,
        latches: graph.names(&it.latches).collect(),
        parent: it.parent.map(|parent| &graph.nodes[parent].name),
        blocks: it.blocks.as_ref().map(|blocks| graph.names(blocks).collect()),
    });
    let document = Document {
        version: VERSION,
        function: &explanation.function,
        blocks: (0..graph.nodes.len()).map(|index| block(graph, index)).collect(),
        rounds: rounds.collect(),
        loops: loops.collect(),
        forms: forms.collect(),
        passes: &explanation.reports,
    };
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

fn block(graph: &Graph, index: usize) -> Block<'_> {
    let node = &graph.nodes[index];
    let dom = (graph.nodes.len() <= BLOCKS_WITH_DOM_SETS).then(|| {
        let path = graph.dominators(index).filter(|_| node.is_reachable);
        let mut dom: Vec<&Word> = path.map(|block| &graph.nodes[block].name).collect();
        dom.reverse();
        dom
    });
    Block {
        name: &node.name,
        preds: graph.names(&node.predecessors).collect(),
        reachable: node.is_reachable,
        idom: node.idom.map(|idom| &graph.nodes[idom].name),
        dom,
        frontier: node.frontier.as_ref().map(|frontier| graph.names(frontier).collect()),
        phis: node.all_phis().collect(),
        removed_by: node.removed_by.as_deref(),
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("pass", &self.name)?;
        map.serialize_entry("stages", &self.stages)?;
        map.serialize_entry("variables", &joined(self, |found| &found.variables))?;
        map.serialize_entry("kept", &self.kept)?;
        map.serialize_entry("liveness", &joined(self, |found| &found.data_flow.liveness))?;
        map.serialize_entry("reaching", &joined(self, |found| &found.data_flow.reaching))?;
        map.serialize_entry("chains", &joined(self, |found| &found.data_flow.chains))?;
        map.serialize_entry("phis", &joined(self, |found| &found.phis))?;
        map.serialize_entry("steps", &joined(self, |found| &found.steps))?;
        map.serialize_entry("value_table", &joined(self, |found| &found.value_table))?;
        map.serialize_entry("pieces", &joined(self, |found| &found.pieces))?;
        map.serialize_entry("propagation", &joined(self, |found| &found.propagation))?;
        map.serialize_entry("cleaned", &joined(self, |found| &found.cleaned))?;
        map.serialize_entry("loops", &joined(self, |found| &found.loops))?;
        map.serialize_entry("loop_changes", &joined(self, |found| &found.loop_changes))?;
        map.serialize_entry("removed", &joined(self, |found| &found.removed))?;
        map.serialize_entry("critical_edges", &self.critical_edges)?;
        map.serialize_entry("slots", &self.slots)?;
        map.serialize_entry("copies", &self.copies)?;
        map.serialize_entry("before", &*self.before)?;
        map.serialize_entry("after", &*self.after)?;
        map.end()
    }
}

#[derive(Serialize)]
struct InStage<'a, T> {
    stage: usize,
    #[serde(flatten)]
    item: &'a T,
}

/// One list of every stage, each item with the index of its own.
fn joined<T>(report: &Report, list: fn(&Findings) -> &[T]) -> Vec<InStage<'_, T>> {
    let lists = report.stages.iter().map(|stage| list(&stage.found)).enumerate();
    lists.flat_map(|(stage, items)| items.iter().map(move |item| InStage { stage, item })).collect()
}
