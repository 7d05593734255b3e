// A local whose methods are all small leaves memory, though its destructor also runs after an exception.
// RUN: ssa-llvm c++ -O2 -S -emit-llvm %s -o - | FileCheck %s
void work(char *);

template <typename T> struct Buffer {
  T *start, *end;
  explicit Buffer(long size) : start(new T[size]), end(start + size) {}
  ~Buffer() {
    if (start)
      operator delete[](start), operator delete(nullptr);
  }
  T &operator[](long index) { return start[index]; }
};

// CHECK-LABEL: @looping(
// CHECK-NOT: alloca
// CHECK: resume
extern "C" void looping(long size) {
  Buffer<char> buffer(size);
  for (long index = 0; index < size; index++)
    work(&buffer[index]);
}

// Without a loop, that is not worth the code.
// CHECK-LABEL: @once(
// CHECK: landingpad
// CHECK: call void @_ZN6BufferIcED2Ev
extern "C" void once(long size) {
  Buffer<char> buffer(size), other(size);
  work(&buffer[0]);
}
