// Finds the start below a limit whose Collatz sequence is the longest.

#include <stdio.h>

static int steps_from(long value) {
  int steps = 0;
  while (value != 1) {
    if (value % 2 == 0)
      value = value / 2;
    else
      value = 3 * value + 1;
    steps++;
  }
  return steps;
}

int main(void) {
  int best = 1, most = 0;
  for (int start = 1; start < 100000; start++) {
    int steps = steps_from(start);
    if (steps > most) {
      best = start;
      most = steps;
    }
  }
  printf("%d takes %d steps\n", best, most);
  return 0;
}
