// With no plugin too, a locally streaming function runs in streaming mode.
// RUN: rm -rf %t && mkdir -p %t/bin && sh -c 'ln "$(command -v ssa-llvm)" %t/bin/ssa-llvm'
// RUN: %t/bin/ssa-llvm cc -O2 --target=aarch64-linux-gnu -march=armv9-a+sme -ffreestanding -S %s -o - | FileCheck %s
// CHECK: smstart sm
#include <arm_sme.h>
__arm_locally_streaming static long lanes(void) { return svcntb(); }
long streaming_lanes(void) { return lanes(); }
