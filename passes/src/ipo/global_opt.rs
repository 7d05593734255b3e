//! Variables whose every use is in sight.
//!
//! If such a variable's address goes nowhere, only the stores that name it can write it. With none
//! it is a constant, and if nothing reads it, its stores are dead.

use rustc_hash::FxHashSet;

use super::context::Context;
use super::program::{Edit, Program, Properties, Stored, Use};
use crate::pipeline::Pass;

/// All that a program does with one variable.
struct Accesses<Id> {
    /// The functions that read it, and those that write it.
    readers: Vec<Id>,
    writers: Vec<Id>,
    writes: Vec<(Id, Stored)>,
    /// A write may be of this variable or of another, and so cannot be removed.
    has_shared_write: bool,
    is_lent: bool,
}

pub(super) fn simplify<P: Program>(context: &mut Context<P>, passes: &[Pass]) {
    let mut affected = FxHashSet::default();
    for variable in context.program.symbols() {
        if context.has(variable, Properties::VARIABLE | Properties::PRIVATE)
            && let Some(accesses) = accesses(context, variable)
        {
            affected.extend(simplify_variable(context, variable, accesses));
        }
    }
    for function in context.functions() {
        if affected.contains(&function) && !context.is_protected(function) {
            context.optimise(function, passes);
        }
    }
}

/// Returns the functions that may now be optimised further.
fn simplify_variable<P: Program>(
    context: &mut Context<P>,
    variable: P::Id,
    Accesses { mut readers, writers, writes, has_shared_write, is_lent }: Accesses<P::Id>,
) -> Vec<P::Id> {
    let never_changes = writes.iter().all(|&(_, stored)| stored == Stored::InitialValue);
    // A leak checker takes memory to be in use for as long as a variable points to it.
    let is_dead = readers.is_empty() && writes.iter().all(|&(_, stored)| stored != Stored::Address);
    if has_shared_write || !(never_changes || is_dead) {
        if !is_lent {
            context.program.edit(Edit::NoteUnescaped(variable));
        }
        return Vec::new();
    }
    for &(write, _) in &writes {
        context.program.edit(Edit::RemoveWrite(write));
    }
    if !readers.is_empty() {
        context.program.edit(Edit::MakeConstant(variable));
        context.counts.statics_made_constant += 1;
    } else if !writes.is_empty() {
        context.counts.statics_never_read += 1;
    }
    readers.extend(writers);
    readers
}

/// `None` if the address escapes, or is written by a function that must stay as it is.
fn accesses<P: Program>(context: &Context<P>, variable: P::Id) -> Option<Accesses<P::Id>> {
    let (readers, writers, writes) = Default::default();
    let mut found = Accesses { readers, writers, writes, has_shared_write: false, is_lent: false };
    let (mut addresses, mut choices) = (vec![(variable, false)], FxHashSet::default());
    while let Some((address, is_shared)) = addresses.pop() {
        for one_use in context.program.uses(address) {
            match one_use {
                Use::Read { function } => found.readers.push(function),
                Use::Lent { function } => {
                    found.readers.push(function);
                    found.is_lent = true;
                }
                Use::Write { function, instruction, stored } => {
                    found.writers.push(function);
                    found.writes.push((instruction, stored));
                    found.has_shared_write |= is_shared;
                }
                Use::Offset(derived) => addresses.push((derived, is_shared)),
                Use::Choice(derived) if choices.insert(derived) => addresses.push((derived, true)),
                Use::Choice(_) => {}
                Use::Call { .. } | Use::Escapes => return None,
            }
        }
    }
    (!found.writers.iter().any(|&function| context.is_protected(function))).then_some(found)
}
