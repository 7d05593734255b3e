//! `ssa-gvn`: renaming and numbering in one walk, so that what is redundant is never created.

use super::gvn::{self, Numbering};
use super::mem2reg::{Promotion, SlotRenamer};
use super::trivial_phis;
use crate::context::FunctionContext;
use crate::error::Error;
use crate::ir::{Block, Value};
use crate::options::{Form, Scope};
use crate::walk::{Visitor, walk};

/// Numbering sees each instruction after renaming has.
struct RenameAndNumber<'a>(&'a mut SlotRenamer, &'a mut Numbering);

impl Visitor for RenameAndNumber<'_> {
    /// The φs of a loop's header get their last inputs only later, and cannot be numbered yet.
    #[inline]
    fn enter(&mut self, context: &mut FunctionContext, block: Block) {
        self.0.enter(context, block);
        self.1.enter_with(context, block, |context, phi| {
            self.0.has_all_inputs(context.function, phi)
        });
    }

    #[inline(always)]
    fn visit(&mut self, context: &mut FunctionContext, instruction: Value) {
        self.0.visit(context, instruction);
        if !context.function.is_removed(instruction) {
            self.1.visit(context, instruction);
        }
    }

    #[inline]
    fn finish(&mut self, context: &mut FunctionContext, block: Block) {
        self.0.finish(context, block);
        self.1.finish(context, block);
    }

    #[inline]
    fn leave(&mut self) {
        self.0.leave();
        self.1.leave();
    }
}

/// Returns whether numbering once more might find something: the walk met each loop's φs before
/// their last inputs, and promotion may have made another slot promotable.
pub(crate) fn promote_and_number(
    context: &mut FunctionContext,
    promotion: &mut Promotion,
    numbering: &mut Numbering,
    form: Form,
) -> Result<bool, Error> {
    context.dominators_in(Numbering::ORDER);
    context.checkpoint();
    promotion.prepare(context, form)?;
    numbering.prepare(context, Scope::Dominator);
    walk(context, Numbering::ORDER, &mut RenameAndNumber(&mut promotion.renamer, numbering));
    promotion.finish(context);
    let has_removed_phis = promotion.remove_trivial_phis(context);
    trivial_phis::remove_all(context);
    if promotion.needs_another_round(context) {
        promotion.run(context, form)?;
        return Ok(true);
    }
    Ok(has_removed_phis || gvn::has_redundant_phis(context))
}
