//! A program as the text of an LLVM module: one function, whose arguments are the inputs.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use ssa_passes::{Block, Cfg, Function, Op, Value};

use super::blocks::File;
use super::lower::{Lowered, Opaque, Usage};
use super::names::Names;
use super::program::{FreshNames, Operation, Program};
use crate::input::Input;

/// The external function that gives `...` its value, and chooses among the targets of a jump.
const UNKNOWN: &str = "unknown";

struct Writer<'a> {
    function: &'a Function,
    lowered: &'a Lowered,
    names: Names,
    variable_names: FxHashSet<&'a str>,
    cfg: Cfg,
    /// How many values the function returns.
    results: usize,
    callees: BTreeSet<String>,
}

impl File {
    pub fn to_llvm_ir(&self) -> Input {
        Input::new(self.program.to_llvm_ir(&self.function).into_bytes(), &self.path)
    }
}

impl Program {
    fn to_llvm_ir(&self, name: &str) -> String {
        let usage = Usage::of(self);
        let has_slots = !usage.is_ssa;
        let lowered = &Lowered::new(self, usage, has_slots);
        let returns = self.statements().filter(|it| it.operation == Operation::Return);
        let mut writer = Writer {
            function: &lowered.function,
            lowered,
            names: Names::before_pass(lowered),
            variable_names: lowered.variables.iter().map(|variable| &*variable.name).collect(),
            cfg: Cfg::new(&lowered.function),
            results: returns.map(|it| it.operands.len()).max().unwrap_or(0),
            callees: BTreeSet::new(),
        };
        let body: String = lowered.function.blocks().map(|block| writer.block(block)).collect();
        let name =
            FreshNames::besides(writer.callees.iter().map(|it| it.as_str().into())).like(name);
        let name: String = name.bytes().map(|byte| format!("\\{byte:02X}")).collect();
        let (result, arguments) = (writer.result_type(), writer.typed(lowered.inputs()));
        let declare = |callee| format!("declare i64 @\"{callee}\"(...)\n");
        let declarations: String = writer.callees.iter().map(declare).collect();
        format!("define {result} @\"{name}\"({arguments}) {{\n{body}}}\n{declarations}")
    }
}

