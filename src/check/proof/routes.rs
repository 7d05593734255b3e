//! Walks one function from one thing that it does to the next.

use crate::check::ir::graph::{Edge, Graph};
use crate::llvm::inspect::Role;

/// Where a walk stops, to be matched with the other side.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stops {
    /// At every effect and every terminator. It suits a candidate with the reference's blocks.
    EveryBlock,
    /// At the effects and the branches that matter.
    Essential,
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Run(usize),
    Take(Edge),
    /// Arrives by this edge, which stands for all the ways through an idle branch.
    Skip(Edge),
}

/// The steps to an instruction, which is not one of them.
pub(super) struct Route {
    pub steps: Vec<Step>,
    pub stop: usize,
}

pub(super) struct Walker<'m> {
    graph: &'m Graph<'m>,
    stops: Stops,
    /// For each block whose successors all do nothing and meet again: one edge by which they do.
    idle: Vec<Option<Edge>>,
}

impl Step {
    pub(super) fn instruction(self) -> Option<usize> {
        if let Self::Run(instruction) = self { Some(instruction) } else { None }
    }

    pub(super) fn edge(self) -> Option<Edge> {
        if let Self::Take(edge) | Self::Skip(edge) = self { Some(edge) } else { None }
    }
}

impl<'m> Walker<'m> {
    pub(super) fn new(graph: &'m Graph<'m>, stops: Stops) -> Self {
        let idle = match stops {
            Stops::EveryBlock => vec![None; graph.blocks.len()],
            Stops::Essential => find_idle_branches(graph),
        };
        Self { graph, stops, idle }
    }

    /// The route from just before `instruction` to the next stop.
    pub(super) fn from(&self, instruction: usize) -> Route {
        let mut route = Route { steps: Vec::new(), stop: instruction };
        self.advance(&mut route);
        route
    }

    /// The route along an edge to the first stop.
    pub(super) fn along(&self, edge @ (_, to): Edge) -> Route {
        let mut route =
            Route { steps: vec![Step::Take(edge)], stop: self.graph.blocks[to].body.start };
        self.advance(&mut route);
        route
    }

    /// If the route ends at a branch whose condition makes no difference, the step past it.
    pub(super) fn way_past(&self, route: &Route) -> Option<Step> {
        let branch = &self.graph.instructions[route.stop];
        if self.stops == Stops::EveryBlock || !branch.is_branch() || self.goes_in_circles(route) {
            return None;
        }
        let successors = &self.graph.blocks[branch.block].successors;
        let choice = self.graph.find_constant_choice(branch.block);
        let decided = choice.map(|choice| Step::Take((branch.block, successors[choice])));
        decided.or(self.idle[branch.block].filter(|_| !branch.is_jump()).map(Step::Skip))
    }

    /// Goes past the branch at which the route ends, and on to the next stop.
    pub(super) fn pass(&self, route: &mut Route, step: Step) {
        self.cross(route, step);
        self.advance(route);
    }

    fn cross(&self, route: &mut Route, step: Step) {
        route.steps.extend([Step::Run(route.stop), step]);
        if let Some((_, to)) = step.edge() {
            route.stop = self.graph.blocks[to].body.start;
        }
    }

    fn advance(&self, route: &mut Route) {
        loop {
            let instruction = &self.graph.instructions[route.stop];
            let is_needless = self.stops == Stops::Essential && !instruction.is_live;
            if instruction.role() != Role::Effect || is_needless {
                route.steps.push(Step::Run(route.stop));
                route.stop += 1;
            } else if let Some(edge) = self.only_way_on(route) {
                self.cross(route, Step::Take(edge));
            } else {
                return;
            }
        }
    }

    /// The edge that a jump takes, or a branch on a constant.
    fn only_way_on(&self, route: &Route) -> Option<Edge> {
        let branch = &self.graph.instructions[route.stop];
        if self.stops == Stops::EveryBlock || !branch.is_branch() || self.goes_in_circles(route) {
            return None;
        }
        let choice =
            if branch.is_jump() { 0 } else { self.graph.find_constant_choice(branch.block)? };
        let to = self.graph.blocks[branch.block].successors[choice];
        (to != branch.block).then_some((branch.block, to))
    }

    /// A loop with no effect and no exit has no stop.
    fn goes_in_circles(&self, route: &Route) -> bool {
        route.steps.len() > 2 * self.graph.instructions.len()
    }
}

fn find_idle_branches(graph: &Graph) -> Vec<Option<Edge>> {
    let mut idle: Vec<Option<Edge>> = vec![None; graph.blocks.len()];
    for (index, block) in graph.blocks.iter().enumerate().rev() {
        let arrival = |&to: &usize| {
            let inside = graph.blocks[to].phis.start..graph.blocks[to].body.end - 1;
            let is_empty = to > index && !graph.instructions[inside].iter().any(|it| it.is_live);
            idle[to].filter(|_| is_empty).unwrap_or((index, to))
        };
        let mut arrivals = block.successors.iter().map(arrival);
        let Some(first @ (from, join)) = arrivals.next() else { continue };
        let live_phis =
            || graph.blocks[join].phis.clone().filter(|&phi| graph.instructions[phi].is_live);
        let is_alike = |(other, to): Edge| {
            to == join && live_phis().all(|phi| graph.input(phi, from) == graph.input(phi, other))
        };
        if graph.terminator(index).is_branch() && arrivals.all(is_alike) {
            idle[index] = Some(first);
        }
    }
    idle
}
