// None of LLVM's optimisations runs where there is nothing to vectorise. What does run is listed here.
// DEFINE: %{level} =
// DEFINE: %{listed} = ssa-llvm cc %{level} -g -c %s -o %t -Xclang -fdebug-pass-manager 2>&1 | \
// DEFINE:   grep -o "Running pass: [A-Za-z-]*" | grep -vE "loop-idioms|ssa-loops" | env LC_ALL=C sort -u | FileCheck %s --implicit-check-not=Running
// REDEFINE: %{level} = -O1
// RUN: %{listed}
// REDEFINE: %{level} = -O3
// RUN: %{listed}
// REDEFINE: %{level} = -Oz
// RUN: %{listed}

// CHECK: Running pass: AllocTokenPass
// CHECK: Running pass: AlwaysInlinerPass
// CHECK: Running pass: AnnotationRemarksPass
// CHECK: Running pass: CoroCleanupPass
// CHECK: Running pass: CoroEarlyPass
// CHECK: Running pass: EliminateAvailableExternallyPass
// CHECK: Running pass: EntryExitInstrumenterPass
// CHECK: Running pass: GlobalDCEPass
// CHECK: Running pass: InferFunctionAttrsPass
// CHECK: Running pass: ssa-O
// CHECK: Running pass: ssa-describe-stores
// CHECK: Running pass: ssa-ident
// CHECK: Running pass: ssa-limit-phis
// CHECK: Running pass: ssa-scalar
// CHECK: Running pass: ssa-separate-slots

int sum(int *values) {
  int total = 0;
  for (int at = 0; at >= 0; at = values[at])
    total += at;
  return total;
}
