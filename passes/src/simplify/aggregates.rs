//! Identities on aggregates, which are often taken apart and put together again: C++ does it to
//! rethrow an exception, and Rust to return a pair.

use crate::ir::{Function, Op, Value};

/// How many other fields may have been set since the one that is read.
const FIELDS_SKIPPED: usize = 16;

/// What the instruction equals, and the identity that says so.
#[inline]
pub(super) fn find(function: &Function, instruction: Value) -> Option<(Value, &'static str)> {
    match (function.op(instruction), function.operands(instruction)) {
        (Op::Extract(field), &[aggregate]) => {
            Some((inserted(function, aggregate, field)?, "(r with f = x).f = x"))
        }
        (Op::Insert(field), &[aggregate, value]) if function.op(value) == Op::Extract(field) => {
            let source = function.operands(value)[0];
            // The other fields of poison may as well be those of the source.
            let is_source = aggregate == source
                || (function.op(aggregate) == Op::Poison
                    && function.ty(aggregate) == function.ty(source));
            is_source.then_some((source, "(r with f = r.f) = r"))
        }
        _ => None,
    }
}

fn inserted(function: &Function, mut aggregate: Value, field: u32) -> Option<Value> {
    for _ in 0..FIELDS_SKIPPED {
        match (function.op(aggregate), function.operands(aggregate)) {
            (Op::Insert(set), &[_, value]) if set == field => return Some(value),
            (Op::Insert(_), &[rest, _]) => aggregate = rest,
            _ => break,
        }
    }
    None
}
