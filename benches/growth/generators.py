#!/usr/bin/env python3
"""Generates ordinary inputs on which some algorithm takes superlinear time.

usage: generators.py NAME SIZE > input
"""

import argparse
from collections.abc import Callable, Iterator

Lines = Iterator[str]


def generate_loops_in_a_row(size: int) -> Lines:
    """Consecutive loops: cubic in LLVM's IVUsers analysis."""
    yield "void f(float *a, float *b, float *c, int n) {"
    for i in range(size):
        yield f"for (int i = 0; i < n; i++) a[i + {i}] = b[i] * {i}.5f + c[i];"
    yield "}"


def generate_cleanup_label(size: int) -> Lines:
    """One cleanup label for all resources: promotion gives it N phis of N inputs."""
    yield "void *get(int); void put(void *);"
    yield "int start(void) { int status = -1;"
    yield from (f"void *p{i} = 0;" for i in range(size))
    yield from (f"p{i} = get({i});\nif (!p{i}) goto out;" for i in range(size))
    yield "status = 0;\nout:"
    yield from (f"if (p{i}) put(p{i});" for i in range(size))
    yield "return status; }"


def generate_early_returns(size: int) -> Lines:
    """Returns that enter a chain of lifetime.end blocks: quadratic in branch folding."""
    yield "int read_option(int *); void apply(int);"
    yield "void configure(void) {"
    yield from (f"int v{i};\nif (read_option(&v{i})) return;" for i in range(size))
    yield from (f"apply(v{i});" for i in range(size))
    yield "}"


def generate_long_block_slp(size: int) -> Lines:
    """One block of adjacent stores: quadratic in the SLP vectoriser."""
    yield "void f(float *restrict out, const float *restrict a, const float *restrict b) {"
    for i in range(size):
        yield f"out[{i}] = a[{i}] * b[{i * 7 % size}] + a[{(i + 1) % size}];"
    yield "}"


def generate_scoped_locals_debug(size: int) -> Lines:
    """Scoped locals and early returns: tail duplication copies N debug records N times."""
    yield "int parse(const unsigned char *p, const unsigned char *end, int *out) {"
    for i in range(size):
        yield "if (end - p < 1) return -1;"
        yield "{ int length = *p++; if (length > end - p) return -2;"
        yield f"out[{i}] = length; p += length; }}"
    yield "return 0; }"


def generate_computed_goto(size: int) -> Lines:
    """A threaded interpreter: tail duplication gives each of N handlers N successors."""
    bodies = [
        "a += *sp--;",
        "*++sp = a ^ b;",
        "b = slow(a, c);",
        "if (a < c) pc += *pc;",
        "c = sp[-1] * a;",
    ]
    yield "long slow(long, long);"
    yield "long run(const unsigned short *pc, long *sp) { static void *table[] = {"
    yield from (f"&&op{i}," for i in range(size))
    yield "&&end }; long a = 0, b = 1, c = 2; goto *table[*pc++];"
    for i in range(size):
        yield f"op{i}: {bodies[i % len(bodies)]} a += {i}; goto *table[*pc++];"
    yield "end: return a + b + c; }"


def generate_state_machine(size: int) -> Lines:
    """A resumable scanner: quadratic in register coalescing."""
    yield "void action(int, const char *);"
    yield "int scan(const char *p, const char *end, int *saved) {"
    yield "int state = *saved, n = 0; const char *token = p; switch (state) {"
    yield from (f"case {i}: goto resume{i};" for i in range(size))
    yield "}"
    for i in range(size):
        blank, digit, letter = ((i * step + 3) % size for step in (7, 31, 101))
        action = "action(n, token); token = p;" if i % 5 == 0 else ""
        yield f"s{i}: if (++p == end) {{ state = {i}; goto out; }}"
        yield f"resume{i}: switch (*p) {{ case {32 + i % 20}: goto s{blank};"
        yield f"case '_': n++; goto s{(i + 1) % size}; }}"
        yield f"if (*p >= '0' && *p <= '9') goto s{digit};"
        yield f"if (*p >= 'a') {{ {action} goto s{letter}; }}"
        yield "goto error;"
    yield "error: state = -1; out: *saved = state; return n; }"


def generate_message_parser(size: int) -> Lines:
    """A loop over a switch with a case for each field: quadratic in register coalescing."""
    yield f"struct message {{ unsigned has[{size // 32 + 1}];"
    yield from (f"long f{i};" for i in range(size))
    yield """};
    const char *long_varint(const char *, long *);
    static inline const char *varint(const char *p, long *out) {
      if (*p < 0) return long_varint(p, out);
      *out = *p;
      return p + 1;
    }
    const char *decode(struct message *m, const char *p, const char *end) {
      while (p < end) { long tag; p = varint(p, &tag); switch (tag >> 3) {"""
    for i in range(size):
        yield f"case {i + 1}: {{ if (tag & 7) return 0; long v; if (!(p = varint(p, &v))) return 0;"
        yield f"m->f{i} = v; m->has[{i // 32}] |= 1u << {i % 32}; continue; }}"
    yield "default: return 0; } } return p; }"


def generate_tac_many_callees(size: int) -> Lines:
    """Three-address code in which each call has a new callee."""
    yield from (f"s = f{i}(s)" for i in range(size))
    yield "return s"


def generate_tac_many_definitions(size: int) -> Lines:
    """Three-address code in which N definitions reach N uses."""
    for i in range(size):
        yield f"B{i}: if x < y goto B{i + 1}\nx = x + 1"
    yield f"B{size}: return x"


def generate_tac_many_labels(size: int) -> Lines:
    """Three-address code with N labels and N SSA names."""
    for i in range(size):
        yield f"B{i}: x = x + {i}\nif x < y goto B{min(size, i + 2)}"
    yield f"B{size}: return x"


def generate_check_nested_types(size: int) -> Lines:
    """LLVM IR with a struct type of depth N and 2^N fields."""
    yield "%t0 = type { i8, i8 }"
    yield from (f"%t{i + 1} = type {{ %t{i}, %t{i} }}" for i in range(size))
    yield f"""define i8 @first(ptr %p) {{
      %slot = alloca %t{size}
      %all = load %t{size}, ptr %p
      store %t{size} %all, ptr %slot
      %byte = load i8, ptr %slot
      ret i8 %byte
    }}"""


GENERATORS: dict[str, Callable[[int], Lines]] = {
    name.removeprefix("generate_").replace("_", "-"): function
    for name, function in globals().items()
    if name.startswith("generate_")
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=GENERATORS)
    parser.add_argument("size", type=int)
    arguments = parser.parse_args()
    print("\n".join(GENERATORS[arguments.name](arguments.size)))


if __name__ == "__main__":
    main()
