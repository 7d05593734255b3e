// Loops that do what memset, memcpy and memmove do.

#include "kernel.h"

APART void fill(uint8_t *to, uint8_t value, int n) {
  for (int i = 0; i < n; i++)
    to[i] = value;
}

APART void copy(int *restrict to, const int *restrict from, int n) {
  while (n-- > 0)
    *to++ = *from++;
}

APART void drop_first(int *values, long n) {
  for (long i = 0; i < n - 1; i++)
    values[i] = values[i + 1];
}

double kernel(const struct arrays *data) {
  fill(data->byte_results, data->bytes[0], data->size);
  copy(data->int_results, data->ints, data->size);
  drop_first(data->int_results, data->size);
  return 0;
}
