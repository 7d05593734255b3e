// A function goes once nothing refers to it, and not before.
// DEFINE: %{symbols} = -O2 -c %s -o %t.o && llvm-nm %t.o | FileCheck %s --implicit-check-not=gone
// RUN: ssa-llvm cc %{symbols} && ssa-llvm cc %t.o -o %t && %t

static int started;

// CHECK-DAG: kept_by_attribute
__attribute__((used)) static int kept_by_attribute(void) { return 1; }
// CHECK-DAG: kept_by_alias
static int kept_by_alias(void) { return 2; }
int other_name(void) __attribute__((alias("kept_by_alias")));
// CHECK-DAG: kept_by_list
__attribute__((constructor)) static void kept_by_list(void) { started++; }
// CHECK-DAG: kept_by_table
static int kept_by_table(void) { return 3; }
int (*table[])(void) = {kept_by_table};

static int gone_inlined(void) { return 4; }
// This C99 function has no external definition.
inline int gone_c99(void) { return 5; }
int gone_undefined(void);
__attribute__((noinline)) static int gone_uncalled(void) { return gone_undefined(); }
static int gone_if(int wanted) { return wanted ? gone_uncalled() : 0; }

int main(void) {
  kept_by_list();
  return kept_by_attribute() + kept_by_alias() + kept_by_table() + gone_inlined() +
             gone_c99() + gone_if(0) + started != 17;
}