impl Writer<'_> {
    fn block(&mut self, block: Block) -> String {
        let lines = self.function.instructions(block).iter().map(|&it| self.instruction(block, it));
        let lines: String = lines.map(|line| line + "\n").collect();
        format!("{}:\n{lines}", &self.label(block)[1..])
    }

    fn instruction(&mut self, block: Block, instruction: Value) -> String {
        let (function, result) = (self.function, self.value(instruction));
        let operands = function.operands(instruction);
        let all = self.typed(operands.iter().copied());
        let operand = |position: usize| self.value(operands[position]);
        let target = |position: usize| self.label(function.successors(block)[position]);
        let word = |name: String| name.to_lowercase();
        let right = match function.op(instruction) {
            Op::Slot(_) => "alloca i64".to_owned(),
            Op::Load => format!("load i64, {all}"),
            Op::Copy => format!("bitcast {all} to i64"),
            Op::Cast(_) => format!("zext {all} to i64"),
            Op::Select => format!("select {all}"),
            Op::Binary(op) => {
                format!("{} i64 {}, {}", word(format!("{op:?}")), operand(0), operand(1))
            }
            Op::Compare(it) => {
                format!("icmp {} i64 {}, {}", word(format!("{it:?}")), operand(0), operand(1))
            }
            Op::Phi => {
                let sources = self.cfg.predecessors(block).iter().enumerate();
                let input = |(at, &from)| format!("[{}, {}]", operand(at), self.label(from));
                format!("phi i64 {}", sources.map(input).collect::<Vec<_>>().join(", "))
            }
            Op::Store => return format!("store {all}"),
            Op::Jump => return format!("br label {}", target(0)),
            Op::Branch => return format!("br {all}, label {}, label {}", target(0), target(1)),
            Op::Switch => return self.switch(block, &operand(0), operand),
            Op::Other(tag) => match &self.lowered.opaque[tag as usize] {
                Opaque::Statement(operation) => return self.opaque(block, instruction, operation),
                Opaque::Result => return String::new(),
            },
            other => unreachable!("no statement is lowered to {other:?}"),
        };
        format!("{result} = {right}")
    }

    fn opaque(&mut self, block: Block, instruction: Value, operation: &Operation) -> String {
        let (result, operands) = (self.value(instruction), self.function.operands(instruction));
        let all = self.typed(operands.iter().copied());
        let own = format!("%.{}", instruction.index());
        let element = |this: &Self| {
            let [array, index] = [0, 1].map(|position| this.value(operands[position]));
            format!(
                "{own}.array = inttoptr i64 {array} to ptr\n\
                 {own}.element = getelementptr i64, ptr {own}.array, i64 {index}"
            )
        };
        match operation {
            Operation::Call(callee) => format!("{result} = {}", self.call(callee, &all)),
            Operation::GetElement => {
                format!("{}\n{result} = load i64, ptr {own}.element", element(self))
            }
            Operation::SetElement => {
                format!(
                    "{}\nstore i64 {}, ptr {own}.element",
                    element(self),
                    self.value(operands[2])
                )
            }
            Operation::Jump => {
                let call = self.call(UNKNOWN, "");
                format!("{own} = {call}\n{}", self.switch(block, &own, |case| case.to_string()))
            }
            Operation::Branch(_) => {
                let target = self.label(self.function.successors(block)[0]);
                format!("br {all}, label {target}, label %.end\n.end:\n{}", self.leave(&own, &[]))
            }
            Operation::Return => self.leave(&own, operands),
            _ => format!("{result} = {}", self.call(UNKNOWN, "")),
        }
    }

    fn call(&mut self, callee: &str, arguments: &str) -> String {
        // LLVM reserves the names that start with `llvm.`.
        let callee = callee.replace('.', "$");
        let call = format!("call i64 (...) @\"{callee}\"({arguments})");
        self.callees.insert(callee);
        call
    }

    fn switch(&self, block: Block, selector: &str, case: impl Fn(usize) -> String) -> String {
        let targets = self.function.successors(block);
        let line = |at: usize| format!(" i64 {}, label {}", case(at), self.label(targets[at]));
        let cases: String = (1..targets.len()).map(line).collect();
        format!("switch i64 {selector}, label {} [{cases} ]", self.label(targets[0]))
    }

    /// A value that the statement does not give is 0.
    fn leave(&self, own: &str, values: &[Value]) -> String {
        let ty = self.result_type();
        let (mut text, mut whole) = (String::new(), "zeroinitializer".to_owned());
        match (self.results, values) {
            (0, _) => whole.clear(),
            (1, &[value]) => whole = self.value(value),
            _ => {
                for (at, &value) in values.iter().enumerate() {
                    let value = self.value(value);
                    text += &format!("{own}.{at} = insertvalue {ty} {whole}, i64 {value}, {at}\n");
                    whole = format!("{own}.{at}");
                }
            }
        }
        format!("{text}ret {ty} {whole}")
    }

    fn result_type(&self) -> String {
        match self.results {
            0 => "void".to_owned(),
            1 => "i64".to_owned(),
            count => format!("[{count} x i64]"),
        }
    }

    fn typed(&self, values: impl Iterator<Item = Value>) -> String {
        let typed = values.map(|value| match self.function.ty(value).bits() {
            Some(bits) => format!("i{bits} {}", self.value(value)),
            None => format!("ptr {}", self.value(value)),
        });
        typed.collect::<Vec<_>>().join(", ")
    }

    /// No name of the program starts with a full stop, or has a hyphen.
    fn value(&self, value: Value) -> String {
        let (function, usage) = (self.function, &self.lowered.usage);
        match (function.op(value), self.names.value(value)) {
            (Op::Integer(_), _) => (function.as_integer(value).unwrap_or(0) as i64).to_string(),
            (Op::Input, Some(name)) if usage.inputs.contains(name) => format!("%\"{name}\""),
            (Op::Input | Op::Undef, _) => "undef".to_owned(),
            (Op::Slot(_), Some(name)) => format!("%\"{name}-slot\""),
            (op, Some(name)) if usage.is_ssa && !matches!(op, Op::Compare(_)) => {
                format!("%\"{name}\"")
            }
            _ => format!("%.{}", value.index()),
        }
    }

    /// In LLVM, a block cannot have the name of a value.
    fn label(&self, block: Block) -> String {
        let label = self.names.block(block);
        let is_taken = self.variable_names.contains(&**label);
        format!("%\"{label}{}\"", if is_taken { "-block" } else { "" })
    }
}
