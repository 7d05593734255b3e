//! Applying the rules to every instruction, operands first.

use super::terms::Term::{Int, Var};
use super::terms::{Found, Pattern, Rewriter};
use crate::context::FunctionContext;
use crate::ir::{Block, Cast, Flags, Function, Op, Shape, Value};
use crate::observer::{Phase, Rule};
use crate::simplify::simplify;

/// How many rewrites one instruction may set off, in what they add.
const MAX_REWRITES: usize = 16;
/// How many instructions may stand between two tests that become one.
const MAX_BETWEEN_TESTS: usize = 6;

/// Leaves dead code and branches on constants for `clean-cfg`. Returns whether anything has changed.
pub(crate) fn combine(context: &mut FunctionContext) -> bool {
    context.checkpoint();
    if context.function.info.data_layout.is_none() {
        return false;
    }
    context.enter(Phase::Algebra);
    let (cfg, before, mut worklist) =
        (context.cfg(), context.statistics.expressions_combined, Vec::new());
    for &block in cfg.reverse_postorder() {
        let mut cursor = context.function.cursor(block);
        while let Some(instruction) = cursor.next(context.function) {
            worklist.push(instruction);
            rewrite_all(context, &mut worklist);
        }
    }
    // Last to first, so that a chain of tests is merged from its end.
    for &block in cfg.reverse_postorder().iter().rev() {
        merge_tests(context, block, &mut worklist);
        rewrite_all(context, &mut worklist);
    }
    context.statistics.expressions_combined > before
}

/// Empties `worklist`, to which each rewrite adds its new instructions.
fn rewrite_all(context: &mut FunctionContext, worklist: &mut Vec<Value>) {
    let mut next = 0;
    while let Some(&root) = worklist.get(next).filter(|_| next < MAX_REWRITES) {
        next += 1;
        let (function, host) = (&mut *context.function, &mut *context.host);
        if function.is_removed(root) || !has_rules(function, root) {
            continue;
        }
        let found = simplify(function, host, root).or_else(|| {
            let mut rewriter = Rewriter { function, host, root, added: worklist };
            let (rule, result) = rewriter.apply_rules()?;
            Some((rewriter.value(result, rewriter.ty(Var(root))), Rule::Identity(rule)))
        });
        if let Some((result, rule)) = found {
            context.statistics.expressions_combined += 1;
            context.replace(root, result, rule);
            remove_unused_operands(context, root, 2);
        }
    }
    worklist.clear();
}

fn has_rules(function: &Function, instruction: Value) -> bool {
    match function.op(instruction) {
        Op::Binary(_) | Op::Compare(_) | Op::Cast(_) | Op::Select => {
            !function.flags(instruction).contains(Flags::KEEP)
        }
        _ => function.is_plain(instruction, Op::Load),
    }
}

/// Rules ask whether a value has one use, so dead uses must not linger.
fn remove_unused_operands(context: &mut FunctionContext, removed: Value, depth: u32) {
    for position in 0..context.function.operands(removed).len() {
        let operand = context.function.operand(removed, position);
        if has_rules(context.function, operand)
            && !context.function.is_removed(operand)
            && context.function.uses(operand).next().is_none()
        {
            context.remove_dead(operand);
            depth
                .checked_sub(1)
                .into_iter()
                .for_each(|it| remove_unused_operands(context, operand, it));
        }
    }
}

impl Rewriter<'_> {
    fn apply_rules(&mut self) -> Found {
        if self.function.op(self.root) == Op::Load {
            return self.load_of_choice();
        }
        // The rules mix conditions with integers, which for vectors would take other types.
        let ty = self.function.ty(self.root);
        if ty.bits().is_none() || self.function.shape(ty) != Shape::Integer {
            return None;
        }
        let special =
            self.logic().or_else(|| self.of_addresses()).or_else(|| self.low_bits_of_address());
        special.or_else(|| match self.pattern(Var(self.root)) {
            Pattern::Binary(op, x, Int(b)) => self.with_constant(op, x, b),
            Pattern::Binary(op, x, y) => self.with_variable(op, x, y),
            Pattern::Compare(predicate, x, Int(b)) => self.against_constant(predicate, x, b),
            Pattern::Compare(predicate, x, y) => self.against_variable(predicate, x, y),
            Pattern::Extend(cast, x) => self.cast(cast, x),
            Pattern::Truncate(x) => self.cast(Cast::Truncate, x),
            Pattern::Select(condition, yes, no) => self.choice(condition, yes, no),
            Pattern::Extremum(..) | Pattern::Opaque => None,
        })
    }
}

/// C's `&&` and `||` are two branches with a common target. If their tests can be one, the first
/// branch takes that, and the second is left with a constant for `clean-cfg` to fold.
///
/// ```text
/// head: if (x >= 'a') goto next; else goto common      head: if (x - 'a' <u 26) goto next; else goto common
/// next: if (x <= 'z') goto letter; else goto common    next: if (true) goto letter; else goto common
/// ```
fn merge_tests(context: &mut FunctionContext, next: Block, added: &mut Vec<Value>) -> Option<()> {
    let function = &mut *context.function;
    let &[head] = function.predecessors(next) else { return None };
    let branches = [head, next].map(|block| function.terminator(block));
    let is_plain = |it: Value| function.op(it) == Op::Branch && function.flags(it).is_empty();
    let mut between = function.body(next).filter(|&it| it != branches[1]).enumerate();
    let can_be_skipped = |(count, it): (usize, Value)| {
        count < MAX_BETWEEN_TESTS && (function.flags(it) - Flags::READS).is_pure()
    };
    if !branches.into_iter().all(is_plain)
        || function.has_phis(next)
        || !between.all(can_be_skipped)
    {
        return None;
    }
    drop(between);
    let common = *function.successors(head).iter().find(|&&to| to != next)?;
    let [Some(first), Some(second)] = [head, next].map(|from| {
        let index = function.successors(from).iter().position(|&to| to == common)?;
        Some((index, function.edge_inputs(function.exit(from, index))))
    }) else {
        return None;
    };
    // The run goes past both if each condition gives the answer that does not lead to `common`.
    let answers = [first.0 == 1, second.0 == 1];
    let [root, other] = branches.map(|branch| function.operand(branch, 0));
    if first.1 != second.1 || !matches!(function.op(root), Op::Compare(_)) {
        return None;
    }
    let mut rewriter = Rewriter { function, host: context.host, root, added };
    let (_, merged) =
        rewriter.conjunction([(root, answers[0]), (other, answers[1])], answers[0])?;
    let conditions =
        [merged, Int(answers[1].into())].map(|it| rewriter.value(it, rewriter.ty(Var(root))));
    for (branch, condition) in branches.into_iter().zip(conditions) {
        context.function.set_operand(branch, 0, condition);
    }
    context.function.note_skipped(next, common);
    context.statistics.expressions_combined += 1;
    Some(())
}
