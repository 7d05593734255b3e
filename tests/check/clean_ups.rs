//! Candidates that also tidy up, and the wrong ones closest to them.

use std::fs;

use crate::directory::{Directory, assert_finding, assert_verdict, edit, judge, opt};
use crate::support::{Program, llvm_tool, repository_file, stdout_of};

fn function(body: &str) -> String {
    format!(
        "declare void @note(i32)
         define i32 @f(i1 %c, i32 %a, i32 %b, ptr %p) {{ entry: {body} }}"
    )
}

/// `right` agrees with `input`. With `fault` in it, it gets `verdict`.
#[track_caller]
fn assert_followed(input: &str, right: &str, fault: [&str; 2], verdict: &str) {
    assert_verdict(&judge(&function(input), &function(right)), "agrees");
    assert_verdict(&judge(&function(input), &function(&edit(right, fault[0], fault[1]))), verdict);
}

#[test]
fn dead_code_may_go_but_none_may_come_that_can_go_wrong() {
    let dead = "%x = load i32, ptr %p  %y = udiv i32 %x, %b  %z = freeze i32 %y  ret i32 %a";
    assert_followed(dead, "ret i32 %a", ["%a", "%b"], "differs");
    assert_followed(dead, "%x = xor i32 %a, %b  ret i32 %a", ["xor", "sdiv"], "differs");
    let guarded = "br i1 %c, label %then, label %join
                   then: %x = load i32, ptr %p  br label %join
                   join: ret i32 %a";
    assert_followed(guarded, "ret i32 %a", ["ret", "%x = load i32, ptr %p  ret"], "differs");
}

#[test]
fn blocks_may_be_merged_bypassed_and_split() {
    let nested = "br i1 %c, label %outer, label %last
                  outer: %low = trunc i32 %a to i1  br i1 %low, label %then, label %inner
                  then: call void @note(i32 0)  br label %inner
                  inner: %x = phi i32 [ 1, %then ], [ 2, %outer ]  br label %last
                  last: %y = phi i32 [ %x, %inner ], [ 3, %entry ]  br label %end
                  end: ret i32 %y";
    let flat = "br i1 %c, label %outer, label %split
                split: br label %last
                outer: %low = trunc i32 %a to i1  br i1 %low, label %then, label %last
                then: call void @note(i32 0)  br label %last
                last: %y = phi i32 [ 1, %then ], [ 2, %outer ], [ 3, %split ]  ret i32 %y";
    assert_followed(nested, flat, ["[ 2,", "[ 1,"], "differs");
    let report = judge(&function(flat), &function(&edit(nested, "[ 2,", "[ 1,")));
    assert_finding(&report, "differs", "after the edge %outer -> %inner");
}

#[test]
fn cases_may_be_reordered_or_left_to_the_default() {
    let switch = |cases: &str| {
        format!(
            "switch i32 %a, label %other [ {cases} ]
             one: ret i32 1  two: ret i32 2  other: ret i32 0"
        )
    };
    let input = switch("i32 5, label %one  i32 6, label %other  i32 7, label %two");
    let right = switch("i32 7, label %two  i32 5, label %one");
    assert_followed(&input, &right, ["i32 7,", "i32 6,"], "differs");
}

#[test]
fn constants_may_be_folded_through_loops_and_branches() {
    let input = "%x = alloca i32  store i32 4, ptr %x  br label %head
                 head: %v = load i32, ptr %x  %odd = icmp ne i32 %v, 4
                       br i1 %odd, label %then, label %latch
                 then: store i32 %a, ptr %x  br label %latch
                 latch: %w = load i32, ptr %x  %twice = mul i32 %w, 2  call void @note(i32 %twice)
                        br i1 %c, label %head, label %done
                 done: ret i32 %w";
    let right = "br label %head
                 head: call void @note(i32 8)  br i1 %c, label %head, label %done
                 done: ret i32 4";
    assert_followed(input, right, ["i32 8", "i32 4"], "differs");
}

