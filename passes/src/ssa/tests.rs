//! Each algorithm against its definition.

use super::frontier_index::FrontierIndex;
use super::iterated_frontier::FrontierSource;
use super::*;
use crate::random::{dominates, functions, reachable};

#[test]
fn both_methods_find_the_dominators_of_the_definition() {
    for (seed, function, _) in functions() {
        let cfg = Cfg::new(&function);
        let (iterated, mut direct) = (Dominators::new(&cfg), Default::default());
        iterative_dominators::Iteration::new(&cfg, &mut direct);
        lengauer_tarjan::compute(&cfg, &mut direct);
        for below in function.blocks() {
            let direct = direct[below].filter(|_| below != Block::ENTRY);
            assert_eq!(iterated.idom(below), direct, "seed {seed}");
            for above in function.blocks() {
                let expected = dominates(&function, above, below);
                assert_eq!(iterated.dominates(above, below), expected, "seed {seed}");
                let is_strict = expected && above != below;
                let is_above_idom =
                    iterated.idom(below).is_some_and(|idom| iterated.dominates(above, idom));
                assert_eq!(is_strict, is_above_idom, "seed {seed}");
            }
        }
    }
}

#[test]
fn stored_and_indexed_frontiers_are_those_of_the_definition() {
    let mut index = FrontierIndex::default();
    for (seed, function, _) in functions() {
        let cfg = Cfg::new(&function);
        let dominators = Dominators::new(&cfg);
        let frontiers = Frontiers::new(&cfg, &dominators);
        index.build(&cfg, &dominators, cfg.reverse_postorder());
        for block in reachable(&function) {
            let is_in_frontier = |&other: &Block| {
                cfg.predecessors(other).iter().any(|&from| dominators.dominates(block, from))
                    && (other == block || !dominators.dominates(block, other))
            };
            let expected: Vec<Block> = function.blocks().filter(is_in_frontier).collect();
            assert_eq!(frontiers.of(block), expected, "seed {seed}");

            let mut indexed: Vec<_> = index.restore(&dominators).frontier(block).collect();
            indexed.sort();
            indexed.dedup();
            assert_eq!(indexed, expected, "seed {seed}");
        }
    }
}
