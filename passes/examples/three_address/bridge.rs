//! All that a compiler writes to use the passes: describe its IR, and apply the changes.

use std::collections::HashMap;

use ssa_passes::{
    Attributes, Block, Change, Changes, Error, Flags, Function, Op, Operation, Pass, Type, Value,
    Workspace,
};

use crate::ir::{Kind, Label, Name, Program};

const PRINT: Op = Op::Other(0);

pub fn run(passes: &[Pass], program: &mut Program, workspace: &mut Workspace) -> Result<(), Error> {
    let (mut function, values) = describe(program);
    let changes = workspace.transform(passes, &mut function, &mut (), &mut ())?;
    let names = values.into_iter().map(|(name, value)| (value, name)).collect();
    let mut editor =
        Editor { program, function: &function, changes, names, removed_blocks: Vec::new() };
    changes.iter().for_each(|change| editor.apply(change));
    // Removing a block changes the labels after it, so the highest goes first.
    editor.removed_blocks.sort_unstable();
    editor.removed_blocks.iter().rev().for_each(|&label| editor.program.remove_block(label));
    Ok(())
}

pub fn describe(program: &Program) -> (Function, HashMap<Name, Value>) {
    let mut function = Function::default();
    // The loop passes need this, and `Editor` can move and copy instructions.
    function.info.can_move_instructions = true;
    let mut values = HashMap::new();
    for (name, definition) in program.values.iter().enumerate() {
        let ty = translate_type(&mut function, definition.bits);
        let value = match definition.kind {
            Kind::Argument(index) => function.argument(index as u32, ty, Flags::empty()),
            Kind::Number(number) => function.integer(ty, number.into()),
            Kind::Undefined => function.undef(ty),
            _ => continue,
        };
        values.insert(name, value);
    }
    for instructions in &program.blocks {
        let block = function.add_block();
        for &name in instructions {
            let definition = &program.values[name];
            values
                .insert(name, append_instruction(&mut function, &definition.kind, definition.bits));
        }
        let successors = instructions.last().map_or(&[][..], |&last| &program.values[last].labels);
        function.set_successors(block, successors.iter().copied().map(Block::new));
    }
    // Only now does every operand have its value.
    for name in program.blocks.iter().flatten() {
        let definition = &program.values[*name];
        let operands = definition.operands.iter().map(|operand| values[operand]);
        if definition.kind == Kind::Phi {
            let predecessors = definition.labels.iter().copied().map(Block::new);
            function.set_phi_inputs(values[name], &mut Vec::from_iter(predecessors.zip(operands)));
        } else {
            function.set_operands(values[name], operands);
        }
    }
    (function, values)
}

fn translate_type(function: &mut Function, bits: u32) -> Type {
    if bits == 0 { Type::VOID } else { function.integer_type(bits) }
}

fn append_instruction(function: &mut Function, kind: &Kind, bits: u32) -> Value {
    let ty = translate_type(function, bits);
    let op = match *kind {
        Kind::Variable(_) => {
            let address_type = function.integer_type(64);
            return function.append(Op::Slot(ty), address_type, Flags::empty(), &[]);
        }
        Kind::Print => {
            // It stays although nothing uses it, and a loop that contains it may be unrolled.
            let print = function.append(PRINT, ty, Flags::KEEP, &[]);
            let operation = Operation { is_duplicable: true, ..Operation::default() };
            function.annotate(print, Attributes::Operation(operation));
            return print;
        }
        Kind::Load => Op::Load,
        Kind::Store => Op::Store,
        Kind::Binary(op) => Op::Binary(op),
        Kind::Compare(predicate) => Op::Compare(predicate),
        Kind::Cast(cast) => Op::Cast(cast),
        Kind::Select => Op::Select,
        Kind::Copy => Op::Copy,
        Kind::Phi => Op::Phi,
        Kind::Jump => Op::Jump,
        Kind::Branch => Op::Branch,
        Kind::Switch => Op::Switch,
        Kind::Return => Op::Return,
        Kind::Argument(_) | Kind::Number(_) | Kind::Undefined => unreachable!("it is in no block"),
    };
    function.append(op, ty, Flags::empty(), &[])
}

struct Editor<'a> {
    program: &'a mut Program,
    /// The passes' IR, which is now the result.
    function: &'a Function,
    changes: &'a Changes,
    names: HashMap<Value, Name>,
    removed_blocks: Vec<Label>,
}

