// Runs workload.sql on a database in memory, and prints every row.

#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>

static const char workload[] = {
#embed "workload.sql" suffix(, 0)
};

static int print_row(void *unused, int count, char **values, char **names) {
  for (int i = 0; i < count; i++)
    printf("%s%s", values[i] ? values[i] : "NULL", i + 1 < count ? "|" : "\n");
  return 0;
}

int main(int argc, char **argv) {
  int rounds = argc > 1 ? atoi(argv[1]) : 1;
  for (int round = 0; round < rounds; round++) {
    sqlite3 *database;
    if (sqlite3_open(":memory:", &database) != SQLITE_OK ||
        sqlite3_exec(database, workload, print_row, NULL, NULL) != SQLITE_OK) {
      fprintf(stderr, "%s\n", sqlite3_errmsg(database));
      return 1;
    }
    // The error paths are part of the workload.
    sqlite3_exec(database, "INSERT INTO shop VALUES (1, 'x', 0)", 0, 0, 0);
    puts(sqlite3_errmsg(database));
    sqlite3_exec(database, "SELECT FROM WHERE", 0, 0, 0);
    puts(sqlite3_errmsg(database));
    sqlite3_close(database);
  }
  return 0;
}
