//! What a module pass has at hand: the program, the function that it has read last, and the counts.

use super::program::{Call, Description, Program, Properties};
use crate::analysis::Cfg;
use crate::ir::{Function, Value};
use crate::pipeline::Pass;
use crate::statistics::statistics;

statistics! {
    /// Totals over the module passes.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Counts {}
    counters {
        /// Calls that were replaced by their callee's body.
        calls_inlined: "calls inlined",
        /// Functions that gained inferred attributes.
        functions_summarised: "functions summarised",
        /// Statics that became constants.
        statics_made_constant: "statics made constant",
        /// Write-only statics whose stores were removed.
        statics_never_read: "statics never read",
        /// Parameters that became constants.
        constant_arguments: "constant arguments",
        /// Calls that were marked as not accessing their caller's frame.
        tail_calls: "tail calls",
    }
}

pub(super) struct Context<'a, P: Program> {
    pub program: &'a mut P,
    pub counts: &'a mut Counts,
    /// The function that the program's IR shows as it is now, and its CFG if that was needed.
    current: Option<P::Id>,
    cfg: Option<Cfg>,
}

/// A function that has been read.
pub(super) struct Body<'a, P> {
    pub program: &'a P,
    pub ir: &'a Function,
    pub cfg: &'a Cfg,
}

impl<'a, P: Program> Context<'a, P> {
    pub fn new(program: &'a mut P, counts: &'a mut Counts) -> Self {
        Self { program, counts, current: None, cfg: None }
    }

    pub fn functions(&self) -> Vec<P::Id> {
        let mut symbols = self.program.symbols();
        symbols.retain(|&symbol| self.has(symbol, Properties::FUNCTION));
        symbols
    }

    pub fn has(&self, symbol: P::Id, properties: Properties) -> bool {
        self.program.properties(symbol).contains(properties)
    }

    /// Whether the function's accesses and calls must stay as the source has them.
    pub fn is_protected(&self, function: P::Id) -> bool {
        self.program
            .properties(function)
            .intersects(Properties::UNOPTIMISED | Properties::SANITIZED)
    }

    pub fn body(&mut self, function: P::Id) -> Body<'_, P> {
        if self.current.replace(function) != Some(function) {
            self.program.read(function);
            self.cfg = None;
        }
        let ir = self.program.model();
        Body { program: self.program, ir, cfg: self.cfg.get_or_insert_with(|| Cfg::new(ir)) }
    }

    pub fn optimise(&mut self, function: P::Id, passes: &[Pass]) {
        let should_run = !passes.is_empty() && !self.has(function, Properties::UNOPTIMISED);
        let is_in_ir = should_run && self.program.optimise(function, passes);
        (self.current, self.cfg) = (is_in_ir.then_some(function), None);
    }

    pub fn inline(&mut self, call: P::Id) -> Option<Vec<Call<P::Id>>> {
        self.current = None;
        self.program.inline(call).inspect(|_| self.counts.calls_inlined += 1)
    }
}

impl<P: Program> Body<'_, P> {
    /// The instructions that can run, each after those that dominate it.
    pub fn instructions(&self) -> impl Iterator<Item = Value> {
        let blocks = self.cfg.reverse_postorder().iter();
        blocks.flat_map(|&block| self.ir.phis_and_body(block))
    }

    /// The arguments and the constants.
    pub fn leaves(&self) -> impl Iterator<Item = Value> {
        self.ir.values().filter(|&value| self.ir.block(value).is_none())
    }

    pub fn call(&self, instruction: Value) -> Option<Call<P::Id>> {
        // A call with operand bundles and an `asm goto` are `Op::Other`.
        if !self.ir.op(instruction).is_opaque() {
            return None;
        }
        match self.program.describe(instruction) {
            Description::Call(call) => Some(call),
            _ => None,
        }
    }

    pub fn arguments(&self, instruction: Value, call: &Call<P::Id>) -> &[Value] {
        &self.ir.operands(instruction)[..call.arguments as usize]
    }
}
