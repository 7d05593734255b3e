//! The functions of the C, C++ and Rust libraries that passes fold, remove or rewrite.

use std::fmt::Write;

use super::address::{Region, get_errno_address};
use super::context::{Context, float_class};
use super::lane::{Field, Kind, Lane, Stop};
use super::monitor::AccessKind;
use super::strings::{self, byte_at, read_until};
use super::{floats, intrinsics};
use crate::check::ir::operation::Flags;

/// The function that gives the address of `errno`.
pub(super) const ERRNO_FUNCTION: &str = "@__errno_location";

/// The bits of [`float_class`] for negative and positive normal numbers.
const NORMAL_CLASSES: u32 = 1 << 3 | 1 << 8;

pub(super) enum Reply {
    Value(Lane),
    /// Text for a stream, or for standard output. `printf("a\n")` and `puts("a")` give the same.
    Output {
        stream: Option<Lane>,
        text: String,
    },
    /// A fortified function has found that its buffer is too small.
    Abort,
}

/// Runs the function, if it is one that we know. Its arguments are scalars, and `name` has no `@`.
pub(super) fn call(
    context: &mut Context,
    name: &str,
    (arguments, flags): (&[(Lane, Field)], Flags),
    result: Option<Field>,
    writes_errno: bool,
) -> Result<Option<Reply>, Stop> {
    let lanes: Vec<Lane> = arguments.iter().map(|&(lane, _)| lane).collect();
    if let Some((stream, text)) = output(context, name, arguments)? {
        return Ok(Some(if text.is_empty() {
            Reply::Value(Lane::of(0))
        } else {
            Reply::Output { stream, text }
        }));
    }
    let value = match result {
        Some(field @ Field { kind: Kind::Float, .. })
            if arguments.iter().all(|&(_, it)| it == field) =>
        {
            let name = name.strip_suffix('f').filter(|_| field.width == 32).unwrap_or(name);
            let value = floats::apply(context, name, flags, &lanes, field);
            if let Some(value) = value.filter(|_| writes_errno) {
                set_errno(context, &lanes, value, field)?;
            }
            value
        }
        Some(field) if matches!(name, "abs" | "labs" | "llabs") => {
            intrinsics::scalar(context, "abs", flags, &[lanes[0], Lane::of(1)], [field; 2])
        }
        _ => match allocation(context, name, &lanes)? {
            Some(address) => Some(Lane::of(address.into())),
            None => match strings::call(context, name, &lanes)? {
                Some(strings::Outcome::Overflow) => return Ok(Some(Reply::Abort)),
                Some(strings::Outcome::Value(lane)) => Some(lane),
                None => None,
            },
        },
    };
    let mask = result.filter(|it| it.kind == Kind::Integer).map_or(u128::MAX, Field::mask);
    Ok(value.map(|lane| Reply::Value(Lane { bits: lane.bits & mask, ..lane })))
}

/// Reports a domain or range error of a mathematical function. A module that never asks for the
/// address of `errno` is taken not to read it.
fn set_errno(
    context: &mut Context,
    arguments: &[Lane],
    result: Lane,
    field: Field,
) -> Result<(), Stop> {
    if context.memory.program.number_of(ERRNO_FUNCTION).is_none() {
        return Ok(());
    }
    let all = |test: fn(f64) -> bool| arguments.iter().all(|it| test(field.number(it.bits)));
    let is_normal = |bits| float_class(bits, field) & NORMAL_CLASSES != 0;
    let code = match result.known().map(|bits| field.number(bits)) {
        Some(value) if value.is_nan() && all(|it| !it.is_nan()) => Lane::of(libc::EDOM as u128),
        Some(value) if value.is_infinite() && all(f64::is_finite) => Lane::of(libc::ERANGE as u128),
        Some(value)
            if !value.is_finite()
                || is_normal(result.bits)
                || field.number(arguments[0].bits) == 0.0 =>
        {
            return Ok(());
        }
        // Whether an underflow sets it is implementation-defined.
        _ => Lane::UNKNOWN,
    };
    let address =
        context.require_access(Lane::of(get_errno_address().into()), 4, AccessKind::Write)?;
    context.memory.write(address, Field::integer(32), code);
    Ok(())
}

