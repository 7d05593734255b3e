// A loop that asks its vectors for their size and their elements in each round.

#include "kernel.h"

#include <cstddef>
#include <vector>

APART void add(std::vector<double> &sum, const std::vector<double> &a,
               const std::vector<double> &b) {
  for (size_t i = 0; i < sum.size(); i++)
    sum[i] = a[i] + 0.5 * b[i];
}

double kernel(const arrays *data) {
  static const std::vector<double> a(data->doubles,
                                     data->doubles + data->size / 4),
      b = a;
  static std::vector<double> sum(a.size());
  add(sum, a, b);
  return sum[7] + sum.back();
}
