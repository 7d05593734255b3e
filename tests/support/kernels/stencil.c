// Averages each cell of a grid with its four neighbours.

#include "kernel.h"

APART void smooth(float *to, const float *from, int width, int height) {
  for (int y = 1; y < height - 1; y++)
    for (int x = 1; x < width - 1; x++) {
      int at = y * width + x;
      to[at] = 0.2f * (from[at] + from[at - 1] + from[at + 1] +
                       from[at - width] + from[at + width]);
    }
}

double kernel(const struct arrays *data) {
  smooth(data->float_results, data->floats, data->size / 32, 32);
  return 0;
}
