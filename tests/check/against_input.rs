//! `--against input` without the solver: right changes, and the wrong ones closest to them.

use serde_json::Value;

use crate::directory::{Directory, assert_verdict, edit, opt};
use crate::support::{llvm_tool, repository_file, stdout_of};

const DECLARATIONS: &str = "\ndeclare void @note(i32)  declare void @keep(ptr)
    declare ptr @malloc(i64)  declare void @free(ptr)  declare i64 @strlen(ptr)
    declare i32 @printf(ptr, ...)  declare i32 @puts(ptr)\n";

fn directory(input: &str, candidate: &str) -> Directory {
    let [input, candidate] = [input, candidate].map(|text| text.to_owned() + DECLARATIONS);
    Directory::with(&[("in.ll", &input), ("out.ll", &candidate)])
}

#[track_caller]
fn judge(input: &str, candidate: &str) -> Value {
    directory(input, candidate).report("in.ll --candidate out.ll --against input --no-solver")
}

/// `right` behaves as `input` does, and no longer with `fault` in it.
#[track_caller]
fn assert_told_apart(input: &str, right: &str, fault: [&str; 2]) {
    assert_verdict(&judge(input, right), "alike");
    assert_verdict(&judge(input, &edit(right, fault[0], fault[1])), "differs");
}

/// As [`assert_told_apart`], for two bodies of one function.
#[track_caller]
fn assert_bodies(header: &str, [input, right]: [&str; 2], fault: [&str; 2]) {
    let [input, right] = [input, right].map(|body| format!("define {header} {{ {body} }}"));
    assert_told_apart(&input, &right, fault);
}

#[test]
fn a_test_is_not_reported_as_a_proof() {
    let input = "define i32 @f(i32 %a, i1 %c) {
        entry: br i1 %c, label %then, label %join
        then:  br label %join
        join:  %v = phi i32 [ %a, %then ], [ 0, %entry ]  ret i32 %v }";
    assert_verdict(&judge(input, input), "agrees");
    let directory = directory(
        input,
        "define i32 @f(i32 %a, i1 %c) { %v = select i1 %c, i32 %a, i32 0  ret i32 %v }",
    );
    let check = "in.ll --candidate out.ll --against input --no-solver";
    let report = directory.report(check);
    let tested = &report["findings"][0]["tested"];
    assert_eq!(
        (&report["functions"]["agree"], &report["functions"]["alike"]),
        (&0.into(), &1.into())
    );
    assert!(
        tested["runs"].as_u64() > Some(10) && tested["reached"] == tested["blocks"],
        "{tested}"
    );
    let text = directory.stdout(&format!("check {check} --allow-unproved"), 0);
    assert!(text.starts_with("in.ll: alike: function @f: no difference in "), "{text}");
}

#[test]
fn allowing_the_unproved_allows_no_difference_and_no_crash() {
    let directory = directory("define i32 @f() { ret i32 1 }", "define i32 @f() { ret i32 2 }");
    for candidate in ["--candidate=out.ll", "--candidate-command=false"] {
        directory.stdout(&format!("check in.ll --against input --allow-unproved {candidate}"), 1);
    }
}

#[test]
fn only_the_bytes_in_memory_matter() {
    let bodies = [
        "store i32 7, ptr %p  %q = getelementptr i8, ptr %p, i64 4  store i32 0, ptr %q  store i32 0, ptr %p  ret void",
        "call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 8, i1 false)  ret void",
    ];
    assert_bodies("void @f(ptr %p)", bodies, ["i64 8", "i64 7"]);
    assert_bodies("void @f(ptr %p)", bodies, ["i64 8", "i64 9"]);
}

#[test]
fn a_store_may_pass_a_call_only_if_that_cannot_see_it() {
    let (store, call) = ("store i32 1, ptr %p", "call void @note(i32 0) nounwind");
    let bodies = [format!("{store} {call} ret void"), format!("{call} {store} ret void")];
    let [input, right] = bodies.map(|body| format!("define void @f(ptr noalias %p) {{ {body} }}"));
    assert_verdict(&judge(&input, &right), "alike");
    assert_verdict(&judge(&edit(&input, "noalias", ""), &edit(&right, "noalias", "")), "differs");
    assert_verdict(&judge(&edit(&input, "nounwind", ""), &edit(&right, "nounwind", "")), "differs");
}

