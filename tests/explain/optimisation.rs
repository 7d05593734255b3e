//! Passes that work in stages: a slot's pieces, the constants falling, the blocks going.

use serde_json::Value;
use ssa_passes::{Form, Pass};

use crate::support::Program;
use crate::{area, assert_has, fixture, items, json, rows, text};

/// What the last of the passes did.
fn last_pass(function: &str, passes: &str) -> Value {
    let seen = json(&fixture("stages"), &format!("--function {function} --passes {passes}"));
    items(&seen["passes"]).last().unwrap().clone()
}

#[test]
fn a_slot_is_cut_into_pieces_that_become_variables() {
    let pass = &json(&area(), "--passes split-slots")["passes"][0];
    assert_eq!(
        rows(&pass["stages"], "job promotes"),
        ["walk|true", "splitting|false", "walk|true"]
    );
    assert_eq!(
        rows(&pass["pieces"], "stage slot piece offset size type stays"),
        ["1|%box|%box.at0|0|4|i32|false", "1|%box|%box.at4|4|4|i32|false"]
    );
    assert_eq!(rows(&pass["variables"], "stage name"), ["0|n", "2|box.at0", "2|box.at4"]);
    assert_eq!(
        rows(&pass["phis"], "block code value")[1],
        "if.end|box.at4_2 = φ(box.at4_0, box.at4_1)|%box.at4.0"
    );
}

#[test]
fn a_value_that_never_reaches_the_ir_has_one_name_in_all_stages() {
    let pass = last_pass("wrapped", "ssa-opt");
    assert_eq!(
        rows(&pass["removed"], "stage instruction replaced_by rule"),
        [
            "1|%whole = load { i32 }, ptr %box|#2|split",
            "2|#1 = load(%box.at0)|%a|promoted-load",
            "3|%field = extractvalue { i32 } #2, 0|%a|identity",
            "4|#2 = insert(poison, %a, field 0)|-|dead",
        ]
    );
}

#[test]
fn a_load_of_a_whole_piece_is_promoted_under_its_own_name() {
    let pass = last_pass("halves", "split-slots");
    let removed = rows(&pass["removed"], "stage instruction replaced_by rule");
    assert_eq!(removed, ["2|%high = load i32, ptr %pair.at4|%b|promoted-load"]);
}

#[test]
fn values_fall_as_edges_are_taken() {
    let pass = last_pass("loop", "ssa-sccp");
    let mut findings = rows(&pass["propagation"], "code note");
    assert!(!findings.iter().any(|finding| finding.contains("→ never")));
    findings.retain(|finding| finding.contains('φ'));
    assert_eq!(
        findings,
        [
            "%i = φ(0, %next)|lowered to 0",
            "%k = φ(7, %k.2)|lowered to 7",
            "%k.2 = φ(%k, 9)|lowered to 7",
            "%i = φ(0, %next)|lowered from 0 to varying",
        ]
    );
    let removed = rows(&pass["removed"], "value replaced_by rule");
    assert_eq!(removed[0], "%k|7|conditional-constant");
    assert_eq!(
        rows(&pass["cleaned"], "block rule other goes"),
        ["head|folded|latch|false", "never|unreachable|-|true"]
    );
}

#[test]
fn a_later_stage_shows_the_code_as_it_finds_it() {
    let tables = text(&area(), "-O");
    assert_has(&tables, "%cmp = 2 > 4  lowered to false");
    assert_has(&tables, "%cmp = icmp sgt i32 2, 4  false");
    assert_has(&tables, "box.at0_2 = φ(%n, %sub)  lowered to varying");
    assert_has(&tables, "if.then  removed: it is unreachable");
}

#[test]
fn the_blocks_say_which_pass_removes_them() {
    assert_eq!(
        rows(&json(&area(), "--passes split-slots,ssa-sccp,clean-cfg")["blocks"], "removed_by"),
        ["-", "ssa-sccp", "clean-cfg", "clean-cfg", "clean-cfg"]
    );
}

#[test]
fn a_lifetime_marker_makes_its_variable_undefined() {
    let steps = rows(&last_pass("scoped", "to-ssa")["steps"], "code");
    assert_eq!(steps[1..5], ["x0 = undef", "x1 = %n", "x2 = undef", "ret i32 x1"]);
}

#[test]
fn a_second_walk_has_its_own_stage_and_numbers() {
    let pass = last_pass("twice", "ssa-gvn");
    assert_eq!(rows(&pass["stages"], "promotes numbers"), ["true|true", "false|true"]);
    let numbers = rows(&pass["value_table"], "number stage value");
    assert!(numbers.iter().any(|row| row.ends_with("|1|%n")), "{numbers:?}");
    let number = |row: &String| row.split('|').next().unwrap().parse::<usize>().unwrap();
    assert!(numbers.iter().map(number).eq(1..=numbers.len()), "{numbers:?}");
}

#[test]
fn every_pass_accounts_for_each_block_that_vanishes_from_zlibs_deflate() {
    let source = Program::Zlib.sources().into_iter().find(|path| path.ends_with("deflate.c"));
    let mut passes: Vec<&str> = Pass::all(Form::Pruned).map(Pass::name).collect();
    // So that each pass finds something left to do.
    passes.reverse();
    for passes in [passes.join(","), "clean-cfg,split-slots,ssa-sccp,full-gvn".to_owned()] {
        let options = format!("--function deflate --passes {passes}");
        let seen = json(source.as_ref().unwrap(), &options);
        assert!(items(&seen["passes"][0]["cleaned"]).len() > 10);
        for pass in items(&seen["passes"]) {
            let (mut gone, after) = (rows(&pass["before"], "block"), rows(&pass["after"], "block"));
            gone.retain(|block| !after.contains(block));
            let cleaned = rows(&pass["cleaned"], "block goes");
            let mut said: Vec<_> =
                cleaned.iter().filter_map(|it| it.strip_suffix("|true")).collect();
            // The loop passes add blocks of their own, which may go again.
            said.retain(|block| !block.starts_with('#'));
            gone.sort();
            said.sort();
            assert_eq!(gone, said);
            let rules = [rows(&pass["removed"], "rule"), rows(&pass["cleaned"], "rule")].concat();
            assert!(!rules.contains(&"other".to_owned()));
        }
    }
}
