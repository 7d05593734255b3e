// Early returns leave a chain of blocks that only end lifetimes. It is shortened, so that only 34 of the
// 80 slots keep their markers, and each slot keeps both or neither.
// RUN: ssa-llvm cc -O2 %s -o %t -mllvm -print-before=expand-reductions -mllvm -filter-print-funcs=configure 2> %t.ll
// RUN: grep 'call.*lifetime.end' %t.ll | count 34
// RUN: grep 'call.*lifetime.start' %t.ll | count 34
// RUN: %t
#define JOIN(a, b) a##b
#define OPTION(n) int JOIN(option, n); if (read_option(&JOIN(option, n))) return n;
int remaining;
__attribute__((weak)) int read_option(int *option) { return (*option = remaining--) == 0; }
#define NUMBERED_OPTION OPTION(__COUNTER__)
#define FIVE NUMBERED_OPTION NUMBERED_OPTION NUMBERED_OPTION NUMBERED_OPTION NUMBERED_OPTION

__attribute__((noinline)) int configure(void) {
  FIVE FIVE FIVE FIVE FIVE FIVE FIVE FIVE FIVE FIVE FIVE FIVE FIVE FIVE FIVE FIVE
  return 80;
}

int main(void) {
  for (int expected = 0; expected <= 80; expected++)
    if (remaining = expected, configure() != expected)
      return 1;
}
