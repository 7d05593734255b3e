// What main.c gives a kernel. Each other file here is one kernel.

#include <stdint.h>

// The arrays' length. A kernel reads it from `size`, so that it is no constant.
enum { SIZE = 4096 };

// Random inputs, and room for results. No two overlap, but a kernel's compiler
// cannot know that.
struct arrays {
  int size;
  const uint8_t *bytes, *other_bytes;
  const int16_t *shorts;
  const int *ints;
  const float *floats, *other_floats;
  const double *doubles;
  uint8_t *byte_results;
  int *int_results;
  float *float_results;
  double *double_results;
};

// Keeps a function apart from its caller, as if it were in a library.
#define APART __attribute__((noinline))

#ifdef __cplusplus
extern "C" double kernel(const arrays *data);
#else
double kernel(const struct arrays *data);
#endif
