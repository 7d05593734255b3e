//! Writes functions, alone or in cycles of recursion.

use std::fmt::Write;

use fastrand::Rng;

use super::expressions::MAX_RECURSION_DEPTH;
use super::types::{Type, U32};
use super::writer::{Module, Passing, Signature, Writer};
use crate::check::campaign::random::pick;

/// A bound on the statements that one call runs, without its recursive calls.
const MAX_COST: u32 = 4000;

pub(super) const LINKAGES: [&str; 10] = [
    "static",
    "static",
    "static",
    "static inline __attribute__((always_inline))",
    "__attribute__((always_inline))",
    "static __attribute__((noinline))",
    "__attribute__((noinline))",
    "__attribute__((noinline))",
    "",
    "__attribute__((weak))",
];

fn choose_passing(types: &[Type], rng: &mut Rng) -> Passing {
    match pick(types, rng) {
        ty @ Type::Array(..) => Passing::Pointer(ty),
        ty if rng.u8(..5) < 2 => Passing::Pointer(ty),
        ty => Passing::Value(ty),
    }
}

fn choose_signature(name: String, module: &Module, rng: &mut Rng) -> Signature {
    let types = [pick(&module.types, rng), module.style.main_type, module.style.main_type];
    let parameters =
        (0..pick(&[0, 1, 1, 1, 2, 2], rng)).map(|_| choose_passing(&types, rng)).collect();
    let result = match rng.u8(..5) {
        0 => choose_passing(&types, rng),
        1 if let Type::Record(record) = types[1] => Passing::Pointer(Type::Scalar(record.element)),
        _ => Passing::Value(Type::Scalar(U32)),
    };
    Signature { name, parameters, result, is_pure: false, is_recursive: false, cost: 0 }
}

/// Writes one function, or several that call each other, and adds them to the module.
pub(super) fn write_group(module: &mut Module, rng: &mut Rng) -> String {
    let size = if rng.f32() < module.style.recursive_share { pick(&[1, 2, 2, 3], rng) } else { 0 };
    let is_pure = rng.f32() < module.style.pure_share;
    let create = |index| {
        let name = format!("f{}", module.functions.len() + index);
        Signature { is_pure, is_recursive: size > 0, ..choose_signature(name, module, rng) }
    };
    let group: Vec<Signature> = (0..size.max(1)).map(create).collect();
    let (mut declarations, mut definitions, mut cost) = (String::new(), String::new(), 0);
    // Each call makes at most two recursive ones.
    let call_count = if size > 0 { 2 << MAX_RECURSION_DEPTH } else { 1 };
    for (index, signature) in group.iter().enumerate() {
        let attribute = if is_pure && rng.bool() { " __attribute__((pure))" } else { "" };
        let header = format!("{}{attribute} {}", pick(&LINKAGES, rng), write_header(signature));
        let mut writer = Writer::new(module, is_pure, MAX_COST / call_count, rng);
        let next = (size > 0).then(|| &group[(index + 1) % size]);
        _ = writeln!(declarations, "{header};");
        _ = writeln!(
            definitions,
            "{header} {{\nu32 sum = 1;\n{}}}",
            writer.write_function_body(signature, next)
        );
        cost = cost.max(writer.cost * call_count);
    }
    module.functions.extend(group.into_iter().map(|it| Signature { cost, ..it }));
    declarations + &definitions
}

fn write_header(signature: &Signature) -> String {
    let named = signature
        .parameters
        .iter()
        .zip(0..)
        .map(|(it, index)| format!(", {}", it.declare(&format!("q{index}"))));
    let depth = if signature.is_recursive { ", u32 depth" } else { "" };
    format!(
        "{}(u32 a{}{depth})",
        signature.result.declare(&signature.name),
        named.collect::<String>()
    )
}

/// Writes `u32 test_NAME(u32 a)`, which calls `callee`.
pub(super) fn write_test(module: &Module, callee: &Signature, rng: &mut Rng) -> String {
    let mut writer = Writer::new(module, false, MAX_COST, rng);
    let mut body = String::new();
    for _ in 0..writer.rng.u8(1..3) {
        let mut call = writer.write_scope(|writer| writer.write_call(callee, None));
        if module.is_cxx && writer.rng.bool() {
            call = writer.catch_exceptions(&call);
        }
        body += &if writer.draw_odds(4) {
            call
        } else {
            format!("{call}{}{call}", writer.write_stores())
        };
    }
    format!("static u32 test_{}(u32 a) {{\nu32 sum = 1;\n{body}return sum;\n}}\n", callee.name)
}

impl Writer<'_> {
    /// `next` is the function of its cycle that it calls.
    fn write_function_body(&mut self, signature: &Signature, next: Option<&Signature>) -> String {
        for (index, &parameter) in signature.parameters.iter().enumerate() {
            match parameter {
                Passing::Value(ty) => self.add_local(&format!("q{index}"), ty),
                Passing::Pointer(ty) => self.add_pointee(&format!("q{index}"), ty, 0),
            };
        }
        let (first_local, count) =
            (self.objects.len(), pick(self.module.style.statement_counts, self.rng));
        self.statement_budget = 4 * count;
        let mut body = self.write_statements(count);
        if let Some(next) = next {
            body += &format!(
                "if (depth > 0) {}",
                self.write_scope(|writer| writer.write_call(next, Some("depth - 1")))
            );
            if matches!(signature.result, Passing::Value(_)) && self.rng.bool() {
                let arguments = self.write_arguments(signature, Some("depth - 1"));
                let tail_call = format!("if (depth % 2) return {}({arguments});\n", signature.name);
                // It may use the local variables, so only in their absence can it come first.
                let is_first = self.objects.len() == first_local;
                body = if is_first { tail_call + &body } else { body + &tail_call };
            }
        }
        let is_checksum_used = count > 0 || next.is_some();
        let result = match signature.result {
            Passing::Value(Type::Scalar(scalar)) => {
                body += &self.end_scope(first_local);
                let parameters = self.objects[self.module.globals.len()..].to_vec();
                let mut terms: Vec<String> =
                    parameters.iter().map(|it| self.write_use(it)).collect();
                terms.extend(
                    (terms.is_empty() || self.rng.bool()).then(|| self.write_expression(2)),
                );
                terms.extend(is_checksum_used.then(|| "sum".to_owned()));
                scalar.convert(&terms.join(" + "))
            }
            Passing::Value(ty) if self.draw_odds(3) => self.write_value(ty),
            Passing::Value(ty) => {
                let (declaration, result) = self.write_declaration(ty);
                body += &declaration;
                if is_checksum_used {
                    let (element, scalar) = self.write_element(&result);
                    _ = writeln!(body, "{element} = {};", scalar.convert("sum"));
                }
                result.lvalue
            }
            Passing::Pointer(ty) => {
                body += if is_checksum_used && self.has_effects() { "note(sum);\n" } else { "" };
                self.write_address(ty, true).0
            }
        };
        format!("{body}return {result};\n")
    }
}
