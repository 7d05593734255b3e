//! Induction over loops that run in lockstep.
//!
//! The reference enters a loop at an arbitrary iteration: its φs, and the memories that the loop
//! writes, are new variables. The candidate's φs and memories are expressed by those. That this
//! relation holds is proved on entry, and again on each back edge.

use std::collections::BTreeSet;
use std::iter;
use std::rc::Rc;

use super::encoder::{ActiveLoop, Encoder, Event, Exit, Obligation, PhiPairing, Unproved};
use super::memory::STATE_WIDTH;
use super::slots::is_block_operation;
use super::value::{Field, Kind, Lanes, Scalar, get_fields};
use crate::check::ir::graph::{Graph, Instruction};
use crate::check::proof::REFERENCE;
use crate::check::smt::{Term, Terms};

/// What a loop may change.
#[derive(Default)]
struct LoopEffects {
    /// The indices of the memories that it writes.
    memories: BTreeSet<usize>,
    changes_epoch: bool,
}

impl<'m> Encoder<'_, 'm> {
    /// Returns the lanes of the φs of `header` in the current iteration, given their `initial` values.
    pub fn enter_loop(&mut self, header: usize, initial: Lanes) -> Result<Lanes, Unproved> {
        let (terms, effects) = (self.terms, self.find_loop_effects(header)?);
        let fields: Vec<Field> =
            self.get_phi_fields(self.frame.side, header).into_iter().map(|it| it.0).collect();
        self.check_support((fields.len() == initial.len()).then_some(()))?;
        let mut lanes: Lanes =
            fields.iter().map(|&field| Scalar::create_variable(terms, field)).collect();
        let mut active = ActiveLoop {
            event: self.trace.events.len(),
            pairings: Vec::new(),
            shared_memories: Vec::new(),
        };
        if self.is_reference() {
            let mut after = self.continue_after_event();
            effects
                .memories
                .iter()
                .for_each(|&it| after.memories[it] = terms.create_variable(STATE_WIDTH));
            if effects.changes_epoch {
                after.epoch = after.memories[0];
            }
            let event = self.create_event(vec![initial], lanes.clone(), after.clone());
            self.trace.events.push(Rc::new(Event { is_loop: true, ..event }));
            self.state = after;
        } else {
            active.event = self.match_event(Obligation::Loop, |_, event| event.is_loop)?;
            let event = self.trace.events[active.event].clone();
            self.compare_loop_metadata(&event, header)?;
            for (lane, (&field, &value)) in iter::zip(&fields, &initial).enumerate() {
                if let Some(pairing) =
                    self.pair_phi(&event, (header, lane), field, value, &active.pairings)
                {
                    lanes[lane] = convert(terms, event.result[pairing.source], field, pairing);
                    active.pairings.push(pairing);
                }
            }
            let slots = &self.problem.slots.all;
            for index in effects.memories.iter().copied().filter(|&it| it > 0).chain([0]) {
                self.state.memories[index] =
                    if index > 0 && slots[index - 1].instructions[REFERENCE].is_none() {
                        terms.create_variable(STATE_WIDTH)
                    } else {
                        self.prove_memory(
                            [event.before.memories[index], self.state.memories[index]],
                            &|_| false,
                        )?;
                        active.shared_memories.push(index);
                        event.after.memories[index]
                    };
            }
            (self.state.reach, self.state.epoch) =
                (terms.and(self.state.reach, event.after.reach), event.after.epoch);
        }
        self.frame.loops.insert(header, Rc::new(active));
        Ok(lanes)
    }

    /// Goes back to `header`, whose φs get `values`.
    pub fn take_back_edge(&mut self, header: usize, values: Lanes) -> Result<(), Unproved> {
        let active = self.check_support(self.frame.loops.get(&header).cloned())?;
        let exits = self.trace.back_edges.entry(active.event).or_default();
        if self.frame.side == REFERENCE {
            exits.push(Rc::new(Exit { state: self.state.clone(), values }));
            return Ok(());
        }
        let (exits, fields) = (exits.clone(), self.get_phi_fields(self.frame.side, header));
        self.match_exits(&exits, Obligation::Event, |encoder, exit| {
            for &pairing in &active.pairings {
                let field = fields[pairing.lane].0;
                let expected = convert(encoder.terms, exit.values[pairing.source], field, pairing);
                encoder
                    .prove_values(&[field], [&[expected], &[values[pairing.lane]]])
                    .inspect_err(|_| encoder.frame.suspect_pairing = Some(pairing))?;
            }
            active.shared_memories.iter().try_for_each(|&index| {
                encoder.prove_memory(
                    [exit.state.memories[index], encoder.state.memories[index]],
                    &|_| false,
                )
            })
        })
    }

    /// Rules out a pairing of φs that may have made the last run fail. Returns whether there was one.
    pub fn reject_phi_pairing(&mut self) -> bool {
        self.rejected_pairings.extend(self.frame.suspect_pairing);
        self.frame.suspect_pairing.is_some() && !self.prover.is_exhausted()
    }

    /// The lanes of the φs of `header` in the version `side`, and whether each is live.
    pub fn get_phi_fields(&self, side: usize, header: usize) -> Vec<(Field, bool)> {
        let (graph, layout) = (self.problem.graphs[side], self.problem.snapshots[side].layout);
        let get_lanes = |phi: &Instruction<'m>| {
            let fields = get_fields(layout.type_of(phi.handle.value())).unwrap_or_default();
            fields.into_iter().zip(iter::repeat(phi.is_live))
        };
        graph.instructions[graph.blocks[header].phis.clone()].iter().flat_map(get_lanes).collect()
    }

    pub fn get_header(&self, event: &Event) -> usize {
        self.problem.graphs[REFERENCE].instructions[event.instruction].block
    }

    /// Finds a φ lane of the reference whose initial value `value` refines.
    fn pair_phi(
        &mut self,
        event: &Event,
        (header, lane): (usize, usize),
        field: Field,
        value: Scalar,
        earlier: &[PhiPairing],
    ) -> Option<PhiPairing> {
        let (terms, mut candidates) = (self.terms, Vec::new());
        for (source, (other, is_live)) in
            self.get_phi_fields(REFERENCE, self.get_header(event)).into_iter().enumerate()
        {
            let is_resized = other.width != field.width;
            if other.kind != field.kind || is_resized && field.kind != Kind::Integer {
                continue;
            }
            for is_signed in iter::once(false).chain((other.width < field.width).then_some(true)) {
                let pairing = PhiPairing { header, lane, source, is_signed };
                let expected = convert(terms, event.operands[0][source], field, pairing);
                let is_taken = earlier.iter().any(|it| it.source == source);
                if !self.rejected_pairings.contains(&pairing) {
                    candidates.push((
                        (expected.bits != value.bits, is_taken, !is_live, is_resized),
                        pairing,
                        expected,
                    ));
                }
            }
        }
        candidates.sort_by_key(|it| it.0);
        let position = (candidates.iter().take(4)).position(|&(.., expected)| {
            self.prove_values(&[field], [&[expected], &[value]]).is_ok()
        })?;
        let (_, pairing, expected) = candidates[position];
        if candidates[position + 1..].iter().any(|it| it.2.bits == expected.bits) {
            self.frame.suspect_pairing = Some(pairing);
        }
        Some(pairing)
    }

    /// The metadata of a loop can claim that it ends, or that its iterations are independent.
    fn compare_loop_metadata(&self, event: &Event, header: usize) -> Result<(), Unproved> {
        let get_metadata = |graph: &'m Graph<'m>, header| {
            let mut latches =
                get_latches(graph, header).map(|latch| &graph.terminator(latch).operation);
            let mut metadata: Vec<_> =
                latches.next().into_iter().flat_map(|it| it.metadata()).collect();
            latches
                .for_each(|latch| metadata.retain(|&it| latch.metadata().any(|other| other == it)));
            metadata
        };
        let expected = get_metadata(self.problem.graphs[REFERENCE], self.get_header(event));
        if get_metadata(self.get_graph(), header).iter().all(|it| expected.contains(it)) {
            return Ok(());
        }
        Err(self.fail(Obligation::Attributes, Term::TRUE))
    }

    /// Fails if the cycle through `header` has another entry.
    fn find_loop_effects(&self, header: usize) -> Result<LoopEffects, Unproved> {
        let (graph, mut effects) = (self.get_graph(), LoopEffects::default());
        let (mut body, mut worklist) =
            (BTreeSet::from([header]), Vec::from_iter(get_latches(graph, header)));
        self.check_support(
            worklist.iter().all(|&latch| graph.dominates(header, latch)).then_some(()),
        )?;
        while let Some(block) = worklist.pop() {
            if body.insert(block) {
                worklist.extend(&graph.blocks[block].predecessors);
            }
        }
        let instructions = body
            .into_iter()
            .flat_map(|block| &graph.instructions[graph.blocks[block].body.clone()]);
        for writer in instructions.filter(|it| it.traits.writes) {
            let has_target = is_block_operation(writer) || writer.traits.marks_lifetime;
            let position = if writer.is_plain_store() { Some(1) } else { has_target.then_some(0) };
            let index = position.map_or(0, |it| {
                self.problem.slots.get_memory_index(self.frame.side, writer.operands[it])
            });
            effects.memories.insert(index);
            effects.changes_epoch |=
                index == 0 && (position.is_none() || writer.traits.marks_lifetime);
        }
        Ok(effects)
    }
}

fn get_latches<'m>(graph: &'m Graph<'m>, header: usize) -> impl Iterator<Item = usize> {
    graph.blocks[header].predecessors.iter().copied().filter(move |&block| block >= header)
}

/// `value`, a φ lane of the reference, as the candidate's lane of the type `field`.
fn convert(terms: &Terms, value: Scalar, field: Field, pairing: PhiPairing) -> Scalar {
    if terms.get_width(value.bits) == field.width {
        return value;
    }
    let resize = if pairing.is_signed { Terms::resize_signed } else { Terms::resize_unsigned };
    // An extension of `undef` is not `undef`.
    Scalar::new(resize(terms, value.bits, field.width), value.poison)
}
