//! Decoding LLVM's attributes and metadata into the IR's [`Attributes`].

use std::slice;

use llvm_sys::prelude::{
    LLVMMetadataRef, LLVMValueRef, LLVMValueRef as LLVMFunctionRef,
    LLVMValueRef as LLVMInstructionRef,
};
use rustc_hash::FxHashMap;
use ssa_passes::{
    Access, AddressUse, AttributeSet, Attributes, Behaviour, Flags, Function, LibraryFunction,
    LoopHints, MemoryEffects, ModRef, Object, Op, Operation, Passing, TailCall, TbaaStep, TbaaTag,
};

/// Types nest no deeper in real programs, and damaged tags may form a cycle.
const MAX_TBAA_DEPTH: usize = 32;
const RECENT_ACCESSES: usize = 31;

#[repr(C)]
struct ObjectFields {
    size: u64,
    /// `u64::MAX` unless it is a slot that may be split.
    allocation_size: u64,
    alignment: u64,
    is_non_null: bool,
    is_constant: bool,
    is_fresh: bool,
    is_unescaped: bool,
    may_be_read: bool,
    may_be_captured: bool,
}

#[repr(C)]
struct OperationFields {
    /// What decides the result besides the operands and the type.
    tag: u32,
    /// For arguments, `errno`, inaccessible and other memory: bit 0 is reading, and bit 1 writing.
    memory: [u8; 4],
    /// No later argument has an attribute that the IR knows.
    parameter_count: u32,
    /// Empty unless it calls the C library. The name is in a static table.
    library_name: *const u8,
    library_name_size: usize,
    /// A `call` or an `invoke` whose operands are just its arguments and its callee.
    is_plain_call: bool,
    is_hint: bool,
    will_return: bool,
    is_speculatable: bool,
    is_cheap: bool,
    is_duplicable: bool,
    is_unique: bool,
    is_commutative: bool,
    is_eh_pad: bool,
    has_fixed_edges: bool,
    returns_twice: bool,
    returns_no_alias: bool,
    is_never_inlined: bool,
    is_tail: bool,
    is_must_tail: bool,
    is_self_call: bool,
    is_assumption: bool,
    is_marker: bool,
    is_pointer_cast: bool,
}

#[repr(C)]
struct ParameterFields {
    /// `u64::MAX` unless it is `byval`.
    byval_size: u64,
    /// Or 0.
    alignment: u64,
    is_struct_return: bool,
    captures: bool,
    only_reads: bool,
}

#[repr(C)]
struct LoopFields {
    must_progress: bool,
    forbids_unrolling: bool,
    has_other_request: bool,
    unroll_up_to: u32,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct TbaaNode {
    node: usize,
    offset: u64,
}

// Every pointer must be live, and of the kind that its name says.
unsafe extern "C" {
    fn ssa_read_object(function: LLVMFunctionRef, address: LLVMValueRef) -> ObjectFields;
    fn ssa_read_operation(instruction: LLVMInstructionRef) -> OperationFields;
    fn ssa_read_parameter(call: LLVMInstructionRef, index: u32) -> ParameterFields;
    fn ssa_read_loop(latch: LLVMInstructionRef) -> LoopFields;
    /// Returns the length of the path, or 0 if the tag is malformed or the path exceeds `capacity`.
    fn ssa_read_tbaa(
        tag: LLVMMetadataRef,
        access_type: &mut usize,
        path: *mut TbaaNode,
        capacity: usize,
    ) -> usize;
}

/// All that decides the attributes of an access.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct AccessKey {
    pub alignments: [u32; 2],
    /// Or null.
    pub tbaa: LLVMMetadataRef,
    pub is_typed_copy: bool,
    pub is_non_null: bool,
    pub has_annotations: bool,
}

