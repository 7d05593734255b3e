//! The types and operations of the random programs, and the host that knows them.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use ssa_passes::{
    Access, AddressUse, Attributes, Behaviour, BinaryOp, DataLayout, Fields, Flags, Function, Host,
    LibraryFunction, MemoryEffects, ModRef, Object, Op, Operation, Passing, Poison, Shape,
    TailCall, TbaaStep, TbaaTag, Type, TypeInfo, Value,
};

/// `[value]`: shows the value, and touches no memory.
pub const PRINT: Op = Op::Other(0);
/// `[value]`: a function of the value alone.
pub const SCRAMBLE: Op = Op::Other(1);
/// `[address]`: remembers the address for later calls.
pub const CAPTURE: Op = Op::Other(2);
/// `[value]`: swaps the value with the word at the captured address. As a terminator, it unwinds
/// to its second successor if the value is odd.
pub const CALL: Op = Op::Other(3);
/// Where unwinding lands.
pub const EH_PAD: Op = Op::Other(4);
/// `[addresses…]`: shows what these objects hold, and ends the run.
pub const RETURN: Op = Op::Other(5);
/// `[slot]`: only annotates the slot.
pub const MARK: Op = Op::Other(6);

/// The functions that an [`Op::Call`] may call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// `[object]`: shows a copy of the object.
    Take,
    /// `[result, object]`: returns an object that starts like the other.
    Make,
    /// `[address]`: shows the word there.
    Peek,
    /// `[address]`: writes the word there, and the one before.
    Poke,
    Memcmp,
    CheckedMemcpy,
    Strlen,
    Strcpy,
    Strcmp,
    Malloc,
    Free,
    /// Shows a word in place of setting `errno`.
    Sqrt,
    /// `[base, 2.0]`
    Pow,
    Setjmp,
    /// `[value]`: returns to the last `Setjmp` if the value is odd.
    Longjmp,
    /// `[first, second]`: the function itself.
    Itself,
    /// `[first, second]`: shows the first, and returns the second.
    Sibling,
}

/// How many bytes every object has that is not a plain variable.
pub const OBJECT_SIZE: u32 = 24;

/// Every function declares these in the same order, so they have the same ids in each.
struct Types {
    integers: [Type; 7],
    address: Type,
    float: Type,
    double: Type,
    vector: Type,
    pair: Type,
}

static TYPES: LazyLock<Types> = LazyLock::new(|| declare_types(&mut Function::default(), 8));

fn declare_types(function: &mut Function, address_size: u32) -> Types {
    let integers = [1, 8, 16, 24, 32, 64, 128].map(|bits| function.integer_type(bits));
    let mut add_type = |shape, size, fields| {
        function.add_type(TypeInfo { shape, size: Some(size), fields, is_token: false }, 0)
    };
    let lanes = Fields::Repeated { element: integers[2], stride: 2, count: 4 };
    let members = Fields::Listed(vec![(0, integers[1]), (4, integers[4])]);
    Types {
        integers,
        address: add_type(Shape::Pointer, address_size, Fields::Unknown),
        float: add_type(Shape::Float { keeps_bits: address_size == 8 }, 4, Fields::Unknown),
        double: add_type(Shape::Float { keeps_bits: true }, 8, Fields::Unknown),
        vector: add_type(Shape::Vector, 8, lanes),
        pair: add_type(Shape::Aggregate, 8, members),
    }
}

pub fn scramble(bits: u128) -> u128 {
    (bits * 0x9e37) >> 5
}

pub fn integer(bits: u32) -> Type {
    TYPES.integers.into_iter().find(|ty| ty.bits() == Some(bits)).unwrap()
}

pub fn address() -> Type {
    TYPES.address
}

pub fn float() -> Type {
    TYPES.float
}

pub fn double() -> Type {
    TYPES.double
}

/// Four lanes of 16 bits.
pub fn vector() -> Type {
    TYPES.vector
}

/// A struct of 8 and 32 bits, with padding between them.
pub fn pair() -> Type {
    TYPES.pair
}

