// longjmp adds an edge that the code generator does not see. Nothing that is
// needed after it may share its place with something else.
// DEFINE: %{works} = %s -o %t && %t | FileCheck %s
// RUN: ssa-llvm cc %{works}
// RUN: ssa-llvm cc -fssa-passes=ssa-gvn %{works}
// RUN: ssa-llvm cc -O2 %{works}
// RUN: ssa-llvm cc -Os -fno-builtin %{works}
// RUN: %clang -O0 %{works}

#include <setjmp.h>
#include <stdio.h>
#include <ucontext.h>

__attribute__((noinline)) void fill(volatile char *to, const char *text) {
  while ((*to++ = *text++))
    ;
}

volatile int rounds = 3;

// `before` has the value that `count` had, and must not follow it.
#define TEST(name, returned_again, jump)                                       \
  static void name(void) {                                                     \
    volatile char kept[64];                                                    \
    int count = rounds, before = count;                                        \
    if (!(returned_again)) {                                                   \
      fill(kept, #name);                                                       \
      for (; count < 100; count += rounds)                                     \
        fill(kept + 32, "");                                                   \
      jump;                                                                    \
    }                                                                          \
    {                                                                          \
      char scratch[64];                                                        \
      fill(scratch, "clobbered");                                              \
    }                                                                          \
    printf("%s %d\n", (char *)kept, before);                                   \
  }

// CHECK: plain 3
static jmp_buf back;
TEST(plain, setjmp(back), longjmp(back, 1))

// CHECK-NEXT: with_signals 3
static sigjmp_buf back_with_signals;
TEST(with_signals, sigsetjmp(back_with_signals, 1),
     siglongjmp(back_with_signals, 1))

// CHECK-NEXT: context 3
static ucontext_t saved;
static volatile int visits;
TEST(context, (getcontext(&saved), visits++),
     (setcontext(&saved), __builtin_unreachable()))

// CHECK-NEXT: builtin 3
#ifdef __x86_64__
static void *words[5];
__attribute__((noinline, noreturn)) static void leave(void) {
  __builtin_longjmp(words, 1);
}
TEST(builtin, __builtin_setjmp(words), leave())
#else
TEST(builtin, setjmp(back), longjmp(back, 1))
#endif

int main(void) {
  plain();
  with_signals();
  context();
  builtin();
}
