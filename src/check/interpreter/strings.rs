//! The functions of `<string.h>`, and their fortified variants.

use super::context::Context;
use super::intrinsics;
use super::lane::{Field, Lane, Stop};
use super::monitor::AccessKind;
use crate::llvm::inspect::ValueAttributes;

pub(super) enum Outcome {
    Value(Lane),
    /// The write does not fit the capacity that a fortified function was given.
    Overflow,
}

/// Runs the function `name`, if it is one of these.
pub(super) fn call(
    context: &mut Context,
    name: &str,
    arguments: &[Lane],
) -> Result<Option<Outcome>, Stop> {
    let unfortified = name.strip_prefix("__").and_then(|it| it.strip_suffix("_chk"));
    match (unfortified, arguments) {
        // The capacity is unknown until a pass has answered `llvm.objectsize`.
        (Some(name), [rest @ .., capacity]) => {
            write(context, name, rest, capacity.known().map_or(u64::MAX, |bytes| bytes as u64))
        }
        _ => match write(context, name, arguments, u64::MAX)? {
            Some(outcome) => Ok(Some(outcome)),
            None => Ok(search(context, name, arguments)?.map(Outcome::Value)),
        },
    }
}

/// The functions that write to their first argument, which has room for `capacity` bytes.
fn write(
    context: &mut Context,
    name: &str,
    arguments: &[Lane],
    capacity: u64,
) -> Result<Option<Outcome>, Stop> {
    let (to, from, limit) = match (name, arguments) {
        ("memcpy" | "mempcpy" | "memmove" | "memset", &[to, from, size]) => {
            if size.word()? > capacity {
                return Ok(Some(Outcome::Overflow));
            }
            intrinsics::transfer(context, name, [to, from, size])?;
            let result = to.add_offset(if name == "mempcpy" { size.word()? } else { 0 });
            return Ok(Some(Outcome::Value(result)));
        }
        ("strcpy" | "stpcpy" | "strcat", &[to, from]) => (to, from, u64::MAX),
        ("strncpy" | "stpncpy" | "strncat", &[to, from, limit]) => (to, from, limit.word()?),
        _ => return Ok(None),
    };
    let kept = if name.ends_with("cat") { measure_string(context, to, u64::MAX)? } else { 0 };
    let copied = measure_string(context, from, limit)?;
    let zeros = if name.ends_with("ncpy") { limit - copied } else { 1 };
    let end = (kept + copied).saturating_add(zeros);
    if end > capacity {
        return Ok(Some(Outcome::Overflow));
    }
    let (target, source) = (to.word()?, from.word()?);
    if source < target.saturating_add(end) && target < source + limit.min(copied + 1) {
        return Err(Stop::UndefinedBehaviour);
    }
    let [copied_bytes, zero_bytes] = [copied, zeros].map(|it| Lane::of(it.into()));
    intrinsics::transfer(context, "memcpy", [to.add_offset(kept), from, copied_bytes])?;
    intrinsics::transfer(
        context,
        "memset",
        [to.add_offset(kept + copied), Lane::of(0), zero_bytes],
    )?;
    Ok(Some(Outcome::Value(to.add_offset(if name.starts_with("stp") { copied } else { 0 }))))
}

/// The functions that only read.
fn search(context: &mut Context, name: &str, arguments: &[Lane]) -> Result<Option<Lane>, Stop> {
    let locate = |start: Lane, index: Option<usize>| {
        index.map_or(Lane::of(0), |it| start.add_offset(it as u64))
    };
    Ok(Some(match (name, arguments) {
        ("strlen", &[text]) => Lane::of(measure_string(context, text, u64::MAX)?.into()),
        ("strnlen", &[text, limit]) => {
            Lane::of(measure_string(context, text, limit.word()?)?.into())
        }
        ("strchr" | "strrchr", &[text, needle]) => {
            let bytes = [read_until(context, text, 0, u64::MAX)?, vec![0]].concat();
            let find = if name == "strchr" { memchr::memchr } else { memchr::memrchr };
            locate(text, find(needle.word()? as u8, &bytes))
        }
        ("memchr", &[text, needle, size]) => {
            let index = read_until(context, text, needle.word()? as u8, size.word()?)?.len();
            locate(text, (index as u64 != size.word()?).then_some(index))
        }
        ("strstr" | "strspn" | "strcspn" | "strpbrk", &[text, pattern]) => {
            let (bytes, pattern) = (
                read_until(context, text, 0, u64::MAX)?,
                read_until(context, pattern, 0, u64::MAX)?,
            );
            let end = bytes.iter().position(|byte| pattern.contains(byte) != (name == "strspn"));
            match name {
                "strstr" => locate(text, memchr::memmem::find(&bytes, &pattern)),
                "strpbrk" => locate(text, end),
                _ => Lane::of(end.unwrap_or(bytes.len()) as u128),
            }
        }
        ("strcmp", &[a, b]) => compare_bytes(context, [a, b], u64::MAX, true)?,
        ("strncmp", &[a, b, size]) => compare_bytes(context, [a, b], size.word()?, true)?,
        ("memcmp" | "bcmp", &[a, b, size]) => {
            // A pass may load all the bytes at once.
            if context.is_reference() {
                for start in [a, b] {
                    (0..size.word()?)
                        .try_for_each(|index| byte_at(context, start, index).map(drop))?;
                }
            }
            compare_bytes(context, [a, b], size.word()?, false)?
        }
        _ => return Ok(None),
    }))
}

pub(super) fn byte_at(context: &mut Context, start: Lane, index: u64) -> Result<Lane, Stop> {
    context.spend(1)?;
    let address = context.require_access(start.add_offset(index), 1, AccessKind::Read)?;
    let byte = context.memory.read(address, Field::BYTE, &ValueAttributes::default());
    byte.known().map(|_| byte).ok_or(Stop::Indeterminate)
}

/// The bytes before `end`, and at most `limit`.
pub(super) fn read_until(
    context: &mut Context,
    start: Lane,
    end: u8,
    limit: u64,
) -> Result<Vec<u8>, Stop> {
    let bytes = (0..limit).map(|index| Ok(byte_at(context, start, index)?.bits as u8));
    bytes.take_while(|byte| *byte != Ok(end)).collect()
}

fn measure_string(context: &mut Context, start: Lane, limit: u64) -> Result<u64, Stop> {
    Ok(read_until(context, start, 0, limit)?.len() as u64)
}

/// Only the sign of the result is fixed.
fn compare_bytes(
    context: &mut Context,
    starts: [Lane; 2],
    limit: u64,
    ends_at_zero: bool,
) -> Result<Lane, Stop> {
    for index in 0..limit {
        let (a, b) = (byte_at(context, starts[0], index)?, byte_at(context, starts[1], index)?);
        if a.bits != b.bits {
            context.decide(a, b.bits, index as u32);
            let magnitude = 1 + u128::from(context.nondeterminism.choose() % 200);
            return Ok(Lane::of(if a.bits > b.bits {
                magnitude
            } else {
                magnitude.wrapping_neg()
            }));
        } else if a.bits == 0 && ends_at_zero {
            break;
        }
    }
    Ok(Lane::of(0))
}
