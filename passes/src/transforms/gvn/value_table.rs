//! The scoped hash table from expressions to their value numbers.
//!
//! Entries form a stack, and each bucket chains its entries newest first. So leaving a scope pops
//! entries off the heads of their chains, and a scope that inherits nothing just stops looking at
//! the first entry that is older than itself.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use crate::analysis::{Cfg, byte_offset};
use crate::context::FunctionContext;
use crate::entity::Span;
use crate::ir::{Flags, Function, Op, Type, Value};
use crate::observer::{Event, Rule};

/// All that decides a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key<'a> {
    pub op: Op,
    pub ty: Type,
    /// The version of memory that is read or, for a φ, the terminator of its block.
    pub context: Option<Value>,
    pub operands: &'a [Value],
}

impl<'a> Key<'a> {
    /// The key of `instruction`, the same for either order of operands that can be exchanged, and
    /// for all offsets that add as many bytes to one address.
    #[inline(always)]
    pub fn of(
        function: &Function,
        instruction: Value,
        context: Option<Value>,
        operands: &'a mut Vec<Value>,
    ) -> Self {
        operands.clear();
        if let Some(bytes) = byte_offset(function, instruction) {
            operands.push(function.operand(instruction, 0));
            return Self {
                op: Op::ByteOffset(bytes),
                ty: function.ty(instruction),
                context,
                operands,
            };
        }
        Span::append_few(operands, function.operands(instruction));
        let mut op = function.op(instruction);
        if matches!(operands[..], [left, right, ..] if left > right) {
            let swapped = match op {
                Op::Compare(predicate) => Some(Op::Compare(predicate.swapped())),
                Op::Binary(binary) => binary.commutes().then_some(op),
                _ => function.flags(instruction).contains(Flags::COMMUTES).then_some(op),
            };
            if let Some(swapped) = swapped {
                op = swapped;
                operands.swap(0, 1);
            }
        }
        Self { op, ty: function.ty(instruction), context, operands }
    }

    /// Leaves out what seldom tells two keys with the same operands apart.
    #[inline(always)]
    fn hash(self) -> u32 {
        let mut hasher = FxHasher::default();
        if let Op::ByteOffset(tag) | Op::Extract(tag) | Op::Other(tag) = self.op {
            hasher.write_u32(tag);
        }
        self.context.unwrap_or_default().hash(&mut hasher);
        // A loop would cost more than the one or two operands that most keys have.
        match *self.operands {
            [only] => only.hash(&mut hasher),
            [left, right] => (left, right).hash(&mut hasher),
            ref all => all.iter().for_each(|operand| operand.hash(&mut hasher)),
        }
        hasher.finish() as u32
    }

    /// The key of a φ, which only one of the same block can equal. Edges that never run do not count.
    pub fn of_phi(
        cfg: &Cfg,
        function: &Function,
        phi: Value,
        operands: &'a mut Vec<Value>,
    ) -> Self {
        let block = function.block_of(phi);
        let inputs = function.operands(phi).iter().zip(function.predecessors(block));
        operands.clear();
        operands
            .extend(inputs.filter(|&(_, &from)| cfg.is_reachable(from)).map(|(&input, _)| input));
        Self {
            op: Op::Phi,
            ty: function.ty(phi),
            context: Some(function.terminator(block)),
            operands,
        }
    }
}

struct Entry {
    op: Op,
    ty: Type,
    context: Option<Value>,
    operands: Span,
    value: Value,
    rule: Rule,
    bucket: u32,
    /// The height of the stack at the bucket's previous entry: its index plus one, or zero.
    previous: u32,
}

#[derive(Clone, Copy, Default)]
struct Scope {
    entries: usize,
    operands: usize,
    /// Entries below this index are out of sight.
    floor: u32,
}

#[derive(Default)]
pub(super) struct ValueTable {
    /// The height of the stack at each bucket's newest entry.
    buckets: Vec<u32>,
    entries: Vec<Entry>,
    operands: Vec<Value>,
    floor: u32,
    outer_scopes: Vec<Scope>,
}

