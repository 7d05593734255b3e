// Combines sets of bits, a word at a time.

#include "kernel.h"

#include <bitset>

using Set = std::bitset<8192>;

APART bool flow(Set &live, const Set &used, const Set &killed) {
  const Set before = live;
  live = used | (live & ~killed);
  return live != before;
}

double kernel(const arrays *data) {
  static Set live, used, killed;
  static int round = 0;
  used.flip(data->ints[round++ % data->size] & 8191);
  killed.flip(round & 8191);
  return flow(live, used, killed);
}
