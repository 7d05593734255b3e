// A checksum with eight steps for each byte.

#include "kernel.h"

APART uint32_t crc(const uint8_t *bytes, int n) {
  uint32_t state = ~0u;
  for (int i = 0; i < n; i++) {
    state ^= bytes[i];
    for (int bit = 0; bit < 8; bit++)
      state = state & 1 ? state >> 1 ^ 0xedb88320 : state >> 1;
  }
  return ~state;
}

double kernel(const struct arrays *data) {
  return crc(data->bytes, data->size);
}
