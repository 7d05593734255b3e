//! Each analysis against its definition.

use super::*;
use crate::random::{accesses, dominates, functions, reachable, reached, stores_to};
use crate::{Block, Op};

#[test]
fn a_slot_is_live_where_a_path_reaches_a_load_before_a_store() {
    for (seed, function, slots) in functions() {
        let liveness = Liveness::new(&function, &Cfg::new(&function));
        for slot in slots {
            let first = |block| accesses(&function, block, slot).first().map(|&at| function.op(at));
            let mut expected = reachable(&function);
            expected.retain(|&start| {
                let ahead = reached(&function, &[start], |block| first(block).is_none());
                ahead.into_iter().any(|block| first(block) == Some(Op::Load))
            });
            assert_eq!(liveness.live_in(slot), expected, "seed {seed}");
        }
    }
}

#[test]
fn a_store_reaches_the_loads_that_a_path_gets_to_before_another_store() {
    for (seed, function, slots) in functions() {
        let reaching = ReachingDefinitions::new(&function, &Cfg::new(&function));
        for slot in slots {
            let all = reachable(&function).into_iter().flat_map(|at| accesses(&function, at, slot));
            let (stores, loads): (Vec<_>, Vec<_>) =
                all.partition(|&at| function.op(at) == Op::Store);
            let last_store_in = |block| stores.iter().rfind(|&&at| function.block_of(at) == block);
            for load in loads {
                let block = function.block_of(load);
                let local = stores.iter().rfind(|&&at| function.block_of(at) == block && at < load);
                let mut expected = stores.clone();
                expected.retain(|store| {
                    let (from, open) =
                        (function.block_of(*store), |at| !stores_to(&function, at, slot));
                    let arrives = last_store_in(from) == Some(store)
                        && reached(&function, function.successors(from), open).contains(&block);
                    local.map_or(arrives, |local| local == store)
                });
                assert_eq!(reaching.of(load), expected, "seed {seed}");
            }
        }
    }
}

#[test]
fn a_loop_is_its_header_and_what_reaches_a_latch_without_passing_that() {
    let mut nested = 0;
    for (seed, function, _) in functions() {
        let cfg = Cfg::new(&function);
        let loops = Loops::new(&cfg, &Dominators::new(&cfg));
        for header in reachable(&function) {
            let is_latch = |&block: &Block| {
                function.successors(block).contains(&header) && dominates(&function, header, block)
            };
            let mut expected = reachable(&function);
            expected.retain(|&block| {
                let ahead = reached(&function, &[block], |at| at != header || at == block);
                dominates(&function, header, block)
                    && ahead.iter().any(|at| is_latch(at) && (*at != header || block == header))
            });
            let found = loops.iter().find(|&found| loops.header(found) == header);
            let mut blocks = found.map_or(Vec::new(), |found| loops.blocks(found).to_vec());
            blocks.sort();
            assert_eq!(blocks, expected, "seed {seed}");
            for (found, block) in
                found.iter().flat_map(|&at| function.blocks().map(move |b| (at, b)))
            {
                assert_eq!(loops.contains(found, block), expected.contains(&block), "seed {seed}");
            }
            nested += usize::from(loops.depth(header) > 1);
        }
    }
    assert!(nested > 100, "only {nested} blocks were in nested loops");
}
