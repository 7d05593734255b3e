//! Writes statements. Each variable is initialised before it comes into scope.

use std::fmt::Write;

use super::types::Type;
use super::writer::{Object, Passing, Signature, Writer};
use crate::check::campaign::random::pick;

/// It writes nothing if no such statement is possible here.
type StatementKind = fn(&mut Writer) -> Option<String>;

/// Each kind with its usual weight. A vectoriser accepts the first [`STRAIGHT_LINE_KIND_COUNT`].
pub(super) const STATEMENT_KINDS: [(u32, StatementKind); 15] = [
    (6, |writer| writer.write_store()),
    (3, |writer| Some(writer.write_observation())),
    (4, |writer| Some(writer.write_any_declaration())),
    (2, |writer| writer.write_pointer_choice()),
    (3, |writer| writer.write_copy()),
    (7, |writer| writer.write_any_call()),
    (2, |writer| Some(writer.write_branch())),
    (1, |writer| Some(writer.write_switch())),
    (2, |writer| Some(writer.write_scoped_buffer())),
    (3, |writer| Some(writer.write_repetition())),
    (4, |writer| writer.write_loop()),
    (2, |writer| writer.write_map_loop()),
    (1, |writer| writer.write_dead_code()),
    (2, |writer| writer.write_effect()),
    (2, |writer| writer.write_exception()),
];
const STRAIGHT_LINE_KIND_COUNT: usize = 4;

/// Conditions that are false, which passes can find out at different stages.
pub(super) const FALSE_CONDITIONS: [&str; 3] = ["never_set", "return_zero()", "zero"];

