//! Dominator-based value numbering, after Briggs, Cooper and Simpson, "Value Numbering" (1997).
//!
//! An expression's *key* is its operation with the value numbers of its operands, and a value's
//! *number* is the SSA name that first computed it. The table from keys to numbers is scoped: a
//! block starts from that of its immediate dominator, whose values have been computed on every path.
//!
//! Replacing an instruction rewrites all its uses at once. So the operands are their numbers already
//! when an instruction is visited, and the paper's last step, which rewrites the inputs of the
//! successors' φs, needs no code.
//!
//! **Requires** SSA form, and a walk that takes a block's children in reverse postorder, so that
//! only the inputs on back edges are unnumbered when a φ is met. **Leaves** no expression that a
//! dominator has computed too, and the CFG as it was.
//!
//! ```
//! # use ssa_passes::{Function, Pass, Scope, Workspace};
//! let mut function: Function = "
//! v0: i32 = argument(0)
//! v1: i32 = argument(1)
//! b0:
//!   v2: i32 = add v0, v1
//!   v3: i32 = add v1, v0
//!   v4: i32 = mul v2, v3
//!   return v4".parse()?;
//! Workspace::default().transform(&[Pass::Number(Scope::Dominator)], &mut function, &mut (), &mut ())?;
//! assert!(function.to_string().ends_with("
//!   v2: i32 = add v0, v1
//!   v4: i32 = mul v2, v2
//!   return v4
//! "));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::value_table::{Key, ValueTable};
use crate::context::FunctionContext;
use crate::ir::{Block, Flags, Function, Type, Value};
use crate::observer::{Event, Rule};
use crate::options::Scope;
use crate::simplify::simplify;
use crate::transforms::trivial_phis;

#[derive(Default)]
pub(super) struct Dbgvn {
    pub table: ValueTable,
    /// Room for the operands of the key in hand.
    operands: Vec<Value>,
}

impl Dbgvn {
    /// On entering a block: opens its scope. Returns whether it inherits a table, which is all that
    /// tells local, superlocal and dominator-based numbering apart.
    #[inline]
    pub fn enter(&mut self, context: &mut FunctionContext, block: Block, scope: Scope) -> bool {
        let inherits = match scope {
            Scope::Local => false,
            Scope::Superlocal => context.cfg().unique_predecessor(block).is_some(),
            Scope::Dominator => true,
        };
        self.table.enter_scope(inherits);
        if !inherits {
            context.observe(Event::EmptyTable);
        }
        inherits
    }

    /// For each φ of the block: it is *meaningless* if its inputs all have the same number, and
    /// *redundant* if another φ of the block has the same inputs. Either way it goes.
    pub fn number_phi(&mut self, context: &mut FunctionContext, phi: Value) {
        if trivial_phis::remove_if_trivial(context, phi) {
            return;
        }
        let key = Key::of_phi(&context.cfg(), context.function, phi, &mut self.operands);
        if !reuse(context, &self.table, key, phi) {
            self.table.insert(context, key, phi, Rule::RedundantPhi);
        }
    }

    /// For each expression: simplify it, and look its key up. On a hit it goes, and otherwise it is
    /// entered. `memory` names the state of memory that it reads, if it reads any.
    #[inline]
    pub fn number(
        &mut self,
        context: &mut FunctionContext,
        expression: Value,
        memory: Option<Value>,
    ) {
        if let Some((simpler, rule)) = simplify(context.function, context.host, expression) {
            return context.replace(expression, simpler, rule);
        }
        let key = Key::of(context.function, expression, memory, &mut self.operands);
        if !reuse(context, &self.table, key, expression) {
            self.table.insert(context, key, expression, Rule::Redundant);
        }
    }

    /// After the block's children: forgets its entries.
    #[inline]
    pub fn leave(&mut self) {
        self.table.leave_scope();
    }
}

/// Whether the instruction computes a value, and running it twice is as good as once.
#[inline]
pub(super) fn is_expression(function: &Function, instruction: Value) -> bool {
    let is_terminator = function.next(instruction).is_none();
    function.ty(instruction) != Type::VOID
        && !function.flags(instruction).intersects(Flags::CLOBBERS | Flags::UNIQUE | Flags::EH_PAD)
        && !is_terminator
}

/// Replaces `instruction` with the value that the table has for its key. Returns whether it has one.
#[inline(always)]
pub(super) fn reuse(
    context: &mut FunctionContext,
    table: &ValueTable,
    key: Key,
    instruction: Value,
) -> bool {
    let Some((number, rule)) = table.find(key) else { return false };
    // The entry may also be a constant that a branch implies, or what a store wrote.
    if matches!(rule, Rule::Redundant | Rule::RedundantPhi) {
        if !can_merge(context, number, instruction) {
            return false;
        }
        context.function.merge(number, instruction);
    }
    context.replace(instruction, number, rule);
    true
}

/// Where a key leaves something out, such as a call's attributes, the host compares that.
#[inline]
fn can_merge(context: &mut FunctionContext, survivor: Value, duplicate: Value) -> bool {
    !context.function.op(duplicate).is_opaque()
        || match [survivor, duplicate].map(|instruction| context.function.original(instruction)) {
            [Some(survivor), Some(duplicate)] => context.host.can_merge(survivor, duplicate),
            _ => false,
        }
}
