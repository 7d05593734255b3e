// What several drivers need.

#include <stdio.h>
#include <stdlib.h>

static inline void require(int condition, const char *what) {
  if (!condition) {
    fprintf(stderr, "%s failed\n", what);
    exit(1);
  }
}

static inline unsigned next_random(unsigned *seed) {
  *seed = *seed * 1103515245 + 12345;
  return *seed >> 8;
}

// Data to compress: letters, noise, and repeats of earlier stretches.
static inline void generate(unsigned char *data, unsigned size) {
  unsigned seed = 1;
  for (unsigned at = 0; at < size;) {
    unsigned draw = next_random(&seed), distance = 1 + draw % 9000;
    if (draw % 5 == 0 && distance <= at)
      for (unsigned n = draw % 37; n > 0 && at < size; n--, at++)
        data[at] = data[at - distance];
    else
      data[at++] = draw % 7 == 0 ? draw >> 8 : 'a' + draw % 13;
  }
}
