//! Turns a model of a violated obligation into inputs for the interpreter.

use super::encoder::{Encoder, Read, Unproved};
use super::objects::get_offset;
use super::value::{Kind, OBJECT_WIDTH, Scalar};
use crate::check::ir::graph::Opcode;
use crate::check::proof::REFERENCE;
use crate::check::smt::{Term, to_signed};

/// Pointers into one object that are further apart than this go to different objects in a run.
const MAX_DISTANCE: u64 = 1 << 20;

/// The value of an input. The model's addresses are its own, so a pointer is relative to an object.
#[derive(Clone, PartialEq)]
pub(in crate::check) enum Datum {
    Bits(u128),
    Poison,
    /// An offset into the object with this number, which the function gets from outside.
    External(usize, i64),
    /// An offset into the global with this name.
    Global(String, i64),
}

#[derive(Clone, PartialEq)]
pub(in crate::check) enum InputSource {
    Argument {
        position: usize,
        lane: usize,
    },
    /// `call` counts the calls of the run, from one.
    Result {
        call: u32,
        lane: usize,
    },
    Unwinds {
        call: u32,
    },
    /// What a load from `address` gets after `call` calls.
    Memory {
        address: Datum,
        call: u32,
    },
}

/// The inputs in the order in which a run needs them.
pub(in crate::check) type Counterexample = Vec<(InputSource, Datum)>;

/// A value that the reference gets from outside, wherever `reach` holds.
struct Observation {
    reach: Term,
    origin: Origin,
    value: Scalar,
    is_pointer: bool,
}

#[derive(Clone, Copy)]
enum Origin {
    Argument {
        position: usize,
        lane: usize,
    },
    /// The value is whether the call unwinds.
    Call,
    Result {
        lane: usize,
    },
    /// The value is the address of the next observation.
    Address,
    Load,
}

impl Encoder<'_, '_> {
    pub fn find_counterexample(&mut self, unproved: &Unproved) -> Option<Counterexample> {
        let (terms, observations) = (self.terms, self.list_observations());
        (unproved.goal != Term::FALSE && !self.is_reference()).then_some(())?;
        let get_outputs = |Observation { reach, value, is_pointer, .. }: &Observation| {
            let object = value.object.filter(|_| *is_pointer);
            let offset = object.map_or(Term::FALSE, |object| get_offset(terms, object, value.bits));
            [*reach, value.poison, value.bits, object.unwrap_or(Term::FALSE), offset]
        };
        let outputs: Vec<Term> = observations.iter().flat_map(get_outputs).collect();
        // Inputs without poison are the more convincing.
        let inputs = observations.iter().filter(|it| !matches!(it.origin, Origin::Address));
        let has_no_poison = inputs.map(|it| terms.not(terms.and(it.reach, it.value.poison)));
        let goals: Vec<Term> = [unproved.goal].into_iter().chain(has_no_poison).collect();
        let model = (self.prover.find_model(&goals, &outputs))
            .or_else(|| self.prover.find_model(&goals[..1], &outputs))?;

        let (mut counterexample, mut objects) = (Counterexample::new(), Vec::new());
        let (mut call, mut address) = (0, Datum::Poison);
        for (observation, &[reach, poison, bits, object, offset]) in
            observations.iter().zip(model.as_chunks().0)
        {
            let width = terms.get_width(observation.value.bits);
            let datum = match (reach, poison) {
                (0, _) => continue,
                (_, 1) => Datum::Poison,
                _ if !observation.is_pointer || bits == 0 => Datum::Bits(bits),
                _ => self.locate([object, bits], to_signed(offset, width) as i64, &mut objects),
            };
            call += u32::from(matches!(observation.origin, Origin::Call));
            let source = match observation.origin {
                Origin::Argument { position, lane } => InputSource::Argument { position, lane },
                Origin::Call => InputSource::Unwinds { call },
                Origin::Result { lane } => InputSource::Result { call, lane },
                Origin::Load => InputSource::Memory { address: address.clone(), call },
                Origin::Address => {
                    address = datum;
                    continue;
                }
            };
            if !counterexample.iter().any(|(earlier, _)| *earlier == source) {
                counterexample.push((source, datum));
            }
        }
        Some(counterexample)
    }

    /// Describes the pointer with this object and address. `offset` is from the object's start, and
    /// `objects` holds the number and a base address of each external object that has been seen.
    fn locate(
        &self,
        [object, address]: [u128; 2],
        offset: i64,
        objects: &mut Vec<(u128, u64)>,
    ) -> Datum {
        let number = self.terms.constant(OBJECT_WIDTH, object);
        if let Some(symbol) = self.objects.find(number).and_then(|it| it.symbol) {
            return Datum::Global(symbol.name.clone(), offset);
        }
        let address = address as u64;
        let is_near =
            |&(other, base): &(u128, u64)| other == object && address.abs_diff(base) < MAX_DISTANCE;
        let index = objects.iter().position(is_near).unwrap_or_else(|| {
            // The base keeps the address's alignment.
            objects.push((object, address & !0xff));
            objects.len() - 1
        });
        Datum::External(index, address.wrapping_sub(objects[index].1).cast_signed())
    }

    fn list_observations(&self) -> Vec<Observation> {
        let mut observations = Vec::new();
        let mut observe = |reach, origin, value: Scalar, is_pointer| {
            observations.push(Observation { reach, origin, value, is_pointer });
        };
        for (position, lanes) in self.trace.arguments.iter().enumerate() {
            for (lane, &value) in lanes.iter().enumerate() {
                observe(
                    Term::TRUE,
                    Origin::Argument { position, lane },
                    value,
                    value.object.is_some(),
                );
            }
        }
        let instructions = &self.problem.graphs[REFERENCE].instructions;
        for event in &self.trace.events {
            let instruction = &instructions[event.instruction];
            if matches!(instruction.opcode, Opcode::Call | Opcode::Invoke)
                && instruction.intrinsic.is_none()
            {
                let reach = event.after.reach;
                observe(reach, Origin::Call, Scalar::new(event.unwinds, Term::FALSE), false);
                for (lane, &value) in event.result.iter().enumerate() {
                    observe(reach, Origin::Result { lane }, value, value.object.is_some());
                }
            }
        }
        for &Read { reach, location, result, .. } in &self.trace.reads {
            let Some((value, kind)) = result else { continue };
            let address = Scalar::new(location.address, Term::FALSE);
            observe(
                reach,
                Origin::Address,
                Scalar { object: Some(location.object), ..address },
                true,
            );
            observe(reach, Origin::Load, value, kind == Kind::Pointer);
        }
        // The phases of a path's conditions rise with each event.
        observations.sort_by_key(|it| self.terms.get_phase(it.reach));
        observations
    }
}
