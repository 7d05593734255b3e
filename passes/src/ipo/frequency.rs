//! How often each block runs, roughly, for each run of its function.

use super::context::Body;
use super::program::{Description, Program};
use crate::entity::SecondaryMap;
use crate::ir::{Block, Flags, Op};

/// An edge is unlikely if it is taken less than once in so many times. `__builtin_expect` gives 2001.
const UNLIKELY: u64 = 1000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Frequency {
    InLoop,
    Ordinary,
    /// Only after an exception, on the way to an abort, or against `__builtin_expect`.
    #[default]
    Rare,
}

impl Frequency {
    pub fn one_step_higher(self) -> Self {
        if self == Self::Rare { Self::Ordinary } else { Self::InLoop }
    }
}

pub(super) fn frequencies(body: &Body<impl Program>) -> SecondaryMap<Block, Frequency> {
    let mut frequencies = SecondaryMap::default();
    frequencies.reset(body.cfg.block_count());
    let in_loops = blocks_in_loops(body);
    let mut usual = vec![Block::ENTRY];
    while let Some(block) = usual.pop() {
        if frequencies[block] == Frequency::Rare {
            frequencies[block] =
                if in_loops[block] { Frequency::InLoop } else { Frequency::Ordinary };
            push_usual_successors(body, block, &mut usual);
        }
    }
    frequencies
}

/// Whether the CFG has a cycle, reducible or not.
pub(super) fn has_loops(body: &Body<impl Program>) -> bool {
    body.cfg.reverse_postorder().iter().any(|&block| latches(body, block).next().is_some())
}

fn latches(body: &Body<impl Program>, header: Block) -> impl Iterator<Item = Block> {
    body.cfg
        .reachable_predecessors(header)
        .filter(move |&from| body.cfg.is_retreating_edge(from, header))
}

/// Walks back from the latches of each outermost loop, as far as its header.
fn blocks_in_loops(body: &Body<impl Program>) -> SecondaryMap<Block, bool> {
    let mut in_loops = SecondaryMap::<Block, bool>::default();
    in_loops.reset(body.cfg.block_count());
    let mut work = Vec::new();
    for &header in body.cfg.reverse_postorder() {
        work.extend(latches(body, header));
        while let Some(block) = work.pop() {
            if !in_loops[block] && body.cfg.rpo_index(block) >= body.cfg.rpo_index(header) {
                in_loops[block] = true;
                work.extend(body.cfg.reachable_predecessors(block));
            }
        }
    }
    in_loops
}

fn push_usual_successors(body: &Body<impl Program>, block: Block, usual: &mut Vec<Block>) {
    let (ir, successors) = (body.ir, body.ir.successors(block));
    let end = ir.terminator(block);
    let description = ir.flags(end).contains(Flags::WEIGHTED).then(|| body.program.describe(end));
    let weights = match description {
        Some(Description::Weights(weights)) => weights,
        _ => Vec::new(),
    };
    let total: u64 = weights.iter().map(|&weight| u64::from(weight)).sum();
    let is_unlikely =
        |edge: usize| weights.get(edge).is_some_and(|&weight| u64::from(weight) * UNLIKELY < total);
    let is_handler = |to: Block| ir.flags(ir.first_in_body(to)).contains(Flags::EH_PAD);
    let never_returns = |to: Block| ir.op(ir.terminator(to)) == Op::Unreachable;
    // A `main` that always ends in `exit` is not on its way to an abort.
    let has_choice = successors.iter().any(|&to| !is_handler(to) && !never_returns(to));
    for (edge, &to) in successors.iter().enumerate() {
        if !(is_unlikely(edge) || is_handler(to) || (has_choice && never_returns(to))) {
            usual.push(to);
        }
    }
}
