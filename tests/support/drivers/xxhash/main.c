// Hashes generated data in pieces of many lengths, with each of the functions.

#include <xxhash.h>

#include "../common.h"

enum { SIZE = 1 << 16, REPEATS = 80 };

static unsigned char data[SIZE];

static void report(size_t length) {
  unsigned long long hash = 0;
  for (int repeat = 0; repeat < REPEATS; repeat++)
    for (size_t at = 0; at + length <= SIZE; at += length) {
      hash +=
          XXH32(data + at, length, repeat) + XXH64(data + at, length, repeat);
      hash += XXH3_64bits(data + at, length);
      hash += XXH3_128bits_withSeed(data + at, length, repeat).high64;
    }
  printf("pieces of %zu bytes: %016llx\n", length, hash);
}

int main(int argc, char **argv) {
  generate(data, SIZE);
  for (int rounds = argc > 1 ? atoi(argv[1]) : 1; rounds > 0; rounds--)
    for (size_t length = 48; length <= SIZE; length *= 4)
      report(length);
}
