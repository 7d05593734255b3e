// Floyd and Warshall's algorithm, on a global matrix.

#include "kernel.h"

enum { NODES = 64 };
static int distance[NODES][NODES];

APART void relax(int n) {
  for (int via = 0; via < n; via++)
    for (int from = 0; from < n; from++)
      for (int to = 0; to < n; to++) {
        int detour = distance[from][via] + distance[via][to];
        distance[from][to] =
            detour < distance[from][to] ? detour : distance[from][to];
      }
}

double kernel(const struct arrays *data) {
  int n = data->size / NODES;
  for (int from = 0; from < n; from++)
    for (int to = 0; to < n; to++)
      distance[from][to] = data->bytes[from * n + to];
  relax(n);
  for (int to = 0; to < n; to++)
    data->int_results[to] = distance[1][to];
  return 0;
}
