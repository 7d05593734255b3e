// Reads an array with a stride of three.

#include "kernel.h"

APART void to_grey(uint8_t *grey, const uint8_t *rgb, int pixels) {
  for (int i = 0; i < pixels; i++)
    grey[i] =
        (77 * rgb[3 * i] + 150 * rgb[3 * i + 1] + 29 * rgb[3 * i + 2]) >> 8;
}

double kernel(const struct arrays *data) {
  to_grey(data->byte_results, data->bytes, data->size / 3);
  return 0;
}
