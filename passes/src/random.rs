//! Seeded random functions for the property tests, and the slow way to search one.

use fastrand::Rng;

use crate::{Block, Flags, Function, Op, Type, Value};

/// Each seed's function, and its slots. Loops, irreducible and unreachable parts, and double edges
/// all occur. Every store writes a different input.
pub fn functions() -> impl Iterator<Item = (u64, Function, Vec<Value>)> {
    (0..600).map(|seed| {
        let (int, none) = (Type::integer(0, 32), Flags::empty());
        let (mut rng, mut function) = (Rng::with_seed(seed), Function::default());
        let (count, mut slots) = (rng.usize(2..18), Vec::new());
        for index in 0..count {
            let block = function.add_block();
            while slots.len() < 3 {
                slots.push(function.append(Op::Slot(int), Type::opaque(1), none, &[]));
            }
            for _ in 0..rng.usize(..3) {
                let (slot, value) = (slots[rng.usize(..slots.len())], function.input(int));
                match rng.bool() {
                    true => function.append(Op::Load, int, none, &[slot]),
                    false => function.append(Op::Store, Type::VOID, none, &[value, slot]),
                };
            }
            function.append(Op::Other(0), Type::VOID, none, &[]);
            let exits = [0, 1, 1, 2, 2, 2, 2, 3][rng.usize(usize::from(index == 0)..8)];
            let mut target = || match rng.u8(..3) {
                0 => rng.usize(1..count),
                _ => (index + rng.usize(1..3)).min(count - 1),
            };
            function.set_successors(block, (0..exits).map(|_| Block::new(target())));
        }
        (seed, function, slots)
    })
}

/// The blocks on some path from `starts` that only leaves blocks that are `open`, in block order.
pub fn reached(function: &Function, starts: &[Block], open: impl Fn(Block) -> bool) -> Vec<Block> {
    let (mut reached, mut worklist) = (Vec::new(), starts.to_vec());
    while let Some(block) = worklist.pop() {
        if !reached.contains(&block) {
            reached.push(block);
            worklist.extend(function.successors(block).iter().filter(|_| open(block)));
        }
    }
    reached.sort();
    reached
}

/// The block's loads and stores of `slot`.
pub fn accesses(function: &Function, block: Block, slot: Value) -> Vec<Value> {
    let mentions = |&instruction: &Value| function.operands(instruction).contains(&slot);
    function.body(block).filter(mentions).collect()
}

pub fn stores_to(function: &Function, block: Block, slot: Value) -> bool {
    accesses(function, block, slot).iter().any(|&access| function.op(access) == Op::Store)
}

pub fn reachable(function: &Function) -> Vec<Block> {
    reached(function, &[Block::ENTRY], |_| true)
}

/// Every path from the entry to `below` passes through `above`.
pub fn dominates(function: &Function, above: Block, below: Block) -> bool {
    reachable(function).contains(&below)
        && (above == below
            || !reached(function, &[Block::ENTRY], |block| block != above).contains(&below))
}
