//! The oracle: runs a [`Function`] through its public methods, with memory as bytes.
//!
//! It panics on what no pass may cause: a use before the definition, or an access out of bounds.
//!
//! Each byte of memory may be poison by itself, and a copy keeps the bytes apart. A scalar, or one
//! lane or field, is all poison or none.

use ssa_passes::BinaryOp::{AShr, LShr, Shl, UDiv};
use ssa_passes::{
    AddressMode, Attributes, Block, Builtin, Cast, Cfg, Flags, Function, Op, Type, Value,
};

use crate::floats;
use crate::setjmp::JumpBuffer;
use crate::target::{
    self, CALL, CAPTURE, EH_PAD, MARK, OBJECT_SIZE, PRINT, RETURN, SCRAMBLE, Target,
};
use crate::word::{self, Word, ones};

/// An object's address is its value's number times this, so it is the same after any pass.
const OBJECT_DISTANCE: u128 = 256;
const UNDEFINED_BYTE: Word = Word { bits: 0xa5, undefined: 0xff, poison: 0 };

/// What a load of a scalar gives if only some of its bytes are poison.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PartlyPoison {
    /// Poison, as LLVM has it. This is for the original program.
    Spreads,
    /// The other bytes as they are, as any machine has it. The passes turn copies into loads, so
    /// they must not make such a load poison in their turn.
    StaysInItsBytes,
}

/// What a run shows.
#[derive(Debug, Default)]
pub struct Trace {
    pub shown: Vec<Word>,
    /// How much was shown before the first step that depended on undefined bits.
    pub defined_until: Option<usize>,
}

impl Trace {
    /// What every correct transformation of the program must show first.
    pub fn required(&self) -> &[Word] {
        &self.shown[..self.defined_until.unwrap_or(self.shown.len())]
    }
}

pub struct Machine<'a> {
    pub function: &'a Function,
    pub target: &'a Target,
    pub partly_poison: PartlyPoison,
    /// Whether a branch, a divisor or an address has been poison, which ends the run.
    has_failed: bool,
    cfg: Cfg,
    /// How many more blocks may run.
    fuel: usize,
    pub jump_buffer: Option<JumpBuffer>,
    /// The `setjmp` that a `longjmp` is returning to.
    pub resumption: Option<Value>,
    pub registers: Vec<Option<Word>>,
    /// The bytes of each object, by the number of the value that is its address.
    pub objects: Vec<Vec<Word>>,
    pub captured: Option<Word>,
    pub trace: Trace,
}

/// Runs until the function returns, divides by zero, or has been through `max_blocks` blocks.
pub fn run(
    function: &Function,
    target: &Target,
    arguments: [u32; 2],
    max_blocks: usize,
    partly_poison: PartlyPoison,
) -> Trace {
    let mut machine = Machine::new(function, target, arguments, partly_poison);
    machine.fuel = max_blocks;
    let result = machine.run_function();
    machine.trace.shown.extend(result);
    machine.trace
}

impl<'a> Machine<'a> {
    fn new(
        function: &'a Function,
        target: &'a Target,
        arguments: [u32; 2],
        partly_poison: PartlyPoison,
    ) -> Self {
        let count = function.value_count();
        let (registers, objects) = (vec![None; count], vec![Vec::new(); count]);
        let trace = Trace::default();
        let mut machine = Self {
            function,
            target,
            partly_poison,
            has_failed: false,
            cfg: Cfg::new(function),
            fuel: 0,
            jump_buffer: None,
            resumption: None,
            registers,
            objects,
            captured: None,
            trace,
        };
        let mut arguments = arguments.into_iter();
        for value in function.values().filter(|&value| function.ty(value) != Type::VOID) {
            let word = match function.op(value) {
                _ if let Some(number) = function.as_float(value) => {
                    floats::encode(number, function.ty(value))
                }
                _ if *function.attributes(value) == Attributes::Null => Word::new(0),
                _ if let Some(bytes) = target.strings.get(&value) => machine
                    .allocate(value, bytes.iter().map(|&byte| Word::new(byte.into())).collect()),
                Op::Input | Op::Argument(_) | Op::Constant
                    if function.ty(value) == target::address() =>
                {
                    let byte = |at: u32| Word::new(u128::from(at * 7) + value.index() as u128);
                    machine.allocate(value, (0..OBJECT_SIZE).map(byte).collect())
                }
                Op::Input | Op::Argument(_) => Word::new(arguments.next().unwrap().into()),
                Op::Integer(_) => Word::new(function.as_integer(value).unwrap()),
                Op::Undef => Word::UNDEFINED,
                Op::Poison => Word::POISON,
                _ => continue,
            };
            machine.set(value, word);
        }
        machine
    }

