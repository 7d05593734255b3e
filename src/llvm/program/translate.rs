//! From the shim's facts to the module passes' terms, and back.

use llvm_sys::prelude::LLVMValueRef;
use ssa_passes::module::{Call, CallFlags, Objects, Properties, Stored, Summary, Use};

use super::shim::{CallFacts, Effects, SymbolFacts, UseFacts, UseKind};

/// `is_in_assembly` is whether assembly code may name the symbol.
pub(super) fn properties(facts: &SymbolFacts, name: &[u8], is_in_assembly: bool) -> Properties {
    // C++ has a definition of an `extern` template elsewhere. C may have none of an `inline` function.
    let is_cpp = name.starts_with(b"_Z") || name.starts_with(b"?");
    let is_borrowed = facts.is_available_externally;
    // clang gives no hint for a template, or a member that is defined in its class.
    let is_from_header = facts.goes_if_unused && !facts.is_local && !is_borrowed;
    let has_hidden_effects = facts.is_variadic || facts.is_coroutine || facts.has_inalloca;
    [
        (Properties::FUNCTION, facts.is_defined_function),
        (Properties::VARIABLE, facts.is_plain_variable),
        (Properties::PRIVATE, facts.is_local && !facts.has_section && !is_in_assembly),
        (Properties::DISCARDABLE, facts.goes_if_unused),
        (Properties::USED_ONCE, facts.goes_if_unused && facts.has_one_use && !is_borrowed),
        (Properties::EXACT, facts.is_exact && !has_hidden_effects),
        (Properties::INLINE_ONLY, is_borrowed && !is_cpp),
        (Properties::ALWAYS_INLINE, facts.is_always_inline),
        (Properties::INLINE_HINT, facts.has_inline_hint || is_from_header),
        (Properties::PREFERS_SIZE, facts.prefers_size),
        (Properties::MUST_PROGRESS, facts.must_progress),
        (Properties::UNOPTIMISED, facts.is_optnone || facts.is_naked),
        (Properties::SANITIZED, facts.is_sanitized),
        (Properties::COROUTINE, facts.is_coroutine),
    ]
    .into_iter()
    .filter_map(|(property, holds)| holds.then_some(property))
    .collect()
}

pub(super) fn call(facts: CallFacts) -> Call<LLVMValueRef> {
    let has_extras = facts.has_bundles || facts.has_inalloca;
    let flags = [
        (CallFlags::INTRINSIC, facts.is_intrinsic),
        (CallFlags::FREE, facts.is_annotation),
        (CallFlags::TESTS_CONSTANT, facts.tests_constant),
        (CallFlags::COLD, facts.is_cold),
        (CallFlags::FORCED, facts.is_forced),
        (CallFlags::NEEDS_CONSTANTS, facts.is_diagnosed || facts.lacks_immediate),
        // A tile's shape must be an early value, and `_FORTIFY_SOURCE` must see through variables.
        (CallFlags::NEEDS_OPTIMISING, facts.uses_tiles || facts.passes_object_size),
        (CallFlags::USES_FRAME, facts.finds_frame || facts.returns_twice),
        (CallFlags::HAS_EXTRAS, has_extras || facts.copied != 0),
        (CallFlags::MAY_BE_TAIL, facts.can_be_marked_tail && !has_extras),
    ];
    Call {
        id: facts.instruction,
        callee: Some(facts.callee).filter(|callee| !callee.is_null()),
        arguments: facts.arguments,
        copied: facts.copied,
        flags: flags.into_iter().filter_map(|(flag, holds)| holds.then_some(flag)).collect(),
    }
}

pub(super) fn one_use(UseFacts { kind, user, function }: UseFacts) -> Use<LLVMValueRef> {
    let write = |stored| Use::Write { function, instruction: user, stored };
    match kind {
        UseKind::Call => Use::Call { function, call: user, is_forced: false },
        UseKind::ForcedCall => Use::Call { function, call: user, is_forced: true },
        UseKind::Read => Use::Read { function },
        UseKind::Lent => Use::Lent { function },
        UseKind::WriteOfInitialValue => write(Stored::InitialValue),
        UseKind::WriteOfAddress => write(Stored::Address),
        UseKind::WriteOfData => write(Stored::Data),
        UseKind::Offset => Use::Offset(user),
        UseKind::Choice => Use::Choice(user),
        UseKind::Other => Use::Escapes,
    }
}

pub(super) fn summary(effects: Effects) -> Summary {
    Summary {
        reads: Objects { numbered: effects.reads_arguments, others: effects.reads_others },
        writes: Objects { numbered: effects.writes_arguments, others: effects.writes_others },
        keeps: effects.keeps_arguments,
        compares: effects.compares_arguments,
        may_throw: effects.may_throw,
        may_not_return: effects.may_not_return,
    }
}

pub(super) fn effects(summary: Summary) -> Effects {
    Effects {
        reads_arguments: summary.reads.numbered,
        writes_arguments: summary.writes.numbered,
        keeps_arguments: summary.keeps,
        compares_arguments: summary.compares,
        reads_others: summary.reads.others,
        writes_others: summary.writes.others,
        may_throw: summary.may_throw,
        may_not_return: summary.may_not_return,
    }
}
