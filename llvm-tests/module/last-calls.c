// A last call of another function is a jump, whatever it returns in registers and whatever scopes end after it.
// RUN: ssa-llvm cc -O2 --target=x86_64-linux-gnu -S %s -o - | FileCheck %s --implicit-check-not="callq other"
typedef struct { int low, high; } halves;
typedef struct { long low, high; } pair;
typedef struct { float x, y, z; } triple;
void borrow(__attribute__((noescape)) char *);

#define LAST(type, otherwise)                                                  \
  type other_##type(int);                                                      \
  type plain_##type(int n) { return n ? other_##type(n) : otherwise; }         \
  type scoped_##type(int n) {                                                  \
    char outer[8];                                                             \
    borrow(outer);                                                             \
    if (n > 1) {                                                               \
      char inner[8];                                                           \
      borrow(inner);                                                           \
      if (n > 2)                                                               \
        return other_##type(n);                                                \
    }                                                                          \
    return otherwise;                                                          \
  }

// CHECK-COUNT-10: {{j[a-z]+}} other_
LAST(halves, ((halves){1, 2}))
LAST(pair, ((pair){1, 2}))
LAST(triple, ((triple){1, 2, 3}))
LAST(_Bool, 1)
LAST(char, 1)
