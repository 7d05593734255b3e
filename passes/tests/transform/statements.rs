//! Random straight-line code, with every variable in memory as a front end leaves it.

use fastrand::Rng;
use ssa_passes::BinaryOp::*;
use ssa_passes::{AddressMode, BinaryOp, Cast, Flags, Function, Op, Predicate, Type, Value};

use crate::target::{self, CALL, CAPTURE, MARK, OBJECT_SIZE, PRINT, SCRAMBLE, Target, integer};

pub const CALL_FLAGS: Flags = Flags::READS.union(Flags::WRITES).union(Flags::KEEP);

pub fn int() -> Type {
    integer(32)
}

pub struct Writer {
    pub rng: Rng,
    pub function: Function,
    pub target: Target,
    pub arguments: Vec<Value>,
    /// Slots that hold an `int`.
    pub variables: Vec<Value>,
    /// Slots of several words.
    structs: Vec<Value>,
    /// A pointer argument, two global variables and a `noalias` argument, as large as a struct.
    pub outside: Vec<Value>,
    /// Slots of a struct's size that have yet to be used.
    pub temporaries: Vec<Value>,
    /// A struct that is only copied to, and shown at the end.
    pub kept: Value,
    /// A pointer argument to an `int` whose type no other access may alias.
    typed: Value,
    /// Whether the program stores poison.
    has_poison: bool,
    /// Slots that hold the address of a struct, or of something outside.
    pointers: Vec<Value>,
    /// The offsets and types that this program likes, so that its accesses often meet.
    fields: Vec<(u32, Type)>,
}

impl Writer {
    /// Starts the entry block, with the slots and what they first hold.
    pub fn new(seed: u64) -> Self {
        let address_size = if seed & 2 == 0 { 8 } else { 4 };
        let mut target = Target { is_big_endian: seed & 1 == 1, address_size, ..Target::default() };
        let mut function = target.create_function();
        function.info.division_is_undefined = seed & 4 == 0;
        let arguments = vec![function.input(int()), function.input(int())];
        let address = target::address();
        let restricted = function.argument(2, address, Flags::UNIQUE);
        let outside = vec![
            function.input(address),
            function.constant(address),
            function.constant(address),
            restricted,
        ];
        (target.read_only, target.unescaped) =
            (function.constant(address), function.constant(address));
        let typed = function.input(address);
        function.add_block();
        let (variables, structs, pointers, fields) = Default::default();
        let rng = Rng::with_seed(seed);
        let mut writer = Self {
            rng,
            function,
            target,
            arguments,
            variables,
            structs,
            outside,
            temporaries: Vec::new(),
            kept: Value::default(),
            typed,
            has_poison: seed.is_multiple_of(3),
            pointers,
            fields,
        };
        writer.fields = (0..writer.rng.usize(2..7)).map(|_| writer.new_field()).collect();
        (0..3).for_each(|_| writer.declare_variable());
        (0..3).for_each(|_| writer.declare_struct());
        (0..2).for_each(|_| writer.declare_pointer());
        writer.temporaries = (0..4).map(|_| writer.byte_array(OBJECT_SIZE)).collect();
        writer.declare_struct();
        writer.kept = writer.structs[3];
        (0..4 * usize::from(writer.has_poison)).for_each(|_| writer.store_poison());
        writer
    }

    fn new_field(&mut self) -> (u32, Type) {
        let ty = match self.rng.u8(..10) {
            0..6 => integer(self.pick(&[8, 16, 24, 32, 32, 64, 128])),
            _ => self.pick(&[target::address(), target::float(), target::vector(), target::pair()]),
        };
        let alignment = self.pick(&[1, 2, 4, 4, 8, 8]);
        let offset = self.rng.u32(..=OBJECT_SIZE - target::size_of(&self.function, ty));
        (offset - offset % alignment, ty)
    }

    fn declare_variable(&mut self) {
        let (slot, first) = (self.slot(int()), self.leaf());
        self.store(first, slot);
        self.variables.push(slot);
    }

    fn declare_struct(&mut self) {
        let (slot, size) = (self.byte_array(OBJECT_SIZE), self.number(OBJECT_SIZE));
        let (source, zero) = (self.outside[0], self.function.integer(integer(8), 0));
        match self.rng.u8(..8) {
            0 => {}
            1..4 => self.act(Op::FillBytes, &[slot, zero, size]),
            _ => self.act(Op::CopyBytes, &[slot, source, size]),
        }
        self.structs.push(slot);
    }

    fn declare_pointer(&mut self) {
        let (slot, first) = (self.slot(target::address()), self.exposed_object());
        self.store(first, slot);
        self.pointers.push(slot);
    }

    pub fn slot(&mut self, ty: Type) -> Value {
        self.compute(Op::Slot(ty), target::address(), &[])
    }

    pub fn byte_array(&mut self, size: u32) -> Value {
        let ty = self.function.byte_array_type(size);
        self.slot(ty)
    }

