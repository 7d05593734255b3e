//! Faults planted in right answers. Every one must be caught, even without the solver.

use std::fs;

use serde_json::json;

use crate::directory::{
    Directory, LOOP, assert_finding, assert_verdict, edit, judge_without_solver, mem2reg, opt,
};
use crate::support::Program;

const JOIN: &str = "%total.2 = phi i32 [ %plus, %odd ], [ %times, %even ]";

#[track_caller]
fn assert_caught(verdict: &str, faults: &[(&str, &str, &str)]) {
    let right = mem2reg(LOOP);
    assert_verdict(&judge_without_solver(LOOP, &right), "agrees");
    for (old, new, reason) in faults {
        assert_finding(&judge_without_solver(LOOP, &edit(&right, old, new)), verdict, reason);
    }
}

#[test]
fn a_difference_names_its_place_and_shows_both_values() {
    let report =
        judge_without_solver(LOOP, &edit(&mem2reg(LOOP), "[ %times, %even ]", "[ %cell, %even ]"));
    let finding = &report["findings"][0];
    assert_eq!(finding["function"], "sum");
    assert_eq!(finding["block"], "done");
    assert_eq!(finding["instruction"], "ret i32 %total.1");
    assert_eq!(finding["reason"], "operand 1 is a different value after the edge %even -> %latch");
    assert_eq!(finding["expected"], "%times = mul i32 %total.0, %cell");
    assert!(finding["found"].as_str().unwrap().starts_with("%cell = load i32"));
    let functions = json!({"agree": 1, "differ": 1, "incomplete": 0, "unjudged": 0, "skipped": 0});
    assert_eq!(report["functions"], functions);
}

#[test]
fn wrong_values() {
    let different = "is a different value";
    assert_caught(
        "differs",
        &[
            ("[ 7, %entry ]", "[ 8, %entry ]", different),
            ("[ 7, %entry ]", "[ %n, %entry ]", different),
            ("[ 7, %entry ]", "[ undef, %entry ]", different),
            ("[ 7, %entry ]", "[ poison, %entry ]", different),
            (JOIN, "%total.2 = phi i32 [ %plus, %odd ], [ %total.0, %even ]", different),
            ("[ %next, %latch ]", "[ %i.0, %latch ]", different),
            ("@note(i32 %total.2)", "@note(i32 %total.0)", different),
            ("ret i32 %total.1", "ret i32 %total.0", different),
            ("slt i32 %i.0, %n", "slt i32 %n, %i.0", different),
            ("%i.0, %n", "%i.0, %step", different),
            ("i32 0, i32 1)", "i32 1, i32 0)", different),
            ("call void @keep(", "call void @spare(", different),
        ],
    );
}

#[test]
fn swapped_inputs_and_a_missing_phi() {
    let input = "define i32 @f(i1 %c, i32 %a, i32 %b) {
        entry: %x = alloca i32
               store i32 %a, ptr %x
               br i1 %c, label %then, label %join
        then:  store i32 %b, ptr %x
               br label %join
        join:  %v = load i32, ptr %x
               ret i32 %v }";
    let right = mem2reg(input);
    let inputs = "[ %b, %then ], [ %a, %entry ]";
    let swapped = edit(&right, inputs, "[ %a, %then ], [ %b, %entry ]");
    assert_verdict(&judge_without_solver(input, &swapped), "differs");
    let missing = edit(&right, &format!("%x.0 = phi i32 {inputs}"), "");
    for value in ["%a", "%b"] {
        assert_verdict(&judge_without_solver(input, &edit(&missing, "%x.0", value)), "differs");
    }
}

#[test]
fn a_value_from_the_wrong_round_of_a_loop() {
    let function = |entry: &str, phi: &str, body: &str| {
        format!(
            "declare noundef i32 @get()
             declare i1 @more(i32)
             define void @f() {{
             entry: {entry}
                    br label %loop
             loop:  {phi}
                    %new = call i32 @get()
                    {body}
                    br i1 %c, label %loop, label %done
             done:  ret void }}"
        )
    };
    let (load, store) = ("%old = load i32, ptr %x", "store i32 %new, ptr %x");
    let phi = "%old = phi i32 [ undef, %entry ], [ %new, %loop ]";
    let (use_old, use_new) = ("%c = call i1 @more(i32 %old)", "%c = call i1 @more(i32 %new)");
    let reads_old = function("%x = alloca i32", "", &format!("{load} {store} {use_old}"));
    let reads_new = function("%x = alloca i32", "", &format!("{store} {load} {use_old}"));
    let (stale, fresh) = (function("", phi, use_old), function("", "", use_new));
    assert_verdict(&judge_without_solver(&reads_old, &stale), "agrees");
    assert_verdict(&judge_without_solver(&reads_new, &fresh), "agrees");
    assert_finding(&judge_without_solver(&reads_old, &fresh), "differs", "is computed too late");
    assert_finding(&judge_without_solver(&reads_new, &stale), "differs", "is a different value");
}

