//! Splitting slots, which is also called scalar replacement of aggregates. A slot whose address is
//! only offset by constants, and then loaded, stored, copied or filled, is several variables in one.
//! Each becomes a slot of its own, a *piece*, which promotion can then turn into SSA values.
//!
//! ```text
//! s = slot of 8 bytes               s.at0 = slot of i32;  s.at4 = slot of i32
//! copy(s, p, 8)                     store(load p, s.at0);  store(load p + 4, s.at4)
//! y = load i32 from s + 4           y = load s.at4
//! ```
//!
//! `splitting.rs` has the steps in order: `accesses.rs` finds the bytes that each access touches,
//! `cuts.rs` where the pieces end, and `pieces.rs` their types. `rewrite.rs` then replaces the accesses.

mod accesses;
mod convert;
mod copies;
mod cuts;
mod pieces;
mod rewrite;
mod splitting;
mod values;

pub(crate) use splitting::Splitting;
