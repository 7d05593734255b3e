//! Jump threading: an edge that decides the branch of its target gets its own copy of that block, which
//! jumps straight on.
//!
//! ```text
//! if (i < n) p = &a[i]; else p = NULL;         if (i < n) { p = &a[i]; count++; use(p); }
//! count++;                                →    else { count++; return; }
//! if (p) use(p); else return;
//! ```
//!
//! `simplify_cfg/skip_branch.rs` has the cases that need neither ranges nor a copy.

use crate::analysis::cost::code_size;
use crate::analysis::value_tracking::ValueTracker;
use crate::context::FunctionContext;
use crate::ir::{Block, Edge, Flags, Function, Op, Value};
use crate::observer::{Cleaning, Event};
use crate::ssa_updater::SsaUpdater;

/// How large a copied block may be, its test included, and how many instructions and φs it may have.
const MAX_SIZE: u32 = 6;
const MAX_INSTRUCTIONS: usize = 20;
/// Each copy has all edges of its block at first, with their φ inputs.
const MAX_SUCCESSORS: usize = 8;
const MAX_PHIS_OF_SUCCESSOR: usize = 64;
/// A function with this many is generated code, and is left alone: each copy may need a walk of the
/// CFG to repair SSA form, and adds φs to a register coalescer that is quadratic in them.
pub(super) const MAX_THREADS: usize = 256;

/// An edge after which its target always takes the successor with this index.
pub(crate) struct Thread {
    edge: Edge,
    successor: usize,
}

/// `tracker` holds the facts of `edge`, in a scope that the caller then leaves.
pub(super) fn find_thread(
    context: &mut FunctionContext,
    tracker: &mut ValueTracker,
    edge: Edge,
) -> Option<Thread> {
    let (cfg, function) = (context.cfg(), &*context.function);
    let (from, block) = (function.graph().source(edge), function.graph().target(edge));
    // A way past a loop's header would be a second way into the loop.
    let is_header =
        || function.predecessors(block).iter().any(|&it| cfg.is_retreating_edge(it, block));
    if !can_copy(function, block) || cfg.is_retreating_edge(from, block) {
        return None;
    }
    let (range, terminator) = (tracker.selector_after(function, edge)?, function.terminator(block));
    let successor = if function.op(terminator) == Op::Branch {
        usize::from(range.as_constant()? == 0)
    } else {
        let cases =
            function.operands(terminator)[1..].iter().map(|&case| function.as_integer(case));
        match cases.into_iter().position(|case| case.is_none_or(|case| range.contains(case))) {
            None => 0,
            Some(index) => (range.as_constant()?
                == function.as_integer(function.operand(terminator, index + 1))?)
            .then_some(index + 1)?,
        }
    };
    // A second latch would keep the loop passes away.
    let adds_latch = cfg.is_retreating_edge(block, function.successors(block)[successor]);
    (!adds_latch && !is_header()).then_some(Thread { edge, successor })
}

fn can_copy(function: &Function, block: Block) -> bool {
    let terminator = function.terminator(block);
    let is_duplicable = |instruction: Value| {
        let op = function.op(instruction);
        !matches!(op, Op::Slot(_))
            && function.can_store(function.ty(instruction))
            && (!op.is_opaque()
                || (function.flags(instruction).is_pure()
                    && function.operation(instruction).is_some_and(|it| it.is_duplicable)))
    };
    let max_size = if function.info.prefers_size { 1 } else { MAX_SIZE };
    let size = || {
        function
            .body(block)
            .filter(|&it| it != terminator)
            .map(|it| code_size(function, it))
            .sum::<u32>()
    };
    matches!(function.op(terminator), Op::Branch | Op::Switch)
        && function.info.can_move_instructions
        && !function.flags(terminator).contains(Flags::LOOP_HINTS)
        && function.predecessors(block).len() > 1
        && !function.is_block_pinned(block)
        && function.successors(block).len() <= MAX_SUCCESSORS
        && function.phis_and_body(block).nth(MAX_INSTRUCTIONS).is_none()
        && function.phis_and_body(block).all(is_duplicable)
        && size() <= max_size
        && function
            .successors(block)
            .iter()
            .all(|&to| function.phis(to).nth(MAX_PHIS_OF_SUCCESSOR).is_none())
}

/// Returns whether any edge was threaded. It leaves unreachable blocks and dead code.
pub(crate) fn thread_jumps(context: &mut FunctionContext, threads: &[Thread]) -> bool {
    if threads.len() >= MAX_THREADS {
        return false;
    }
    let (mut updater, mut has_changed) = (SsaUpdater::default(), false);
    for &Thread { edge, successor } in threads {
        let function = &mut *context.function;
        let (from, block) = (function.graph().source(edge), function.graph().target(edge));
        // Every edge decides it, so it needs no copy.
        if function.op(function.operand(function.terminator(block), 0)).is_constant() {
            continue;
        }
        let copy = function.copy_region(edge, &[block]);
        function.keep_only(function.exit(copy.block(block), successor));
        updater.add(&copy);
        context.observe(Event::Cleaned { block, how: Cleaning::Threaded(from) });
        context.statistics.jumps_threaded += 1;
        has_changed = true;
    }
    updater.run(context);
    has_changed
}
