// What calls of the C library are, and what constant memory holds.

#include "library.h"
#include "rust/function/host.h"

#include <llvm/ADT/SetVector.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Analysis/ConstantFolding.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/BuildLibCalls.h>

using namespace llvm;

// Listing a target's functions is slow, and the target seldom changes.
const TargetLibraryInfoImpl &libraryOf(const Module &module) {
  thread_local std::optional<std::pair<Triple, TargetLibraryInfoImpl>> known;
  const Triple &triple = module.getTargetTriple();
  if (!known || known->first != triple)
    known.emplace(triple, TargetLibraryInfoImpl(triple));
  return known->second;
}

// Whether `root` may call `function`, directly or not, within the module.
static bool mayReach(const GlobalValue &root, const Function &function) {
  SetVector<const GlobalObject *> reached;
  reached.insert(root.getAliaseeObject());
  for (size_t index = 0; index < reached.size(); ++index) {
    const auto *caller = dyn_cast_or_null<Function>(reached[index]);
    // An ifunc may resolve to anything.
    if (!caller)
      return true;
    for (const Instruction &instruction : instructions(*caller))
      if (const auto *call = dyn_cast<CallBase>(&instruction)) {
        if (const auto *callee =
                dyn_cast<GlobalValue>(call->getCalledOperand()))
          reached.insert(callee->getAliaseeObject());
        else if (!call->isInlineAsm() && function.hasAddressTaken())
          return true;
      }
  }
  return reached.contains(&function);
}

// In a module that implements the library, the caller may be a helper of the
// callee, or of a function that the callee is made of.
bool rust::ssa_can_add_call(Function *function, const uint8_t *name,
                            size_t size) {
  const Function &caller = *function;
  const Module &module = *caller.getParent();
  const TargetLibraryInfo library(libraryOf(module), &caller);
  auto mayRecurse = [&](LibFunc other) {
    const GlobalValue *symbol = module.getNamedValue(library.getName(other));
    return symbol && !symbol->isDeclarationForLinker() &&
           (symbol->hasLocalLinkage() || mayReach(*symbol, caller));
  };
  LibFunc callee = NotLibFunc, own = NotLibFunc;
  return library.getLibFunc(toStringRef(ArrayRef(name, size)), callee) &&
         isLibFuncEmittable(&module, &library, callee) &&
         !library.getLibFunc(caller.getName(), own) &&
         none_of(ArrayRef(
                     {callee, LibFunc_memcpy, LibFunc_memmove, LibFunc_memset}),
                 mayRecurse);
}

namespace {

// The callee, if the call means what the callee's name says. A function that is
// defined here may do anything.
Function *plainCallee(CallBase &call) {
  Function *callee = call.getCalledFunction();
  const bool isPlain = callee && callee->isDeclarationForLinker() &&
                       !call.isNoBuiltin() && !call.isStrictFP() &&
                       !call.isMustTailCall() && !call.hasOperandBundles() &&
                       TargetLibraryInfoImpl::isCallingConvCCompatible(&call);
  return isPlain ? callee : nullptr;
}

// A result that is too large, too small or no number comes with an errno.
bool leavesErrnoAlone(const Constant &result, ArrayRef<Constant *> arguments) {
  const auto *number = dyn_cast<ConstantFP>(&result);
  auto isZeroOrOne = [](const Constant *argument) {
    const auto *exact = dyn_cast<ConstantFP>(argument);
    return exact && (exact->isZero() || exact->isExactlyValue(1));
  };
  return number && (number->getValue().isNormal() ||
                    (number->isZero() && isZeroOrOne(arguments.front())));
}

} // namespace

// The library's own functions are left alone, or one that is written with
// another could become a call of itself.
StringRef libraryNameOf(CallBase &call) {
  const Function *callee = plainCallee(call), *caller = call.getFunction();
  if (!callee || callee->isIntrinsic())
    return callee && callee->getIntrinsicID() == Intrinsic::pow ? "pow" : "";
  const TargetLibraryInfoImpl &library = libraryOf(*call.getModule());
  LibFunc called = NotLibFunc, own = NotLibFunc;
  const bool isKnown = library.getLibFunc(*callee, called) &&
                       !library.getLibFunc(caller->getName(), own) &&
                       TargetLibraryInfo(library, caller).has(called);
  return isKnown ? TargetLibraryInfo::getStandardName(called) : "";
}

Value *rust::ssa_fold_call(Instruction *instruction, Value *const *arguments,
                           size_t count) {
  auto &call = *cast<CallBase>(instruction);
  Function *callee = plainCallee(call);
  if (!callee || count == 0 || !call.getType()->isFloatingPointTy() ||
      !canConstantFoldCallTo(&call, callee))
    return nullptr;
  SmallVector<Constant *, 4> constants;
  for (Value *argument : ArrayRef(arguments, count))
    constants.push_back(cast<Constant>(argument));
  const TargetLibraryInfo allowed(libraryOf(*call.getModule()),
                                  call.getFunction());
  Constant *result = ConstantFoldCall(&call, callee, constants, &allowed);
  const bool isWhole = result && (!call.mayWriteToMemory() ||
                                  leavesErrnoAlone(*result, constants));
  return isWhole ? result : nullptr;
}

// From the address to the end of its array.
const uint8_t *rust::ssa_constant_bytes(Value *address, size_t *size) {
  StringRef bytes;
  if (!address->getType()->isPointerTy() ||
      !getConstantStringInfo(address, bytes, /*TrimAtNul=*/false))
    return nullptr;
  *size = bytes.size();
  return bytes.bytes_begin();
}
