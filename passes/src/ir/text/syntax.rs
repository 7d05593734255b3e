//! The syntax of attributes, layouts and other data, stated once for the printer and the parser.
//!
//! A struct is `{field=value, boolean_field}`, without the fields that have their defaults. An enum is
//! `variant`, `variant(value, …)` or `variant{struct}`. A list is `[value, …]`.

use std::sync::Arc;

use super::parser::Parser;
use super::printer::Printer;
use crate::ir::opcodes::{Signature, TypeClass};
use crate::ir::{
    Access, AddressUse, Attributes, Behaviour, DataLayout, Fields, Flags, FunctionInfo,
    LibraryFunction, LoopHints, MemoryEffects, ModRef, Object, Op, Operation, Passing, Shape,
    TailCall, TbaaStep, TbaaTag, Type, TypeInfo, Value,
};

pub(super) const FLAG_ALIASES: [(&str, Flags); 2] =
    [("nsw", Flags::NO_SIGNED_WRAP), ("nuw", Flags::NO_UNSIGNED_WRAP)];

/// LLVM's names. From the lowest, the bits of an index stand for equal, greater, less and unordered.
pub(super) const FLOAT_PREDICATES: [&str; 16] = [
    "false", "oeq", "ogt", "oge", "olt", "ole", "one", "ord", "uno", "ueq", "ugt", "uge", "ult",
    "ule", "une", "true",
];

