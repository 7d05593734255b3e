//! Critical edges: finding them, splitting them, and where else an edge's code can go.

use crate::analysis::{Cfg, ChildOrder, Dominators};
use crate::context::FunctionContext;
use crate::ir::{Block, Edge, Flags, Function, Type, Value};
use crate::observer::{Event, Phase};

/// Where code that belongs to an edge can be put.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CopySite {
    /// At the top of the target, which no other block leads to.
    Target,
    /// At the end of the source, which leads nowhere else.
    Source,
    /// In a new block.
    NewBlock,
    /// Nowhere of its own. It has to run before the branch, whichever way that goes.
    Early,
}

/// The sites of the edges into one block.
pub(super) struct CopySites {
    to: Block,
    target_will_do: bool,
}

impl CopySites {
    pub fn new(function: &Function, cfg: &Cfg, to: Block) -> Self {
        Self { to, target_will_do: has_room(function, to) && cfg.unique_predecessor(to).is_some() }
    }

    pub fn of(&self, function: &Function, from: Block) -> CopySite {
        // A terminator's result does not exist yet before it.
        let source_will_do = || {
            has_room(function, from)
                && function.ty(function.terminator(from)) == Type::VOID
                && function.successors(from).iter().all(|&other| other == self.to)
        };
        if self.target_will_do {
            CopySite::Target
        } else if !has_room(function, self.to) {
            CopySite::Early
        } else if source_will_do() {
            CopySite::Source
        } else if can_split(function, from, self.to) {
            CopySite::NewBlock
        } else {
            CopySite::Early
        }
    }
}

pub(super) fn needs_early_copies(function: &Function, cfg: &Cfg, block: Block) -> bool {
    let sites = CopySites::new(function, cfg, block);
    cfg.reachable_predecessors(block).any(|from| sites.of(function, from) == CopySite::Early)
}

/// Whether a load or a store can go in the block at all.
pub(super) fn has_room(function: &Function, block: Block) -> bool {
    !function.flags(function.terminator(block)).contains(Flags::EH_PAD)
}

/// The first instruction that other code may precede, in a block that has room.
pub(super) fn first_with_room(function: &Function, block: Block) -> Value {
    let is_no_pad = |&instruction: &Value| !function.flags(instruction).contains(Flags::EH_PAD);
    function.body(block).find(is_no_pad).expect("its terminator is no pad")
}

fn can_split(function: &Function, from: Block, to: Block) -> bool {
    let first = function.first_in_body(to);
    !function.flags(first).contains(Flags::EH_PAD)
        && !function.flags(function.terminator(from)).contains(Flags::INDIRECT)
}

/// The edges from a block with several successors to one with several predecessors.
fn critical_edges(function: &Function) -> impl Iterator<Item = (Block, Edge, Block)> {
    let graph = function.graph();
    let branches = function.blocks().filter(|&from| graph.successors(from).len() > 1);
    let edges = branches.flat_map(move |from| {
        graph.out_edges(from).map(move |edge| (from, edge, graph.target(edge)))
    });
    edges.filter(|&(_, _, to)| graph.predecessors(to).len() > 1)
}

pub(super) fn report_critical_edges(context: &mut FunctionContext) {
    for (from, _, to) in critical_edges(context.function) {
        let can_split = can_split(context.function, from, to);
        context.events.emit(Event::CriticalEdge { from, to, can_split });
    }
}

/// Gives the edge a block of its own. Splitting other edges does not change what dominates its ends.
pub(super) fn split(context: &mut FunctionContext, dominators: &Dominators, edge: Edge) -> Block {
    let (from, to) = (context.function.graph().source(edge), context.function.graph().target(edge));
    let block = context.function.split_edge(edge, dominators.dominates(to, from));
    context.statistics.edges_split += 1;
    context.observe(Event::EdgeSplit { from, to, block });
    block
}

/// The `split-edges` pass. Two edges between the same blocks each get a block.
pub(crate) fn split_critical_edges(context: &mut FunctionContext) {
    let dominators = context.dominators_in(ChildOrder::Layout);
    context.checkpoint();
    context.enter(Phase::Edits);
    report_critical_edges(context);
    let mut edges: Vec<_> = critical_edges(context.function).collect();
    edges.retain(|&(from, _, to)| can_split(context.function, from, to));
    edges.sort_by_key(|&(_, _, to)| to);
    for (_, edge, _) in edges {
        split(context, &dominators, edge);
    }
}