    /// Returns the operand of an [`Op::Return`], or `None` if the run ends in another way.
    pub fn run_function(&mut self) -> Option<Word> {
        let (function, mut block) = (self.function, Block::ENTRY);
        loop {
            self.fuel = self.fuel.checked_sub(1)?;
            let (&terminator, others) = function.instructions(block).split_last().unwrap();
            let resumption = self.resumption.take();
            let start =
                others.iter().position(|&it| Some(it) == resumption).map_or(0, |index| index + 1);
            let mut body = others[start..].iter().filter(|&&it| function.op(it) != Op::Phi);
            if !body.all(|&instruction| self.execute(instruction).is_some() && !self.has_failed) {
                block = function.block(self.resumption.filter(|_| !self.has_failed)?).unwrap();
                continue;
            }
            if function.op(terminator) == Op::Return {
                return Some(self.operands(terminator)[0]);
            }
            let next = function.successors(block)
                [self.run_terminator(terminator).filter(|_| !self.has_failed)?];
            let edge = self.cfg.predecessors(next).iter().position(|&from| from == block).unwrap();
            self.run_phis(next, edge);
            block = next;
        }
    }

    /// They act at once.
    fn run_phis(&mut self, block: Block, edge: usize) {
        let function = self.function;
        let phis =
            function.instructions(block).iter().take_while(|&&at| function.op(at) == Op::Phi);
        let inputs: Vec<_> =
            phis.map(|&phi| (phi, self.get(function.operands(phi)[edge]))).collect();
        inputs.into_iter().for_each(|(phi, input)| self.set(phi, input));
    }

    /// Which successor comes next.
    fn run_terminator(&mut self, terminator: Value) -> Option<usize> {
        let function = self.function;
        match (function.op(terminator), &self.operands(terminator)[..]) {
            (Op::Jump, []) => Some(0),
            (Op::Branch, &[condition]) => Some(usize::from(self.decide(condition) == 0)),
            (Op::Switch, &[selector, ref cases @ ..]) => {
                let selector = self.decide(selector);
                Some(cases.iter().position(|case| case.bits == selector).map_or(0, |at| at + 1))
            }
            (CALL, &[value]) => {
                self.execute(terminator)?;
                Some(self.decide(value) as usize % 2)
            }
            (RETURN, addresses) => {
                for &address in addresses {
                    let contents = self.bytes(address, OBJECT_SIZE).to_vec();
                    self.trace.shown.extend(contents);
                }
                None
            }
            (op, _) => panic!("a block ends in {op:?}"),
        }
    }

