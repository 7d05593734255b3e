//! The typing rules: each opcode's signature, and the constraints that a signature cannot state.

use super::ensure;
use crate::error::Error;
use crate::ir::opcodes::{Signature, TypeClass};
use crate::ir::text::{Printer, format_literal};
use crate::ir::{Cast, Fields, Function, Op, Operation, Shape, TailCall, Type, Value};

/// Requires `instruction` to have a valid operand count, and operands that exist.
pub(super) fn check_types(function: &Function, instruction: Value) -> Result<(), String> {
    let checker = TypeChecker { function, instruction };
    let (op, ty) = (function.op(instruction), function.ty(instruction));
    let operand_count = function.operands(instruction).len();
    let operand_type = |index: usize| function.ty(function.operand(instruction, index));
    match op.signature() {
        Signature::Leaf => {}
        Signature::Uniform(class) => {
            checker.check_class(None, class)?;
            (0..operand_count).try_for_each(|index| checker.check_type(Some(index), ty))?;
        }
        Signature::Comparison(class) => {
            checker.check_class(None, TypeClass::Bool)?;
            checker.check_class(Some(0), class)?;
            checker.check_type(Some(1), operand_type(0))?;
        }
        Signature::Classes(result, operands) => {
            checker.check_class(None, result)?;
            for index in 0..operand_count {
                checker.check_class(Some(index), operands[index.min(operands.len() - 1)])?;
            }
        }
    }
    match op {
        Op::Slot(content) => ensure!(content != Type::VOID, "it cannot hold void"),
        Op::Select => (1..3).try_for_each(|index| checker.check_type(Some(index), ty))?,
        Op::Branch | Op::Switch => {
            let selector = operand_type(0);
            ensure!(function.shape(selector) != Shape::Vector, "operand 0 cannot be a vector");
            (1..operand_count).try_for_each(|index| checker.check_type(Some(index), selector))?;
        }
        Op::Cast(cast) => {
            if let (Some(from), Some(to)) = (operand_type(0).bits(), ty.bits()) {
                let is_valid = if cast == Cast::Truncate { to < from } else { to > from };
                ensure!(is_valid, "it cannot convert {from} bits to {to} bits");
            }
        }
        Op::Bitcast => {
            if let (Some(from), Some(to)) =
                (function.size_of(operand_type(0)), function.size_of(ty))
            {
                ensure!(from == to, "it cannot convert {from} bytes to {to} bytes");
            }
        }
        Op::Extract(field) => checker.check_member(None, operand_type(0), field)?,
        Op::Insert(field) => {
            checker.check_type(Some(0), ty)?;
            checker.check_member(Some(1), ty, field)?;
        }
        _ => {}
    }
    Ok(())
}

/// The returns, and the calls that are marked as calls of the function itself, agree on its signature.
pub(super) fn verify_function_signature(function: &Function) -> Result<(), Error> {
    let (mut arguments, mut exits) = (Vec::new(), Vec::new());
    for value in function.values().filter(|&value| !function.is_removed(value)) {
        let is_recursive = |call: &Operation| call.tail_call == TailCall::OfItself;
        match function.op(value) {
            Op::Argument(number) => arguments.push((number as usize, function.ty(value))),
            Op::Call if function.operation(value).is_some_and(is_recursive) => {
                exits.push((value, function.ty(value)));
            }
            Op::Return => {
                let result = function.operands(value).first();
                exits.push((value, result.map_or(Type::VOID, |&result| function.ty(result))));
            }
            _ => {}
        }
    }
    for &(instruction, ty) in &exits {
        let (checker, expected) = (TypeChecker { function, instruction }, exits[0].1);
        let check = || {
            ensure!(
                ty == expected,
                "it returns {}, but the function also returns {}",
                checker.format_type(ty),
                checker.format_type(expected)
            );
            for &(index, ty) in arguments.iter().filter(|_| function.op(instruction) == Op::Call) {
                ensure!(
                    index + 1 < function.operands(instruction).len(),
                    "argument {index} is missing"
                );
                checker.check_type(Some(index), ty)?;
            }
            Ok(())
        };
        check().map_err(|cause| function.describe_error(instruction, &cause))?;
    }
    Ok(())
}

