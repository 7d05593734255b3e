//! Compares what the two versions claim about a call that leaves the module.
//!
//! The callee may do all that the reference allows: by the attributes of the call, of the callee,
//! and of the running functions. A candidate that allows less makes a false claim. Both versions
//! must also pass arguments and results by the same convention.

use std::iter;

use super::calls::Exchange;
use super::compare::{Comparison, Mismatch};
use crate::check::interpreter::context::Context;

use crate::check::interpreter::monitor::AccessKind;
use crate::check::proof::{CANDIDATE, REFERENCE};
use crate::llvm::inspect::{Contract, ValueAttributes};

pub(super) fn report_violation(claim: &str) -> Mismatch {
    Mismatch::Differs(format!("violates `{claim}`"))
}

pub(super) fn compare_calls(
    exchange: &Exchange,
    comparison: &Comparison,
    mut contexts: [&mut Context; 2],
) -> Result<(), Mismatch> {
    let [expected, found] = exchange.calls;
    if !expected.calls_function() {
        return Ok(());
    }
    // A pass may change the convention of a function of the module, and knows that of the library.
    if expected.global.is_none_or(|it| it.bodies[REFERENCE].is_none()) && !expected.is_library() {
        compare_passing_modes(&expected.contracts, &found.contracts, true)?;
    }
    compare_effects(exchange, contexts.each_ref().map(|it| &**it)).map_err(report_violation)?;
    for (position, _) in exchange.pointers() {
        compare_pointer(exchange, position, &mut contexts).map_err(report_violation)?;
    }
    let candidate = &contexts[CANDIDATE];
    let is_reachable_slot = |address| candidate.monitor.is_own_slot(&candidate.memory, address);
    let [was_tail, is_tail] = exchange.calls.map(|call| call.contracts[0].is_tail);
    if is_tail
        && !was_tail
        && exchange.effects().reads_other
        && !comparison.may_overstate_escapes
        && comparison.escaped.iter().any(|pair| is_reachable_slot(pair.starts[CANDIDATE]))
    {
        return Err(report_violation("tail"));
    }
    Ok(())
}

/// Unwinding and returning are left out: the environment does those, and the run shows the result.
fn compare_effects(exchange: &Exchange, contexts: [&Context; 2]) -> Result<(), &'static str> {
    let old = contexts[REFERENCE].monitor.limit_effects(exchange.effects());
    let new = contexts[CANDIDATE].monitor.limit_effects(exchange.calls[CANDIDATE].effects());
    let candidate = contexts[CANDIDATE];
    // Whether a callee can call a static function again depends on that function's callers.
    let is_exported = !candidate.memory.program.globals[candidate.site.function]
        .symbol(CANDIDATE)
        .traits
        .is_local;
    let losses = [
        (old.reads_other && !new.reads_other, "memory"),
        (old.writes_other && !new.writes_other, "memory"),
        (old.writes_inaccessible && !new.writes_inaccessible, "memory"),
        (old.may_diverge && old.writes() && !new.may_diverge, "willreturn"),
        (old.may_free && !new.may_free, "nofree"),
        (old.may_synchronize && !new.may_synchronize, "nosync"),
        (old.may_recurse && !new.may_recurse && is_exported, "norecurse"),
    ];
    losses.into_iter().find(|&(is_lost, _)| is_lost).map_or(Ok(()), |(_, claim)| Err(claim))
}

/// Compares what the callee may do with the pointer argument at `position`.
fn compare_pointer(
    exchange: &Exchange,
    position: usize,
    contexts: &mut [&mut Context; 2],
) -> Result<(), &'static str> {
    let (allowed, found) = (exchange.attributes(position), exchange.calls[CANDIDATE]);
    let pointers = exchange.calls.map(|call| call.arguments[position][0]);
    let is_live = |side: usize| {
        let object = contexts[side].memory.object(pointers[side].bits as u64);
        object.is_some_and(|it| it.is_alive && !it.is_constant)
    };
    if !is_live(REFERENCE) || !is_live(CANDIDATE) {
        return Ok(());
    }
    let claims = |test: fn(&ValueAttributes) -> bool| {
        allowed.byval_bytes == 0 && found.attributes(position).any(test)
    };
    let accesses = [
        (
            AccessKind::Read,
            allowed.no_read,
            claims(|it| it.no_read) || !found.effects().reads_arguments,
            "writeonly",
        ),
        (
            AccessKind::Write,
            allowed.no_write,
            claims(|it| it.no_write) || !found.effects().writes_arguments,
            "readonly",
        ),
    ];
    for (kind, is_excluded, is_claimed, claim) in accesses {
        let mut check = |side: usize| {
            let context = &mut *contexts[side];
            context.monitor.check_access(&mut context.memory, pointers[side], 1, kind)
        };
        if !is_excluded && check(REFERENCE).is_ok() {
            if is_claimed { Err(claim) } else { check(CANDIDATE) }?;
        }
    }
    let [may_capture, may_still_capture] =
        [REFERENCE, CANDIDATE].map(|side| contexts[side].monitor.may_capture(pointers[side]));
    // A callee that writes nothing has nowhere to keep the pointer.
    let can_capture = may_capture && !allowed.no_provenance_capture && exchange.effects().writes();
    if can_capture && (!may_still_capture || claims(|it| it.no_provenance_capture)) {
        return Err("captures");
    }
    Ok(())
}

/// `signext`, `zeroext` and `inreg`, as any of the contracts state them. `position` is that of a
/// parameter, or none for the result.
fn get_passing_modes(contracts: &[&Contract], position: Option<usize>) -> [bool; 3] {
    let all = contracts
        .iter()
        .filter_map(|it| position.map_or(Some(&it.result), |index| it.parameters.get(index)));
    all.fold([false; 3], |[signed, unsigned, in_register], it| {
        [signed || it.sign_extends, unsigned || it.zero_extends, in_register || it.in_register]
    })
}

/// The version that sends a value may extend it further, and the one that receives it may rely on
/// less. `is_caller` says whether the contracts are those of a call, or of a function.
fn compare_passing_modes(
    expected: &[&Contract],
    found: &[&Contract],
    is_caller: bool,
) -> Result<(), Mismatch> {
    let differs = |what: &str| {
        Err(Mismatch::Differs(format!("changes the ABI: {what} differs from the input's")))
    };
    if expected[0].calling_convention != found[0].calling_convention {
        return differs("the calling convention");
    }
    for position in iter::once(None).chain((0..expected[0].parameters.len()).map(Some)) {
        let [old, new] = [expected, found].map(|contracts| get_passing_modes(contracts, position));
        let (promised, required) =
            if position.is_some() == is_caller { (new, old) } else { (old, new) };
        if old[2] != new[2] {
            return differs("`inreg`");
        } else if required[0] && !promised[0] || required[1] && !promised[1] {
            return differs("`signext` or `zeroext`");
        }
    }
    Ok(())
}

/// For a function that other modules can call.
pub(super) fn compare_signatures(expected: &Contract, found: &Contract) -> Result<(), Mismatch> {
    compare_passing_modes(&[expected], &[found], false)
}
