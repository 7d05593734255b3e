// A reduction that widens its operands.

#include "kernel.h"

APART int dot(const int16_t *a, const int16_t *b, int n) {
  int sum = 0;
  for (int i = 0; i < n; i++)
    sum += a[i] * b[i];
  return sum;
}

double kernel(const struct arrays *data) {
  return dot(data->shorts, data->shorts + 1, data->size - 1);
}
