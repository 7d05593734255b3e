//! Promotion from start to end: which slots are variables, where their φs go, renaming, and clean-up.

use super::promotable::Promotable;
use super::rename::SlotRenamer;
use super::{debug_info, next_round};
use crate::analysis::count_links;
use crate::budget::Budget;
use crate::context::FunctionContext;
use crate::error::Error;
use crate::ir::{Block, Function, Op, Type, Value};
use crate::observer::{Event, Phase};
use crate::options::Form;
use crate::ssa::{ChildOrder, PhiCounter, PhiSite, PlacedPhi, ValueGraph};
use crate::transforms::trivial_phis::FunctionValues;
use crate::walk::walk;

/// Real code needs two or three rounds, and the limit keeps other code from taking quadratic time.
const MAX_ROUNDS: usize = 8;
/// A fraction of a second, and enough for SQLite's interpreter loop.
const LINK_COUNTING_BUDGET: usize = 40_000_000;

#[derive(Default)]
pub(crate) struct Promotion {
    pub counts_links: bool,
    pub renamer: SlotRenamer,
    promotable: Promotable,
    /// The def-use links before SSA, and the uses that they lead to.
    links_before: Option<(u64, usize)>,
    /// The unpromoted slots whose address was stored in a promoted variable.
    stored_slots: Vec<Value>,
}

impl Promotion {
    /// Promotes slots until no more can be.
    pub fn run(&mut self, context: &mut FunctionContext, form: Form) -> Result<(), Error> {
        for _ in 0..MAX_ROUNDS {
            context.checkpoint();
            if !self.find_variables(context) && !context.is_watched() {
                break;
            }
            // The order of the children decides the textbook's subscripts.
            context.dominators_in(ChildOrder::Layout);
            self.place(context, form)?;
            walk(context, ChildOrder::Layout, &mut self.renamer);
            self.finish(context);
            if form == Form::Pruned {
                self.remove_trivial_phis(context);
            }
            self.count_links_after(context);
            if !self.needs_another_round(context) {
                break;
            }
        }
        Ok(())
    }

    /// Finds the variables and places their φs. The [`SlotRenamer`] is then ready for its walk.
    pub fn prepare(&mut self, context: &mut FunctionContext, form: Form) -> Result<(), Error> {
        self.find_variables(context);
        self.place(context, form)
    }

    /// Returns whether there is anything to promote.
    fn find_variables(&mut self, context: &mut FunctionContext) -> bool {
        self.count_links_after(context);
        self.stored_slots.clear();
        self.promotable.find(context, &mut self.renamer.accesses)
    }

    fn place(&mut self, context: &mut FunctionContext, form: Form) -> Result<(), Error> {
        if context.is_watched() {
            context.find_frontiers();
        }
        context.enter(Phase::Variables);
        let SlotRenamer { accesses, undefined, .. } = &mut self.renamer;
        self.promotable.decide(context, accesses);
        for variable in self.promotable.variables() {
            if let Op::Slot(ty) = context.function.op(accesses.slot(variable)) {
                undefined[variable] = context.function.undef(ty);
            }
        }
        self.links_before = if self.counts_links { self.count_links_before(context) } else { None };

        context.enter(Phase::Placement);
        self.place_phis(context, form).inspect_err(|_| {
            self.promotable.kept.clear();
            self.links_before = None;
        })
    }

    fn place_phis(&mut self, context: &mut FunctionContext, form: Form) -> Result<(), Error> {
        let SlotRenamer { accesses, names, undefined, placeholder, .. } = &mut self.renamer;
        let cfg = context.cfg();
        let mut counter = PhiCounter::new(form, self.promotable.variables().count());
        *placeholder = context.function.poison(Type::VOID);
        names.clear();
        for variable in self.promotable.variables() {
            let (slot, occurrences) = (accesses.slot(variable), accesses.occurrences(variable));
            let (definitions, is_global) =
                (occurrences.definitions, !occurrences.exposed_uses.is_empty());
            context.observe(Event::Variable { slot, definitions, is_global });
            let sites = context.phi_sites(form, occurrences);
            counter.add(&cfg, &sites)?;
            for PhiSite { block, frontier_of: asked_by } in sites {
                let undef = undefined[variable];
                // The walk does not visit unreachable predecessors.
                let inputs =
                    |from: Block| if cfg.is_reachable(from) { *placeholder } else { undef };
                let phi = context.function.add_phi(block, context.function.ty(undef), inputs, slot);
                names.phis.add(block, PlacedPhi { variable, phi });
                context.statistics.phis_placed += 1;
                context.events.emit(Event::PhiPlaced { phi, slot, block, asked_by });
            }
        }
        names.phis.group(cfg.block_count());
        Ok(())
    }

    /// Completes the promotion after the renaming walk.
    pub fn finish(&mut self, context: &mut FunctionContext) {
        context.enter(Phase::Cleanup);
        self.clear_unreachable_blocks(context);
        self.clear_promoted_addresses(context.function);
        debug_info::describe_variables(context, &self.renamer, &self.promotable);
        self.stored_slots =
            next_round::find_stored_slots(context.function, &self.renamer, &self.promotable);
    }

