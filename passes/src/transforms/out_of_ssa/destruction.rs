//! Leaving SSA: each φ becomes a slot, written by a copy on every edge into its block.
//!
//! A φ's ordinary users read one load at the top of its block. That load is an SSA value, so no
//! later copy can spoil it, which settles the lost-copy problem and terminators that read a φ. Only
//! a copy into another φ reads the slot again, and vanishes if the two φs share their slot.

use super::coalesce::Coalescer;
use super::copies::{Copies, Stage};
use super::edges;
use super::phis::{Phi, Phis, Storage};
use super::slots::add_load;
use crate::analysis::{Cfg, ChildOrder};
use crate::context::FunctionContext;
use crate::error::Error;
use crate::ir::{Flags, Function, Op, Use, Value};
use crate::observer::Phase;

#[derive(Default)]
pub(crate) struct Destruction {
    phis: Phis,
    coalescer: Coalescer,
    copies: Copies,
}

impl Destruction {
    pub fn run(&mut self, context: &mut FunctionContext) -> Result<(), Error> {
        context.dominators_in(ChildOrder::Layout);
        context.checkpoint();
        context.enter(Phase::Coalescing);
        let cfg = &*context.cfg();
        edges::report_critical_edges(context);
        self.find_phis(context.function, cfg);
        for &phi in &self.phis.list {
            if !context.function.can_store(context.function.ty(phi)) {
                return Err(Error::NoSlotForType(context.function.block_of(phi)));
            }
        }
        self.coalescer.assign_slots(context, &mut self.phis);

        // What goes before one instruction ends up in the order that it is added.
        context.enter(Phase::Edits);
        self.copies.plan(context, &mut self.phis);
        let unserved = self.find_uses(context.function, cfg)?;
        let loaded = self.phis.list.iter().filter(|&&phi| self.phis.state(phi).needs_load);
        let top = |&phi: &Value| {
            (phi, edges::first_with_room(context.function, context.function.block_of(phi)))
        };
        let tops: Vec<(Value, Value)> = loaded.map(top).collect();
        self.copies.emit(context, Stage::Restore);
        self.copies.emit(context, Stage::Arrive);
        let load = |(phi, top)| {
            (phi, add_load(context.function, self.phis.state(phi).slot, top, Some(phi)))
        };
        let loads: Vec<(Value, Value)> = tops.into_iter().map(load).collect();
        unserved.into_iter().for_each(|operand| self.serve(context.function, cfg, operand));
        self.copies.emit(context, Stage::Depart);
        self.remove_phis(context, &loads);
        Ok(())
    }

    fn find_phis(&mut self, function: &Function, cfg: &Cfg) {
        let may_resume = function
            .all_instructions()
            .any(|value| function.flags(value).contains(Flags::RETURNS_TWICE));
        self.phis.list.clear();
        self.phis.states.clear();
        for block in
            function.blocks().filter(|&block| cfg.is_reachable(block) && function.has_phis(block))
        {
            let storage = if !edges::has_room(function, block) {
                Storage::Resident
            } else if may_resume || edges::needs_early_copies(function, cfg, block) {
                Storage::Private
            } else {
                Storage::Shared
            };
            for phi in function.phis(block) {
                self.phis.list.push(phi);
                self.phis.states[phi] =
                    Some(Phi { storage, slot: phi, stays_in_slot: false, needs_load: false });
            }
        }
    }

    /// Notes which φs have ordinary users. Returns the uses that no load at the top of a block
    /// serves: those of resident φs, and those in code that never runs.
    fn find_uses(&mut self, function: &Function, cfg: &Cfg) -> Result<Vec<Use>, Error> {
        let mut unserved = Vec::new();
        for user in function.all_instructions().filter(|&at| function.op(at) != Op::Phi) {
            let block = function.block_of(user);
            for (position, &operand) in function.operands(user).iter().enumerate() {
                let Some(phi) = self.phis.get(operand) else { continue };
                let is_resident = phi.storage == Storage::Resident;
                if !cfg.is_reachable(block) {
                    unserved.push(Use { user, position });
                } else if function.flags(user).contains(Flags::EH_PAD)
                    && (is_resident || function.block_of(operand) == block)
                {
                    return Err(Error::NoRoomForLoad(block));
                } else if is_resident {
                    unserved.push(Use { user, position });
                } else {
                    self.phis.state_mut(operand).needs_load = true;
                }
            }
        }
        Ok(unserved)
    }

    fn serve(&self, function: &mut Function, cfg: &Cfg, Use { user, position }: Use) {
        let phi = function.operands(user)[position];
        let value = match cfg.is_reachable(function.block_of(user)) {
            true => add_load(function, self.phis.state(phi).slot, user, None),
            false => function.undef(function.ty(phi)),
        };
        function.set_operand(user, position, value);
    }

    /// A φ without a load is used only by other φs.
    fn remove_phis(&self, context: &mut FunctionContext, loads: &[(Value, Value)]) {
        let function = &mut *context.function;
        loads.iter().for_each(|&(phi, load)| function.replace(phi, load));
        for block in function.blocks() {
            let mut cursor = function.phi_cursor(block);
            while let Some(phi) = cursor.next(function) {
                match self.phis.get(phi) {
                    Some(state) => {
                        function.describe_stored_phi(phi, state.slot);
                        function.remove(phi);
                    }
                    None => {
                        let undef = function.undef(function.ty(phi));
                        function.replace(phi, undef);
                    }
                }
            }
        }
    }
}
