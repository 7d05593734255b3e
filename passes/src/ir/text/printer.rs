//! Printing the text form, which `docs/ir.md` describes. An invalid function prints too.

use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::{FLAG_ALIASES, FLOAT_PREDICATES, Syntax, builtin_types, literal_type};
use crate::entity::Id;
use crate::ir::{
    AddressMode, Attributes, Block, Builtin, Fields, Flags, FloatPredicate, Function, FunctionInfo,
    Op, Type, Value,
};

impl fmt::Display for Function {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer::new(self).write_function(out)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

pub(in crate::ir) struct Printer<'a> {
    function: &'a Function,
    /// The name of each type with a layout that the function uses.
    type_names: FxHashMap<Type, String>,
    /// Those that have no built-in name, each after its members.
    declared_types: Vec<Type>,
}

impl<'a> Printer<'a> {
    pub fn new(function: &'a Function) -> Self {
        let (mut type_names, mut declared_types) = (FxHashMap::default(), Vec::new());
        let mut builtins = Vec::from(builtin_types());
        for ty in collect_types(function) {
            let Some(info) = function.type_info(ty) else { continue };
            let builtin = builtins.iter().position(|(_, it)| it == info && ty.bits().is_none());
            let name = match (ty.bits(), info.size, builtin) {
                (Some(bits), ..) if function.types.integers.contains(&ty) => format!("i{bits}"),
                (_, Some(size), _) if function.types.byte_arrays.get(&size) == Some(&ty) => {
                    format!("bytes.{size}")
                }
                (.., Some(index)) => builtins.remove(index).0.to_owned(),
                _ => {
                    declared_types.push(ty);
                    format!("t{}", declared_types.len() - 1)
                }
            };
            type_names.insert(ty, name);
        }
        Self { function, type_names, declared_types }
    }

    pub fn format_type(&self, ty: Type) -> String {
        match (self.type_names.get(&ty), ty.bits()) {
            (Some(name), _) => name.clone(),
            _ if ty == Type::VOID => "void".to_owned(),
            (None, Some(bits)) => format!("i{bits}.{}", ty.id()),
            (None, None) => format!("opaque.{}", ty.id()),
        }
    }

    fn write_function(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let function = self.function;
        for &ty in &self.declared_types {
            let info = function.type_info(ty).map_or_default(|info| info.format(self));
            let lanes = ty.bits().map_or_default(|bits| format!(" lane_bits={bits}"));
            writeln!(out, "type {} = {info}{lanes}", self.format_type(ty))?;
        }
        if function.info != FunctionInfo::default() {
            writeln!(out, "function {}", function.info.format(self))?;
        }
        // No instruction uses a leaf of type void, such as a pass's name for the initial memory.
        for value in function.values().filter(|&value| function.ty(value) != Type::VOID) {
            if function.block(value).is_none() && format_literal(function, value).is_none() {
                self.write_value(out, value, &[])?;
            }
        }
        // The function may be incomplete, so its edges are collected among the blocks that exist.
        let mut sources = vec![Vec::new(); function.blocks().len()];
        for from in function.blocks() {
            for to in function.successors(from) {
                sources.get_mut(to.index()).into_iter().for_each(|list| list.push(from));
            }
        }
        for block in function.blocks().filter(|&block| !function.is_block_removed(block)) {
            let pinned = if function.is_block_pinned(block) { " pinned" } else { "" };
            writeln!(out, "b{}{pinned}:", block.index())?;
            let predecessors = match function.have_entries_changed(block) {
                true => function.predecessors(block),
                false => &sources[block.index()],
            };
            for instruction in function.phis_and_body(block) {
                out.write_str("  ")?;
                self.write_value(out, instruction, predecessors)?;
            }
        }
        Ok(())
    }

    fn write_value(
        &self,
        out: &mut fmt::Formatter<'_>,
        value: Value,
        predecessors: &[Block],
    ) -> fmt::Result {
        let function = self.function;
        let (op, ty) = (function.op(value), function.ty(value));
        if ty != Type::VOID || matches!(op, Op::Slot(_)) {
            write!(out, "v{}: {} = ", value.index(), self.format_type(ty))?;
        }
        out.write_str(op.name())?;
        if let Some(immediate) = self.format_immediate(op) {
            write!(out, "({immediate})")?;
        }
        let hints =
            function.loop_hints_of(value).and_then(|holder| function.loop_hints.get(&holder));
        let mut flags = function.flags(value);
        flags -= match (op, function.attributes(value)) {
            (Op::Call, Attributes::Operation(call)) => call.effect_flags(),
            (Op::FloatCompare(it), _) if it.less == it.greater => Flags::COMMUTES,
            _ => op.implied_flags(),
        };
        flags -= hints.map_or_default(|_| Flags::LOOP_HINTS);
        for (name, flag) in flags.iter_names() {
            let alias = FLAG_ALIASES.iter().find(|(_, aliased)| *aliased == flag);
            write!(out, " {}", alias.map_or(name, |(alias, _)| alias).to_lowercase())?;
        }
        for index in 0..function.operands(value).len() {
            out.write_str(if index == 0 { " " } else { ", " })?;
            if let (Op::Phi, Some(from)) = (op, predecessors.get(index)) {
                write!(out, "b{}: ", from.index())?;
            }
            out.write_str(&self.format_operand(value, index))?;
        }
        if let Some(block) = function.block(value)
            && op != Op::Phi
            && function.next(value).is_none()
        {
            for (index, to) in function.successors(block).iter().enumerate() {
                write!(out, "{} b{}", if index == 0 { " ->" } else { "," }, to.index())?;
            }
        }
        if *function.attributes(value) != Attributes::Unknown {
            write!(out, " !{}", function.attributes(value).format(self))?;
        }
        if let Some(hints) = hints {
            write!(out, " !loop{}", hints.format(self))?;
        }
        out.write_char('\n')
    }

