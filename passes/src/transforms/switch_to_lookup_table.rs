//! A `switch` that only chooses constants becomes a load from a table, which needs no prediction.
//!
//! ```text
//! switch (month) { case 1: days = 31; break; case 2: days = 28; break; … default: days = 0; }
//! days = {31, 28, …, 0}[min(month - 1, 12)]           the minimum is unsigned
//! ```

use crate::analysis::value_tracking::{Order, Range};
use crate::context::FunctionContext;
use crate::ir::integer::all_ones;
use crate::ir::{
    BinaryOp, Block, Builtin, Edge, Flags, Function, Host, Op, Predicate, Shape, TableEncoding,
    Value,
};
use crate::observer::{Cleaning, Event, Phase};
use crate::simplify::Builder;

/// With fewer, comparisons are as quick.
const MIN_CASES: usize = 3;
/// How many rows the tables may have for each case, unless they are no larger than `FEW_BYTES`.
const ROWS_PER_CASE: u128 = 3;
const FEW_BYTES: u128 = 64;
/// Each φ of the join may need a table.
const MAX_PHIS: usize = 8;

/// Where an edge of the switch leads, past a block that only jumps on, and what it gives the φs there.
#[derive(Clone, PartialEq, Eq)]
struct Destination {
    block: Block,
    inputs: Vec<Value>,
}

/// What becomes of a selector that is beyond the tables.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Otherwise {
    /// There is none.
    Impossible,
    /// The default chooses constants too, and they are the last row.
    LastRow,
    /// A branch leads to the default.
    Branch,
    /// The same, but some selectors within the tables are no cases either. One more table tells which.
    BranchByTable,
}

struct Plan {
    join: Block,
    /// The selectors that have a row.
    range: Range,
    /// The inputs of the join's φs, for each selector in turn.
    rows: Vec<Vec<Value>>,
    /// For each row, whether a case has given it.
    is_case: Vec<bool>,
    otherwise: Otherwise,
}

/// Returns whether any switch has gone. The blocks of its cases are left for `clean-cfg`.
pub(crate) fn form_tables(context: &mut FunctionContext) -> bool {
    context.checkpoint();
    let is_switch =
        |block: &Block| context.function.op(context.function.terminator(*block)) == Op::Switch;
    let heads = Vec::from_iter(
        context
            .function
            .blocks()
            .filter(|&it| !context.function.is_block_removed(it))
            .filter(is_switch),
    );
    if heads.is_empty() || context.function.info.data_layout.is_none() {
        return false;
    }
    context.enter(Phase::Blocks);
    let before = context.function.graph_version();
    for head in heads {
        if context.host.can_create(Op::Builtin(Builtin::TableEntry))
            && let Some(plan) = plan(context, head)
        {
            context.observe(Event::SwitchTabulated(context.function.terminator(head)));
            apply(context, head, &plan);
            context.statistics.switch_tables += 1;
            context.observe(Event::Cleaned { block: head, how: Cleaning::Tabulated(plan.join) });
        } else {
            test_two_cases_at_once(context, head);
        }
    }
    context.function.graph_version() != before
}

/// `x == 12 || x == 14 ? a : b` is a `switch` by now. As one branch it can become a `select`.
fn test_two_cases_at_once(context: &mut FunctionContext, head: Block) {
    let (switch, function) = (context.function.terminator(head), &mut *context.function);
    let &[selector, first, second] = function.operands(switch) else { return };
    let exits = [0, 1, 2].map(|index| function.exit(head, index));
    let [default, case, other] = exits.map(|edge| destination(function, edge));
    let is_hinted = function.flags(switch).intersects(Flags::WEIGHTED | Flags::LOOP_HINTS);
    let targets = exits.map(|edge| function.graph().target(edge));
    if is_hinted || targets[1] != targets[2] || case != other || case.block != default.block {
        return;
    }
    let bit = function.integer_type(1);
    let builder = &mut Builder { function, host: context.host, before: switch };
    let tests = [first, second]
        .map(|constant| builder.compute(Op::Compare(Predicate::Eq), bit, &[selector, constant]));
    let either = builder.compute(Op::Binary(BinaryOp::Or), bit, &tests);
    let inputs = exits.map(|edge| function.edge_inputs(edge));
    let exits = [(targets[1], &inputs[1][..]), (targets[0], &inputs[0][..])];
    function.set_terminator(head, (Op::Branch, &[either]), &exits, switch);
}