impl Editor<'_> {
    fn apply(&mut self, change: Change) {
        match change {
            Change::AddBlock { jump, to, .. } => {
                let jump = self.define(jump, Kind::Jump, Type::VOID, &[]);
                self.program.values[jump].labels = vec![to.index()];
                self.program.blocks.push(vec![jump]);
            }
            Change::Create { instruction } => self.create(instruction),
            Change::AppendBlock { block, to, .. } => {
                let moved = std::mem::take(&mut self.program.blocks[block.index()]);
                self.program.blocks[to.index()].extend(moved);
            }
            Change::Place { instruction, after } | Change::Move { instruction, after } => {
                let (name, after) = (self.names[&instruction], after.map(|it| self.names[&it]));
                self.program.remove(name);
                let block = self.find_block(instruction);
                let previous = block.iter().position(|&other| Some(other) == after);
                block.insert(previous.map_or(0, |index| index + 1), name);
            }
            Change::PlaceTerminator { terminator } => {
                let name = self.names[&terminator];
                self.find_block(terminator).push(name);
            }
            Change::SetSuccessors { block } => {
                let terminator = self.names[&self.function.terminator(block)];
                self.program.values[terminator].labels =
                    self.function.successors(block).iter().map(|to| to.index()).collect();
            }
            Change::SetPhiInputs { phi, inputs } => {
                let inputs = self.changes.phi_inputs(inputs).iter();
                let inputs = inputs.map(|&(from, input)| (from.index(), self.name(input))).unzip();
                let phi = &mut self.program.values[self.names[&phi]];
                (phi.labels, phi.operands) = inputs;
            }
            Change::SetOperand { user, position, value } => {
                let value = self.name(value);
                self.program.values[self.names[&user]].operands[position] = value;
            }
            Change::Replace { old, new } => {
                let (old, new) = (self.name(old), self.name(new));
                self.program.replace_uses(old, new);
                self.program.remove(old);
            }
            Change::Remove { instruction } => self.program.remove(self.names[&instruction]),
            Change::RemoveBlock { block } => self.removed_blocks.push(block.index()),
            // An IR with `nsw`, alias scopes or other annotations must drop some here. This has none.
            Change::Merge { .. }
            | Change::Weaken { .. }
            | Change::Speculate { .. }
            | Change::Unscope { .. } => {}
            // Nor has it loop hints, branch weights or debug information.
            Change::CopyLoopHints { .. }
            | Change::ScaleWeights { .. }
            | Change::Describe { .. }
            | Change::DescribeLikePhi { .. }
            | Change::DescribeStoredPhi { .. }
            | Change::Undescribe { .. }
            | Change::SkipBlock { .. } => {}
            _ => unimplemented!("{change:?} is newer than this client"),
        }
    }

    fn create(&mut self, instruction: Value) {
        let (op, mut ty) = (self.function.op(instruction), self.function.ty(instruction));
        let kind = match op {
            Op::Slot(content) => {
                ty = content;
                Kind::Variable(format!("v{}", self.program.values.len()))
            }
            Op::Load => Kind::Load,
            Op::Store => Kind::Store,
            Op::Binary(op) => Kind::Binary(op),
            Op::Compare(predicate) => Kind::Compare(predicate),
            Op::Cast(cast) => Kind::Cast(cast),
            Op::Select => Kind::Select,
            // No value of this IR is poison.
            Op::Copy | Op::Freeze => Kind::Copy,
            Op::Phi => Kind::Phi,
            PRINT => Kind::Print,
            Op::Jump => Kind::Jump,
            Op::Branch => Kind::Branch,
            Op::Switch => Kind::Switch,
            Op::Return | Op::Unreachable => Kind::Return,
            _ => {
                unreachable!("without a data layout or `Host::can_create`, no pass creates {op:?}")
            }
        };
        // A φ's inputs may not exist yet. `SetPhiInputs` has them.
        let operands = if op == Op::Phi { &[] } else { self.function.operands(instruction) };
        let operands: Vec<Name> = operands.iter().map(|&operand| self.name(operand)).collect();
        self.define(instruction, kind, ty, &operands);
    }

    /// The block where `instruction` ends up.
    fn find_block(&mut self, instruction: Value) -> &mut Vec<Name> {
        let block = self.function.block(instruction).expect("it is an instruction");
        &mut self.program.blocks[block.index()]
    }

    /// A value that no change has introduced is a new constant.
    fn name(&mut self, value: Value) -> Name {
        if let Some(&name) = self.names.get(&value) {
            return name;
        }
        let number = self.function.as_integer(value);
        let kind = number.map_or(Kind::Undefined, |bits| Kind::Number(bits as u64));
        self.define(value, kind, self.function.ty(value), &[])
    }

    fn define(&mut self, value: Value, kind: Kind, ty: Type, operands: &[Name]) -> Name {
        let name = self.program.define(kind, ty.bits().unwrap_or(0), operands);
        self.names.insert(value, name);
        name
    }
}