    /// `[array, index]`: the address of an `int`.
    pub fn index_words(&mut self, operands: [Value; 2]) -> Value {
        let op = self.function.offset_op(AddressMode::array(4));
        self.compute(op, target::address(), &operands)
    }

    pub fn statement(&mut self) {
        match self.rng.u8(..54) {
            0..12 => {
                let value = self.expression();
                self.assign(value);
            }
            12..19 => self.store_field(),
            19..23 => self.copy(),
            23 | 24 => self.fill(),
            25 | 26 => {
                let (object, pointer) = (self.exposed_object(), self.pointers[self.rng.usize(..2)]);
                self.store(object, pointer);
            }
            27 | 28 => {
                let argument = self.operand();
                let result = self.function.append(CALL, int(), CALL_FLAGS, &[argument]);
                self.assign(result);
            }
            29 => {
                let object = self.exposed_object();
                self.function.append(CAPTURE, Type::VOID, CALL_FLAGS, &[object]);
            }
            30 if self.rng.u8(..4) == 0 => {
                let marker = self.pick(&[Op::LifetimeStart, Op::LifetimeEnd]);
                self.act(marker, &[self.structs[2]]);
            }
            31..36 => self.print_field(),
            40 => _ = self.function.append(MARK, Type::VOID, Flags::KEEP, &[self.structs[1]]),
            41 | 42 => {
                let load = self.load(self.typed, int());
                let value = self.operand();
                let store = self.compute(Op::Store, Type::VOID, &[value, self.typed]);
                self.target.typed_accesses.extend([load, store]);
                self.print(load);
            }
            46.. => self.rare_statement(),
            43.. if self.has_poison => self.store_poison(),
            _ => self.print_expression(),
        }
    }

    /// Writes what `write` does, with the random choices that `seed` makes: the same code each time.
    pub fn replay(&mut self, seed: u64, write: impl FnOnce(&mut Self)) {
        let own = std::mem::replace(&mut self.rng, Rng::with_seed(seed));
        write(self);
        self.rng = own;
    }

    pub fn print_expression(&mut self) {
        let value = self.expression();
        self.print(value);
    }

    pub fn print_field(&mut self) {
        let value = self.load_field();
        self.print(value);
    }

    pub fn store_field(&mut self) {
        let (address, ty) = self.field();
        let value = match ty.bits() {
            Some(_) if self.rng.bool() => {
                let operand = self.operand();
                self.resize(operand, ty)
            }
            _ => {
                let offset = self.fields.iter().rfind(|field| field.1 == ty).map_or(0, |at| at.0);
                let source = self.bytes_at(offset);
                self.load(source, ty)
            }
        };
        self.store(value, address);
    }

    /// The two ranges may be empty, be the same, or overlap.
    fn copy(&mut self) {
        let size = self.pick(&[0, 3, 4, 8, 8, 12, 16, OBJECT_SIZE, OBJECT_SIZE]);
        let (to, from, size) = (self.room_for(size), self.room_for(size), self.number(size));
        self.act(Op::CopyBytes, &[to, from, size]);
    }

    fn fill(&mut self) {
        let (size, operand) = (self.rng.u32(..=OBJECT_SIZE), self.operand());
        let (to, byte) = (self.room_for(size), self.resize(operand, integer(8)));
        let size = self.number(size);
        self.act(Op::FillBytes, &[to, byte, size]);
    }

    fn room_for(&mut self, size: u32) -> Value {
        let offset = self.rng.u32(..=OBJECT_SIZE - size);
        self.bytes_at(offset - offset % 4)
    }

    pub fn condition(&mut self) -> Value {
        use Predicate::*;
        let predicate = self.pick(&[Eq, Eq, Ne, Ne, Ult, Ule, Ugt, Uge, Slt, Sle, Sgt, Sge]);
        let (ty, limit) =
            (self.pick(&[integer(8), integer(16)]), self.pick(&[1, 200, 256, u32::MAX]));
        let operands = match self.rng.u8(..8) {
            0 => [self.promoted(ty), self.promoted(ty)],
            1 => [self.promoted(ty), self.number(limit)],
            _ => [self.operand(), self.leaf()],
        };
        self.compute(Op::Compare(predicate), integer(1), &operands)
    }

    fn expression(&mut self) -> Value {
        let left = self.operand();
        match self.rng.u8(..16) {
            0..4 => left,
            4..6 => self.leaf(),
            6 => self.compute(SCRAMBLE, int(), &[left]),
            7 => {
                let (op, distance) = (self.pick(&[Shl, LShr, AShr]), self.pick(&[1, 8, 31]));
                let distance = self.number(distance);
                self.binary(op, left, distance)
            }
            8 => {
                let ty = self.pick(&[integer(8), integer(16)]);
                let wide = self.promoted(ty);
                let narrow = self.resize(wide, ty);
                self.resize(narrow, int())
            }
            9 => {
                let condition = self.condition();
                self.resize(condition, int())
            }
            _ => {
                let op = self.pick(&[Add, Add, Add, Sub, Mul, And, Or, Xor]);
                let right = self.operand();
                let is_exact = matches!(op, Add | Sub) && self.rng.u8(..4) == 0;
                let flags = if is_exact { Flags::NO_SIGNED_WRAP } else { Flags::empty() };
                self.function.append(Op::Binary(op), int(), flags, &[left, right])
            }
        }
    }