fn destination(function: &Function, edge: Edge) -> Destination {
    let block = function.graph().target(edge);
    let first = function.first_in_body(block);
    let only_jumps = function.op(first) == Op::Jump
        && function.flags(first).is_empty()
        && !function.has_phis(block);
    let edge = if only_jumps { function.exit(block, 0) } else { edge };
    Destination { block: function.graph().target(edge), inputs: function.edge_inputs(edge) }
}

fn plan(context: &mut FunctionContext, head: Block) -> Option<Plan> {
    let (function, switch) = (&*context.function, context.function.terminator(head));
    let (&selector, cases) = function.operands(switch).split_first()?;
    let cases: Vec<u128> =
        cases.iter().map(|&case| function.as_integer(case)).collect::<Option<_>>()?;
    let range = covering(&cases, function.ty(selector).bits()?)?;
    let mut exits = function.graph().out_edges(head);
    let (default_edge, join) = (exits.next()?, destination(function, function.exit(head, 1)).block);
    let sizes = function
        .phis(join)
        .take(MAX_PHIS)
        .filter_map(|phi| context.function.size_of(function.ty(phi)));
    let row_size: u128 = sizes.map(u128::from).sum();
    let small = FEW_BYTES.checked_div(row_size).unwrap_or(0);
    if cases.len() < MIN_CASES
        || range.span >= small.max(ROWS_PER_CASE * cases.len() as u128)
        || function.flags(switch).contains(Flags::LOOP_HINTS)
        || function.phis(join).nth(MAX_PHIS).is_some()
    {
        return None;
    }
    let mut rows = vec![None; range.span as usize + 1];
    for (&case, edge) in cases.iter().zip(exits) {
        let Destination { inputs, .. } =
            Some(destination(function, edge)).filter(|it| it.block == join)?;
        rows[(case.wrapping_sub(range.first) & all_ones(range.width)) as usize] = Some(inputs);
    }
    let (first_row, default) = (rows[0].clone()?, destination(function, default_edge));
    let mut fits = |row: &[Value]| {
        first_row.iter().zip(row).all(|(&a, &b)| {
            a == b
                || encoding(context.function, context.host, a)
                    .is_some_and(|first| Some(first) == encoding(context.function, context.host, b))
        })
    };
    if !rows.iter().flatten().all(|row| fits(row)) {
        return None;
    }
    let has_holes = rows.contains(&None);
    let (otherwise, filler) = if default.block == join && fits(&default.inputs) {
        (if range.is_full() { Otherwise::Impossible } else { Otherwise::LastRow }, default.inputs)
    } else if context.function.op(context.function.first_in_body(default.block)) == Op::Unreachable
    {
        (Otherwise::Impossible, first_row)
    } else if !has_holes {
        (if range.is_full() { Otherwise::Impossible } else { Otherwise::Branch }, first_row)
    } else if !range.is_full() && rows.iter().flatten().any(|row| *row != first_row) {
        (Otherwise::BranchByTable, first_row)
    } else {
        return None;
    };
    if matches!(otherwise, Otherwise::LastRow | Otherwise::BranchByTable) {
        rows.push(None);
    }
    let is_case = rows.iter().map(Option::is_some).collect();
    let rows = rows.into_iter().map(|row| row.unwrap_or_else(|| filler.clone())).collect();
    Some(Plan { join, range, rows, is_case, otherwise })
}

/// The shorter of the ranges from the least case to the greatest, in the two orders.
fn covering(cases: &[u128], width: u32) -> Option<Range> {
    let ranges = [Order::Unsigned, Order::Signed].map(|order| {
        let rank = |&&case: &&u128| case ^ order.limits(width).0;
        Some(Range::between(
            *cases.iter().min_by_key(rank)?,
            *cases.iter().max_by_key(rank)?,
            width,
        ))
    });
    ranges.into_iter().flatten().min_by_key(|range| range.span)
}

/// How a table can hold `value`, if it can.
fn encoding(function: &Function, host: &mut dyn Host, value: Value) -> Option<TableEncoding> {
    let (op, ty) = (function.op(value), function.ty(value));
    let is_scalar =
        matches!(function.shape(ty), Shape::Integer | Shape::Pointer | Shape::Float { .. });
    (is_scalar && op.is_constant() && function.size_of(ty)?.is_power_of_two()).then_some(())?;
    match op {
        Op::Constant if function.as_float(value).is_none() => host.table_encoding(value),
        _ => Some(TableEncoding::Absolute),
    }
}

