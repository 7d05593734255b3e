//! Runs a counterexample of the solver. It counts only if the run shows a difference.

use std::iter;

use super::Search;
use super::explorer::Witness;
use super::lockstep::Experiment;
use crate::check::interpreter::address::Region;
use crate::check::interpreter::environment::{Drawn, Environment, Input};
use crate::check::interpreter::lane::Kind;
use crate::check::ir::arithmetic::wide_signed;
use crate::check::proof::CANDIDATE;
use crate::check::refinement::{Counterexample, Datum, InputSource};

/// The seeds for the inputs that a counterexample leaves open. With the first, calls write all
/// memory, as they do in the solver's model.
const SEEDS: [u64; 2] = [1, 2];
/// How many inputs a finding shows.
const MAX_SHOWN_INPUTS: usize = 12;

impl Search<'_, '_> {
    /// Returns whether the run differs.
    pub(super) fn replay(
        &mut self,
        experiment: Experiment,
        counterexample: &Counterexample,
    ) -> bool {
        let experiment = Experiment { max_steps: 8 * experiment.max_steps, ..experiment };
        SEEDS.into_iter().any(|seed| {
            let environment = self.create_environment(seed, counterexample);
            let run = experiment.run(&environment);
            let Some(difference) = run.difference else { return false };
            let inputs = self.describe_inputs(experiment.function, &environment, &run.drawn);
            let earlier: Vec<usize> = self.faults.keys().copied().collect();
            let (max_steps, events, blocks) = (experiment.max_steps, run.events, run.blocks.0);
            self.blame(experiment, Witness { environment, difference, max_steps, events, blocks });
            for (_, fault) in self.faults.iter_mut().filter(|(it, _)| !earlier.contains(it)) {
                fault.inputs = inputs.clone();
            }
            true
        })
    }

    fn create_environment(&self, seed: u64, counterexample: &Counterexample) -> Environment {
        let mut environment = Environment { seed, ..Environment::default() };
        for (source, datum) in counterexample {
            let inputs = match *source {
                InputSource::Argument { position, lane } => {
                    vec![Input::Argument { position, lane }]
                }
                InputSource::Result { call, lane } => vec![Input::Result { call, lane }],
                InputSource::Unwinds { call } => vec![Input::Unwinds { call }],
                // The calls of the run may not have written there.
                InputSource::Memory { ref address, call } => {
                    let inputs = |address| [call, 0].map(|call| Input::Memory { address, call });
                    self.to_bits(address).into_iter().flat_map(inputs).collect()
                }
            };
            for input in inputs {
                match self.to_bits(datum) {
                    Some(bits) => _ = environment.chosen.entry(input).or_insert(bits),
                    None if *datum == Datum::Poison => {
                        _ = environment.poisoned.get_or_insert(input)
                    }
                    None => {}
                }
            }
        }
        environment
    }

    /// `None` for poison, and for an address that the environment cannot know.
    fn to_bits(&self, datum: &Datum) -> Option<u64> {
        match *datum {
            Datum::Bits(bits) => u64::try_from(bits).ok().filter(|&it| Region::of(it).is_none()),
            Datum::Poison => None,
            Datum::External(number, offset) => {
                Some(Region::Outside.start(number as u64).wrapping_add_signed(offset))
            }
            Datum::Global(ref name, offset) => {
                let number = self.program.number_of(name)?;
                let global = &self.program.globals[number];
                let start = Region::Symbol.start(number as u64);
                (global.is_unchanged && !global.is_static())
                    .then(|| start.wrapping_add_signed(i32::try_from(offset).unwrap_or(0).into()))
            }
        }
    }

    /// The inputs that the run has `drawn`, if there are any.
    fn describe_inputs(
        &self,
        function: usize,
        environment: &Environment,
        drawn: &[Drawn],
    ) -> Option<String> {
        let arguments = &self.program.code(CANDIDATE, function)?.graph.arguments;
        let describe = |&Drawn { input, bits, field, .. }: &Drawn| {
            let get_suffix = |lane| if lane == 0 { String::new() } else { format!("[{lane}]") };
            let name = match input {
                Input::Argument { position, lane } => {
                    arguments.get(position)?.name.clone() + &get_suffix(lane)
                }
                Input::Result { call, lane } => format!("call {call}{}", get_suffix(lane)),
                Input::Unwinds { call } => {
                    return (bits == 1).then(|| format!("call {call} unwinds"));
                }
                Input::Memory { address, call: 0 } => {
                    format!("*({})", self.describe_address(address))
                }
                Input::Memory { address, call } => {
                    format!("*({}) after call {call}", self.describe_address(address))
                }
                _ => return None,
            };
            let value = match field.kind {
                _ if environment.poisoned == Some(input) => "poison".to_owned(),
                Kind::Pointer => self.describe_address(bits),
                Kind::Float => format!("{:?}", field.number(bits.into())),
                _ if field.width == 1 => (bits == 1).to_string(),
                _ => wide_signed(bits.into(), field.width.min(128)).to_string(),
            };
            Some(format!("{name} = {value}"))
        };
        let mut inputs: Vec<String> = drawn.iter().filter_map(describe).collect();
        if inputs.len() > MAX_SHOWN_INPUTS {
            inputs.splice(MAX_SHOWN_INPUTS.., iter::once("…".to_owned()));
        }
        (!inputs.is_empty()).then(|| inputs.join(", "))
    }

    fn describe_address(&self, address: u64) -> String {
        let Some((region, number)) = Region::of(address) else {
            return if address == 0 { "null".to_owned() } else { format!("{address:#x}") };
        };
        let global = self.program.global_at(address);
        let name = global.map_or_else(|| format!("object{number}"), |it| it.name().to_owned());
        match address.wrapping_sub(region.start(number as u64)).cast_signed() {
            0 => name,
            offset => format!("{name}{offset:+}"),
        }
    }
}
