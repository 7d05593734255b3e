//! What is known of a value besides its opcode, type and flags.
//!
//! Every default assumes the worst. Merging, weakening and speculating an instruction update its
//! attributes here, so a pass can always believe what it reads.

use std::sync::Arc;

use super::builtins::LibraryFunction;
use super::flags::Flags;
use super::function::Function;
use super::ids::Value;
use super::opcodes::Op;
use super::tbaa::TbaaTag;
use crate::entity::id;

id! {
    /// Names the [`Attributes`] that any number of a function's values share.
    pub AttributeSet
}

/// The facts about one value.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Attributes {
    /// Nothing is known.
    #[default]
    Unknown,
    /// For a load, a store, a copy or a fill.
    Access(Access),
    /// For an [`Op::Call`] or an [`Op::Other`].
    Operation(Operation),
    /// For a slot, an argument, or an [`Op::Constant`] that is the address of a global variable.
    /// Distinct global variables do not overlap.
    Object(Object),
    /// A constant address, `offset` bytes into the global `variable`.
    #[allow(missing_docs)]
    GlobalOffset { variable: Value, offset: u32 },
    /// The null pointer, where no object can be.
    Null,
    /// A floating-point constant. [`Function::float`] makes those other than NaN.
    Float(f64),
    /// A constant whose bytes all have this value.
    RepeatedByte(u8),
}

/// The attributes of a memory access.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Access {
    /// The alignment of the address in each of the first two operands. With 0, it is that of the
    /// slot that the operand is, or else 1.
    pub alignments: [u32; 2],
    /// The type through which a load or a store accesses memory.
    pub tbaa: Option<TbaaTag>,
    /// Whether a copy assigns a typed object, so that both ends have the same type.
    pub is_typed_copy: bool,
    /// Whether a load gives poison in place of a null pointer.
    pub is_non_null: bool,
    /// Whether it has further annotations of the client's, such as alias scopes.
    pub has_annotations: bool,
}

/// The attributes of a call, or of another operation that the IR has no opcode for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Operation {
    /// The memory that a call may access.
    pub memory: MemoryEffects,
    /// Whether it returns, and whether it can be speculated.
    pub behaviour: Behaviour,
    /// What a call does with each pointer argument. It captures any beyond the end.
    pub parameters: Arc<[Passing]>,
    /// The function of the C library that it calls.
    pub library_function: Option<LibraryFunction>,
    /// Whether a call could run after its caller's frame is freed.
    pub tail_call: TailCall,
    /// What it does with the address of a slot.
    pub address_use: AddressUse,
    /// Whether there may be several copies of it, each under another condition.
    pub is_duplicable: bool,
    /// Whether it is cheap enough to run on both sides of a branch.
    pub is_cheap: bool,
    /// Whether the result is a new allocation, which no older pointer aliases.
    pub returns_no_alias: bool,
    /// Whether the callee's body is never inlined in place of the call.
    pub is_never_inlined: bool,
}

/// Whether memory may be read, written, both or neither.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct ModRef {
    pub reads: bool,
    pub writes: bool,
}

impl ModRef {
    /// No access.
    pub const NONE: Self = Self { reads: false, writes: false };
    /// Only reads.
    pub const READ: Self = Self { reads: true, writes: false };
    /// Any access.
    pub const ANY: Self = Self { reads: true, writes: true };
}

/// How a call may access each kind of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemoryEffects {
    /// The objects that its arguments point into.
    pub arguments: ModRef,
    /// C's `errno`.
    pub errno: ModRef,
    /// State that the function has no pointer to, such as the allocator's.
    pub inaccessible: ModRef,
    /// All other memory.
    pub other: ModRef,
}

impl MemoryEffects {
    /// The same access to every kind of memory.
    pub const fn uniform(access: ModRef) -> Self {
        Self { arguments: access, errno: access, inaccessible: access, other: access }
    }

    pub(crate) fn only_accesses_arguments(self) -> bool {
        Self { arguments: ModRef::NONE, ..self } == Self::uniform(ModRef::NONE)
    }
}

impl Default for MemoryEffects {
    fn default() -> Self {
        Self::uniform(ModRef::ANY)
    }
}

/// What an instruction is guaranteed to do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Behaviour {
    /// It may unwind, end the program, or never return.
    #[default]
    MayNotReturn,
    /// Control reaches the next instruction, unless its behaviour is undefined.
    Returns,
    /// It only informs the optimiser. It is not dead code, but may be dropped with its block.
    Hint,
    /// It has no side effect, and may run with any operands on any path.
    Speculatable,
}

