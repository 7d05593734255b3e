//! Opcodes, and the table of their properties.

use super::builtins::{Builtin, LibraryFunction};
use super::flags::Flags;
use super::operators::{BinaryOp, Cast, FloatOp, FloatPredicate, Predicate};
use super::types::Type;
use crate::entity::id;

id! {
    /// An integer's bits. [`Function::as_integer`](super::Function::as_integer) reads them.
    pub Literal
}

id! {
    /// Names an [`AddressMode`] of a function.
    pub Addressing
}

/// How an [`Op::Offset`] computes its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AddressMode {
    /// It adds `offset` bytes, and each sign-extended index times its stride. The index of a struct's
    /// field has stride 0, and is accounted for in `offset`.
    #[allow(missing_docs)]
    Strided { offset: u32, strides: [u32; AddressMode::MAX_INDICES] },
    /// In a way that only the client knows. The tag is as for [`Op::Other`].
    Opaque(u32),
}

impl AddressMode {
    /// clang emits two indices, and LLVM's passes seldom more than four.
    pub const MAX_INDICES: usize = 8;

    /// The mode of one index into an array whose elements have `stride` bytes.
    pub fn array(stride: u32) -> Self {
        Self::Strided {
            offset: 0,
            strides: std::array::from_fn(|index| if index == 0 { stride } else { 0 }),
        }
    }
}

/// What a value is. The comments list the operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// Unknown, but fixed while the function runs.
    Input,
    /// A constant that only the [`Host`](super::Host) understands, such as a global's address.
    Constant,
    /// An integer constant, in every lane if the type is a vector.
    Integer(Literal),
    /// Any value of the type. An unwritten slot reads as this.
    Undef,
    /// The result of an operation whose conditions do not hold.
    /// It may become any value, but no value may become it.
    Poison,
    /// `[]` or `[count]`: the address of a stack slot that holds this type. Those in the entry block
    /// may be promoted.
    Slot(Type),
    /// `[address]`
    Load,
    /// `[value, address]`
    Store,
    /// One input for each edge into the block.
    Phi,
    /// `[source]`
    Copy,
    /// `[left, right]`, both integers.
    Binary(BinaryOp),
    /// `[left, right]`, integers or addresses. The result is a 1-bit integer.
    Compare(Predicate),
    /// `[source]`, an integer of another width.
    Cast(Cast),
    /// `[condition, if true, if false]`
    Select,
    /// `[address, indices…]`: LLVM's `getelementptr` (GEP). It is the address itself if every index is zero.
    Offset(Addressing),
    /// `[aggregate]`: its field or lane with this number.
    Extract(u32),
    /// `[aggregate, value]`: the aggregate with this field or lane replaced.
    Insert(u32),
    /// `[condition]`, a 1-bit integer. The successors are `[if true, if false]`.
    Branch,
    /// `[selector, cases…]`. The successors are the default, then one for each case.
    Switch,
    /// Anything else. Instructions with the same tag, type and operands give the same result,
    /// unless their [`Flags`] say otherwise.
    Other(u32),
    /// `[address]`: the address this many bytes further on.
    ByteOffset(u32),
    /// `[source]`: the same bits as another type. Neither type is an address.
    Bitcast,
    /// `[address]`
    PtrToInt,
    /// `[integer]`
    IntToPtr,
    /// `[source]`: the source, with some fixed value for whatever is `undef` or poison in it.
    Freeze,
    /// `[to, from, length]`: copies bytes. The ranges of a copy that a pass adds never overlap.
    CopyBytes,
    /// `[to, byte, length]`
    FillBytes,
    /// `[slot]`: the slot comes into use, and holds `undef`.
    LifetimeStart,
    /// `[slot]`: the slot goes out of use, and holds `undef`.
    LifetimeEnd,
    /// Goes to the one successor, and does nothing else.
    Jump,
    /// Ends a block that no run with defined behaviour gets through.
    Unreachable,
    /// The function's argument with this number, counted from zero. With [`Flags::UNIQUE`] it is a
    /// `noalias` address: while the function runs, memory that is accessed through it and written
    /// is accessed through no other.
    Argument(u32),
    /// `[arguments…, callee]`. It may do anything that its [attributes](super::Operation) do not rule
    /// out. If it ends its block, the first successor is for a normal return, and the second for an exception.
    Call,
    /// `[]` or `[result]`: leaves the function.
    Return,
    /// An operation that a pass has added for the client to translate, such as a minimum.
    Builtin(Builtin),
    /// Floating-point arithmetic or a conversion, in the default environment.
    Float(FloatOp),
    /// `[left, right]`, floating-point numbers. The result is a 1-bit integer.
    FloatCompare(FloatPredicate),
}

