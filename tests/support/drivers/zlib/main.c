// Compresses and restores generated data with each level and strategy, and
// prints sizes and checksums.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "../common.h"

enum { SIZE = 120000, CHUNK = 1000, GZIP_WINDOW = 15 + 16 };

static unsigned char original[SIZE], packed[2 * SIZE], restored[SIZE];

static uLong pack(int level, int strategy) {
  z_stream stream = {.next_in = original, .next_out = packed};
  stream.avail_out = sizeof packed;
  require(!deflateInit2(&stream, level, Z_DEFLATED, GZIP_WINDOW, 8, strategy),
          "deflateInit2");
  stream.avail_in = SIZE / 2;
  require(deflate(&stream, Z_SYNC_FLUSH) == Z_OK, "flush");
  stream.avail_in = SIZE / 2;
  require(deflate(&stream, Z_FINISH) == Z_STREAM_END, "deflate");
  deflateEnd(&stream);
  return stream.total_out;
}

static int unpack(uLong size) {
  z_stream stream = {.next_in = packed, .avail_in = size, .next_out = restored};
  int status = inflateInit2(&stream, GZIP_WINDOW);
  while (status == Z_OK) {
    uLong room = SIZE - stream.total_out;
    stream.avail_out = room < CHUNK ? room : CHUNK;
    status = inflate(&stream, Z_NO_FLUSH);
  }
  inflateEnd(&stream);
  return status;
}

static void round_trip(int level, int strategy) {
  uLong size = pack(level, strategy);
  memset(restored, 0, SIZE);
  require(unpack(size) == Z_STREAM_END, "inflate");
  require(!memcmp(original, restored, SIZE), "round trip");
  printf("level %d strategy %d: %lu bytes, crc %08lx, adler %08lx", level,
         strategy, size, crc32(0, packed, size), adler32(1, packed, size));
  packed[size / 3] ^= 0x55;
  printf(", damaged: %d\n", unpack(size));
}

int main(int argc, char **argv) {
  int rounds = argc > 1 ? atoi(argv[1]) : 1;
  generate(original, SIZE);
  for (int round = 0; round < rounds; round++) {
    for (int level = 0; level <= 9; level++)
      round_trip(level, Z_DEFAULT_STRATEGY);
    for (int strategy = Z_FILTERED; strategy <= Z_FIXED; strategy++)
      round_trip(6, strategy);
  }
  return 0;
}
