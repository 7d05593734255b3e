//! Builds the graph of one function.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Argument, Block, Graph, Instruction, Opcode, Value};
use super::listing::{Definition, Speller};
use super::operation::Operation;
use crate::llvm::inspect::{self, Inspection, Role, Type};

/// A graph that still lacks what only the printed module says.
pub(super) struct Reader<'m> {
    graph: Graph<'m>,
    /// For each of the graph's instructions, its position in the function's text.
    lines: Vec<usize>,
}

impl<'m> Reader<'m> {
    /// Reads the function, and takes away its local names.
    pub(super) fn new(function: inspect::Function<'m>, module: &Inspection) -> Self {
        let order = reverse_postorder(function);
        let indices: FxHashMap<_, _> = order.iter().map(|block| block.value()).zip(0..).collect();
        let mut graph = Graph {
            handle: function,
            name: function.name(),
            header: String::new(),
            signature: String::new(),
            blocks: Vec::new(),
            arguments: Vec::new(),
            instructions: Vec::new(),
        };
        order.iter().for_each(|&block| add_block(&mut graph, block, &indices));
        link(&mut graph, &indices);
        take_names(&mut graph, &indices);
        name_blocks_with_addresses(&graph, &order);
        mark_live(&mut graph);
        if graph.instructions.iter().any(|user| user.operands.contains(&Value::Undef)) {
            for instruction in &mut graph.instructions {
                instruction.never_poison = module.is_never_poison(instruction.handle.value());
            }
        }
        let positions: FxHashMap<_, _> = function.instructions().zip(0..).collect();
        let lines = graph.instructions.iter().map(|read| positions[&read.handle]).collect();
        Self { graph, lines }
    }

    /// After this, nothing can be learnt from the operands in LLVM's module.
    pub(super) fn blank_operands(&self) {
        self.graph.instructions.iter().for_each(|read| read.handle.blank_operands());
    }

    /// `shown` is the function's text as the user would see it, and `blanked` as it is now.
    pub(super) fn finish(
        self,
        shown: &Definition,
        blanked: &Definition,
        mut speller: Speller,
    ) -> Graph<'m> {
        let Self { mut graph, lines } = self;
        graph.header = shown.header.to_owned();
        graph.signature = speller.spell(blanked.header).into_owned();
        for (instruction, line) in graph.instructions.iter_mut().zip(lines) {
            instruction.text = shown.lines[line].to_string();
            instruction.operation =
                Operation::new(instruction.handle, &blanked.lines[line], &mut speller);
            if instruction.role() == Role::Phi {
                instruction.operation.name = "phi".to_owned();
            }
        }
        graph
    }
}

fn reverse_postorder(function: inspect::Function) -> Vec<inspect::Block> {
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    let mut worklist: Vec<_> = function.blocks().take(1).map(|entry| (entry, false)).collect();
    while let Some((block, is_finished)) = worklist.pop() {
        if is_finished {
            order.push(block);
        } else if seen.insert(block) {
            worklist.push((block, true));
            worklist.extend(block.successors().map(|successor| (successor, false)));
        }
    }
    order.reverse();
    order
}

/// The index of each reachable block.
type Indices<'m> = FxHashMap<inspect::Value<'m>, usize>;

fn add_block<'m>(graph: &mut Graph<'m>, block: inspect::Block<'m>, indices: &Indices<'m>) {
    let (index, start) = (graph.blocks.len(), graph.instructions.len());
    graph.instructions.extend(block.instructions().map(|handle| Instruction {
        handle,
        block: index,
        opcode: handle.opcode(),
        traits: handle.traits(),
        operands: Vec::new(),
        operation: Operation::default(),
        predicate: handle.predicate(),
        intrinsic: handle.get_intrinsic_name(),
        strides: handle.strides(),
        cases: handle.cases().into_iter().map(Value::from_constant).collect(),
        text: String::new(),
        never_poison: false,
        is_live: false,
    }));
    let phis = graph.instructions[start..].iter().take_while(|phi| phi.role() == Role::Phi).count();
    graph.blocks.push(Block {
        phis: start..start + phis,
        body: start + phis..graph.instructions.len(),
        successors: block.successors().map(|successor| indices[&successor.value()]).collect(),
        ..Block::default()
    });
}

