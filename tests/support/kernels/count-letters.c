// Counts the bytes within two ranges.

#include "kernel.h"

APART long letters(const uint8_t *text, const uint8_t *end) {
  long count = 0;
  for (; text != end; text++)
    if ((*text >= 'a' && *text <= 'z') || (*text >= 'A' && *text <= 'Z'))
      count++;
  return count;
}

double kernel(const struct arrays *data) {
  return letters(data->bytes, data->bytes + data->size);
}
