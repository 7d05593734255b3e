//! Loads, stores, copies and fills.
//!
//! An access of the candidate is valid if the reference makes one like it, to the same bytes, with
//! no event between them that could free those. So the candidate adds no data race, and no claim
//! about types or scopes.

use super::encoder::{Access, AccessKind, Claims, Encoder, Obligation, Read, Unproved};
use super::memory::{Content, Location, Overlap, Write};
use super::objects::is_aligned;
use super::value::{Field, Kind, Lanes, Scalar};
use crate::check::smt::Term;

/// How many accesses of the reference the solver may be asked to compare with one of the candidate.
const MAX_COVERING_ACCESSES: usize = 12;

impl Encoder<'_, '_> {
    pub fn execute_load(&mut self) -> Result<Lanes, Unproved> {
        let (terms, instruction) = (self.terms, self.get_instruction());
        let fields = self.get_fields(instruction.handle.value())?;
        let whole = self.access_value(AccessKind::Read, 0, &fields)?;
        let (state, mut lanes) = (self.get_source_memory(0, whole), Lanes::new());
        for &field in &fields {
            let mut value = self.load(state, whole.get_field(terms, field), field);
            for metadata in instruction.operation.get_unmodelled_poison_metadata() {
                value = value.add_poison(terms, terms.function(metadata, 1, &[value.bits]));
            }
            lanes.push(value);
        }
        self.apply_result_attributes(lanes)
    }

    pub fn execute_store(&mut self) -> Result<Lanes, Unproved> {
        let (lanes, fields) = (self.get_operand(0)?, self.get_operand_fields(0)?);
        // A store makes padding `undef`.
        let bit_count: u64 = fields.iter().map(|field| u64::from(field.width)).sum();
        self.check_support(
            (bit_count == 8 * self.get_instruction().traits.accessed_bytes).then_some(()),
        )?;
        let whole = self.access_value(AccessKind::Write, 1, &fields)?;
        for (value, field) in lanes.into_iter().zip(fields) {
            let content = Content::Value { value, is_pointer: field.kind == Kind::Pointer };
            self.write(1, whole.get_field(self.terms, field), content);
        }
        Ok(Lanes::new())
    }

    /// A `memcpy`, `memmove` or `memset`.
    pub fn execute_block_operation(&mut self) -> Result<Lanes, Unproved> {
        let (terms, instruction) = (self.terms, self.get_instruction());
        let (operands, claims) = (self.get_arguments()?, self.get_claims(instruction));
        let [target, source, size] = [0, 1, 2].map(|position| operands[position][0]);
        let width = terms.get_width(target.bits);
        self.check_support((terms.get_width(size.bits) <= width).then_some(()))?;
        self.require(size.is_well_defined(terms))?;
        let size = terms.resize_unsigned(size.bits, width);
        let location = self.access(AccessKind::Write, target, size, &claims)?;
        let content = if instruction.intrinsic.as_deref() == Some("memset") {
            Content::Fill(source)
        } else {
            let source = self.access(AccessKind::Read, source, size, &claims)?;
            if instruction.intrinsic.as_deref() == Some("memcpy") {
                let reaches = |from: Location, to: Location| {
                    terms.unsigned_less(terms.subtract(to.address, from.address), size)
                };
                let overlap = terms.all([
                    terms.equal(source.object, location.object),
                    terms.not(terms.equal(source.address, location.address)),
                    terms.or(reaches(source, location), reaches(location, source)),
                ]);
                self.require(terms.not(overlap))?;
            }
            let (reach, state) = (self.state.reach, self.get_source_memory(1, source));
            if self.is_reference() {
                self.trace.reads.push(Read { reach, state, location: source, result: None });
            }
            Content::Copy { state, source }
        };
        self.write(0, location, content);
        Ok(Lanes::new())
    }

    /// Executes the current lifetime marker, and returns true, if its slot is private.
    pub fn reset_private_slot(&mut self) -> bool {
        let index = self.get_memory_index(0);
        if index > 0 {
            self.state.memories[index] = self.memory.uninitialized;
        }
        index > 0
    }

    /// Records or checks an access to `size` bytes at `pointer`.
    pub fn access(
        &mut self,
        kind: AccessKind,
        pointer: Scalar,
        size: Term,
        claims: &Claims,
    ) -> Result<Location, Unproved> {
        let (terms, object) = (self.terms, self.check_support(pointer.object)?);
        let (location, is_empty) =
            (Location { object, address: pointer.bits, size }, terms.is_zero(size));
        self.require(terms.or(is_empty, pointer.is_well_defined(terms)))?;
        let (reach, epoch) = (self.state.reach, terms.resolve(self.state.epoch, self.state.reach));
        let access = Access { kind, reach, epoch, location, claims: claims.clone() };
        if self.is_reference() {
            let is_in_bounds = self.objects.is_in_bounds(terms, object, pointer.bits);
            self.require(
                terms.or(is_empty, terms.and(is_in_bounds, terms.not(terms.is_zero(pointer.bits)))),
            )?;
            self.trace.accesses.push(access);
        } else {
            self.prove_access(&access)?;
        }
        Ok(location)
    }

