//! The form in which the loop passes take a loop.
//!
//! ```text
//! preheader → header → … → latch        The preheader only jumps to the header, and is the one way
//!               ↑────────────┘          in. What is computed there runs once, just before the loop.
//! ```

use std::rc::Rc;

use crate::analysis::{Induction, Loop, Loops};
use crate::context::FunctionContext;
use crate::ir::{Block, Edge, Flags, Function, LoopHints, Op, Type, Value};
use crate::observer::{Event, LoopChange, Phase};
use crate::simplify::Builder;

/// A loop with more levels of loops inside it is left alone, so a block is visited only so often.
pub(super) const MAX_LEVELS: u32 = 8;
/// A loop with more back edges is an interpreter's, and is better off with them apart.
const MAX_LATCHES: usize = 8;

pub(crate) struct SimplifiedLoop {
    pub loops: Rc<Loops>,
    pub id: Loop,
    pub preheader: Block,
    pub header: Block,
    /// `None` if it has several.
    pub latch: Option<Block>,
}

impl SimplifiedLoop {
    pub fn blocks(&self) -> &[Block] {
        self.loops.blocks(self.id)
    }

    pub fn contains(&self, block: Block) -> bool {
        self.loops.contains(self.id, block)
    }

    pub fn is_innermost(&self) -> bool {
        self.loops.height(self.id) == 0
    }

    /// Whether the value is defined outside the loop.
    pub fn is_invariant(&self, function: &Function, value: Value) -> bool {
        !function.block(value).is_some_and(|block| self.contains(block))
    }

    pub fn instructions<'a>(&'a self, function: &'a Function) -> impl Iterator<Item = Value> {
        self.blocks().iter().flat_map(|&block| function.phis_and_body(block))
    }

    /// The edges that leave the loop.
    pub fn exit_edges<'a>(&'a self, function: &'a Function) -> impl Iterator<Item = Edge> {
        let edges = self.blocks().iter().flat_map(|&block| function.graph().out_edges(block));
        edges.filter(|&edge| !self.contains(function.graph().target(edge)))
    }

    /// The edge into the header from the preheader or a latch.
    pub fn edge_from(&self, function: &Function, from: Block) -> Edge {
        function.graph().between(from, self.header).expect("it leads to the header")
    }

    /// For adding instructions at the end of the preheader.
    pub fn builder<'a>(&self, context: &'a mut FunctionContext) -> Builder<'a> {
        Builder {
            before: context.function.terminator(self.preheader),
            function: context.function,
            host: context.host,
        }
    }

    pub fn induction(&self, context: &mut FunctionContext) -> Induction {
        let sources = context.function.predecessors(self.header);
        Induction::find(context.function, sources, &self.loops, self.id)
    }

    pub fn hints(&self, context: &mut FunctionContext) -> LoopHints {
        context.function.loop_hints(self.latch)
    }

    pub fn report(&self, context: &mut FunctionContext, how: LoopChange) {
        let test = context.function.terminator(self.latch.unwrap_or(self.header));
        context.observe(Event::LoopChanged {
            header: self.header,
            at: context.function.known_origin(test),
            how,
        });
    }
}

/// Whether the loop passes have anything to do.
pub(crate) fn has_loops(context: &mut FunctionContext) -> bool {
    context.function.info.can_move_instructions && context.function.blocks().len() > 1 && {
        let cfg = context.cfg();
        let closes_cycle = |&from: &Block| {
            context.function.successors(from).iter().any(|&to| cfg.is_retreating_edge(from, to))
        };
        cfg.reverse_postorder().iter().any(closes_cycle)
    }
}

/// Shows the observer each loop, with its counters.
pub(crate) fn report_loops(context: &mut FunctionContext) {
    if context.is_watched() {
        context.checkpoint();
        context.enter(Phase::Loops);
        let (cfg, loops) = (context.cfg(), &*context.loops());
        for id in loops.iter().rev() {
            let induction = &Induction::new(context.function, &cfg, loops, id);
            context.observe(Event::Loop { loops, id, induction });
        }
    }
}