/// The offset and the type of each field or lane.
pub fn fields(ty: Type) -> Vec<(u32, Type)> {
    match ty {
        _ if ty == vector() => (0..4).map(|lane| (2 * lane, integer(16))).collect(),
        _ if ty == pair() => vec![(0, integer(8)), (4, integer(32))],
        _ => Vec::new(),
    }
}

pub fn size_of(function: &Function, ty: Type) -> u32 {
    // The passes know no type for the address of a slot that they add to leave SSA.
    let ty = if ty == Type::VOID { address() } else { ty };
    function.type_info(ty).unwrap().size.unwrap()
}

#[derive(Clone, Debug, Default)]
pub struct Target {
    pub is_big_endian: bool,
    pub address_size: u32,
    /// The loads and stores of a type that no other access may alias.
    pub typed_accesses: HashSet<Value>,
    pub callees: HashMap<Value, Callee>,
    /// A global that nothing writes, and one whose address does not escape.
    pub read_only: Value,
    pub unescaped: Value,
    /// The constant strings, each padded with zeros to `OBJECT_SIZE`.
    pub strings: HashMap<Value, Vec<u8>>,
    /// Whether `longjmp` leaves poison in the registers, as a code generator may.
    pub clobbers_registers: bool,
    /// The function before any pass.
    pub original: Function,
}

impl Target {
    pub fn create_function(&self) -> Function {
        let mut function = Function::default();
        let pointer_type = declare_types(&mut function, self.address_size).address;
        function.info.data_layout =
            Some(DataLayout { is_big_endian: self.is_big_endian, pointer_type });
        function.info.null_is_invalid = true;
        function.info.can_move_instructions = true;
        function
    }

    pub fn floats_keep_bits(&self) -> bool {
        self.address_size == 8
    }

    /// Sets the attributes of every value of the finished `function`.
    pub fn annotate(&mut self, function: &mut Function) {
        for value in function.values() {
            function.annotate(value, self.get_attributes(function, value));
        }
        self.original = function.clone();
    }

    fn get_attributes(&self, function: &Function, value: Value) -> Attributes {
        let operation = |behaviour, address_use| {
            Attributes::Operation(Operation {
                behaviour,
                address_use,
                is_duplicable: true,
                is_cheap: true,
                ..Operation::default()
            })
        };
        match function.op(value) {
            Op::Slot(ty) => {
                let size = size_of(function, ty);
                Attributes::Object(Object {
                    size,
                    allocation_size: Some(size),
                    alignment: 1,
                    ..Object::default()
                })
            }
            Op::Constant if *function.attributes(value) != Attributes::Unknown => {
                function.attributes(value).clone()
            }
            Op::Constant => Attributes::Object(Object {
                size: OBJECT_SIZE,
                is_constant: value == self.read_only || self.strings.contains_key(&value),
                is_unescaped: value == self.unescaped,
                ..Object::default()
            }),
            Op::Load | Op::Store => {
                let access_type = 1 + u64::from(self.typed_accesses.contains(&value));
                let path = [access_type, 0].map(|type_id| TbaaStep { type_id, offset: 0 }).into();
                Attributes::Access(Access {
                    tbaa: Some(TbaaTag { path, access_type }),
                    ..Access::default()
                })
            }
            Op::Call => Attributes::Operation(
                self.callees[function.operands(value).last().unwrap()].describe(),
            ),
            SCRAMBLE => operation(Behaviour::Speculatable, AddressUse::Escapes),
            MARK => operation(Behaviour::MayNotReturn, AddressUse::Marker),
            PRINT | CAPTURE | CALL => operation(Behaviour::MayNotReturn, AddressUse::Escapes),
            _ => Attributes::Unknown,
        }
    }
}

