//! What the tables say where the textbook's examples are silent.

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Program, command, repository_file};
use crate::{assert_has, brief, fixture, items, json, rows, stdout, text, textbook, write};

fn case(function: &str, passes: &str) -> Value {
    json(&fixture("cases"), &format!("--function {function} --passes {passes}"))
}

fn case_text(function: &str, passes: &str) -> String {
    text(&fixture("cases"), &format!("--function {function} --passes {passes}"))
}

#[test]
fn a_kept_slot_comes_with_the_instruction_at_fault() {
    let seen = &case("kept", "to-ssa")["passes"][0];
    assert_eq!(rows(&seen["variables"], "name"), ["free"]);
    assert_eq!(
        rows(&seen["kept"], "slot reason block instruction"),
        [
            "%passed|address passed|entry|call void (...) @use(ptr %passed)",
            "%shared|volatile access|later|store volatile i32 2, ptr %shared",
            "%pair|address offset|later|%second = getelementptr [2 x i32], ptr %pair, i32 0, i32 1",
        ]
    );
    assert_has(&case_text("kept", "to-ssa"), "%shared  volatile access  later  store volatile");
}

#[test]
fn each_removal_names_its_rule() {
    let seen = &case("rules", "dbgvn")["passes"][0];
    assert_eq!(
        rows(&seen["removed"], "value replaced_by rule"),
        [
            "%five|5|constant-folding",
            "%same|%x|identity",
            "-|-|dead",
            "%stored|%x|stored-value",
            "%large|false|branch",
            "%unused|-|dead",
        ]
    );
    let expressions = rows(&seen["value_table"], "value expression").join("\n");
    assert_has(&expressions, "%flipped|7 > %x");
    assert_has(&expressions, "%x|load(%p, mem1)");
    let tables = case_text("rules", "dbgvn");
    assert_has(&tables, "%same = add i32 %x, 0  %x  identity: x + 0 = x");
    assert_has(&tables, "store i32 1, ptr %p  –  dead store");
    assert_has(&tables, "implied by the edge, so %x ≥ 9 is false");
}

