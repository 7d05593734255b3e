//! Attributes and metadata. Those that constrain a value are part of the semantics. Any other is a
//! claim, which the candidate may make only where the reference does.

use std::iter;

use super::encoder::{AccessKind, Claims, Encoder, Unproved};
use super::floats;
use super::objects::is_aligned;
use super::value::{Field, Kind, Lanes, Scalar};
use crate::check::ir::graph::{Instruction, Opcode, Value};
use crate::check::proof::REFERENCE;
use crate::check::smt::Term;
use crate::llvm::inspect::{Attribute, Symbol, ValueAttributes};

/// The attributes that [`Encoder::apply_attributes`] models, and those that are only hints.
const MODELLED_ATTRIBUTES: [&str; 9] = [
    "noundef",
    "nonnull",
    "align",
    "dereferenceable",
    "dereferenceable_or_null",
    "range",
    "nofpclass",
    "cold",
    "hot",
];
/// The attributes that a call may lose. All others may change what it does.
const DROPPABLE_ATTRIBUTES: [&str; 14] = [
    "nounwind",
    "willreturn",
    "noreturn",
    "memory",
    "nofree",
    "nosync",
    "captures",
    "readnone",
    "readonly",
    "writeonly",
    "noalias",
    "returned",
    "initializes",
    "allocsize",
];
/// Library functions, the arguments that they dereference, and the argument that gives a length.
/// With a length of zero, they dereference nothing.
const LIBRARY_ACCESSES: [(&str, &[usize], Option<usize>); 17] = [
    ("@strlen", &[0], None),
    ("@strchr", &[0], None),
    ("@strrchr", &[0], None),
    ("@strcmp", &[0, 1], None),
    ("@strstr", &[0, 1], None),
    ("@strcpy", &[0, 1], None),
    ("@stpcpy", &[0, 1], None),
    ("@strcat", &[0, 1], None),
    ("@puts", &[0], None),
    ("@printf", &[0], None),
    ("@sprintf", &[0, 1], None),
    ("@snprintf", &[0], Some(1)),
    ("@strncmp", &[0, 1], Some(2)),
    ("@strncpy", &[0, 1], Some(2)),
    ("@memchr", &[0], Some(2)),
    ("@memcmp", &[0, 1], Some(2)),
    ("@bcmp", &[0, 1], Some(2)),
];

impl Claims {
    pub fn are_implied_by(&self, other: &Self) -> bool {
        self.metadata.iter().all(|it| other.metadata.contains(it))
            && self.attributes.iter().all(|it| it.is_in(&other.attributes))
            && self.is_tail_call <= other.is_tail_call
    }
}