#[test]
fn flags_may_be_added_where_the_ranges_allow() {
    let input = "%x = and i32 %a, 255  %y = add i32 %x, 1  %z = ashr i32 %y, 1  ret i32 %z";
    let right = edit(&edit(input, "add", "add nuw nsw"), "ashr", "lshr");
    assert_followed(input, &right, ["lshr", "lshr exact"], "differs");
    let unmasked = |body| function(&edit(body, "255", "-1"));
    assert_ne!(judge(&unmasked(input), &unmasked(&right))["verdict"], "agrees");
}

#[test]
fn an_expression_may_be_reused_with_only_the_flags_that_both_have() {
    let input = "%x = add nsw i32 %a, %b  call void @note(i32 %x)  %y = add i32 %b, %a  ret i32 %y";
    let right = "%x = add i32 %a, %b  call void @note(i32 %x)  ret i32 %x";
    assert_followed(input, right, ["add", "add nsw"], "differs");
    let frozen = "%x = freeze i32 %a  %y = sub i32 %x, %x  ret i32 %y";
    assert_followed(
        frozen,
        frozen,
        ["%y = sub i32 %x", "%w = freeze i32 %a  %y = sub i32 %w"],
        "unjudged",
    );
}

#[test]
fn a_load_may_be_reused_only_while_its_memory_stays() {
    let input = "%x = load i32, ptr %p  %next = getelementptr i32, ptr %p, i32 1
                 store i32 %x, ptr %next  %y = load i32, ptr %p  ret i32 %y";
    let reused = edit(input, "%y = load i32, ptr %p  ret i32 %y", "ret i32 %x");
    assert_verdict(&judge(&function(input), &function(&reused)), "agrees");
    for write in ["store i32 %a, ptr %p", "call void @note(i32 %x)"] {
        let writing = |body| function(&edit(body, "store i32 %x, ptr %next", write));
        let report = judge(&writing(input), &writing(&reused));
        assert_verdict(&report, "differs");
        assert_eq!(report["findings"][0]["found"], "%x = load i32, ptr %p, align 4");
    }
}

#[test]
fn a_load_before_a_loop_is_not_the_load_in_it() {
    let input = "%x = load i32, ptr %p  br label %loop
                 loop: %y = load i32, ptr %p  %z = add i32 %y, 1  store i32 %z, ptr %p
                       %more = icmp ult i32 %z, 3  br i1 %more, label %loop, label %done
                 done: ret i32 %x";
    let split = edit(input, "br label %loop\n", "br label %before  before: br label %loop\n");
    assert_followed(input, &split, ["ret i32 %x", "ret i32 %y"], "differs");
}

#[test]
fn a_value_that_cannot_matter_is_not_called_wrong() {
    let input = "br i1 %c, label %then, label %join
                 then: br label %join
                 join: %x = phi i32 [ %a, %then ], [ 0, %entry ]  br i1 %c, label %use, label %end
                 use: call void @note(i32 %x)  br label %end
                 end: ret i32 0";
    let report = judge(&function(input), &function(&edit(input, "[ 0,", "[ 1,")));
    assert_verdict(&report, "agrees");
}

#[test]
fn a_real_program_agrees_after_a_clean_up() {
    for passes in ["mem2reg,dce", "mem2reg,break-crit-edges", "function(mem2reg,adce),globaldce"] {
        let [input, candidate] = [Program::Zlib.ir(), Program::Zlib.ir_after(passes)];
        let [input, candidate] = [input, candidate].map(|path| fs::read_to_string(path).unwrap());
        assert_verdict(&judge(&input, &candidate), "agrees");
    }
}

#[test]
fn no_optimiser_of_llvm_is_called_wrong() {
    for name in ["lookalikes.c", "jumps.c", "exceptions.cpp"] {
        let mut clang = llvm_tool("clang");
        clang.args(["-S", "-emit-llvm", "-O1", "-Xclang", "-disable-llvm-passes", "-o", "-"]);
        let input =
            stdout_of(clang.arg(repository_file("tests/fixtures/check/programs").join(name)));
        for passes in
            ["sroa,instcombine<no-verify-fixpoint>", "mem2reg,gvn,simplifycfg", "default<O2>"]
        {
            let directory = Directory::with(&[("in.ll", &input), ("out.ll", &opt(&input, passes))]);
            let report = directory.report("in.ll --candidate out.ll --no-solver");
            assert_ne!(report["verdict"], "differs", "{name} after {passes}: {report:#}");
        }
    }
}
