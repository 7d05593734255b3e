// Encodes and decodes a generated picture, with and without loss, and prints
// sizes and checksums.

#include <src/webp/decode.h>
#include <src/webp/encode.h>

#include "../common.h"

enum { WIDTH = 384, HEIGHT = 256, STRIDE = 3 * WIDTH, DECODINGS = 4 };

static uint8_t picture[HEIGHT][STRIDE];

// Gradients, rings and squares, with some noise.
static void paint(void) {
  unsigned seed = 1;
  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++) {
      picture[y][3 * x] = (x + y) / 3 + next_random(&seed) % 8;
      picture[y][3 * x + 1] = (x * x + y * y) / 200;
      picture[y][3 * x + 2] = (x / 24 + y / 24) % 2 * 140 + y / 4;
    }
}

static void report(const char *kind, uint8_t *file, size_t size) {
  require(size > 0, "encode");
  unsigned hash = 0;
  for (int count = 0; count < DECODINGS; count++) {
    int width, height;
    uint8_t *pixels = WebPDecodeRGB(file, size, &width, &height);
    require(pixels != NULL, "decode");
    for (int at = count; at < 3 * width * height; at += DECODINGS)
      hash = 31 * hash + pixels[at];
    WebPFree(pixels);
  }
  printf("%s: %zu bytes, hash %08x\n", kind, size, hash);
  WebPFree(file);
}

int main(int argc, char **argv) {
  paint();
  for (int rounds = argc > 1 ? atoi(argv[1]) : 1; rounds > 0; rounds--) {
    uint8_t *file;
    size_t size = WebPEncodeRGB(*picture, WIDTH, HEIGHT, STRIDE, 80, &file);
    report("lossy", file, size);
    size =
        WebPEncodeLosslessRGB(*picture, WIDTH / 3, HEIGHT / 3, STRIDE, &file);
    report("lossless", file, size);
  }
}
