// ThinLTO works when the build system runs the back end, and when a unit is split.
// RUN: ssa-llvm c++ -O2 -flto=thin -c %s -o %t.in.o
// RUN: ssa-llvm c++ -flto=thin -fuse-ld=lld -Wl,--thinlto-index-only %t.in.o -o %t
// RUN: ssa-llvm c++ -O2 -c -x ir %t.in.o -fthinlto-index=%t.in.o.thinlto.bc -o %t.o
// RUN: ssa-llvm c++ %t.o -o %t && %t
// RUN: ssa-llvm c++ -O2 -flto=thin -fsplit-lto-unit -fwhole-program-vtables -fvisibility=hidden \
// RUN:   -fuse-ld=lld %s -o %t && %t

struct Shape {
  virtual int corners() { return 0; }
};
struct Square : Shape {
  int corners() override { return 4; }
};
__attribute__((noinline)) int count(Shape &shape) { return shape.corners(); }
int main() {
  Square square;
  return count(square) - 4;
}
