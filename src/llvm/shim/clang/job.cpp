#include "job.h"
#include "cli/linked_targets.h"

#include <clang/Basic/DiagnosticFrontend.h>
#include <clang/CodeGen/CodeGenAction.h>
#include <clang/CodeGen/ObjectFilePCHContainerWriter.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Frontend/FrontendActions.h>
#include <clang/Frontend/TextDiagnosticBuffer.h>
#include <clang/Serialization/ObjectFilePCHContainerReader.h>
#include <llvm/ADT/Statistic.h>
#include <llvm/Plugins/PassPlugin.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/Process.h>
#include <llvm/Support/Signals.h>
#include <llvm/Support/TimeProfiler.h>
#include <llvm/Support/Timer.h>

using namespace clang;

// Extensions such as Polly are turned on by -mllvm options that are unknown
// here, and so rejected. Their libraries need not be installed.
#define HANDLE_EXTENSION(Name)                                                 \
  llvm::PassPluginLibraryInfo get##Name##PluginInfo();                         \
  llvm::PassPluginLibraryInfo get##Name##PluginInfo() {                        \
    return {LLVM_PLUGIN_API_VERSION, #Name, "", [](llvm::PassBuilder &) {}};   \
  }
#include <llvm/Support/Extension.def>

namespace {

// Null for the actions that are not linked in, such as the static analyser.
std::unique_ptr<FrontendAction> createAction(const CompilerInvocation &job) {
  const FrontendOptions &frontendOptions = job.getFrontendOpts();
  const PreprocessorOutputOptions &output = job.getPreprocessorOutputOpts();
  if (frontendOptions.ShowHelp || frontendOptions.ShowVersion ||
      frontendOptions.PrintSupportedCPUs ||
      frontendOptions.PrintSupportedExtensions ||
      frontendOptions.PrintEnabledExtensions ||
      frontendOptions.FixAndRecompile || frontendOptions.EmitSymbolGraph ||
      frontendOptions.UseClangIRPipeline ||
      !frontendOptions.ASTMergeFiles.empty() || output.RewriteIncludes ||
      output.RewriteImports)
    return nullptr;
  switch (frontendOptions.ProgramAction) {
  case frontend::EmitObj:
    return std::make_unique<EmitObjAction>();
  case frontend::EmitAssembly:
    return std::make_unique<EmitAssemblyAction>();
  case frontend::EmitBC:
    return std::make_unique<EmitBCAction>();
  case frontend::EmitLLVM:
    return std::make_unique<EmitLLVMAction>();
  case frontend::PrintPreprocessedInput:
    return std::make_unique<PrintPreprocessedAction>();
  case frontend::RunPreprocessorOnly:
    return std::make_unique<PreprocessOnlyAction>();
  case frontend::ParseSyntaxOnly:
    return std::make_unique<SyntaxOnlyAction>();
  default:
    return nullptr;
  }
}

// An argument without a leading dash is the value of the previous option.
bool isRegisteredLlvmOption(StringRef argument) {
  return !argument.starts_with("-") ||
         llvm::cl::getRegisteredOptions().contains(
             argument.ltrim('-').split('=').first);
}

// `diagnosticBuffer` receives the diagnostics, to be reported later.
std::shared_ptr<CompilerInvocation>
parseInvocation(ArrayRef<const char *> arguments,
                TextDiagnosticBuffer &diagnosticBuffer) {
  DiagnosticOptions options;
  DiagnosticsEngine diagnostics(DiagnosticIDs::create(), options,
                                &diagnosticBuffer,
                                /*ShouldOwnClient=*/false);
  auto job = std::make_shared<CompilerInvocation>();
  CompilerInvocation::CreateFromArgs(*job, arguments, diagnostics, "clang");
  return job;
}

void setLlvmOptions(ArrayRef<std::string> options) {
  SmallVector<const char *> arguments{"clang (LLVM option parsing)"};
  for (const std::string &option : options)
    arguments.push_back(option.c_str());
  llvm::cl::ParseCommandLineOptions(static_cast<int>(arguments.size()),
                                    arguments.data());
}

// Returns control to the driver, as after a crash.
void handleFatalError(void *opaque, const char *cause, bool isCrash) {
  auto &compiler = *static_cast<CompilerInstance *>(opaque);
  compiler.getDiagnostics().Report(diag::err_fe_error_backend) << cause;
  llvm::sys::RunInterruptHandlers();
  llvm::sys::Process::Exit(isCrash ? internalErrorStatus : EXIT_FAILURE);
}

bool executeAction(CompilerInstance &compiler) {
  const llvm::TimeTraceScope traced("ExecuteCompiler");
  const bool isTimed = compiler.getCodeGenOpts().TimePasses;
  if (isTimed)
    compiler.createFrontendTimer();
  const llvm::TimeRegion timed(isTimed ? &compiler.getFrontendTimer()
                                       : nullptr);
  // It is never freed, since the process is about to end.
  static FrontendAction *action =
      createAction(compiler.getInvocation()).release();
  return compiler.ExecuteAction(*action);
}

// Implements -ftime-report and -ftime-trace.
void reportTimes(CompilerInstance &compiler) {
  const CodeGenOptions &options = compiler.getCodeGenOpts();
  if (options.TimePassesJson) {
    const auto out = llvm::CreateInfoOutputFile();
    *out << "{\n";
    llvm::TimerGroup::printAllJSONValues(*out, "");
    *out << "\n}\n";
  } else if (options.TimePasses && !options.TimePassesStatsFile) {
    llvm::TimerGroup::printAll(*llvm::CreateInfoOutputFile());
  }
  llvm::TimerGroup::clearAll();
  if (!llvm::timeTraceProfilerEnabled())
    return;
  const std::string &path = compiler.getFrontendOpts().TimeTracePath;
  if (llvm::Error failure = llvm::timeTraceProfilerWrite(path, path))
    compiler.getDiagnostics().Report(diag::err_fe_unable_to_open_output)
        << path << toString(std::move(failure));
}

} // namespace

