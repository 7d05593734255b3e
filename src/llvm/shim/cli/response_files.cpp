// LLVM's reader of response files, which clang uses too.

#include "rust/response_files.h"
#include "sink.h"

#include <llvm/Support/CommandLine.h>
#include <llvm/Support/Error.h>

using namespace llvm;

bool rust::ssa_expand_response_files(const char *const *words, size_t count,
                                     bool quotesAsWindows, SinkRef sink) {
  SmallVector<const char *> expanded(words, words + count);
  BumpPtrAllocator storage;
  cl::ExpansionContext reader(storage, quotesAsWindows
                                           ? cl::TokenizeWindowsCommandLine
                                           : cl::TokenizeGNUCommandLine);
  if (errorToBool(reader.expandResponseFiles(expanded)))
    return false;
  SinkStream out(sink);
  for (const char *word : expanded)
    out << word << '\0';
  return true;
}
