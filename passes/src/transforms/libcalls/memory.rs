//! Rules for the functions on bytes.

use super::call::LibraryCall;
use crate::analysis::MemoryLocation;
use crate::context::FunctionContext;
use crate::ir::{Builtin, Op, Predicate, Shape, Type, Value};
use crate::observer::Phase;
use crate::simplify::Builder;

/// The sizes that one load or store can take.
const SMALL: [usize; 4] = [1, 2, 4, 8];

impl LibraryCall<'_> {
    pub fn memcmp(&mut self, left: Value, right: Value, length: usize) -> Option<Value> {
        let constants =
            [left, right].map(|it| self.bytes(it).filter(|bytes| length <= bytes.len()));
        match constants {
            _ if left == right || length == 0 => Some(self.result(0)),
            [Some(left), Some(right)] => {
                Some(self.result(left[..length].cmp(&right[..length]) as i64))
            }
            _ if length == 1 => Some(self.difference_of_bytes(left, right)),
            _ if SMALL.contains(&length) && self.is_only_tested() => {
                let (ty, bit) = (
                    self.builder.integer_type(length as u32),
                    self.builder.function.integer_type(1),
                );
                let words = [left, right].map(|address| self.builder.load(ty, (address, 1)));
                let differ = self.builder.compute(Op::Compare(Predicate::Ne), bit, &words);
                let differ = self.builder.resize(differ, self.ty());
                Some(self.answer_tests(differ))
            }
            _ => None,
        }
    }

    pub fn memchr(&mut self, start: Value, byte: Value, length: usize) -> Option<Value> {
        let (byte, bytes) = (self.builder.function.as_integer(byte)? as u8, self.bytes(start)?);
        self.found_at(start, bytes.get(..length)?.iter().position(|&found| found == byte))
    }

    pub fn memcpy(&mut self, to: Value, from: Value, length: Value) -> Option<Value> {
        self.builder.copy_bytes((to, 1), (from, 1), length);
        Some(to)
    }

    pub fn mempcpy(&mut self, to: Value, from: Value, length: Value) -> Option<Value> {
        let bytes = u32::try_from(self.number(length)?).ok().filter(|&bytes| bytes < 1 << 31)?;
        self.memcpy(to, from, length).map(|to| self.builder.offset(to, bytes))
    }

    pub fn memmove(&mut self, to: Value, from: Value, length: Value) -> Option<Value> {
        self.call_instead(Builtin::MoveBytes, Type::VOID, &[to, from, length]).map(|_| to)
    }

    pub fn memset(&mut self, to: Value, filler: Value, length: Value) -> Option<Value> {
        let byte = self.builder.integer_type(1);
        let filler = self.builder.resize(filler, byte);
        self.builder.fill_bytes((to, 1), filler, length);
        Some(to)
    }
}

/// Turns each small copy and fill into a load and a store, which the other passes understand better.
/// Those of a slot stay, since splitting it may yet cut them anywhere.
pub(crate) fn expand_small_copies(context: &mut FunctionContext) {
    let is_bulk = |&it: &Value| {
        [Op::CopyBytes, Op::FillBytes].into_iter().any(|op| context.function.is_plain(it, op))
    };
    let bulks = Vec::from_iter(context.function.all_instructions().filter(is_bulk));
    if bulks.is_empty() || context.function.info.data_layout.is_none() {
        return;
    }
    context.checkpoint();
    context.enter(Phase::Library);
    for bulk in bulks {
        if expand(&mut Builder { function: context.function, host: context.host, before: bulk })
            .is_some()
        {
            context.statistics.library_calls_folded += 1;
            context.remove_dead(bulk);
        }
    }
}

fn expand(builder: &mut Builder) -> Option<()> {
    let bulk = builder.before;
    let &[to, source, length] = builder.function.operands(bulk) else { return None };
    let size = usize::try_from(builder.function.as_integer(length)?).ok()?;
    if size == 0 {
        return Some(());
    }
    let is_in_slot = |address: Value| {
        MemoryLocation::at(builder.function, address, None).is_in_slot(builder.function)
    };
    if !SMALL.contains(&size) || is_in_slot(to) || is_in_slot(source) {
        return None;
    }
    let (size, address_type) = (size as u32, builder.function.ty(to));
    let holds_address = builder.function.shape(address_type) == Shape::Pointer
        && builder.function.size_of(address_type) == Some(size);
    let integer = builder.integer_type(size);
    let value = if builder.function.op(bulk) == Op::FillBytes {
        let byte = builder.function.as_integer(source)?;
        builder.function.integer(integer, byte * (u128::MAX / 0xff))
    } else {
        // The bytes may be an address, which would lose its provenance in an integer.
        let alignment = builder.function.alignment(bulk, 1);
        builder.load(if holds_address { address_type } else { integer }, (source, alignment))
    };
    let alignment = builder.function.alignment(bulk, 0);
    builder.store(value, (to, alignment));
    Some(())
}
