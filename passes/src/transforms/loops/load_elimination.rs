//! Scalar replacement, after Callahan, Carr and Kennedy, "Improving Register Allocation for
//! Subscripted Variables" (1990): a load of what the previous iteration had in hand becomes a φ.
//!
//! ```text
//! do a[i] = a[i - 1] + b[i]; while (…)      →      t = a[i - 1]; do a[i] = t = t + b[i]; while (…)
//! do if (*best < *p) best = p; while (…)    →      t = *best; do if (t < *p) best = p, t = *p; while (…)
//! ```

use super::effects::Effects;
use super::expander::{Expander, progression};
use super::loop_simplify::{SimplifiedLoop, simplify_loops};
use crate::analysis::{AliasAnalysis, Induction, MemoryLocation};
use crate::context::FunctionContext;
use crate::ir::{Block, Op, Value};
use crate::observer::{LoopChange, Rule};

/// Each load of a loop is compared with each store.
const MAX_LOOP_SIZE: usize = 120;

/// An innermost loop with one latch.
struct Subject<'a> {
    body: &'a SimplifiedLoop,
    latch: Block,
    induction: Induction,
    effects: Effects,
}

pub(crate) fn carry_loads(context: &mut FunctionContext) {
    let memory = &mut AliasAnalysis::default();
    for body in simplify_loops(context).iter().filter(|body| body.is_innermost()) {
        let is_small = body.instructions(context.function).nth(MAX_LOOP_SIZE).is_none();
        let Some(latch) = body.latch.filter(|_| is_small) else { continue };
        let (induction, effects) = (body.induction(context), Effects::of(context, body));
        let subject = Subject { body, latch, induction, effects };
        // The first value is loaded in the preheader, which only a load that is sure to run allows.
        for &load in subject
            .effects
            .readers
            .iter()
            .filter(|&&it| subject.effects.is_guaranteed_to_execute(it))
        {
            if context.function.is_plain(load, Op::Load)
                && context.function.can_store(context.function.ty(load))
            {
                subject
                    .carry_stored(context, memory, load)
                    .or_else(|| subject.carry_chosen(context, load));
            }
        }
    }
}

impl Subject<'_> {
    /// For a load that is one step behind a store of every iteration.
    fn carry_stored(
        &self,
        context: &mut FunctionContext,
        memory: &mut AliasAnalysis,
        load: Value,
    ) -> Option<()> {
        let Self { body, latch, induction, effects } = self;
        let (dominators, (address, ty)) = (context.dominators(), context.function.accessed(load));
        effects.writers.first()?;
        let (read, stride) = progression(context, body, induction, address)?;
        // With a shorter step, the store of this iteration could overlap the load.
        (stride.unsigned_abs() >= context.function.size_of(ty)?.into()).then_some(())?;
        let store = effects.writers.iter().copied().find(|&store| {
            context.function.is_plain(store, Op::Store)
                && context.function.accessed(store).1 == ty
                && dominators.dominates(context.function.block_of(store), *latch)
                && progression(context, body, induction, context.function.accessed(store).0)
                    .is_some_and(|(written, _)| written.minus(&read) == Some(stride))
        })?;
        let object = MemoryLocation::of_whole_object(context.function, address);
        effects.is_written_only_by(context, memory, (load, object), &[store]).then_some(())?;

        let expander = &mut Expander::new(context, body, induction);
        let counter_type = expander.integer_type(address);
        let zero = expander.builder.function.integer(counter_type, 0);
        let first_address = expander.in_iteration(address, zero);
        self.replace_with_phi(context, load, first_address, context.function.operand(store, 0));
        Some(())
    }

    /// For a load through `best = φ(start, c ? p : best)`, in a loop that loads `*p` too.
    fn carry_chosen(&self, context: &mut FunctionContext, load: Value) -> Option<()> {
        let (dominators, function) = (context.dominators(), &mut *context.function);
        let (best, ty) = function.accessed(load);
        let is_carried =
            function.op(best) == Op::Phi && function.block_of(best) == self.body.header;
        (is_carried && self.effects.writers.is_empty()).then_some(())?;
        let [start, choice] = [self.body.preheader, self.latch]
            .map(|from| function.phi_input(best, self.body.edge_from(function, from)));
        let (Op::Select, &[condition, yes, no]) = (function.op(choice), function.operands(choice))
        else {
            return None;
        };
        let load_of = |address: Value| {
            self.effects.readers.iter().copied().find(|&it| {
                function.is_plain(it, Op::Load)
                    && !function.is_removed(it)
                    && function.accessed(it) == (address, ty)
                    && dominators.dominates(function.block_of(it), self.latch)
            })
        };
        let values = [load_of(yes)?, load_of(no)?];
        values.iter().filter(|&&it| it != load).for_each(|&other| function.merge(other, load));
        let (end, operands) = (function.terminator(self.latch), [condition, values[0], values[1]]);
        let chosen = function.insert(end, (Op::Select, ty), &operands, Some(choice));
        self.replace_with_phi(context, load, start, chosen);
        Some(())
    }

    /// `load` reads `first_address` in the first iteration, and gets the previous one's `next` after that.
    fn replace_with_phi(
        &self,
        context: &mut FunctionContext,
        load: Value,
        first_address: Value,
        next: Value,
    ) {
        let (function, preheader) = (&mut *context.function, self.body.preheader);
        let first = function.copy(load, function.terminator(preheader), &[first_address]);
        let input = |from: Block| if from == preheader { first } else { next };
        let phi = function.add_phi(self.body.header, function.ty(load), input, load);
        self.body.report(context, LoopChange::LoadCarried { load });
        context.replace(load, phi, Rule::Identity("the previous iteration had its value"));
        context.statistics.loads_carried += 1;
    }
}