impl Op {
    pub(crate) fn is_constant(self) -> bool {
        matches!(self, Self::Constant | Self::Integer(_) | Self::Undef | Self::Poison)
    }

    /// Whether the caller gives the value.
    #[inline]
    pub(crate) fn is_input(self) -> bool {
        matches!(self, Self::Input | Self::Argument(_))
    }

    /// Whether only the host knows what the instruction computes.
    #[inline]
    pub(crate) fn is_opaque(self) -> bool {
        matches!(self, Self::Other(_) | Self::Call)
    }

    #[inline]
    pub(crate) fn is_offset(self) -> bool {
        matches!(self, Self::Offset(_) | Self::ByteOffset(_))
    }

    #[inline]
    pub(crate) fn is_lifetime_marker(self) -> bool {
        matches!(self, Self::LifetimeStart | Self::LifetimeEnd)
    }
}

/// The class of an opcode's operands and result. `verifier/types.rs` has each one's typing rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Signature {
    /// It is a value, and never an instruction.
    Leaf,
    /// The operands and the result have one type.
    Uniform(TypeClass),
    /// The operands have one type, and the result is a 1-bit integer.
    Comparison(TypeClass),
    /// The result and the first operands have these classes. Further operands have the last one.
    Classes(TypeClass, &'static [TypeClass]),
}

/// A set of types. A type without a layout is in every class that it could belong to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TypeClass {
    Any,
    Void,
    NonVoid,
    Bool,
    Int,
    Real,
    /// A pointer, or an integer in an IR that has no pointer type.
    Address,
    /// An aggregate or a vector.
    Composite,
}

const MANY: usize = usize::MAX;

/// The opcode of a row of the table, with a placeholder for its immediate.
macro_rules! prototype {
    (Slot(_)) => { Slot(Type::VOID) };
    (Builtin(Builtin::Call(_))) => { Builtin(Builtin::Call(LibraryFunction::Free)) };
    ($variant:ident(_)) => { $variant(Default::default()) };
    ($($op:tt)*) => { $($op)* };
}

macro_rules! opcodes {
    ($($name:literal $op:ident $(($($immediate:tt)*))?, $arity:expr, $signature:expr,
        [$($flag:ident)*] $(-> $successors:expr)?;)*) => {
        mod table {
            use std::ops::RangeInclusive;

            use super::{BinaryOp::*, Cast::*, FloatOp::*, Op::*, Predicate::*, Signature::*, TypeClass::*};
            use super::{Builtin, Flags, LibraryFunction, MANY, Op, Signature, Type};

            impl Op {
                /// The opcode's name in the text form, without its immediate.
                pub fn name(self) -> &'static str {
                    match self { $($op $(($($immediate)*))? => $name,)* }
                }

                /// The opcode with this name. Its immediate, if it has one, is a placeholder.
                pub(in crate::ir) fn from_name(name: &str) -> Option<Self> {
                    match name { $($name => Some(prototype!($op $(($($immediate)*))?)),)* _ => None }
                }

                pub(in crate::ir) fn operand_counts(self) -> RangeInclusive<usize> {
                    match self { $($op $(($($immediate)*))? => $arity,)* }
                }

                pub(in crate::ir) fn signature(self) -> Signature {
                    match self { $($op $(($($immediate)*))? => $signature,)* }
                }

                #[inline]
                pub(crate) fn implied_flags(self) -> Flags {
                    match self {
                        $($op $(($($immediate)*))? => const { Flags::empty()$(.union(Flags::$flag))* },)*
                    }
                }

                /// `None` unless the opcode can end a block.
                pub(in crate::ir) fn successor_counts(self) -> Option<RangeInclusive<usize>> {
                    match self { $($op $(($($immediate)*))? => None$(.or(Some($successors)))?,)* }
                }
            }
        }
    };
}