impl<'m> Encoder<'_, 'm> {
    /// Makes the `lanes` that violate `attributes` poison, or their use undefined behaviour.
    /// `holder` identifies attributes that are not modelled.
    pub fn apply_attributes(
        &mut self,
        lanes: &mut Lanes,
        fields: &[Field],
        attributes: &ValueAttributes,
        holder: &str,
    ) -> Result<(), Unproved> {
        let terms = self.terms;
        for (lane, &field) in iter::zip(lanes, fields) {
            let violations = self.find_violations(lane.bits, field, attributes, holder);
            if !violations.is_empty() {
                *lane = lane
                    .add_poison(terms, terms.or(terms.any(violations), self.consume(*lane).poison));
            }
            if attributes.no_undef {
                self.require(lane.is_well_defined(terms))?;
                *lane = Scalar { poison: Term::FALSE, undef: Term::FALSE, ..*lane };
            }
            if attributes.dereferenceable > 0 {
                let size = terms.constant(field.width, attributes.dereferenceable.into());
                let is_exempt =
                    if attributes.non_null { Term::FALSE } else { terms.is_zero(lane.bits) };
                let size = terms.select(is_exempt, terms.zero_like(size), size);
                self.access(AccessKind::Dereferenceable, *lane, size, &Claims::default())?;
            }
        }
        Ok(())
    }

    /// Applies the attributes or the metadata of the current instruction to its result.
    pub fn apply_result_attributes(&mut self, mut lanes: Lanes) -> Result<Lanes, Unproved> {
        let instruction = self.get_instruction();
        let (fields, holder) =
            (self.get_fields(instruction.handle.value())?, instruction.operation.print_in_full());
        self.apply_attributes(
            &mut lanes,
            &fields,
            &instruction.handle.value().attributes(),
            &holder,
        )?;
        Ok(lanes)
    }

    /// The operands of the current instruction, after the attributes of its parameters if it is a call.
    pub fn get_arguments(&mut self) -> Result<Vec<Lanes>, Unproved> {
        let (instruction, mut operands) = (self.get_instruction(), self.get_operands()?);
        if !instruction.handle.is_plain_call() {
            return Ok(operands);
        }
        // The callee's attributes hold for the candidate's call too, if that refines this one.
        let callee = self.find_callee(instruction).filter(|_| self.is_reference());
        let own = instruction.handle.value().contract();
        for contract in own.iter().chain(callee.and_then(|it| it.contract.as_ref())) {
            for (position, attributes) in contract.parameters.iter().enumerate() {
                let holder = format!("parameter {position} of {}", instruction.operation.name);
                let fields = self.get_operand_fields(position)?;
                self.apply_attributes(&mut operands[position], &fields, attributes, &holder)?;
            }
        }
        if let Some(callee) = callee.filter(|it| it.traits.is_library) {
            self.record_library_accesses(callee, &operands)?;
        }
        Ok(operands)
    }

    /// The function that `call`, an instruction of the reference, calls with the right signature.
    pub fn find_callee(&self, call: &Instruction<'m>) -> Option<&'m Symbol<'m>> {
        let &Value::Constant(callee) = call.operands.last().filter(|_| call.intrinsic.is_none())?
        else {
            return None;
        };
        let signature = call.handle.value().get_call_signature()?;
        (signature == callee.get_call_signature()?).then_some(())?;
        Some(self.problem.find_symbol(REFERENCE, callee)?.1)
    }

    pub fn get_claims(&self, instruction: &Instruction<'m>) -> Claims {
        let mut attributes = instruction.handle.value().get_attributes();
        // If the function does not unwind, then nor does a call that it cannot catch.
        let is_nounwind = |it: &Attribute| it.is_any(&["nounwind"]);
        let cannot_unwind =
            instruction.opcode == Opcode::Call && self.problem.attributes.iter().any(is_nounwind);
        attributes
            .retain(|it| !(it.is_any(&MODELLED_ATTRIBUTES) || cannot_unwind && is_nounwind(it)));
        Claims {
            metadata: instruction.operation.get_unmodelled_metadata().cloned().collect(),
            attributes,
            is_tail_call: instruction.operation.has("tail"),
        }
    }

    /// Whether the candidate's `found` does what the reference's `expected` does, given operands that
    /// refine its operands, and claims nothing more.
    pub fn can_replace(&self, expected: &Instruction<'m>, found: &Instruction<'m>) -> bool {
        if expected.opcode != found.opcode || expected.operands.len() != found.operands.len() {
            return false;
        } else if found.operation.can_replace(&expected.operation) {
            return true;
        }
        let [mut old, new] = [expected, found].map(|call| self.get_claims(call));
        let is_kept =
            |it: &Attribute| it.is_any(&DROPPABLE_ATTRIBUTES) || it.is_in(&new.attributes);
        let are_attributes_kept = old.attributes.iter().all(is_kept);
        let declared = self.find_callee(expected).map(|it| it.handle.get_attributes());
        old.attributes
            .extend(declared.into_iter().flatten().filter(|it| it.is_any(&DROPPABLE_ATTRIBUTES)));
        expected.handle.is_plain_call()
            && found.handle.is_plain_call()
            && expected.handle.intrinsic() == found.handle.intrinsic()
            && expected.handle.value().get_call_signature()
                == found.handle.value().get_call_signature()
            && found.operation.has_only_flags_of(&expected.operation)
            && are_attributes_kept
            && new.are_implied_by(&old)
    }

    fn find_violations(
        &self,
        bits: Term,
        field: Field,
        attributes: &ValueAttributes,
        holder: &str,
    ) -> Vec<Term> {
        let (terms, classes) = (self.terms, attributes.no_float_classes);
        let [low, high] = attributes.range.map(|bound| terms.constant(field.width, bound.into()));
        let is_opaque = attributes.has_other_ranges || classes != 0 && field.kind != Kind::Float;
        let violations = [
            (attributes.non_null && field.kind == Kind::Pointer).then(|| terms.is_zero(bits)),
            (attributes.alignment > 1)
                .then(|| terms.not(is_aligned(terms, bits, attributes.alignment))),
            (low != high && !is_opaque).then(|| {
                terms.not(terms.unsigned_less(terms.subtract(bits, low), terms.subtract(high, low)))
            }),
            (classes != 0 && !is_opaque).then(|| floats::is_in_classes(terms, bits, classes)),
            is_opaque.then(|| terms.function(holder, 1, &[bits])),
        ];
        violations.into_iter().flatten().collect()
    }

    fn record_library_accesses(
        &mut self,
        callee: &Symbol,
        operands: &[Lanes],
    ) -> Result<(), Unproved> {
        let Some(&(name, pointers, length)) =
            LIBRARY_ACCESSES.iter().find(|it| it.0 == callee.name)
        else {
            return Ok(());
        };
        let holders =
            [self.get_instruction().handle.value(), callee.handle, self.get_graph().handle.value()];
        let names = ["nobuiltin", "no-builtins", &format!("no-builtin-{}", &name[1..])];
        if holders.into_iter().flat_map(|it| it.get_attributes()).any(|it| it.is_any(&names)) {
            return Ok(());
        }
        let terms = self.terms;
        for &position in pointers {
            let pointer = operands[position][0];
            let width = terms.get_width(pointer.bits);
            let size = match length.map(|position| operands[position][0].bits) {
                Some(length) if name.ends_with("cmp") && name != "@strncmp" => length,
                Some(length) => terms.not(terms.is_zero(length)),
                None => Term::TRUE,
            };
            let size = terms.resize_unsigned(size, width);
            self.access(AccessKind::Dereferenceable, pointer, size, &Claims::default())?;
        }
        Ok(())
    }
}
