#!/usr/bin/env python3
"""Print an LLVM module whose one big function stresses one step of the passes.

usage: shapes.py SHAPE N > out.ll

Input and pruned-SSA output both grow linearly with N, so any worse growth is the
algorithm's. Every module has a main that ends and prints a checksum.
"""

import sys

MEMCPY = "@llvm.memcpy.p0.p0.i64"

out: list[str] = []
emit = out.append
serial = 0


def fresh() -> str:
    global serial
    serial += 1
    return f"%t{serial}"


def load(slot: str) -> str:
    value = fresh()
    emit(f"  {value} = load i32, ptr %{slot}")
    return value


def bump(slot: str, by: int | str) -> None:
    old, scaled, new = load(slot), fresh(), fresh()
    emit(f"  {scaled} = mul i32 {old}, 3\n  {new} = add i32 {scaled}, {by}")
    emit(f"  store i32 {new}, ptr %{slot}")


def branch(often: str, rarely: str) -> None:
    flag = fresh()
    emit(f"  {flag} = call i1 @rare()\n  br i1 {flag}, label %{rarely}, label %{often}")


def declare(slots: list[str]) -> None:
    for slot in slots:
        emit(f"  %{slot} = alloca i32")
    emit("  store i32 %seed, ptr %x")


def diamonds(n: int) -> None:
    """A dominator tree N deep: recursion overflows the stack."""
    declare(["x"])
    emit("  br label %j0")
    for i in range(n):
        emit(f"j{i}:")
        branch(f"a{i}", f"j{i + 1}")
        emit(f"a{i}:")
        bump("x", i)
        emit(f"  br label %j{i + 1}")
    emit(f"j{n}:")


def nest(n: int) -> None:
    """N nested do-while loops: the dominance frontiers hold N^2 entries."""
    declare(["x"])
    for i in range(n):
        emit(f"  br label %h{i}\nh{i}:")
    bump("x", 1)
    for i in reversed(range(n)):
        branch(f"e{i}", f"h{i}")
        emit(f"e{i}:")


def wide(n: int) -> None:
    """N variables live across N blocks: per-variable liveness is N^2."""
    names = [f"v{i}" for i in range(n)]
    declare(["x"] + names)
    for i, name in enumerate(names):
        emit(f"  store i32 {i}, ptr %{name}")
    emit("  br label %j0")
    for i, name in enumerate(names):
        emit(f"j{i}:")
        branch(f"a{i}", f"j{i + 1}")
        emit(f"a{i}:\n  store i32 %seed, ptr %{name}\n  br label %j{i + 1}")
    emit(f"j{n}:")
    for name in names:
        bump("x", load(name))


def scoped(n: int) -> None:
    """N short-lived variables inside N nested loops: semi-pruned SSA has N^2 dead phis."""
    names = [f"v{i}" for i in range(n)]
    declare(["x"] + names)
    for i in range(n):
        emit(f"  br label %h{i}\nh{i}:")
    for i, name in enumerate(names):
        emit(f"  store i32 {i}, ptr %{name}")
        branch(f"a{i}", f"j{i}")
        emit(f"a{i}:\n  store i32 %seed, ptr %{name}\n  br label %j{i}\nj{i}:")
        bump("x", load(name))
    for i in reversed(range(n)):
        branch(f"e{i}", f"h{i}")
        emit(f"e{i}:")


def dispatch(n: int) -> None:
    """An interpreter loop with N cases: one phi with N inputs."""
    declare(["x"])
    emit("  br label %head\nhead:")
    case = fresh()
    emit(f"  {case} = urem i32 {load('x')}, {n}\n  switch i32 {case}, label %latch [")
    out.extend(f"    i32 {i}, label %c{i}" for i in range(n))
    emit("  ]")
    for i in range(n):
        emit(f"c{i}:")
        bump("x", i)
        emit("  br label %latch")
    emit("latch:")
    branch("done", "head")
    emit("done:")


def straight(n: int) -> None:
    """N variables in one block, each copied from the one before."""
    names = [f"v{i}" for i in range(n)]
    declare(["x"] + names)
    for before, name in zip(["x"] + names, names):
        emit(f"  store i32 {load(before)}, ptr %{name}")
        bump(name, 1)
    bump("x", load(names[-1]))


def ladder(n: int) -> None:
    """A two-way chain entered at both ends: irreducible, N rounds for iterative dominators."""
    declare(["x"])
    branch("r0", f"r{n - 1}")
    for i in range(n):
        emit(f"r{i}:")
        bump("x", i)
        branch(f"r{i + 1}", f"r{max(i - 1, 0)}")
    emit(f"r{n}:")


