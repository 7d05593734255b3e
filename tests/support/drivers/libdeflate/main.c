// Compresses and restores generated data at each level, and prints sizes and
// checksums.

#include <libdeflate.h>
#include <string.h>

#include "../common.h"

enum { SIZE = 100000, LEVELS = 11 };

static unsigned char original[SIZE], packed[2 * SIZE], restored[SIZE];

static enum libdeflate_result unpack(size_t size) {
  struct libdeflate_decompressor *state = libdeflate_alloc_decompressor();
  enum libdeflate_result result =
      libdeflate_gzip_decompress(state, packed, size, restored, SIZE, NULL);
  libdeflate_free_decompressor(state);
  return result;
}

static void round_trip(int level) {
  struct libdeflate_compressor *state = libdeflate_alloc_compressor(level);
  size_t size =
      libdeflate_gzip_compress(state, original, SIZE, packed, sizeof packed);
  libdeflate_free_compressor(state);
  memset(restored, 0, SIZE);
  require(unpack(size) == LIBDEFLATE_SUCCESS, "decompress");
  require(!memcmp(original, restored, SIZE), "round trip");
  printf("level %d: %zu bytes, crc %08x, adler %08x", level, size,
         libdeflate_crc32(0, packed, size),
         libdeflate_adler32(1, packed, size));
  packed[size - 6] ^= 0x55;
  printf(", damaged: %d\n", unpack(size));
}

int main(int argc, char **argv) {
  int rounds = argc > 1 ? atoi(argv[1]) : 1;
  generate(original, SIZE);
  for (int round = 0; round < rounds; round++)
    for (int level = 0; level < LEVELS; level++)
      round_trip(level);
  return 0;
}
