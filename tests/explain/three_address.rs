//! Three-address code: its spellings, its mistakes, and what the command and `explain` make of it.

use std::fs;
use std::path::Path;

use predicates::str::contains;
use tempfile::TempDir;

use crate::support::command;
use crate::{assert_has, exercise, explain, items, json, rows, stdout, write};

/// With single spaces, and `; ` between lines.
fn emit_file(file: &Path, passes: &str) -> String {
    let text = stdout(command().arg(file).args(["--passes", passes, "--emit", "tac"]));
    let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    lines.collect::<Vec<_>>().join("; ")
}

fn emit(text: impl AsRef<[u8]>, passes: &str) -> String {
    emit_file(&write(&TempDir::new().unwrap(), "in.tac", text), passes)
}

#[test]
fn renaming_gives_the_textbooks_subscripts() {
    assert_eq!(
        emit_file(&exercise("nine-blocks"), "to-ssa<semi-pruned>"),
        "B0: i0 ← 1; → B1; \
         B1: a1 ← φ(a0, a3); b1 ← φ(b0, b3); c1 ← φ(c0, c4); d1 ← φ(d0, d3); i1 ← φ(i0, i2); \
         a2 ← ...; c2 ← ...; (a2 < c2) → B2, B5; \
         B2: b2 ← ...; c3 ← ...; d2 ← ...; → B3; \
         B3: a3 ← φ(a2, a4); b3 ← φ(b2, b4); c4 ← φ(c3, c5); d3 ← φ(d2, d6); \
         y ← a3 + b3; z ← c4 + d3; i2 ← i1 + 1; (i2 ≤ 100) → B1, B4; \
         B4: return; \
         B5: a4 ← ...; d4 ← ...; (a4 ≤ d4) → B6, B8; \
         B6: d5 ← ...; → B7; \
         B7: c5 ← φ(c2, c6); d6 ← φ(d5, d4); b4 ← ...; → B3; \
         B8: c6 ← ...; → B7"
    );
    assert_eq!(
        emit_file(&exercise("eight-blocks"), "to-ssa<semi-pruned>"),
        "B0: i0 ← 1; → B1, skip; \
         B1: a1 ← φ(a0, a3); b1 ← φ(b0, b4); c1 ← φ(c0, c3); d1 ← φ(d0, d3); i1 ← φ(i0, i2); \
         a2 ← ...; b2 ← ...; → B2, B3; \
         B2: b3 ← ...; c2 ← ...; d2 ← ...; → B7; \
         B7: a3 ← φ(a2, a4); b4 ← φ(b3, b5); c3 ← φ(c2, c4); d3 ← φ(d2, d6); \
         y ← a3 + b4; z ← c3 + d3; i2 ← i1 + 1; → B1, exit; \
         B3: a4 ← ...; d4 ← ...; → B4, B5; \
         B4: d5 ← ...; → B6; \
         B6: c4 ← φ(c1, c5); d6 ← φ(d5, d4); b5 ← ...; → B7; \
         B5: c5 ← ...; → B6; exit: return; skip: return"
    );
}

#[test]
fn every_spelling_reads_alike() {
    let expected =
        "B1: x ← a - 1; (x ≤ -2) → B3, B2; B2: y ← x * b; → B3; B3: z ← φ(x, y); return z";
    let windows = "\u{FEFF}B1:\r\n x:=a-1;\r\n IF (x<=-2) GOTO B3;\r\nB2: y:=x*b;\r\nB3: z:=phi(x,y);\r\nRETURN z;";
    for text in [
        expected,
        windows,
        "B₁: x ← −, a, 1 // first\n [x ≤ −2] ⟶ B₃, B₂\nB₂: y ← ×, x, b\nB₃: z ← ϕ(x, y)\n return (z)",
        "B1: { x <- (a - 1); if x <= -2 then goto B3 else goto B2 }\rB2: y <- * x b; -> B3\rB3: z <- phi x, y; ret z",
        "B1: x = sub(a,\u{A0}1) /* two\nlines */ ifFalse x > -2 goto (B3)\nB2: y = x mul b # z\nB3: z = Φ[x, y]; return z",
    ] {
        assert_eq!(emit(text, "to-ssa"), expected, "{text}");
    }
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(emit(utf16, "to-ssa"), expected);
    assert_eq!(emit(b"x = 1 # caf\xE9", "to-ssa"), "entry: x ← 1; return");
}

