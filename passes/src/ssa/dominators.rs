//! The dominator tree, numbered so that a dominance query takes constant time.

use super::cfg::Cfg;
use super::ids::Block;
use super::iterative_dominators::{Idoms, Iteration};
use super::lengauer_tarjan;
use crate::entity::{PrimaryMap, ids};

/// A round of the iteration can take quadratic time, and an irreducible graph many rounds. Past
/// these limits, Lengauer and Tarjan's algorithm takes over.
const MAX_BLOCKS: usize = 1000;
const MAX_ROUNDS: usize = 16;

/// The order in which a walk of the tree visits a block's children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ChildOrder {
    /// The function's own order.
    Layout,
    /// A block comes after all its predecessors, except along retreating edges.
    ReversePostorder,
}

/// One step of a preorder walk of the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TreeStep {
    /// Before the block's children.
    Enter(Block),
    /// After them.
    Leave(Block),
}

/// The blocks that one block dominates: `start..start + size` in preorder.
#[derive(Clone, Copy, Debug)]
struct Subtree {
    start: u32,
    size: u32,
    depth: u32,
}

const UNREACHABLE: Subtree = Subtree { start: u32::MAX, size: 0, depth: 0 };

/// The dominator tree: `d` dominates `n` when every path from the entry to `n` passes through `d`.
///
/// ```
/// use ssa_passes::{Block, Cfg, Dominators, Frontiers, Function};
///
/// let [top, left, right, bottom] = [0, 1, 2, 3].map(Block::new);
/// let mut function = Function::default();
/// for successors in [vec![left, right], vec![bottom], vec![bottom], vec![]] {
///     let block = function.add_block();
///     function.set_successors(block, successors);
/// }
/// let cfg = Cfg::new(&function);
/// let dominators = Dominators::new(&cfg);
/// assert_eq!(dominators.idom(bottom), Some(top));
/// assert!(!dominators.dominates(left, bottom));
/// assert_eq!(Frontiers::new(&cfg, &dominators).of(left), [bottom]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Dominators {
    idoms: Idoms,
    subtrees: PrimaryMap<Block, Subtree>,
    preorder: Vec<Block>,
    numbered_descendants: PrimaryMap<Block, u32>,
}

impl Dominators {
    /// The tree of `cfg`.
    pub fn new(cfg: &Cfg) -> Self {
        let mut dominators = Self::default();
        dominators.compute(cfg, ChildOrder::Layout, |_, _| {});
        dominators
    }

    /// The closest strict dominator. The entry and unreachable blocks have none.
    #[inline]
    pub fn idom(&self, block: Block) -> Option<Block> {
        self.idoms[block].filter(|_| block != Block::ENTRY)
    }

    /// Whether `ancestor` dominates `block`. Every reachable block dominates itself; an unreachable
    /// one neither dominates nor is dominated.
    #[inline]
    pub fn dominates(&self, ancestor: Block, block: Block) -> bool {
        let subtree = self.subtrees[ancestor];
        self.subtrees[block].start.wrapping_sub(subtree.start) < subtree.size
    }

    /// The reachable blocks, each before all that it dominates.
    pub fn preorder(&self) -> &[Block] {
        &self.preorder
    }

    /// Walks the tree in preorder, without the recursion that would overflow the stack on a deep one.
    #[inline]
    pub(crate) fn walk(&self) -> impl Iterator<Item = TreeStep> {
        let (mut remaining, mut current) = (&self.preorder[..], None);
        std::iter::from_fn(move || match remaining {
            &[next, ref rest @ ..] if self.idom(next) == current => {
                (remaining, current) = (rest, Some(next));
                Some(TreeStep::Enter(next))
            }
            _ => {
                let finished = current?;
                current = self.idom(finished);
                Some(TreeStep::Leave(finished))
            }
        })
    }

    /// How many strict dominators a reachable block has.
    #[inline]
    pub(crate) fn depth(&self, block: Block) -> u32 {
        self.subtrees[block].depth
    }

    /// The indices in [`Self::preorder`] of the blocks that `block` dominates.
    #[inline]
    pub(crate) fn subtree(&self, block: Block) -> std::ops::Range<u32> {
        let Subtree { start, size, .. } = self.subtrees[block];
        start..start + size
    }

    /// `after_round` sees the sets after each round of the iteration, and whether that changed any.
    pub(crate) fn compute(
        &mut self,
        cfg: &Cfg,
        order: ChildOrder,
        mut after_round: impl FnMut(&Idoms, bool),
    ) {
        let mut iteration = Iteration::new(cfg, &mut self.idoms);
        let round_count = if cfg.block_count() <= MAX_BLOCKS { MAX_ROUNDS } else { 0 };
        let has_converged = (0..round_count).any(|_| {
            let changed = iteration.run_round();
            after_round(iteration.idoms, changed);
            !changed
        });
        if !has_converged {
            lengauer_tarjan::compute(cfg, &mut self.idoms);
        }
        self.sort_children(cfg, order);
    }

    /// Renumbers the tree with each block's children in `order`.
    pub(crate) fn sort_children(&mut self, cfg: &Cfg, order: ChildOrder) {
        match order {
            ChildOrder::Layout => self.assign_preorder(cfg, ids(cfg.block_count())),
            ChildOrder::ReversePostorder => {
                self.assign_preorder(cfg, cfg.reverse_postorder().iter().copied())
            }
        }
    }

    /// Numbers the tree in preorder without walking it, from the sizes of the subtrees.
    fn assign_preorder(&mut self, cfg: &Cfg, children: impl Iterator<Item = Block>) {
        let reachable = cfg.reverse_postorder();
        self.subtrees.reset(cfg.block_count(), UNREACHABLE);
        for &block in reachable.iter().rev() {
            self.subtrees[block].size += 1;
            if let Some(parent) = self.idom(block) {
                self.subtrees[parent].size += self.subtrees[block].size;
            }
        }
        // `start` is first relative to the parent's; the last loop makes it absolute.
        self.numbered_descendants.reset(cfg.block_count(), 0);
        for block in children {
            if let Some(parent) = self.idom(block) {
                self.subtrees[block].start = 1 + self.numbered_descendants[parent];
                self.numbered_descendants[parent] += self.subtrees[block].size;
            }
        }
        self.subtrees[Block::ENTRY].start = 0;
        self.preorder.clear();
        self.preorder.resize(reachable.len(), Block::ENTRY);
        for &block in reachable {
            if let Some(parent) = self.idom(block) {
                self.subtrees[block].start += self.subtrees[parent].start;
                self.subtrees[block].depth = self.subtrees[parent].depth + 1;
                self.preorder[self.subtrees[block].start as usize] = block;
            }
        }
    }
}
