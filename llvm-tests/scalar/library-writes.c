// A call that is replaced by a cheaper one still writes what it wrote, whether or not its result is
// used. Each is held against the same call through a pointer that hides which function it is.
// RUN: ssa-llvm cc -O1 -w -D_FORTIFY_SOURCE=2 %s -o %t && %t
// RUN: ssa-llvm cc -O2 -w -D_FORTIFY_SOURCE=2 %s -o %t && %t
// RUN: ssa-llvm cc -O2 -w -D_FORTIFY_SOURCE=3 %s -o %t && %t
// RUN: ssa-llvm cc -O2 -w -U_FORTIFY_SOURCE %s -o %t && %t
#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>

#define HIDDEN(function) ((__typeof__(function) *volatile){function})
#define ROOM 32

static int faults;
static const char *volatile hidden_text = "word";
static volatile size_t hidden_length = 3;
static char *volatile hidden_room;

__attribute__((noinline)) static void expect(int holds, int line) {
  if (!holds)
    faults++, printf("line %d\n", line);
}

#define AT(to, function, ...) { \
  char found[ROOM] = "ab", wanted[ROOM] = "ab", *place = to; \
  /* The result is unused, and bytes are read and written on both sides of the call. */ \
  place[1] = 'c', wanted[1] = 'c'; \
  function(place, __VA_ARGS__), HIDDEN(function)(wanted, __VA_ARGS__); \
  expect(place[0] == wanted[0] && place[2] == wanted[2], __LINE__); \
  /* The same call in each round of a loop. */ \
  for (size_t round = 0, rounds = hidden_length; round < rounds; round++) \
    function(place, __VA_ARGS__); \
  for (int round = 0; round < 3; round++) \
    HIDDEN(function)(wanted, __VA_ARGS__); \
  /* The result is another address in the same array. */ \
  *(char *)function(place, __VA_ARGS__) = '!', *(char *)HIDDEN(function)(wanted, __VA_ARGS__) = '!'; \
  for (int i = 0; i < ROOM; i++) \
    expect(found[i] == wanted[i], __LINE__); \
}

// The compiler knows how much room there is, and then it does not.
#define AGREE(...) AT(found, __VA_ARGS__) AT((hidden_room = found, hidden_room), __VA_ARGS__)

#define STRINGS(function) { const char *text = hidden_text; AGREE(function, "word") AGREE(function, text) }
#define COUNTED(function, from) { \
  size_t length = hidden_length; \
  AGREE(function, from, 0) AGREE(function, from, 4) AGREE(function, from, length) AGREE(function, from, length & 3) \
}

int main(void) {
  const char *text = hidden_text;
  STRINGS(strcpy)
  STRINGS(stpcpy)
  STRINGS(strcat)
  COUNTED(strncpy, "word")
  COUNTED(strncpy, text)
  COUNTED(strncat, "word")
  COUNTED(strncat, text)
  COUNTED(memcpy, "word")
  COUNTED(memcpy, text)
  COUNTED(mempcpy, text)
  COUNTED(memmove, text)
  COUNTED(memset, 'x' + 256)
  return faults != 0;
}