def exits(n: int) -> None:
    """N early exits to one block: walking up from each predecessor is N^2."""
    declare(["x"])
    for i in range(n):
        bump("x", i)
        branch(f"s{i}", "done")
        emit(f"s{i}:")
    emit("  br label %done\ndone:")


def cases(n: int) -> None:
    """N tests of one value, then N selects in a row: gathering or merging them bottom-up is N^2."""
    declare(["x"])
    for i in range(n):
        emit(f"  %is{i} = icmp eq i32 %seed, {i}\n  br i1 %is{i}, label %c{i}, label %n{i}\nc{i}:")
        emit(f"  store i32 {i}, ptr %x\n  br label %j0\nn{i}:")
    emit("  br label %j0")
    for i in range(n):
        emit(f"j{i}:")
        emit(f"  %low{i} = icmp ult i32 {load('x')}, {7 * i}")
        emit(f"  br i1 %low{i}, label %a{i}, label %j{i + 1}\na{i}:")
        bump("x", i)
        emit(f"  br label %j{i + 1}")
    emit(f"j{n}:")


def copies(n: int) -> None:
    """A struct of N fields that is copied N times: splitting it makes N^2 instructions."""
    emit(f"  %even = alloca [{n} x i32]\n  %odd = alloca [{n} x i32]")
    declare(["x"])
    for i in range(n):
        emit(f"  %even{i} = getelementptr i32, ptr %even, i32 {i}\n  store i32 {i}, ptr %even{i}")
        emit(f"  %odd{i} = getelementptr i32, ptr %odd, i32 {i}")
    for i in range(n):
        source, target = ("even", "odd") if i % 2 == 0 else ("odd", "even")
        emit(f"  call void {MEMCPY}(ptr %{target}, ptr %{source}, i64 {4 * n}, i1 false)")
        bump(f"{target}{i}", load("x"))
        bump("x", load(f"{target}{i // 2}"))


def unused(n: int) -> None:
    """N additions to a variable that only a debugger reads: following each to the first is N^2."""
    out[0] = out[0].replace(" {", " !dbg !3 {")
    declare(["x", "y"])
    emit("  #dbg_declare(ptr %y, !4, !DIExpression(), !5)\n  store i32 %seed, ptr %y")
    for i in range(n):
        old, new = load("y"), fresh()
        emit(f"  {new} = add i32 {old}, {i}, !dbg !5\n  store i32 {new}, ptr %y, !dbg !5")


SHAPES = {
    f.__name__: f
    for f in (
        diamonds,
        nest,
        wide,
        scoped,
        dispatch,
        straight,
        ladder,
        exits,
        cases,
        copies,
        unused,
    )
}

DEBUG_INFO = """
!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !1, emissionKind: FullDebug)
!1 = !DIFile(filename: "shape.c", directory: "")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!3 = distinct !DISubprogram(name: "shape", type: !7, spFlags: DISPFlagDefinition, unit: !0)
!4 = !DILocalVariable(name: "y", scope: !3, file: !1, line: 1, type: !6)
!5 = !DILocation(line: 1, scope: !3)
!6 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!7 = !DISubroutineType(types: !{})
"""

RUNTIME = r"""
@calls = internal global i32 0
@format = private constant [4 x i8] c"%u\0A\00"
declare i32 @printf(ptr, ...)

; True on every seventh of the first 64 calls, so every loop ends.
define i1 @rare() noinline {
  %n = load i32, ptr @calls
  %next = add i32 %n, 1
  store i32 %next, ptr @calls
  %phase = urem i32 %n, 7
  %hit = icmp eq i32 %phase, 3
  %early = icmp ult i32 %n, 64
  %both = and i1 %hit, %early
  ret i1 %both
}

define i32 @main() {
  %sum = call i32 @shape(i32 12345)
  call i32 (ptr, ...) @printf(ptr @format, i32 %sum)
  ret i32 0
}
"""

if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in SHAPES or not sys.argv[2].isdigit():
        listing = "\n".join(f"  {name:9} {f.__doc__}" for name, f in SHAPES.items())
        sys.exit(f"{__doc__}\n{listing}")
    emit("define i32 @shape(i32 %seed) {\nentry:")
    SHAPES[sys.argv[1]](int(sys.argv[2]))
    emit(f"  ret i32 {load('x')}\n}}")
    print("\n".join(out), RUNTIME, DEBUG_INFO if "!dbg" in out[0] else "")
