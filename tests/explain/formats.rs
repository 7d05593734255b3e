//! Alignment, DOT, awkward names, and functions too large to show whole.

use std::fmt::Write;

use assert_cmd::Command;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;
use tempfile::TempDir;

use crate::stdout;
use crate::{area, assert_has, brief, diamonds, fixture, items, json, rows, text, textbook, write};

/// The blocks of `names.ll`.
pub const AWKWARD_BLOCKS: [&str; 3] = ["<b>\"one\"</b>", "back\\N\\", "x' y=\"&amp;"];

/// What Graphviz draws: the text in each box, and each edge between those texts.
fn drawn(dot: &str) -> (Vec<String>, Vec<String>) {
    let directory = TempDir::new().unwrap();
    let drawing = stdout(Command::new("dot").arg("-Tjson").arg(write(&directory, "in.dot", dot)));
    let drawing: Value = serde_json::from_str(&drawing).unwrap();
    let label = |object: &Value| {
        let lines = items(&object["_ldraw_"]).iter().filter_map(|it| it["text"].as_str());
        lines.collect::<Vec<_>>().join(" / ")
    };
    let labels: Vec<String> = items(&drawing["objects"]).iter().map(label).collect();
    let name = |end: &Value| labels[end.as_u64().unwrap() as usize].split(" / ").next().unwrap();
    let edge = |edge: &Value| format!("{}>{}", name(&edge["tail"]), name(&edge["head"]));
    let edges = items(&drawing["edges"]).iter().map(edge).collect();
    (labels, edges)
}

#[test]
fn text_columns_line_up() {
    let table = "
  Block  Predecessors  idom  DF    Dom
  B0     –             –     ∅     {B0}
  B1     B0, B3        B0    {B1}  {B0, B1}
";
    assert!(text(&textbook("nine-blocks"), "").contains(table));
}

#[test]
fn dot_has_the_cfg_and_the_tree() {
    let (labels, edges) = drawn(&text(&textbook("nine-blocks"), "--format dot"));
    assert_eq!(labels[..4], ["Control-flow graph", "Dominator tree", "B0", "B1 / φ: i"]);
    assert_eq!(
        edges.join(" "),
        "B0>B1 B1>B2 B1>B5 B2>B3 B3>B1 B3>B4 B5>B6 B5>B8 B6>B7 B7>B3 B8>B7 \
         B0>B1 B1>B2 B1>B3 B1>B5 B3>B4 B5>B6 B5>B7 B5>B8"
    );
}

#[test]
fn dot_marks_the_blocks_that_go_and_draws_those_that_stay() {
    let (labels, _) = drawn(&text(&area(), "-O --format dot"));
    assert_eq!(labels[2..5], ["Control flow at the end", "entry", "if.then / removed by ssa-opt"]);
    assert_eq!(labels.len(), 3 + 5 + 5 + 1);
}

#[test]
fn awkward_names_stay_text_in_dot() {
    let (labels, edges) = drawn(&text(&fixture("names"), "--format dot"));
    assert_eq!(labels[4], format!("{} / φ: </script><u>v", AWKWARD_BLOCKS[2]));
    assert_eq!(labels[5..], AWKWARD_BLOCKS);
    assert_eq!(edges.len(), 5);
}

#[test]
fn awkward_names_are_exact_in_json_and_harmless_on_a_terminal() {
    let seen = json(&fixture("names"), "");
    assert_eq!(seen["function"], "</title><i>f\"\\");
    assert_eq!(rows(&seen["blocks"], "name"), AWKWARD_BLOCKS);
    let tables = text(&fixture("names"), "");
    assert_has(&tables, r#"%"\1B[1m\0A\FF, align 4" = %"<img src=x>" + 1"#);
    assert_has(&tables, "%größe = load");
    assert!(!tables.contains('\u{1b}'));
}

/// The content of a compressed page. Any other output is returned unchanged.
fn decompress(output: String) -> String {
    let Some((_, rest)) = output.split_once("data-deflated=\"") else { return output };
    let deflated = BASE64_STANDARD.decode(rest.split('"').next().unwrap()).unwrap();
    String::from_utf8(miniz_oxide::inflate::decompress_to_vec(&deflated).unwrap()).unwrap()
}

#[test]
fn a_huge_function_says_what_it_leaves_out() {
    let directory = TempDir::new().unwrap();
    let file = write(&directory, "huge.ll", diamonds(1500));
    for format in ["text", "html"] {
        let shown = decompress(text(&file, &format!("--passes to-ssa --format {format}")));
        assert!(shown.contains("Left out: 2501 of the 3001 blocks."));
        assert!(shown.contains("Left out: the steps after the first 5000."));
        assert!(shown.contains("instructions before and after."));
        assert_eq!(shown.contains("of the pictures: 2501 of the 3001 blocks"), format == "html");
    }
    let seen = json(&file, "--passes to-ssa");
    let last = rows(&seen["blocks"], "name idom dom phis").pop();
    assert_eq!(last.unwrap(), "join1500|join1499|-|x");
    assert_eq!(brief(&items(&seen["passes"][0]["steps"]).last().unwrap()["code"]), "leave join0");
}

/// `depth` do-while loops, each inside the last: their frontiers are quadratic.
fn nest(depth: usize) -> String {
    let mut ir = "define void @nest(i1 %c) {\nentry:\n".to_owned();
    for i in 0..depth {
        writeln!(ir, "br label %head{i}\nhead{i}:").unwrap();
    }
    for i in (0..depth).rev() {
        writeln!(ir, "br i1 %c, label %head{i}, label %exit{i}\nexit{i}:").unwrap();
    }
    ir + "ret void\n}\n"
}

#[test]
fn frontiers_are_left_out_only_if_they_are_huge() {
    let directory = TempDir::new().unwrap();
    let deep = json(&write(&directory, "deep.ll", nest(100)), "--passes to-ssa");
    assert_eq!(items(&deep["blocks"][100]["frontier"]).len(), 100);
    let deeper = write(&directory, "deeper.ll", nest(600));
    assert_eq!(json(&deeper, "--passes to-ssa")["blocks"][100]["frontier"], Value::Null);
    assert_has(&text(&deeper, "--passes to-ssa"), "The frontiers are left out");
}

#[test]
fn a_form_over_the_limit_is_counted_but_not_built() {
    let slots: String = (0..3000).map(|i| format!("%v{i} = alloca i32\n")).collect();
    let ir = diamonds(2000).replacen("%x =", &format!("{slots}%x ="), 1);
    let directory = TempDir::new().unwrap();
    let tables = text(&write(&directory, "wide.ll", ir), "--passes split-edges");
    assert_has(&tables, "maximal  6002000 (over the limit)");
    assert_has(&tables, "pruned  2000");
}

#[test]
fn a_dense_graph_keeps_its_blocks_and_says_which_edges_it_leaves_out() {
    let jump = |row: &str| {
        let targets: Vec<_> = (0..55).map(|block| format!("label %{row}{block}")).collect();
        format!("indirectbr ptr %p, [{}]\n", targets.join(", "))
    };
    let mut ir = format!("define void @dense(ptr %p) {{\n{}", jump("upper"));
    for block in 0..55 {
        writeln!(ir, "upper{block}:\n{}lower{block}:\nret void", jump("lower")).unwrap();
    }
    let directory = TempDir::new().unwrap();
    let file = write(&directory, "dense.ll", ir + "}");
    let page = decompress(text(&file, "--passes to-ssa --format html"));
    assert_eq!(page.matches("<g class=\"node\"").count(), 2 * 111);
    assert!(page.contains("its 80 longest edges"));
}
