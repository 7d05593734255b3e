// Words the remarks, and finds their places in the source.

#include "rust/program/remarks.h"

#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/DiagnosticInfo.h>

using namespace llvm;

namespace {

StringRef textOf(rust::RemarkText text) { return {text.start, text.size}; }

// What the source calls a slot, and where it declares it.
struct Variable {
  std::string name;
  DebugLoc place;
};

Variable variableOf(Instruction &slot) {
  if (const auto records = findDVRDeclares(&slot); !records.empty())
    return {records.front()->getVariable()->getName().str(),
            records.front()->getDebugLoc()};
  // Above -O0 clang has put these in place of the declaration, with no line.
  if (const auto records = at::getDVRAssignmentMarkers(&slot);
      !records.empty()) {
    const DILocalVariable &variable = *records.front()->getVariable();
    return {variable.getName().str(),
            DILocation::get(slot.getContext(), variable.getLine(), 1,
                            variable.getScope())};
  }
  return {slot.getName().str(), DebugLoc()};
}

// Begins a remark with the variable's name.
template <typename Remark>
Remark about(const char *pass, StringRef kind, Instruction &slot,
             const DebugLoc &otherPlace) {
  const Variable variable = variableOf(slot);
  Remark remark(pass, kind, variable.place ? variable.place : otherPlace,
                slot.getParent());
  if (variable.name.empty())
    remark << "a variable";
  else
    remark << "'" << typename Remark::Argument("Variable", variable.name)
           << "'";
  return remark;
}

// Null if no instruction uses the variable, as it is or at an offset.
const Instruction *firstUser(const Value &variable) {
  for (const User *user : variable.users()) {
    if (const auto *instruction = dyn_cast<Instruction>(user))
      return instruction;
    for (const User *next : user->users())
      if (const auto *instruction = dyn_cast<Instruction>(next))
        return instruction;
  }
  return nullptr;
}

} // namespace

void rust::ssa_remark_about(RemarkText pass, Value *subject, RemarkText what) {
  const std::string name = textOf(pass).str();
  auto say = [&](const auto *place, const Twine &start) {
    if (place)
      subject->getContext().diagnose(
          OptimizationRemark(name.c_str(), "Changed", place)
          << (start + textOf(what)).str());
  };
  if (const auto *instruction = dyn_cast<Instruction>(subject))
    say(instruction, "");
  else if (const auto *parameter = dyn_cast<Argument>(subject))
    say(parameter->getParent(), "parameter " +
                                    Twine(parameter->getArgNo() + 1) + " of '" +
                                    parameter->getParent()->getName() + "' ");
  else if (const auto *function = dyn_cast<Function>(subject))
    say(function, "'" + subject->getName() + "' ");
  else
    say(firstUser(*subject), "'" + subject->getName() + "' ");
}

void rust::ssa_remark_changed(RemarkText pass, Value *value, RemarkText fate) {
  auto &slot = *cast<Instruction>(value);
  const std::string name = textOf(pass).str();
  slot.getContext().diagnose(
      about<OptimizationRemark>(name.c_str(), "SlotRemoved", slot, DebugLoc())
      << " " << textOf(fate));
}

void rust::ssa_remark_removed(RemarkText pass, Value *value, RemarkText why) {
  const auto *instruction = dyn_cast<Instruction>(value);
  if (!instruction)
    return;
  const std::string name = textOf(pass).str();
  instruction->getContext().diagnose(
      OptimizationRemark(name.c_str(), "Removed", instruction)
      << instruction->getOpcodeName()
      << " removed: " << OptimizationRemark::Argument("Reason", textOf(why)));
}

void rust::ssa_remark_kept(RemarkText pass, Value *value, RemarkText why,
                           Value *by) {
  using Remark = OptimizationRemarkMissed;
  auto &slot = *cast<Instruction>(value);
  const auto *obstacle = dyn_cast<Instruction>(by);
  const DebugLoc place = obstacle ? obstacle->getDebugLoc() : DebugLoc();
  const std::string name = textOf(pass).str();
  Remark remark = about<Remark>(name.c_str(), "SlotKept", slot, place);
  remark << " stays in memory: " << Remark::Argument("Reason", textOf(why));
  if (place && place.getLine() != 0)
    remark << " on line " << Remark::Argument("Line", place.getLine());
  slot.getContext().diagnose(remark);
}
