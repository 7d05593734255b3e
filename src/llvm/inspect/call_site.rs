//! The calling convention and the attribute lists of a call or a function.

use std::ptr;

use llvm_sys::core::*;
use llvm_sys::prelude::LLVMAttributeRef;
use llvm_sys::{LLVMAttributeFunctionIndex, LLVMTailCallKind};

use super::instruction::Instruction;
use super::value::Value;
use crate::llvm::message::take_message;

/// Attributes of different modules are equal if they mean the same.
#[derive(Clone, PartialEq)]
pub(crate) struct Attribute {
    /// LLVM's index: 0 for the result, then the parameters, and `u32::MAX` for the function.
    index: u32,
    key: Key,
    /// `None` for a range or a list of ranges, which LLVM's C API cannot read.
    value: Option<String>,
}

#[derive(Clone, PartialEq)]
enum Key {
    Kind(u32),
    Text(String),
}

/// What two calls must share to pass their arguments in the same way.
#[derive(PartialEq)]
pub(crate) struct CallSignature {
    function_type: String,
    calling_convention: u32,
    /// `musttail` or `notail`. A plain `tail` is a flag.
    tail_constraint: Option<LLVMTailCallKind>,
}

impl Attribute {
    /// Whether its name is one of `names`.
    pub(crate) fn is_any(&self, names: &[&str]) -> bool {
        names.iter().any(|name| match &self.key {
            // SAFETY: the name's length goes with it.
            &Key::Kind(kind) => unsafe {
                kind == LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len())
            },
            Key::Text(text) => text == name,
        })
    }

    /// Whether `attributes` are known to include it.
    pub(crate) fn is_in(&self, attributes: &[Self]) -> bool {
        self.value.is_some() && attributes.contains(self)
    }

    /// # Safety
    /// `raw` must be a live attribute.
    unsafe fn read(raw: LLVMAttributeRef, index: u32) -> Self {
        // SAFETY: the caller vouches for it, it is asked only for what its class has, and each
        // string comes with its length.
        unsafe {
            if LLVMIsStringAttribute(raw) != 0 {
                let [key, value] =
                    [LLVMGetStringAttributeKind, LLVMGetStringAttributeValue].map(|get| {
                        let mut length = 0;
                        let text = get(raw, &mut length).cast::<u8>();
                        let bytes: Vec<u8> = (0..length as usize).map(|at| *text.add(at)).collect();
                        bytes.escape_ascii().to_string()
                    });
                return Self { index, key: Key::Text(key), value: Some(value) };
            }
            let value = if LLVMIsTypeAttribute(raw) != 0 {
                Some(take_message(LLVMPrintTypeToString(LLVMGetTypeAttributeValue(raw))))
            } else {
                (LLVMIsEnumAttribute(raw) != 0).then(|| LLVMGetEnumAttributeValue(raw).to_string())
            };
            Self { index, key: Key::Kind(LLVMGetEnumAttributeKind(raw)), value }
        }
    }
}

impl Value<'_> {
    /// All attributes of a function, or of a call without regard to its callee. Other values have none.
    pub(crate) fn get_attributes(self) -> Vec<Attribute> {
        let (raw, mut attributes) = (self.raw(), Vec::new());
        // SAFETY: the value is live and is asked only for what its class has, and each buffer has
        // the length that LLVM gave.
        unsafe {
            let is_function = !LLVMIsAFunction(raw).is_null();
            let parameter_count = match is_function {
                true => LLVMCountParams(raw),
                false if self.is_call() => LLVMGetNumArgOperands(raw),
                false => return attributes,
            };
            let count = if is_function {
                LLVMGetAttributeCountAtIndex
            } else {
                LLVMGetCallSiteAttributeCount
            };
            let read =
                if is_function { LLVMGetAttributesAtIndex } else { LLVMGetCallSiteAttributes };
            for index in (0..=parameter_count).chain([LLVMAttributeFunctionIndex]) {
                let mut buffer = vec![ptr::null_mut(); count(raw, index) as usize];
                read(raw, index, buffer.as_mut_ptr());
                attributes.extend(buffer.into_iter().map(|it| Attribute::read(it, index)));
            }
        }
        attributes
    }

    /// The signature with which a call or an `invoke` calls, or with which a function is called.
    pub(crate) fn get_call_signature(self) -> Option<CallSignature> {
        use LLVMTailCallKind::*;
        let raw = self.raw();
        // SAFETY: the value is live, is asked only for what its class has, and the text is ours.
        unsafe {
            let (function_type, calling_convention) = if self.is_call() {
                (LLVMGetCalledFunctionType(raw), LLVMGetInstructionCallConv(raw))
            } else if !LLVMIsAFunction(raw).is_null() {
                (LLVMGlobalGetValueType(raw), LLVMGetFunctionCallConv(raw))
            } else {
                return None;
            };
            let tail_kind = (!LLVMIsACallInst(raw).is_null()).then(|| LLVMGetTailCallKind(raw));
            Some(CallSignature {
                function_type: take_message(LLVMPrintTypeToString(function_type)),
                calling_convention,
                tail_constraint: tail_kind
                    .filter(|it| matches!(it, LLVMTailCallKindMustTail | LLVMTailCallKindNoTail)),
            })
        }
    }

    fn is_call(self) -> bool {
        // SAFETY: the value is live.
        unsafe {
            !LLVMIsACallInst(self.raw()).is_null() || !LLVMIsAInvokeInst(self.raw()).is_null()
        }
    }
}

impl Instruction<'_> {
    /// The name of the intrinsic that it calls, without `llvm.` and the types that it is overloaded on.
    pub(crate) fn get_intrinsic_name(self) -> Option<String> {
        let find_id = |name: &str| {
            // SAFETY: the name's length goes with it.
            unsafe { LLVMLookupIntrinsicID(name.as_ptr().cast(), name.len()) }
        };
        let full_name = self.intrinsic()?;
        let mut name = full_name.strip_prefix('@')?;
        while let Some((prefix, _)) = name.rsplit_once('.')
            && find_id(prefix) == find_id(name)
        {
            name = prefix;
        }
        name.strip_prefix("llvm.").map(str::to_owned)
    }

    /// Whether it is a call or an `invoke` with no operand bundle and no metadata argument.
    pub(crate) fn is_plain_call(self) -> bool {
        let raw = self.value().raw();
        // SAFETY: only a live call is asked, and only for arguments that it has.
        self.value().is_call()
            && unsafe {
                let is_metadata = |index| {
                    Value::new(LLVMGetOperand(raw, index)).kind()
                        == llvm_sys::LLVMValueKind::LLVMMetadataAsValueValueKind
                };
                LLVMGetNumOperandBundles(raw) == 0
                    && !(0..LLVMGetNumArgOperands(raw)).any(is_metadata)
            }
    }
}
