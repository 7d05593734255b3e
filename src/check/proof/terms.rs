//! Restates the values of both functions as terms over the nodes of their pairing.
//!
//! Arguments, constants, slots, memory and the results of paired effects are shared by the two
//! sides. Each φ moves to the node that its block leads to, and gets an input for each link.

use std::iter;

use rustc_hash::FxHashMap;

use super::obligation::{CANDIDATE, REFERENCE};
use super::pairing::{Link, Pairing};
use super::routes::Step;
use crate::check::ir::graph::{Edge, Graph, Instruction, Value, pair_slots};
use crate::llvm::inspect::Role;

pub(super) type TermId = usize;

pub(super) enum Kind<'m> {
    Undef,
    Poison,
    /// Equal only to itself.
    Leaf {
        never_poison: bool,
    },
    /// One input for each link of the node, with the edge on which the value set out.
    Phi {
        node: usize,
        inputs: Vec<(TermId, Option<Edge>)>,
    },
    /// If the instruction reads memory, that is its last operand.
    Apply {
        instruction: &'m Instruction<'m>,
        operands: Vec<TermId>,
    },
    /// A φ of the reference with its flags, and without them.
    Either(TermId, TermId),
}

/// A node, or one link of it.
pub(super) type Position = (usize, Option<usize>);

pub(super) struct Term<'m> {
    pub kind: Kind<'m>,
    /// When the last thing that it depends on happens: `2n + 1` on arriving at node `n`, `2n + 2`
    /// on leaving it. Where two terms are both available, the later is the more recent.
    pub time: usize,
    pub position: Position,
    /// The side and the value that it stands for.
    pub source: (usize, Value<'m>),
}

impl Term<'_> {
    /// Whether its operand at `position` is memory.
    pub(super) fn reads_memory_as(&self, position: usize) -> bool {
        matches!(&self.kind, Kind::Apply { instruction, operands }
            if instruction.traits.reads && position + 1 == operands.len())
    }
}

/// The loads, divisions and the like that each side runs on one link: instruction and term.
pub(super) type Guards = [Vec<(usize, TermId)>; 2];

pub(super) struct Terms<'m> {
    pub terms: Vec<Term<'m>>,
    /// For each node: the operands of its two instructions.
    pub operands: Vec<[Vec<TermId>; 2]>,
    /// For each node: one for each link.
    pub guards: Vec<Vec<Guards>>,
    /// The reference's terms that are never poison, by their position and the name of their operation.
    pub never_poison: FxHashMap<(Position, &'m str), Vec<TermId>>,
}

/// The values that one side has computed on one link, and the edge on which each φ's set out.
type Computed = FxHashMap<usize, (TermId, Option<Edge>)>;

struct Builder<'k, 'm> {
    graphs: [&'m Graph<'m>; 2],
    pairing: &'k Pairing,
    built: Terms<'m>,
    position: Position,
    /// The term of each instruction, once its node is reached.
    settled: [Vec<Option<TermId>>; 2],
    shared: FxHashMap<String, TermId>,
    leaves: FxHashMap<(usize, Value<'m>), TermId>,
    /// Memory on arriving at each node and on leaving it.
    memories: Vec<[TermId; 2]>,
    initial_memory: TermId,
    /// For each node, its φs: the side, the φ or the load whose memory it is, and the term.
    phis: Vec<Vec<(usize, usize, TermId)>>,
}

pub(super) fn build<'m>(graphs: [&'m Graph<'m>; 2], pairing: &Pairing) -> Terms<'m> {
    let (terms, operands, guards, never_poison) = Default::default();
    let mut builder = Builder {
        graphs,
        pairing,
        built: Terms { terms, operands, guards, never_poison },
        position: (0, None),
        settled: graphs.map(|graph| vec![None; graph.instructions.len()]),
        shared: FxHashMap::default(),
        leaves: FxHashMap::default(),
        memories: Vec::new(),
        initial_memory: 0,
        phis: vec![Vec::new(); pairing.nodes.len()],
    };
    builder.initial_memory = builder.leaf(true, 0, (REFERENCE, Value::Undef));
    for slots in pair_slots(graphs) {
        let term = builder.leaf(true, 0, (REFERENCE, Value::Instruction(slots[REFERENCE])));
        iter::zip(&mut builder.settled, slots).for_each(|(terms, slot)| terms[slot] = Some(term));
    }
    (0..pairing.nodes.len()).for_each(|node| builder.reach(node));
    let joins = (0..pairing.nodes.len()).filter(|&node| pairing.nodes[node].links.len() > 1);
    joins.for_each(|node| builder.fill_phis(node));
    builder.built
}

impl<'m> Builder<'_, 'm> {
    /// Gives terms to all that is available at a node. That lies on its first link, if on any.
    fn reach(&mut self, node: usize) {
        self.position = (node, None);
        let (links, stops) = (&self.pairing.nodes[node].links, self.pairing.nodes[node].stops);
        let mut memory = self.memory_after(&links[0]);
        let mut guards = Guards::default();
        if links.len() > 1 {
            memory = self.phi((REFERENCE, Value::Undef));
        }
        for side in [REFERENCE, CANDIDATE] {
            if links.len() > 1 {
                self.settle_at_join(side, memory);
            } else {
                for (index, (term, _)) in self.run(side, &links[0], &mut guards) {
                    self.settled[side][index] = Some(term);
                }
            }
        }
        self.built.guards.push(if links.len() > 1 { Vec::new() } else { vec![guards] });

        let instructions =
            [REFERENCE, CANDIDATE].map(|side| &self.graphs[side].instructions[stops[side]]);
        let operands = [REFERENCE, CANDIDATE]
            .map(|side| self.operands(side, instructions[side], &Computed::default()));
        self.built.operands.push(operands);
        let source = (REFERENCE, Value::Instruction(stops[REFERENCE]));
        let result = self.leaf(instructions[REFERENCE].never_poison, 2 * node + 2, source);
        iter::zip(&mut self.settled, stops).for_each(|(terms, stop)| terms[stop] = Some(result));
        // The result stands for memory too: the two are never compared, as their types differ.
        self.memories
            .push([memory, if instructions[REFERENCE].traits.writes { result } else { memory }]);
    }