    /// The walk does not visit these blocks, but their accesses must be removed with the slots.
    fn clear_unreachable_blocks(&self, context: &mut FunctionContext) {
        let (cfg, function) = (context.cfg(), &mut *context.function);
        for block in cfg.unreachable_blocks() {
            let mut cursor = function.cursor(block);
            while let Some(access) = cursor.next(function) {
                match self.renamer.accesses.accessed_by(access) {
                    Some(variable) if function.op(access) == Op::Load => {
                        function.replace(access, self.renamer.undefined[variable])
                    }
                    Some(_) => function.remove(access),
                    None => {}
                }
            }
        }
    }

    /// A dead φ may merge the address of a promoted slot.
    fn clear_promoted_addresses(&self, function: &mut Function) {
        for &PlacedPhi { variable, phi } in
            self.renamer.names.phis.all().iter().filter(|_| self.promotable.has_stored_addresses)
        {
            for position in 0..function.operands(phi).len() {
                if function.is_removed(function.operand(phi, position)) && !function.is_removed(phi)
                {
                    function.set_operand(phi, position, self.renamer.undefined[variable]);
                }
            }
        }
    }

    /// Removes the trivial ones of the φs that were placed. Returns whether there was one.
    pub fn remove_trivial_phis(&self, context: &mut FunctionContext) -> bool {
        let placed = &self.renamer.names.phis;
        if placed.all().is_empty() {
            return false;
        }
        let has_invariant_variables = self.remove_phis_of_invariant_variables(context);
        let dominators = context.dominators();
        let phis_in = |&block: &Block| placed[block].iter().map(move |placed| (block, placed.phi));
        let phis = dominators.preorder().iter().flat_map(phis_in);
        let phis = phis.filter(|&(_, phi)| !context.function.is_removed(phi)).collect();
        FunctionValues::new(context).remove_trivial_phis(phis) || has_invariant_variables
    }

    fn remove_phis_of_invariant_variables(&self, context: &mut FunctionContext) -> bool {
        let (cfg, function) = (context.cfg(), &*context.function);
        let placed = self.renamer.names.phis.all().iter();
        let is_undef = |&input: &Value| function.op(input) == Op::Undef;
        if !placed.clone().any(|placed| function.operands(placed.phi).iter().any(is_undef)) {
            return false;
        }
        let definitions: Vec<_> = (self.renamer.accesses.stores())
            .filter(|&(_, store)| cfg.is_reachable(function.block_of(store)))
            .map(|(variable, store)| (variable, function.latest(function.operand(store, 0))))
            .collect();
        let remaining = placed.filter(|placed| !function.is_removed(placed.phi));
        let phis = remaining.map(|placed| (placed.variable, placed.phi)).collect::<Vec<_>>();
        FunctionValues::new(context).remove_phis_of_invariant_variables(&definitions, &phis)
    }

    /// Whether promotion has made another slot promotable.
    pub fn needs_another_round(&self, context: &mut FunctionContext) -> bool {
        next_round::has_promotable_slot(context, &self.stored_slots)
    }

    /// At the end of the pass: reports the slots that the last round left in memory.
    pub fn report(&mut self, context: &mut FunctionContext) {
        self.count_links_after(context);
        for (slot, obstacle, by) in self.promotable.kept.drain(..) {
            if !context.function.is_removed(slot) {
                context.statistics.slots_kept[obstacle as usize] += 1;
                context.observe(Event::SlotKept { slot, obstacle, by });
            }
        }
    }

    fn count_links_before(&self, context: &mut FunctionContext) -> Option<(u64, usize)> {
        context.enter(Phase::Links);
        let (accesses, budget) = (&self.renamer.accesses, Budget::new(LINK_COUNTING_BUDGET));
        let cfg = &*context.cfg();
        let links =
            count_links(context.function, cfg, accesses, self.promotable.variables(), budget);
        context.statistics.links_uncounted += u64::from(links.is_none());
        let function = &*context.function;
        let is_use = |&load: &Value| {
            function.op(load) == Op::Load
                && accesses.accessed_by(load).is_some()
                && cfg.is_reachable(function.block_of(load))
        };
        Some((links?, function.all_instructions().filter(is_use).count()))
    }

    /// The def-use links in SSA form: one for each use, and for each input of a φ that stays.
    fn count_links_after(&mut self, context: &mut FunctionContext) {
        let Some((links_before, uses)) = self.links_before.take() else { return };
        let function = &*context.function;
        let kept =
            self.renamer.names.phis.all().iter().filter(|placed| !function.is_removed(placed.phi));
        let inputs: usize = kept.map(|placed| function.operands(placed.phi).len()).sum();
        context.statistics.links_before += links_before;
        context.statistics.links_after += (uses + inputs) as u64;
    }
}
