//! Walks both functions side by side, and pairs their effects and branches one to one.
//!
//! The pairs are the nodes of one graph. Its links each hold a route through either function, so
//! it does not matter how those divide the way between two effects into blocks.

use std::iter;

use rustc_hash::FxHashSet;

use super::obligation::{CANDIDATE, REFERENCE};
use super::routes::{Route, Step, Stops, Walker};
use crate::check::ir::graph::{Graph, Instruction, Opcode};

pub(super) struct Pairing {
    /// Breadth first from the entry, so that a node comes after all that dominate it.
    pub nodes: Vec<Node>,
}

pub(super) struct Node {
    /// The reference's instruction and the candidate's.
    pub stops: [usize; 2],
    /// The ways to arrive. The first is from an earlier node, or from the entry.
    pub links: Vec<Link>,
}

pub(super) struct Link {
    /// Nothing stands for the entry.
    pub from: Option<usize>,
    pub steps: [Vec<Step>; 2],
}

struct Pairer<'m> {
    graphs: [&'m Graph<'m>; 2],
    walkers: [Walker<'m>; 2],
    nodes: Vec<Node>,
    /// For each instruction, the node that it is or leads to.
    homes: [Vec<Option<usize>>; 2],
}

/// Fails with two instructions that should have been a pair.
pub(super) fn pair<'m>(graphs: [&'m Graph<'m>; 2], stops: Stops) -> Result<Pairing, [usize; 2]> {
    let mut pairer = Pairer {
        graphs,
        walkers: graphs.map(|graph| Walker::new(graph, stops)),
        nodes: Vec::new(),
        homes: graphs.map(|graph| vec![None; graph.instructions.len()]),
    };
    pairer.link(None, pairer.walkers.each_ref().map(|walker| walker.from(0)))?;
    let mut next = 0;
    while next < pairer.nodes.len() {
        pairer.leave(next)?;
        next += 1;
    }
    pairer.compare_loop_metadata()?;
    Ok(Pairing { nodes: pairer.nodes })
}

impl<'m> Pairer<'m> {
    fn instructions(&self, stops: [usize; 2]) -> [&'m Instruction<'m>; 2] {
        [REFERENCE, CANDIDATE].map(|side| &self.graphs[side].instructions[stops[side]])
    }

    fn leave(&mut self, node: usize) -> Result<(), [usize; 2]> {
        let stops = self.nodes[node].stops;
        let blocks = self.instructions(stops).map(|stop| stop.block);
        let sides = [REFERENCE, CANDIDATE];
        if stops[REFERENCE] + 1 < self.graphs[REFERENCE].blocks[blocks[REFERENCE]].body.end {
            return self
                .link(Some(node), sides.map(|side| self.walkers[side].from(stops[side] + 1)));
        }
        for targets in self.targets(stops) {
            let routes = sides.map(|side| self.walkers[side].along((blocks[side], targets[side])));
            self.link(Some(node), routes)?;
        }
        Ok(())
    }

    /// The pairs of successors that the two terminators can take together, each once.
    fn targets(&self, stops: [usize; 2]) -> Vec<[usize; 2]> {
        let [expected, found] = self.instructions(stops);
        let count = self.graphs[REFERENCE].blocks[expected.block].successors.len();
        let mut positions: Vec<[usize; 2]> = (0..count).map(|position| [position; 2]).collect();
        if has_small_cases(expected) && expected.cases != found.cases {
            let position = |switch: &Instruction<'m>, value| {
                switch.cases.iter().position(|case| case == value).map_or(0, |case| case + 1)
            };
            let values = expected.cases.iter().chain(&found.cases);
            let cases = values.map(|value| [position(expected, value), position(found, value)]);
            positions = iter::once([0, 0]).chain(cases).collect();
        }
        let choice = self.graphs[REFERENCE].find_constant_choice(expected.block);
        positions.retain(|position| choice.is_none_or(|choice| position[REFERENCE] == choice));
        let successors = [(REFERENCE, expected), (CANDIDATE, found)]
            .map(|(side, branch)| &self.graphs[side].blocks[branch.block].successors);
        let mut seen = FxHashSet::default();
        let targets = positions.into_iter().map(|[a, b]| [successors[0][a], successors[1][b]]);
        targets.filter(|&targets| seen.insert(targets)).collect()
    }

    fn link(&mut self, from: Option<usize>, mut routes: [Route; 2]) -> Result<(), [usize; 2]> {
        // A branch that makes no difference may be gone from the candidate.
        while let Some(step) = self.walkers[REFERENCE].way_past(&routes[REFERENCE])
            && self.walkers[CANDIDATE].way_past(&routes[CANDIDATE]).is_none()
        {
            self.walkers[REFERENCE].pass(&mut routes[REFERENCE], step);
        }
        let stops = routes.each_ref().map(|route| route.stop);
        let node = self.homes[REFERENCE][stops[REFERENCE]].unwrap_or(self.nodes.len());
        if node == self.nodes.len() && self.are_alike(stops) {
            self.nodes.push(Node { stops, links: Vec::new() });
        }
        if self.nodes.get(node).is_none_or(|node| node.stops != stops) {
            return Err(stops);
        }
        for (homes, route) in iter::zip(&mut self.homes, &routes) {
            let passed = route.steps.iter().filter_map(|&step| step.instruction());
            let mut is_elsewhere = |it: usize| *homes[it].get_or_insert(node) != node;
            if passed.chain([route.stop]).any(&mut is_elsewhere) {
                return Err(stops);
            }
        }
        self.nodes[node].links.push(Link { from, steps: routes.map(|route| route.steps) });
        Ok(())
    }

    /// A loop's metadata can say that it ends. It may move between a branch and the jumps after it.
    fn compare_loop_metadata(&self) -> Result<(), [usize; 2]> {
        let metadata = |side: usize| {
            let stops =
                self.nodes.iter().enumerate().map(move |(at, node)| (Some(at), node.stops[side]));
            let passed = self.nodes.iter().flat_map(|node| &node.links).flat_map(move |link| {
                link.steps[side].iter().filter_map(|step| Some((link.from, step.instruction()?)))
            });
            stops.chain(passed).flat_map(move |(node, index)| {
                let branch =
                    Some(&self.graphs[side].instructions[index]).filter(|it| it.is_branch());
                let all = branch.into_iter().flat_map(|branch| branch.operation.metadata());
                all.map(move |metadata| ((node, metadata), index))
            })
        };
        let expected: FxHashSet<_> = metadata(REFERENCE).map(|(placed, _)| placed).collect();
        match metadata(CANDIDATE).find(|(placed, _)| !expected.contains(placed)) {
            Some(((node, _), branch)) => {
                Err([self.nodes[node.unwrap_or(0)].stops[REFERENCE], branch])
            }
            None => Ok(()),
        }
    }

    fn are_alike(&self, stops: [usize; 2]) -> bool {
        let [expected, found] = self.instructions(stops);
        if expected.opcode == Opcode::Br || has_small_cases(expected) {
            return expected.opcode == found.opcode
                && condition_width(expected) == condition_width(found);
        }
        found.operation.can_replace(&expected.operation)
    }
}

/// Whether it is a `switch` whose cases can be paired by value. Others must have the same text.
fn has_small_cases(instruction: &Instruction) -> bool {
    instruction.opcode == Opcode::Switch && condition_width(instruction).is_some()
}

fn condition_width(branch: &Instruction) -> Option<u32> {
    branch.handle.operands().next()?.ty().width()
}
