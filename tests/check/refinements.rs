//! Right answers that are not mem2reg's, and the wrong ones closest to them.

use crate::directory::{LOOP, assert_finding, assert_verdict, edit, judge, mem2reg};

/// A function with one optional block. Each argument is the code of a block.
fn triangle(entry: &str, then: &str, join: &str) -> String {
    format!(
        "define i32 @f(i1 %c, i32 %any, i32 noundef %sure, ptr %p) {{
         entry: {entry}
                br i1 %c, label %then, label %join
         then:  {then}
                br label %join
         join:  {join} }}"
    )
}

/// The verdict on `answer` for a slot that holds `stored` on one path, and `before` on the other.
fn verdict_on(before: Option<&str>, stored: &str, answer: &str) -> String {
    let store = |value| format!("store i32 {value}, ptr %x");
    let entry = format!("%x = alloca i32 {}", before.map(store).unwrap_or_default());
    let input = triangle(&entry, &store(stored), "%v = load i32, ptr %x  ret i32 %v");
    let join = match answer.split_once(" or ") {
        Some((a, b)) => format!("%v = phi i32 [ {a}, %entry ], [ {b}, %then ]  ret i32 %v"),
        None => format!("ret i32 {answer}"),
    };
    judge(&input, &triangle("", "", &join))["verdict"].as_str().unwrap().to_owned()
}

#[test]
fn undef_may_become_anything_but_poison() {
    for before in [None, Some("undef")] {
        for answer in ["5", "undef or 5", "0 or 5", "%sure or 5"] {
            assert_eq!(verdict_on(before, "5", answer), "agrees", "{answer}");
        }
        for answer in ["undef", "0", "5 or undef", "poison or 5", "%any or 5"] {
            assert_eq!(verdict_on(before, "5", answer), "differs", "{answer}");
        }
    }
    assert_eq!(verdict_on(None, "%sure", "%sure"), "agrees");
    assert_eq!(verdict_on(None, "%any", "%any"), "differs");
    assert_eq!(verdict_on(None, "%any", "0 or %any"), "agrees");
}

#[test]
fn poison_may_become_anything() {
    for answer in ["%any", "poison or %any", "undef or %any", "3 or %any"] {
        assert_eq!(verdict_on(Some("poison"), "%any", answer), "agrees", "{answer}");
    }
    assert_eq!(verdict_on(None, "poison", "undef"), "agrees");
    assert_eq!(verdict_on(None, "poison", "poison"), "differs");
}

#[test]
fn undef_may_become_an_instruction_that_is_never_poison() {
    for (operation, verdict) in [("freeze i32 %any", "agrees"), ("add nsw i32 %sure, 1", "differs")]
    {
        let entry = format!("%y = {operation}");
        let load = "%v = load i32, ptr %x  ret i32 %v";
        let input = triangle(&format!("%x = alloca i32 {entry}"), "store i32 1, ptr %x", load);
        let phi = "%v = phi i32 [ %y, %entry ], [ 1, %then ]  ret i32 %v";
        assert_verdict(&judge(&input, &triangle(&entry, "", phi)), verdict);
    }
}

/// The verdict on returning `%y` alone, where the slot holds it on one path and is unset on the
/// other. `definitions` make `%y`, in the input and in the candidate.
fn verdict_on_dropping_undef(definitions: [&str; 2]) -> serde_json::Value {
    let load = "%v = load i32, ptr %x  ret i32 %v";
    let input =
        triangle(&format!("%x = alloca i32 {}", definitions[0]), "store i32 %y, ptr %x", load);
    judge(&input, &triangle(definitions[1], "", "ret i32 %y"))
}

#[test]
fn the_proof_that_a_value_is_not_poison_may_be_long() {
    for (start, verdict) in [("%sure", "agrees"), ("%any", "differs")] {
        let steps: String = (1..50).map(|n| format!("%y{n} = mul i32 %y{}, 3 ", n - 1)).collect();
        let chain = format!("%y0 = add i32 {start}, 1  {steps}  %y = add i32 %y49, 1");
        assert_verdict(&verdict_on_dropping_undef([&chain, &chain]), verdict);
    }
}

#[test]
fn the_proof_may_rest_on_the_metadata_of_a_promoted_load() {
    for (metadata, verdict) in [(", !noundef !{}", "agrees"), ("", "differs")] {
        let load =
            format!("%t = alloca i32  store i32 %any, ptr %t  %l = load i32, ptr %t{metadata}");
        let definitions = [&*format!("{load}  %y = add i32 %l, 1"), "%y = add i32 %any, 1"];
        assert_verdict(&verdict_on_dropping_undef(definitions), verdict);
    }
}

#[test]
fn a_lifetime_marker_may_forget_the_value() {
    let code = "%x = alloca i32  store i32 %any, ptr %x  call void @llvm.lifetime.start.p0(ptr %x)";
    let input = triangle(code, "", "%v = load i32, ptr %x  ret i32 %v");
    for (value, verdict) in [("%any", "agrees"), ("undef", "agrees"), ("poison", "differs")] {
        assert_verdict(&judge(&input, &triangle("", "", &format!("ret i32 {value}"))), verdict);
    }
}

#[test]
fn what_the_metadata_of_a_load_says_may_be_kept_or_not() {
    let entry = "%x = alloca ptr  %unset = alloca i32  store ptr %p, ptr %x";
    let join =
        "%q = load ptr, ptr %x, !nonnull !{}, !noundef !{}  %v = load i32, ptr %q  ret i32 %v";
    let input = triangle(entry, "%u = load i32, ptr %unset, !noundef !{}", join);
    let kept = mem2reg(&input);
    assert!(kept.contains("llvm.assume") && kept.contains("store i1 true, ptr poison"));
    assert_verdict(&judge(&input, &kept), "agrees");
    let dropped = triangle("", "", "%v = load i32, ptr %p  ret i32 %v");
    assert_verdict(&judge(&input, &dropped), "agrees");
    assert_ne!(judge(&input, &edit(&kept, "icmp ne", "icmp eq"))["verdict"], "agrees");
}