    /// `None` if the run ends here.
    fn execute(&mut self, instruction: Value) -> Option<()> {
        let (function, operands) = (self.function, self.operands(instruction));
        let ty = function.ty(instruction);
        let operand_type = |position: usize| function.ty(function.operands(instruction)[position]);
        if let (Op::Call, [arguments @ .., _]) = (function.op(instruction), &operands[..]) {
            let callee = self.target.callees[function.operands(instruction).last().unwrap()];
            let result = self.call(instruction, callee, arguments)?;
            self.set(instruction, result);
            return Some(());
        }
        if ty == Type::VOID && !matches!(function.op(instruction), Op::Slot(_)) {
            self.act(instruction, &operands);
            return Some(());
        }
        let computed = |bits: u128| Word::computed(bits, &operands);
        let result = match (function.op(instruction), &operands[..]) {
            (Op::Slot(holds), []) => {
                self.allocate(instruction, vec![UNDEFINED_BYTE; self.size(holds) as usize])
            }
            (Op::Load, &[address]) => self.load(address, ty),
            (Op::Binary(Shl | LShr | AShr), &[_, by]) if by.bits >= self.width(ty).into() => {
                Word::POISON
            }
            (Op::Binary(op), &[left, right])
                if function.flags(instruction).contains(Flags::NO_SIGNED_WRAP)
                    && word::overflows(op, left, right, self.width(ty)) =>
            {
                Word::POISON
            }
            (Op::Builtin(builtin), _) => self.builtin(instruction, builtin, &operands, ty),
            (Op::Binary(op), &[left, right]) => {
                if op == UDiv {
                    self.decide(right);
                }
                computed(word::binary(op, left.bits, right.bits, self.width(ty))?)
            }
            (Op::Compare(predicate), &[left, right]) => {
                let width = self.width(operand_type(0));
                computed(word::compare(predicate, left.bits, right.bits, width).into())
            }
            (Op::Cast(Cast::SignExtend), &[source]) => {
                computed(word::signed(source.bits, self.width(operand_type(0))) as u128)
            }
            (op @ (Op::Float(_) | Op::FloatCompare(_)), _) => {
                computed(floats::evaluate(op, &operands, operand_type(0), ty).bits)
            }
            (Op::Freeze, &[source]) => source.frozen(),
            (Op::Bitcast, &[source]) => self.held_as(ty, source),
            (Op::Cast(_) | Op::Copy, &[source]) => source,
            (Op::PtrToInt | Op::IntToPtr, &[source]) => source,
            (Op::Select, &[condition, ..]) if condition.poison != 0 => Word::POISON,
            (Op::Select, &[condition, yes, no]) => [no, yes][self.decide(condition) as usize],
            (Op::Offset(addressing), &[address, index]) => {
                let AddressMode::Strided { offset: 0, strides } = function.address_mode(addressing)
                else {
                    panic!("no program leads to this address mode")
                };
                computed(address.bits + index.bits * u128::from(strides[0]))
            }
            (Op::ByteOffset(bytes), &[address]) => computed(address.bits + u128::from(bytes)),
            (Op::Extract(field), &[whole]) => {
                let (start, width) = self.bits_of_field(operand_type(0), field);
                whole.part(start, width)
            }
            (Op::Insert(field), &[whole, part]) => {
                let (start, width) = self.bits_of_field(ty, field);
                whole.with_part(start, width, part)
            }
            (SCRAMBLE, &[value]) => computed(target::scramble(value.bits)),
            (CALL, &[value]) => self.captured.map_or(value, |address| {
                let old = self.load(address, ty);
                self.store(address, ty, value);
                old
            }),
            (op, _) => panic!("{op:?} has {} operands", operands.len()),
        };
        self.set(instruction, result);
        Some(())
    }

    /// Runs an instruction that has no result.
    fn act(&mut self, instruction: Value, operands: &[Word]) {
        let function = self.function;
        match (function.op(instruction), operands) {
            (Op::Store, &[value, address]) => {
                self.store(address, function.ty(function.operands(instruction)[0]), value);
            }
            (Op::CopyBytes, &[to, from, length]) => {
                let is_added = instruction.index() >= self.target.original.value_count();
                let overlaps = (1..length.bits).contains(&to.bits.abs_diff(from.bits));
                assert!(
                    !(is_added && overlaps),
                    "a pass has added a copy between ranges that overlap"
                );
                self.copy(to, from, length);
            }
            (Op::Builtin(Builtin::MoveBytes), &[to, from, length]) => self.copy(to, from, length),
            (Op::FillBytes, &[to, byte, length]) => self.bytes(to, length.bits as u32).fill(byte),
            (Op::LifetimeStart | Op::LifetimeEnd, &[slot]) => {
                self.objects[(slot.bits / OBJECT_DISTANCE) as usize].fill(UNDEFINED_BYTE);
            }
            (PRINT, &[value]) => self.trace.shown.push(value),
            (CAPTURE, &[address]) => self.captured = Some(address),
            (EH_PAD | MARK, _) => {}
            (op, _) => panic!("{op:?} has {} operands", operands.len()),
        }
    }

