//! The values of operands: results, arguments, constants, and the addresses of globals and slots.

use super::encoder::{Encoder, Unproved};
use super::memory::{Content, Location, STATE_WIDTH, Write};
use super::objects::{Object, get_bounds};
use super::value::{self, Field, Kind, Lanes, OBJECT_WIDTH, Scalar};
use crate::check::ir::graph::Value;
use crate::check::proof::REFERENCE;
use crate::check::smt::Term;
use crate::llvm::inspect::{self, Storage, TypeClass};

impl<'m> Encoder<'_, 'm> {
    /// The operand of the current instruction at `position`.
    pub fn get_operand(&mut self, position: usize) -> Result<Lanes, Unproved> {
        let instruction = self.get_instruction();
        let blanked = self.check_support(instruction.handle.operands().nth(position))?;
        self.get_value(instruction.operands[position], blanked)
    }

    pub fn get_operands(&mut self) -> Result<Vec<Lanes>, Unproved> {
        (0..self.get_instruction().operands.len())
            .map(|position| self.get_operand(position))
            .collect()
    }

    pub fn get_operand_fields(&self, position: usize) -> Result<Vec<Field>, Unproved> {
        self.get_fields(self.check_support(self.get_instruction().handle.operands().nth(position))?)
    }

    /// `value` at the current position. `typed` is any value of its type.
    pub fn get_value(
        &mut self,
        value: Value<'m>,
        typed: inspect::Value<'m>,
    ) -> Result<Lanes, Unproved> {
        match value {
            Value::Instruction(index) => Ok(self.resolve(&self.frame.values[index])),
            Value::Argument(index) => Ok(self.trace.arguments[index].clone()),
            Value::Integer(width, bits) => {
                Ok(vec![Scalar::new(self.terms.constant(width, bits.into()), Term::FALSE)])
            }
            Value::Constant(constant) => self.encode_constant(self.frame.side, constant),
            Value::Undef | Value::Poison => {
                let encode = |field| self.encode_undefined(field, value == Value::Poison);
                Ok(self.get_fields(typed)?.into_iter().map(encode).collect())
            }
        }
    }

    /// The result of the current instruction, a static `alloca`.
    pub fn get_slot_address(&mut self) -> Result<Lanes, Unproved> {
        let width = self.get_fields(self.get_instruction().handle.value())?[0].width;
        let slots = &self.problem.slots;
        let index = slots.find(self.frame.side, Value::Instruction(self.frame.current));
        let index = self.check_support(index)?;
        let (size, alignment) = (slots.all[index].size, slots.all[index].alignment);
        let storage = Storage { size, alignment, is_nullable: false };
        let object = Object { storage, has_exact_size: true, symbol: None, slot: Some(index) };
        Ok(vec![self.objects.get_address(self.terms, &mut self.prover, (index, object), width)])
    }

    /// The memory that holds `object`, if that is a constant global. `width` is that of an address.
    pub fn get_constant_memory(&mut self, object: Term, width: u32) -> Option<Term> {
        let global = self.objects.find(object)?;
        let symbol = global.symbol.filter(|symbol| symbol.traits.is_constant)?;
        if let Some(&state) = self.constant_memories.get(&object) {
            return Some(state);
        }
        let terms = self.terms;
        let mut state = terms.create_variable(STATE_WIDTH);
        let layout = self.problem.snapshots[REFERENCE].layout;
        // The content of a large constant stays unknown.
        if let Some(initializer) = symbol.initialiser
            && let Some(fields) = value::get_fields(layout.type_of(initializer))
            && fields.iter().all(Field::fills_bytes)
            && let Ok(lanes) = self.encode_constant(REFERENCE, initializer)
        {
            let address = get_bounds(terms, object, width)[0];
            for (field, value) in fields.into_iter().zip(lanes) {
                let location = Location { object, address, size: address }.get_field(terms, field);
                let content = Content::Value { value, is_pointer: field.kind == Kind::Pointer };
                state = self.memory.write(Write { previous: state, location, content });
            }
        }
        self.constant_memories.insert(object, state);
        Some(state)
    }

    /// `constant` belongs to the version `side`.
    fn encode_constant(
        &mut self,
        side: usize,
        constant: inspect::Value<'m>,
    ) -> Result<Lanes, Unproved> {
        if let Some(lanes) = self.constants.get(&constant) {
            return Ok(lanes.clone());
        }
        let ty = self.problem.snapshots[side].layout.type_of(constant);
        let fields = value::get_fields(ty).filter(|_| constant.get_address_space() == 0);
        let (fields, mut lanes) = (self.check_support(fields)?, Lanes::new());
        if let TypeClass::Sequence(count) | TypeClass::Struct(count) = ty.class() {
            for index in 0..count {
                let element = self.check_support(constant.element(index))?;
                lanes.extend(self.encode_constant(side, element)?);
            }
        } else {
            lanes.push(self.encode_scalar(side, constant, fields[0])?);
        }
        self.constants.insert(constant, lanes.clone());
        Ok(lanes)
    }

    fn encode_scalar(
        &mut self,
        side: usize,
        constant: inspect::Value<'m>,
        field: Field,
    ) -> Result<Scalar, Unproved> {
        let terms = self.terms;
        match constant.as_scalar(0) {
            inspect::Scalar::Bits(bits) => return Ok(self.encode_bits(field, bits)),
            inspect::Scalar::Undef => return Ok(self.encode_undefined(field, false)),
            inspect::Scalar::Poison => return Ok(self.encode_undefined(field, true)),
            inspect::Scalar::Cast(operand) => {
                let operand = self.encode_constant(side, operand)?[0];
                let bits = terms.resize_unsigned(operand.bits, field.width);
                return Ok(Scalar { bits, object: None, ..operand }.convert_to(terms, field.kind));
            }
            // With another offset, the expression's flags might make it poison.
            inspect::Scalar::Address(global, offset)
                if let Some((index, symbol)) = self.problem.find_symbol(side, global)
                    && let Some(storage) = symbol.handle.get_storage()
                    && u64::try_from(offset).is_ok_and(|offset| offset <= storage.size) =>
            {
                let has_exact_size = symbol.initialiser.is_some();
                let object =
                    (index, Object { storage, has_exact_size, symbol: Some(symbol), slot: None });
                let start = self.objects.get_address(terms, &mut self.prover, object, field.width);
                let offset = terms.constant(field.width, offset as u128);
                return Ok(Scalar { bits: terms.add(start.bits, offset), ..start });
            }
            _ => {}
        }
        let name = format!("constant {}", self.problem.graphs[side].handle.text_of(constant));
        let lane = Scalar::from_function(terms, &name, field, &[]);
        Ok(if constant.is_never_poison() { Scalar { poison: Term::FALSE, ..lane } } else { lane })
    }

    fn encode_bits(&self, field: Field, bits: u128) -> Scalar {
        let object = (field.kind == Kind::Pointer).then(|| self.terms.constant(OBJECT_WIDTH, 0));
        Scalar { object, ..Scalar::new(self.terms.constant(field.width, bits), Term::FALSE) }
    }

    /// `poison` or `undef`.
    pub fn encode_undefined(&self, field: Field, is_poison: bool) -> Scalar {
        let zero = self.encode_bits(field, 0);
        if is_poison {
            Scalar { poison: Term::TRUE, ..zero }
        } else {
            Scalar { undef: Term::TRUE, ..zero }
        }
    }
}