    fn settle_at_join(&mut self, side: usize, memory: TermId) {
        let (graph, node, nothing) = (self.graphs[side], self.position.0, Computed::default());
        let links = &self.pairing.nodes[node].links;
        let mut passes = FxHashMap::<usize, usize>::default();
        for index in links.iter().flat_map(|link| &link.steps[side]).filter_map(|s| s.instruction())
        {
            *passes.entry(index).or_default() += 1;
        }
        let is_on_every_link = |index: usize| passes.get(&index) == Some(&links.len());
        for &step in &links[0].steps[side] {
            if let Some((_, to)) = step.edge() {
                for phi in graph.blocks[to].phis.clone() {
                    let term = self.phi((side, Value::Instruction(phi)));
                    self.phis[node].push((side, phi, term));
                    let is_always_run = is_on_every_link(graph.blocks[to].body.start);
                    let term = self.finish(side, phi, term, is_always_run);
                    self.settled[side][phi] = Some(term);
                }
            } else if let Some(index) = step.instruction() {
                let mut memory = memory;
                // A load before a loop keeps the memory that it saw, as the loop goes round.
                if graph.instructions[index].traits.reads && !is_on_every_link(index) {
                    memory = self.phi((side, Value::Instruction(index)));
                    self.phis[node].push((side, index, memory));
                }
                let term = self.apply(side, index, memory, &nothing);
                let term = self.finish(side, index, term, is_on_every_link(index));
                self.settled[side][index] = Some(term);
            }
        }
    }

    fn fill_phis(&mut self, node: usize) {
        for (position, link) in self.pairing.nodes[node].links.iter().enumerate() {
            self.position = (node, Some(position));
            let mut guards = Guards::default();
            let computed = [REFERENCE, CANDIDATE].map(|side| self.run(side, link, &mut guards));
            self.built.guards[node].push(guards);
            let memory = (self.memory_after(link), None);
            let inputs = self.phis[node].iter().map(|&(side, index, phi)| {
                let is_load = self.graphs[side].instructions[index].role() != Role::Phi;
                let input = computed[side].get(&index).map(|&it| if is_load { memory } else { it });
                (phi, input.unwrap_or((phi, None)))
            });
            for (phi, input) in inputs.chain([(self.memories[node][0], memory)]) {
                if let Kind::Phi { inputs, .. } = &mut self.built.terms[phi].kind {
                    inputs.push(input);
                }
            }
        }
    }

    /// Evaluates one side's route, in terms of what is available where the link begins.
    fn run(&mut self, side: usize, link: &Link, guards: &mut Guards) -> Computed {
        let (graph, memory, mut computed) =
            (self.graphs[side], self.memory_after(link), Computed::default());
        for &step in &link.steps[side] {
            if let Some((_, to)) = step.edge() {
                let phis = graph.blocks[to].phis.clone();
                let inputs: Vec<_> =
                    phis.map(|phi| (phi, self.input(side, phi, step, &computed))).collect();
                for (phi, (input, origin)) in inputs {
                    let term = self.finish(side, phi, input, false);
                    computed.insert(phi, (term, origin));
                }
            } else if let Some(index) = step.instruction() {
                let term = self.apply(side, index, memory, &computed);
                if graph.instructions[index].role() == Role::Guarded {
                    guards[side].push((index, term));
                }
                let term = self.finish(side, index, term, true);
                computed.insert(index, (term, None));
            }
        }
        computed
    }

