// The standard library's transform, count_if and accumulate.

#include "kernel.h"

#include <algorithm>
#include <numeric>
#include <vector>

APART long digest(const std::vector<int> &values, std::vector<int> &scratch) {
  std::transform(values.begin(), values.end(), scratch.begin(),
                 [](int value) { return value / 4 + 1; });
  const long odd = std::count_if(scratch.begin(), scratch.end(),
                                 [](int value) { return value & 1; });
  return odd + std::accumulate(scratch.begin(), scratch.end(), 0);
}

double kernel(const arrays *data) {
  static const std::vector<int> values(data->ints, data->ints + data->size);
  static std::vector<int> scratch(data->size);
  return digest(values, scratch);
}
