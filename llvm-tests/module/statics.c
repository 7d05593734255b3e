// A static becomes a constant, or loses its stores, only if every use of it is in sight.
// RUN: ssa-llvm cc -O2 --target=x86_64-linux-gnu -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not=@gone

static int gone_unwritten = 3, gone_rewritten = 4, gone_unread, gone_after_inlining = 5;
static int read_through(const int *p) { return *p; }
// CHECK-DAG: @table = internal constant
static int table[] = {1, 2, 3, 5};
// CHECK-DAG: @lent = internal constant
static char lent[] = "text";
unsigned long strspn(const char *, const char *);

// CHECK-DAG: @passed = internal global
// CHECK-DAG: @stored = internal global
// CHECK-DAG: @listed = internal global
// CHECK-DAG: @used = internal global
// CHECK-DAG: @aliased = internal global
// CHECK-DAG: @in_section = internal global
// CHECK-DAG: @in_assembly = internal global
// CHECK-DAG: @for_signals = internal global
// CHECK-DAG: @for_threads = internal global
// CHECK-DAG: @either = internal global
// CHECK-DAG: @by_callback = internal global
static int passed, stored, listed, aliased, in_assembly, either, by_callback;
int *list[] = {&listed};
__attribute__((used)) static int used;
extern int other_name __attribute__((alias("aliased")));
__attribute__((section("settings"))) static int in_section;
static volatile int for_signals;
static _Atomic int for_threads;
// A leak checker looks here.
// CHECK-DAG: @root = internal global
static void *root;
// As a constant, it would take a megabyte of the file.
// CHECK-DAG: @zeros = internal global
static char zeros[1 << 20];

void elsewhere(int *, void (*)(void));
static void callback(void) { by_callback++; }

// CHECK-LABEL: @change(
void change(int n, int **out, int *in) {
  gone_rewritten = 4, gone_unread = n;
  *out = &stored, root = in;
  *(n ? &either : in) = 1;
  __asm__ volatile("incl in_assembly(%%rip)" ::: "memory");
  elsewhere(&passed, callback);
}

// CHECK-LABEL: @constants(
// CHECK-NEXT: ret i32 12
int constants(void) { return gone_unwritten + gone_rewritten + read_through(&gone_after_inlining); }

int variables(int n, const char *text) {
  return table[n] + strspn(text, lent) + passed + stored + listed + used + aliased + in_section +
         in_assembly + for_signals + for_threads + either + by_callback + zeros[n];
}

// CHECK-LABEL: @around_call(
// CHECK: load i32, ptr @by_callback
int around_call(void) {
  by_callback = 1;
  elsewhere(0, 0);
  return by_callback;
}
