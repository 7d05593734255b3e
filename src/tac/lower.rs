//! From a program to the passes' model.
//!
//! A statement becomes one instruction. Where names are variables, each has a slot, and loads and a
//! store surround that instruction: `y ← a + b` is `store(add(load a, load b), y)`.
//!
//! The model's entry is a block of our own, which gives the variables the values that they have on
//! entry. So the program's first block can be a loop's header, and counts only its own assignments.

use rustc_hash::{FxHashMap, FxHashSet};
use ssa_passes::{
    Attributes, Behaviour, Block, Cast, Event, Flags, Form, Function, Op, Pass, Predicate, Type,
    Value, Workspace,
};

use super::program::{BasicBlock, Name, Operand, Operation, Program, Statement};

pub(super) const WORD_BITS: u32 = 64;

/// What an [`Op::Other`] with this index for its tag does.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Opaque {
    Statement(Operation),
    /// It reads an assignment that nothing else does, and so shows what becomes of its value.
    Result,
}

/// The statement that an instruction is part of.
#[derive(Clone)]
pub(crate) struct Origin {
    /// The instruction that stands for the whole statement.
    pub main: Value,
    pub result: Option<Name>,
    pub line: Option<usize>,
}

pub(crate) struct Variable {
    pub name: Name,
    /// What it holds on entry, unless it is assigned before anything can look.
    pub input: Option<Value>,
    pub(super) slot: Option<Value>,
}

#[derive(Default)]
pub(crate) struct Lowered {
    pub function: Function,
    /// Of the blocks after the entry.
    pub(super) labels: Vec<Name>,
    pub variables: Vec<Variable>,
    /// The main instruction of each statement.
    pub statements: Vec<Value>,
    pub origins: FxHashMap<Value, Origin>,
    pub(super) opaque: Vec<Opaque>,
    pub(super) usage: Usage,
}

/// What reaching definitions say about a program.
#[derive(Clone, Default)]
pub(super) struct Usage {
    /// The variables whose value on entry can be read.
    pub inputs: FxHashSet<Name>,
    /// The indices of the assignments that nothing reads.
    unread: FxHashSet<usize>,
    /// Whether each name has one definition, which counts its value on entry if that is read.
    pub is_ssa: bool,
}

impl Usage {
    pub fn of(program: &Program) -> Self {
        let Lowered { function, variables, statements, origins, .. } =
            Lowered::new(program, Self::default(), true);
        let read = find_loaded_values(function);

        let is_read = |variable: &Variable| variable.input.is_some_and(|it| read.contains(&it));
        let inputs: FxHashSet<Name> =
            variables.into_iter().filter(is_read).map(|it| it.name).collect();
        let is_unread = |main: &Value| origins[main].result.is_some() && !read.contains(main);
        let unread = (0..statements.len()).filter(|&index| is_unread(&statements[index])).collect();
        let mut defined = inputs.clone();
        let is_ssa =
            program.statements().flat_map(|it| it.result.clone()).all(|it| defined.insert(it));
        Self { inputs, unread, is_ssa }
    }
}

/// The stored values that reach some load. Def-use chains can have stores × loads links, so this
/// follows the φs of SSA form instead.
fn find_loaded_values(mut function: Function) -> FxHashSet<Value> {
    let (mut worklist, mut phi_inputs) = (Vec::new(), FxHashMap::<Value, Vec<Value>>::default());
    let mut observer = |event: Event<'_>| match event {
        Event::Use { value, .. } => worklist.push(value),
        Event::PhiInput { phi, value, .. } => phi_inputs.entry(phi).or_default().push(value),
        _ => {}
    };
    Workspace::default()
        .transform(&[Pass::ToSsa(Form::Pruned)], &mut function, &mut (), &mut observer)
        .expect("promotion accepts every valid function");
    let mut loaded = FxHashSet::default();
    while let Some(value) = worklist.pop() {
        loaded.insert(value);
        worklist.extend(phi_inputs.remove(&value).unwrap_or_default());
    }
    loaded
}

/// An operand that may be defined further on.
#[derive(Clone)]
enum Reference {
    Value(Value),
    Name(Name),
}

struct Builder<'a> {
    lowered: Lowered,
    program: &'a Program,
    blocks: FxHashMap<&'a str, usize>,
    has_slots: bool,
    /// Each name's slot or, without slots, its one definition.
    values: FxHashMap<Name, Value>,
    /// The inverse of [`Lowered::opaque`].
    opaque_tags: FxHashMap<Opaque, usize>,
    operands: Vec<(Value, Vec<Reference>)>,
    /// For each block, the edges into it so far, each with what it gives to the block's φs.
    edges: Vec<Vec<(Block, Vec<Reference>)>>,
}