#[test]
fn pointers_may_alias_unless_their_types_forbid_it() {
    let function = |tag, result| {
        format!(
            "define i32 @f(ptr %p, ptr %q) {{ store i32 1, ptr %p, !tbaa !3  store i32 2, ptr %q, !tbaa {tag}
               %v = load i32, ptr %p, !tbaa !3  ret i32 {result} }}
             !0 = !{{!\"root\"}}  !1 = !{{!\"a\", !0, i64 0}}  !2 = !{{!\"b\", !0, i64 0}}
             !3 = !{{!1, !1, i64 0}}  !4 = !{{!2, !2, i64 0}}"
        )
    };
    assert_verdict(&judge(&function("!4", "%v"), &function("!4", "1")), "alike");
    assert_verdict(&judge(&function("!3", "%v"), &function("!3", "1")), "differs");
}

#[test]
fn what_the_input_promises_is_kept() {
    let guarded = "entry: br i1 %c, label %then, label %join
        then: %x = load i32, ptr %p  br label %join
        join: %v = phi i32 [ %x, %then ], [ 0, %entry ]  ret i32 %v";
    let early = "%x = load i32, ptr %p  %v = select i1 %c, i32 %x, i32 0  ret i32 %v";
    let is_null = ["%n = icmp eq ptr %p, null  %v = zext i1 %n to i32  ret i32 %v", "ret i32 0"];
    let low_bits = ["%n = ptrtoint ptr %p to i32  %v = and i32 %n, 3  ret i32 %v", "ret i32 0"];
    let written = ["store i32 1, ptr %p  ret i32 0", "ret i32 0"];
    let cases = [
        ("dereferenceable(4) align 4", [guarded, early]),
        ("nonnull", is_null),
        ("align 4", low_bits),
        ("byval(i32)", written),
    ];
    for (promise, bodies) in cases {
        for (promise, verdict) in [(promise, "alike"), ("", "differs")] {
            let [input, candidate] =
                bodies.map(|it| format!("define i32 @f(ptr {promise} %p, i1 %c) {{ {it} }}"));
            assert_verdict(&judge(&input, &candidate), verdict);
        }
    }
}

#[test]
fn slots_and_allocations_may_lie_anywhere() {
    let hashed = "%n = ptrtoint ptr %a to i64  %h = urem i64 %n, 1021  %t = trunc i64 %h to i32
        call void @note(i32 %t)  ret void";
    let [input, moved] = ["", "%b = alloca i8  store volatile i8 0, ptr %b"]
        .map(|first| format!("define void @f() {{ {first}  %a = alloca i32  {hashed} }}"));
    assert_ne!(judge(&input, &moved)["verdict"], "differs");
    let bodies = [
        "%t = call ptr @malloc(i64 4)  call void @free(ptr %t)  %p = call ptr @malloc(i64 4)  store i32 5, ptr %p  ret ptr %p",
        "%p = call ptr @malloc(i64 4)  store i32 5, ptr %p  ret ptr %p",
    ];
    assert_bodies("ptr @f()", bodies, ["i32 5", "i32 6"]);
}

#[test]
fn what_depends_on_an_address_is_no_difference() {
    let function = |first| {
        format!(
            "define void @f(ptr %p) {{ {first}  %a = alloca i32  %n = ptrtoint ptr %a to i32
               store volatile i32 %n, ptr %p  ret void }}"
        )
    };
    let report = judge(&function(""), &function("%b = alloca i32  store volatile i32 0, ptr %b"));
    assert_verdict(&report, "unjudged");
}

