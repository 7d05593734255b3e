//! The worked examples give the textbook's tables, subscripts included, from LLVM IR and from
//! three-address code alike.

use std::path::PathBuf;

use serde_json::Value;

use crate::{assert_has, brief, exercise, items, json, rows, text, textbook};

fn both(example: &str) -> [PathBuf; 2] {
    [textbook(example), exercise(example)]
}

/// Each block that the textbook has, as `name|idom|frontier`.
fn dominance(example: &str) -> Vec<String> {
    let [mut blocks, from_exercise] =
        both(example).map(|file| rows(&json(&file, "")["blocks"], "name idom frontier"));
    assert_eq!(blocks, from_exercise);
    blocks.retain(|block| block.starts_with('B'));
    blocks.sort_by_key(|block| block[1..block.find('|').unwrap()].parse::<u32>().unwrap());
    blocks
}

#[test]
fn dominators_and_frontiers() {
    assert_eq!(
        dominance("ten-blocks").join(", "),
        "B1|-|, B2|B1|B3, B3|B1|B3, B4|B3|B3 B4, B5|B4|B7, B6|B4|B7, B7|B4|B3 B4 B7, \
         B8|B7|B3 B7, B9|B8|, B10|B8|B7"
    );
    assert_eq!(
        dominance("eight-blocks").join(", "),
        "B0|-|, B1|B0|B1, B2|B1|B7, B3|B1|B7, B4|B3|B6, B5|B3|B6, B6|B3|B7, B7|B1|B1"
    );
    assert_eq!(
        dominance("nine-blocks").join(", "),
        "B0|-|, B1|B0|B1, B2|B1|B3, B3|B1|B1, B4|B3|, B5|B1|B3, B6|B5|B7, B7|B5|B3, B8|B5|B7"
    );
}

#[test]
fn the_dom_sets_are_final_after_one_round() {
    for file in both("ten-blocks") {
        let seen = json(&file, "");
        let idoms = "- B1 B1 B3 B4 B4 B4 B7 B8 B8";
        assert_eq!(
            rows(&seen["rounds"], "changed idoms"),
            [format!("true|{idoms}"), format!("false|{idoms}")]
        );
        assert_eq!(rows(&seen["blocks"], "name preds dom")[6], "B7|B5 B6 B10|B1 B3 B4 B7");
        let tables = text(&file, "");
        assert_has(&tables, "B7  B5, B6, B10  B4  {B3, B4, B7}  {B1, B3, B4, B7}");
        assert_has(&tables, "B9  all  {B1, B3, B4, B7, B8, B9}  same");
        assert_has(&tables, "B8 → B3  adds B3 to DF(B8), DF(B7), DF(B4), DF(B3), and stops at B1");
    }
}

#[test]
fn each_form_has_its_count_of_phis() {
    let forms = ["maximal", "minimal", "semi-pruned", "pruned"];
    for (example, counts) in [("eight-blocks", [21, 13, 11, 8]), ("nine-blocks", [21, 13, 11, 7])] {
        let side_by_side: Vec<_> =
            forms.iter().zip(counts).map(|(form, count)| format!("{form}|{count}")).collect();
        let cases =
            forms.iter().zip(counts).flat_map(|case| both(example).map(|file| (file, case)));
        for (file, (form, count)) in cases {
            let seen = json(&file, &format!("--form {form}"));
            let in_blocks = items(&seen["blocks"]).iter().map(|block| items(&block["phis"]).len());
            assert_eq!(in_blocks.sum::<usize>(), count, "{example} in {form} form");
            assert_eq!(rows(&seen["forms"], "form phis"), side_by_side);
        }
    }
}

#[test]
fn globals_blocks_and_the_reason_for_each_phi() {
    let seen = json(&textbook("nine-blocks"), "--form semi-pruned");
    assert_eq!(
        rows(&seen["passes"][0]["variables"], "name global blocks").join(", "),
        "a|true|B0 B1 B5, b|true|B0 B2 B7, c|true|B0 B1 B2 B8, d|true|B0 B2 B5 B6, \
         i|true|B0 B3, y|false|B3, z|false|B3"
    );
    let frontiers = rows(&seen["blocks"], "name frontier");
    for phi in rows(&seen["passes"][0]["phis"], "asked_by block") {
        assert!(frontiers.contains(&phi), "{phi} is not a block with its frontier");
    }
    let tables = text(&textbook("eight-blocks"), "--form semi-pruned");
    assert_has(&tables, "Globals = {a, b, c, d, i}");
    assert_has(&tables, "B7  a3 = φ(a2, a4)  B3 assigns a, and B7 ∈ DF(B3)");
    assert_has(&tables, "B1  c1 = φ(c0, c3)  B7 has a φ for c, and B1 ∈ DF(B7)");
    assert_has(&text(&textbook("eight-blocks"), "--form maximal"), "B6 is a join");
}

