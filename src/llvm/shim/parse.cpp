// Reads and verifies a module. LLVM's usual entry points verify a module that
// has debug info on their own, and abort if it is broken. These verify once,
// and report.

#include "rust/parse.h"
#include "layout.h"
#include "sink.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/AsmParser/LLParser.h>
#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/ModuleSlotTracker.h>
#include <llvm/IR/Verifier.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/SourceMgr.h>

#include <mutex>

using namespace llvm;
using rust::Report;

namespace {

// Makes the bitcode reader leave debug info to us, which only a global option
// does.
class ReaderDoesNotVerify {
public:
  ReaderDoesNotVerify() { option = true; }
  ~ReaderDoesNotVerify() { option = before; }

private:
  static inline std::mutex mutex;
  std::scoped_lock<std::mutex> lock{mutex};
  cl::opt<bool> &option = *static_cast<cl::opt<bool> *>(
      cl::getRegisteredOptions().lookup("disable-auto-upgrade-debug-info"));
  bool before = option;
};

class Reader {
public:
  Reader(LLVMContext &context, StringRef input, StringRef target,
         Report &report, raw_ostream &cause)
      : context(context), input(input), target(target), report(report),
        cause(cause) {}

  std::unique_ptr<Module> read() {
    bool isText = !isBitcode(input.bytes_begin(), input.bytes_end());
    std::unique_ptr<Module> module = isText ? readText(nullptr) : readBitcode();
    if (!module || verify(*module))
      return module;
    if (isText)
      locateFault();
    return nullptr;
  }

private:
  // A module without a layout gets its target's, as in opt and llc. That must
  // happen while reading, since it decides the alignments that are left out.
  std::optional<std::string> inferLayout(StringRef name, StringRef layout) {
    if (!layout.empty())
      return std::nullopt;
    return layoutOf(Triple(name.empty() ? target : name));
  }

  std::unique_ptr<Module> readText(AsmParserContext *positions) {
    SourceMgr sources;
    sources.AddNewSourceBuffer(MemoryBuffer::getMemBuffer(input), SMLoc());
    SMDiagnostic error;
    auto module = std::make_unique<Module>("", context);
    LLParser parser(input, sources, error, module.get(), nullptr, context,
                    nullptr, positions);
    auto layout = [this](StringRef triple, StringRef layout) {
      return inferLayout(triple, layout);
    };
    if (!parser.Run(/*UpgradeDebugInfo=*/false, layout))
      return module;
    report.line = std::max(error.getLineNo(), 0);
    report.column = error.getColumnNo() + 1;
    cause << error.getMessage();
    return nullptr;
  }

  std::unique_ptr<Module> readBitcode() {
    ReaderDoesNotVerify whileReading;
    ParserCallbacks callbacks([this](StringRef triple, StringRef layout) {
      return inferLayout(triple, layout);
    });
    auto module = parseBitcodeFile({input, ""}, context, callbacks);
    if (module)
      return std::move(*module);
    cause << "the bitcode is truncated, corrupt or too new: "
          << toString(module.takeError());
    // For example, "LLVM23.1.5-rust-1.100.1-stable".
    if (auto producer =
            expectedToOptional(getBitcodeProducerString({input, ""})))
      if (StringRef version = *producer; version.consume_front("LLVM"))
        version.consumeInteger(10, report.producer_version);
    return nullptr;
  }

  // Like every LLVM tool, drops debug info that is outdated or broken.
  bool verify(Module &module) {
    if (getDebugMetadataVersionFromModule(module) != DEBUG_METADATA_VERSION)
      report.dropped_debug_info = StripDebugInfo(module);
    bool brokenDebugInfo = false;
    std::string complaints;
    raw_string_ostream out(complaints);
    bool broken = verifyModule(module, &out, &brokenDebugInfo);
    if (!broken && brokenDebugInfo) {
      report.dropped_debug_info = StripDebugInfo(module);
      // Stripping misses debug info in places where it does not belong.
      broken = verifyModule(module);
    }
    if (!broken)
      return true;
    cause << "invalid IR";
    if (const Function *function = firstBroken(module))
      cause << " in function @" << function->getName();
    cause << ": " << complaints;
    return false;
  }

  static const Function *firstBroken(const Module &module) {
    for (const Function &function : module)
      if (!function.isDeclaration() && verifyFunction(function))
        return &function;
    return nullptr;
  }

  // Recording positions is slow, so only invalid input pays for it, by being
  // read again.
  void locateFault() {
    AsmParserContext positions;
    LLVMContext fresh;
    auto module =
        Reader(fresh, input, target, report, nulls()).readText(&positions);
    const Function *function = module ? firstBroken(*module) : nullptr;
    if (!function)
      return;
    const Instruction *culprit = blamed(*function);
    auto range = culprit ? positions.getInstructionLocation(culprit)
                         : positions.getFunctionLocation(function);
    if (!range)
      return;
    report.line = range->Start.Line + 1;
    report.column = range->Start.Col + 1;
  }

  // The verifier ends a complaint with the instruction at fault, as text.
  // Returns that instruction if no other one reads the same.
  static const Instruction *blamed(const Function &function) {
    std::string complaints;
    raw_string_ostream out(complaints);
    verifyFunction(function, &out);
    StringRef quoted;
    for (StringRef line : drop_begin(split(complaints, '\n'))) {
      if (!line.starts_with("  "))
        break;
      quoted = line;
    }
    ModuleSlotTracker names(function.getParent());
    SmallVector<const Instruction *> matches;
    for (const Instruction &instruction : instructions(function)) {
      std::string text;
      raw_string_ostream printed(text);
      instruction.print(printed, names);
      if (text == quoted)
        matches.push_back(&instruction);
    }
    return matches.size() == 1 ? matches.front() : nullptr;
  }

  LLVMContext &context;
  StringRef input;
  StringRef target;
  Report &report;
  raw_ostream &cause;
};

} // namespace

// `input[size]` must be 0. `target` stands in where the module names none.
// Returns null after writing the cause to `sink`.
Module *rust::ssa_module_parse(LLVMContext *context, const char *input,
                               size_t size, const char *target, Report *report,
                               SinkRef sink) {
  SinkStream cause(sink);
  return Reader(*context, {input, size}, target, *report, cause)
      .read()
      .release();
}