#[test]
fn a_cycle_of_copies_is_broken_by_a_temporary() {
    let seen = &case("swap", "from-ssa")["passes"][0];
    assert_eq!(rows(&seen["critical_edges"], "from to new_block"), ["loop|loop|loop.to.loop"]);
    assert_eq!(rows(&seen["copies"], "from to new_block")[1], "loop|loop|loop.to.loop");
    // Whichever slot is saved, the copies must exchange the two when they run in order.
    let mut state = vec![("%x.slot".to_owned(), "x"), ("%y.slot".to_owned(), "y")];
    let read = |state: &[(String, &'static str)], name: &str| {
        state.iter().rev().find(|(known, _)| known == name).unwrap().1
    };
    let copies = items(&seen["copies"][1]["copies"]);
    for copy in copies {
        state.push((brief(&copy["target"]), read(&state, &brief(&copy["source"]))));
    }
    assert_eq!((copies.len(), read(&state, "%x.slot"), read(&state, "%y.slot")), (3, "y", "x"));
}

#[test]
fn coalesced_phis_need_no_copy() {
    let file = textbook("eight-blocks");
    let seen = &json(&file, "--form semi-pruned --passes to-ssa,from-ssa")["passes"][1];
    assert_eq!(rows(&seen["slots"], "slot phis")[2], "%c.0.slot|%c.0 %c.1 %c.2");
    let back_edge = items(&seen["copies"]).iter().find(|edge| edge["from"] == "B7").unwrap();
    assert_eq!(rows(&back_edge["copies"], "target source"), ["%i.0.slot|%t15"]);
}

#[test]
fn an_edge_of_a_computed_goto_cannot_be_split() {
    assert_has(&case_text("computed_goto", "from-ssa"), "entry → two  it cannot be split");
}

#[test]
fn two_edges_between_the_same_blocks_are_split_apart() {
    let seen = &case("odd_edges", "split-edges")["passes"][0];
    assert_eq!(rows(&seen["critical_edges"], "new_block"), ["entry.to.join", "entry.to.join1"]);
}

#[test]
fn a_later_round_can_shrink_a_dom_set() {
    let tables = case_text("irreducible", "to-ssa");
    assert_has(&tables, "second  all  {entry, right, second}  {entry, second}  same");
    assert_has(&tables, "Round 3 changes nothing");
}

#[test]
fn a_phi_has_an_input_for_each_edge_reachable_or_not() {
    let seen = case("odd_edges", "to-ssa<minimal>");
    assert_eq!(
        rows(&seen["blocks"], "name preds reachable idom dom phis")[2..],
        ["orphan||false|-||", "join|entry entry set orphan|true|entry|entry join|x"]
    );
    assert_eq!(rows(&seen["passes"][0]["phis"], "code"), ["x1 = φ(undef, undef, x0, undef)"]);
    assert_eq!(
        seen["passes"][0]["after"][0]["instructions"][0],
        "switch i32 %n, label %set [ i32 1, label %join i32 2, label %join ]"
    );
}

#[test]
fn unnamed_values_keep_their_numbers_through_the_passes() {
    let seen = case("numbered", "to-ssa,dbgvn");
    assert_eq!(rows(&seen["blocks"], "name phis"), ["2|", "4|", "7|3"]);
    assert_eq!(rows(&seen["passes"][0]["phis"], "code value"), ["3_2 = φ(3_0, 3_1)|%3.0"]);
    assert_eq!(
        brief(&seen["passes"][1]["after"][1]["instructions"]),
        "%6 = add i32 %0, 1 br label %7"
    );
}

#[test]
fn ssa_gvn_renames_and_numbers_in_one_walk() {
    let tables = text(&repository_file("examples/digits.c"), "--passes ssa-gvn");
    assert_has(&tables, "Renaming and numbering");
    assert_has(&tables, "n1 = φ(n0, n2)  2  n0 n1");
    assert_has(&tables, "%rem2 = n1 rem 10  → %rem, redundant");
}

#[test]
fn reg2mem_demotes_before_the_tables_are_made() {
    let seen = json(&textbook("phi-numbering"), "--passes reg2mem,to-ssa");
    assert_eq!(rows(&seen["passes"], "pass"), ["reg2mem", "to-ssa"]);
    assert_eq!(rows(&seen["blocks"], "phis")[3].matches(".reg2mem").count(), 3);
}

/// The command writes a function once for all passes, and so may number its new names otherwise.
fn with_names_in_order(code: &str) -> String {
    let mut names = Vec::new();
    let mut rename = |word: &str| {
        let Some(name) = word.strip_prefix('%').map(|name| name.trim_end_matches(',')) else {
            return word.to_owned();
        };
        names.push(name.to_owned());
        format!("%{}", names.iter().position(|known| known == name).unwrap())
    };
    code.split(' ').map(&mut rename).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_code_after_the_last_pass_is_what_the_command_writes() {
    let file = textbook("nine-blocks");
    for passes in ["to-ssa<minimal>,dbgvn,from-ssa", "ssa-opt"] {
        let written = stdout(command().arg(&file).args(["--passes", passes]));
        let lines: Vec<_> = written.lines().filter_map(|line| line.strip_prefix("  ")).collect();
        let seen = json(&file, &format!("--passes {passes}"));
        let shown = rows(&items(&seen["passes"]).last().unwrap()["after"], "instructions");
        assert_eq!(
            with_names_in_order(&shown.join(" ")),
            with_names_in_order(&lines.join(" ").replace(", align 4", ""))
        );
    }
}

#[test]
fn debug_info_and_exceptions_are_no_obstacle() {
    let directory = TempDir::new().unwrap();
    let source = "void risk(int);
        int guarded(int n) { try { n++; risk(n); } catch (int e) { n = e; } return n; }";
    let file = write(&directory, "guarded.cpp", source);
    for target in ["x86_64-linux-gnu", "x86_64-pc-windows-msvc"] {
        let options = format!("--passes ssa-gvn,from-ssa --cflag=--target={target}");
        let (plain, debug) = (json(&file, &options), json(&file, &format!("{options} --cflag -g")));
        assert!(rows(&plain["blocks"], "name phis").contains(&"try.cont|n".to_owned()));
        assert_eq!(plain["passes"][0]["phis"], debug["passes"][0]["phis"]);
    }
}

/// Nothing that a pass removes from real code may go unexplained.
#[test]
fn every_value_that_vanishes_from_zlibs_deflate_has_a_reason() {
    let source = Program::Zlib.sources().into_iter().find(|path| path.ends_with("deflate.c"));
    let source = source.unwrap();
    for passes in ["to-ssa,dbgvn", "ssa-gvn"] {
        let seen = json(&source, &format!("--function deflate --passes {passes}"));
        for pass in items(&seen["passes"]) {
            let results = |code: &Value| -> Vec<String> {
                let lines = items(code).iter().flat_map(|block| items(&block["instructions"]));
                lines.filter_map(|line| Some(line.as_str()?.split_once(" = ")?.0.into())).collect()
            };
            let removed = rows(&pass["removed"], "value");
            let known =
                [results(&pass["after"]), rows(&pass["variables"], "slot"), removed].concat();
            let mut unexplained = results(&pass["before"]);
            unexplained.retain(|value| !known.contains(value));
            assert_eq!(unexplained, [""; 0]);
            assert!(!rows(&pass["removed"], "rule").contains(&"other".to_owned()));
            assert!(items(&pass["removed"]).len() > 100);
        }
    }
}
