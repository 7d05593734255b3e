//! Types, and the function's table of their sizes, alignments and fields.

use rustc_hash::FxHashMap;

use super::function::Function;

/// A type. Values of different types never merge.
///
/// [`Function::add_type`] and [`Function::integer_type`] make types with a layout, which the passes
/// on memory need. [`Type::integer`] and [`Type::opaque`] make types without one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

impl Type {
    /// The type of an instruction that has no result.
    pub const VOID: Self = Self(Self::IN_TABLE - (1 << 8));

    /// The widest integer that the passes compute with.
    pub const MAX_BITS: u32 = 128;

    /// Set if the id is an index into the function's type table.
    const IN_TABLE: u32 = 1 << 31;

    /// A type that the passes know nothing about, with an `id` of the client's choice.
    ///
    /// # Panics
    /// If `id` is 2²³ − 1 or more.
    pub fn opaque(id: usize) -> Self {
        assert!(id < Self::VOID.id(), "type id {id} is not below 2^23 - 1");
        Self((id as u32) << 8)
    }

    /// A wrapping integer of `bits` bits, or a vector of them whose operations work lane by lane.
    /// One wider than [`Self::MAX_BITS`] is opaque.
    pub fn integer(id: usize, bits: u32) -> Self {
        Self(Self::opaque(id).0 | if bits <= Self::MAX_BITS { bits } else { 0 })
    }

    /// The client's id for the type, or its index in the function's type table.
    #[inline]
    pub fn id(self) -> usize {
        ((self.0 & !Self::IN_TABLE) >> 8) as usize
    }

    /// Whether [`id`](Self::id) is an index into a function's type table.
    pub(super) fn is_in_table(self) -> bool {
        self.0 & Self::IN_TABLE != 0
    }

    /// The width of an integer type, or of the lanes of a vector of integers.
    #[inline]
    pub fn bits(self) -> Option<u32> {
        Some(self.0 & 0xff).filter(|&bits| bits != 0)
    }
}

/// The class of a type, which decides what it can be converted to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A scalar integer. If it does not fill its last byte, the padding bits are undefined.
    Integer,
    /// A pointer that converts to an integer of its size, and back.
    Pointer,
    /// A floating-point number without padding.
    Float {
        /// Whether a register of this type preserves every bit pattern. On x87 it does not.
        keeps_bits: bool,
    },
    /// A vector of integers or floating-point numbers without padding.
    Vector,
    /// A struct or an array.
    Aggregate,
    /// Any other type. It is never converted.
    #[default]
    Opaque,
}

/// The fields of a struct, the elements of an array, or the lanes of a vector.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Fields {
    /// There are none, or they are not known.
    #[default]
    Unknown,
    /// `count` values of one type, `stride` bytes apart.
    #[allow(missing_docs)]
    Repeated { element: Type, stride: u32, count: u32 },
    /// Each field's offset in bytes, and its type.
    Listed(Vec<(u32, Type)>),
}

/// The layout of a type.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TypeInfo {
    /// Its class.
    pub shape: Shape,
    /// How many bytes a load or a store of it accesses. `None` if that is not a constant.
    pub size: Option<u32>,
    /// Its members.
    pub fields: Fields,
    /// Whether it cannot be the type of a slot, a φ or a `select`.
    pub is_token: bool,
}

#[derive(Clone, Default)]
pub(super) struct TypeTable {
    infos: Vec<TypeInfo>,
    /// Passes create these two kinds, so they are unique by their width and by their size.
    pub integers: Vec<Type>,
    pub byte_arrays: FxHashMap<u32, Type>,
}

impl TypeTable {
    pub fn clear(&mut self) {
        self.infos.clear();
        self.integers.clear();
        self.byte_arrays.clear();
    }

    fn add(&mut self, info: TypeInfo, bits: u32) -> Type {
        self.infos.push(info);
        Type(Type::integer(self.infos.len() - 1, bits).0 | Type::IN_TABLE)
    }
}

impl Function {
    /// Adds a type that is distinct from all others. `lane_bits` is 0 unless it is a vector of integers.
    pub fn add_type(&mut self, info: TypeInfo, lane_bits: u32) -> Type {
        self.types.add(info, lane_bits)
    }

    /// The scalar integer type of this width.
    ///
    /// # Panics
    /// If `bits` is not in `1..=Type::MAX_BITS`.
    pub fn integer_type(&mut self, bits: u32) -> Type {
        assert!((1..=Type::MAX_BITS).contains(&bits), "no integer type has {bits} bits");
        let known = self.types.integers.iter().copied().find(|ty| ty.bits() == Some(bits));
        known.unwrap_or_else(|| {
            let info = TypeInfo {
                shape: Shape::Integer,
                size: Some(bits.div_ceil(8)),
                ..TypeInfo::default()
            };
            let ty = self.types.add(info, bits);
            self.types.integers.push(ty);
            ty
        })
    }

    /// The type of an array of `size` bytes.
    pub fn byte_array_type(&mut self, size: u32) -> Type {
        if let Some(&known) = self.types.byte_arrays.get(&size) {
            return known;
        }
        let fields = Fields::Repeated { element: self.integer_type(8), stride: 1, count: size };
        let info = TypeInfo { shape: Shape::Aggregate, size: Some(size), fields, is_token: false };
        let ty = self.types.add(info, 0);
        self.types.byte_arrays.insert(size, ty);
        ty
    }

    /// The type's layout, if it has one.
    #[inline]
    pub fn type_info(&self, ty: Type) -> Option<&TypeInfo> {
        self.types.infos.get(ty.id()).filter(|_| ty.0 & Type::IN_TABLE != 0)
    }

    #[inline]
    pub(crate) fn size_of(&self, ty: Type) -> Option<u32> {
        self.type_info(ty)?.size
    }

    #[inline]
    pub(crate) fn shape(&self, ty: Type) -> Shape {
        self.type_info(ty).map_or(Shape::Opaque, |info| info.shape)
    }

    /// Whether a slot, a φ or a `select` can have this type.
    #[inline]
    pub(crate) fn can_store(&self, ty: Type) -> bool {
        self.type_info(ty).is_none_or(|info| !info.is_token)
    }

    /// The byte offset and the type of member `index`. `None` past the last.
    pub(crate) fn field(&self, ty: Type, index: u32) -> Option<(u32, Type)> {
        match self.type_info(ty)?.fields {
            Fields::Repeated { element, stride, count } if index < count => {
                Some((index.checked_mul(stride)?, element))
            }
            Fields::Listed(ref fields) => fields.get(index as usize).copied(),
            _ => None,
        }
    }
}
