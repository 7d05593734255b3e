//! The instructions and intrinsics that only compute a value.

use std::iter;

use super::encoder::{Encoder, Unproved};
use super::floats::{self, INFINITY_CLASSES, NAN_CLASSES, NanResult};
use super::integers;
use super::value::{self, Field, Kind, Lanes, Scalar};
use crate::check::ir::graph::{Instruction, Opcode};
use crate::check::ir::operation::Flags;
use crate::check::proof::CANDIDATE;
use crate::check::smt::{Binary, Term};

impl<'m> Encoder<'_, 'm> {
    pub fn execute_operation(&mut self) -> Result<Lanes, Unproved> {
        let (instruction, operands) = (self.get_instruction(), self.get_operands()?);
        if matches!(instruction.opcode, Opcode::UDiv | Opcode::SDiv | Opcode::URem | Opcode::SRem) {
            for (&a, &b) in iter::zip(&operands[0], &operands[1]) {
                let operands = [self.consume(a), self.consume(b)];
                self.require(integers::is_division_defined(
                    self.terms,
                    instruction.opcode,
                    operands,
                ))?;
            }
        }
        let (fields, source) =
            (self.get_fields(instruction.handle.value())?, self.get_operand_fields(0)?);
        let lanes = is_exact(instruction).then(|| self.evaluate(&operands, &source, &fields));
        lanes.flatten().map_or_else(|| self.apply_uninterpreted(&operands, &[]), Ok)
    }

    /// Executes the current call if it calls an intrinsic that is modelled.
    pub fn execute_intrinsic(&mut self) -> Result<Option<Lanes>, Unproved> {
        let (terms, instruction) = (self.terms, self.get_instruction());
        let Some(name) = instruction.intrinsic.as_deref() else { return Ok(None) };
        let claims = self.get_claims(instruction);
        let is_plain = instruction.handle.is_plain_call() && claims.attributes.is_empty();
        if !is_plain || !claims.metadata.is_empty() || instruction.operands.is_empty() {
            return Ok(None);
        }
        let (operands, source) = (self.get_arguments()?, self.get_operand_fields(0)?);
        let fields = self.get_fields(instruction.handle.value())?;
        let lanes = match (name, &operands[..]) {
            ("assume", [condition]) => {
                self.require(terms.and(condition[0].is_well_defined(terms), condition[0].bits))?;
                Some(Lanes::new())
            }
            (_, [a, b]) if let Some(operator) = name.strip_suffix(".with.overflow") => {
                let operator = integers::parse_operator(operator).filter(|_| a.len() == 1);
                operator.and_then(|operator| self.encode_with_overflow(operator, [a[0], b[0]]))
            }
            _ if is_exact(instruction) => self.map_lanes(&operands, &source, &fields),
            _ => None,
        };
        lanes.map(|lanes| self.apply_result_attributes(lanes)).transpose()
    }

    /// Each `freeze` of the candidate has a variable of its own. The reference may choose any value,
    /// and chooses the one that the corresponding `freeze` of the candidate is likely to have.
    pub fn execute_freeze(&mut self) -> Result<Lanes, Unproved> {
        let (terms, operand, fields) =
            (self.terms, self.get_operand(0)?, self.get_operand_fields(0)?);
        let freeze = |(lane, field): (Scalar, Field)| {
            let count = self.frame.freeze_counts.entry(lane.bits).or_default();
            *count += 1;
            let name = format!("freeze {count} of {:?}", lane.bits);
            let choice = Scalar::from_function(terms, &name, field, &[]);
            let frozen = Scalar::select(terms, lane.is_well_defined(terms), lane, choice);
            Scalar { poison: Term::FALSE, undef: Term::FALSE, ..frozen }
        };
        Ok(iter::zip(operand, fields).map(freeze).collect())
    }

    /// The result of the current instruction, as an unknown function of `operands` and `context`.
    pub fn apply_uninterpreted(
        &self,
        operands: &[Lanes],
        context: &[Term],
    ) -> Result<Lanes, Unproved> {
        let instruction = self.get_instruction();
        let lanes = operands.iter().flatten().map(|&lane| self.consume(lane));
        let mut inputs = context.to_vec();
        for (lane, field) in iter::zip(lanes, self.get_input_fields(operands.len())?) {
            inputs.extend([lane.bits, lane.poison]);
            inputs.extend(lane.object.filter(|_| field.kind == Kind::Pointer));
        }
        let name = instruction.operation.print_in_full();
        let fields = self.get_fields(instruction.handle.value())?.into_iter().enumerate();
        let apply = |(lane, field)| {
            Scalar::from_function(self.terms, &format!("{name} {lane}"), field, &inputs)
        };
        Ok(fields.map(apply).collect())
    }

    /// The lanes of the first `count` operands of the current instruction.
    fn get_input_fields(&self, count: usize) -> Result<Vec<Field>, Unproved> {
        let fields: Result<Vec<_>, _> = (0..count).map(|it| self.get_operand_fields(it)).collect();
        Ok(fields?.concat())
    }

    /// `source` is the type of the first operand, and `fields` that of the result.
    fn evaluate(&self, operands: &[Lanes], source: &[Field], fields: &[Field]) -> Option<Lanes> {
        let (terms, instruction) = (self.terms, self.get_instruction());
        let get_index = |index: &Lanes| {
            let is_constant = index[0].is_well_defined(terms) == Term::TRUE;
            usize::try_from(terms.as_constant(index[0].bits).filter(|_| is_constant)?).ok()
        };
        match (instruction.opcode, operands) {
            (Opcode::Select, [conditions, a, b]) if !instruction.operation.has_flags() => {
                let select = |((&a, &b), &condition)| {
                    let condition = self.consume(condition);
                    Scalar::select(terms, condition.bits, a, b).add_poison(terms, condition.poison)
                };
                Some(iter::zip(a, b).zip(conditions.iter().cycle()).map(select).collect())
            }
            (Opcode::GetElementPtr, _) if fields.len() == 1 => {
                Some(vec![self.encode_offset(operands)?])
            }
            (Opcode::BitCast, [lanes]) => Some(self.encode_bitcast(lanes, source, fields)),
            (Opcode::ExtractValue, [aggregate]) => {
                Some(aggregate[self.find_member()?..][..fields.len()].to_vec())
            }
            (Opcode::InsertValue, [aggregate, member]) => {
                let (mut lanes, start) = (aggregate.clone(), self.find_member()?);
                lanes[start..][..member.len()].copy_from_slice(member);
                Some(lanes)
            }
            (Opcode::ExtractElement, [vector, index]) => {
                Some(vec![*vector.get(get_index(index)?)?])
            }
            (Opcode::InsertElement, [vector, element, index]) => {
                let mut lanes = vector.clone();
                *lanes.get_mut(get_index(index)?)? = element[0];
                Some(lanes)
            }
            (Opcode::ShuffleVector, _) => {
                let (lanes, poison) = (operands.concat(), self.encode_undefined(fields[0], true));
                let pick = |index| usize::try_from(index).map_or(poison, |index| lanes[index]);
                Some(instruction.handle.indices().into_iter().map(pick).collect())
            }
            _ => self.map_lanes(operands, source, fields),
        }
    }

    /// Applies the current instruction to each lane. An operand with one lane goes to all.
    fn map_lanes(&self, operands: &[Lanes], source: &[Field], fields: &[Field]) -> Option<Lanes> {
        let terms = self.terms;
        let evaluate = |lane: usize| {
            let inputs =
                operands.iter().map(|it| it.get(lane).or(it.first()).map(|&it| self.consume(it)));
            let inputs: Lanes = inputs.collect::<Option<_>>()?;
            let bits: Vec<Term> = inputs.iter().map(|it| it.bits).collect();
            let result = self.encode_scalar_operation(&bits, source[lane], fields[lane])?;
            let result = result.add_poison(terms, terms.any(inputs.iter().map(|it| it.poison)));
            Some(result.convert_to(terms, fields[lane].kind))
        };
        (source.len() == fields.len() && !fields.is_empty()).then_some(())?;
        (0..fields.len()).map(evaluate).collect()
    }

    fn encode_scalar_operation(
        &self,
        operands: &[Term],
        source: Field,
        result: Field,
    ) -> Option<Scalar> {
        use Opcode::*;
        let (terms, instruction) = (self.terms, self.get_instruction());
        let (opcode, flags) = (instruction.opcode, instruction.operation.flags());
        let kinds = [source.kind, result.kind];
        if !kinds.iter().any(|kind| matches!(kind, Kind::Float | Kind::OtherFloat)) {
            return match (opcode, operands) {
                (Call, _) => integers::encode_intrinsic(
                    terms,
                    instruction.intrinsic.as_ref()?,
                    operands,
                    result.width,
                ),
                (ICmp, &[a, b]) => {
                    Some(integers::encode_comparison(terms, instruction.predicate?, flags, [a, b]))
                }
                (Trunc | ZExt | SExt | PtrToInt | IntToPtr, &[a]) => {
                    Some(integers::encode_cast(terms, opcode, flags, a, result.width))
                }
                (_, &[a, b]) => integers::encode_binary(terms, opcode, flags, [a, b]),
                _ => None,
            };
        } else if kinds.contains(&Kind::OtherFloat) {
            return None;
        }
        let exact = |bits| Scalar::new(bits, Term::FALSE);
        let value = match (opcode, operands) {
            (Call, _) => {
                exact(floats::encode_bitwise(terms, instruction.intrinsic.as_ref()?, operands)?)
            }
            (FNeg, _) => exact(floats::encode_bitwise(terms, "fneg", operands)?),
            (FCmp, &[a, b]) => exact(floats::encode_comparison(
                terms,
                instruction.handle.float_predicate()?,
                [a, b],
            )),
            (_, &[a]) => floats::encode_cast(terms, opcode, flags, a, result.width)?,
            (_, &[a, b]) => {
                exact(floats::encode_binary(terms, opcode, [a, b], self.choose_nan_result())?)
            }
            _ => return None,
        };
        let classes =
            NAN_CLASSES * u32::from(flags.nnan) + INFINITY_CLASSES * u32::from(flags.ninf);
        let inputs = operands.iter().filter(|_| source.kind == Kind::Float);
        let numbers = inputs.chain((result.kind == Kind::Float).then_some(&value.bits));
        let violations =
            numbers.filter(|_| classes != 0).map(|&it| floats::is_in_classes(terms, it, classes));
        Some(value.add_poison(terms, terms.any(violations)))
    }

    /// If the candidate has no floating-point arithmetic left, the reference passes a NaN on
    /// unchanged, as `x * 1.0` must to be `x`.
    fn choose_nan_result(&self) -> NanResult {
        use Opcode::*;
        let mut instructions = self.problem.graphs[CANDIDATE].instructions.iter();
        let has_arithmetic = instructions.any(|it| matches!(it.opcode, FAdd | FSub | FMul | FDiv));
        if has_arithmetic { NanResult::Unknown } else { NanResult::Propagated }
    }

    fn encode_with_overflow(
        &self,
        operator: (Opcode, bool),
        operands: [Scalar; 2],
    ) -> Option<Lanes> {
        let ([a, b], (opcode, is_signed)) = (operands.map(|it| self.consume(it)), operator);
        let result =
            integers::encode_binary(self.terms, opcode, Flags::default(), [a.bits, b.bits])?;
        let overflow = integers::encode_overflow(self.terms, opcode, is_signed, [a.bits, b.bits]);
        Some(
            [result.bits, overflow]
                .map(|it| Scalar::new(it, self.terms.or(a.poison, b.poison)))
                .into(),
        )
    }

    /// The current `getelementptr`, on scalars.
    fn encode_offset(&self, operands: &[Lanes]) -> Option<Scalar> {
        let (terms, instruction) = (self.terms, self.get_instruction());
        let (flags, base) = (instruction.operation.flags(), self.consume(operands[0][0]));
        let (width, object) = (terms.get_width(base.bits), base.object?);
        let is_in_bounds = |address| self.objects.is_in_bounds(terms, object, address);
        let (mut address, mut offset) = (base.bits, terms.constant(width, 0));
        let (mut poison, mut has_nonzero_index) = (vec![base.poison], Term::FALSE);
        let mut addresses = vec![address];
        for (stride, index) in iter::zip(instruction.strides.as_ref()?, &operands[1..]) {
            let index = self.consume(index[0]);
            (terms.get_width(index.bits) <= width && stride.scale < 1 << (width - 1))
                .then_some(())?;
            let wide = terms.resize_signed(index.bits, width);
            let [scale, field] =
                [stride.scale, stride.offset].map(|it| terms.constant(width, it.into()));
            let step = terms.add(terms.binary(Binary::Mul, wide, scale), field);
            let overflows = |opcode, is_signed, a, b| {
                integers::encode_overflow(terms, opcode, is_signed, [a, b])
            };
            poison.push(index.poison);
            poison.extend(flags.nusw.then(|| overflows(Opcode::Mul, true, wide, scale)));
            if flags.inbounds {
                // Between two addresses of one object nothing wraps, but for a negative step.
                poison.extend((flags.nuw && stride.scale > 0).then(|| terms.is_negative(wide)));
            } else {
                let wraps = overflows(Opcode::Add, false, address, step);
                if flags.nusw {
                    poison.push(overflows(Opcode::Add, true, offset, step));
                    poison.push(terms.xor(wraps, terms.is_negative(step)));
                }
                if flags.nuw {
                    poison.extend([overflows(Opcode::Mul, false, wide, scale), wraps]);
                }
            }
            (address, offset) = (terms.add(address, step), terms.add(offset, step));
            has_nonzero_index = terms.or(has_nonzero_index, terms.not(terms.is_zero(index.bits)));
            addresses.push(address);
        }
        if flags.inbounds {
            let stays_in_bounds = terms.all(addresses.into_iter().map(is_in_bounds));
            poison.push(terms.and(has_nonzero_index, terms.not(stays_in_bounds)));
        }
        Some(Scalar { bits: address, poison: terms.any(poison), ..base })
    }

    fn encode_bitcast(&self, lanes: &[Scalar], source: &[Field], fields: &[Field]) -> Lanes {
        if source.len() == fields.len() {
            return lanes.to_vec();
        }
        let terms = self.terms;
        let assemble = |field: &Field| {
            let parts = iter::zip(lanes, source).filter_map(|(&lane, part)| {
                let start = field.bit_offset.max(part.bit_offset);
                let width =
                    field.get_end().min(part.get_end()).checked_sub(start).filter(|&it| it > 0)?;
                let bits = terms.extract(lane.bits, (start - part.bit_offset) as u32, width as u32);
                Some(Scalar::new(bits, self.consume(lane).poison))
            });
            parts.reduce(|low, high| {
                Scalar::new(terms.concat(high.bits, low.bits), terms.or(low.poison, high.poison))
            })
        };
        fields.iter().filter_map(assemble).collect()
    }

    /// The first lane of the member that the current `extractvalue` or `insertvalue` names.
    fn find_member(&self) -> Option<usize> {
        let handle = self.get_instruction().handle;
        let mut ty =
            self.problem.snapshots[self.frame.side].layout.type_of(handle.operands().next()?);
        let mut start = 0;
        for index in handle.indices().into_iter().map(i64::cast_unsigned) {
            for earlier in 0..index {
                start += value::get_fields(ty.element(earlier).1)?.len();
            }
            ty = ty.element(index).1;
        }
        Some(start)
    }
}

/// Whether no flag and no metadata lets `instruction` give another result than the exact one.
fn is_exact(instruction: &Instruction) -> bool {
    let flags = instruction.operation.flags();
    !flags.nsz
        && !flags.approximate
        && instruction.operation.get_unmodelled_metadata().next().is_none()
}
