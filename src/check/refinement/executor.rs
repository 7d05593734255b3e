//! Runs one version symbolically: all paths at once, block by block in reverse postorder.

use std::collections::BTreeMap;
use std::iter;
use std::rc::Rc;

use super::encoder::{Encoder, Exit, Frame, Mode, Obligation, State, Unproved};
use super::objects::create_external_object;
use super::slots::is_block_operation;
use super::value::{Lanes, Scalar, merge_lanes};
use crate::check::ir::graph::{Instruction, Opcode};
use crate::check::smt::Term;
use crate::llvm::inspect::Role;

/// The state on one edge into a block, and the value that the edge gives each φ.
struct Arrival {
    state: State,
    inputs: Vec<Lanes>,
}

impl<'m> Encoder<'_, 'm> {
    /// Records the reference, or checks the candidate against that record.
    pub fn run(&mut self, side: usize) -> Result<(), Unproved> {
        let graph = self.problem.graphs[side];
        let values = vec![Lanes::new(); graph.instructions.len()];
        self.frame = Frame { side, values, ..Frame::default() };
        self.state = self.initial_state.clone();
        if self.is_reference() {
            self.create_arguments()?;
        }
        // By the number of back edges taken, and by block.
        let entry = Arrival { state: self.state.clone(), inputs: Vec::new() };
        let mut worklist = BTreeMap::from([((0, 0), vec![entry])]);
        while let Some(((depth, block), arrivals)) = worklist.pop_first() {
            self.enter_block(block, &arrivals)?;
            for (successor, reach) in self.execute_block(block)? {
                self.state.reach = reach;
                let inputs = self.get_phi_inputs(block, successor)?;
                let depth = depth + usize::from(successor <= block);
                match self.mode {
                    Mode::Induction if depth > 0 => {
                        self.take_back_edge(successor, inputs.concat())?
                    }
                    Mode::Unroll(limit) if depth > limit && self.is_reference() => {
                        self.require(Term::FALSE)?;
                    }
                    Mode::Unroll(limit) if depth > limit => {}
                    _ => {
                        let arrival = Arrival { state: self.state.clone(), inputs };
                        worklist.entry((depth, successor)).or_default().push(arrival);
                    }
                }
            }
        }
        if self.is_reference() {
            self.prover.watermark = self.terms.get_latest();
        }
        if self.terms.is_exhausted() {
            Err(self.fail(Obligation::Budget, Term::TRUE))
        } else {
            Ok(())
        }
    }

    fn create_arguments(&mut self) -> Result<(), Unproved> {
        let graph = self.get_graph();
        let contract = self.check_support(graph.handle.value().contract())?;
        for (argument, attributes) in iter::zip(&graph.arguments, &contract.parameters) {
            let fields = self.get_fields(argument.handle)?;
            let create_lane = |&field| {
                let lane = Scalar::create_variable(self.terms, field);
                Scalar { object: lane.object.map(|_| create_external_object(self.terms)), ..lane }
            };
            let mut lanes = fields.iter().map(create_lane).collect();
            self.apply_attributes(&mut lanes, &fields, attributes, &argument.name)?;
            self.trace.arguments.push(lanes);
        }
        Ok(())
    }

    fn enter_block(&mut self, block: usize, arrivals: &[Arrival]) -> Result<(), Unproved> {
        let (terms, graph) = (self.terms, self.get_graph());
        let merge = |part: &dyn Fn(&State) -> Term| {
            terms.merge(arrivals.iter().map(|it| (it.state.reach, part(&it.state))))
        };
        self.state = State {
            reach: terms.any(arrivals.iter().map(|it| it.state.reach)),
            epoch: merge(&|it| it.epoch),
            memories: (0..self.state.memories.len())
                .map(|at| merge(&|it| it.memories[at]))
                .collect(),
        };
        if self.is_reference() {
            self.sweep_condition(self.state.reach)?;
        }
        let phis = graph.blocks[block].phis.clone();
        let merge_phi = |position: usize| {
            let cases: Vec<_> =
                arrivals.iter().map(|it| (it.state.reach, &it.inputs[position])).collect();
            merge_lanes(terms, &cases)
        };
        let mut values: Vec<Lanes> = (0..phis.len()).map(merge_phi).collect();
        self.frame.current = phis.start;
        if self.mode == Mode::Induction && graph.is_cycle_entry(block) {
            let lanes = self.enter_loop(block, values.concat())?;
            iter::zip(values.iter_mut().flatten(), lanes).for_each(|(old, new)| *old = new);
        }
        for (phi, mut lanes) in iter::zip(phis, values) {
            self.frame.current = phi;
            if graph.instructions[phi].operation.has_flags() {
                lanes = self.apply_uninterpreted(&[lanes], &[])?;
            }
            self.define(lanes);
        }
        Ok(())
    }

    /// Returns each successor that can be reached, and the condition under which it is.
    fn execute_block(&mut self, block: usize) -> Result<BTreeMap<usize, Term>, Unproved> {
        let block = &self.get_graph().blocks[block];
        for index in block.body.start..block.body.end - 1 {
            self.frame.current = index;
            let lanes = self.execute_instruction(self.get_instruction())?;
            self.define(lanes);
            if self.terms.is_exhausted() {
                return Err(self.fail(Obligation::Budget, Term::TRUE));
            }
        }
        self.frame.current = block.body.end - 1;
        let mut edges = BTreeMap::new();
        for (&successor, reach) in iter::zip(&block.successors, self.execute_terminator()?) {
            let entry = edges.entry(successor).or_insert(Term::FALSE);
            *entry = self.terms.or(*entry, reach);
        }
        edges.retain(|_, &mut reach| reach != Term::FALSE);
        Ok(edges)
    }

    fn execute_instruction(&mut self, instruction: &'m Instruction<'m>) -> Result<Lanes, Unproved> {
        match (instruction.role(), instruction.opcode) {
            (Role::Slot, _) => self.get_slot_address(),
            (Role::Guarded, Opcode::Load) => self.execute_load(),
            _ if instruction.is_plain_store() => self.execute_store(),
            _ if is_block_operation(instruction) => self.execute_block_operation(),
            _ if instruction.traits.marks_lifetime && self.reset_private_slot() => Ok(Lanes::new()),
            (_, Opcode::Freeze) => self.execute_freeze(),
            (Role::Guarded, Opcode::Call) => match self.execute_intrinsic()? {
                Some(lanes) => Ok(lanes),
                None => self.execute_pure_call(),
            },
            (Role::Effect, _) => Ok(self.execute_event()?.0),
            _ => self.execute_operation(),
        }
    }

    /// Returns the condition under which each successor is reached.
    fn execute_terminator(&mut self) -> Result<Vec<Term>, Unproved> {
        let (terms, instruction, reach) = (self.terms, self.get_instruction(), self.state.reach);
        match instruction.opcode {
            Opcode::Br if instruction.is_jump() => Ok(vec![reach]),
            Opcode::Br | Opcode::Switch => {
                let condition = self.get_operand(0)?[0];
                self.require(condition.is_well_defined(terms))?;
                if instruction.opcode == Opcode::Br {
                    let condition = self.sweep_branch(condition.bits)?;
                    return Ok([condition, terms.not(condition)]
                        .map(|it| terms.and(reach, it))
                        .into());
                }
                // The order of the cases must not change the conditions.
                let mut cases: Vec<_> =
                    instruction.cases.iter().map(|case| case.bits()).zip(1..).collect();
                cases.sort();
                let mut edges = vec![reach; 1 + cases.len()];
                for (case, position) in cases {
                    let case =
                        terms.constant_like(condition.bits, self.check_support(case)?.into());
                    let is_match = self.sweep_condition(terms.equal(condition.bits, case))?;
                    edges[position] = terms.and(edges[0], is_match);
                    edges[0] = terms.and(edges[0], terms.not(is_match));
                }
                Ok(edges)
            }
            Opcode::Invoke => {
                let (result, unwind_reach) = self.execute_event()?;
                self.define(result);
                Ok(vec![self.state.reach, unwind_reach])
            }
            Opcode::Resume => self.execute_event().map(|_| Vec::new()),
            Opcode::Unreachable => self.require(Term::FALSE).map(|()| Vec::new()),
            Opcode::Return => self.execute_return().map(|()| Vec::new()),
            _ => self.check_support(None),
        }
    }

    fn execute_return(&mut self) -> Result<(), Unproved> {
        let (mut values, mut fields) = (Lanes::new(), Vec::new());
        if !self.get_instruction().operands.is_empty() {
            (values, fields) = (self.get_operand(0)?, self.get_operand_fields(0)?);
        }
        if self.is_reference() {
            // The candidate has the same attributes, and a value that refines this one keeps them.
            let attributes = self.get_graph().handle.value().attributes();
            self.apply_attributes(&mut values, &fields, &attributes, "result")?;
            self.trace.returns.push(Rc::new(Exit { state: self.state.clone(), values }));
            return Ok(());
        }
        let slots = self.objects.get_slots();
        self.match_exits(&self.trace.returns.clone(), Obligation::Event, |encoder, exit| {
            encoder.prove_values(&fields, [&exit.values, &values])?;
            let states = [exit.state.memories[0], encoder.state.memories[0]];
            encoder.prove_memory(states, &|location| slots.contains(&location.object))
        })
    }

    fn get_phi_inputs(&mut self, from: usize, to: usize) -> Result<Vec<Lanes>, Unproved> {
        let graph = self.get_graph();
        let get_input = |phi: usize| {
            self.get_value(graph.input(phi, from), graph.instructions[phi].handle.value())
        };
        graph.blocks[to].phis.clone().map(get_input).collect()
    }

    /// Gives the current instruction its value.
    fn define(&mut self, lanes: Lanes) {
        let mut lanes: Lanes = lanes.into_iter().map(|lane| self.sweep(lane)).collect();
        // In an unrolled loop, the paths that have left it keep the value of an earlier iteration.
        for (new, &old) in iter::zip(&mut lanes, &self.frame.values[self.frame.current]) {
            *new = Scalar::select(self.terms, self.state.reach, *new, old);
        }
        self.frame.values[self.frame.current] = lanes;
    }
}
