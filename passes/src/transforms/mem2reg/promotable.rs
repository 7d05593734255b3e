//! Which slots can become SSA values: those that are only ever loaded and stored, whole.

use super::address_use::{Obstacles, UseKind, classify};
use super::indirection;
use crate::analysis::{Accesses, Mention};
use crate::context::FunctionContext;
use crate::ir::{Flags, Function, Value};
use crate::obstacle::Obstacle;
use crate::ssa::Variable;

/// A slot that stays in memory, with the reason and the instruction that causes it.
pub(super) type KeptSlot = (Value, Obstacle, Value);

#[derive(Default)]
pub(super) struct Promotable {
    pub kept: Vec<KeptSlot>,
    /// Whether some slot may be promoted although its address is stored.
    pub has_stored_addresses: bool,
    obstacles: Obstacles,
    markers: Vec<(Variable, Value)>,
}

impl Promotable {
    /// Classifies each slot's uses without changing the function. Returns whether any slot may be promoted.
    pub fn find(&mut self, context: &mut FunctionContext, accesses: &mut Accesses) -> bool {
        accesses.scan(&context.cfg(), context.function);
        self.has_stored_addresses = self.find_obstacles(context, accesses);
        self.list_kept(context.function, accesses);
        self.variables().next().is_some()
    }

    /// After `find`: decides which slots are promoted, and removes those and their markers.
    pub fn decide(&mut self, context: &mut FunctionContext, accesses: &mut Accesses) {
        if self.has_stored_addresses {
            indirection::resolve_stored_addresses(context, accesses, &mut self.obstacles);
            accesses.scan(&context.cfg(), context.function);
            self.list_kept(context.function, accesses);
        }
        for variable in accesses.variables() {
            if self.contains(variable) {
                context.function.remove(accesses.slot(variable));
                context.statistics.slots_promoted += 1;
            } else {
                accesses.exclude(variable);
            }
        }
        for &(_, marker) in self.markers.iter().filter(|&&(variable, _)| self.contains(variable)) {
            context.function.remove(marker);
        }
    }

    fn list_kept(&mut self, function: &Function, accesses: &Accesses) {
        self.kept.clear();
        let outside_entry = function.slots().filter(|&slot| accesses.variable(slot).is_none());
        self.kept.extend(outside_entry.map(|slot| (slot, Obstacle::NotInEntry, slot)));
        self.kept.extend(accesses.variables().filter_map(|variable| {
            let (obstacle, by) = self.obstacles[variable]?;
            Some((accesses.slot(variable), obstacle, by))
        }));
    }

    /// Returns whether a slot is kept only because its address is stored in another slot.
    fn find_obstacles(&mut self, context: &mut FunctionContext, accesses: &Accesses) -> bool {
        let mut stored_in_slots = Vec::new();
        let function = &*context.function;
        self.obstacles.refill(accesses.variables().map(|variable| {
            let slot = accesses.slot(variable);
            function.flags(slot).contains(Flags::PINNED).then_some((Obstacle::Pinned, slot))
        }));
        self.markers.clear();
        for &Mention { variable, user, position } in accesses.other_mentions() {
            // A stored address may still be resolved, so the search for another obstacle continues.
            let found = &mut self.obstacles[variable];
            if found.is_some_and(|(obstacle, _)| obstacle != Obstacle::Stored) {
                continue;
            }
            match classify(function, accesses.slot(variable), user, position as usize) {
                UseKind::Access | UseKind::Assumption => {}
                UseKind::Marker => self.markers.push((variable, user)),
                UseKind::Obstacle(Obstacle::Stored) => {
                    stored_in_slots
                        .extend(accesses.variable(function.operands(user)[1]).map(|_| variable));
                    found.get_or_insert((Obstacle::Stored, user));
                }
                UseKind::Obstacle(obstacle) => *found = Some((obstacle, user)),
            }
        }
        stored_in_slots
            .iter()
            .any(|&variable| matches!(self.obstacles[variable], Some((Obstacle::Stored, _))))
    }

    #[inline]
    pub fn contains(&self, variable: Variable) -> bool {
        self.obstacles[variable].is_none()
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.obstacles.ids().filter(|&variable| self.contains(variable))
    }
}
