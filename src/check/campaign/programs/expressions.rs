//! Writes expressions. Each has the type `u32` and no side effects, so no order of evaluation
//! matters, and no arithmetic overflows a signed type.

use super::types::{Scalar, Type};
use super::writer::{Object, Passing, Signature, Writer};
use crate::check::campaign::random::pick;

/// A recursive function is entered with at most this `depth`.
pub(super) const MAX_RECURSION_DEPTH: u32 = 3;

impl Writer<'_> {
    pub fn write_expression(&mut self, depth: u8) -> String {
        if depth == 0 {
            return self.write_leaf();
        }
        let (left, shift) = (self.write_expression(depth - 1), self.rng.u32(1..6));
        match self.rng.u8(..16) {
            0..=4 => {
                let operator = pick(&["+", "+", "-", "*", "^", "&", "|"], self.rng);
                format!("({left} {operator} {})", self.write_expression(depth - 1))
            }
            5 => format!("({left} {} {shift})", pick(&["<<", ">>"], self.rng)),
            6 => format!("({} ? {left} : {})", self.write_condition(depth - 1), self.write_leaf()),
            7 | 12 => format!("({left} + {})", self.write_condition(depth - 1)),
            8 => format!("(u32){}", self.write_known_bits(&left)),
            9 => format!("(u32)((u64){left} * {} >> {})", self.write_leaf(), 6 * shift),
            10 => format!("(u32)({}){left}", pick(&["u8", "i16"], self.rng)),
            11 if let Some(call) = self.write_pure_call(|_| true) => format!("({left} + {call})"),
            _ => left,
        }
    }

    pub fn write_condition(&mut self, depth: u8) -> String {
        let (left, predicate) =
            (self.write_expression(depth), pick(&["==", "==", "!=", "<", ">="], self.rng));
        match self.rng.u8(..8) {
            0 | 1 => format!("({left} % {} == 0)", self.rng.u8(2..5)),
            2 | 3 | 6 => format!(
                "({} {predicate} {})",
                self.write_known_bits(&left),
                pick(&[0, 0, 0, 1, 4], self.rng)
            ),
            4 if let Some(comparison) = self.write_address_comparison() => comparison,
            5 => format!("((i32){left} {predicate} (i32){})", self.write_leaf()),
            _ => format!("({left} {predicate} {})", self.write_leaf()),
        }
    }

    /// Fixes some bits of `value`, and then applies an operation whose result they may decide. Its
    /// type is any integer type.
    fn write_known_bits(&mut self, value: &str) -> String {
        let low_count = self.rng.u32(1..5);
        let low = pick(&[1, 1 << (low_count - 1), self.rng.u32(..1 << low_count)], self.rng);
        let known = match self.rng.u8(..5) {
            0 | 1 => format!("{value} << {low_count} | {low}"),
            2 => format!("{value} * {} + {low}", 1 << low_count),
            3 => format!(
                "({value} & {}u) | {low}",
                u32::MAX << low_count >> pick(&[0, 1, 20], self.rng)
            ),
            _ => format!("{value} >> {low_count} | {}u", low << (32 - low_count)),
        };
        let operand = match pick(&["%", "%", "/", "&", ">>"], self.rng) {
            ">>" => format!(">> {low_count}"),
            "&" => format!("& {}", self.rng.u32(1..2 << low_count)),
            division => format!(
                "{division} {}",
                pick(&[1 << low_count, 1 << low_count, 2 << low_count, 3], self.rng)
            ),
        };
        format!("(({})({known}) {operand})", pick(&["i32", "i32", "u32", "i64", "i16"], self.rng))
    }

    fn write_address_comparison(&mut self) -> Option<String> {
        let first = self.choose_object(|it| it.is_indirect && !matches!(it.ty, Type::Array(..)))?;
        let second = self.choose_object(|it| {
            it.ty == first.ty && it.is_addressable && it.lvalue != first.lvalue
        })?;
        Some(format!("(&{} == &{})", first.lvalue, second.lvalue))
    }

    fn write_leaf(&mut self) -> String {
        match self.rng.u8(..10) {
            0 => format!("{}u", pick(&[0, 1, 2, 3, 7, 100, 255, 1 << 31, u32::MAX], self.rng)),
            1 | 2 if let Some(counter) = self.rng.choice(&self.counters) => {
                format!("(u32){}", counter.name)
            }
            1..=3 => "a".to_owned(),
            _ => {
                let object = self.choose_object(|_| true).expect("there are globals");
                self.write_read(&object)
            }
        }
    }

    /// Reads a parameter: directly, or by a function to which it is passed on.
    pub fn write_use(&mut self, object: &Object) -> String {
        let takes_it =
            |callee: &Signature| callee.parameters.contains(&Passing::Pointer(object.ty));
        if self.rng.bool()
            && let Some(call) = self.write_pure_call(takes_it)
        {
            call
        } else if self.draw_odds(4)
            && let Some(comparison) = self.write_address_comparison()
        {
            comparison
        } else {
            self.write_read(object)
        }
    }

    /// Reads some part of the object.
    pub fn write_read(&mut self, object: &Object) -> String {
        let (lvalue, scalar) = self.write_element(object);
        scalar.read(&lvalue)
    }

    /// A scalar lvalue inside the object.
    pub fn write_element(&mut self, object: &Object) -> (String, Scalar) {
        let lvalue = &object.lvalue;
        match object.ty {
            Type::Scalar(scalar) => (lvalue.clone(), scalar),
            Type::Array(element, length) => {
                (format!("{lvalue}[{}]", self.write_index(length)), element)
            }
            Type::Record(record)
                if record.length > 0 && (record.field_count == 0 || self.rng.bool()) =>
            {
                (format!("{lvalue}.v[{}]", self.write_index(record.length)), record.element)
            }
            Type::Record(record) => {
                let index = self.rng.u32(..record.field_count);
                (format!("{lvalue}.f{index}"), record.get_field_type(index))
            }
        }
    }

    fn write_index(&mut self, length: u32) -> String {
        match (self.rng.u8(..8), self.counters.last()) {
            (0..=5, Some(counter)) if counter.bound <= length => counter.name.clone(),
            (0..=5, Some(counter)) => format!("{} % {length}", counter.name),
            (6, _) => pick(&[0, 1, length - 1], self.rng).to_string(),
            _ => format!("a % {length}"),
        }
    }

    /// The address of an object of type `ty`, or of an element of that type, with its owner. With
    /// `is_shared`, it outlives the function.
    pub fn write_address(&mut self, ty: Type, is_shared: bool) -> (String, usize) {
        let is_usable =
            |it: &Object| it.is_addressable && !it.is_constant && (!is_shared || it.owner == 0);
        if let Some(object) = self.choose_object(is_usable) {
            let (lvalue, scalar) = self.write_element(&object);
            if ty == Type::Scalar(scalar) {
                return (format!("&{lvalue}"), object.owner);
            }
        }
        let object = self
            .choose_object(|it| it.ty == ty && is_usable(it))
            .expect("each type has such a global");
        (ty.take_address(&object.lvalue), object.owner)
    }

    pub fn write_value(&mut self, ty: Type) -> String {
        match ty {
            Type::Scalar(scalar) => scalar.convert(&self.write_expression(2)),
            _ => self.choose_object(|it| it.ty == ty).expect("each type has a global").lvalue,
        }
    }

    /// `depth` is the last argument of a recursive callee, if it is called from its own cycle.
    pub fn write_arguments(&mut self, callee: &Signature, depth: Option<&str>) -> String {
        let mut arguments =
            vec![if self.draw_odds(3) { self.write_expression(1) } else { "a".to_owned() }];
        arguments.extend(callee.parameters.iter().map(|&parameter| match parameter {
            Passing::Value(Type::Scalar(scalar)) => scalar.convert(&self.write_leaf()),
            Passing::Value(ty) => self.write_value(ty),
            Passing::Pointer(ty) => self.write_address(ty, false).0,
        }));
        let initial_depth = || format!("a % {}", MAX_RECURSION_DEPTH + 1);
        arguments
            .extend(callee.is_recursive.then(|| depth.map_or_else(initial_depth, str::to_owned)));
        arguments.join(", ")
    }

    /// A finished function that may be called here, and that the budget allows.
    pub fn choose_callee(&mut self, is_suitable: impl Fn(&Signature) -> bool) -> Option<Signature> {
        let is_allowed = |it: &&Signature| (it.is_pure || self.has_effects()) && is_suitable(it);
        let allowed: Vec<&Signature> = self.module.functions.iter().filter(is_allowed).collect();
        let callee = self.rng.choice(allowed)?;
        (!self.is_straight_line && self.try_spend(callee.cost)).then(|| callee.clone())
    }

    fn write_pure_call(&mut self, is_suitable: impl Fn(&Signature) -> bool) -> Option<String> {
        let callee = self.choose_callee(|it| it.is_pure && is_suitable(it))?;
        let call = format!("{}({})", callee.name, self.write_arguments(&callee, None));
        match callee.result {
            Passing::Value(Type::Scalar(scalar)) => Some(scalar.read(&call)),
            Passing::Pointer(Type::Scalar(scalar)) => Some(scalar.read(&format!("(*{call})"))),
            _ => None,
        }
    }
}