impl ValueTable {
    /// Empties the table, and sizes it for about `capacity` entries.
    pub fn reset(&mut self, capacity: usize) {
        self.buckets.clear();
        self.buckets.resize(capacity.next_power_of_two(), 0);
        self.entries.clear();
        self.operands.clear();
        self.outer_scopes.clear();
        self.floor = 0;
    }

    /// Opens a scope that sees what the current one sees if it `inherits`, and else nothing.
    #[inline]
    pub fn enter_scope(&mut self, inherits: bool) {
        self.outer_scopes.push(Scope {
            entries: self.entries.len(),
            operands: self.operands.len(),
            floor: self.floor,
        });
        if !inherits {
            self.floor = self.entries.len() as u32;
        }
    }

    #[inline]
    pub fn leave_scope(&mut self) {
        let outer = self.outer_scopes.pop().expect("scopes are left as often as entered");
        while self.entries.len() > outer.entries
            && let Some(entry) = self.entries.pop()
        {
            self.buckets[entry.bucket as usize] = entry.previous;
        }
        self.operands.truncate(outer.operands);
        self.floor = outer.floor;
    }

    /// The newest value entered under `key`, and the rule by which it stands for the expression.
    #[inline(always)]
    pub fn find(&self, key: Key) -> Option<(Value, Rule)> {
        let mut height = self.buckets[self.bucket(key)];
        while height > self.floor {
            let entry = &self.entries[height as usize - 1];
            if (entry.context, entry.ty, entry.op) == (key.context, key.ty, key.op)
                && self.operands[entry.operands.range()].iter().eq(key.operands)
            {
                return Some((entry.value, entry.rule));
            }
            height = entry.previous;
        }
        None
    }

    #[inline(always)]
    pub fn insert(&mut self, context: &mut FunctionContext, key: Key, value: Value, rule: Rule) {
        self.push(key, value, rule);
        let memory = key.context.filter(|_| key.op != Op::Phi);
        context.observe(Event::TableEntry {
            op: key.op,
            operands: key.operands,
            memory,
            value,
            rule,
        });
    }

    #[inline(always)]
    fn push(&mut self, key: Key, value: Value, rule: Rule) {
        let bucket = self.bucket(key);
        let previous = std::mem::replace(&mut self.buckets[bucket], self.entries.len() as u32 + 1);
        let Key { op, ty, context, operands } = key;
        let operands = Span::append_few(&mut self.operands, operands);
        self.entries.push(Entry {
            op,
            ty,
            context,
            operands,
            value,
            rule,
            bucket: bucket as u32,
            previous,
        });
    }

    #[inline(always)]
    fn bucket(&self, key: Key) -> usize {
        key.hash() as usize & (self.buckets.len() - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(tag: u32) -> Key<'static> {
        Key { op: Op::Other(tag), ty: Type::opaque(0), context: None, operands: &[] }
    }

    fn find(table: &ValueTable, tag: u32) -> Option<usize> {
        table.find(key(tag)).map(|(value, _)| value.index())
    }

    #[test]
    fn scopes_inherit_hide_and_undo_even_in_one_bucket() {
        let mut table = ValueTable::default();
        table.reset(1);
        table.enter_scope(false);
        table.push(key(1), Value::new(10), Rule::Redundant);

        table.enter_scope(true);
        table.push(key(2), Value::new(20), Rule::Redundant);
        assert_eq!((find(&table, 1), find(&table, 2)), (Some(10), Some(20)));

        table.enter_scope(false);
        assert_eq!(find(&table, 1), None);
        table.push(key(1), Value::new(30), Rule::Redundant);
        table.enter_scope(true);
        assert_eq!((find(&table, 1), find(&table, 2)), (Some(30), None));

        (0..3).for_each(|_| table.leave_scope());
        assert_eq!((find(&table, 1), find(&table, 2)), (Some(10), None));
    }
}
