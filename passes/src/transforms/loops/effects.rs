//! What a loop does besides computing values, and which of its instructions are sure to run.

use rustc_hash::FxHashSet;

use super::loop_simplify::SimplifiedLoop;
use crate::analysis::{AliasAnalysis, Dependence, MemoryLocation};
use crate::context::FunctionContext;
use crate::ir::{Behaviour, Flags, Value};

/// With more accesses in a loop, each is taken to touch everything. Comparing all pairs is quadratic.
const MAX_ACCESSES: usize = 200;

pub(super) struct Effects {
    /// The instructions that may write memory, and those that only read it.
    pub writers: Vec<Value>,
    pub readers: Vec<Value>,
    /// Whether control can leave the loop other than by an edge: by an exception, say.
    pub may_not_return: bool,
    /// Those that run whenever the loop is entered.
    certain: FxHashSet<Value>,
}

impl Effects {
    pub fn of(context: &mut FunctionContext, body: &SimplifiedLoop) -> Self {
        let (writers, readers, certain) = Default::default();
        let mut effects = Self { writers, readers, may_not_return: false, certain };
        // The blocks come in an order in which all edges go forwards, but for those that close a
        // cycle. So up to the first such edge or exit, a block runs unless an edge passes over it.
        let (mut can_stop, mut furthest) = (false, body.loops.index(body.header));
        for &block in body.blocks() {
            let is_guaranteed_to_execute = !can_stop && body.loops.index(block) == furthest;
            let mut cursor = context.function.cursor(block);
            while let Some(instruction) = cursor.next(context.function) {
                if is_guaranteed_to_execute && !effects.may_not_return {
                    effects.certain.insert(instruction);
                }
                effects.add(context, instruction);
            }
            for &to in context.function.successors(block) {
                can_stop |= !body.contains(to) || body.loops.index(to) <= body.loops.index(block);
                furthest = furthest.max(body.loops.index(to));
            }
        }
        effects
    }

    fn add(&mut self, context: &mut FunctionContext, instruction: Value) {
        let flags = context.function.flags(instruction);
        if !flags.intersects(Flags::HAS_SIDE_EFFECTS | Flags::READS) {
            return;
        }
        match context.function.behaviour(instruction) {
            Behaviour::Hint => return,
            Behaviour::MayNotReturn => self.may_not_return = true,
            _ => {}
        }
        if flags.intersects(Flags::CLOBBERS) {
            self.writers.push(instruction);
        } else if flags.contains(Flags::READS) {
            self.readers.push(instruction);
        }
    }

    /// Whether the instruction runs in the first iteration, whatever happens.
    pub fn is_guaranteed_to_execute(&self, instruction: Value) -> bool {
        self.certain.contains(&instruction)
    }

    /// Whether no instruction of the loop but `others` may change what `access` reads, or what a later
    /// load of the stored type would read.
    pub fn is_written_only_by(
        &self,
        context: &mut FunctionContext,
        memory: &mut AliasAnalysis,
        (access, location): (Value, MemoryLocation),
        others: &[Value],
    ) -> bool {
        self.writers.len() <= MAX_ACCESSES
            && self.writers.iter().all(|&writer| {
                others.contains(&writer)
                    || !memory.may_write(
                        context.function,
                        writer,
                        location,
                        Dependence::ReadAfterWrite(access),
                    )
            })
    }

    /// Whether `store` can move out of the loop in `direction`, past every access but `others`.
    pub fn can_move_store(
        &self,
        context: &mut FunctionContext,
        memory: &mut AliasAnalysis,
        (store, location): (Value, MemoryLocation),
        direction: Direction,
        others: &[Value],
    ) -> bool {
        // Sinking takes the store past later loads, and hoisting takes it above earlier ones.
        let on_readers = match direction {
            Direction::Sink => Dependence::ReadAfterWrite(store),
            Direction::Hoist => Dependence::WriteAfterRead,
        };
        self.readers.len().max(self.writers.len()) <= MAX_ACCESSES
            && self.writers.iter().all(|&writer| {
                others.contains(&writer)
                    || !memory.may_write(
                        context.function,
                        writer,
                        location,
                        Dependence::WriteAfterWrite,
                    )
            })
            && self.readers.iter().chain(&self.writers).all(|&reader| {
                others.contains(&reader)
                    || !memory.may_read(context.function, reader, location, on_readers)
            })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    /// To the preheader.
    Hoist,
    /// To the exits.
    Sink,
}
