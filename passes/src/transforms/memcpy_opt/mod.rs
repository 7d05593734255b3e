//! Copies of structs and arrays that are too large, or too freely indexed, to be split into values.
//! Each rule lets something read or write the other end of a copy, so that the slot between can go.

mod forwarding;
mod in_place;
mod readers;
mod results;
mod search;

pub(crate) use forwarding::forward_copies;