/// The blocks in the order visited, each with its φs, its definitions and its arithmetic.
fn renamed(pass: &Value) -> String {
    let mut summary = String::new();
    for step in items(&pass["steps"]) {
        let code = brief(&step["code"]).replace(' ', "");
        let word = match &step["defines"] {
            _ if step["kind"] == "enter" => format!("\n{}", brief(&step["block"])),
            _ if code.contains('φ') => code,
            _ if code.contains('+') => code.split_once('=').unwrap().1.to_owned(),
            Value::Null => continue,
            definition => brief(&definition["name"]),
        };
        summary += &format!(" {word}");
    }
    summary + " \n" + &rows(&pass["variables"], "name counter").join(" ").replace('|', "")
}

#[test]
fn renaming_eight_blocks() {
    assert_has(
        &renamed(&json(&textbook("eight-blocks"), "--form semi-pruned")["passes"][0]),
        "B0 a0 b0 c0 d0 i0
         B1 a1=φ(a0,a3) b1=φ(b0,b4) c1=φ(c0,c3) d1=φ(d0,d3) i1=φ(i0,i2) a2 b2
         B2 b3 c2 d2
         B7 a3=φ(a2,a4) b4=φ(b3,b5) c3=φ(c2,c4) d3=φ(d2,d6) a3+b4 y0 c3+d3 z0 i1+1 i2
         exit
         B3 a4 d4
         B4 d5
         B6 c4=φ(c1,c5) d6=φ(d5,d4) b5
         B5 c5
         skip
         a5 b6 c6 d7 i3",
    );
}

#[test]
fn renaming_nine_blocks() {
    assert_has(
        &renamed(&json(&textbook("nine-blocks"), "--form semi-pruned")["passes"][0]),
        "B0 a0 b0 c0 d0 i0
         B1 a1=φ(a0,a3) b1=φ(b0,b3) c1=φ(c0,c4) d1=φ(d0,d3) i1=φ(i0,i2) a2 c2
         B2 b2 c3 d2
         B3 a3=φ(a2,a4) b3=φ(b2,b4) c4=φ(c3,c5) d3=φ(d2,d6) a3+b3 y0 c4+d3 z0 i1+1 i2
         B4
         B5 a4 d4
         B6 d5
         B7 c5=φ(c2,c6) d6=φ(d5,d4) b4
         B8 c6
         a5 b5 c7 d7 i3",
    );
}

#[test]
fn stacks_shrink_and_counters_do_not() {
    let tables = text(&textbook("eight-blocks"), "--form semi-pruned");
    assert_has(&tables, "to B7: a2, b3, c2, d2  inputs of the φs a3, b4, c3, d3");
    assert_has(&tables, "leave B2  pops d2, c2, b3");
    assert_has(&tables, "b4 = φ(b3, b5)  5  b0 b1 b2 b4");
    assert_has(&tables, "d6 = φ(d5, d4)  7  d0 d1 d4 d6");
}

#[test]
fn the_value_table_has_ten_rows() {
    for file in both("value-table") {
        let seen = json(&file, "--passes lvn");
        assert_eq!(
            rows(&seen["passes"][0]["value_table"], "number key value replaces")
                .join("; ")
                .replace('%', ""),
            "1|-|a|; 2|-|b|; 3|-|y|; 4|-|z|; 5|(−, 3, 4)|t1|t5; 6|(×, 5, 2)|t2|t6; 7|(+, 2, 6)|t3|; \
             8|(×, 3, 7)|t4|; 9|(+, 8, 6)|t7|; 10|(+, 1, 9)|a1|"
        );
    }
}

#[test]
fn each_scope_removes_more() {
    for (pass, removed, fresh_tables) in [
        ("lvn", "n0 r0", "B1 B2 B3 B4 B5 B6 B7"),
        ("svn", "n0 q0 r0 s0 t0", "B1 B3 B7"),
        ("dbgvn", "n0 q0 r0 s0 t0 v0 w0 y0", ""),
    ] {
        for file in both("three-scopes") {
            let seen = &json(&file, &format!("--passes {pass}"))["passes"][0];
            let mut values = rows(&seen["removed"], "value");
            values.sort();
            assert_eq!(values.join(" ").replace('%', ""), removed, "{pass}");
            let steps = items(&seen["steps"]).iter().filter(|step| step["empty_table"] == true);
            let mut blocks: Vec<_> = steps.map(|step| brief(&step["block"])).collect();
            blocks.sort();
            assert_eq!(blocks.join(" "), fresh_tables, "{pass}");
        }
    }
}

