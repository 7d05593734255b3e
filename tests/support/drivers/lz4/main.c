// Compresses and restores generated data as frames of each kind, and prints
// sizes and checksums.

#include <lz4.h>
#include <lz4frame.h>
#include <string.h>
#include <xxhash.h>

#include "../common.h"

enum { SIZE = 200000, FAST_REPEATS = 8 };

static unsigned char original[SIZE], packed[2 * SIZE], restored[SIZE];

static size_t unpack(size_t size) {
  LZ4F_dctx *context;
  require(!LZ4F_createDecompressionContext(&context, LZ4F_VERSION), "context");
  size_t room = SIZE;
  size_t status = LZ4F_decompress(context, restored, &room, packed, &size, 0);
  LZ4F_freeDecompressionContext(context);
  return status;
}

static size_t round_trip(int level, LZ4F_blockMode_t mode) {
  LZ4F_preferences_t wishes = {.compressionLevel = level};
  wishes.frameInfo.blockMode = mode;
  wishes.frameInfo.contentChecksumFlag = LZ4F_contentChecksumEnabled;
  size_t size =
      LZ4F_compressFrame(packed, sizeof packed, original, SIZE, &wishes);
  require(!LZ4F_isError(size), "compress");
  memset(restored, 0, SIZE);
  require(!unpack(size) && !memcmp(original, restored, SIZE), "round trip");
  return size;
}

static void report(int level, LZ4F_blockMode_t mode) {
  // The fast levels would otherwise take none of the time.
  for (int repeat = 1; level < 2 && repeat < FAST_REPEATS; repeat++)
    round_trip(level, mode);
  size_t size = round_trip(level, mode);
  printf("level %d mode %d: %zu bytes, hash %016llx", level, mode, size,
         XXH64(packed, size, 0));
  packed[size - 1] ^= 0x55;
  printf(", damaged: %s\n", LZ4F_getErrorName(unpack(size)));
}

int main(int argc, char **argv) {
  static const int levels[] = {-4, 1, 2, 4, 9, 11};
  int rounds = argc > 1 ? atoi(argv[1]) : 1;
  generate(original, SIZE);
  for (int round = 0; round < rounds; round++)
    for (size_t index = 0; index < sizeof levels / sizeof *levels; index++) {
      report(levels[index], LZ4F_blockLinked);
      report(levels[index], LZ4F_blockIndependent);
    }
  return 0;
}