/// The types other than integers and byte arrays that need no declaration.
pub(super) fn builtin_types() -> [(&'static str, TypeInfo); 3] {
    let float = Shape::Float { keeps_bits: true };
    [("ptr", Shape::Pointer, 8), ("f32", float, 4), ("f64", float, 8)].map(|(name, shape, size)| {
        (name, TypeInfo { shape, size: Some(size), ..TypeInfo::default() })
    })
}

/// The type of a literal in operand `index` that states none, or else the width of that integer type.
/// `first_type` is the type of operand 0, if `index` is a later one.
pub(super) fn literal_type(
    op: Op,
    index: usize,
    result_type: Type,
    first_type: Option<Type>,
) -> Result<Type, u32> {
    match (op, op.signature()) {
        (_, Signature::Classes(_, [TypeClass::Bool, ..])) if index == 0 => Err(1),
        (Op::Select, _) | (_, Signature::Uniform(_)) => Ok(result_type),
        (Op::Switch, _) | (_, Signature::Comparison(_)) => first_type.ok_or(32),
        _ => Err(32),
    }
}

pub(super) trait Syntax: Sized {
    fn format(&self, printer: &Printer) -> String;
    fn parse(parser: &mut Parser) -> Result<Self, String>;

    /// The value of a field that is named without `=`.
    fn implicit_value() -> Option<Self> {
        None
    }
}

/// Types whose values are single words.
macro_rules! words {
    ($($ty:ty: $noun:literal, $format:expr, $parse:expr $(, $implicit:expr)?;)*) => {$(
        impl Syntax for $ty {
            fn format(&self, _: &Printer) -> String {
                $format(*self)
            }

            fn parse(parser: &mut Parser) -> Result<Self, String> {
                parser.parse_word($noun, $parse)
            }

            $(fn implicit_value() -> Option<Self> {
                Some($implicit)
            })?
        }
    )*};
}

fn format_debug(value: impl std::fmt::Debug) -> String {
    format!("{value:?}")
}

const MOD_REFS: [&str; 4] = ["none", "read", "write", "any"];

words! {
    bool: "`true` or `false`", format_debug, |word| word.parse().ok(), true;
    u8: "a byte", format_debug, |word| word.parse().ok();
    u32: "a 32-bit number", format_debug, |word| word.parse().ok();
    u64: "a 64-bit number", format_debug, |word| word.parse().ok();
    f64: "a floating-point number", format_debug, |word| word.parse().ok();
    LibraryFunction: "a library function", |it: Self| it.name().to_owned(), Self::named;
    Value: "a value", |it: Self| format!("v{}", it.index()),
        |word| Some(Self::new(word.strip_prefix('v')?.parse::<u32>().ok()? as usize));
    ModRef: "`none`, `read`, `write` or `any`",
        |it: Self| MOD_REFS[usize::from(it.reads) + 2 * usize::from(it.writes)].to_owned(),
        |word| MOD_REFS.iter().position(|&it| it == word).map(|it| Self { reads: it & 1 != 0, writes: it > 1 });
}

impl Syntax for Type {
    fn format(&self, printer: &Printer) -> String {
        printer.format_type(*self)
    }

    fn parse(parser: &mut Parser) -> Result<Self, String> {
        parser.parse_type()
    }
}

impl<T: Syntax> Syntax for Option<T> {
    fn format(&self, printer: &Printer) -> String {
        self.as_ref().map_or("none".to_owned(), |value| value.format(printer))
    }

    fn parse(parser: &mut Parser) -> Result<Self, String> {
        if parser.accept("none") { Ok(None) } else { T::parse(parser).map(Some) }
    }
}

impl<A: Syntax, B: Syntax> Syntax for (A, B) {
    fn format(&self, printer: &Printer) -> String {
        format!("{}: {}", self.0.format(printer), self.1.format(printer))
    }

    fn parse(parser: &mut Parser) -> Result<Self, String> {
        let first = A::parse(parser)?;
        parser.expect(":")?;
        Ok((first, B::parse(parser)?))
    }
}

/// `type_id: offset`
impl Syntax for TbaaStep {
    fn format(&self, printer: &Printer) -> String {
        (self.type_id, self.offset).format(printer)
    }

    fn parse(parser: &mut Parser) -> Result<Self, String> {
        Syntax::parse(parser).map(|(type_id, offset)| Self { type_id, offset })
    }
}

macro_rules! lists {
    ($($ty:ty),*) => {$(
        impl<T: Syntax> Syntax for $ty {
            fn format(&self, printer: &Printer) -> String {
                format!("[{}]", Vec::from_iter(self.iter().map(|it| it.format(printer))).join(", "))
            }

            #[allow(clippy::unnecessary_fallible_conversions, reason = "it can fail for an array")]
            fn parse(parser: &mut Parser) -> Result<Self, String> {
                let items = parser.parse_list(["[", "]"], T::parse)?;
                Self::try_from(items).map_err(|_| "the list has the wrong length".to_owned())
            }
        }
    )*};
}

lists!(Vec<T>, Arc<[T]>, [T; 2]);

macro_rules! structs {
    ($($ty:ident $(= $default:expr)?, [$($field:ident)*];)*) => {$(
        impl Syntax for $ty {
            fn format(&self, printer: &Printer) -> String {
                let (default, mut fields) = (structs!(@default $($default)?), Vec::new());
                $(if self.$field != default.$field {
                    fields.push(match self.$field.format(printer).as_str() {
                        "true" => stringify!($field).to_owned(),
                        value => format!("{}={value}", stringify!($field)),
                    });
                })*
                format!("{{{}}}", fields.join(", "))
            }

            fn parse(parser: &mut Parser) -> Result<Self, String> {
                let mut result = structs!(@default $($default)?);
                parser.parse_list(["{", "}"], |parser| {
                    $(if parser.accept(stringify!($field)) {
                        return parse_field(parser).map(|value| result.$field = value);
                    })*
                    Err(parser.describe_unexpected(concat!("one of the fields" $(, " ", stringify!($field))*)))
                })?;
                Ok(result)
            }
        }
    )*};
    (@default) => { Self::default() };
    (@default $default:expr) => { $default };
}

fn parse_field<T: Syntax>(parser: &mut Parser) -> Result<T, String> {
    match parser.accept("=") {
        true => T::parse(parser),
        false => T::implicit_value().ok_or_else(|| parser.describe_unexpected("`=`")),
    }
}

structs! {
    FunctionInfo, [data_layout division_is_undefined can_move_instructions null_is_invalid must_progress prefers_size];
    DataLayout = Self { is_big_endian: false, pointer_type: Type::VOID }, [pointer_type is_big_endian];
    TypeInfo, [shape size fields is_token];
    Access, [alignments tbaa is_typed_copy is_non_null has_annotations];
    TbaaTag = Self { path: Arc::default(), access_type: 0 }, [path access_type];
    Operation, [memory behaviour parameters library_function tail_call address_use is_duplicable
        is_cheap returns_no_alias is_never_inlined];
    MemoryEffects = Self::uniform(ModRef::NONE), [arguments errno inaccessible other];
    Object, [size allocation_size alignment is_non_null is_constant is_fresh is_unescaped may_be_read may_be_captured];
    LoopHints, [must_progress forbids_unrolling unroll_up_to has_other_request];
}

macro_rules! enums {
    ($($ty:ident: $($name:literal $variant:ident $(($value:ident))? $({$($field:ident),*})?),*;)*) => {$(
        impl Syntax for $ty {
            #[allow(unused_variables, unreachable_patterns)]
            fn format(&self, printer: &Printer) -> String {
                match self {
                    $(Self::$variant $(($value))? $({$($field),*})? => format_variant(
                        $name,
                        &[$($value.format(printer))? $($($field.format(printer)),*)?],
                    ),)*
                    _ => format_debug(self),
                }
            }

            fn parse(parser: &mut Parser) -> Result<Self, String> {
                $(if parser.accept($name) {
                    $(let is_struct = !parser.accept("(");
                    let $value = Syntax::parse(parser)?;
                    if !is_struct {
                        parser.expect(")")?;
                    })?
                    $(let mut separators = std::iter::once("(").chain(std::iter::repeat(","));
                    $(parser.expect(separators.next().unwrap_or_default())?;
                    let $field = Syntax::parse(parser)?;)*
                    parser.expect(")")?;)?
                    return Ok(Self::$variant $(($value))? $({$($field),*})?);
                })*
                Err(parser.describe_unexpected(concat!("one of" $(, " ", $name)*)))
            }
        }
    )*};
}

fn format_variant(name: &str, values: &[String]) -> String {
    match values {
        [] => name.to_owned(),
        [value] if value.starts_with(['{', '[']) => format!("{name}{value}"),
        _ => format!("{name}({})", values.join(", ")),
    }
}

enums! {
    Shape: "integer" Integer, "pointer" Pointer, "float" Float { keeps_bits }, "vector" Vector,
        "aggregate" Aggregate, "opaque" Opaque;
    Fields: "unknown" Unknown, "repeated" Repeated { element, stride, count }, "listed" Listed(fields);
    Attributes: "unknown" Unknown, "access" Access(access), "operation" Operation(operation),
        "object" Object(object), "global_offset" GlobalOffset { variable, offset }, "null" Null,
        "float" Float(number), "repeated_byte" RepeatedByte(byte);
    Behaviour: "may_not_return" MayNotReturn, "returns" Returns, "hint" Hint, "speculatable" Speculatable;
    Passing: "captured" Captured, "no_capture" NoCapture, "read_only" ReadOnly,
        "by_val" ByVal { size, alignment }, "struct_return" StructReturn { captures };
    TailCall: "no" No, "of_another" OfAnother, "of_itself" OfItself, "required" Required;
    AddressUse: "escapes" Escapes, "marker" Marker, "assumption" Assumption, "cast" Cast;
}
