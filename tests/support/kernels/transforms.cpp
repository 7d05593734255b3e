// Multiplies matrices of 4 by 4, whose size is a template argument.

#include "kernel.h"

#include <cstring>

template <int N> struct Matrix {
  float cells[N][N];

  Matrix operator*(const Matrix &other) const {
    Matrix product{};
    for (int i = 0; i < N; i++)
      for (int j = 0; j < N; j++)
        for (int k = 0; k < N; k++)
          product.cells[i][j] += cells[i][k] * other.cells[k][j];
    return product;
  }
};

APART void apply(Matrix<4> *to, const Matrix<4> *from, const Matrix<4> &view,
                 int n) {
  for (int i = 0; i < n; i++)
    to[i] = view * from[i];
}

double kernel(const arrays *data) {
  static Matrix<4> from[64], to[64];
  std::memcpy(from, data->floats, sizeof from);
  apply(to, from, from[3], data->size / 64);
  std::memcpy(data->float_results, to, sizeof to);
  return 0;
}