/// The world stands in for a callee of this size, but not once the pass has looked into it.
#[test]
fn a_large_callee_may_be_inlined_or_have_its_result_used() {
    let module = |body: &str| {
        let filler = "store volatile i32 %a, ptr %slot ".repeat(130);
        format!(
            "@g = global i32 0
             define i32 @large(i32 %a, i32 %unused) {{
               %slot = alloca i32 {filler}  %v = load i32, ptr @g  store i32 %a, ptr @g  ret i32 %v }}
             define i32 @f(i32 %a) {{ {body} }}"
        )
    };
    let second = "%y = call i32 @large(i32 1, i32 0)  %v = sub i32 %x, %y  ret i32 %v";
    let input = module(&format!("%x = call i32 @large(i32 %a, i32 0)  {second}"));
    let inlined = module(&format!("%x = load i32, ptr @g  store i32 %a, ptr @g  {second}"));
    assert_told_apart(&input, &inlined, ["@large(i32 1", "@large(i32 2"]);
    assert_told_apart(
        &input,
        &edit(&input, "i32 0)", "i32 poison)"),
        ["@large(i32 1", "@large(i32 2"],
    );
    let constant = edit(&input, "ptr @g  ret i32 %v", "ptr @g  ret i32 7");
    assert_told_apart(&constant, &edit(&constant, "%x, %y", "7, 7"), ["7, 7", "7, 6"]);
}

#[test]
fn floats_are_computed_and_only_flags_excuse_rounding() {
    let halved =
        ["%v = fdiv double %a, 2.0  ret double %v", "%v = fmul double %a, 0.5  ret double %v"];
    assert_bodies("double @f(double %a)", halved, ["0.5", "0.25"]);
    let sum = |flags, [x, y, z]: [&str; 3]| {
        format!(
            "define void @f(float %a, float %b, float %c, ptr %p) {{ %s = fadd {flags} float {x}, {y}
               %t = fadd {flags} float %s, {z}  store float %t, ptr %p  ret void }}"
        )
    };
    let (left, right) = (["%a", "%b", "%c"], ["%b", "%c", "%a"]);
    assert_told_apart(&sum("reassoc nsz", left), &sum("reassoc nsz", right), ["%s, %a", "%s, %b"]);
    assert_verdict(&judge(&sum("", left), &sum("", right)), "differs");
    // A NaN has any payload, but the sign of zero is fixed.
    assert_bodies(
        "void @f(float %a, ptr %p)",
        [
            "%v = fadd float %a, -0.0  store float %v, ptr %p  ret void",
            "store float %a, ptr %p  ret void",
        ],
        ["store float %a", "%v = fadd float %a, 0.0  store float %v"],
    );
}

#[test]
fn library_calls_may_be_folded_and_rewritten() {
    let input = r#"@text = private unnamed_addr constant [4 x i8] c"hi\0A\00"
        define i64 @f() { call i32 (ptr, ...) @printf(ptr @text)  %n = call i64 @strlen(ptr @text)  ret i64 %n }"#;
    let right = r#"@line = private unnamed_addr constant [3 x i8] c"hi\00"
        define i64 @f() { call i32 @puts(ptr @line)  ret i64 3 }"#;
    assert_told_apart(input, right, ["i64 3", "i64 2"]);
    assert_told_apart(input, right, ["hi", "ho"]);
}

#[test]
fn calls_are_followed_and_the_right_function_is_blamed() {
    let callee = "define internal i32 @twice(i32 %a) { %v = mul i32 %a, 2  call void @note(i32 %v)  ret i32 %v }";
    let input = format!("{callee} define i32 @f() {{ %v = call i32 @twice(i32 4)  ret i32 %v }}");
    assert_told_apart(
        &input,
        "define i32 @f() { call void @note(i32 8)  ret i32 8 }",
        ["@note(i32 8)", "@note(i32 4)"],
    );
    let specialised = "define internal void @twice() { call void @note(i32 8)  ret void }
        define i32 @f() { call void @twice()  ret i32 8 }";
    assert_told_apart(&input, specialised, ["ret i32 8", "ret i32 9"]);
    let wrong = edit(&edit(&input, "%a, 2", "%a, 3"), "i32 4)", "i32 noundef 4)");
    let report = judge(&input, &wrong);
    let blamed =
        report["findings"].as_array().unwrap().iter().filter(|it| it["verdict"] == "differs");
    assert_eq!(blamed.map(|it| &it["function"]).collect::<Vec<_>>(), ["twice"]);
}

