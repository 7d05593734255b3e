//! The right answers that a candidate is compared with.

use std::collections::BTreeSet;

use anyhow::Result;

use super::source::Source;
use crate::llvm::inspect::{Inspection, Promotion};

/// mem2reg's answer is one of many right ones, so a function is also held against these. They
/// refine no `undef`. Those that forget a slot at each lifetime marker allow the most.
pub(super) const VARIANTS: [Promotion; 6] = [
    Promotion { addresses: false, dead_code: false, lifetimes: true },
    Promotion { addresses: true, dead_code: false, lifetimes: true },
    Promotion { addresses: true, dead_code: true, lifetimes: true },
    Promotion { addresses: false, dead_code: false, lifetimes: false },
    Promotion { addresses: true, dead_code: false, lifetimes: false },
    FEWEST_SLOTS,
];
pub(super) const FEWEST_SLOTS: Promotion =
    Promotion { addresses: true, dead_code: true, lifetimes: false };

/// The module after a variant of mem2reg, with the bodies of only some `functions`.
pub(super) fn promoted(
    source: &Source,
    options: Promotion,
    functions: &BTreeSet<&str>,
) -> Result<Inspection> {
    let mut module = Inspection::new(source.module()?);
    module.narrow_to(|name| functions.contains(name));
    module.promote_exactly(options);
    Ok(module)
}
