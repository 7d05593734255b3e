// FastISel drops `nomerge`, so a function with such a call uses SelectionDAG, and its calls stay distinct.
// RUN: ssa-llvm cc -O1 --target=x86_64-linux -S %s -o - | grep 'call.*fail' | count 2
__attribute__((nomerge, noreturn)) void fail(void);
int next(void);
void check(void) {
  if (next()) fail();
  if (next()) fail();
}