#[test]
fn a_static_begins_with_its_value_and_a_weak_function_may_be_replaced() {
    let function = |linkage, result| {
        format!(
            "@g = {linkage} global i32 5  define i32 @f() {{ %v = load i32, ptr @g  ret i32 {result} }}"
        )
    };
    assert_told_apart(
        &function("internal", "%v"),
        &function("internal", "5"),
        ["ret i32 5", "ret i32 6"],
    );
    assert_verdict(&judge(&function("", "%v"), &function("", "5")), "differs");
    let caller = |linkage, body| {
        format!("define {linkage} i32 @g() {{ ret i32 1 }} define i32 @f() {{ {body} }}")
    };
    for (linkage, verdict) in [("", "alike"), ("weak", "differs")] {
        assert_verdict(
            &judge(
                &caller(linkage, "%v = call i32 @g()  ret i32 %v"),
                &caller(linkage, "ret i32 1"),
            ),
            verdict,
        );
    }
}

#[test]
fn recursion_may_become_a_loop_even_in_a_weak_function() {
    let input = "define weak i32 @f(i32 %n) {
        entry: %end = icmp eq i32 %n, 0  br i1 %end, label %done, label %more
        more:  %m = add i32 %n, -1  %r = call i32 @f(i32 %m)  %v = mul i32 %r, %n  ret i32 %v
        done:  ret i32 1 }";
    assert_told_apart(input, &opt(input, "tailcallelim"), ["[ 1,", "[ 2,"]);
}

#[test]
fn an_attribute_that_is_not_true_differs() {
    let function = |attribute| {
        format!("define void @f(ptr %p) {attribute} {{ store i32 1, ptr %p  ret void }}")
    };
    assert_told_apart(&function(""), &function("memory(argmem: write)"), ["write", "read"]);
}