impl Lowered {
    /// Only a program in SSA form can do without slots.
    pub(super) fn new(program: &Program, usage: Usage, has_slots: bool) -> Self {
        let labels: Vec<Name> = program.blocks.iter().map(|block| block.label.clone()).collect();
        let mut builder = Builder {
            edges: vec![Vec::new(); labels.len()],
            lowered: Self { labels, usage, ..Self::default() },
            program,
            blocks: program.blocks.iter().map(|block| &*block.label).zip(0..).collect(),
            has_slots,
            values: FxHashMap::default(),
            opaque_tags: FxHashMap::default(),
            operands: Vec::new(),
        };
        builder.add_entry();
        program.blocks.iter().for_each(|block| builder.add_block(block));
        builder.finish()
    }

    /// The variables whose value on entry can be read, with that value.
    pub fn inputs(&self) -> impl Iterator<Item = Value> {
        self.variables
            .iter()
            .filter(|it| self.usage.inputs.contains(&it.name))
            .flat_map(|it| it.input)
    }
}

fn word() -> Type {
    Type::integer(0, WORD_BITS)
}

impl Builder<'_> {
    fn add_entry(&mut self) {
        self.lowered.function.info.division_is_undefined = true;
        self.lowered.function.info.can_move_instructions = true;
        let (first, entry) = (&self.program.blocks[0], self.lowered.function.add_block());
        let mut read: FxHashSet<&Name> = first.phis().iter().flat_map(Statement::reads).collect();
        let mut assigned_first = FxHashSet::default();
        let is_header = self.program.starts_with_loop();
        for statement in first.statements.iter().filter(|_| !is_header) {
            read.extend(statement.reads());
            assigned_first.extend(statement.result.iter().filter(|name| !read.contains(name)));
        }
        for name in self.program.variables() {
            let function = &mut self.lowered.function;
            let input = (!assigned_first.contains(&name)).then(|| function.input(word()));
            let slot = (self.has_slots)
                .then(|| function.append(Op::Slot(word()), Type::opaque(2), Flags::empty(), &[]));
            if let (Some(input), Some(slot)) = (input, slot) {
                function.append(Op::Store, Type::VOID, Flags::empty(), &[input, slot]);
            }
            self.values.extend(slot.or(input).map(|value| (name.clone(), value)));
            self.lowered.variables.push(Variable { name, input, slot });
        }
        self.add_edges(entry, std::slice::from_ref(&first.label));
        self.emit(Op::Jump, Type::VOID, Flags::empty(), Vec::new());
    }

    fn add_block(&mut self, source: &BasicBlock) {
        let block = self.lowered.function.add_block();
        if block.index() == 1 && !self.program.starts_with_loop() {
            // It would be merged into our entry, and lose its name.
            self.lowered.function.pin_block(block);
        }
        let (first, phis) = (self.lowered.statements.len(), source.phis());
        for _ in phis {
            let phi = self.lowered.function.append(Op::Phi, word(), Flags::empty(), &[]);
            self.lowered.statements.push(phi);
        }
        for (index, statement) in (first..).zip(&source.statements) {
            if statement.ends_block() {
                self.add_edges(block, &statement.targets);
            }
            let start = self.lowered.function.instructions(block).len();
            if statement.operation != Operation::Phi {
                let main = self.add_operation(statement);
                self.lowered.statements.push(main);
            }
            let main = self.lowered.statements[index];
            if let Some(result) = &statement.result {
                self.assign(result, main, self.lowered.usage.unread.contains(&index));
            }
            let origin = Origin { main, result: statement.result.clone(), line: statement.line };
            let parts = self.lowered.function.instructions(block)[start..].iter().chain([&main]);
            self.lowered.origins.extend(parts.map(|&part| (part, origin.clone())));
        }
    }

    /// A φ reads each input at the end of the block that it comes from.
    fn add_edges(&mut self, from: Block, targets: &[Name]) {
        let (program, mut successors) = (self.program, Vec::new());
        for target in targets {
            let to = self.blocks[&**target];
            let position = self.edges[to].len();
            let inputs = match self.edges[to].last() {
                Some((earlier, inputs)) if *earlier == from => inputs.clone(),
                _ => program.blocks[to]
                    .phis()
                    .iter()
                    .map(|phi| self.read(&phi.operands[position]))
                    .collect(),
            };
            self.edges[to].push((from, inputs));
            successors.push(Block::new(to + 1));
        }
        self.lowered.function.set_successors(from, successors);
    }

    fn add_operation(&mut self, statement: &Statement) -> Value {
        let mut operands: Vec<Reference> =
            statement.operands.iter().map(|it| self.read(it)).collect();
        let test = match statement.operation {
            Operation::Compare(predicate) | Operation::Branch(predicate) => {
                Some((predicate, std::mem::take(&mut operands)))
            }
            Operation::Select => {
                Some((Predicate::Ne, vec![operands.remove(0), self.read(&Operand::Number(0))]))
            }
            _ => None,
        };
        if let Some((predicate, compared)) = test {
            let bit =
                self.emit(Op::Compare(predicate), Type::integer(1, 1), Flags::empty(), compared);
            operands.insert(0, Reference::Value(bit));
        }
        let (op, flags) = match &statement.operation {
            Operation::Copy => (Op::Copy, Flags::empty()),
            &Operation::Binary(op) => (Op::Binary(op), Flags::empty()),
            Operation::Compare(_) => (Op::Cast(Cast::ZeroExtend), Flags::empty()),
            Operation::Select => (Op::Select, Flags::empty()),
            Operation::Jump if statement.targets.len() == 1 => (Op::Jump, Flags::empty()),
            Operation::Branch(_) if statement.targets.len() == 2 => (Op::Branch, Flags::empty()),
            Operation::Switch => (Op::Switch, Flags::empty()),
            other => {
                let flags = match other {
                    Operation::GetElement => Flags::READS,
                    Operation::SetElement | Operation::Call(_) => Flags::READS | Flags::WRITES,
                    _ => Flags::UNIQUE | Flags::KEEP,
                };
                (self.opaque(Opaque::Statement(other.clone())), flags)
            }
        };
        let ty = if statement.result.is_some() { word() } else { Type::VOID };
        let instruction = self.emit(op, ty, flags, operands);
        if let Op::Other(_) = op {
            let is_element =
                matches!(statement.operation, Operation::GetElement | Operation::SetElement);
            self.annotate(
                instruction,
                if is_element { Behaviour::Returns } else { Behaviour::MayNotReturn },
            );
        }
        instruction
    }

    fn annotate(&mut self, instruction: Value, behaviour: Behaviour) {
        let operation =
            ssa_passes::Operation { behaviour, is_duplicable: true, ..Default::default() };
        self.lowered.function.annotate(instruction, Attributes::Operation(operation));
    }

    fn assign(&mut self, name: &Name, value: Value, is_unread: bool) {
        if self.has_slots {
            let operands = [value, self.values[name]];
            self.lowered.function.append(Op::Store, Type::VOID, Flags::empty(), &operands);
        } else {
            self.values.insert(name.clone(), value);
        }
        if is_unread {
            let op = self.opaque(Opaque::Result);
            let result = self.lowered.function.append(op, Type::VOID, Flags::KEEP, &[value]);
            self.annotate(result, Behaviour::MayNotReturn);
        }
    }

    fn read(&mut self, operand: &Operand) -> Reference {
        let function = &mut self.lowered.function;
        Reference::Value(match operand {
            Operand::Number(number) => function.integer(word(), number.cast_unsigned().into()),
            Operand::Undefined => function.undef(word()),
            Operand::Name(name) if self.has_slots => {
                function.append(Op::Load, word(), Flags::empty(), &[self.values[name]])
            }
            Operand::Name(name) => return Reference::Name(name.clone()),
        })
    }

    fn opaque(&mut self, meaning: Opaque) -> Op {
        let known = &mut self.lowered.opaque;
        let tag = *self.opaque_tags.entry(meaning.clone()).or_insert(known.len());
        known.extend((tag == known.len()).then_some(meaning));
        Op::Other(tag as u32)
    }

    fn emit(&mut self, op: Op, ty: Type, flags: Flags, operands: Vec<Reference>) -> Value {
        let instruction = self.lowered.function.append(op, ty, flags, &[]);
        self.operands.push((instruction, operands));
        instruction
    }

    fn finish(self) -> Lowered {
        let Self { mut lowered, program, values, operands, edges, .. } = self;
        let resolve = |reference: &Reference| match reference {
            Reference::Value(value) => *value,
            Reference::Name(name) => values[name],
        };
        for (instruction, operands) in &operands {
            lowered.function.set_operands(*instruction, operands.iter().map(resolve));
        }
        for (index, (block, edges)) in program.blocks.iter().zip(&edges).enumerate() {
            for position in 0..block.phis().len() {
                let phi = lowered.function.instructions(Block::new(index + 1))[position];
                let inputs = edges.iter().map(|(from, inputs)| (*from, resolve(&inputs[position])));
                lowered.function.set_phi_inputs(phi, &mut inputs.collect::<Vec<_>>());
            }
        }
        lowered
    }
}