    /// The access of the current load or store, whose address is its operand at `position`.
    fn access_value(
        &mut self,
        kind: AccessKind,
        position: usize,
        fields: &[Field],
    ) -> Result<Location, Unproved> {
        let (instruction, pointer) = (self.get_instruction(), self.get_operand(position)?[0]);
        let alignment =
            instruction.handle.alignment().filter(|_| fields.iter().all(Field::fills_bytes));
        let alignment = self.check_support(alignment)?;
        let size = self.terms.constant_like(pointer.bits, instruction.traits.accessed_bytes.into());
        let location = self.access(kind, pointer, size, &self.get_claims(instruction))?;
        self.require(is_aligned(self.terms, pointer.bits, alignment))?;
        Ok(location)
    }

    fn prove_access(&mut self, access: &Access) -> Result<(), Unproved> {
        let (terms, Location { object, address, size }) = (self.terms, access.location);
        let mut is_valid = Term::FALSE;
        let is_unobservable = access.kind != AccessKind::Write || self.is_private(object);
        if is_unobservable && access.claims.are_implied_by(&Claims::default()) {
            is_valid =
                terms.or(terms.is_zero(size), self.objects.contains(terms, object, address, size));
        }
        let can_cover = |other: &&Access| {
            let is_merged = |epoch| terms.as_select(epoch).is_some();
            (other.kind == access.kind
                || other.kind == AccessKind::Dereferenceable && access.kind == AccessKind::Read
                || access.kind == AccessKind::Dereferenceable)
                && (other.epoch == access.epoch
                    || is_merged(other.epoch)
                    || is_merged(access.epoch))
                && access.claims.are_implied_by(&other.claims)
                && terms.are_compatible(other.reach, access.reach)
        };
        let is_simultaneous = |other: &Access| {
            terms.and(
                other.reach,
                terms.equal(terms.resolve(other.epoch, access.reach), access.epoch),
            )
        };
        let (mut certain, mut possible) = (Vec::new(), Vec::new());
        for other in self.trace.accesses.iter().filter(can_cover) {
            if terms.decide(is_valid, access.reach) == Some(true) {
                return Ok(());
            } else if other.location.contains(terms, access.location) {
                is_valid = terms.or(is_valid, is_simultaneous(other));
            } else if matches!(other.location.get_overlap(terms, access.location), Overlap::Unknown)
            {
                let is_same_epoch = other.epoch == access.epoch;
                if is_same_epoch { &mut certain } else { &mut possible }.push(other);
            }
        }
        if is_valid != Term::FALSE && self.prover.prove(access.reach, is_valid) {
            return Ok(());
        }
        for other in certain.into_iter().chain(possible).take(MAX_COVERING_ACCESSES) {
            let starts_alike = Location { size, ..other.location }.is_equal(terms, access.location);
            let is_large_enough = terms.not(terms.unsigned_less(other.location.size, size));
            is_valid = terms
                .or(is_valid, terms.all([is_simultaneous(other), is_large_enough, starts_alike]));
        }
        self.prove_all([is_valid], Obligation::Access)
    }

    fn load(&mut self, state: Term, location: Location, field: Field) -> Scalar {
        let (terms, reach, is_pointer) =
            (self.terms, self.state.reach, field.kind == Kind::Pointer);
        let value = self.memory.load(state, location, is_pointer);
        if self.is_reference() {
            self.trace.reads.push(Read {
                reach,
                state,
                location,
                result: Some((value, field.kind)),
            });
        } else if state > self.prover.watermark && value.bits > self.prover.watermark {
            // If the memory refines that of the same load in the reference, so does the value.
            let is_same = |it: &&Read| {
                it.location.contains(terms, location) && terms.are_compatible(it.reach, reach)
            };
            let mut reads: Vec<_> = self.trace.reads.iter().filter(is_same).collect();
            reads.sort_by_key(|it| it.reach != reach);
            let states: Vec<Term> = reads.iter().take(3).map(|it| it.state).collect();
            let is_irrelevant =
                |it: Location| matches!(it.get_overlap(terms, location), Overlap::None);
            if let Some(expected) = states
                .into_iter()
                .find(|&it| self.prove_memory([it, state], &is_irrelevant).is_ok())
            {
                return self.memory.load(terms.resolve(expected, reach), location, is_pointer);
            }
        }
        value
    }

    /// Writes through the current instruction's operand at `position`.
    fn write(&mut self, position: usize, location: Location, content: Content) {
        let index = self.get_memory_index(position);
        let previous = self.terms.resolve(self.state.memories[index], self.state.reach);
        self.state.memories[index] = self.memory.write(Write { previous, location, content });
    }

    /// The memory that holds `location`, which the current instruction's operand at `position` names.
    fn get_source_memory(&mut self, position: usize, location: Location) -> Term {
        let state = self.state.memories[self.get_memory_index(position)];
        self.get_constant_memory(location.object, self.terms.get_width(location.address))
            .unwrap_or_else(|| self.terms.resolve(state, self.state.reach))
    }

    fn get_memory_index(&self, position: usize) -> usize {
        self.problem
            .slots
            .get_memory_index(self.frame.side, self.get_instruction().operands[position])
    }

    fn is_private(&self, object: Term) -> bool {
        self.objects
            .find(object)
            .and_then(|it| it.slot)
            .is_some_and(|it| self.problem.slots.all[it].is_private)
    }
}