#[test]
fn a_vectorised_loop_is_run_to_its_remainder() {
    let input = "define void @f(ptr %p, ptr %q, i64 %n) {
        entry: %any = icmp sgt i64 %n, 0  br i1 %any, label %loop, label %done
        loop:  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
               %from = getelementptr inbounds i32, ptr %q, i64 %i  %v = load i32, ptr %from
               %w = add i32 %v, 3  %to = getelementptr inbounds i32, ptr %p, i64 %i  store i32 %w, ptr %to
               %next = add nsw i64 %i, 1  %more = icmp slt i64 %next, %n
               br i1 %more, label %loop, label %done, !llvm.loop !0
        done:  ret void }
        !0 = distinct !{!0, !{!\"llvm.loop.vectorize.width\", i32 4}, !{!\"llvm.loop.vectorize.enable\", i1 true}}";
    let right = opt(input, "loop-vectorize");
    assert_told_apart(input, &right, ["splat (i32 3)", "<i32 3, i32 3, i32 3, i32 2>"]);
    assert_told_apart(input, &right, ["br i1 %diff.check,", "br i1 false,"]);
    assert_told_apart(input, &right, ["br i1 %cmp.n,", "br i1 true,"]);
}

/// The interpreter must come to the value that LLVM's constant directory does.
#[test]
fn operations_give_what_llvm_folds_them_to() {
    let intrinsics = [
        "smin(i8 -3, i8 5)",
        "umax(i8 -3, i8 5)",
        "abs(i8 -7, i1 true)",
        "ctpop(i8 -3)",
        "ctlz(i8 5, i1 false)",
        "cttz(i8 0, i1 false)",
        "bitreverse(i8 6)",
        "fshl(i8 -127, i8 96, i8 10)",
        "fshr(i8 -127, i8 96, i8 3)",
        "sadd.sat(i8 100, i8 99)",
        "usub.sat(i8 4, i8 9)",
        "scmp(i32 -4, i32 9)",
        "vector.reduce.mul(<3 x i8> <i8 7, i8 9, i8 11>)",
    ];
    let floats = [
        "frem double 97.5, -10.0",
        "call double @llvm.fma(double 1.5, double 8.0, double 3.0)",
        "call double @llvm.roundeven(double 6.5)",
        "call double @llvm.copysign(double 9.0, double -0.0)",
        "call double @llvm.maxnum(double 0x7FF8000000000000, double 4.0)",
        "uitofp i7 -1 to double",
    ];
    let others = [
        "%w = mul i128 -99999999999999999999999, 77  %x = ashr i128 %w, 77  %v = trunc i128 %x to i8",
        "%w = call {i8, i1} @llvm.smul.with.overflow(i8 16, i8 8)  %x = extractvalue {i8, i1} %w, 1  %v = sext i1 %x to i8",
        "%w = shufflevector <2 x i4> <i4 1, i4 2>, <2 x i4> <i4 3, i4 4>, <2 x i32> <i32 3, i32 0>  %v = bitcast <2 x i4> %w to i8",
    ];
    let bodies = (intrinsics.map(|it| format!("%v = call i8 @llvm.{it}")).into_iter())
        .chain(floats.map(|it| format!("%w = {it}  %v = fptosi double %w to i8")))
        .chain(others.map(str::to_owned));
    let input: String = bodies
        .zip(10..)
        .map(|(it, n)| format!("define i8 @f{n}() {{ {it}  ret i8 %v }}\n"))
        .collect();
    let report = judge(&input, &edit(&input, "ret i8 %v", "ret i8 poison"));
    let findings = report["findings"].as_array().unwrap().iter();
    let computed: Vec<_> =
        findings.map(|it| it["seen"].as_str().and_then(|it| it.rsplit(' ').next())).collect();
    let folded = opt(&input, "instsimplify");
    assert_eq!(
        computed,
        folded.lines().filter_map(|it| it.strip_prefix("  ret i8 ")).map(Some).collect::<Vec<_>>()
    );
}

#[test]
fn neither_llvms_optimiser_nor_ours_is_called_wrong() {
    for name in ["jumps.c", "exceptions.cpp"] {
        let mut clang = llvm_tool("clang");
        clang.args(["-S", "-emit-llvm", "-O1", "-Xclang", "-disable-llvm-passes", "-o", "-"]);
        let input =
            stdout_of(clang.arg(repository_file("tests/fixtures/check/programs").join(name)));
        let directory =
            Directory::with(&[("in.ll", &input), ("out.ll", &opt(&input, "default<O2>"))]);
        for candidate in ["--candidate=out.ll", "--passes=ssa-Og,ssa-O2"] {
            directory.stdout(
                &format!("check in.ll --against input --no-solver --allow-unproved {candidate}"),
                0,
            );
        }
    }
}

/// Written out, each of these types has 2^40 leaves, so any walk over one must be bounded.
#[test]
fn deeply_nested_types_get_a_verdict() {
    for (leaf, nested) in [("{ i8, i8 }", "{ T, T }"), ("{}", "{ T, T }"), ("{}", "[2 x T]")] {
        let level = |n| format!("%t{} = type {}\n", n + 1, nested.replace('T', &format!("%t{n}")));
        let types: String = (0..40).map(level).collect();
        let input = format!(
            "%t0 = type {leaf}  {types}
             @g = internal global {{ i8, %t40, i8 }} zeroinitializer
             define i8 @f(ptr %p) {{
               %first = load i8, ptr @g
               %slot = alloca %t40  %all = load %t40, ptr %p  store %t40 %all, ptr %slot
               %byte = load i8, ptr %slot  %v = add i8 %byte, %first  ret i8 %v }}"
        );
        let directory = directory(&input, &edit(&input, "%byte, %first", "%byte, 1"));
        assert_verdict(
            &directory.report("in.ll --candidate out.ll --against input --no-solver"),
            "unjudged",
        );
        directory.stdout("check in.ll --against input --allow-unproved --passes ssa-O2", 0);
    }
}