fn apply(context: &mut FunctionContext, head: Block, plan: &Plan) {
    let (switch, Plan { join, range, rows, is_case, otherwise }) =
        (context.function.terminator(head), plan);
    let builder = &mut Builder { function: context.function, host: context.host, before: switch };
    let selector = builder.function.operand(switch, 0);
    let ty = builder.function.ty(selector);
    let count = builder.function.integer(ty, range.span + 1);
    let mut index = builder.with_constant(BinaryOp::Add, selector, range.first.wrapping_neg());
    if matches!(otherwise, Otherwise::LastRow | Otherwise::BranchByTable) {
        index = builder.add(Op::Builtin(Builtin::UnsignedMin), ty, &[index, count]);
    }
    let bit = builder.function.integer_type(1);
    let condition = match otherwise {
        Otherwise::Impossible | Otherwise::LastRow => None,
        Otherwise::Branch => {
            Some(builder.compute(Op::Compare(Predicate::Ult), bit, &[index, count]))
        }
        Otherwise::BranchByTable => {
            let column =
                Vec::from_iter(is_case.iter().map(|&it| builder.function.integer(bit, it.into())));
            Some(look_up(builder, &column, index))
        }
    };
    let guard = condition.map(|condition| {
        let lookup = builder.function.add_block_before((*join, &rows[0]), head, false);
        builder.before = builder.function.terminator(lookup);
        (condition, lookup)
    });
    let column = |phi: usize| rows.iter().map(|row| row[phi]).collect::<Vec<_>>();
    let inputs: Vec<Value> =
        (0..rows[0].len()).map(|phi| look_up(builder, &column(phi), index)).collect();

    let function = &mut *context.function;
    let mut skipped = function.successors(head)[usize::from(guard.is_some())..].to_vec();
    skipped.sort_unstable();
    skipped.dedup();
    skipped
        .into_iter()
        .filter(|block| block != join)
        .for_each(|block| function.note_skipped(block, *join));
    if let Some((condition, lookup)) = guard {
        let default = (function.successors(head)[0], function.edge_inputs(function.exit(head, 0)));
        function.redirect(function.exit(lookup, 0), *join, &inputs);
        function.set_terminator(
            head,
            (Op::Branch, &[condition]),
            &[(lookup, &[]), (default.0, &default.1)],
            switch,
        );
    } else {
        function.set_terminator(head, (Op::Jump, &[]), &[(*join, &inputs)], switch);
    }
}

/// `column[index]`. Integers in equal steps need no table.
fn look_up(builder: &mut Builder, column: &[Value], index: Value) -> Value {
    let ty = builder.function.ty(column[0]);
    if column.iter().all(|&entry| entry == column[0]) {
        return column[0];
    }
    if let Some(step) = common_step(builder.function, column) {
        let index = builder.resize(index, ty);
        let scaled = builder.with_constant(BinaryOp::Mul, index, step);
        return builder.compute(Op::Binary(BinaryOp::Add), ty, &[scaled, column[0]]);
    }
    // An address takes its index as signed, so the top bit must be clear.
    let index_type = builder.integer_type(4);
    let index = builder.resize(index, index_type);
    if encoding(builder.function, builder.host, column[0]) == Some(TableEncoding::Relative) {
        let offset = builder.with_constant(BinaryOp::Shl, index, 2);
        return builder.add(
            Op::Builtin(Builtin::RelativeTableLookup),
            ty,
            &[&[offset], column].concat(),
        );
    }
    let layout = builder.function.info.data_layout.expect("tables are formed only with a layout");
    let address = builder.add(
        Op::Builtin(Builtin::TableEntry),
        layout.pointer_type,
        &[&[index], column].concat(),
    );
    let alignment = builder.function.size_of(ty).unwrap_or(1);
    builder.load(ty, (address, alignment))
}

/// What each integer adds to the one before, if that is always the same.
fn common_step(function: &Function, column: &[Value]) -> Option<u128> {
    let ones = all_ones(function.ty(column[0]).bits()?);
    let step = |pair: &[Value]| {
        Some(function.as_integer(pair[1])?.wrapping_sub(function.as_integer(pair[0])?) & ones)
    };
    step(column).filter(|&first| column.windows(2).all(|pair| step(pair) == Some(first)))
}
