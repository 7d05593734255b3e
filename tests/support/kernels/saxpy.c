// Scales one array and adds another, through pointers that might overlap.

#include "kernel.h"

APART void saxpy(float *to, const float *x, const float *y, float a, int n) {
  for (int i = 0; i < n; i++)
    to[i] = a * x[i] + y[i];
}

double kernel(const struct arrays *data) {
  saxpy(data->float_results, data->floats, data->other_floats, 2.5f,
        data->size);
  return 0;
}
