//! An allocation that is written and freed, but never read, goes. C and C++ allow that, although it
//! might have failed.
//!
//! ```text
//! p = malloc(4); if (!p) abort(); *p = x; free(p);      →      if (false) abort();
//! ```

use crate::analysis::{PointerUse, UseWalker};
use crate::context::FunctionContext;
use crate::ir::{Function, LibraryFunction, Op, Predicate, Type, Value};
use crate::observer::{Phase, Rule};

const MAX_USERS: usize = 64;

/// Returns whether any has gone. It leaves branches on constants, and unreachable blocks.
pub(crate) fn remove_unread_allocations(context: &mut FunctionContext) -> bool {
    let function = &*context.function;
    let has_result = |&it: &Value| function.op(it) == Op::Call && function.ty(it) != Type::VOID;
    let mut calls = Vec::from_iter(function.all_instructions().filter(has_result));
    calls.retain(|&call| {
        context.function.object(call).is_fresh
            && context.function.library_function(call) == Some(LibraryFunction::Allocate)
    });
    let before = context.statistics.library_calls_folded;
    // The later go first, since one that is only stored in another is unread once that has gone.
    for &call in calls.iter().rev() {
        if let Some(users) = collect_users_if_unread(context.function, call) {
            context.enter(Phase::Library);
            remove(context, call, &users);
            context.statistics.library_calls_folded += 1;
        }
    }
    context.statistics.library_calls_folded > before
}

/// All that uses the allocation's address, directly or by offsets.
fn collect_users_if_unread(function: &Function, allocation: Value) -> Option<Vec<Value>> {
    let mut users = Vec::new();
    for derived in UseWalker::default().walk(function, allocation) {
        let (user, position) = (derived.user, derived.position);
        let is_removable = match derived.kind {
            PointerUse::StoreTarget | PointerUse::FillTarget | PointerUse::CopyTarget => {
                !derived.is_volatile_or_atomic(function)
            }
            PointerUse::Gep => true,
            _ if derived.depth > 0 => false,
            PointerUse::Compare => {
                let other = function.operand(user, 1 - position);
                matches!(function.op(user), Op::Compare(Predicate::Eq | Predicate::Ne))
                    && function.op(other) == Op::Constant
                    && function.is_null(other)
            }
            PointerUse::Argument(_) => {
                position == 0
                    && function.next(user).is_some()
                    && function.library_function(user) == Some(LibraryFunction::Free)
            }
            _ => false,
        };
        users.push(user);
        if !is_removable || users.len() == MAX_USERS {
            return None;
        }
    }
    Some(users)
}

fn remove(context: &mut FunctionContext, allocation: Value, users: &[Value]) {
    for &user in users.iter().rev() {
        if let Op::Compare(predicate) = context.function.op(user) {
            let is_not_null = u128::from(predicate == Predicate::Ne);
            let answer = context.function.integer(context.function.ty(user), is_not_null);
            context.replace(user, answer, Rule::Decided);
        } else {
            context.function.remove(user);
        }
    }
    // An allocation that may throw ends its block, and returns by the first edge.
    if context.function.next(allocation).is_none() {
        context.function.keep_only(context.function.exit(context.function.block_of(allocation), 0));
    }
    context.remove_dead(allocation);
}
