// Runs workload.lua.

#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>

static const char workload[] = {
#embed "workload.lua" suffix(, 0)
};

int main(int argc, char **argv) {
  int rounds = argc > 1 ? atoi(argv[1]) : 1;
  for (int round = 0; round < rounds; round++) {
    lua_State *state = luaL_newstate();
    luaL_openlibs(state);
    if (luaL_dostring(state, workload)) {
      fprintf(stderr, "%s\n", lua_tostring(state, -1));
      return 1;
    }
    lua_close(state);
  }
  return 0;
}