#[test]
fn a_phi_may_lose_fast_math_flags_but_not_gain_them() {
    let function = |flags: &str| {
        format!(
            "define float @f(i1 %c, float %a) {{
             entry: br i1 %c, label %then, label %join
             then:  br label %join
             join:  %v = phi {flags} float [ %a, %entry ], [ 1.0, %then ]
                    ret float %v }}"
        )
    };
    assert_verdict(&judge_without_solver(&function("nnan"), &function("nnan")), "agrees");
    assert_verdict(&judge_without_solver(&function("nnan"), &function("")), "agrees");
    assert_finding(
        &judge_without_solver(&function("nsz"), &function("nnan")),
        "differs",
        "is a different value",
    );
}

#[test]
fn changed_instructions_that_give_a_wrong_value() {
    assert_caught(
        "differs",
        &[
            ("mul i32", "xor i32", "is a different value"),
            ("icmp slt", "icmp ult", "is a different value"),
            ("%next = add i32", "%next = add nsw nuw i32 %i.0, -1  %unused = add i32", ""),
            ("label %odd, label %even", "label %even, label %odd", ""),
            ("{ cold }", "{ noreturn }", "was changed, added or dropped"),
            ("call void @keep(ptr %kept)", "", "was changed, added or dropped"),
            ("ret void", "call void @note(i32 0) ret void", "was changed, added or dropped"),
        ],
    );
}

/// Some of these are wrong, and some are right by what `check` does not know.
#[test]
fn changes_that_cannot_be_followed() {
    let effect = "an effect or a branch was changed, added or dropped";
    assert_caught(
        "unjudged",
        &[
            ("store volatile", "store", effect),
            ("ret void", "%x = load i32, ptr @table ret void", "a load, division or call"),
            ("!{i32 0, i32 9}", "!{i32 0, i32 20}", "cannot be shown"),
            ("%kept = alloca i32, align 4", "%kept = alloca i32, align 1", "cannot be shown"),
            ("add i32 %i.0, 1", "sub i32 %i.0, -1", "cannot be shown"),
            (
                "br label %latch",
                "br label %latch, !llvm.loop !{!{!\"llvm.loop.mustprogress\"}}",
                effect,
            ),
        ],
    );
}

#[test]
fn flags_may_be_dropped_but_not_added() {
    let right = mem2reg(LOOP);
    assert_verdict(&judge_without_solver(LOOP, &edit(&right, "add nsw", "add")), "agrees");
    assert_verdict(&judge_without_solver(LOOP, &edit(&right, ", !range !0", "")), "agrees");
    for (old, new) in [("mul i32", "mul nuw i32"), ("i32 100, label", "i32 101, label")] {
        assert_ne!(judge_without_solver(LOOP, &edit(&right, old, new))["verdict"], "agrees");
    }
}

#[test]
fn a_changed_metadata_argument() {
    let input = "define void @f() {
          call void @llvm.experimental.noalias.scope.decl(metadata !{!1})
          ret void }
        !0 = distinct !{!0}
        !1 = distinct !{!1, !0, !\"one\"}";
    assert_verdict(&judge_without_solver(input, input), "agrees");
    assert_verdict(&judge_without_solver(input, &edit(input, "one", "other")), "unjudged");
}

