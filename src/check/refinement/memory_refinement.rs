//! States that one state of memory refines another.
//!
//! It takes an arbitrary byte, the probe, and follows both states back to the write that each has
//! there. For each pair of writes that can meet in this way, the candidate's value must refine the
//! reference's. So dead stores, their order and their sizes do not matter.

use std::collections::BTreeMap;

use super::memory::{Content, Location, Memory, Overlap, Version, Write};
use super::value::{OBJECT_WIDTH, Scalar};
use crate::check::smt::{Term, Terms};

/// Copies and fills of more bytes than this are compared only with their like.
const MAX_SLICED_BYTES: i128 = 128;

/// The claims under which `states[1]` refines `states[0]` wherever `context` holds, in all bytes
/// but those that a write for which `is_irrelevant` holds may have changed.
pub(super) fn get_claims(
    terms: &Terms,
    memory: &mut Memory,
    states: [Term; 2],
    context: Term,
    is_irrelevant: &dyn Fn(Location) -> bool,
) -> Vec<Term> {
    let states = states.map(|state| terms.resolve(state, context));
    if states[0] == states[1] {
        return Vec::new();
    }
    let [expected, found] = find_sources(terms, memory, states, context, is_irrelevant);
    let mut claims = Vec::new();
    for &(old, old_condition) in &expected {
        for &(new, new_condition) in &found {
            let condition = terms.and(old_condition, new_condition);
            if terms.are_compatible(condition, context) {
                let parts = compare_sources(terms, memory, [old, new], context);
                claims.extend(parts.into_iter().map(|part| terms.implies(condition, part)));
            }
        }
    }
    claims
}

/// For each of `states`, the versions that the probe's value can come from and when it does,
/// without the cases in which both have the same.
fn find_sources(
    terms: &Terms,
    memory: &Memory,
    states: [Term; 2],
    context: Term,
    is_irrelevant: &dyn Fn(Location) -> bool,
) -> [Vec<(Term, Term)>; 2] {
    let probe_object = terms.create_variable(OBJECT_WIDTH);
    let is_hit = |Location { object, address, size }| {
        let probe = terms.function("probe", terms.get_width(address), &[probe_object]);
        let text = "(and (= $0 $1) (bvult (bvsub $2 $3) $4))";
        terms.expression(text, 1, &[probe_object, object, probe, address, size])
    };
    let mut sources = [Vec::new(), Vec::new()];
    // A state is greater than those that it derives from, so each is visited once.
    let mut worklist = BTreeMap::from([
        (states[0], [Term::TRUE, Term::FALSE]),
        (states[1], [Term::FALSE, Term::TRUE]),
    ]);
    while let Some((state, conditions)) = worklist.pop_last() {
        for side in [0, 1] {
            let condition = terms.and(conditions[side], terms.not(conditions[1 - side]));
            let mut follow = |state, step| {
                let entry = &mut worklist.entry(state).or_insert([Term::FALSE; 2])[side];
                *entry = terms.or(*entry, terms.and(condition, step));
            };
            match (terms.as_select(state), memory.get_version(state)) {
                _ if !terms.are_compatible(condition, context) => {}
                (Some([test, a, b]), _) => {
                    follow(a, test);
                    follow(b, terms.not(test));
                }
                (_, Version::Written(write)) if is_irrelevant(write.location) => {
                    follow(write.previous, Term::TRUE);
                }
                (_, Version::Written(write)) => {
                    follow(write.previous, terms.not(is_hit(write.location)));
                    sources[side].push((state, terms.and(condition, is_hit(write.location))));
                }
                _ => sources[side].push((state, condition)),
            }
        }
    }
    sources
}

/// Claims that suffice for `found` to refine `expected` at a byte that comes from both.
fn compare_sources(
    terms: &Terms,
    memory: &mut Memory,
    [expected, found]: [Term; 2],
    context: Term,
) -> Vec<Term> {
    let Version::Written(old) = memory.get_version(expected) else { return vec![Term::FALSE] };
    let new = match memory.get_version(found) {
        Version::Written(new) => new,
        _ => Write { content: Content::Copy { state: found, source: old.location }, ..old },
    };
    let is_same_location = old.location.is_equal(terms, new.location);
    let compare =
        |a: Scalar, b, has_provenance| a.get_refinement(terms, b, has_provenance).to_vec();
    match (old.location.get_overlap(terms, new.location), old.content, new.content) {
        (Overlap::None, ..) => Vec::new(),
        (_, Content::Fill(a), Content::Fill(b)) => compare(a, b, false),
        (Overlap::At(offset), ..)
            if let Some(claims) = compare_slices(terms, memory, [old, new], offset) =>
        {
            claims
        }
        (_, Content::Value { value: a, is_pointer }, Content::Value { value: b, .. })
            if old.location.size == new.location.size =>
        {
            [vec![is_same_location], compare(a, b, is_pointer)].concat()
        }
        (_, Content::Copy { state: a, source }, Content::Copy { state: b, source: other }) => {
            let is_irrelevant =
                |it: Location| matches!(it.get_overlap(terms, source), Overlap::None);
            let mut claims = get_claims(terms, memory, [a, b], context, &is_irrelevant);
            claims.extend([is_same_location, source.is_equal(terms, other)]);
            claims
        }
        _ => vec![Term::FALSE],
    }
}

/// Compares the bytes that both writes cover. `new` starts `offset` bytes after `old`.
fn compare_slices(
    terms: &Terms,
    memory: &mut Memory,
    [old, new]: [Write; 2],
    offset: i128,
) -> Option<Vec<Term>> {
    let start = offset.max(0);
    let end =
        old.location.get_constant_size(terms)?.min(offset + new.location.get_constant_size(terms)?);
    let is_value = |write: Write| matches!(write.content, Content::Value { .. });
    let pointer_size = i128::from(terms.get_width(old.location.address) / 8);
    let step = if is_value(old) || is_value(new) { end - start } else { pointer_size };
    if end - start > MAX_SLICED_BYTES {
        return None;
    }
    let has_provenance = !matches!(old.content, Content::Value { is_pointer: false, .. });
    let compare = |position: i128| {
        let size = step.min(end - position);
        let found = memory.slice(new, position - offset, size);
        memory.slice(old, position, size).get_refinement(terms, found, has_provenance)
    };
    Some((start..end).step_by(step.max(1) as usize).flat_map(compare).collect())
}
