// A memset is dead if later writes cover all of it before anything reads it.
// -ftrivial-auto-var-init=zero puts one before each local.
// RUN: ssa-llvm cc -O1 -ftrivial-auto-var-init=zero --target=x86_64-linux-gnu -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not=llvm.memset
// RUN: ssa-llvm cc -O2 -ftrivial-auto-var-init=zero --target=x86_64-linux-gnu -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not=llvm.memset
struct header { long id, size, offset, flags; };

// CHECK-LABEL: define {{.*}}@describe(
// CHECK: store
void describe(struct header *header, long id, long size, long offset, long flags) {
  __builtin_memset(header, 0, sizeof *header);
  header->id = id;
  header->size = size;
  header->offset = offset;
  header->flags = flags;
}

struct sector { long words[64]; };
void submit(struct sector *);
// CHECK-LABEL: define {{.*}}@submit_copy(
// CHECK: call void @llvm.memcpy
void submit_copy(const struct sector *original) {
  struct sector copy;
  copy = *original;
  submit(&copy);
}
