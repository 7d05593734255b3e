//! Operations that the client translates to intrinsics or to calls of the C library.

use super::operators::Predicate;

/// An operation that a pass adds only if the host [can create](super::Host::can_create) it. The
/// comments list the operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Builtin {
    /// `[x, y]`: the signed minimum.
    SignedMin,
    /// `[x, y]`: the signed maximum.
    SignedMax,
    /// `[x, y]`: the unsigned minimum.
    UnsignedMin,
    /// `[x, y]`: the unsigned maximum.
    UnsignedMax,
    /// `[x]`: the absolute value of a signed integer. That of the least integer is that integer.
    Abs,
    /// `[x, distance]`: the distance is taken modulo the width.
    RotateLeft,
    /// `[x, distance]`: the distance is taken modulo the width.
    RotateRight,
    /// `[index, constants…]`: the address of one of the constants, in a read-only array of them all.
    TableEntry,
    /// `[4 × index, addresses…]`: one of the constant addresses, from a table of 32-bit offsets.
    RelativeTableLookup,
    /// `[destination, source, length]`: `memmove`.
    MoveBytes,
    /// `[arguments…]`: a call that reads and writes memory, and returns its first argument's type.
    Call(LibraryFunction),
}

impl Builtin {
    pub(crate) const EXTREMA: [Self; 4] =
        [Self::SignedMin, Self::SignedMax, Self::UnsignedMin, Self::UnsignedMax];

    /// For a minimum or a maximum: the comparison of its operands under which it is the first.
    pub(crate) fn picks_left_if(self) -> Option<Predicate> {
        match self {
            Self::SignedMin => Some(Predicate::Sle),
            Self::SignedMax => Some(Predicate::Sge),
            Self::UnsignedMin => Some(Predicate::Ule),
            Self::UnsignedMax => Some(Predicate::Uge),
            _ => None,
        }
    }
}

macro_rules! library_functions {
    ($($variant:ident = $name:literal $(| $alias:literal)*,)*) => {
        /// The functions of the C and C++ libraries that the passes know.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum LibraryFunction {
            $(#[doc = concat!("`", $name, "`" $(, ", `", $alias, "`")*)] $variant,)*
        }

        impl LibraryFunction {
            /// The function with this symbol name.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name $(| $alias)* => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// The function's first symbol name.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

library_functions! {
    Allocate = "malloc" | "calloc" | "_Znwm" | "_Znam",
    Free = "free" | "_ZdlPv" | "_ZdlPvm" | "_ZdaPv" | "_ZdaPvm",
    Memchr = "memchr",
    Memcmp = "memcmp" | "bcmp",
    Memcpy = "memcpy",
    MemcpyChk = "__memcpy_chk",
    Memmove = "memmove",
    MemmoveChk = "__memmove_chk",
    Mempcpy = "mempcpy",
    MempcpyChk = "__mempcpy_chk",
    Memset = "memset",
    MemsetChk = "__memset_chk",
    Pow = "pow" | "powf" | "powl",
    Sqrt = "sqrt" | "sqrtf" | "sqrtl",
    Stpcpy = "stpcpy",
    StpcpyChk = "__stpcpy_chk",
    Strcat = "strcat",
    StrcatChk = "__strcat_chk",
    Strchr = "strchr",
    Strcmp = "strcmp",
    Strcpy = "strcpy",
    StrcpyChk = "__strcpy_chk",
    Strlen = "strlen",
    Strncat = "strncat",
    StrncatChk = "__strncat_chk",
    Strncmp = "strncmp",
    Strncpy = "strncpy",
    StrncpyChk = "__strncpy_chk",
    Strrchr = "strrchr",
}