impl Writer<'_> {
    /// Writes up to `count` statements into the current scope.
    pub fn write_statements(&mut self, count: u32) -> String {
        let (mut text, weights) = (String::new(), &self.module.style.weights);
        let weights =
            if self.is_straight_line { &weights[..STRAIGHT_LINE_KIND_COUNT] } else { weights };
        for _ in 0..count {
            if self.statement_budget == 0 || !self.try_spend(1) {
                break;
            }
            self.statement_budget -= 1;
            let mut ticket = self.rng.u32(..weights.iter().sum::<u32>());
            let kind = weights
                .iter()
                .take_while(|&&weight| {
                    ticket.checked_sub(weight).inspect(|&rest| ticket = rest).is_some()
                })
                .count();
            text += &STATEMENT_KINDS[kind].1(self).unwrap_or_else(|| self.write_observation());
        }
        text
    }

    /// Puts braces around what `write_body` gives, and reads its variables before they end.
    pub fn write_scope(&mut self, write_body: impl FnOnce(&mut Self) -> String) -> String {
        let first = self.objects.len();
        let body = write_body(self);
        format!("{{\n{body}{}}}\n", self.end_scope(first))
    }

    /// Reads the objects from `first` on, and takes them out of scope.
    pub fn end_scope(&mut self, first: usize) -> String {
        let mut text = String::new();
        for object in self.objects.split_off(first) {
            if !self.draw_odds(4) {
                text += &self.observe_object(&object);
            }
        }
        text
    }

    pub fn write_block(&mut self) -> String {
        let count = self.rng.u32(1..4);
        self.write_scope(|writer| writer.write_statements(count))
    }

    pub fn accumulate(&self, value: &str) -> String {
        format!("{0} = {0} * 33 + {value};\n", self.checksum)
    }

    fn observe_object(&mut self, object: &Object) -> String {
        let is_hashed = object.is_addressable
            && object.ty.get_size() > 16
            && !self.is_straight_line
            && self.draw_odds(4);
        let value = if is_hashed { write_hash(object) } else { self.write_read(object) };
        self.accumulate(&value)
    }

    pub fn write_observation(&mut self) -> String {
        let value = self.write_expression(2);
        format!("{} {} {value};\n", self.checksum, pick(&["+=", "+=", "^="], self.rng))
    }

    fn write_store(&mut self) -> Option<String> {
        let object = self.choose_writable(|_| true)?;
        Some(self.write_store_to(&object))
    }

    fn write_store_to(&mut self, object: &Object) -> String {
        let ((lvalue, scalar), depth) = (self.write_element(object), self.rng.u8(..3));
        let operator =
            if scalar.is_unsigned() { pick(&["=", "=", "+=", "^="], self.rng) } else { "=" };
        format!("{lvalue} {operator} {};\n", scalar.convert(&self.write_expression(depth)))
    }

    /// Copies a whole object, or the bytes of one into another of a different type.
    fn write_copy(&mut self) -> Option<String> {
        let source = self.choose_object(|it| !matches!(it.ty, Type::Scalar(_)))?;
        self.write_copy_from(&source)
    }

    fn write_copy_from(&mut self, source: &Object) -> Option<String> {
        let target = self.choose_writable(|it| {
            it.ty.get_size() == source.ty.get_size() && it.lvalue != source.lvalue
        })?;
        Some(write_assignment(
            &target.lvalue,
            target.ty,
            source,
            target.is_indirect || source.is_indirect,
        ))
    }

    fn write_any_declaration(&mut self) -> String {
        let ty = self.choose_local_type();
        self.write_declaration(ty).0
    }

    fn choose_local_type(&mut self) -> Type {
        let is_small = |it: &&Type| {
            !self.is_straight_line || it.get_size() <= 24 && !matches!(it, Type::Array(..))
        };
        let types: Vec<Type> = self.module.types.iter().filter(is_small).copied().collect();
        pick(&types, self.rng)
    }

    pub fn write_declaration(&mut self, ty: Type) -> (String, Object) {
        let name = self.create_name("x");
        let text = format!("{}; {}", ty.declare(&name), self.write_initialisation(&name, ty));
        (text, self.add_local(&name, ty))
    }

    /// Writes every byte of the variable `name`, which is not in scope.
    pub fn write_initialisation(&mut self, name: &str, ty: Type) -> String {
        let (address, size) = (ty.take_address(name), ty.get_size());
        let (mut text, array) = match (ty, self.rng.u8(..7)) {
            (Type::Scalar(_), _) => return format!("{name} = {};\n", self.write_value(ty)),
            (_, 0..=3)
                if !self.is_straight_line
                    && let Some(source) = self.choose_object(|it| it.ty.get_size() == size) =>
            {
                return write_assignment(name, ty, &source, false);
            }
            (_, 4) if !self.is_straight_line && size > 16 => {
                let function = pick(&["fill_bytes", "fill_bytes", "memset"], self.rng);
                return format!(
                    "{function}({address}, {} & 255, {size});\n",
                    self.write_expression(1)
                );
            }
            (Type::Array(element, length), _) => {
                (String::new(), (name.to_owned(), element, length))
            }
            (Type::Record(record), _) => {
                let write_field = |index| {
                    format!(
                        "{name}.f{index} = {}; ",
                        record.get_field_type(index).convert(&self.write_expression(1))
                    )
                };
                (
                    (0..record.field_count).map(write_field).collect(),
                    (format!("{name}.v"), record.element, record.length),
                )
            }
        };
        if let (array, element, length @ 1..) = array {
            let value = format!("{}{}", self.write_expression(0), pick(&["", " + k"], self.rng));
            _ = write!(
                text,
                "for (u32 k = 0; k < {length}; k++) {array}[k] = {};",
                element.convert(&value)
            );
            self.cost += self.frequency * length / 8;
        }
        text + "\n"
    }

    /// A pointer to one of two objects.
    fn write_pointer_choice(&mut self) -> Option<String> {
        let (ty, mut text) = (self.choose_local_type(), String::new());
        let are_new = self.rng.bool();
        let [(first, first_owner), (second, second_owner)] = [(); 2].map(|()| {
            if !are_new {
                return self.write_address(ty, false);
            }
            let (declaration, object) = self.write_declaration(ty);
            text += &declaration;
            (ty.take_address(&object.lvalue), object.owner)
        });
        let (name, condition) = (self.create_name("p"), self.write_condition(0));
        _ = writeln!(
            text,
            "{} = {condition} ? {first} : {second};",
            Passing::Pointer(ty).declare(&name)
        );
        let pointee = self.add_pointee(&name, ty, first_owner.min(second_owner));
        Some(text + &self.observe_object(&pointee) + &self.observe_object(&pointee))
    }

    fn write_any_call(&mut self) -> Option<String> {
        let callee = self.choose_callee(|_| true)?;
        Some(self.write_call(&callee, None))
    }

    /// Calls `callee`, at times with temporaries for its arguments, or through a pointer.
    pub fn write_call(&mut self, callee: &Signature, depth: Option<&str>) -> String {
        let (mut text, mut target) = (String::new(), callee.name.clone());
        for &(Passing::Value(ty) | Passing::Pointer(ty)) in &callee.parameters {
            if ty.is_record() && !self.draw_odds(3) {
                text += &self.write_declaration(ty).0;
            }
        }
        if self.has_effects() && self.rng.f32() < self.module.style.indirect_share {
            target = self.create_name("callee");
            _ = writeln!(text, "__typeof__(&{0}) volatile {target} = {0};", callee.name);
        }
        let (call, name) =
            (format!("{target}({})", self.write_arguments(callee, depth)), self.create_name("r"));
        match callee.result {
            _ if self.draw_odds(8) => _ = writeln!(text, "{call};"),
            Passing::Value(ty)
                if self.draw_odds(4)
                    && let Some(object) = self.choose_writable(|it| it.ty == ty) =>
            {
                _ = writeln!(text, "{} = {call};", object.lvalue);
            }
            Passing::Value(ty) if ty.is_record() && self.rng.bool() => {
                // The result is copied on at once, at times into a variable that has just been set.
                if self.rng.bool() {
                    let peers =
                        self.module.types.iter().filter(|it| it.get_size() == ty.get_size());
                    let peer = *self.rng.choice(Vec::from_iter(peers)).unwrap_or(&ty);
                    let (declaration, object) = self.write_declaration(peer);
                    text += &(declaration + &self.write_store_to(&object));
                }
                text += &self.write_scope(|writer| {
                    let result = writer.add_local(&name, ty);
                    let copy = writer.write_copy_from(&result).unwrap_or_default();
                    writer.objects.pop();
                    format!("{} = {call};\n{copy}", ty.declare(&name))
                });
                text += &self.write_observation();
            }
            passing @ (Passing::Value(ty) | Passing::Pointer(ty)) => {
                let is_value = passing == Passing::Value(ty);
                let result = if is_value {
                    self.add_local(&name, ty)
                } else {
                    self.add_pointee(&name, ty, 0)
                };
                _ = write!(
                    text,
                    "{} = {call};\n{}",
                    passing.declare(&name),
                    self.observe_object(&result)
                );
            }
        }
        text
    }

    fn write_branch(&mut self) -> String {
        let condition = match self.rng.choice(&self.counters).map(|it| it.name.clone()) {
            Some(counter) if self.rng.bool() => format!("({counter} == {})", self.rng.u8(..2)),
            _ => self.write_condition(1),
        };
        let text = format!("if {condition} {}", self.write_block());
        if self.rng.bool() { text } else { format!("{text}else {}", self.write_block()) }
    }

    fn write_switch(&mut self) -> String {
        let mut text = format!("switch ({} % 8) {{\n", self.write_expression(1));
        for case in [1, 5, 2].into_iter().take(self.rng.usize(2..4)) {
            let body = self.write_scope(|writer| {
                writer.write_effect().unwrap_or_else(|| writer.write_observation())
            });
            _ = writeln!(text, "case {case}: {body}{}", pick(&["break;", "break;", ""], self.rng));
        }
        text + "}\n"
    }

    /// An object that stays in memory, and lives only while some other statements run.
    fn write_scoped_buffer(&mut self) -> String {
        self.write_scope(|writer| {
            let (ty, name, count) = (
                pick(&writer.module.types, writer.rng),
                writer.create_name("buffer"),
                writer.rng.u32(..3),
            );
            let (value, buffer) = (writer.write_expression(0), writer.add_local(&name, ty));
            let (declaration, address, size) =
                (ty.declare(&name), ty.take_address(&name), ty.get_size());
            let (body, hash) =
                (writer.write_statements(count), writer.accumulate(&write_hash(&buffer)));
            format!("{declaration}; fill_bytes({address}, {value}, {size});\n{body}{hash}")
        })
    }

    /// The same statements before and after a store, which makes them look redundant.
    fn write_repetition(&mut self) -> String {
        self.frequency *= 2;
        let repeated = self.write_block();
        self.frequency /= 2;
        format!("{repeated}{}{repeated}", self.write_stores())
    }

    /// Changes the objects that were last used.
    pub fn write_stores(&mut self) -> String {
        let (first, recent) = (self.first_writable, self.list_recent_objects());
        let writable = recent.iter().filter(|it| !it.is_constant && it.owner >= first);
        writable.take(self.rng.usize(1..4)).map(|object| self.write_store_to(object)).collect()
    }

    /// It holds the only uses of some statics, and the addresses of some functions.
    fn write_dead_code(&mut self) -> Option<String> {
        self.has_effects().then(|| {
            let hook = self
                .rng
                .choice(&self.module.functions)
                .map_or_default(|it| format!("hook = (Hook){};", it.name));
            format!(
                "if ({}) {{ trace(); {hook}\n{}}}\n",
                pick(&FALSE_CONDITIONS, self.rng),
                self.write_block()
            )
        })
    }

    fn write_effect(&mut self) -> Option<String> {
        self.has_effects().then(|| {
            let value = self.write_expression(1);
            match self.rng.u8(..4) {
                0 => format!("__atomic_fetch_add(&total, {value}, __ATOMIC_SEQ_CST);\n"),
                1 => format!("port = {value};\n"),
                _ => format!("note({value});\n"),
            }
        })
    }

    fn write_exception(&mut self) -> Option<String> {
        (self.module.is_cxx && self.has_effects()).then(|| match self.rng.u8(..4) {
            0 | 1 => {
                format!("if {} throw {};\n", self.write_condition(1), self.write_expression(0))
            }
            2 => format!("Guard {}({});\n", self.create_name("guard"), self.write_expression(1)),
            _ => {
                let block = self.write_block();
                self.catch_exceptions(&block)
            }
        })
    }

    pub fn catch_exceptions(&self, block: &str) -> String {
        format!("try {block}catch (u32 code) {{ {}}}\n", self.accumulate("code"))
    }
}

fn write_hash(object: &Object) -> String {
    format!("hash_bytes({}, {})", object.ty.take_address(&object.lvalue), object.ty.get_size())
}

/// `source` is as large as `ty`.
fn write_assignment(target: &str, ty: Type, source: &Object, may_overlap: bool) -> String {
    if ty == source.ty && ty.is_record() {
        return format!("{target} = {};\n", source.lvalue);
    }
    let (to, from) = (ty.take_address(target), source.ty.take_address(&source.lvalue));
    format!(
        "{}({to}, {from}, {});\n",
        if may_overlap { "memmove" } else { "memcpy" },
        ty.get_size()
    )
}