    /// The bits of a value that what happens next depends on.
    pub fn decide(&mut self, value: Word) -> u128 {
        if value.undefined != 0 {
            self.trace.defined_until.get_or_insert(self.trace.shown.len());
        }
        self.has_failed |= value.poison != 0;
        value.bits
    }

    pub fn allocate(&mut self, object: Value, contents: Vec<Word>) -> Word {
        self.objects[object.index()] = contents;
        Word::new(object.index() as u128 * OBJECT_DISTANCE)
    }

    pub fn bytes(&mut self, address: Word, size: u32) -> &mut [Word] {
        if address.poison != 0 {
            self.objects[0] = vec![UNDEFINED_BYTE; OBJECT_SIZE as usize];
        }
        let address = self.decide(address) * u128::from(address.poison == 0);
        let object = &mut self.objects[(address / OBJECT_DISTANCE) as usize];
        &mut object[(address % OBJECT_DISTANCE) as usize..][..size as usize]
    }

    fn load(&mut self, address: Word, ty: Type) -> Word {
        let size = self.size(ty);
        let bytes = self.bytes(address, size).to_vec();
        let mut word = (0..size).zip(bytes).fold(Word::UNDEFINED, |word, (offset, byte)| {
            word.with_part(self.first_bit(size, offset, 1), 8, byte)
        });
        for (start, width) in self.scalars(ty) {
            let scalar = word.part(start, width);
            if self.partly_poison == PartlyPoison::StaysInItsBytes && scalar.poison != ones(width) {
                word = word.with_part(start, width, scalar.frozen());
            }
        }
        self.held_as(ty, word)
    }

    /// A float that does not keep every bit pattern loses its lowest bit.
    fn held_as(&self, ty: Type, word: Word) -> Word {
        match ty == target::float() && !self.target.floats_keep_bits() {
            true => word.with_part(0, 1, Word { poison: word.poison, ..Word::UNDEFINED }),
            false => word,
        }
    }

    /// The first bit and the width of each field or lane, or else of the whole value.
    fn scalars(&self, ty: Type) -> Vec<(u32, u32)> {
        match target::fields(ty).len() as u32 {
            0 => vec![(0, self.width(ty))],
            count => (0..count).map(|field| self.bits_of_field(ty, field)).collect(),
        }
    }

    pub fn store(&mut self, address: Word, ty: Type, value: Word) {
        let size = self.size(ty);
        let byte = |offset: u32| match ty == target::pair() && (1..4).contains(&offset) {
            true => UNDEFINED_BYTE,
            false => value.part(self.first_bit(size, offset, 1), 8),
        };
        let bytes: Vec<Word> = (0..size).map(byte).collect();
        self.bytes(address, size).copy_from_slice(&bytes);
    }

    /// Where the field's bits start, and how many they are.
    fn bits_of_field(&self, whole: Type, field: u32) -> (u32, u32) {
        let (offset, ty) = target::fields(whole)[field as usize];
        (self.first_bit(self.size(whole), offset, self.size(ty)), self.width(ty))
    }

    /// The lowest bit of the `size` bytes at `offset`, in an integer of `whole` bytes.
    fn first_bit(&self, whole: u32, offset: u32, size: u32) -> u32 {
        8 * if self.target.is_big_endian { whole - offset - size } else { offset }
    }

    fn size(&self, ty: Type) -> u32 {
        target::size_of(self.function, ty)
    }

    pub fn width(&self, ty: Type) -> u32 {
        ty.bits().unwrap_or(8 * self.size(ty)).min(u128::BITS)
    }

    fn operands(&self, instruction: Value) -> Vec<Word> {
        self.function.operands(instruction).iter().map(|&operand| self.get(operand)).collect()
    }

    fn get(&self, value: Value) -> Word {
        self.registers[value.index()].unwrap_or_else(|| panic!("{value:?} has not been defined"))
    }

    pub fn set(&mut self, value: Value, mut word: Word) {
        if word.poison != 0 {
            for (start, width) in self.scalars(self.function.ty(value)) {
                if word.part(start, width).poison != 0 {
                    word = word.with_part(start, width, Word::POISON);
                }
            }
        }
        self.registers[value.index()] = Some(word.part(0, self.width(self.function.ty(value))));
    }
}
