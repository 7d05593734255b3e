// A loop around a division and a square root that never change.

#include "kernel.h"

#include <math.h>

struct shape {
  double width, height;
};

APART void normalise(float *to, const float *from, const struct shape *shape,
                     int n) {
  for (int i = 0; i < n; i++)
    to[i] = from[i] * (float)(1 / sqrt(fabs(shape->width * shape->height)));
}

double kernel(const struct arrays *data) {
  struct shape shape = {data->size, 3};
  normalise(data->float_results, data->floats, &shape, data->size);
  return 0;
}
