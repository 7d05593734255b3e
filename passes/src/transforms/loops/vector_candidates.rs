//! Finding code that a vectoriser may improve. Whether it pays depends on the target, so the work is
//! the client's. This spares it the many functions where there is nothing to find.

use std::iter;

use rustc_hash::FxHashMap;

use crate::analysis::{AffineExpr, Cfg, Dominators, Induction, Loop, Loops};
use crate::ir::{BinaryOp, Block, Flags, Function, Op, Value};

/// How many stores to neighbouring addresses in one block are worth a try.
const MIN_STORES: usize = 4;
/// How many terms a sum must have.
const MIN_TERMS: usize = 8;
/// Through how many operations an address is followed to the counters.
const DEPTH: u32 = 8;
/// A loop with more blocks has more conditions than masks could pay for.
const MAX_BLOCKS: usize = 12;
/// LLVM's vectoriser takes time quadratic in the number of a function's loops, and worse in their depth.
const MAX_LOOPS: usize = 300;
const MAX_LOOP_DEPTH: u32 = 24;
/// LLVM's SLP vectoriser takes time quadratic in the number of a block's instructions.
const MAX_SLP_BLOCK_SIZE: usize = 8000;

/// What a function has that a vectoriser, or a partial unroller, could work on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct VectorCandidates {
    /// An innermost loop with a counter, no call, and stores only to addresses that follow from counters.
    pub loops: bool,
    /// A block that computes several values alike, and stores them side by side or adds them up.
    pub blocks: bool,
    /// A loop that the source [orders](crate::LoopHints) to be unrolled or vectorised.
    pub requests: bool,
}

impl VectorCandidates {
    /// Looks at a function that has been through `ssa-loops`.
    pub fn new(function: &Function) -> Self {
        let cfg = Cfg::new(function);
        let loops = Loops::new(&cfg, &Dominators::new(&cfg));
        let blocks = cfg.reverse_postorder();
        let is_affordable = loops.iter().count() <= MAX_LOOPS
            && loops.iter().all(|id| loops.height(id) < MAX_LOOP_DEPTH);
        let innermost = loops.iter().filter(|&id| loops.height(id) == 0);
        let innermost: Vec<(Loop, Induction)> =
            innermost.map(|id| (id, Induction::new(function, &cfg, &loops, id))).collect();
        Self {
            loops: is_affordable
                && innermost.iter().any(|(id, it)| is_simple_loop(function, &loops, *id, it)),
            blocks: blocks.iter().all(|&block| function.body(block).count() <= MAX_SLP_BLOCK_SIZE)
                && blocks.iter().any(|&block| {
                    let is_hot = loops.innermost(block).is_some_and(|id| loops.height(id) == 0);
                    has_adjacent_stores(function, block, is_hot) || has_reduction(function, block)
                }),
            requests: blocks.iter().any(|&block| {
                let hints = function.loop_hints(Some(block));
                hints.has_other_request || hints.unroll_up_to > 0
            }),
        }
    }
}

fn is_simple_loop(function: &Function, loops: &Loops, id: Loop, induction: &Induction) -> bool {
    let is_known = |value: Value| {
        !function.block(value).is_some_and(|block| loops.contains(id, block))
            || induction.variable(value).is_some()
    };
    let is_regular = |value: Value| is_polynomial(function, value, &is_known, DEPTH);
    let mut instructions = loops.blocks(id).iter().flat_map(|&block| function.body(block));
    loops.blocks(id).len() <= MAX_BLOCKS
        && !induction.variables().is_empty()
        && !only_moves_words(function, loops.blocks(id))
        && instructions.all(|instruction| match function.op(instruction) {
            Op::Store => {
                function.is_plain(instruction, Op::Store)
                    && is_regular(function.operand(instruction, 1))
            }
            // The number of iterations must not depend on what the loop loads.
            Op::Branch | Op::Switch => {
                let mut successors = function.successors(function.block_of(instruction)).iter();
                let condition = function.operand(instruction, 0);
                successors.all(|&to| loops.contains(id, to))
                    || (matches!(function.op(condition), Op::Compare(_))
                        && function.operands(condition).iter().all(|&operand| is_regular(operand)))
            }
            op if function.flags(instruction).intersects(Flags::HAS_SIDE_EFFECTS) => {
                op.is_lifetime_marker() || function.is_hint(instruction)
            }
            _ => true,
        })
}

