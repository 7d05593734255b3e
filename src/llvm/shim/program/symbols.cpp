// Functions and variables: their attributes, their uses, and changes to them.

#include "facts.h"
#include "function/direct_calls.h"
#include "rust/program/shim.h"
#include "sink.h"
#include "unescaped.h"

#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>

using namespace llvm;
using rust::UseKind;

namespace {

bool isSanitized(const Function &function) {
  const auto kinds = {
      Attribute::SanitizeAddress, Attribute::SanitizeHWAddress,
      Attribute::SanitizeMemory,  Attribute::SanitizeThread,
      Attribute::SanitizeType,    Attribute::SanitizeNumericalStability};
  return any_of(kinds,
                [&](auto kind) { return function.hasFnAttribute(kind); });
}

void describe(const Function &function, rust::SymbolFacts &facts) {
  const AttributeList attributes = function.getAttributes();
  facts.is_defined_function = !function.isDeclaration();
  facts.is_exact = function.hasExactDefinition();
  facts.is_variadic = function.isVarArg();
  facts.is_coroutine = function.isPresplitCoroutine();
  facts.has_inalloca = attributes.hasAttrSomewhere(Attribute::InAlloca) ||
                       attributes.hasAttrSomewhere(Attribute::Preallocated);
  facts.is_always_inline = function.hasFnAttribute(Attribute::AlwaysInline);
  facts.has_inline_hint = function.hasFnAttribute(Attribute::InlineHint);
  facts.prefers_size = function.hasOptSize();
  facts.must_progress = function.mustProgress();
  facts.is_optnone = function.hasOptNone();
  facts.is_naked = function.hasFnAttribute(Attribute::Naked);
  facts.is_sanitized = isSanitized(function);
}

UseKind kindOfStore(const StoreInst &store) {
  const Value *value = store.getValueOperand();
  const auto *variable = dyn_cast<GlobalVariable>(store.getPointerOperand());
  if (variable && variable->hasInitializer() &&
      value == variable->getInitializer())
    return UseKind::WriteOfInitialValue;
  const Type *type = value->getType();
  const bool isNumber = type->isIntOrIntVectorTy() || type->isFPOrFPVectorTy();
  return isNumber || isa<Constant>(value) ? UseKind::WriteOfData
                                          : UseKind::WriteOfAddress;
}

UseKind kindInCall(const CallBase &call, const Use &use) {
  if (call.isCallee(&use) && call.getCalledFunction())
    return call.getAttributes().hasFnAttr(Attribute::AlwaysInline)
               ? UseKind::ForcedCall
               : UseKind::Call;
  if (!call.isArgOperand(&use))
    return UseKind::Other;
  const unsigned number = use.getOperandNo();
  if (const auto *bytes = dyn_cast<MemIntrinsic>(&call)) {
    if (bytes->isVolatile() || !isa<MemSetInst, MemTransferInst>(bytes))
      return UseKind::Other;
    if (number > 0)
      return UseKind::Read;
    return isa<MemSetInst>(bytes) || isa<Constant>(call.getArgOperand(1))
               ? UseKind::WriteOfData
               : UseKind::WriteOfAddress;
  }
  const bool isLent = call.doesNotCapture(number) &&
                      (call.onlyReadsMemory(number) || call.onlyReadsMemory());
  return isLent ? UseKind::Lent : UseKind::Other;
}

UseKind kindOf(const Use &use) {
  const User *user = use.getUser();
  if (isa<GEPOperator>(user))
    return UseKind::Offset;
  if (isa<PHINode, SelectInst>(user))
    return UseKind::Choice;
  if (isa<ICmpInst>(user))
    return UseKind::Read;
  if (const auto *load = dyn_cast<LoadInst>(user))
    return load->isSimple() ? UseKind::Read : UseKind::Other;
  if (const auto *store = dyn_cast<StoreInst>(user))
    return store->isSimple() &&
                   use.getOperandNo() == StoreInst::getPointerOperandIndex()
               ? kindOfStore(*store)
               : UseKind::Other;
  const auto *call = dyn_cast<CallBase>(user);
  return call ? kindInCall(*call, use) : UseKind::Other;
}

// Whether naming `constant` in the callee could add a reference between
// sections, which a kernel's build rejects.
bool crossesSections(const Constant &constant, const CallBase &call) {
  const auto *symbol = dyn_cast<GlobalValue>(&constant);
  if (!symbol)
    return any_of(constant.operands(), [&](const Value *part) {
      return isa<Constant>(part) &&
             crossesSections(*cast<Constant>(part), call);
    });
  return symbol->hasSection() || call.getCaller()->getSection() !=
                                     call.getCalledFunction()->getSection();
}

// What was reached through a parameter is now reached by name.
template <typename Declared> void widenEffects(Declared &declared) {
  if (!declared.getAttributes().hasFnAttr(Attribute::Memory))
    return;
  const MemoryEffects effects = declared.getAttributes().getMemoryEffects();
  declared.setMemoryEffects(
      effects | MemoryEffects(effects.getModRef(IRMemLocation::ArgMem)));
}

} // namespace