/// Fills in predecessors and operands.
fn link<'m>(graph: &mut Graph<'m>, indices: &Indices<'m>) {
    for from in 0..graph.blocks.len() {
        for to in graph.blocks[from].successors.clone() {
            let predecessors = &mut graph.blocks[to].predecessors;
            if predecessors.last() != Some(&from) {
                predecessors.push(from);
            }
        }
    }
    let results = graph.instructions.iter().map(|read| read.handle.value());
    let arguments = graph.handle.arguments().zip((0..).map(Value::Argument));
    let locals: FxHashMap<_, _> =
        results.zip((0..).map(Value::Instruction)).chain(arguments).collect();
    // Reachable code uses only reachable definitions, so what is not among them is a constant.
    let value =
        |handle| locals.get(&handle).copied().unwrap_or_else(|| Value::from_constant(handle));
    for instruction in &mut graph.instructions {
        let handle = instruction.handle;
        instruction.operands = if instruction.role() == Role::Phi {
            let mut inputs: Vec<_> = (handle.incoming_blocks().zip(handle.operands()))
                .filter_map(|(block, input)| Some((*indices.get(&block)?, value(input))))
                .collect();
            inputs.sort();
            inputs.dedup();
            inputs.into_iter().map(|(_, input)| input).collect()
        } else {
            handle.operands().map(value).collect()
        };
    }
}

/// Notes the names that LLVM prints for arguments and blocks, and leaves no local value with one.
fn take_names<'m>(graph: &mut Graph<'m>, indices: &Indices<'m>) {
    let (function, mut unnamed) = (graph.handle, 0..);
    let mut take = |value: inspect::Value| {
        if !value.has_name() {
            return format!("%{}", unnamed.next().unwrap_or_default());
        }
        let name = function.text_of(value);
        value.rename("");
        name
    };
    for handle in function.arguments() {
        let never_poison = handle.is_never_poison();
        graph.arguments.push(Argument { handle, name: take(handle), never_poison });
    }
    for (block, subtree) in function.blocks().zip(function.subtrees()) {
        let label = take(block.value());
        if let Some(&index) = indices.get(&block.value()) {
            (graph.blocks[index].label, graph.blocks[index].subtree) = (label, subtree);
        }
        let results = block.instructions().map(inspect::Instruction::value);
        results.filter(|result| result.ty() != Type::Void).for_each(|result| drop(take(result)));
    }
}

/// A `blockaddress` is compared by its text, so its block needs a name that a clean-up leaves be.
fn name_blocks_with_addresses(graph: &Graph, order: &[inspect::Block]) {
    let jumps = (0..order.len()).filter(|&block| !graph.terminator(block).is_branch());
    let targets = jumps.flat_map(|block| order[block].successors());
    let all = targets.chain(order.iter().copied()).chain(graph.handle.blocks());
    let unnamed = all.filter(|block| block.has_address() && !block.value().has_name());
    for (number, block) in unnamed.enumerate() {
        block.value().rename(&format!("address{number}"));
    }
}

fn mark_live(graph: &mut Graph) {
    let instructions = &mut graph.instructions;
    let is_root = |instruction: &Instruction| {
        let serves_others =
            instruction.opcode == Opcode::Freeze || instruction.traits.marks_lifetime;
        instruction.role() == Role::Effect && !serves_others
    };
    let mut worklist: Vec<usize> =
        (0..instructions.len()).filter(|&index| is_root(&instructions[index])).collect();
    while let Some(index) = worklist.pop() {
        if !std::mem::replace(&mut instructions[index].is_live, true) {
            worklist.extend(instructions[index].operands.iter().filter_map(|&operand| {
                if let Value::Instruction(used) = operand { Some(used) } else { None }
            }));
        }
    }
    for index in 0..instructions.len() {
        if instructions[index].traits.marks_lifetime
            && let [Value::Instruction(slot)] = instructions[index].operands[..]
        {
            instructions[index].is_live = instructions[slot].is_live;
        }
    }
}
