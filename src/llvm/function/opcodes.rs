//! The correspondence between LLVM's opcodes and the IR's.

use llvm_sys::LLVMOpcode::{self, *};
use ssa_passes::{BinaryOp, Cast, FloatOp, Op, Predicate};

/// In LLVM's order.
pub(super) const INTEGER_PREDICATES: [Predicate; 10] = {
    use Predicate::*;
    [Eq, Ne, Ugt, Uge, Ult, Ule, Sgt, Sge, Slt, Sle]
};

/// Defines the translation in both directions for the opcodes that have no parameter.
macro_rules! plain_opcodes {
    ($($llvm:ident = $op:ident $(($kind:path))?,)*) => {
        #[inline(always)]
        pub(super) fn plain_opcode(opcode: LLVMOpcode) -> Option<Op> {
            match opcode {
                $($llvm => Some(Op::$op $(($kind))?),)*
                _ => None,
            }
        }

        pub(super) fn llvm_opcode(op: Op) -> Option<LLVMOpcode> {
            match op {
                $(Op::$op $(($kind))? => Some($llvm),)*
                _ => None,
            }
        }
    };
}

plain_opcodes! {
    LLVMLoad = Load,
    LLVMStore = Store,
    LLVMPHI = Phi,
    LLVMAdd = Binary(BinaryOp::Add),
    LLVMSub = Binary(BinaryOp::Sub),
    LLVMMul = Binary(BinaryOp::Mul),
    LLVMUDiv = Binary(BinaryOp::UDiv),
    LLVMSDiv = Binary(BinaryOp::SDiv),
    LLVMURem = Binary(BinaryOp::URem),
    LLVMSRem = Binary(BinaryOp::SRem),
    LLVMShl = Binary(BinaryOp::Shl),
    LLVMLShr = Binary(BinaryOp::LShr),
    LLVMAShr = Binary(BinaryOp::AShr),
    LLVMAnd = Binary(BinaryOp::And),
    LLVMOr = Binary(BinaryOp::Or),
    LLVMXor = Binary(BinaryOp::Xor),
    LLVMTrunc = Cast(Cast::Truncate),
    LLVMZExt = Cast(Cast::ZeroExtend),
    LLVMSExt = Cast(Cast::SignExtend),
    LLVMFAdd = Float(FloatOp::FAdd),
    LLVMFSub = Float(FloatOp::FSub),
    LLVMFMul = Float(FloatOp::FMul),
    LLVMFDiv = Float(FloatOp::FDiv),
    LLVMFRem = Float(FloatOp::FRem),
    LLVMFNeg = Float(FloatOp::FNeg),
    LLVMFPExt = Float(FloatOp::FpExt),
    LLVMFPTrunc = Float(FloatOp::FpTrunc),
    LLVMUIToFP = Float(FloatOp::UiToFp),
    LLVMSIToFP = Float(FloatOp::SiToFp),
    LLVMFPToUI = Float(FloatOp::FpToUi),
    LLVMFPToSI = Float(FloatOp::FpToSi),
    LLVMBitCast = Bitcast,
    LLVMPtrToInt = PtrToInt,
    LLVMIntToPtr = IntToPtr,
    LLVMSelect = Select,
    LLVMFreeze = Freeze,
    LLVMBr = Jump,
    LLVMSwitch = Switch,
    LLVMRet = Return,
    LLVMUnreachable = Unreachable,
}