    fn input(
        &mut self,
        side: usize,
        phi: usize,
        step: Step,
        computed: &Computed,
    ) -> (TermId, Option<Edge>) {
        let (graph, edge) = (self.graphs[side], step.edge().expect("a φ is entered by an edge"));
        let input = graph.input(phi, edge.0);
        let term = match step {
            Step::Skip(_) if !graph.instructions[phi].is_live => self.unknown((side, input)),
            _ => self.term(side, input, computed),
        };
        let earlier =
            if let Value::Instruction(index) = input { computed.get(&index) } else { None };
        (term, earlier.and_then(|&(_, origin)| origin).or(Some(edge)))
    }

    fn apply(&mut self, side: usize, index: usize, memory: TermId, computed: &Computed) -> TermId {
        let (instruction, source) =
            (&self.graphs[side].instructions[index], (side, Value::Instruction(index)));
        match instruction.role() {
            Role::Slot => self.settled[side][index].unwrap_or_else(|| self.leaf(true, 0, source)),
            Role::Pure | Role::Guarded => {
                let mut operands = self.operands(side, instruction, computed);
                operands.extend(instruction.traits.reads.then_some(memory));
                self.add_application(instruction, operands, source)
            }
            Role::Phi | Role::Effect => self.unknown(source),
        }
    }

    /// Adds to an instruction's term the flags of a φ, and records whether it is never poison.
    fn finish(
        &mut self,
        side: usize,
        index: usize,
        mut term: TermId,
        is_always_run: bool,
    ) -> TermId {
        let (instruction, own) =
            (&self.graphs[side].instructions[index], Value::Instruction(index));
        if instruction.role() == Role::Phi && instruction.operation.has_flags() {
            let flagged = self.add_application(instruction, vec![term], (side, own));
            term = if side == REFERENCE { self.either(flagged, term) } else { flagged };
        }
        if side == REFERENCE && instruction.never_poison && is_always_run {
            let key = (self.position, &*instruction.operation.name);
            self.built.never_poison.entry(key).or_default().push(term);
        }
        term
    }

    fn operands(
        &mut self,
        side: usize,
        user: &Instruction<'m>,
        computed: &Computed,
    ) -> Vec<TermId> {
        user.operands.iter().map(|&value| self.term(side, value, computed)).collect()
    }

    fn term(&mut self, side: usize, value: Value<'m>, computed: &Computed) -> TermId {
        if let Value::Instruction(index) = value {
            let term = computed.get(&index).map(|&(term, _)| term).or(self.settled[side][index]);
            return term.unwrap_or_else(|| self.unknown((side, value)));
        }
        if let Some(&term) = self.leaves.get(&(side, value)) {
            return term;
        }
        let (name, kind) = match value {
            Value::Undef => ("undef".to_owned(), Kind::Undef),
            Value::Poison => ("poison".to_owned(), Kind::Poison),
            Value::Argument(index) => {
                let never_poison = self.graphs[REFERENCE].arguments[index].never_poison;
                (format!("argument {index}"), Kind::Leaf { never_poison })
            }
            _ => {
                let never_poison = !matches!(value, Value::Constant(it) if !it.is_never_poison());
                (self.graphs[side].describe(value), Kind::Leaf { never_poison })
            }
        };
        let term =
            self.shared.get(&name).copied().unwrap_or_else(|| self.add(kind, 0, (side, value)));
        self.shared.insert(name, term);
        self.leaves.insert((side, value), term);
        term
    }

    fn memory_after(&self, link: &Link) -> TermId {
        link.from.map_or(self.initial_memory, |node| self.memories[node][1])
    }

    fn add_application(
        &mut self,
        instruction: &'m Instruction<'m>,
        operands: Vec<TermId>,
        source: (usize, Value<'m>),
    ) -> TermId {
        let time = operands.iter().map(|&operand| self.built.terms[operand].time).max();
        self.add(Kind::Apply { instruction, operands }, time.unwrap_or(0), source)
    }

    fn either(&mut self, written: TermId, simpler: TermId) -> TermId {
        let [a, b] = [written, simpler].map(|term| &self.built.terms[term]);
        self.add(Kind::Either(written, simpler), a.time.max(b.time), a.source)
    }

    fn phi(&mut self, source: (usize, Value<'m>)) -> TermId {
        let node = self.position.0;
        self.add(Kind::Phi { node, inputs: Vec::new() }, 2 * node + 1, source)
    }

    fn unknown(&mut self, source: (usize, Value<'m>)) -> TermId {
        self.leaf(false, 0, source)
    }

    fn leaf(&mut self, never_poison: bool, time: usize, source: (usize, Value<'m>)) -> TermId {
        self.add(Kind::Leaf { never_poison }, time, source)
    }

    fn add(&mut self, kind: Kind<'m>, time: usize, source: (usize, Value<'m>)) -> TermId {
        self.built.terms.push(Term { kind, time, position: self.position, source });
        self.built.terms.len() - 1
    }
}
