// The sum of absolute differences of 16 by 16 pixels, as in a video encoder.

#include "kernel.h"

#include <stdlib.h>

APART int difference(const uint8_t *a, const uint8_t *b, int stride) {
  int sum = 0;
  for (int y = 0; y < 16; y++, a += stride, b += stride)
    for (int x = 0; x < 16; x++)
      sum += abs(a[x] - b[x]);
  return sum;
}

double kernel(const struct arrays *data) {
  int sum = 0, stride = data->size / 64;
  for (int shift = 0; shift < 48; shift++)
    sum += difference(data->bytes, data->other_bytes + shift, stride);
  return sum;
}