#[test]
fn changed_functions_and_globals() {
    assert_caught(
        "differs",
        &[
            ("define void @spare() {\n  ret void\n}", "", "the candidate does not define it"),
            ("i32 3, i32 4]", "i32 3, i32 5]", "@table was changed"),
            ("{ nounwind }", "{ nounwind willreturn }", "the signature or the attributes"),
            ("i32 %step)", "i32 noundef %step)", "the signature or the attributes"),
        ],
    );
    assert_caught(
        "unjudged",
        &[
            (
                "define void @spare",
                "define internal void @spare",
                "the signature or the attributes",
            ),
            ("declare void @keep", "define void @g() { ret void } declare void @keep", "the input"),
            ("declare void @note(i32)", "declare void @note(i32) noreturn", "@note was changed"),
            ("@table = global", "@more = global i8 0 @table = global", "@more was added"),
            ("@label = global ptr blockaddress(@sum, %odd)", "", "@label was dropped"),
            ("(@sum, %odd)", "(@sum, %odd), align 64", "@label was changed"),
            ("type { i32, i32 }", "type { i64, i32 }", "%pair was changed"),
            ("%pair = type", "module asm \"nop\" %pair = type", "module asm was added"),
            ("%pair = type", "target datalayout = \"E\" %pair = type", "datalayout was added"),
        ],
    );
}

#[test]
fn promoting_a_slot_that_escapes() {
    let input = "declare void @keep(ptr)
        define i32 @f() { %x = alloca i32  store i32 1, ptr %x  call void @keep(ptr %x)
                          %v = load i32, ptr %x  ret i32 %v }";
    let forwarded = edit(input, "%v = load i32, ptr %x  ret i32 %v", "ret i32 1");
    assert_verdict(&judge_without_solver(input, &forwarded), "differs");
}

#[test]
fn an_invalid_candidate_is_never_agreement() {
    let invalid = edit(&mem2reg(LOOP), "@note(i32 %total.2)", "@note(i32 %plus)");
    assert_finding(&judge_without_solver(LOOP, &invalid), "unjudged", "does not dominate");
}

#[test]
fn a_fault_at_the_far_end_of_a_long_chain_of_phis() {
    let triangle = |n: usize| {
        let join = format!("%j{}", n + 1);
        format!(
            "j{n}: br i1 %c, label %a{n}, label {join}
             a{n}: store i32 {n}, ptr %x  br label {join}\n"
        )
    };
    let triangles: String = (0..3000).map(triangle).collect();
    let input = format!(
        "define i32 @f(i1 %c) {{
         entry:  %x = alloca i32  store i32 -1, ptr %x  br label %j0
         {triangles}
         j3000: %v = load i32, ptr %x  ret i32 %v }}"
    );
    let report =
        judge_without_solver(&input, &edit(&mem2reg(&input), "[ -1, %j0 ]", "[ -2, %j0 ]"));
    assert_finding(&report, "differs", "after the edge %j0 -> %j1");
}

/// Each function's first φ with an integer constant gets another constant, before a clean-up.
#[test]
fn one_fault_in_each_function_of_a_real_program() {
    let right = fs::read_to_string(Program::Zlib.ir_after("mem2reg")).unwrap();
    let (mut wrong, mut planted, mut done) = (String::new(), 0, false);
    for line in right.lines() {
        done &= !line.starts_with("define");
        let plant = !done && line.contains("= phi i32 [ 0, ") && line.matches("[ 0, ").count() == 1;
        wrong += &if plant { line.replace("[ 0, ", "[ 12345, ") } else { line.to_owned() };
        wrong.push('\n');
        planted += usize::from(plant);
        done |= plant;
    }
    let wrong = opt(&wrong, "dce,break-crit-edges");
    let report = judge_without_solver(&fs::read_to_string(Program::Zlib.ir()).unwrap(), &wrong);
    assert!(planted > 20);
    let count = |verdict: &str| report["functions"][verdict].as_u64().unwrap() as usize;
    // Not every such change can matter.
    assert!(count("differ") >= planted - 2, "{}", report["functions"]);
    assert_eq!(count("differ") + count("unjudged"), planted);
}

#[test]
fn the_text_shows_the_difference() {
    let wrong = edit(&mem2reg(LOOP), "@note(i32 %total.2)", "@note(i32 %n)");
    let directory = Directory::with(&[("in.ll", LOOP), ("out.ll", &wrong)]);
    let expected = "\
in.ll: differs: function @sum, block %latch: operand 1 is a different value after the edge %even -> %latch
  at        call void @note(i32 %n) #1
  expected  %times = mul i32 %total.0, %cell
  found     %n
  in a run  `call void @note(i32 %n) #1` gets, as operand 1, 3 in place of 14

        functions                     slots                        φs
input  that match  in / mem2reg / candidate  in / mem2reg / candidate  verdict
in.ll      1 of 2                 3 / 1 / 1                 0 / 4 / 4  differs
";
    directory
        .command("check in.ll --candidate out.ll --no-solver")
        .assert()
        .code(1)
        .stdout(expected);
}