/// Allocations never fail, since a pass that removes one takes it to succeed.
fn allocation(context: &mut Context, name: &str, arguments: &[Lane]) -> Result<Option<u64>, Stop> {
    let name = name.rfind("__rust_").map_or(name, |start| &name[start..]);
    let (old, size, is_zeroed) = match (name, arguments) {
        ("malloc" | "_Znwm" | "_Znam", &[size]) | ("__rust_alloc", &[size, _]) => {
            (None, Some(size.word()?), false)
        }
        ("calloc", &[count, size]) => {
            (None, Some(count.word()?.saturating_mul(size.word()?)), true)
        }
        ("__rust_alloc_zeroed", &[size, _]) => (None, Some(size.word()?), true),
        ("realloc", &[old, size]) | ("__rust_realloc", &[old, _, _, size]) => {
            (Some(old.word()?), Some(size.word()?), false)
        }
        ("free" | "_ZdlPv" | "_ZdaPv" | "_ZdlPvm" | "_ZdaPvm" | "__rust_dealloc", &[old, ..]) => {
            (Some(old.word()?), None, false)
        }
        _ => return Ok(None),
    };
    let mut new = 0;
    if let Some(size) = size {
        new = context.memory.allocate(size, 16, false)?;
        if is_zeroed {
            intrinsics::transfer(context, "memset", [new, 0, size].map(|it| Lane::of(it.into())))?;
        }
    }
    if let Some(old) = old.filter(|&old| old != 0) {
        let is_outside = matches!(Region::of(old), Some((Region::Outside, _)));
        let object = (context.memory.object(old))
            .filter(|it| it.is_alive && !it.is_slot)
            .filter(|it| is_outside || context.memory.is_local(old) && it.bytes.start == old)
            .ok_or(Stop::UndefinedBehaviour)?;
        context.monitor.check_free(&context.memory, old).map_err(Stop::Violation)?;
        let kept = size.unwrap_or(0).min(object.bytes.end.saturating_sub(old));
        let [to, size] = [new, kept].map(|it| Lane::of(it.into()));
        intrinsics::transfer(context, "memcpy", [to, arguments[0], size])?;
        context.memory.set_alive(old, false);
    }
    Ok(Some(new))
}

fn output(
    context: &mut Context,
    name: &str,
    arguments: &[(Lane, Field)],
) -> Result<Option<(Option<Lane>, String)>, Stop> {
    let character = |lane: Lane| Ok(char::from(lane.word()? as u8).to_string());
    Ok(Some(match (name, arguments) {
        ("printf", [(format, _), rest @ ..]) => (None, formatted(context, *format, rest)?),
        ("fprintf", [(stream, _), (format, _), rest @ ..]) => {
            (Some(*stream), formatted(context, *format, rest)?)
        }
        ("puts", &[(text, _)]) => (None, string(context, text)? + "\n"),
        ("fputs", &[(text, _), (stream, _)]) => (Some(stream), string(context, text)?),
        ("putchar", &[(byte, _)]) => (None, character(byte)?),
        ("fputc" | "putc", &[(byte, _), (stream, _)]) => (Some(stream), character(byte)?),
        ("fwrite", &[(start, _), (size, _), (count, _), (stream, _)]) => {
            let bytes = (0..size.word()?.saturating_mul(count.word()?))
                .map(|it| character(byte_at(context, start, it)?));
            (Some(stream), bytes.collect::<Result<_, _>>()?)
        }
        _ => return Ok(None),
    }))
}

fn string(context: &mut Context, start: Lane) -> Result<String, Stop> {
    Ok(read_until(context, start, 0, u64::MAX)?.into_iter().map(char::from).collect())
}

/// No pass formats a number, so `%5d` just becomes `%5d(42)`.
fn formatted(
    context: &mut Context,
    format: Lane,
    arguments: &[(Lane, Field)],
) -> Result<String, Stop> {
    let (format, mut arguments) = (string(context, format)?, arguments.iter());
    let (mut text, mut rest) = (String::new(), &*format);
    while let Some((before, after)) = rest.split_once('%') {
        let end = after.find(|it| "%diouxXeEfFgGaAcsp".contains(it)).ok_or(Stop::Unsupported)?;
        let conversion;
        (conversion, rest) = after.split_at(end + 1);
        text += before;
        if conversion == "%" {
            text.push('%');
            continue;
        }
        for _ in 0..=conversion.matches('*').count() {
            let &(lane, field) = arguments
                .next()
                .filter(|_| !conversion.contains(['n', '$']))
                .ok_or(Stop::Unsupported)?;
            let bits = lane.known().ok_or(Stop::Indeterminate)?;
            let value = match field.kind {
                Kind::Pointer if conversion.ends_with('s') && !conversion.contains(['.', 'l']) => {
                    string(context, lane)?
                }
                Kind::Pointer => String::new(),
                Kind::Float => field.number(bits).to_string(),
                _ if conversion == "c" => char::from(bits as u8).to_string(),
                _ => field.signed(bits).to_string(),
            };
            match conversion {
                "s" | "c" => text += &value,
                _ => _ = write!(text, "%{conversion}({value})"),
            }
        }
    }
    Ok(text + rest)
}
