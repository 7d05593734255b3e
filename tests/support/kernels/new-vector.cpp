// Makes vectors of zeros and of sevens.

#include "kernel.h"

#include <vector>

APART std::vector<int> zeros(int n) { return std::vector<int>(n); }
APART std::vector<int> sevens(int n) { return std::vector<int>(n, 7); }

double kernel(const arrays *data) {
  return zeros(data->size)[9] + sevens(data->size)[9];
}
