// C++: exceptions through inlined calls, coroutines, and the standard library.
// DEFINE: %{works} = -std=c++20 %s -o %t && %t | FileCheck %s
// RUN: ssa-llvm c++ %{works}
// RUN: ssa-llvm c++ -O2 -g %{works}
// RUN: llvm-nm -C %t | FileCheck %s --check-prefix=SYMBOLS --implicit-check-not=Guard::
// SYMBOLS: main

#include <coroutine>
#include <cstdio>
#include <exception>

struct Failure : std::exception {
  const char *what() const noexcept override { return "too many"; }
};

static int alive;

struct Guard {
  Guard() { alive++; }
  ~Guard() { alive--; }
};

struct Generator {
  struct promise_type {
    int value;
    Generator get_return_object() { return {Handle::from_promise(*this)}; }
    std::suspend_always initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    std::suspend_always yield_value(int next) { return value = next, std::suspend_always(); }
    void unhandled_exception() { throw; }
  };
  using Handle = std::coroutine_handle<promise_type>;

  ~Generator() { handle.destroy(); }
  int next() { return handle.resume(), handle.promise().value; }

  Handle handle;
};

inline int checked(int n) {
  Guard guard;
  return n < 20 ? n : throw Failure();
}

Generator squares() {
  Guard guard;
  for (int n = 1;; n++)
    co_yield checked(n * n);
}

// CHECK: 1:1 4:1 9:1 16:1 too many:0
int main() {
  try {
    for (Generator numbers = squares();;) {
      const int number = numbers.next();
      std::printf("%d:%d ", number, alive);
    }
  } catch (const std::exception &error) {
    std::printf("%s:%d\n", error.what(), alive);
  }
}
