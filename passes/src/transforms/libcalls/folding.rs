//! The functions that have rules.

use super::call::LibraryCall;
use crate::analysis::value_tracking::is_never_negative;
use crate::context::FunctionContext;
use crate::ir::{Builtin, Flags, FloatOp, LibraryFunction, Op, Type, Value};
use crate::observer::{Phase, Rule};
use crate::simplify::Builder;

/// Returns whether any call has gone.
pub(crate) fn fold_library_calls(context: &mut FunctionContext) -> bool {
    context.checkpoint();
    if context.function.info.data_layout.is_none() {
        return false;
    }
    context.enter(Phase::Library);
    let before = context.statistics.library_calls_folded;
    for &block in context.cfg().reverse_postorder() {
        let (mut cursor, terminator) =
            (context.function.cursor(block), context.function.terminator(block));
        while let Some(call) = cursor.next(context.function).filter(|&it| it != terminator) {
            if context.function.op(call) == Op::Call
                && context.function.ty(call) != Type::VOID
                && let Some(result) = fold(context, call)
            {
                context.statistics.library_calls_folded += 1;
                context.replace(call, result, Rule::Library);
            }
        }
    }
    context.statistics.library_calls_folded > before
}

fn fold(context: &mut FunctionContext, instruction: Value) -> Option<Value> {
    let (function, host) = (&mut *context.function, &mut *context.host);
    if function.operands(instruction).iter().all(|&it| function.op(it).is_constant())
        && let Some(result) = host.fold(function, instruction)
    {
        return Some(result);
    }
    let callee = function.library_function(instruction)?;
    let arguments = function.operands(instruction).split_last()?.1.to_vec();
    apply_rule(
        &mut LibraryCall { builder: Builder { function, host, before: instruction } },
        callee,
        &arguments,
    )
}

/// With `_FORTIFY_SOURCE`, a function that ends in `_chk` also takes the capacity of its destination.
#[rustfmt::skip]
fn apply_rule(call: &mut LibraryCall, callee: LibraryFunction, arguments: &[Value]) -> Option<Value> {
    use LibraryFunction::*;
    match (callee, arguments) {
        (Strlen, &[string]) => call.strlen(string),
        (Strcmp, &[left, right]) => call.strncmp(left, right, usize::MAX),
        (Strncmp, &[left, right, max_length]) => call.strncmp(left, right, call.number(max_length)?),
        (Strchr | Strrchr, &[string, byte]) => call.strchr(string, byte, callee == Strrchr),
        (Strcpy, &[to, from]) => call.copy_string(to, from, None).map(|_| to),
        (Stpcpy, &[to, from]) => call.copy_string(to, from, None).map(|length| call.builder.offset(to, length)),
        (StrcpyChk, &[to, from, capacity]) => call.checked_strcpy(Strcpy, to, from, capacity),
        (StpcpyChk, &[to, from, capacity]) => call.checked_strcpy(Stpcpy, to, from, capacity),
        (StrncpyChk, &[to, from, length, capacity]) if call.fits(length, capacity) =>
            call.call_instead(Builtin::Call(Strncpy), call.ty(), &[to, from, length]),
        (StrcatChk, &[to, from, capacity]) if call.is_unknown(capacity) => call.call_instead(Builtin::Call(Strcat), call.ty(), &[to, from]),
        (StrncatChk, &[to, from, max_length, capacity]) if call.is_unknown(capacity) =>
            call.call_instead(Builtin::Call(Strncat), call.ty(), &[to, from, max_length]),
        (Memcmp, &[left, right, length]) => call.memcmp(left, right, call.number(length)?),
        (Memchr, &[bytes, byte, length]) => call.memchr(bytes, byte, call.number(length)?),
        (Memcpy, &[to, from, length]) => call.memcpy(to, from, length),
        (Mempcpy, &[to, from, length]) => call.mempcpy(to, from, length),
        (Memmove, &[to, from, length]) => call.memmove(to, from, length),
        (Memset, &[to, byte, length]) => call.memset(to, byte, length),
        (MemcpyChk, &[to, from, length, capacity]) if call.fits(length, capacity) => call.memcpy(to, from, length),
        (MempcpyChk, &[to, from, length, capacity]) if call.fits(length, capacity) => call.mempcpy(to, from, length),
        (MemmoveChk, &[to, from, length, capacity]) if call.fits(length, capacity) => call.memmove(to, from, length),
        (MemsetChk, &[to, byte, length, capacity]) if call.fits(length, capacity) => call.memset(to, byte, length),
        (Pow, &[base, exponent]) => pow(call, base, exponent),
        (Sqrt, &[x]) => sqrt(call, x),
        _ => None,
    }
}

/// Only a negative argument sets `errno`. Without that effect, the root can leave a loop or be vectorised.
fn sqrt(call: &mut LibraryCall, x: Value) -> Option<Value> {
    let (ty, builder) = (call.ty(), &mut call.builder);
    let is_pure =
        is_never_negative(builder.function, x) && builder.host.can_create(Op::Float(FloatOp::Sqrt));
    is_pure.then(|| builder.add(Op::Float(FloatOp::Sqrt), ty, &[x]))
}

/// Only for a call that does not set `errno`, since the square may overflow.
fn pow(call: &mut LibraryCall, base: Value, exponent: Value) -> Option<Value> {
    let (ty, builder) = (call.ty(), &mut call.builder);
    let is_square = builder.function.as_float(exponent) == Some(2.0)
        && !builder.function.flags(builder.before).contains(Flags::WRITES)
        && builder.host.can_create(Op::Float(FloatOp::FMul));
    is_square.then(|| builder.add(Op::Float(FloatOp::FMul), ty, &[base, base]))
}
