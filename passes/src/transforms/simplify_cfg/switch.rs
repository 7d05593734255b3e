//! A chain of tests of one integer against constants becomes a `switch`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::is_local;
use crate::context::FunctionContext;
use crate::ir::{Block, Edge, Flags, Function, Op, Predicate, Value};
use crate::observer::{Cleaning, Event};

/// A terminator that compares `selector` with constants.
struct Test {
    selector: Value,
    cases: Vec<(Value, Edge)>,
    otherwise: Edge,
}

pub(super) fn form_switch(context: &mut FunctionContext, head: Block) -> bool {
    let function = &*context.function;
    let Some((selector, otherwise)) = tested_integer(function, head) else { return false };
    // The whole chain is gathered from its start, so that no case is copied twice.
    let entry = function.graph().in_edges(head).first().copied();
    if !continues(function, otherwise, selector)
        || entry.is_some_and(|edge| {
            tested_integer(function, function.graph().source(edge)) == Some((selector, edge))
                && continues(function, edge, selector)
        })
    {
        return false;
    }
    let mut chain = Chain::default();
    let mut whole = Test::of(function, head, selector, otherwise);
    chain.accepts(function, &whole);
    while continues(function, whole.otherwise, selector) {
        let block = function.graph().target(whole.otherwise);
        let Some((_, otherwise)) = tested_integer(function, block).filter(|_| block != head) else {
            break;
        };
        let mut next = Test::of(function, block, selector, otherwise);
        if !chain.accepts(function, &next) {
            break;
        }
        chain.blocks.push(block);
        whole.cases.append(&mut next.cases);
        whole.otherwise = next.otherwise;
    }
    if chain.blocks.is_empty() {
        return false;
    }
    chain.replace(context, head, whole);
    true
}

/// The integer that the block's terminator compares with constants, and its edge for all others.
fn tested_integer(function: &Function, block: Block) -> Option<(Value, Edge)> {
    let terminator = function.terminator(block);
    if function.flags(terminator).intersects(Flags::WEIGHTED | Flags::LOOP_HINTS) {
        return None;
    }
    let (selector, otherwise) = match function.op(terminator) {
        Op::Switch => (function.operand(terminator, 0), 0),
        Op::Branch => {
            let condition = function.operand(terminator, 0);
            let otherwise = match function.op(condition) {
                Op::Compare(Predicate::Eq) => 1,
                Op::Compare(Predicate::Ne) => 0,
                _ => return None,
            };
            let constant = function.operand(condition, 1);
            function.as_integer(constant)?;
            (function.operand(condition, 0), otherwise)
        }
        _ => return None,
    };
    function.ty(selector).bits()?;
    Some((selector, function.exit(block, otherwise)))
}

/// Whether the edge is the only one into a block that does nothing but test `selector`.
fn continues(function: &Function, edge: Edge, selector: Value) -> bool {
    let block = function.graph().target(edge);
    let (first, terminator) = (function.first_in_body(block), function.terminator(block));
    let is_condition = |first: Value| {
        function.next(first) == Some(terminator)
            && function.operands(terminator) == [first]
            && is_local(function, first)
            && function
                .graph()
                .out_edges(block)
                .all(|exit| !function.edge_inputs(exit).contains(&first))
    };
    function.predecessors(block).len() == 1
        && !function.has_phis(block)
        && !function.is_block_pinned(block)
        && (first == terminator || is_condition(first))
        && tested_integer(function, block).is_some_and(|(tested, _)| tested == selector)
}

impl Test {
    /// From the block's [`tested_integer`].
    fn of(function: &Function, block: Block, selector: Value, otherwise: Edge) -> Self {
        let terminator = function.terminator(block);
        let constants = match function.op(terminator) {
            Op::Switch => function.operands(terminator)[1..].to_vec(),
            _ => {
                let condition = function.operand(terminator, 0);
                vec![function.operand(condition, 1)]
            }
        };
        let edges = function.graph().out_edges(block).filter(|&edge| edge != otherwise);
        Self { selector, cases: constants.into_iter().zip(edges).collect(), otherwise }
    }
}

#[derive(Default)]
struct Chain {
    /// Those after the head.
    blocks: Vec<Block>,
    constants: FxHashSet<Value>,
    inputs: FxHashMap<Block, Vec<Value>>,
}

impl Chain {
    /// Whether the test's constants are new, and its edges give each target what earlier ones do.
    fn accepts(&mut self, function: &Function, test: &Test) -> bool {
        let mut edges = test.cases.iter().map(|&(_, edge)| edge).chain([test.otherwise]);
        test.cases.iter().all(|&(constant, _)| self.constants.insert(constant))
            && edges.all(|edge| {
                let inputs = function.edge_inputs(edge);
                let target = function.graph().target(edge);
                *self.inputs.entry(target).or_insert_with(|| inputs.clone()) == inputs
            })
    }

    fn replace(&self, context: &mut FunctionContext, head: Block, whole: Test) {
        let function = &mut *context.function;
        let (constants, edges): (Vec<Value>, Vec<Edge>) = whole.cases.into_iter().unzip();
        let targets =
            [whole.otherwise].into_iter().chain(edges).map(|edge| function.graph().target(edge));
        let exits: Vec<(Block, &[Value])> = targets.map(|to| (to, &self.inputs[&to][..])).collect();
        let operands = [&[whole.selector], &constants[..]].concat();
        function.set_terminator(head, (Op::Switch, &operands), &exits, function.terminator(head));
        // In order, so that what a block says of its variables goes on down the chain.
        for &block in &self.blocks {
            for exit in context.function.graph().out_edges(block) {
                context.function.note_skipped(block, context.function.graph().target(exit));
            }
            context.function.remove_block(block);
            context.observe(Event::Cleaned { block, how: Cleaning::Switched(head) });
        }
    }
}