/// What a call does with a pointer argument.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Passing {
    /// Anything. It may keep a copy of the pointer.
    #[default]
    Captured,
    /// It may read and write through the pointer, but neither keeps nor compares it.
    NoCapture,
    /// The same, but it only reads.
    ReadOnly,
    /// The callee gets a copy of `size` bytes. The pointer must have this `alignment`, if that is known.
    ByVal { size: u32, alignment: Option<u32> },
    /// The callee writes its result through the pointer, and may read that back.
    StructReturn { captures: bool },
}

/// Whether a call could run after its caller's frame is freed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TailCall {
    /// It could not, or that is not known.
    #[default]
    No,
    /// It could.
    OfAnother,
    /// It could, and it calls this very body. For that to become a loop, the entry block must hold
    /// only slots and a jump.
    OfItself,
    /// It must, so nothing may come between it and its return.
    Required,
}

/// What an instruction that is no access does with a slot's address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AddressUse {
    /// It needs the address, so the slot stays in memory.
    #[default]
    Escapes,
    /// It only annotates the slot, as a lifetime marker does, and is removed with it.
    Marker,
    /// It only states a fact about the address. It stays, and loses that statement. A call whose one
    /// argument is a 1-bit integer states that this is true, as `llvm.assume` does.
    Assumption,
    /// It converts the address to another pointer type.
    Cast,
}

/// What is known of the memory that a slot, a global variable or an argument points to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Object {
    /// How many bytes are dereferenceable while the function runs. Those of a slot or an argument
    /// are writable too, and dead after an exception.
    pub size: u32,
    /// The size of a slot that may be split.
    pub allocation_size: Option<u32>,
    /// The alignment of the address, or 0.
    pub alignment: u32,
    /// Whether the address is not null, even if `size` is 0.
    pub is_non_null: bool,
    /// Whether nothing ever writes it.
    pub is_constant: bool,
    /// Whether it is a new allocation, which no older pointer aliases.
    pub is_fresh: bool,
    /// Whether it is a global variable whose address is never stored, passed or returned.
    pub is_unescaped: bool,
    /// For an argument: whether the function's signature allows reading through it.
    pub may_be_read: bool,
    /// For an argument: whether the function's signature allows capturing it.
    pub may_be_captured: bool,
}

/// What the source says about one loop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LoopHints {
    /// The loop terminates unless it has a side effect, so one without any may be deleted.
    pub must_progress: bool,
    /// It is not to be unrolled.
    pub forbids_unrolling: bool,
    /// It is to be fully unrolled if its trip count is at most this.
    pub unroll_up_to: u32,
    /// It is to be vectorised, or transformed in another way that the passes leave to the client.
    pub has_other_request: bool,
}

impl Operation {
    /// The `READS`, `WRITES` and `KEEP` flags of a call with these attributes.
    pub fn effect_flags(&self) -> Flags {
        let MemoryEffects { arguments, errno, inaccessible, other } = self.memory;
        let kinds = [arguments, errno, inaccessible, other];
        // A `byval` argument is copied before the callee's own effects begin.
        let copies = self.parameters.iter().any(|it| matches!(it, Passing::ByVal { .. }));
        let mut flags = Flags::empty();
        flags.set(Flags::READS, copies || kinds.iter().any(|kind| kind.reads));
        flags.set(
            Flags::WRITES,
            self.behaviour != Behaviour::Hint && kinds.iter().any(|kind| kind.writes),
        );
        flags.set(Flags::KEEP, matches!(self.behaviour, Behaviour::MayNotReturn | Behaviour::Hint));
        flags
    }
}

/// Setting and reading attributes.
impl Function {
    /// Stores `attributes`, so that values can share them.
    #[inline]
    pub fn add_attributes(&mut self, attributes: Attributes) -> AttributeSet {
        self.attribute_sets.0.push(attributes)
    }

    /// Gives `value` these attributes. Those of a call also decide its `READS`, `WRITES` and `KEEP` flags.
    #[inline]
    pub fn set_attributes(&mut self, value: Value, attributes: AttributeSet) {
        let node = &mut self.nodes[value];
        node.attributes = attributes;
        if let (Op::Call, Attributes::Operation(call)) =
            (node.op, &self.attribute_sets.0[attributes])
        {
            node.flags = (node.flags - Op::Call.implied_flags()) | call.effect_flags();
        }
    }

    /// [`add_attributes`](Self::add_attributes) and [`set_attributes`](Self::set_attributes) in one.
    #[inline]
    pub fn annotate(&mut self, value: Value, attributes: Attributes) {
        let attributes = self.add_attributes(attributes);
        self.set_attributes(value, attributes);
    }

    /// The value's attributes.
    #[inline]
    pub fn attributes(&self, value: Value) -> &Attributes {
        &self.attribute_sets.0[self.nodes[value].attributes]
    }

