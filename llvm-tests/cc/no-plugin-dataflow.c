// With no plugin too, DataFlowSanitizer reads its list of functions that keep their names.
// RUN: rm -rf %t && mkdir -p %t/bin && sh -c 'ln "$(command -v ssa-llvm)" %t/bin/ssa-llvm'
// RUN: %t/bin/ssa-llvm cc -O2 -fsanitize=dataflow %s -o %t/program && %t/program
#include <string.h>
int main(int count, char **words) { return strlen(words[0]) == 0; }