#[test]
fn names_and_order_are_free() {
    let right = mem2reg(LOOP);
    let renamed = right.replace("total", "t").replace("odd", "99").replace("%plus", "%\"#0 !0\"");
    let renamed = edit(&renamed.replace("%n)", "%m)"), "%step", "%s");
    assert_verdict(&judge(LOOP, &renamed), "agrees");

    let (start, end) = (right.find("odd:").unwrap(), right.find("even:").unwrap());
    let odd = &right[start..end];
    let moved = edit(&edit(&right, odd, ""), "done:", &format!("{odd}done:"));
    let spare = "define void @spare() {\n  ret void\n}";
    let moved = edit(&edit(&moved, spare, ""), "@table =", &format!("{spare} @table ="));
    let moved =
        edit(&moved, "[ %plus, %odd ], [ %times, %even ]", "[ %times, %even ], [ %plus, %odd ]");
    assert_verdict(&judge(LOOP, &moved), "agrees");
}

#[test]
fn unreachable_code_is_free() {
    let join = "%v = load i32, ptr %x  ret i32 %v
                dead: %w = load i32, ptr %x  %self = add i32 %self, %w  br label %join";
    let input = triangle("%x = alloca i32  store i32 1, ptr %x", "store i32 2, ptr %x", join);
    let right = mem2reg(&input);
    assert_verdict(&judge(&input, &edit(&right, "poison", "undef")), "agrees");
    let removed = triangle("", "", "%v = phi i32 [ 1, %entry ], [ 2, %then ]  ret i32 %v");
    assert_verdict(&judge(&input, &removed), "agrees");
}

#[test]
fn optnone_and_a_filled_in_layout_make_no_difference() {
    let input = format!("target triple = \"x86_64-pc-linux-gnu\"\n{LOOP}");
    let right = mem2reg(&input);
    assert!(right.contains("target datalayout"));
    let optnone = edit(&input, ") nounwind {", ") nounwind noinline optnone {");
    assert_verdict(&judge(&optnone, &edit(&right, "nounwind", "nounwind noinline")), "agrees");
}

#[test]
fn a_candidate_that_leaves_slots_is_judged_but_does_not_agree() {
    assert_finding(&judge(LOOP, LOOP), "incomplete", "in memory: 3, where mem2reg leaves 1");
    let wrong = edit(LOOP, "store i32 %next, ptr %i", "");
    assert_finding(&judge(LOOP, &wrong), "differs", "is a different value");
    let pinned = edit(LOOP, "store i32 0, ptr %i", "store volatile i32 0, ptr %i");
    assert_finding(&judge(LOOP, &pinned), "unjudged", "cannot be promoted");
}

#[test]
fn a_slot_may_be_promoted_when_phis_only_pass_its_address_around() {
    let function = |entry: &str, done: &str, phis: [&str; 2]| {
        format!(
            "define i32 @f(i1 %c) {{
             entry: {entry}  br i1 %c, label %a, label %b
             a:     {}  br i1 %c, label %b, label %done
             b:     {}  br label %a
             done:  {done} }}",
            phis[0], phis[1]
        )
    };
    let entry = "%x = alloca i32  %p = alloca ptr  store i32 4, ptr %x  store ptr %x, ptr %p";
    let copies = ["%a1 = load ptr, ptr %p  store ptr %a1, ptr %p", ""];
    let input = function(entry, "%v = load i32, ptr %a1  ret i32 %v", copies);
    let right = mem2reg(&input);
    assert!(right.contains("%x = alloca"));
    assert_verdict(&judge(&input, &right), "agrees");
    assert_verdict(&judge(&input, &function("", "ret i32 4", ["", ""])), "agrees");
    assert_verdict(&judge(&input, &function("", "ret i32 5", ["", ""])), "differs");
}

#[test]
fn a_slot_whose_address_meets_undef_may_be_promoted_while_other_undefs_stay() {
    let entry = "%x = alloca i32  %q = alloca ptr";
    let then = "store ptr %x, ptr %q  store i32 6, ptr %x";
    let input = triangle(entry, then, "%a = load ptr, ptr %q  %v = load i32, ptr %a  ret i32 %v");
    let phi = "%v = phi i32 [ undef, %entry ], [ 6, %then ]  ret i32 %v";
    assert_verdict(&judge(&input, &triangle("", "", phi)), "agrees");
    assert_verdict(&judge(&input, &triangle("", "", &edit(phi, "6", "7"))), "differs");
}

#[test]
fn a_slot_that_escapes_only_in_unreachable_code_may_be_promoted() {
    for escape in ["store ptr %x, ptr %q", "store ptr %x, ptr %p"] {
        let join = format!("%v = load i32, ptr %x  ret i32 %v  dead: {escape}  br label %dead");
        let entry = "%x = alloca i32  %q = alloca ptr  store i32 1, ptr %x  store ptr %p, ptr %q";
        let input = triangle(entry, "", &join);
        assert!(mem2reg(&input).contains("%x = alloca"));
        assert_verdict(&judge(&input, &triangle("", "", "ret i32 1")), "agrees");
        assert_verdict(&judge(&input, &triangle("", "", "ret i32 2")), "differs");
    }
}
