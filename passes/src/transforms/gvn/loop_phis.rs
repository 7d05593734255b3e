//! φs that are equal around a loop, in the manner of Alpern, Wegman and Zadeck.
//!
//! DBGVN has not seen a loop's back edge when it meets a φ, and assumes the worst. This assumes
//! that two φs are equal, which requires their inputs to be, and so on, until that is disproved or
//! nothing is left to require.

use rustc_hash::FxHashSet;

use crate::context::FunctionContext;
use crate::ir::{Block, Function, Op, Type, Value};
use crate::observer::Rule;

/// How many pairs of values one proof may assume.
const PAIRS_ASSUMED: usize = 256;
/// How many different φs that start alike each is compared with.
const MAX_COMPARED: usize = 4;

#[derive(Default)]
pub(super) struct LoopPhis {
    candidates: Vec<(Value, Value)>,
    earlier: Vec<Value>,
    /// In the order assumed.
    pairs: Vec<(Value, Value)>,
    assumed: FxHashSet<(Value, Value)>,
}

impl LoopPhis {
    /// Replaces each φ of the block that equals another.
    pub fn merge_equal(&mut self, context: &mut FunctionContext, block: Block) {
        if context.function.phis(block).nth(1).is_none() {
            return;
        }
        let cfg = context.cfg();
        let sources = cfg.predecessors(block);
        let is_forward = |&from: &Block| !cfg.is_retreating_edge(from, block);
        if sources.iter().all(is_forward) {
            return;
        }
        let Some(way_in) = sources.iter().position(is_forward) else { return };
        self.candidates.clear();
        for phi in context.function.phis(block) {
            self.candidates.push((context.function.operand(phi, way_in), phi));
        }
        self.candidates.sort_by_key(|&(start, _)| start);
        for index in 0..self.candidates.len() {
            let (start, phi) = self.candidates[index];
            if index == 0 || self.candidates[index - 1].0 != start {
                self.earlier.clear();
            }
            if !self.merge_with_earlier(context, phi) {
                self.earlier.push(phi);
            }
        }
    }

    fn merge_with_earlier(&mut self, context: &mut FunctionContext, phi: Value) -> bool {
        for index in self.earlier.len().saturating_sub(MAX_COMPARED)..self.earlier.len() {
            let survivor = self.earlier[index];
            if self.are_equal(context.function, survivor, phi) {
                // The φ's users now depend on the survivor's arithmetic, and on the flags of that.
                self.pairs
                    .iter()
                    .for_each(|&(survivor, other)| context.function.merge(survivor, other));
                context.replace(phi, survivor, Rule::EqualAroundLoop);
                return true;
            }
        }
        false
    }

    fn are_equal(&mut self, function: &Function, a: Value, b: Value) -> bool {
        self.assumed.clear();
        self.assumed.insert((a, b));
        self.pairs.clear();
        self.pairs.push((a, b));
        let mut next = 0;
        while let Some(&(a, b)) = self.pairs.get(next) {
            next += 1;
            if !are_alike(function, a, b) {
                return false;
            }
            for position in 0..function.operands(a).len() {
                let pair = (function.operand(a, position), function.operand(b, position));
                if pair.0 != pair.1 && self.assumed.insert(pair) {
                    self.pairs.push(pair);
                }
                if self.pairs.len() > PAIRS_ASSUMED {
                    return false;
                }
            }
        }
        true
    }
}

/// Whether equal operands would give the two instructions equal results.
fn are_alike(function: &Function, a: Value, b: Value) -> bool {
    let kind = |x: Value| -> (Op, Type, usize) {
        (function.op(x), function.ty(x), function.operands(x).len())
    };
    kind(a) == kind(b)
        && match function.op(a) {
            Op::Phi => function.block_of(a) == function.block_of(b),
            Op::Binary(_) | Op::Compare(_) | Op::Cast(_) | Op::Select => true,
            op => op.is_offset(),
        }
}

/// Whether two φs of a loop's header have the same inputs. A walk that also renames cannot see
/// that, because it fills in the back edge's inputs after it has numbered the header.
pub(crate) fn has_redundant_phis(context: &mut FunctionContext) -> bool {
    let (cfg, function) = (context.cfg(), &*context.function);
    let mut inputs: Vec<&[Value]> = Vec::new();
    cfg.reverse_postorder().iter().any(|&block| {
        if function.phis(block).nth(1).is_none()
            || !cfg.reachable_predecessors(block).any(|from| cfg.is_retreating_edge(from, block))
        {
            return false;
        }
        inputs.clear();
        inputs.extend(function.phis(block).map(|phi| function.operands(phi)));
        inputs.sort_unstable();
        inputs.windows(2).any(|pair| pair[0] == pair[1])
    })
}
