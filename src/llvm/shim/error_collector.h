// A diagnostic handler that turns LLVM's errors into text.

#ifndef SSA_LLVM_SHIM_ERROR_COLLECTOR_H
#define SSA_LLVM_SHIM_ERROR_COLLECTOR_H

#include <llvm/IR/DiagnosticHandler.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/DiagnosticPrinter.h>
#include <llvm/IR/LLVMContext.h>

// Calls `work`, and writes to `errors` each error that `context` reports
// meanwhile. LLVM's default handler would end the process.
template <typename Work>
void collectErrors(llvm::LLVMContext &context, llvm::raw_ostream &errors,
                   Work work) {
  struct Handler final : llvm::DiagnosticHandler {
    explicit Handler(llvm::raw_ostream &errors) : errors(errors) {}

    bool handleDiagnostics(const llvm::DiagnosticInfo &diagnostic) override {
      if (diagnostic.getSeverity() != llvm::DS_Error)
        return false;
      llvm::DiagnosticPrinterRawOStream printer(errors);
      diagnostic.print(printer);
      errors << '\n';
      return true;
    }

    llvm::raw_ostream &errors;
  };
  auto previous = context.getDiagnosticHandler();
  context.setDiagnosticHandler(std::make_unique<Handler>(errors));
  work();
  context.setDiagnosticHandler(std::move(previous));
}

#endif
