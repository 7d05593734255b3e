//! The types of a generated program. None has padding or invalid values, so the bytes of any object
//! may be hashed, or copied into any other object of its size.

use std::fmt::Write;

use fastrand::Rng;

use crate::check::campaign::random::pick;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Scalar {
    pub name: &'static str,
    pub bytes: u32,
}

pub(super) const U32: Scalar = Scalar { name: "u32", bytes: 4 };
pub(super) const SCALARS: [Scalar; 8] = [
    U32,
    Scalar { name: "i32", bytes: 4 },
    Scalar { name: "float", bytes: 4 },
    Scalar { name: "u64", bytes: 8 },
    Scalar { name: "i64", bytes: 8 },
    Scalar { name: "double", bytes: 8 },
    Scalar { name: "u8", bytes: 1 },
    Scalar { name: "i16", bytes: 2 },
];
/// No object is larger.
pub(super) const MAX_OBJECT_BYTES: u32 = 512;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Scalar(Scalar),
    Array(Scalar, u32),
    Record(Record),
}

/// `struct S<number> { first f0; element f1 …; element v[length]; }`, with `field_count` fields
/// before the array. `first` is as large as `element`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Record {
    pub number: usize,
    pub first: Scalar,
    pub element: Scalar,
    pub field_count: u32,
    pub length: u32,
}

impl Scalar {
    /// A `u32` that depends on the scalar `lvalue`.
    pub fn read(self, lvalue: &str) -> String {
        match self.name {
            "float" | "double" => format!("bits_of_{}({lvalue})", self.name),
            "u32" => lvalue.to_owned(),
            _ => format!("(u32){lvalue}"),
        }
    }

    /// Converts a `u32` expression.
    pub fn convert(self, value: &str) -> String {
        format!("({})({value})", self.name)
    }

    pub fn is_unsigned(self) -> bool {
        self.name.starts_with('u')
    }
}

impl Record {
    pub fn get_field_type(self, index: u32) -> Scalar {
        if index == 0 { self.first } else { self.element }
    }

    pub fn define(self) -> String {
        let mut text = format!("struct S{} {{", self.number);
        for index in 0..self.field_count {
            _ = write!(text, " {} f{index};", self.get_field_type(index).name);
        }
        if self.length > 0 {
            _ = write!(text, " {} v[{}];", self.element.name, self.length);
        }
        text + " };\n"
    }
}

impl Type {
    pub fn get_size(self) -> u32 {
        match self {
            Self::Scalar(scalar) => scalar.bytes,
            Self::Array(element, length) => element.bytes * length,
            Self::Record(record) => record.element.bytes * (record.field_count + record.length),
        }
    }

    /// For an array, the name of its element type.
    pub fn get_name(self) -> String {
        match self {
            Self::Scalar(scalar) | Self::Array(scalar, _) => scalar.name.to_owned(),
            Self::Record(record) => format!("struct S{}", record.number),
        }
    }

    pub fn declare(self, name: &str) -> String {
        match self {
            Self::Array(element, length) => format!("{} {name}[{length}]", element.name),
            _ => format!("{} {name}", self.get_name()),
        }
    }

    /// An array stands for its address.
    pub fn take_address(self, lvalue: &str) -> String {
        if matches!(self, Self::Array(..)) { lvalue.to_owned() } else { format!("&{lvalue}") }
    }

    /// The inverse of [`Self::take_address`].
    pub fn dereference(self, pointer: &str) -> String {
        if matches!(self, Self::Array(..)) { pointer.to_owned() } else { format!("(*{pointer})") }
    }

    pub fn is_record(self) -> bool {
        matches!(self, Self::Record(_))
    }
}

/// A program has few types and few sizes, so that its objects are often compatible.
pub(super) fn choose_types(rng: &mut Rng) -> Vec<Type> {
    let main = pick(&SCALARS[..6], rng);
    let peers: Vec<Scalar> = SCALARS.into_iter().filter(|it| it.bytes == main.bytes).collect();
    let other = pick(&SCALARS, rng);
    let mut types =
        vec![Type::Scalar(U32), Type::Scalar(main), Type::Array(other, pick(&[16, 64], rng))];
    for count in [pick(&[2, 2, 3], rng), pick(&[8, 16, 16, 64], rng)] {
        for _ in 0..2 {
            let field_count = if count <= 3 { count } else { pick(&[0, 0, 2], rng) };
            let [first, element] = [(); 2].map(|()| pick(&peers, rng));
            let (number, length) = (types.len(), count - field_count);
            types.push(Type::Record(Record { number, first, element, field_count, length }));
        }
        types.extend((count > 3).then(|| Type::Array(pick(&peers, rng), count)));
    }
    types.insert(2, Type::Array(U32, MAX_OBJECT_BYTES / 4));
    types
}