// Name, opcode, operand count, signature, implied flags, and a terminator's successor count.
opcodes! {
    "input" Input, 0..=0, Leaf, [];
    "argument" Argument(_), 0..=0, Leaf, [];
    "constant" Constant, 0..=0, Leaf, [];
    "integer" Integer(_), 0..=0, Leaf, [];
    "undef" Undef, 0..=0, Leaf, [];
    "poison" Poison, 0..=0, Leaf, [];
    "slot" Slot(_), 0..=1, Classes(Address, &[Int]), [UNIQUE];
    "load" Load, 1..=1, Classes(NonVoid, &[Address]), [READS];
    "store" Store, 2..=2, Classes(Void, &[NonVoid, Address]), [WRITES];
    "copy_bytes" CopyBytes, 3..=3, Classes(Void, &[Address, Address, Int]), [READS WRITES];
    "fill_bytes" FillBytes, 3..=3, Classes(Void, &[Address, Int]), [WRITES];
    "lifetime_start" LifetimeStart, 1..=1, Classes(Void, &[Address]), [WRITES];
    "lifetime_end" LifetimeEnd, 1..=1, Classes(Void, &[Address]), [WRITES];
    "offset" Offset(_), 1..=MANY, Classes(Address, &[Address, Int]), [];
    "byte_offset" ByteOffset(_), 1..=1, Classes(Address, &[Address]), [];
    "phi" Phi, 0..=MANY, Uniform(NonVoid), [];
    "copy" Copy, 1..=1, Uniform(NonVoid), [];
    "freeze" Freeze, 1..=1, Uniform(NonVoid), [];
    "select" Select, 3..=3, Classes(NonVoid, &[Bool, NonVoid]), [];
    "extract" Extract(_), 1..=1, Classes(NonVoid, &[Composite]), [];
    "insert" Insert(_), 2..=2, Classes(Composite, &[Composite, NonVoid]), [];
    "add" Binary(Add), 2..=2, Uniform(Int), [];
    "sub" Binary(Sub), 2..=2, Uniform(Int), [];
    "mul" Binary(Mul), 2..=2, Uniform(Int), [];
    "udiv" Binary(UDiv), 2..=2, Uniform(Int), [];
    "sdiv" Binary(SDiv), 2..=2, Uniform(Int), [];
    "urem" Binary(URem), 2..=2, Uniform(Int), [];
    "srem" Binary(SRem), 2..=2, Uniform(Int), [];
    "shl" Binary(Shl), 2..=2, Uniform(Int), [];
    "lshr" Binary(LShr), 2..=2, Uniform(Int), [];
    "ashr" Binary(AShr), 2..=2, Uniform(Int), [];
    "and" Binary(And), 2..=2, Uniform(Int), [];
    "or" Binary(Or), 2..=2, Uniform(Int), [];
    "xor" Binary(Xor), 2..=2, Uniform(Int), [];
    "eq" Compare(Eq), 2..=2, Comparison(Address), [];
    "ne" Compare(Ne), 2..=2, Comparison(Address), [];
    "ult" Compare(Ult), 2..=2, Comparison(Address), [];
    "ule" Compare(Ule), 2..=2, Comparison(Address), [];
    "ugt" Compare(Ugt), 2..=2, Comparison(Address), [];
    "uge" Compare(Uge), 2..=2, Comparison(Address), [];
    "slt" Compare(Slt), 2..=2, Comparison(Address), [];
    "sle" Compare(Sle), 2..=2, Comparison(Address), [];
    "sgt" Compare(Sgt), 2..=2, Comparison(Address), [];
    "sge" Compare(Sge), 2..=2, Comparison(Address), [];
    "trunc" Cast(Truncate), 1..=1, Classes(Int, &[Int]), [];
    "zext" Cast(ZeroExtend), 1..=1, Classes(Int, &[Int]), [];
    "sext" Cast(SignExtend), 1..=1, Classes(Int, &[Int]), [];
    "bitcast" Bitcast, 1..=1, Classes(NonVoid, &[NonVoid]), [];
    "ptrtoint" PtrToInt, 1..=1, Classes(Int, &[Address]), [];
    "inttoptr" IntToPtr, 1..=1, Classes(Address, &[Int]), [];
    "fadd" Float(FAdd), 2..=2, Uniform(Real), [COMMUTES];
    "fsub" Float(FSub), 2..=2, Uniform(Real), [];
    "fmul" Float(FMul), 2..=2, Uniform(Real), [COMMUTES];
    "fdiv" Float(FDiv), 2..=2, Uniform(Real), [];
    "frem" Float(FRem), 2..=2, Uniform(Real), [];
    "fneg" Float(FNeg), 1..=1, Uniform(Real), [];
    "fabs" Float(FAbs), 1..=1, Uniform(Real), [];
    "sqrt" Float(Sqrt), 1..=1, Uniform(Real), [];
    "fma" Float(Fma), 3..=3, Uniform(Real), [COMMUTES];
    "fmuladd" Float(FMulAdd), 3..=3, Uniform(Real), [COMMUTES];
    "fpext" Float(FpExt), 1..=1, Classes(Real, &[Real]), [];
    "fptrunc" Float(FpTrunc), 1..=1, Classes(Real, &[Real]), [];
    "uitofp" Float(UiToFp), 1..=1, Classes(Real, &[Int]), [];
    "sitofp" Float(SiToFp), 1..=1, Classes(Real, &[Int]), [];
    "fptoui" Float(FpToUi), 1..=1, Classes(Int, &[Real]), [];
    "fptosi" Float(FpToSi), 1..=1, Classes(Int, &[Real]), [];
    "fcmp" FloatCompare(_), 2..=2, Comparison(Real), [];
    "smin" Builtin(Builtin::SignedMin), 2..=2, Uniform(Int), [COMMUTES];
    "smax" Builtin(Builtin::SignedMax), 2..=2, Uniform(Int), [COMMUTES];
    "umin" Builtin(Builtin::UnsignedMin), 2..=2, Uniform(Int), [COMMUTES];
    "umax" Builtin(Builtin::UnsignedMax), 2..=2, Uniform(Int), [COMMUTES];
    "abs" Builtin(Builtin::Abs), 1..=1, Uniform(Int), [];
    "rotl" Builtin(Builtin::RotateLeft), 2..=2, Uniform(Int), [];
    "rotr" Builtin(Builtin::RotateRight), 2..=2, Uniform(Int), [];
    "table_entry" Builtin(Builtin::TableEntry), 2..=MANY, Classes(Address, &[Int, NonVoid]), [];
    "table_lookup" Builtin(Builtin::RelativeTableLookup), 2..=MANY, Classes(Address, &[Int, Address]), [];
    "move_bytes" Builtin(Builtin::MoveBytes), 3..=3, Classes(Any, &[Address, Address, Int]), [READS WRITES];
    "libcall" Builtin(Builtin::Call(_)), 1..=MANY, Classes(Any, &[NonVoid]), [READS WRITES];
    "call" Call, 1..=MANY, Classes(Any, &[NonVoid]), [READS WRITES KEEP] -> 2..=2;
    "other" Other(_), 0..=MANY, Classes(Any, &[NonVoid]), [] -> 0..=MANY;
    "jump" Jump, 0..=0, Classes(Void, &[]), [] -> 1..=1;
    "branch" Branch, 1..=1, Classes(Void, &[Bool]), [] -> 2..=2;
    "switch" Switch, 1..=MANY, Classes(Void, &[Int]), [] -> 1..=MANY;
    "return" Return, 0..=1, Classes(Void, &[NonVoid]), [] -> 0..=0;
    "unreachable" Unreachable, 0..=0, Classes(Void, &[]), [] -> 0..=0;
}