impl Callee {
    fn describe(self) -> Operation {
        let only_arguments =
            |arguments| MemoryEffects { arguments, ..MemoryEffects::uniform(ModRef::NONE) };
        let (memory, parameters): (_, &[Passing]) = match self {
            Self::Take => (
                only_arguments(ModRef::READ),
                &[Passing::ByVal { size: OBJECT_SIZE, alignment: Some(1) }],
            ),
            Self::Make => (
                MemoryEffects::default(),
                &[Passing::StructReturn { captures: false }, Passing::ReadOnly],
            ),
            Self::Peek => (only_arguments(ModRef::READ), &[Passing::ReadOnly]),
            Self::Poke => (only_arguments(ModRef::ANY), &[Passing::NoCapture]),
            Self::Memcmp | Self::Strlen | Self::Strcmp => {
                (only_arguments(ModRef::READ), &[Passing::ReadOnly; 2])
            }
            Self::Strcpy => (only_arguments(ModRef::ANY), &[Passing::Captured, Passing::ReadOnly]),
            Self::Malloc => {
                (MemoryEffects { inaccessible: ModRef::ANY, ..only_arguments(ModRef::NONE) }, &[])
            }
            Self::Free => (
                MemoryEffects { inaccessible: ModRef::ANY, ..only_arguments(ModRef::ANY) },
                &[Passing::NoCapture],
            ),
            Self::Sqrt => {
                (MemoryEffects { errno: ModRef::ANY, ..only_arguments(ModRef::NONE) }, &[])
            }
            Self::Pow => (only_arguments(ModRef::NONE), &[]),
            Self::CheckedMemcpy | Self::Setjmp | Self::Longjmp | Self::Itself | Self::Sibling => {
                (MemoryEffects::default(), &[])
            }
        };
        let library_function = match self {
            Self::CheckedMemcpy => Some(LibraryFunction::MemcpyChk),
            _ => LibraryFunction::named(&format!("{self:?}").to_lowercase()),
        };
        // The interpreter's `Make` always returns, which lets a pass choose its destination.
        let returns =
            self == Self::Make || (library_function.is_some() && self != Self::CheckedMemcpy);
        Operation {
            memory,
            parameters: parameters.into(),
            behaviour: if returns { Behaviour::Returns } else { Behaviour::MayNotReturn },
            library_function,
            tail_call: match self {
                Self::Itself => TailCall::OfItself,
                Self::Sibling => TailCall::OfAnother,
                _ => TailCall::No,
            },
            returns_no_alias: self == Self::Malloc,
            is_duplicable: self != Self::Setjmp,
            ..Operation::default()
        }
    }
}

impl Host for Target {
    fn poison(&mut self, function: &mut Function, value: Value) -> Poison {
        use BinaryOp::{AShr, LShr, Shl};
        match function.op(value) {
            Op::Input | Op::Argument(_) | Op::Constant | Op::Integer(_) => Poison::Never,
            Op::Undef | Op::Slot(_) => Poison::Never,
            _ if self.original.flags(value).contains(Flags::NO_SIGNED_WRAP) => Poison::Possible,
            Op::Poison | Op::Load | Op::Call | CALL | Op::Binary(Shl | LShr | AShr) => {
                Poison::Possible
            }
            _ => Poison::FromOperands,
        }
    }

    /// Propagates poison wherever LLVM does.
    fn fold(&mut self, function: &mut Function, instruction: Value) -> Option<Value> {
        let (ty, operands) = (function.ty(instruction), function.operands(instruction));
        let has_poison = operands.iter().any(|&operand| function.op(operand) == Op::Poison);
        match function.op(instruction) {
            Op::Binary(_) | Op::Compare(_) | Op::Cast(_) | Op::Extract(_) | Op::Bitcast
                if has_poison =>
            {
                Some(function.poison(ty))
            }
            SCRAMBLE => Some(function.integer(ty, scramble(function.as_integer(operands[0])?))),
            _ => None,
        }
    }

    fn constant_bytes(&mut self, address: Value) -> Option<Vec<u8>> {
        self.strings.get(&address).cloned()
    }

    fn can_create(&mut self, _: Op) -> bool {
        true
    }
}
