//! The flags of an instruction, the address space of a pointer, and the storage of a global.

use inkwell::values::InstructionOpcode as Opcode;
use llvm_sys::core::*;
use llvm_sys::target::{LLVMABISizeOfType, LLVMGetModuleDataLayout};
use llvm_sys::*;

use super::instruction::Instruction;
use super::value::Value;
use crate::llvm::message::take_message;

/// What is known of the memory of a function or a variable.
#[derive(Clone, Copy)]
pub(crate) struct Storage {
    /// In bytes. The linker may choose a larger definition, unless this one is definitive.
    pub(crate) size: u64,
    pub(crate) alignment: u64,
    /// Whether its address may be null, as for `extern_weak`.
    pub(crate) is_nullable: bool,
}

impl Instruction<'_> {
    /// The flags that it has, by their names in the Language Reference.
    pub(crate) fn get_flags(self) -> Vec<&'static str> {
        use Opcode::*;
        let raw = self.value().raw();
        // SAFETY: the instruction is live, and is asked only for the flags of its opcode.
        let flags = unsafe {
            let mut flags = match self.opcode() {
                Add | Sub | Mul | Shl | Trunc => {
                    vec![("nsw", LLVMGetNSW(raw) != 0), ("nuw", LLVMGetNUW(raw) != 0)]
                }
                UDiv | SDiv | LShr | AShr => vec![("exact", LLVMGetExact(raw) != 0)],
                Or => vec![("disjoint", LLVMGetIsDisjoint(raw) != 0)],
                ZExt | UIToFP => vec![("nneg", LLVMGetNNeg(raw) != 0)],
                ICmp => vec![("samesign", LLVMGetICmpSameSign(raw) != 0)],
                Call => {
                    vec![(
                        "tail",
                        LLVMGetTailCallKind(raw) == LLVMTailCallKind::LLVMTailCallKindTail,
                    )]
                }
                GetElementPtr => [
                    ("inbounds", LLVMGEPFlagInBounds),
                    ("nusw", LLVMGEPFlagNUSW),
                    ("nuw", LLVMGEPFlagNUW),
                ]
                .map(|(name, bit)| (name, LLVMGEPGetNoWrapFlags(raw) & bit != 0))
                .to_vec(),
                _ => Vec::new(),
            };
            if LLVMCanValueUseFastMathFlags(raw) != 0 {
                let bits = [
                    ("nnan", LLVMFastMathNoNaNs),
                    ("ninf", LLVMFastMathNoInfs),
                    ("nsz", LLVMFastMathNoSignedZeros),
                    ("arcp", LLVMFastMathAllowReciprocal),
                    ("contract", LLVMFastMathAllowContract),
                    ("afn", LLVMFastMathApproxFunc),
                    ("reassoc", LLVMFastMathAllowReassoc),
                ];
                flags.extend(bits.map(|(name, bit)| (name, LLVMGetFastMathFlags(raw) & bit != 0)));
            }
            flags
        };
        flags.into_iter().filter_map(|(name, is_set)| is_set.then_some(name)).collect()
    }
}

impl Value<'_> {
    /// Its type, in a form that can be compared with one of another module.
    pub(crate) fn print_type(self) -> String {
        // SAFETY: the value is live, and the text is ours to free.
        unsafe { take_message(LLVMPrintTypeToString(LLVMTypeOf(self.raw()))) }
    }

    /// The address space of a pointer or of a vector of pointers, and otherwise zero.
    pub(crate) fn get_address_space(self) -> u32 {
        // SAFETY: the value is live, and its type is asked only for what its kind has.
        unsafe {
            let mut ty = LLVMTypeOf(self.raw());
            if LLVMGetTypeKind(ty) == LLVMTypeKind::LLVMVectorTypeKind {
                ty = LLVMGetElementType(ty);
            }
            let is_pointer = LLVMGetTypeKind(ty) == LLVMTypeKind::LLVMPointerTypeKind;
            if is_pointer { LLVMGetPointerAddressSpace(ty) } else { 0 }
        }
    }

    /// `None` unless the value is a function or a variable.
    pub(crate) fn get_storage(self) -> Option<Storage> {
        let raw = self.raw();
        // SAFETY: only a live global object is asked, and only a sized type for its size.
        unsafe {
            let is_variable = !LLVMIsAGlobalVariable(raw).is_null();
            (is_variable || !LLVMIsAFunction(raw).is_null()).then(|| {
                let ty = LLVMGlobalGetValueType(raw);
                let layout = LLVMGetModuleDataLayout(LLVMGetGlobalParent(raw));
                Storage {
                    size: if LLVMTypeIsSized(ty) != 0 { LLVMABISizeOfType(layout, ty) } else { 0 },
                    alignment: if is_variable { LLVMGetAlignment(raw).max(1).into() } else { 1 },
                    is_nullable: LLVMGetLinkage(raw) == LLVMLinkage::LLVMExternalWeakLinkage,
                }
            })
        }
    }
}
