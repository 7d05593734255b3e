//! The blocks of one state of a function, with their dominators, frontiers and loops.

use std::iter;

use rustc_hash::FxHashMap;
use ssa_passes::{Block, Cfg, Dominators, Frontiers, Function, Loop, Loops};

use super::code::{Code, CodeBlock};
use super::phrase::Word;

/// A pass does not store frontiers that are quadratic in size. Up to this many blocks, they are
/// asked for all the same.
const BLOCKS_WITH_ANY_FRONTIERS: usize = 1000;

/// A block. Other blocks are named by their index.
#[derive(PartialEq)]
pub(super) struct Node {
    pub name: Word,
    /// One for each edge, as are the successors.
    pub predecessors: Vec<usize>,
    pub successors: Vec<usize>,
    pub is_reachable: bool,
    pub idom: Option<usize>,
    /// `None` if the frontiers are too large to store.
    pub frontier: Option<Vec<usize>>,
    /// The names of the φs that are here.
    pub phis: Vec<Word>,
    /// The variables that are about to get a φ here.
    pub new_phis: Vec<Word>,
    /// The pass that removes the block.
    pub removed_by: Option<String>,
}

impl Node {
    pub fn all_phis(&self) -> impl Iterator<Item = &Word> {
        self.phis.iter().chain(&self.new_phis)
    }
}

#[derive(PartialEq)]
pub(super) struct NaturalLoop {
    pub header: usize,
    /// The sources of its back edges.
    pub latches: Vec<usize>,
    /// The header of the smallest loop around it.
    pub parent: Option<usize>,
    /// In the function's order. `None` in a large function, where these lists can be quadratic.
    pub blocks: Option<Vec<usize>>,
}

/// The first node is the entry.
#[derive(Default, PartialEq)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub reverse_postorder: Vec<usize>,
    /// In the order of their headers.
    pub loops: Vec<NaturalLoop>,
}

impl Graph {
    /// Has the blocks that `code` lists. `stored` are the frontiers, if a pass has stored them.
    pub fn new(function: &Function, code: &Code, stored: Option<&Frontiers>) -> Self {
        let cfg = Cfg::new(function);
        let dominators = Dominators::new(&cfg);
        let own = (code.blocks.len() <= BLOCKS_WITH_ANY_FRONTIERS)
            .then(|| Frontiers::new(&cfg, &dominators));
        let frontiers = own.as_ref().or(stored);
        let index_of = indices_by_id(code);
        let indices = |blocks: &[Block]| -> Vec<usize> {
            blocks.iter().filter_map(|block| index_of.get(block).copied()).collect()
        };
        let node = |CodeBlock { id, name, lines }: &CodeBlock| {
            let phis = lines.iter().filter(|line| line.is_phi).flat_map(|line| line.code.0.first());
            let mut successors = indices(function.successors(*id));
            successors.sort_unstable();
            Node {
                name: name.clone(),
                predecessors: indices(cfg.predecessors(*id)),
                successors,
                is_reachable: cfg.is_reachable(*id),
                idom: indices(dominators.idom(*id).as_slice()).pop(),
                frontier: frontiers.map(|frontiers| indices(frontiers.of(*id))),
                phis: phis.map(Word::used).collect(),
                new_phis: Vec::new(),
                removed_by: None,
            }
        };
        let nodes = code.blocks.iter().map(node).collect();
        let forest = Loops::new(&cfg, &dominators);
        let describe = |id: Loop| {
            let header = forest.header(id);
            let mut latches = cfg.predecessors(header).to_vec();
            latches.retain(|&from| forest.contains(id, from));
            latches.dedup();
            let mut blocks = own.is_some().then(|| indices(forest.blocks(id)));
            blocks.iter_mut().for_each(|blocks| blocks.sort_unstable());
            let parent = forest.parent(id).map(|parent| index_of[&forest.header(parent)]);
            NaturalLoop { header: index_of[&header], latches: indices(&latches), parent, blocks }
        };
        let mut loops: Vec<NaturalLoop> = forest.iter().map(describe).collect();
        loops.sort_by_key(|it| it.header);
        Self { nodes, reverse_postorder: indices(cfg.reverse_postorder()), loops }
    }

    /// The index of each block, by its name.
    pub fn indices(&self) -> FxHashMap<&str, usize> {
        self.nodes.iter().map(|node| &*node.name.text).zip(0..).collect()
    }

    /// Notes the φs that are about to be placed, each given as its block and its variable.
    pub fn expect_phis<'a>(&mut self, phis: impl Iterator<Item = (&'a Word, &'a Word)>) {
        let indices = self.indices();
        let phis =
            phis.filter_map(|(block, variable)| Some((*indices.get(&*block.text)?, variable)));
        for (block, variable) in phis.collect::<Vec<_>>() {
            self.nodes[block].new_phis.push(variable.clone());
        }
    }

    pub fn names<'a>(&'a self, blocks: &'a [usize]) -> impl Iterator<Item = &'a Word> {
        blocks.iter().map(|&block| &self.nodes[block].name)
    }

    /// The Dom set of a reachable block, from itself up to the entry.
    pub fn dominators(&self, block: usize) -> impl Iterator<Item = usize> {
        iter::successors(Some(block), |&block| self.nodes[block].idom)
    }

    /// At most `limit` blocks, in the function's order. With each come all that dominate it.
    pub fn first_blocks(&self, limit: usize) -> Vec<usize> {
        let unreachable = (0..self.nodes.len()).filter(|&block| !self.nodes[block].is_reachable);
        let mut blocks: Vec<usize> =
            self.reverse_postorder.iter().copied().chain(unreachable).take(limit).collect();
        blocks.sort_unstable();
        blocks
    }
}

pub(super) fn indices_by_id(code: &Code) -> FxHashMap<Block, usize> {
    code.blocks.iter().map(|block| block.id).zip(0..).collect()
}