#[test]
fn meaningless_and_redundant_phis_go() {
    for (pass, file) in
        ["dbgvn", "ssa-gvn"].into_iter().flat_map(|pass| both("phi-numbering").map(|it| (pass, it)))
    {
        let seen = &json(&file, &format!("--passes {pass}"))["passes"][0];
        assert_eq!(
            rows(&seen["removed"], "value replaced_by rule").join(", ").replace('%', ""),
            "x0|v0|redundant, y0|v0|redundant, u1|u0|redundant, x1|w0|redundant, \
             y1|w0|redundant, u2|u0|meaningless-phi, y2|x2|redundant-phi, u3|u0|redundant"
        );
        let steps = rows(&seen["steps"], "code").join("\n").replace('%', "").replace('←', "=");
        assert_has(&steps, "x2 = φ(v0, w0)");
        assert_has(&steps, "z0 = u0 + x2");
    }
}

#[test]
fn what_every_path_has_computed_becomes_a_phi() {
    let seen = &json(&exercise("three-scopes"), "--passes full-gvn")["passes"][0];
    let removed = rows(&seen["removed"], "value replaced_by");
    assert!(["x0|u2", "z0|r2"].iter().all(|row| removed.contains(&row.to_string())), "{removed:?}");
    assert_eq!(rows(&seen["after"], "instructions").concat().matches('+').count(), 7);
}

#[test]
fn liveness_and_reaching_definitions() {
    for file in both("nine-blocks") {
        let pass = &json(&file, "--form semi-pruned")["passes"][0];
        assert_eq!(
            rows(&pass["liveness"], "live_out").join(", "),
            "i, a c i, a b c d i, i, , a c d i, a c d i, a b c d i, a c d i"
        );
        let join = &pass["liveness"][3];
        assert_eq!(
            (brief(&join["ue_var"]), brief(&join["var_kill"])),
            ("a b c d i".into(), "i y z".into())
        );
        assert_eq!(join["rounds"], serde_json::json!([[], ["i"], ["i"]]));
        assert_eq!(rows(&pass["reaching"], "block de_def def_kill")[6], "B6|d5|d0 d2 d4");
        assert!(
            brief(&pass["reaching"][7]["reaches"]).starts_with("a4 b0 b2 b4 c2 c6 d4 d5 i0 i2")
        );
        let mut chains = rows(&pass["chains"], "block variable definitions");
        chains.retain(|chain| chain.starts_with("B3"));
        assert_eq!(
            chains[..5],
            ["B3|a|a2 a4", "B3|b|b2 b4", "B3|c|c2 c3 c6", "B3|d|d2 d4 d5", "B3|i|i0 i2"]
        );
    }
}

#[test]
fn every_step_says_what_happens() {
    for file in both("nine-blocks") {
        let seen = json(&file, "--form semi-pruned");
        for pass in items(&seen["passes"]) {
            assert!(rows(&pass["steps"], "note").iter().all(|note| !note.is_empty()));
        }
        assert_has(
            &rows(&seen["passes"][0]["steps"], "code note").join("\n"),
            "a3 + b3|reads a3, b3",
        );
    }
}

#[test]
fn critical_edges() {
    for (example, edges) in [("eight-blocks", "B0|B1 B7|B1"), ("nine-blocks", "B3|B1")] {
        for passes in ["to-ssa,from-ssa", "to-ssa,split-edges"] {
            for file in both(example) {
                let seen = json(&file, &format!("--passes {passes}"));
                assert_eq!(rows(&seen["passes"][1]["critical_edges"], "from to").join(" "), edges);
            }
        }
    }
}

#[test]
fn natural_loops() {
    for file in both("nine-blocks") {
        assert_eq!(
            rows(&json(&file, "")["loops"], "header latches blocks"),
            ["B1|B3|B1 B2 B3 B5 B6 B7 B8"]
        );
    }
    for file in both("ten-blocks") {
        assert_eq!(
            rows(&json(&file, "")["loops"], "header parent blocks"),
            ["B3|-|B3 B4 B5 B6 B7 B8 B10", "B4|B3|B4 B5 B6 B7 B8 B10", "B7|B4|B7 B8 B10"]
        );
        assert_has(&text(&file, ""), "B3  B4 → B3, B8 → B3  –  {B3, B4,");
    }
}
