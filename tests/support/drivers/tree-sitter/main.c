// Parses generated JSON, walks and queries the tree, then damages the text and
// parses it again from the old tree.

#include <string.h>
#include <tree_sitter/api.h>

#include "../common.h"

enum { ITEMS = 250, DEPTH = 4, EDITS = 12 };

const TSLanguage *tree_sitter_json(void);

static char text[1 << 20];
static unsigned length, seed;

static void append(const char *format, unsigned number) {
  length += snprintf(text + length, sizeof text - length, format, number);
}

static void append_value(int depth) {
  static const char *const leaves[] = {"%u", "\"a\\n%u\"", "-%u.5e3", "true"};
  unsigned draw = next_random(&seed) >> 4;
  if (depth == 0 || draw % 4 == 0) {
    append(leaves[draw / 4 % 4], draw % 1000);
    return;
  }
  int is_object = draw / 4 % 2;
  append(is_object ? "{" : "[", 0);
  for (unsigned left = 1 + draw / 8 % 4; left > 0; left--) {
    if (is_object)
      append("\"key%u\": ", left);
    append_value(depth - 1);
    append(left > 1 ? ", " : is_object ? "}" : "]", 0);
  }
}

static unsigned hash_nodes(const TSTree *tree) {
  TSTreeCursor cursor = ts_tree_cursor_new(ts_tree_root_node(tree));
  unsigned hash = 0;
  for (bool more = true; more;) {
    TSNode node = ts_tree_cursor_current_node(&cursor);
    hash = hash * 31 + ts_node_symbol(node) + ts_node_end_point(node).column;
    if (!ts_tree_cursor_goto_first_child(&cursor))
      while (more && !ts_tree_cursor_goto_next_sibling(&cursor))
        more = ts_tree_cursor_goto_parent(&cursor);
  }
  ts_tree_cursor_delete(&cursor);
  return hash;
}

static unsigned count_matches(const TSTree *tree, const char *pattern) {
  uint32_t offset;
  TSQueryError error;
  TSQuery *query = ts_query_new(tree_sitter_json(), pattern, strlen(pattern),
                                &offset, &error);
  require(query != NULL, "query");
  TSQueryCursor *cursor = ts_query_cursor_new();
  ts_query_cursor_exec(cursor, query, ts_tree_root_node(tree));
  unsigned count = 0;
  for (TSQueryMatch match; ts_query_cursor_next_match(cursor, &match);)
    count++;
  ts_query_cursor_delete(cursor);
  ts_query_delete(query);
  return count;
}

// The text is one line, so a column is an offset.
static TSTree *damage(TSParser *parser, TSTree *old, unsigned at) {
  text[at] = ':';
  TSPoint start = {0, at}, end = {0, at + 1};
  ts_tree_edit(old, &(TSInputEdit){at, at + 1, at + 1, start, end, end});
  TSTree *tree = ts_parser_parse_string(parser, old, text, length);
  uint32_t changes;
  free(ts_tree_get_changed_ranges(old, tree, &changes));
  printf("edit at %u: %u changes\n", at, changes);
  ts_tree_delete(old);
  return tree;
}

static void run(TSParser *parser) {
  length = 0, seed = 1;
  for (int item = 0; item < ITEMS; item++) {
    append(item ? ", " : "[", 0);
    append_value(DEPTH);
  }
  append("]", 0);
  TSTree *tree = ts_parser_parse_string(parser, NULL, text, length);
  require(!ts_node_has_error(ts_tree_root_node(tree)), "parse");
  printf("%u bytes, hash %08x, %u matches\n", length, hash_nodes(tree),
         count_matches(tree, "(pair key: (_) @key value: (array (number)))"));
  for (int edit = 0; edit < EDITS; edit++)
    tree = damage(parser, tree, next_random(&seed) % length);
  printf("hash %08x, damaged: %d\n", hash_nodes(tree),
         ts_node_has_error(ts_tree_root_node(tree)));
  ts_tree_delete(tree);
}

int main(int argc, char **argv) {
  int rounds = argc > 1 ? atoi(argv[1]) : 1;
  TSParser *parser = ts_parser_new();
  require(ts_parser_set_language(parser, tree_sitter_json()), "language");
  for (int round = 0; round < rounds; round++)
    run(parser);
  ts_parser_delete(parser);
  return 0;
}