/// Whether `value` is made of known ones by sums, products and casts. The vectoriser tests before the
/// loop that an `unsigned` index does not wrap, and that a stride which is a variable is 1.
fn is_polynomial(
    function: &Function,
    value: Value,
    is_known: &impl Fn(Value) -> bool,
    depth: u32,
) -> bool {
    use BinaryOp::{Add, Mul, Shl, Sub};
    let op = function.op(value);
    let has_known_parts = || {
        function.operands(value).iter().all(|&it| is_polynomial(function, it, is_known, depth - 1))
    };
    is_known(value)
        || (depth > 0
            && (op.is_offset() || matches!(op, Op::Binary(Add | Sub | Mul | Shl) | Op::Cast(_)))
            && has_known_parts())
}

/// Whether the blocks store, and only unaligned words that they have just loaded. That is a copy which
/// its author has widened already, as in a decompressor. Such copies are short, and often overlap.
fn only_moves_words(function: &Function, blocks: &[Block]) -> bool {
    let all = blocks.iter().flat_map(|&block| function.body(block));
    let mut stores = all.filter(|&it| function.op(it) == Op::Store).peekable();
    stores.peek().is_some()
        && stores.map(|store| function.operand(store, 0)).all(|value| {
            function.op(value) == Op::Load
                && function.size_of(function.ty(value)) > Some(function.alignment(value, 0))
        })
}

/// In an innermost loop two will do: a pair of `double`s fills a vector register.
fn has_adjacent_stores(function: &Function, block: Block, is_in_innermost_loop: bool) -> bool {
    let is_computed = |&store: &Value| {
        function.is_plain(store, Op::Store) && {
            let value = function.operand(store, 0);
            function.block(value).is_some()
                && !matches!(
                    function.op(value),
                    Op::Load | Op::Phi | Op::Offset(_) | Op::ByteOffset(_)
                )
                && function.flags(value).is_pure()
        }
    };
    let stores: Vec<Value> = function.body(block).filter(is_computed).collect();
    let mut offsets: FxHashMap<_, Vec<i128>> = FxHashMap::default();
    for &store in stores.iter().filter(|_| stores.len() > 1) {
        let (address, ty) = function.accessed(store);
        let AffineExpr { terms, constant } = AffineExpr::of(function, address, None);
        offsets.entry((terms, ty)).or_default().push(constant);
    }
    offsets.into_iter().any(|((_, ty), mut offsets)| {
        let size = function.size_of(ty).map_or(0, i128::from);
        let least = if is_in_innermost_loop || ty.bits().is_none() { 2 } else { MIN_STORES };
        offsets.sort_unstable();
        offsets.chunk_by(|a, b| b.wrapping_sub(*a) == size).any(|context| context.len() >= least)
    })
}

/// Whether the block has a chain of one operation whose other operands are computed alike: what is
/// left of `sum += a[i] * b[i]` after unrolling.
fn has_reduction(function: &Function, block: Block) -> bool {
    let is_step = |value: Value| {
        function.block(value) == Some(block)
            && function.flags(value).is_pure()
            && match function.op(value) {
                Op::Binary(op) => op.commutes(),
                _ => function.flags(value).contains(Flags::COMMUTES),
            }
    };
    // The step before, and the kind of term that this one adds to that.
    let previous = |&(value, _): &(Value, Op)| {
        let &[a, b, ..] = function.operands(value) else { return None };
        let is_alike = |other: Value| is_step(other) && function.op(other) == function.op(value);
        let (before, term) = if is_alike(a) { (a, b) } else { is_alike(b).then_some((b, a))? };
        function.block(term).map(|_| (before, function.op(term)))
    };
    function.body(block).filter(|&last| is_step(last)).any(|last| {
        let mut terms =
            iter::successors(previous(&(last, Op::Poison)), previous).map(|(_, term)| term);
        terms.next().is_some_and(|first| {
            terms.take(MIN_TERMS - 3).filter(|&term| term == first).count() == MIN_TERMS - 3
        })
    })
}
