// A loop that keeps its totals in memory.

#include "kernel.h"

struct totals {
  long sum;
  unsigned mixed;
};

APART void add_all(struct totals *totals, const int16_t *values, int n) {
  for (int i = 0; i < n; i++) {
    totals->sum += values[i];
    totals->mixed ^= values[i];
  }
}

double kernel(const struct arrays *data) {
  struct totals totals = {0, 0};
  add_all(&totals, data->shorts, data->size);
  return totals.sum + totals.mixed;
}
