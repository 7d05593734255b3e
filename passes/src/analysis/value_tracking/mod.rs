//! What is known of a value: its bits, its range, its sign, and whether it is null.
//!
//! [`KnownBits`] looks only at the instructions that compute a value. A [`ValueTracker`] follows a walk
//! of the dominator tree, and adds the conditions that are implied at each point.

mod conditions;
mod known_bits;
mod outcomes;
mod range;
mod signs;
mod speculation;
mod tracker;

pub(crate) use conditions::{as_conjunction, dominating_condition};
pub(crate) use known_bits::{Choice, KnownBits, as_choice, find_packed_field};
pub(crate) use outcomes::Outcomes;
pub(crate) use range::{Order, Range};
pub(crate) use signs::is_never_negative;
pub(crate) use speculation::is_safe_to_speculate;
pub(crate) use tracker::ValueTracker;
