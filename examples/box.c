// Gives each part of -O something to do. docs/tutorial.md explains it.

struct box {
  int width, height;
};

int area(int n) {
  struct box box = {n, 2};
  if (box.height > 4)
    box.height = n;
  if (box.width < 0)
    box.width = -box.width;
  return box.width * box.height;
}
