//! Finds attributes and metadata that a pass has added, and that no run can refute.
//!
//! The lists here name what the interpreter checks and what means nothing to a run. All else is
//! unchecked, including whatever a later LLVM adds.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::callers::{Callers, calls_of};
use crate::check::interpreter::program::Program;
use crate::check::ir::graph::Opcode;
use crate::check::proof::{CANDIDATE, REFERENCE};

const FUNCTION_ATTRIBUTES: &str = "memory nounwind willreturn noreturn mustprogress nofree nosync \
    norecurse nocallback cold hot noinline alwaysinline inlinehint optsize minsize optnone uwtable \
    nomerge noduplicate convergent builtin nobuiltin nonlazybind ssp sspstrong sspreq \
    null_pointer_is_valid";
const VALUE_ATTRIBUTES: &str =
    "noundef nonnull align range nofpclass signext zeroext inreg byval sret immarg";
/// Checked on the parameters of a definition.
const DEFINITION_ATTRIBUTES: &str =
    "noalias captures readonly writeonly readnone returned initializes";
/// Checked on the arguments of a call.
const CALL_ATTRIBUTES: &str =
    "captures readonly writeonly readnone dereferenceable dereferenceable_or_null";
const METADATA: &str = "tbaa tbaa.struct range nonnull noundef align llvm.loop prof unpredictable \
    nontemporal annotation srcloc nosanitize irr_loop";

#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Definition,
    /// A call, or the declaration of its callee.
    Call,
    /// A call of an intrinsic or a library function, whose attributes a pass knows by its name.
    KnownCall,
    Instruction,
}

/// Describes an unchecked annotation that the candidate's `function` has, and that is neither in
/// the input's version nor in a function that could have been inlined into that.
pub(super) fn find_unchecked(
    program: &Program,
    callers: &Callers,
    function: usize,
) -> Option<String> {
    let mut added = list_unchecked(program, CANDIDATE, function);
    // Where the pass sees all callers, runs of those show whether they keep these.
    if callers.are_known(function) {
        added.retain(|it| !it.starts_with("parameter dereferenceable"));
    }
    let (mut seen, mut worklist) = (FxHashSet::from_iter([function]), vec![function]);
    while let Some(next) = worklist.pop().filter(|_| !added.is_empty()) {
        added = &added - &list_unchecked(program, REFERENCE, next);
        worklist.extend(
            calls_of(program, REFERENCE, next).filter_map(|it| it.0).filter(|&it| seen.insert(it)),
        );
    }
    added.first().map(|annotation| format!("the added {annotation}"))
}

fn list_unchecked(program: &Program, side: usize, function: usize) -> BTreeSet<String> {
    let mut unchecked = BTreeSet::new();
    let Some(body) = program.globals[function].bodies[side] else { return unchecked };
    let mut add = |annotations: String, holder| {
        unchecked
            .extend(annotations.lines().filter(|it| !is_checked(it, holder)).map(str::to_owned));
    };
    add(body.handle.value().annotations(), Holder::Definition);
    for instruction in &body.instructions {
        let callee = instruction.operands.last().and_then(|&it| program.number_in(side, it));
        let callee = callee.map(|it| &program.globals[it]);
        let holder = if !matches!(instruction.opcode, Opcode::Call | Opcode::Invoke) {
            Holder::Instruction
        } else if instruction.handle.intrinsic().is_some()
            || callee.is_some_and(|it| it.symbol(side).traits.is_library)
        {
            Holder::KnownCall
        } else {
            Holder::Call
        };
        add(instruction.handle.value().annotations(), holder);
        if let Some(declared) =
            callee.filter(|it| holder == Holder::Call && it.bodies[side].is_none())
        {
            add(declared.symbol(side).handle.annotations(), holder);
        }
    }
    unchecked
}

/// `annotation` is a line such as `parameter align 8` or `function "no-nans-fp-math"="true"`.
fn is_checked(annotation: &str, holder: Holder) -> bool {
    let (position, text) = annotation.split_once(' ').unwrap_or_default();
    let name =
        if position == "metadata" { text } else { text.split(['(', ' ']).next().unwrap_or(text) };
    let is_in = |list: &str| list.split(' ').any(|it| it == name);
    match (position, holder) {
        ("metadata", _) => {
            is_in(METADATA) || holder != Holder::Call && is_in("alias.scope noalias")
        }
        ("bundle", _) => false,
        (_, Holder::KnownCall) => true,
        ("function", _) if text.starts_with('"') => !text.ends_with(r#"-fp-math"="true""#),
        ("function", _) => is_in(FUNCTION_ATTRIBUTES),
        ("parameter", Holder::Definition) => {
            is_in(VALUE_ATTRIBUTES) || is_in(DEFINITION_ATTRIBUTES) && is_in_byte_mask(text)
        }
        ("parameter", _) => is_in(VALUE_ATTRIBUTES) || is_in(CALL_ATTRIBUTES),
        _ => is_in(VALUE_ATTRIBUTES),
    }
}

/// Only the first 64 bytes of `initializes` are checked.
fn is_in_byte_mask(attribute: &str) -> bool {
    let mut offsets = attribute.split(['(', ')', ',', ' ']).filter_map(|it| it.parse::<i64>().ok());
    offsets.all(|offset| (0..=64).contains(&offset))
}