    fn format_immediate(&self, op: Op) -> Option<String> {
        Some(match op {
            Op::Slot(content) => self.format_type(content),
            Op::Argument(number)
            | Op::Extract(number)
            | Op::Insert(number)
            | Op::Other(number)
            | Op::ByteOffset(number) => number.to_string(),
            Op::Builtin(Builtin::Call(callee)) => callee.format(self),
            Op::FloatCompare(FloatPredicate { equal, greater, less, unordered }) => {
                let outcomes = [unordered, less, greater, equal];
                FLOAT_PREDICATES[outcomes.iter().fold(0, |bits, &it| 2 * bits + usize::from(it))]
                    .into()
            }
            Op::Offset(addressing) if addressing.index() < self.function.address_modes.len() => {
                match self.function.address_mode(addressing) {
                    AddressMode::Opaque(tag) => format!("opaque {tag}"),
                    AddressMode::Strided { offset, strides } => {
                        let last = strides.iter().rposition(|&stride| stride != 0).unwrap_or(0);
                        let terms = strides[..=last].iter().map(u32::to_string);
                        Vec::from_iter(terms.chain((offset != 0).then(|| format!("+{offset}"))))
                            .join(", ")
                    }
                }
            }
            _ => return None,
        })
    }

    fn format_operand(&self, user: Value, index: usize) -> String {
        let function = self.function;
        let (operand, first) = (function.operand(user, index), function.operand(user, 0));
        let Some(literal) = format_literal(function, operand) else { return operand.format(self) };
        let first_type =
            (index > 0 && first.index() < function.value_count()).then(|| function.ty(first));
        let ty = function.ty(operand);
        let is_implied = match literal_type(function.op(user), index, function.ty(user), first_type)
        {
            Ok(implied) => implied == ty,
            Err(bits) => ty.bits() == Some(bits) && function.types.integers.contains(&ty),
        };
        if is_implied { literal } else { format!("{literal}:{}", self.format_type(ty)) }
    }
}

/// The text of a constant that is written in place, without its type.
pub(in crate::ir) fn format_literal(function: &Function, value: Value) -> Option<String> {
    (value.index() < function.value_count()).then_some(())?;
    let (op, ty) = (function.op(value), function.ty(value));
    match (function.as_integer(value), ty.bits(), function.as_float(value)) {
        _ if function.block(value).is_some() => None,
        (Some(bits), Some(width @ 2..), _) => {
            Some(((bits << (128 - width)).cast_signed() >> (128 - width)).to_string())
        }
        (Some(bits), ..) => Some(bits.to_string()),
        (.., Some(number)) if function.floats.get(&(ty, number.to_bits())) == Some(&value) => {
            Some(format!("{number:?}"))
        }
        _ => matches!(op, Op::Undef | Op::Poison).then(|| op.name().to_owned()),
    }
}

/// The types that `function` mentions, and their members, in the order of its type table.
fn collect_types(function: &Function) -> Vec<Type> {
    let mut worklist = Vec::from_iter(function.info.data_layout.map(|layout| layout.pointer_type));
    let is_printed = |&value: &Value| match format_literal(function, value) {
        Some(_) => function.uses(value).next().is_some(),
        None => !function.is_removed(value),
    };
    for value in function.values().filter(is_printed) {
        worklist.push(function.ty(value));
        if let Op::Slot(content) = function.op(value) {
            worklist.push(content);
        }
    }
    let (mut types, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(ty) = worklist.pop() {
        if seen.insert(ty) {
            types.push(ty);
            match function.type_info(ty).map(|info| &info.fields) {
                Some(Fields::Repeated { element, .. }) => worklist.push(*element),
                Some(Fields::Listed(fields)) => worklist.extend(fields.iter().map(|field| field.1)),
                _ => {}
            }
        }
    }
    types.sort_by_key(|ty| ty.id());
    types
}