/// Puts the loops into normal form, and lists those that are, inner ones first.
pub(super) fn simplify_loops(context: &mut FunctionContext) -> Vec<SimplifiedLoop> {
    if !has_loops(context) {
        return Vec::new();
    }
    context.checkpoint();
    context.enter(Phase::Loops);
    let loops = context.loops();
    for id in loops.iter().filter(|&id| loops.height(id) < MAX_LEVELS) {
        let (header, graph) = (loops.header(id), context.function.graph());
        let is_back_edge = |&edge: &Edge| loops.contains(id, graph.source(edge));
        let (back_edges, entries): (Vec<Edge>, Vec<Edge>) =
            graph.in_edges(header).iter().copied().partition(is_back_edge);
        if !matches!(entries[..], [only] if only_jumps(context.function, graph.source(only)))
            && let Some(block) = funnel(context.function, &entries)
        {
            context.observe(Event::LoopBlockAdded { header, block, is_latch: false });
        }
        let is_own =
            |edge: Edge| loops.innermost(context.function.graph().source(edge)) == Some(id);
        if back_edges.len() <= MAX_LATCHES && !matches!(back_edges[..], [only] if is_own(only)) {
            add_latch(context, &loops, &back_edges);
        }
    }
    let (loops, function) = (context.loops(), &*context.function);
    let describe = |id: Loop| {
        let header = loops.header(id);
        let (latches, entries): (Vec<Block>, Vec<Block>) =
            function.predecessors(header).iter().partition(|&&from| loops.contains(id, from));
        let &[preheader] = &entries[..] else { return None };
        let latch = (latches.len() == 1).then(|| latches[0]);
        only_jumps(function, preheader).then(|| SimplifiedLoop {
            loops: Rc::clone(&loops),
            id,
            preheader,
            header,
            latch,
        })
    };
    loops.iter().filter(|&id| loops.height(id) < MAX_LEVELS).filter_map(describe).collect()
}

/// Gives a loop one latch of its own, which takes over the hints if the old ones agree on them.
fn add_latch(context: &mut FunctionContext, loops: &Loops, back_edges: &[Edge]) {
    let old: Vec<Block> =
        back_edges.iter().map(|&edge| context.function.graph().source(edge)).collect();
    let Some(latch) = funnel(context.function, back_edges) else { return };
    let header = context.function.successors(latch)[0];
    context.observe(Event::LoopBlockAdded { header, block: latch, is_latch: true });
    let first = context.function.loop_hints(Some(old[0]));
    if old.iter().all(|&block| context.function.loop_hints(Some(block)) == first) {
        context.function.pass_on_loop_hints(
            context.function.terminator(old[0]),
            context.function.terminator(latch),
        );
    }
    for block in old {
        // It may close another loop too, and keeps them for that.
        let closes_loop = |&to: &Block| {
            loops
                .innermost(to)
                .is_some_and(|id| loops.header(id) == to && loops.contains(id, block))
        };
        if !context.function.successors(block).iter().any(closes_loop) {
            context.function.drop_loop_hints(block);
        }
    }
}

fn only_jumps(function: &Function, block: Block) -> bool {
    function.op(function.terminator(block)) == Op::Jump
}

/// Whether a block can be put on the edge.
pub(super) fn can_split(function: &Function, edge: Edge) -> bool {
    let (from, to) = (function.graph().source(edge), function.graph().target(edge));
    !function.flags(function.terminator(from)).contains(Flags::INDIRECT)
        && !function.flags(function.first_in_body(to)).contains(Flags::EH_PAD)
        && !function.is_block_pinned(to)
}

/// Leads edges that have one target through one new block, which merges what they give to its φs.
pub(super) fn funnel(function: &mut Function, edges: &[Edge]) -> Option<Block> {
    if !edges.iter().all(|&edge| can_split(function, edge)) {
        return None;
    }
    let (from, to) = (function.graph().source(edges[0]), function.graph().target(edges[0]));
    let block = function.add_block_before((to, &function.edge_inputs(edges[0])), from, false);
    let differs = |&phi: &Value| {
        edges.iter().any(|&edge| function.phi_input(phi, edge) != function.phi_input(phi, edges[0]))
    };
    let phis: Vec<Value> = function.phis(to).filter(differs).collect();
    for &phi in &phis {
        let merged = function.add_phi(block, function.ty(phi), |_| phi, phi);
        function.set_phi_input(phi, function.exit(block, 0), merged);
    }
    for &edge in edges {
        let inputs: Vec<Value> = phis.iter().map(|&phi| function.phi_input(phi, edge)).collect();
        function.redirect(edge, block, &inputs);
    }
    Some(block)
}

/// Whether [`Function::copy_region`] may copy the block.
pub(super) fn can_copy(context: &mut FunctionContext, block: Block) -> bool {
    let function = &*context.function;
    let terminator = function.terminator(block);
    // An `asm goto` without outputs. A result would exist only on the terminator's edges.
    let is_void_call = matches!(function.op(terminator), Op::Other(_))
        && function.ty(terminator) == Type::VOID
        && function.graph().out_edges(block).all(|edge| can_split(function, edge));
    (is_void_call || matches!(function.op(terminator), Op::Jump | Op::Branch | Op::Switch))
        && !function.is_block_pinned(block)
        && function.phis_and_body(block).all(|instruction| match function.op(instruction) {
            _ if function
                .flags(instruction)
                .intersects(Flags::EH_PAD | Flags::RETURNS_TWICE | Flags::INDIRECT) =>
            {
                false
            }
            Op::Slot(_) => false,
            // Where the copies meet, their results need a φ.
            _ if !function.uses(instruction).all(|at| function.block_of_use(at) == block)
                && !context.function.can_store(function.ty(instruction)) =>
            {
                false
            }
            op => {
                !op.is_opaque()
                    || function.operation(instruction).is_some_and(|it| it.is_duplicable)
            }
        })
}
