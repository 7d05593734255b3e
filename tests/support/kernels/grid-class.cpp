// The game of life, through the accessors of a class.

#include "kernel.h"

#include <vector>

class Grid {
public:
  Grid(int width, int height) : width(width), cells(width * height) {}
  int &operator()(int x, int y) { return cells[y * width + x]; }
  int operator()(int x, int y) const { return cells[y * width + x]; }

private:
  long width;
  std::vector<int> cells;
};

APART void step(Grid &next, const Grid &now, int side) {
  for (int y = 1; y < side - 1; y++)
    for (int x = 1; x < side - 1; x++) {
      int around = -now(x, y);
      for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++)
          around += now(x + dx, y + dy);
      next(x, y) = (around | now(x, y)) == 3;
    }
}

double kernel(const arrays *data) {
  const int side = data->size / 64;
  Grid now(side, side), next(side, side);
  for (int y = 0; y < side; y++)
    for (int x = 0; x < side; x++)
      now(x, y) = data->bytes[y * side + x] & 1;
  step(next, now, side);
  for (int x = 0; x < side; x++)
    data->int_results[x] = next(x, 9);
  return 0;
}
