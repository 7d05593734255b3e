// Two reductions, written with branches.

#include "kernel.h"

APART int spread(const int *values, int n) {
  int least = values[0], most = values[0];
  for (int i = 1; i < n; i++) {
    if (values[i] < least)
      least = values[i];
    if (values[i] > most)
      most = values[i];
  }
  return most - least;
}

double kernel(const struct arrays *data) {
  return spread(data->ints, data->size);
}