#[test]
fn every_statement_of_the_manual_is_read() {
    let text = "1: read n; p = !n; q = -n; r = n ult 3; s = select(n, p, q); t = v[n]; v[s] = t
        u = call f, r, undef; g(); param u; if n<-1 goto 1
        if n = 4 goto 1
        switch n -> 1, 5: 2
        2: ifz n goto 1";
    assert_eq!(
        emit(text, "to-ssa"),
        "1: n ← ...; p ← n == 0; q ← -n; r ← n ult 3; s ← select(n, p, q); t ← v[n]; v[s] ← t; \
         u ← f(r, undef); g(); param u; (n < -1) → 1, line3; line3: (n == 4) → 1, line4; \
         line4: switch n → 1, 5: 2; 2: (n == 0) → 1"
    );
    assert_has(&emit(text, "split-edges"), "switch n → line4_1, 5: 2");
    assert_has(&emit(emit(text, "split-edges"), "split-edges"), "(n < -1) → 1_1, line3");
}

#[test]
fn line_numbers_and_gaps_are_read() {
    assert_eq!(
        emit("1) i = read()\n2) ...\n3) … ← i + j\n(4) if ... goto (3)", "to-ssa"),
        "entry: i ← read(); → 3; 3: use(i, j); → 3, exit; exit: return"
    );
}

#[test]
fn a_mistake_gets_its_place_and_what_was_expected() {
    let directory = TempDir::new().unwrap();
    for (text, message) in [
        ("x ← 1\r\ny ← x +\r\n", "2:8: expected a name or a number, but found the end of the line"),
        ("x ← a + b + c", "1:11: expected the end of the statement, but found '+'"),
        ("loop: x = 1\n goto lop", "2:7: unknown label 'lop'; did you mean 'loop'?"),
        ("L: x = 1\nL: return", "2:1: expected a new label, but line 1 has 'L' already"),
        ("gotoo L", "1:7: expected ← or = or a colon after 'gotoo', but found 'L'"),
        ("if a < b L", "1:10: expected goto or →, but found 'L'"),
        ("L: (a < b → L", "1:11: expected ')', but found '→'"),
        ("x = 1.5", "1:5: expected a decimal integer that fits in 64 bits, but found '1.5'"),
        ("x = \u{1b}", "1:5: expected a name or a number, but found '\\u{1b}'"),
        ("x = 1; y = φ(x)", "1:8: expected a label before this φ"),
        (
            "A: → C\nB: → C\nC: x = φ(a)",
            "3:4: expected one input for each edge into C (from A, B), but found 1",
        ),
        ("# nothing", "1:1: expected a label or a statement"),
    ] {
        let file = write(&directory, "bad.tac", text);
        command()
            .arg(&file)
            .assert()
            .code(1)
            .stdout("")
            .stderr(contains(format!("bad.tac:{message}")));
    }
    explain(&exercise("swap"), "--passes reg2mem")
        .assert()
        .code(2)
        .stderr(contains("need LLVM IR"));
    let from_ir = command().arg(crate::textbook("nine-blocks")).args(["--emit", "tac"]).assert();
    from_ir.code(2).stderr(contains("only a .tac file"));
}

#[test]
fn no_assignment_goes_because_nothing_reads_it() {
    let text = "x = a * b; y = x - x; k = 2 + 3; i = 0\nL: i = i + 1; → L, M\nM:";
    for passes in ["ssa-gvn", "lvn", "ssa-opt", "ssa-sccp,clean-cfg"] {
        let code = emit(text, passes);
        ["x ← a * b", "y ← ", "k ← 5", "i2 ← i1 + 1"].iter().for_each(|it| assert_has(&code, it));
    }
}