/// Decodes each distinct list of attributes once for each function.
#[derive(Default)]
pub(super) struct AttributeCache {
    /// By some bits of the key. A function has few distinct accesses, and hashing each one is slow.
    recent_accesses: [Option<(AccessKey, AttributeSet)>; RECENT_ACCESSES],
    accesses: FxHashMap<AccessKey, AttributeSet>,
    calls: FxHashMap<[usize; 4], (Op, Flags, AttributeSet)>,
}

impl AttributeCache {
    pub fn clear(&mut self) {
        // Clearing costs the capacity, which one huge function would make every later one pay.
        self.accesses.clear();
        self.recent_accesses = Default::default();
        self.accesses.shrink_to(100);
        self.calls.clear();
        self.calls.shrink_to(100);
    }

    /// # Safety
    /// `key.tbaa` must be live or null.
    #[inline(always)]
    pub unsafe fn read_access(&mut self, ir: &mut Function, key: AccessKey) -> AttributeSet {
        let index = (key.alignments[0] as usize + 3 * key.alignments[1] as usize + key.tbaa.addr())
            % RECENT_ACCESSES;
        match self.recent_accesses[index] {
            Some((recent, set)) if recent == key => set,
            _ => {
                // SAFETY: the caller's promise.
                let set = unsafe { self.intern_access(ir, key) };
                self.recent_accesses[index] = Some((key, set));
                set
            }
        }
    }

    #[inline(never)]
    unsafe fn intern_access(&mut self, ir: &mut Function, key: AccessKey) -> AttributeSet {
        *self.accesses.entry(key).or_insert_with(|| {
            let AccessKey { alignments, tbaa, is_typed_copy, is_non_null, has_annotations } = key;
            // SAFETY: the caller's promise.
            let tag = (!tbaa.is_null()).then(|| unsafe { read_tbaa(tbaa) }).flatten();
            let has_annotations = has_annotations || tag.is_none() != tbaa.is_null();
            ir.add_attributes(Attributes::Access(Access {
                alignments,
                tbaa: tag,
                is_typed_copy,
                is_non_null,
                has_annotations,
            }))
        })
    }

    /// # Safety
    /// `raw` must be a live instruction, and `key` its own.
    pub unsafe fn read_operation(
        &mut self,
        ir: &mut Function,
        raw: LLVMValueRef,
        key: [usize; 4],
    ) -> (Op, Flags, AttributeSet) {
        let mut decode = || {
            // SAFETY: the caller's promise.
            let (op, flags, operation) = unsafe { read_operation(raw) };
            (op, flags, ir.add_attributes(Attributes::Operation(operation)))
        };
        if key == [0; 4] { decode() } else { *self.calls.entry(key).or_insert_with(decode) }
    }
}

unsafe fn read_tbaa(tag: LLVMMetadataRef) -> Option<TbaaTag> {
    let (mut path, mut access_type) = ([TbaaNode { node: 0, offset: 0 }; MAX_TBAA_DEPTH], 0);
    // SAFETY: the tag is live, and the shim writes no more than the capacity.
    let length = unsafe { ssa_read_tbaa(tag, &mut access_type, path.as_mut_ptr(), path.len()) };
    let steps =
        path[..length].iter().map(|it| TbaaStep { type_id: it.node as u64, offset: it.offset });
    (length > 0).then(|| TbaaTag { path: steps.collect(), access_type: access_type as u64 })
}