bool canRunJob(ArrayRef<const char *> arguments) {
  TextDiagnosticBuffer diagnosticBuffer;
  const auto job = parseInvocation(arguments, diagnosticBuffer);
  const FrontendOptions &frontendOptions = job->getFrontendOpts();
  // A plugin would load a second LLVM.
  return job->getCodeGenOpts().PassPlugins.empty() &&
         frontendOptions.Plugins.empty() &&
         frontendOptions.AddPluginActions.empty() && createAction(*job) &&
         initialiseTarget(llvm::Triple(job->getTargetOpts().Triple)) &&
         all_of(frontendOptions.LLVMArgs, isRegisteredLlvmOption);
}

int runJob(ArrayRef<const char *> arguments) {
  TextDiagnosticBuffer diagnosticBuffer;
  auto job = parseInvocation(arguments, diagnosticBuffer);
  // To the loader, the empty name is the running program, which is our plugin
  // too.
  job->getCodeGenOpts().PassPlugins.emplace_back();

  auto formats = std::make_shared<PCHContainerOperations>();
  formats->registerReader(std::make_unique<ObjectFilePCHContainerReader>());
  formats->registerWriter(std::make_unique<ObjectFilePCHContainerWriter>());
  // It is never freed, since the process ends with the job.
  static auto *compiler = new CompilerInstance(std::move(job), formats);
  compiler->createVirtualFileSystem(llvm::vfs::getRealFileSystem(),
                                    &diagnosticBuffer);
  compiler->createDiagnostics();
  DiagnosticsEngine &diagnostics = compiler->getDiagnostics();
  diagnosticBuffer.FlushDiagnostics(diagnostics);
  const llvm::ScopedFatalErrorHandler handler(handleFatalError, compiler);
  compiler->LoadRequestedPlugins();
  if (diagnostics.hasErrorOccurred()) {
    diagnostics.getClient()->finish();
    return EXIT_FAILURE;
  }

  const FrontendOptions &frontendOptions = compiler->getFrontendOpts();
  if (!frontendOptions.LLVMArgs.empty())
    setLlvmOptions(frontendOptions.LLVMArgs);
  if (!frontendOptions.TimeTracePath.empty())
    llvm::timeTraceProfilerInitialize(frontendOptions.TimeTraceGranularity,
                                      "clang",
                                      frontendOptions.TimeTraceVerbose);
  const bool succeeded = executeAction(*compiler);
  reportTimes(*compiler);
  return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
