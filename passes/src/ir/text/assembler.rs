//! From the parser's definitions to a verified function, in which each name keeps its number.

use std::collections::BTreeMap;

use super::parser::{Definition, Label, Operand, ParseFunctionError};
use super::syntax::literal_type;
use crate::error::Error;
use crate::ir::function::State;
use crate::ir::layout::BlockSection;
use crate::ir::{Block, Function, Op, Type, Value};

pub(super) fn assemble(
    mut function: Function,
    labels: &BTreeMap<Block, Label>,
    definitions: &[(Op, Type, Definition)],
) -> Result<Function, ParseFunctionError> {
    for (&block, label) in labels {
        // A number without a label is a block that a pass has removed.
        while function.blocks().len() <= block.index() {
            let added = function.add_block();
            function.blocks[added].is_removed = added != block;
        }
        function.blocks[block].is_pinned = label.is_pinned;
    }
    let (values, name_count) = create_values(&mut function, definitions)?;
    for (&value, (.., definition)) in values.iter().zip(definitions) {
        complete_value(&mut function, value, definition, name_count)
            .map_err(|message| ParseFunctionError { line: definition.line, message })?;
    }
    let Err(error) = function.verify() else { return Ok(function) };
    let line = match &error {
        Error::Malformed { block, .. } => labels.get(block).map(|label| label.line),
        Error::InvalidValue { value, .. } => {
            values.iter().position(|it| it == value).map(|index| definitions[index].2.line)
        }
        _ => None,
    };
    Err(ParseFunctionError { line: line.unwrap_or(1), message: error.to_string() })
}

/// Returns each definition's value, and the number that follows the highest name.
fn create_values(
    function: &mut Function,
    definitions: &[(Op, Type, Definition)],
) -> Result<(Vec<Value>, usize), ParseFunctionError> {
    let mut order = Vec::from_iter(0..definitions.len());
    order.sort_by_key(|&index| definitions[index].2.name.map_or(usize::MAX, Value::index));
    let (mut values, mut name_count) = (vec![Value::default(); definitions.len()], 0);
    for index in order {
        let (op, ty, Definition { line, name, block, flags, .. }) = definitions[index];
        if let Some(number) = name.map(Value::index) {
            if number < name_count {
                return Err(ParseFunctionError {
                    line,
                    message: format!("v{number} is defined twice"),
                });
            }
            for _ in name_count..number {
                let unused = function.poison(Type::VOID);
                function.nodes[unused].state |= State::REMOVED;
            }
            name_count = number + 1;
        }
        values[index] = match (op, block) {
            (_, Some(_)) => function.add_instruction((op, ty), flags, []),
            (Op::Argument(number), None) => function.argument(number, ty, flags),
            (Op::Input, None) => function.input(ty),
            (_, None) => function.constant(ty),
        };
    }
    Ok((values, name_count))
}

/// Sets the operands, attributes and successors of `value`, and appends it to its block.
fn complete_value(
    function: &mut Function,
    value: Value,
    definition: &Definition,
    name_count: usize,
) -> Result<(), String> {
    let (op, mut operands) = (function.op(value), Vec::new());
    for (index, operand) in definition.operands.iter().enumerate() {
        operands.push(match *operand {
            Operand::Named(name) if name.index() < name_count && !function.is_removed(name) => name,
            Operand::Named(name) => return Err(format!("v{} is not defined", name.index())),
            Operand::Literal(text, ty) => {
                let first_type = operands.first().map(|&first| function.ty(first));
                let ty = ty.map_or(literal_type(op, index, function.ty(value), first_type), Ok);
                let ty = ty.unwrap_or_else(|bits| function.integer_type(bits));
                create_literal(function, text, ty)
                    .ok_or_else(|| format!("operand {index}, {text}, is not a value of its type"))?
            }
        });
    }
    if op == Op::Phi {
        let inputs = definition.predecessors.iter().copied().zip(operands);
        function.set_phi_inputs(value, &mut Vec::from_iter(inputs));
    } else {
        function.set_operands(value, operands);
    }
    if let Some(attributes) = &definition.attributes {
        function.annotate(value, attributes.clone());
    }
    function.nodes[value].flags |= definition.flags;
    if let Some(hints) = definition.loop_hints {
        function.set_loop_hints(value, hints);
    }
    let Some(block) = definition.block else {
        let has_none = definition.successors.is_empty();
        return has_none.ok_or_else(|| "only a terminator can have successors".to_owned());
    };
    if !function.successors(block).is_empty() {
        return Err(format!("b{} has ended with its successors", block.index()));
    }
    if op == Op::Phi && function.body(block).next().is_some() {
        return Err("a phi must precede the other instructions of its block".to_owned());
    }
    function.layout.append(
        value,
        block,
        if op == Op::Phi { BlockSection::Phis } else { BlockSection::Body },
    );
    function.set_successors(block, definition.successors.iter().copied());
    Ok(())
}

fn create_literal(function: &mut Function, text: &str, ty: Type) -> Option<Value> {
    Some(match (text, ty.bits()) {
        ("undef", _) => function.undef(ty),
        ("poison", _) => function.poison(ty),
        (_, Some(width)) => {
            let (bits, significant_bits) = match text.parse::<u128>() {
                Ok(bits) => (bits, bits.bit_width()),
                Err(_) => {
                    let bits = text.parse::<i128>().ok()?.cast_unsigned();
                    (bits, (!bits).bit_width() + 1)
                }
            };
            (significant_bits <= width).then(|| function.integer(ty, bits))?
        }
        // A float has a point or an exponent, so that `0` is never a null pointer by mistake.
        (_, None) => {
            let number = text
                .parse::<f64>()
                .ok()
                .filter(|it| !it.is_nan() && text.parse::<i128>().is_err())?;
            function.float(ty, number)
        }
    })
}
