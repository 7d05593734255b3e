// What the installed clang's main function does, from clang's static libraries.
// The driver plans the jobs and runs them, and the compiler's jobs come to us.

#include "job.h"
#include "rust/built_in_clang.h"

#include <clang/Basic/Stack.h>
#include <clang/Driver/Compilation.h>
#include <clang/Driver/Driver.h>
#include <clang/Driver/ToolChain.h>
#include <clang/Frontend/ChainedDiagnosticConsumer.h>
#include <clang/Frontend/CompilerInvocation.h>
#include <clang/Frontend/SerializedDiagnosticPrinter.h>
#include <clang/Frontend/TextDiagnosticPrinter.h>
#include <clang/Options/Options.h>
#include <llvm/ADT/StringSet.h>
#include <llvm/Support/BuryPointer.h>
#include <llvm/Support/CrashRecoveryContext.h>
#include <llvm/Support/InitLLVM.h>
#include <llvm/Support/Timer.h>
#include <llvm/Support/VirtualFileSystem.h>
#include <llvm/TargetParser/Host.h>

#include <csignal>

using namespace clang;
using driver::Command;
using driver::Compilation;
using driver::Driver;

namespace {

bool isCompilerJob(ArrayRef<const char *> arguments) {
  return !arguments.empty() && StringRef(arguments.front()) == "-cc1";
}

// The driver runs a command's only job in its own process. Any other job of the
// compiler gets a new process of ours, which also expands its response files
// and falls back to the installed clang if needed.
void redirectCompilerJobs(Compilation &compilation,
                          const char *executablePath) {
  const bool mayShareProcess = compilation.getArgs().hasFlagNoClaim(
      options::OPT_fintegrated_cc1, options::OPT_fno_integrated_cc1, true);
  auto isResponseFile = [](const char *argument) { return argument[0] == '@'; };
  for (Command &job : compilation.getJobs()) {
    const ArrayRef<const char *> arguments = job.getArguments();
    if (isCompilerJob(arguments))
      job.replaceExecutable(executablePath);
    job.InProcess =
        job.InProcess && mayShareProcess && isCompilerJob(arguments) &&
        none_of(arguments, isResponseFile) && canRunJob(arguments.drop_front());
  }
}

// When to write the files that reproduce a job. None if the flag's value is
// invalid.
std::optional<Driver::ReproLevel>
getReproLevel(const Compilation &compilation) {
  using Level = Driver::ReproLevel;
  const StringRef value = compilation.getArgs().getLastArgValue(
      options::OPT_gen_reproducer_eq, "crash");
  const llvm::StringMap<Level> levels{{"off", Level::Off},
                                      {"crash", Level::OnCrash},
                                      {"error", Level::OnError},
                                      {"always", Level::Always}};
  return levels.contains(value) ? std::optional(levels.at(value))
                                : std::nullopt;
}

// Runs the jobs, and returns the status of the whole command.
int executeCompilation(Driver &driver, Compilation &compilation) {
  const auto level = getReproLevel(compilation);
  if (!level) {
    const auto *flag =
        compilation.getArgs().getLastArg(options::OPT_gen_reproducer_eq);
    driver.Diag(diag::err_drv_invalid_value)
        << flag->getSpelling() << flag->getValue();
  }
  if (!level || compilation.containsError())
    return EXIT_FAILURE;

  SmallVector<std::pair<int, const Command *>> failures;
  int status = driver.ExecuteCompilation(compilation, failures);
  auto outcome = Driver::CommandStatus::Ok;
  const Command *failedJob =
      compilation.getJobs().empty() ? nullptr : &*compilation.getJobs().begin();
  for (const auto &[jobStatus, job] : failures) {
    constexpr int firstSignal = 129;
    const bool isCrash = jobStatus < 0 || jobStatus == internalErrorStatus ||
                         jobStatus >= firstSignal;
    outcome =
        isCrash ? Driver::CommandStatus::Crash : Driver::CommandStatus::Error;
    status = status ? status : jobStatus;
    failedJob = job;
    if (isCrash)
      break;
  }
  const bool isReproduced =
      failedJob && driver.maybeGenerateCompilationDiagnostics(
                       outcome, *level, compilation, *failedJob);
  // A crash in this process leaves dangling timers in LLVM's
  // lists, which therefore must not be destroyed.
  if (outcome == Driver::CommandStatus::Crash)
    llvm::BuryPointer(llvm::TimerGroup::acquireTimerGlobals());
  return isReproduced ? EXIT_FAILURE : status;
}

std::unique_ptr<DiagnosticConsumer>
createDiagnosticPrinter(DiagnosticOptions &options) {
  auto text = std::make_unique<TextDiagnosticPrinter>(llvm::errs(), options);
  text->setPrefix("clang");
  const std::string &file = options.DiagnosticSerializationFile;
  if (file.empty())
    return text;
  return std::make_unique<ChainedDiagnosticConsumer>(
      std::move(text),
      serialized_diags::create(file, options, /*MergeChildRecords=*/true));
}

int runDriver(SmallVector<const char *> commandLine,
              const char *executablePath) {
  llvm::StringSet<> savedStrings;
  constexpr const char *overrideVariable = "CCC_OVERRIDE_OPTIONS";
  if (const char *overrides = std::getenv(overrideVariable))
    driver::applyOverrideOptions(commandLine, overrides, savedStrings,
                                 overrideVariable, &llvm::errs());

  const auto options = CreateAndPopulateDiagOpts(commandLine);
  // That file is for the compiler's warnings.
  options->DiagnosticSuppressionMappingsFile.clear();
  const auto printer = createDiagnosticPrinter(*options);
  DiagnosticsEngine diagnostics(DiagnosticIDs::create(), *options,
                                printer.get(), /*ShouldOwnClient=*/false);
  ProcessWarningOptions(diagnostics, *options, *llvm::vfs::getRealFileSystem(),
                        /*ReportDiags=*/false);

  const char *clang = commandLine.front();
  Driver driver(clang, llvm::sys::getDefaultTargetTriple(), diagnostics);
  driver.setTargetAndMode(
      driver::ToolChain::getTargetAndModeFromProgramName(clang));
  auto runInProcess = [](SmallVectorImpl<const char *> &job) {
    return runJob(ArrayRef(job).drop_front(2));
  };
  driver.CC1Main = runInProcess;
  llvm::CrashRecoveryContext::Enable();

  const std::unique_ptr<Compilation> compilation(
      driver.BuildCompilation(commandLine));
  redirectCompilerJobs(*compilation, executablePath);
  const int status = executeCompilation(driver, *compilation);
  printer->finish();
  return status;
}

} // namespace

bool rust::ssa_clang_run(const char *const *argv, size_t count,
                         const char *executablePath, int *status) {
  noteBottomOfStack();
  SmallVector<const char *> commandLine(argv, argv + count);
  const ArrayRef<const char *> arguments = ArrayRef(commandLine).drop_front();
  const bool isJob = isCompilerJob(arguments);
  if (isJob && !canRunJob(arguments.drop_front()))
    return false;

  // Rust ignores this signal, and both LLVM and the linker would leave it so.
  std::signal(SIGPIPE, SIG_DFL);
  int argumentCount = static_cast<int>(count);
  const char **start = commandLine.data();
  const llvm::InitLLVM signalHandlers(argumentCount, start);
  *status = isJob ? runJob(arguments.drop_front())
                  : runDriver(commandLine, executablePath);
  return true;
}
