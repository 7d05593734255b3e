//! Loops, their induction variables, and what moves out of them.

use tempfile::TempDir;

use crate::browser::{blocks, open, texts};
use crate::{assert_has, items, json, rows, text, write};

const PASSES: &str = "--passes ssa-opt,ssa-loops";

const NEST: &str = "
B0: i = 0
B1: if i >= 100 goto B4
    j = n
B2: t = a * b
    u = t + i
    m[j] = u
    j = j - step
    if j > 0 goto B2
B3: i = i + 2
    goto B1
B4: return";

#[test]
fn the_variables_of_each_loop_and_what_moves_out_of_it() {
    let directory = TempDir::new().unwrap();
    let file = write(&directory, "nest.tac", NEST);
    let pass = &json(&file, PASSES)["passes"][1];
    assert_eq!(rows(&pass["loops"], "header parent trip_count"), ["B1|-|50", "B2|B1|-"]);
    let variables =
        |index: usize| rows(&pass["loops"][index]["induction_variables"], "value start increment");
    assert_eq!([variables(0), variables(1)], [["i1|0|2"], ["j2|n|-step"]]);
    assert_eq!(
        rows(&pass["loop_changes"], "header rule instruction line")[..4],
        [
            "B2|preheader|-|-",
            "B2|hoisted|t ← a * b|5",
            "B2|hoisted|u ← t + i1|6",
            "B1|hoisted|t ← a * b|5"
        ]
    );
    let tables = text(&file, PASSES);
    assert_has(&tables, "B1  –  50  i1 from 0 by 2");
    assert_has(&tables, "hoisted: it is invariant, and would have run anyway");

    let page = &mut open(&file, PASSES);
    page.click("#chapter-2 [data-kind] td:last-child [data-column=Note]");
    page.press("ArrowRight");
    assert_eq!(texts(page, "#source .current"), ["B2: t = a * b"]);
    assert_eq!(
        (blocks(page, "#cfg .current"), texts(page, ".entry")),
        ("B2".into(), vec!["B2 preheader, hoisted t ← a * b".into()])
    );
    let marked =
        |side| format!("#chapter-2 section:has(tr.current) + section td:{side}-child .moved");
    assert_eq!(texts(page, &marked("first")), ["t ← a * b", "u ← t + i1"]);
    assert_eq!(texts(page, &marked("last")), ["t ← a * b", "u ← t + i1"]);
}

#[test]
fn each_change_to_a_loop_in_c_has_its_rule() {
    let directory = TempDir::new().unwrap();
    let source = "
        int all(int *restrict a, int *restrict sum, char *restrict bytes, int n) {
          for (int i = 0; i < n; i++) *sum += a[i];
          for (int i = 0; i < n; i++) bytes[i] = 0;
          for (int i = 0; i < 3; i++) n += a[i];
          return n;
        }";
    let seen = json(&write(&directory, "all.c", source), PASSES);
    let mut rules = rows(&seen["passes"][1]["loop_changes"], "rule");
    rules.sort();
    rules.dedup();
    assert_eq!(
        rules,
        ["idiom", "kept-in-register", "preheader", "removed", "rotated", "unrolled", "widened"]
    );

    let straight = write(&directory, "straight.tac", "x = a + b");
    assert!(rows(&json(&straight, PASSES)["passes"][1]["loops"], "header").is_empty());
}

#[test]
fn an_exercise_has_its_trip_count_from_the_first_table_on() {
    let directory = TempDir::new().unwrap();
    for bound in ["10", "limit"] {
        let source =
            format!("limit = 10; i = 0\nL: if i >= {bound} goto E\nprint i; i = i + 1; goto L\nE:");
        let file = write(&directory, "ten.tac", source);
        let pass = &json(&file, "--passes ssa-loops")["passes"][0];
        assert_eq!(rows(&pass["loops"], "trip_count"), ["10"]);
        let tables = text(&file, "--passes ssa-loops");
        assert_has(&tables, "one branch instead of two");
        assert!(!tables.contains("i < n"));
    }
}

#[test]
fn each_stage_starts_with_the_code_that_the_previous_one_left() {
    let directory = TempDir::new().unwrap();
    let source = "int sum(int *a, int n, int x) {
        int s = 0;
        for (int i = 0; i < n; i++) s += a[i] * (x * x);
        return s;
    }";
    let file = write(&directory, "sum.c", source);
    for pass in items(&json(&file, PASSES)["passes"]) {
        for [earlier, later] in items(&pass["stages"]).array_windows() {
            assert_eq!(earlier["size_after"], later["size_before"]);
        }
    }
    let page = &mut open(&file, PASSES);
    let mut get_listings = |side: &str| {
        let cells = format!("[...it.querySelectorAll('td:{side}-child div')]");
        let listing = format!("tagName && {cells}.map((line) => line.textContent).join('\\n')");
        page.each("#chapter-2 section:not(:last-child) .comparison", &listing)
    };
    let (before, after) = (get_listings("first"), get_listings("last"));
    assert!(before.len() > 5);
    assert_eq!(before[1..], after[..after.len() - 1]);
}