unsafe fn read_operation(raw: LLVMValueRef) -> (Op, Flags, Operation) {
    // SAFETY: the instruction is live, a call has its parameters, and the name is static.
    let (fields, parameters, name) = unsafe {
        let fields = ssa_read_operation(raw);
        let parameters =
            (0..fields.parameter_count).map(|index| passing(ssa_read_parameter(raw, index)));
        let parameters =
            if fields.parameter_count == 0 { Default::default() } else { parameters.collect() };
        let name = slice::from_raw_parts(fields.library_name, fields.library_name_size);
        (fields, parameters, name)
    };
    let [arguments, errno, inaccessible, other] =
        fields.memory.map(|bits| ModRef { reads: bits & 1 != 0, writes: bits & 2 != 0 });
    let operation = Operation {
        memory: MemoryEffects { arguments, errno, inaccessible, other },
        behaviour: match fields {
            OperationFields { is_hint: true, .. } => Behaviour::Hint,
            OperationFields { will_return: false, .. } => Behaviour::MayNotReturn,
            OperationFields { is_speculatable: true, .. } => Behaviour::Speculatable,
            _ => Behaviour::Returns,
        },
        parameters,
        library_function: str::from_utf8(name).ok().and_then(LibraryFunction::named),
        tail_call: match fields {
            OperationFields { is_must_tail: true, .. } => TailCall::Required,
            OperationFields { is_tail: false, .. } => TailCall::No,
            OperationFields { is_self_call: true, .. } => TailCall::OfItself,
            _ => TailCall::OfAnother,
        },
        address_use: match fields {
            OperationFields { is_assumption: true, .. } => AddressUse::Assumption,
            OperationFields { is_marker: true, .. } => AddressUse::Marker,
            OperationFields { is_pointer_cast: true, .. } => AddressUse::Cast,
            _ => AddressUse::Escapes,
        },
        is_duplicable: fields.is_duplicable,
        is_cheap: fields.is_cheap,
        returns_no_alias: fields.returns_no_alias,
        is_never_inlined: fields.is_never_inlined,
    };
    let mut flags = operation.effect_flags();
    flags.set(Flags::UNIQUE, fields.is_unique);
    flags.set(Flags::COMMUTES, fields.is_commutative);
    flags.set(Flags::EH_PAD, fields.is_eh_pad);
    flags.set(Flags::INDIRECT, fields.has_fixed_edges);
    flags.set(Flags::RETURNS_TWICE, fields.returns_twice);
    (if fields.is_plain_call { Op::Call } else { Op::Other(fields.tag) }, flags, operation)
}

fn passing(fields: ParameterFields) -> Passing {
    match fields {
        ParameterFields { byval_size, .. } if byval_size != u64::MAX => Passing::ByVal {
            size: saturate(fields.byval_size),
            alignment: (fields.alignment > 0).then(|| saturate(fields.alignment)),
        },
        ParameterFields { is_struct_return: true, captures, .. } => {
            Passing::StructReturn { captures }
        }
        ParameterFields { captures: true, .. } => Passing::Captured,
        ParameterFields { only_reads: true, .. } => Passing::ReadOnly,
        _ => Passing::NoCapture,
    }
}

/// # Safety
/// `address` must be an alloca or an argument of the live `function`, or a global variable.
pub(super) unsafe fn read_object(function: LLVMValueRef, address: LLVMValueRef) -> Attributes {
    // SAFETY: the caller's promise.
    let fields = unsafe { ssa_read_object(function, address) };
    Attributes::Object(Object {
        size: saturate(fields.size),
        allocation_size: u32::try_from(fields.allocation_size).ok(),
        alignment: saturate(fields.alignment),
        is_non_null: fields.is_non_null,
        is_constant: fields.is_constant,
        is_fresh: fields.is_fresh,
        is_unescaped: fields.is_unescaped,
        may_be_read: fields.may_be_read,
        may_be_captured: fields.may_be_captured,
    })
}

/// # Safety
/// `latch` must be a live terminator with `!llvm.loop`.
pub(super) unsafe fn read_loop_hints(latch: LLVMValueRef) -> LoopHints {
    // SAFETY: the caller's promise.
    let LoopFields { must_progress, forbids_unrolling, has_other_request, unroll_up_to } =
        unsafe { ssa_read_loop(latch) };
    LoopHints { must_progress, forbids_unrolling, unroll_up_to, has_other_request }
}

/// A larger size or alignment tells the passes nothing more.
fn saturate(bytes: u64) -> u32 {
    bytes.min(1 << 31) as u32
}
