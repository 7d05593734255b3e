//! The conditions that control a block, and the parts that they are made of.

use crate::analysis::{Cfg, Dominators};
use crate::ir::{BinaryOp, Block, Function, Op, Value};

/// Two conditions with an answer for each, such that `condition` gives `answer` just when both give
/// theirs. So `a || b` is false just when `a` is false and `b` is false.
///
/// The condition is poison if the first part is. The second may be poison without that.
pub(crate) fn as_conjunction(
    function: &Function,
    condition: Value,
    answer: bool,
) -> Option<[(Value, bool); 2]> {
    let is_opposite = |arm: Value| function.as_integer(arm) == Some((!answer).into());
    match (function.op(condition), function.operands(condition)) {
        _ if function.ty(condition).bits() != Some(1) => None,
        (Op::Binary(BinaryOp::And), &[a, b]) if answer => Some([(a, true), (b, true)]),
        (Op::Binary(BinaryOp::Or), &[a, b]) if !answer => Some([(a, false), (b, false)]),
        (Op::Binary(BinaryOp::Xor), &[a, one]) if function.as_integer(one) == Some(1) => {
            Some([(a, !answer); 2])
        }
        (Op::Select, &[a, b, no]) if is_opposite(no) => Some([(a, true), (b, answer)]),
        (Op::Select, &[a, yes, b]) if is_opposite(yes) => Some([(a, false), (b, answer)]),
        _ => None,
    }
}

/// The condition of the only edge by which `block` is first entered, and its value on that edge.
pub(crate) fn dominating_condition(
    function: &Function,
    cfg: &Cfg,
    dominators: &Dominators,
    block: Block,
) -> Option<(Value, bool)> {
    let mut sources =
        cfg.reachable_predecessors(block).filter(|&from| !dominators.dominates(block, from));
    let (Some(from), None) = (sources.next(), sources.next()) else { return None };
    let branch = function.terminator(from);
    (function.op(branch) == Op::Branch)
        .then(|| (function.operand(branch, 0), function.successors(from)[0] == block))
}
