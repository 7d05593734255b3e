//! Renaming the IR's variables: a store is a definition, and a load is a use. `ssa/rename.rs` has the
//! algorithm. A name is the stored value or a φ, and each load is replaced with its name.
//!
//! **Requires** the φs to be placed. **Leaves** them with all their inputs, and no load or store of
//! a variable in any reachable block.
//!
//! ```
//! # use ssa_passes::{Form, Function, Pass, Workspace};
//! let mut function: Function = "
//! v0: i1 = argument(0)
//! b0:
//!   v1: ptr = slot(i32)
//!   store 1, v1
//!   branch v0 -> b1, b2
//! b1:
//!   store 2, v1
//!   jump -> b2
//! b2:
//!   v2: i32 = load v1
//!   return v2".parse()?;
//! Workspace::default().transform(&[Pass::ToSsa(Form::Pruned)], &mut function, &mut (), &mut ())?;
//! assert!(function.to_string().contains("i32 = phi b0: 1, b1: 2"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::analysis::Accesses;
use crate::context::FunctionContext;
use crate::entity::SecondaryMap;
use crate::ir::{Block, Function, Op, Value};
use crate::observer::Event;
use crate::ssa::{PlacedPhi, Renamer, Variable};
use crate::walk::Visitor;

#[derive(Default)]
pub(crate) struct SlotRenamer {
    pub(super) accesses: Accesses,
    pub(super) names: Renamer<Value, Value>,
    /// The `undef` of each variable's type.
    pub(super) undefined: SecondaryMap<Variable, Value>,
    /// A φ's input from a predecessor that the walk has not visited yet.
    pub(super) placeholder: Value,
}

impl Visitor for SlotRenamer {
    #[inline]
    fn enter(&mut self, context: &mut FunctionContext, block: Block) {
        self.names.enter_block(block);
        for &PlacedPhi { variable, phi } in &self.names.phis[block] {
            let slot = self.accesses.slot(variable);
            context.observe(Event::Define { slot, by: phi, value: phi });
        }
    }

    #[inline(always)]
    fn visit(&mut self, context: &mut FunctionContext, instruction: Value) {
        let Some(variable) = self.accesses.accessed_by(instruction) else { return };
        let slot = self.accesses.slot(variable);
        if context.function.op(instruction) == Op::Load {
            let value = self.resolve(context.function, variable, self.names.current_name(variable));
            context.function.replace(instruction, value);
            context.observe(Event::Use { slot, load: instruction, value });
        } else {
            let value = match context.function.op(instruction) {
                Op::Store => context.function.operand(instruction, 0),
                _lifetime_marker => self.undefined[variable],
            };
            self.names.define(variable, value);
            context.function.remove(instruction);
            context.observe(Event::Define { slot, by: instruction, value });
        }
    }

    #[inline]
    fn finish(&mut self, context: &mut FunctionContext, block: Block) {
        for edge in context.function.graph().out_edges(block) {
            let successor = context.function.graph().target(edge);
            for (PlacedPhi { variable, phi }, name) in self.names.phi_inputs(successor) {
                let value = self.resolve(context.function, variable, name);
                context.function.set_phi_input(phi, edge, value);
                context.observe(Event::PhiInput { slot: self.accesses.slot(variable), phi, value });
            }
        }
    }

    #[inline]
    fn leave(&mut self) {
        self.names.leave_block();
    }
}

impl SlotRenamer {
    /// The value of `name`, which value numbering may have replaced since it was pushed.
    #[inline(always)]
    fn resolve(&self, function: &Function, variable: Variable, name: Option<Value>) -> Value {
        function.latest(name.unwrap_or_else(|| self.undefined[variable]))
    }

    /// Whether the walk has visited every reachable predecessor of the block of `phi`.
    pub fn has_all_inputs(&self, function: &Function, phi: Value) -> bool {
        !function.operands(phi).contains(&self.placeholder)
    }
}
