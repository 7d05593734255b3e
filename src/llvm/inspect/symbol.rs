//! The functions and variables of a module, and its constants.

use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use llvm_sys::{LLVMOpcode, LLVMValueKind};

use super::contract::Contract;
use super::value::Value;
use crate::llvm::list::list;

unsafe extern "C" {
    fn ssa_inspect_symbol(global: LLVMValueRef) -> SymbolTraits;
    /// Writes two words of an integer or a float, from the bit at `offset` up.
    fn ssa_inspect_bits(constant: LLVMValueRef, offset: u32, words: *mut u64) -> bool;
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct SymbolTraits {
    /// Whether no other module can name it.
    pub(crate) is_local: bool,
    pub(crate) is_constant: bool,
    /// Whether it may share its address with an equal one.
    pub(crate) is_mergeable: bool,
    /// Whether this module's definition, or one that is equivalent, is what the program gets.
    pub(crate) is_definitive: bool,
    /// Whether a function is used other than by calling it, or a variable other than by writing it.
    pub(crate) is_read: bool,
    /// Whether LLVM knows the function, by its name, as one of the C or C++ library.
    pub(crate) is_library: bool,
    pub(crate) is_never_inlined: bool,
}

pub(crate) struct Symbol<'m> {
    pub(crate) handle: Value<'m>,
    /// With its `@`.
    pub(crate) name: String,
    pub(crate) traits: SymbolTraits,
    /// Only a function has one.
    pub(crate) contract: Option<Contract>,
    /// Only a variable whose definition is definitive has one.
    pub(crate) initialiser: Option<Value<'m>>,
}

/// A constant that has no elements.
pub(crate) enum Scalar<'m> {
    Bits(u128),
    Undef,
    Poison,
    /// So many bytes into a function or a variable.
    Address(Value<'m>, i64),
    /// The address of this block.
    Label(Value<'m>),
    /// A `ptrtoint` or an `inttoptr` of this constant.
    Cast(Value<'m>),
    Other,
}

/// # Safety
/// `module` must be live for `'m`.
pub(super) unsafe fn symbols<'m>(module: LLVMModuleRef) -> Vec<Symbol<'m>> {
    // SAFETY: the caller vouches for the module, and only a defined variable has its value read.
    unsafe {
        let functions = list(LLVMGetFirstFunction(module), LLVMGetNextFunction);
        let variables = list(LLVMGetFirstGlobal(module), LLVMGetNextGlobal);
        let symbol = |raw| {
            let (handle, traits) = (Value::new(raw), ssa_inspect_symbol(raw));
            let contract = handle.contract();
            let has_value = contract.is_none() && traits.is_definitive;
            let initialiser = has_value.then(|| Value::new(LLVMGetInitializer(raw)));
            Symbol { handle, name: handle.text_in(handle), traits, contract, initialiser }
        };
        functions.chain(variables).map(symbol).collect()
    }
}

impl<'m> Value<'m> {
    /// Of a number, the result has the 128 bits from the one at `offset` up.
    pub(crate) fn as_scalar(self, offset: u32) -> Scalar<'m> {
        use LLVMValueKind::*;
        let (raw, mut words) = (self.raw(), [0; 2]);
        // SAFETY: the value is live, is asked only for what its kind has, and there are two words.
        unsafe {
            match self.kind() {
                LLVMUndefValueValueKind => Scalar::Undef,
                LLVMPoisonValueKind => Scalar::Poison,
                LLVMConstantPointerNullValueKind => Scalar::Bits(0),
                LLVMBlockAddressValueKind => {
                    let block = LLVMGetBlockAddressBasicBlock(raw);
                    Scalar::Label(Self::new(LLVMBasicBlockAsValue(block)))
                }
                LLVMConstantExprValueKind
                    if matches!(
                        LLVMGetConstOpcode(raw),
                        LLVMOpcode::LLVMPtrToInt | LLVMOpcode::LLVMIntToPtr
                    ) =>
                {
                    Scalar::Cast(Self::new(LLVMGetOperand(raw, 0)))
                }
                _ if ssa_inspect_bits(raw, offset, words.as_mut_ptr()) => {
                    Scalar::Bits(u128::from(words[1]) << 64 | u128::from(words[0]))
                }
                _ => self.as_global().map_or(Scalar::Other, |(it, at)| Scalar::Address(it, at)),
            }
        }
    }

    /// An element of a constant vector, array or struct, unless that is an expression.
    pub(crate) fn element(self, index: u64) -> Option<Self> {
        let index = u32::try_from(index).ok()?;
        // SAFETY: only a live constant is asked, and it gives null for an element that it lacks.
        unsafe {
            let constant = Some(self.raw()).filter(|&raw| LLVMIsConstant(raw) != 0)?;
            let element = LLVMGetAggregateElement(constant, index);
            (!element.is_null()).then(|| Self::new(element))
        }
    }
}
