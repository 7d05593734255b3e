// Runs the kernel that it is linked with as often as its argument says, and
// prints a hash of the results.

#include "kernel.h"

#include <stdio.h>
#include <stdlib.h>

#define ALIGNED _Alignas(64)

static struct {
  ALIGNED uint8_t bytes[SIZE], other_bytes[SIZE];
  ALIGNED int16_t shorts[SIZE];
  ALIGNED int ints[SIZE];
  ALIGNED float floats[SIZE], other_floats[SIZE];
  ALIGNED double doubles[SIZE];
} in;

static struct {
  ALIGNED uint8_t bytes[SIZE];
  ALIGNED int ints[SIZE];
  ALIGNED float floats[SIZE];
  ALIGNED double doubles[SIZE];
  double total;
} out;

static int draw(void) {
  static unsigned seed = 1;
  seed = seed * 1103515245 + 12345;
  return seed >> 16;
}

int main(int argc, char **argv) {
  for (int i = 0; i < SIZE; i++) {
    in.bytes[i] = draw();
    in.other_bytes[i] = draw();
    in.shorts[i] = draw() % 1000 - 500;
    in.ints[i] = draw() - 30000;
    in.floats[i] = draw() / 4096.f;
    in.other_floats[i] = draw() / 4096.f;
    in.doubles[i] = draw() / 4096.;
  }
  const struct arrays data = {
      SIZE,      in.bytes,  in.other_bytes,  in.shorts,
      in.ints,   in.floats, in.other_floats, in.doubles,
      out.bytes, out.ints,  out.floats,      out.doubles};
  for (long rounds = argc > 1 ? atol(argv[1]) : 1; rounds > 0; rounds--)
    out.total += kernel(&data);

  uint64_t hash = 0;
  for (size_t i = 0; i < sizeof out; i++)
    hash = 31 * hash + ((const uint8_t *)&out)[i];
  printf("%016llx\n", (unsigned long long)hash);
}
