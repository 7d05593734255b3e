// Arithmetic on arrays of four, each operator a loop.

#include "kernel.h"

#include <array>
#include <cstddef>
#include <vector>

using Quad = std::array<float, 4>;

static Quad operator+(const Quad &a, const Quad &b) {
  Quad sum;
  for (size_t i = 0; i < sum.size(); i++)
    sum[i] = a[i] + b[i];
  return sum;
}

static Quad operator*(Quad a, float factor) {
  for (float &part : a)
    part *= factor;
  return a;
}

APART Quad blend(const std::vector<Quad> &quads, float weight) {
  Quad total{};
  for (const Quad &quad : quads)
    total = total + quad * weight;
  return total;
}

double kernel(const arrays *data) {
  static const std::vector<Quad> quads(data->size / 4,
                                       Quad{1, 2, 3, data->floats[0]});
  const Quad total = blend(quads, data->floats[1]);
  return total[0] + total[1] + total[2] + total[3];
}
