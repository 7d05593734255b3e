// A short inner loop over a constant table.

#include "kernel.h"

static const float taps[] = {0.0625f, 0.25f, 0.375f, 0.25f, 0.0625f};

APART void filter(float *restrict to, const float *restrict from, int n) {
  for (int i = 0; i + 5 <= n; i++) {
    float sum = 0;
    for (int tap = 0; tap < 5; tap++)
      sum += taps[tap] * from[i + tap];
    to[i] = sum;
  }
}

double kernel(const struct arrays *data) {
  filter(data->float_results, data->floats, data->size);
  return 0;
}