    #[inline]
    pub(crate) fn access(&self, instruction: Value) -> Option<&Access> {
        if let Attributes::Access(access) = self.attributes(instruction) {
            Some(access)
        } else {
            None
        }
    }

    #[inline]
    pub(crate) fn operation(&self, instruction: Value) -> Option<&Operation> {
        if let Attributes::Operation(operation) = self.attributes(instruction) {
            Some(operation)
        } else {
            None
        }
    }

    /// The object that starts at `address`.
    #[inline]
    pub(crate) fn object(&self, address: Value) -> Object {
        match self.attributes(address) {
            Attributes::Object(object) => *object,
            Attributes::Operation(call) => {
                Object { is_fresh: call.returns_no_alias, ..Object::default() }
            }
            _ => Object::default(),
        }
    }

    /// The alignment that an access assumes for the address in operand `index`.
    pub fn alignment(&self, access: Value, index: usize) -> u32 {
        self.stated_alignment(access, index)
            .unwrap_or_else(|| self.object(self.operand(access, index)).alignment.max(1))
    }

    /// The same, or `None` if the operand is a slot and the access is as aligned as that.
    pub fn stated_alignment(&self, access: Value, index: usize) -> Option<u32> {
        self.access(access)?.alignments.get(index).copied().filter(|&bytes| bytes > 0)
    }

    /// What `user` does with the pointer in operand `index`, if it is a call.
    pub(crate) fn passing(&self, user: Value, index: usize) -> Passing {
        let call = self.operation(user).filter(|_| self.op(user) == Op::Call);
        call.and_then(|call| call.parameters.get(index).copied()).unwrap_or_default()
    }

    pub(crate) fn behaviour(&self, instruction: Value) -> Behaviour {
        match self.op(instruction) {
            _ if self.flags(instruction).contains(Flags::VOLATILE) => Behaviour::MayNotReturn,
            Op::Call | Op::Other(_) => {
                self.operation(instruction).map(|it| it.behaviour).unwrap_or_default()
            }
            _ if self.flags(instruction).contains(Flags::KEEP) => Behaviour::MayNotReturn,
            _ => Behaviour::Returns,
        }
    }

    pub(crate) fn is_hint(&self, instruction: Value) -> bool {
        self.behaviour(instruction) == Behaviour::Hint
    }

    pub(crate) fn library_function(&self, call: Value) -> Option<LibraryFunction> {
        self.operation(call)?.library_function
    }

    /// The value of a floating-point constant.
    pub fn as_float(&self, value: Value) -> Option<f64> {
        if let Attributes::Float(number) = *self.attributes(value) { Some(number) } else { None }
    }

    /// Whether `value` is the null pointer, where no object can be.
    pub(crate) fn is_null(&self, value: Value) -> bool {
        matches!(self.attributes(value), Attributes::Null)
    }

    /// Whether the attributes of `pointer` rule out null, given that null is no object's address.
    pub(crate) fn is_non_null(&self, pointer: Value) -> bool {
        match self.attributes(pointer) {
            Attributes::Object(object) => object.is_non_null || object.size > 0,
            Attributes::Access(load) => load.is_non_null,
            _ => false,
        }
    }
}

/// Updating attributes. Only those of an access depend on where and for whom it runs: an operation's
/// describe its callee, and two calls merge only if they have the same one.
impl Function {
    pub(crate) fn set_alignment(&mut self, access: Value, index: usize, bytes: u32) {
        let mut updated = self.access(access).cloned().unwrap_or_default();
        updated.alignments[index] = bytes;
        self.annotate(access, Attributes::Access(updated));
    }

    /// `survivor` keeps its type and its non-null result only if `duplicate` has the same.
    pub(super) fn intersect_attributes(&mut self, survivor: Value, duplicate: Value) {
        let tag = |access: Value| {
            self.access(access).map(|it| (&it.tbaa, it.is_typed_copy, it.is_non_null))
        };
        if self.nodes[survivor].attributes != self.nodes[duplicate].attributes
            && tag(survivor) != tag(duplicate)
        {
            self.drop_access_claims(survivor);
        }
    }

    pub(super) fn drop_access_claims(&mut self, instruction: Value) {
        if let Some(access) = self
            .access(instruction)
            .filter(|it| it.tbaa.is_some() || it.is_typed_copy || it.is_non_null)
        {
            self.annotate(
                instruction,
                Attributes::Access(Access {
                    tbaa: None,
                    is_typed_copy: false,
                    is_non_null: false,
                    ..*access
                }),
            );
        }
    }
}

/// The alignment of an address that is `offset` bytes past one with this `alignment`.
pub(crate) fn alignment_after(alignment: u32, offset: u32) -> u32 {
    alignment.max(1).min(1 << offset.trailing_zeros().min(31))
}
