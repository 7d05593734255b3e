// Arithmetic on pixels, clamped to a byte.

#include "kernel.h"

static int clamp(int value) {
  return value < 0 ? 0 : value > 255 ? 255 : value;
}

APART void brighten(uint8_t *to, const uint8_t *from, int gain, int bias,
                    int n) {
  for (int i = 0; i < n; i++)
    to[i] = clamp((from[i] * gain >> 6) + bias);
}

double kernel(const struct arrays *data) {
  brighten(data->byte_results, data->bytes, data->size / 40, -data->size / 99,
           data->size);
  return 0;
}