    /// Values of a narrow type, extended to `int` and perhaps combined, as in C.
    fn promoted(&mut self, ty: Type) -> Value {
        if self.rng.u8(..3) == 0 {
            let op = self.pick(&[Add, Sub, Mul, And, Or, Xor]);
            let (left, right) = (self.promoted(ty), self.promoted(ty));
            return self.binary(op, left, right);
        }
        let operand = self.operand();
        let narrow = self.resize(operand, ty);
        self.resize(narrow, int())
    }

    pub fn operand(&mut self) -> Value {
        match self.rng.u8(..8) {
            0 => self.leaf(),
            1 | 2 => {
                let field = self.load_field();
                self.resize(field, int())
            }
            _ => {
                let variable = self.variable();
                self.load(variable, int())
            }
        }
    }

    fn leaf(&mut self) -> Value {
        match self.rng.u32(..5) {
            number @ ..3 => self.number(number),
            _ => self.arguments[self.rng.usize(..2)],
        }
    }

    /// Loads a field, and makes an integer of it.
    fn load_field(&mut self) -> Value {
        let (address, ty) = self.field();
        let (value, parts) = (self.load(address, ty), target::fields(ty));
        if ty.bits().is_some() {
            value
        } else if parts.is_empty() {
            let op = if ty == target::address() { Op::PtrToInt } else { Op::Bitcast };
            self.compute(op, integer(8 * target::size_of(&self.function, ty)), &[value])
        } else {
            let index = self.rng.usize(..parts.len());
            self.compute(Op::Extract(index as u32), parts[index].1, &[value])
        }
    }

    /// An address and the type to access there. Now and then it is an element with a variable index.
    pub fn field(&mut self) -> (Value, Type) {
        if self.rng.u8(..24) == 0 {
            let (object, operand, mask) = (self.exposed_object(), self.operand(), self.number(3));
            let index = self.binary(And, operand, mask);
            return (self.index_words([object, index]), int());
        }
        let (offset, ty) = self.fields[self.rng.usize(..self.fields.len())];
        if self.rng.u8(..16) == 0 {
            return (self.target.unescaped, ty);
        }
        (self.bytes_at(offset), ty)
    }

    pub fn bytes_at(&mut self, offset: u32) -> Value {
        let (object, words) = (self.object(), self.number(offset / 4));
        let word = self.index_words([object, words]);
        match offset % 4 {
            0 => word,
            bytes => self.compute(Op::ByteOffset(bytes), target::address(), &[word]),
        }
    }

    pub fn object(&mut self) -> Value {
        if self.rng.bool() { self.structs[self.rng.usize(1..3)] } else { self.exposed_object() }
    }

    /// One whose address may go anywhere. The other structs can mostly be split.
    fn exposed_object(&mut self) -> Value {
        match self.rng.usize(..6) {
            index if index < self.pointers.len() => {
                self.load(self.pointers[index], target::address())
            }
            ..4 => self.outside[self.rng.usize(..4)],
            _ => self.structs[0],
        }
    }

    pub fn variable(&mut self) -> Value {
        self.variables[self.rng.usize(..self.variables.len())]
    }

    pub fn assign(&mut self, value: Value) {
        let variable = self.variable();
        self.store(value, variable);
    }

    pub fn resize(&mut self, value: Value, ty: Type) -> Value {
        let cast = match self.function.ty(value).bits().cmp(&ty.bits()) {
            std::cmp::Ordering::Equal => return value,
            std::cmp::Ordering::Less => self.pick(&[Cast::ZeroExtend, Cast::SignExtend]),
            std::cmp::Ordering::Greater => Cast::Truncate,
        };
        self.compute(Op::Cast(cast), ty, &[value])
    }

    pub fn print(&mut self, value: Value) {
        self.function.append(PRINT, Type::VOID, Flags::KEEP, &[value]);
    }

    pub fn number(&mut self, number: u32) -> Value {
        self.function.integer(int(), number.into())
    }

    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        self.compute(Op::Binary(op), int(), &[left, right])
    }

    pub fn load(&mut self, address: Value, ty: Type) -> Value {
        self.compute(Op::Load, ty, &[address])
    }

    pub fn store(&mut self, value: Value, address: Value) {
        self.act(Op::Store, &[value, address]);
    }

    pub fn act(&mut self, op: Op, operands: &[Value]) {
        self.compute(op, Type::VOID, operands);
    }

    pub fn compute(&mut self, op: Op, ty: Type, operands: &[Value]) -> Value {
        self.function.append(op, ty, Flags::empty(), operands)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }
}