#[test]
fn subscripts_stay_apart_from_other_names() {
    assert_eq!(
        emit("x = x + x1; x1 = x; print x1", "to-ssa"),
        "entry: x_1 ← x_0 + x1_0; x1_1 ← x_1; print x1_1; return"
    );
}

#[test]
fn leaving_ssa_keeps_a_value_that_is_still_needed() {
    assert_has(
        &emit_file(&exercise("swap"), "from-ssa"),
        "(n2 < limit) → loop_loop, line10; line10: print x1; return y1; \
         loop_loop:; n1 ← n2; tmp ← x1; x1 ← y1; y1 ← tmp; → loop",
    );
    assert_eq!(
        emit("a = x + y; b = x + y; a = 17; c = x + y; print a, b, c", "to-ssa,dbgvn,from-ssa"),
        "entry: a0 ← x + y; print 17, a0, a0; return"
    );
}

#[test]
fn constants_and_edges_are_found_together() {
    let text = "k = 7\nL: if k == 7 goto M\nk = 9\nM: print k\nif ... goto L\nreturn k";
    assert_eq!(
        emit(text, "ssa-sccp,clean-cfg"),
        "entry: → L; L: print 7; → L, line6; line6: return 7"
    );
}

#[test]
fn the_first_block_can_be_a_loop_and_no_block_is_added() {
    let directory = TempDir::new().unwrap();
    let file = write(&directory, "loop.tac", "L: i = i + 1\n if i < n goto L");
    let seen = json(&file, "");
    assert_eq!(rows(&seen["blocks"], "name preds idom frontier phis"), ["L|L|-|L|i"]);
    assert_eq!(emit_file(&file, "to-ssa"), "L: i1 ← φ(i0, i2); i2 ← i1 + 1; (i2 < n) → L");
    assert_has(&emit_file(&file, "to-ssa,from-ssa"), "start: i1 ← i0; → L; L:");
}

#[test]
fn the_tables_show_only_the_students_statements() {
    let seen = json(&exercise("nine-blocks"), "--passes to-ssa,dbgvn,ssa-opt,from-ssa");
    let everything = seen["passes"].to_string();
    for foreign in ["load", "store", "alloca", "%", "#", "\"start\"", "tmp", "test"] {
        assert!(!everything.contains(foreign), "{foreign}");
    }
    let steps = &seen["passes"][0]["steps"];
    assert!(rows(steps, "line code").contains(&"11|y ← a2 + b2".to_owned()), "{steps}");
    assert_eq!(items(&seen["blocks"]).len(), 9);
}

#[test]
fn the_result_runs_as_native_code() {
    let directory = TempDir::new().unwrap();
    let digits = crate::support::repository_file("examples/digits.tac");
    let main =
        write(&directory, "main.c", "long digits(long); int main(void) { return digits(1759); }");
    let [object, program] = ["digits.o", "digits"].map(|name| directory.path().join(name));
    for passes in ["ssa-opt,from-ssa", "ssa-O2"] {
        command().arg(&digits).args(["--passes", passes, "-o"]).arg(&object).assert().success();
        command().arg("cc").args([&main, &object]).arg("-o").arg(&program).assert().success();
        assert_cmd::Command::new(&program).assert().code(7 + 5 + 9);
    }
    let copy = directory.path().join("copy.tac");
    command().arg(&digits).arg("-o").arg(&copy).assert().success();
    assert_has(&fs::read_to_string(copy).unwrap(), "n1 ← φ(n0, rest)");
}

#[test]
fn a_test_has_no_name_before_a_statement_defines_it() {
    let tables = crate::text(&crate::support::repository_file("examples/digits.tac"), "-O");
    crate::assert_has(&tables, "(d < 5) is false");
    let first_mention =
        tables.lines().find(|line| line.split(' ').any(|it| it.starts_with("test")));
    assert_eq!(first_mention.map(str::trim), Some("test ← d < 5"));
}
