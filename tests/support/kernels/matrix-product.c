// Three nested loops, whose bounds and addresses are fields of a struct.

#include "kernel.h"

struct matrix {
  int rows, columns;
  double *cells;
};

APART void multiply(struct matrix *product, const struct matrix *a,
                    const struct matrix *b) {
  for (int i = 0; i < a->rows; i++) {
    for (int j = 0; j < b->columns; j++)
      product->cells[i * product->columns + j] = 0;
    for (int k = 0; k < a->columns; k++)
      for (int j = 0; j < b->columns; j++)
        product->cells[i * product->columns + j] +=
            a->cells[i * a->columns + k] * b->cells[k * b->columns + j];
  }
}

double kernel(const struct arrays *data) {
  int n = data->size / 100;
  struct matrix a = {n, n, (double *)data->doubles},
                b = {n, n, a.cells + n * n};
  struct matrix product = {n, n, data->double_results};
  multiply(&product, &a, &b);
  return 0;
}