/// Its methods take the index of an operand, or `None` for the result.
struct TypeChecker<'a> {
    function: &'a Function,
    instruction: Value,
}

impl TypeChecker<'_> {
    fn value(&self, index: Option<usize>) -> Value {
        index.map_or(self.instruction, |index| self.function.operand(self.instruction, index))
    }

    fn check_type(&self, index: Option<usize>, expected: Type) -> Result<(), String> {
        let matches = self.function.ty(self.value(index)) == expected;
        if matches {
            Ok(())
        } else {
            Err(self.describe_mismatch(index, &self.format_type(expected)))
        }
    }

    fn check_class(&self, index: Option<usize>, class: TypeClass) -> Result<(), String> {
        let (function, value) = (self.function, self.value(index));
        let ty = function.ty(value);
        let lane_shape = match function.field(ty, 0) {
            _ if ty.bits().is_some() => Some(Shape::Integer),
            Some((_, lane)) if function.shape(ty) == Shape::Vector => Some(function.shape(lane)),
            _ => (ty != Type::VOID).then(|| function.shape(ty)),
        };
        // A pass that has no pointer type for a new slot leaves its type to the client.
        let is_slot = matches!(function.op(value), Op::Slot(_));
        let (matches, expected) = match class {
            TypeClass::Any => return Ok(()),
            TypeClass::Void => (ty == Type::VOID, "void"),
            TypeClass::NonVoid => (ty != Type::VOID || is_slot, "a value"),
            TypeClass::Bool => (ty.bits() == Some(1), "i1"),
            TypeClass::Int => {
                (matches!(lane_shape, Some(Shape::Integer | Shape::Opaque)), "an integer")
            }
            TypeClass::Real => {
                (matches!(lane_shape, Some(Shape::Float { .. } | Shape::Opaque)), "a float")
            }
            TypeClass::Address => (
                lane_shape.map_or(is_slot, |shape| {
                    matches!(shape, Shape::Pointer | Shape::Integer | Shape::Opaque)
                }),
                "a pointer or an integer",
            ),
            TypeClass::Composite => (
                ty != Type::VOID
                    && matches!(
                        function.shape(ty),
                        Shape::Aggregate | Shape::Vector | Shape::Opaque
                    ),
                "an aggregate or a vector",
            ),
        };
        if matches { Ok(()) } else { Err(self.describe_mismatch(index, expected)) }
    }

    /// The value has the type of member `field` of `aggregate`, if the members are known.
    fn check_member(
        &self,
        index: Option<usize>,
        aggregate: Type,
        field: u32,
    ) -> Result<(), String> {
        let member = match self.function.type_info(aggregate).map(|info| &info.fields) {
            None | Some(Fields::Unknown) => return Ok(()),
            Some(&Fields::Repeated { element, count, .. }) => (field < count).then_some(element),
            Some(Fields::Listed(fields)) => fields.get(field as usize).map(|&(_, ty)| ty),
        };
        let member = member
            .ok_or_else(|| format!("{} has no member {field}", self.format_type(aggregate)))?;
        self.check_type(index, member)
    }

    fn format_type(&self, ty: Type) -> String {
        Printer::new(self.function).format_type(ty)
    }

    fn describe_mismatch(&self, index: Option<usize>, expected: &str) -> String {
        let (function, value) = (self.function, self.value(index));
        let name = format_literal(function, value).unwrap_or(format!("v{}", value.index()));
        let subject = match (index, function.op(self.instruction)) {
            (None, _) => "the result".to_owned(),
            (Some(_), Op::Phi) => format!("incoming value {name}"),
            (Some(index), _) => format!("operand {index}, {name},"),
        };
        format!("{subject} has type {}, expected {expected}", self.format_type(function.ty(value)))
    }
}