rust::SymbolFacts rust::ssa_symbol(Value *value) {
  const auto &symbol = *cast<GlobalObject>(value);
  SymbolFacts facts{};
  facts.is_local = symbol.hasLocalLinkage();
  facts.has_section = symbol.hasSection();
  facts.goes_if_unused = goesIfUnused(symbol);
  facts.has_one_use = symbol.hasOneLiveUse();
  facts.is_available_externally = symbol.hasAvailableExternallyLinkage();
  if (const auto *variable = dyn_cast<GlobalVariable>(&symbol)) {
    facts.has_section |= variable->hasImplicitSection();
    facts.is_plain_variable = variable->hasDefinitiveInitializer() &&
                              !variable->isConstant() &&
                              variable->getAddressSpace() == 0;
  } else {
    describe(cast<Function>(symbol), facts);
  }
  return facts;
}

rust::UseFacts rust::ssa_use(LLVMUseRef handle) {
  const Use &use = *unwrap(handle);
  auto *instruction = dyn_cast<Instruction>(use.getUser());
  return {kindOf(use), use.getUser(),
          instruction ? instruction->getFunction() : nullptr};
}

void rust::ssa_assembly_code(Module *module, SinkRef sink) {
  SinkStream text(sink);
  text << module->getModuleInlineAsm();
  SmallPtrSet<const InlineAsm *, 16> seen;
  for (Function &function : *module)
    for (const Instruction &instruction : instructions(function))
      if (const auto *call = dyn_cast<CallBase>(&instruction))
        if (const auto *code = dyn_cast<InlineAsm>(call->getCalledOperand()))
          if (seen.insert(code).second)
            text << '\n' << code->getAsmString();
}

bool rust::ssa_make_constant(Value *value) {
  // Zeros take no room in the file while they are writable.
  constexpr uint64_t mostZeros = 4096;
  auto &variable = *cast<GlobalVariable>(value);
  const TypeSize size =
      variable.getDataLayout().getTypeAllocSize(variable.getValueType());
  variable.setConstant(!variable.getInitializer()->isNullValue() ||
                       size.getKnownMinValue() <= mostZeros);
  return variable.isConstant();
}

void rust::ssa_set_unescaped(Value *value, bool isUnescaped) {
  auto &variable = *cast<GlobalVariable>(value);
  if (isUnescaped)
    variable.addAttribute(unescapedAttribute);
  else
    variable.setAttributes(variable.getAttributes().removeAttribute(
        variable.getContext(), unescapedAttribute));
}

bool rust::ssa_can_substitute(Instruction *instruction, uint32_t number) {
  const auto &call = *cast<CallBase>(instruction);
  const Value *argument = call.getArgOperand(number);
  if (const auto *constant = dyn_cast<Constant>(argument))
    if (isa<UndefValue>(constant) || constant->isThreadDependent() ||
        constant->containsUndefOrPoisonElement())
      return false;
  if (isa<Constant>(argument) &&
      crossesSections(*cast<Constant>(argument), call))
    return false;
  // These promise something of accesses through the parameter itself.
  const auto kinds = {Attribute::ByVal,        Attribute::InAlloca,
                      Attribute::Preallocated, Attribute::StructRet,
                      Attribute::SwiftError,   Attribute::Initializes};
  return !argument->getType()->isPointerTy() || none_of(kinds, [&](auto kind) {
    return call.paramHasAttr(number, kind);
  });
}

bool rust::ssa_fix_parameter(Function *of, uint32_t number, Value *to) {
  Argument &parameter = *of->getArg(number);
  if (parameter.use_empty())
    return false;
  replaceUsesAndRepairCalls(&parameter, to);
  if (to->getType()->isPtrOrPtrVectorTy()) {
    widenEffects(*of);
    for (User *call : of->users())
      widenEffects(*cast<CallBase>(call));
  }
  return true;
}
