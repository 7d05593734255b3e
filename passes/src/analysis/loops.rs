//! The loop forest, after Aho, Lam, Sethi and Ullman, *Compilers*, section 9.6, built from the inside
//! out as in Tarjan's "Testing Flow Graph Reducibility" (1974).
//!
//! An edge `t → h` where `h` dominates `t` is a *back edge*: `h` is a loop's *header*, and `t` one of
//! its *latches*. The *natural loop* is `h` and all that reaches a latch without passing `h`. Two
//! loops are either disjoint or nested. A cycle with several ways in is no natural loop.

use std::iter;

use crate::entity::{PrimaryMap, SecondaryMap, Span, id};
use crate::ir::Block;
use crate::ssa::{Cfg, Dominators};

id! {
    /// A natural loop, among the [`Loops`] of one function.
    pub Loop
}

#[derive(Clone, Debug)]
struct LoopData {
    header: Block,
    parent: Option<Loop>,
    depth: u32,
    height: u32,
    /// Its blocks in `Loops::blocks`, where those of each inner loop lie together.
    blocks: Span,
}

/// The natural loops of a function, and how they nest.
///
/// ```
/// use ssa_passes::{Block, Cfg, Dominators, Function, Loops};
///
/// let [entry, outer, inner, latch, end] = [0, 1, 2, 3, 4].map(Block::new);
/// let mut function = Function::default();
/// for successors in [vec![outer], vec![inner], vec![inner, latch], vec![outer, end], vec![]] {
///     let block = function.add_block();
///     function.set_successors(block, successors);
/// }
/// let cfg = Cfg::new(&function);
/// let loops = Loops::new(&cfg, &Dominators::new(&cfg));
/// let [small, large] = loops.iter().collect::<Vec<_>>()[..] else { panic!("there are two") };
/// assert_eq!((loops.header(small), loops.parent(small)), (inner, Some(large)));
/// assert_eq!(loops.blocks(large), [outer, inner, latch]);
/// assert_eq!([entry, inner, latch].map(|block| loops.depth(block)), [0, 2, 1]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Loops {
    loops: PrimaryMap<Loop, LoopData>,
    innermost: SecondaryMap<Block, Option<Loop>>,
    blocks: Vec<Block>,
    /// Where each block that is in a loop is in `blocks`.
    indices: SecondaryMap<Block, u32>,
}

impl Loops {
    /// The loops of `cfg`, in nearly linear time.
    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        let mut loops = Self::default();
        // For each loop, one that is known to contain it: a shortcut to the outermost so far.
        let mut enclosing: SecondaryMap<Loop, Option<Loop>> = SecondaryMap::default();
        for &header in cfg.reverse_postorder().iter().rev() {
            let is_latch = |&&from: &&Block| dominators.dominates(header, from);
            let latches: Vec<Block> =
                cfg.predecessors(header).iter().filter(is_latch).copied().collect();
            if !latches.is_empty() {
                loops.add(cfg, header, latches, &mut enclosing);
            }
        }
        loops.list_blocks(cfg);
        loops
    }

    /// Walks back from the latches to the header. A loop that is met on the way is nested in the
    /// new one, and is passed in one stride.
    fn add(
        &mut self,
        cfg: &Cfg,
        header: Block,
        mut worklist: Vec<Block>,
        enclosing: &mut SecondaryMap<Loop, Option<Loop>>,
    ) {
        let blocks = Span { start: 0, len: 1 };
        let new = self.loops.push(LoopData { header, parent: None, depth: 1, height: 0, blocks });
        self.innermost[header] = Some(new);
        while let Some(block) = worklist.pop() {
            let Some(mut inner) = self.innermost[block] else {
                self.innermost[block] = Some(new);
                self.loops[new].blocks.len += 1;
                worklist.extend(cfg.reachable_predecessors(block));
                continue;
            };
            while let Some(outer) = enclosing[inner] {
                enclosing[inner] = Some(new);
                inner = outer;
            }
            if inner != new {
                (self.loops[inner].parent, enclosing[inner]) = (Some(new), Some(new));
                self.loops[new].height = self.loops[new].height.max(self.loops[inner].height + 1);
                self.loops[new].blocks.len += self.loops[inner].blocks.len;
                worklist.extend(cfg.reachable_predecessors(self.loops[inner].header));
            }
        }
    }

    /// In reverse postorder, but with each loop's blocks brought together after its header.
    fn list_blocks(&mut self, cfg: &Cfg) {
        let mut next_free: SecondaryMap<Loop, u32> = SecondaryMap::default();
        for &block in cfg.reverse_postorder() {
            let Some(own) = self.innermost[block] else { continue };
            if self.header(own) == block {
                let (size, parent) = (self.loops[own].blocks.len, self.parent(own));
                let start = parent.map_or(self.blocks.len() as u32, |parent| next_free[parent]);
                match parent {
                    Some(parent) => next_free[parent] += size,
                    None => self.blocks.resize((start + size) as usize, block),
                }
                self.loops[own].depth += parent.map_or(0, |parent| self.loops[parent].depth);
                (self.loops[own].blocks.start, next_free[own]) = (start, start);
            }
            self.indices[block] = next_free[own];
            self.blocks[next_free[own] as usize] = block;
            next_free[own] += 1;
        }
    }

    /// Every loop, each before those that contain it.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Loop> + ExactSizeIterator + use<> {
        self.loops.ids()
    }

    /// The one block of the loop that can be entered from outside.
    pub fn header(&self, of: Loop) -> Block {
        self.loops[of].header
    }

    /// The smallest loop around this one.
    pub fn parent(&self, of: Loop) -> Option<Loop> {
        self.loops[of].parent
    }

    /// The loop's blocks, those of inner loops included. Each comes after its dominators.
    pub fn blocks(&self, of: Loop) -> &[Block] {
        &self.blocks[self.loops[of].blocks.range()]
    }

    /// The smallest loop that `block` is in.
    pub fn innermost(&self, block: Block) -> Option<Loop> {
        self.innermost[block]
    }

    /// Whether `block` is in the loop, or in one inside it.
    #[inline]
    pub fn contains(&self, of: Loop, block: Block) -> bool {
        self.innermost[block].is_some()
            && self.loops[of].blocks.range().contains(&(self.indices[block] as usize))
    }

    /// How many loops `block` is in.
    pub fn depth(&self, block: Block) -> u32 {
        self.innermost[block].map_or(0, |own| self.loops[own].depth)
    }

    /// How many levels of loops there are inside this one.
    pub(crate) fn height(&self, of: Loop) -> u32 {
        self.loops[of].height
    }

    /// Grows from each of a loop's [`blocks`](Self::blocks) to the next.
    pub(crate) fn index(&self, block: Block) -> u32 {
        self.indices[block]
    }

    /// The loop, and those around it from the inside out.
    pub(crate) fn nest(&self, of: Loop) -> impl Iterator<Item = Loop> {
        iter::successors(Some(of), |&inner| self.parent(inner))
    }
}
