//! Algebra that adds instructions: each rule rewrites a small expression into a cheaper one, or into
//! the form that loop analyses and vectorisers recognise. `combining.rs` applies the rules.

mod addresses;
mod arithmetic;
mod combining;
mod comparisons;
mod indices;
mod selects;
mod terms;

pub(crate) use combining::combine;
