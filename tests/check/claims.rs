//! An annotation is a claim: a candidate differs if it adds a false one, and not if it is true.

use serde_json::Value;

use crate::directory::{Directory, assert_verdict, edit, opt};

const DECLARATIONS: &str = r#"
    @g = global i32 0  @kept = global ptr null
    declare void @work()  declare void @use(ptr)  declare void @narrow(i8)
    declare void @look(ptr captures(none) readonly)
    declare void @quiet() nounwind willreturn nofree nosync nocallback memory(inaccessiblemem: write)
    declare ptr @malloc(i64)  declare void @free(ptr)  declare i32 @puts(ptr)
    declare i32 @__gxx_personality_v0(...)
    !0 = !{!"root"}  !1 = !{!"a", !0, i64 0}  !2 = !{!"b", !0, i64 0}
    !3 = !{!1, !1, i64 0}  !4 = !{!2, !2, i64 0}
    !5 = distinct !{!5}  !6 = distinct !{!6, !5}  !7 = !{!6}"#;

fn judge(input: &str, candidate: &str) -> Value {
    let [input, candidate] = [input, candidate].map(|text| text.to_owned() + DECLARATIONS);
    let directory = Directory::with(&[("in.ll", &input), ("out.ll", &candidate)]);
    directory.report("in.ll --candidate out.ll --against input")
}

/// In `template`, `«old|new»` is `old` in the input and `new` in the candidate.
fn judge_template(template: &str) -> Value {
    let [input, candidate] = [0, 1].map(|side| {
        let parts = template.split(['«', '»']).enumerate();
        parts
            .map(
                |(index, part)| {
                    if index % 2 == 0 { part } else { part.split('|').nth(side).unwrap() }
                },
            )
            .collect::<String>()
    });
    judge(&input, &candidate)
}

/// Asserts that a run shows a difference whose description contains `expected`.
#[track_caller]
fn assert_differs(template: &str, expected: &str) {
    let report = judge_template(template);
    let mut seen =
        report["findings"].as_array().unwrap().iter().filter_map(|it| it["seen"].as_str());
    assert!(seen.any(|it| it.contains(expected)), "{template}\n{report:#}");
}

#[track_caller]
fn assert_accepted(template: &str) {
    let report = judge_template(template);
    assert!(
        report["verdict"] == "alike" || report["verdict"] == "agrees",
        "{template}\n{report:#}"
    );
}

#[test]
fn function_attributes_are_checked() {
    let endless = "br label %loop  loop: br label %loop";
    let recursive = "%c = load volatile i1, ptr %p  br i1 %c, label %more, label %done
        more: store i1 false, ptr %p  call void @f(ptr %p)  br label %done  done:";
    // The attribute, a body of which it is true, and one of which it is false.
    let cases = [
        ("memory(argmem: write)", "store i32 1, ptr %p", "store i32 1, ptr @g"),
        (
            "memory(write)",
            "store i32 1, ptr %p  %v = load i32, ptr %p  store i32 %v, ptr @g",
            "%v = load i32, ptr %p  store i32 %v, ptr @g",
        ),
        ("memory(inaccessiblemem: write)", "call void @quiet()", "call void @work()"),
        ("memory(read)", "", "call i32 @puts(ptr %p)"),
        ("nounwind", "call void @quiet()", "call void @work()"),
        ("willreturn", "call void @quiet()", "call void @work()"),
        ("willreturn", "", &format!("{endless}  unused:")),
        (
            "nofree",
            "%m = call ptr @malloc(i64 1)  call void @free(ptr %m)",
            "call void @free(ptr %p)",
        ),
        (
            "nosync",
            "store atomic i8 1, ptr %p monotonic, align 1",
            "store atomic i8 1, ptr %p release, align 1",
        ),
        ("norecurse", "call void @quiet()", recursive),
    ];
    for (attribute, right, wrong) in cases {
        let function =
            |body| format!("define void @f(ptr %p) «|{attribute}» {{ {body}  ret void }}");
        assert_accepted(&function(right));
        assert_differs(
            &function(wrong),
            &format!("violates `{}`", attribute.split('(').next().unwrap()),
        );
    }
}

#[test]
fn parameter_attributes_follow_the_pointers_that_are_based_on_them() {
    let reloaded = "%s = alloca ptr  store ptr %p, ptr %s  %r = load ptr, ptr %s";
    let cases = [
        (
            "readonly",
            "store i32 1, ptr %q",
            &*format!("{reloaded}  store i32 1, ptr %r"),
            "`readonly`",
        ),
        ("readonly", "call void @look(ptr %p)", "call void @use(ptr %p)", "`readonly`"),
        (
            "writeonly",
            "store i32 1, ptr %p",
            "%v = load i32, ptr %p  store i32 %v, ptr %q",
            "`writeonly`",
        ),
        ("captures(none)", reloaded, "store ptr %p, ptr @kept", "`captures`"),
        ("captures(none)", "call void @look(ptr %p)", "call void @use(ptr %p)", "`captures`"),
        (
            "noalias",
            "store i32 1, ptr %p",
            "%v = load i32, ptr %q  store i32 %v, ptr %p",
            "`noalias`",
        ),
        ("initializes((0, 4))", "store i32 1, ptr %p", "store i16 1, ptr %p", "holds undef"),
    ];
    for (attribute, right, wrong, expected) in cases {
        let function =
            |body| format!("define void @f(ptr «|{attribute}» %p, ptr %q) {{ {body}  ret void }}");
        assert_accepted(&function(right));
        assert_differs(&function(wrong), expected);
    }
    assert_accepted("define i32 @f(i32 «|returned» %a, i32 %b) { ret i32 %a }");
    assert_differs("define i32 @f(i32 «|returned» %a, i32 %b) { ret i32 %b }", "`returned`");
}

#[test]
fn a_call_may_claim_only_what_the_input_knows_of_its_callee() {
    let function = |body: &str| format!("define void @f(ptr %p) {{ {body}  ret void }}");
    for attribute in ["nounwind", "willreturn", "nofree", "nosync"] {
        assert_accepted(&function(&format!("call void @quiet() «|{attribute}»")));
        assert_differs(&function(&format!("call void @work() «|{attribute}»")), attribute);
    }
    assert_accepted("define void @f() nounwind { call void @work() «|nounwind»  ret void }");
    assert_differs(&function("call void @use(ptr «|readonly» %p)"), "`readonly`");
    assert_accepted(&function("call void @narrow(i8 «|signext» -1)"));
    assert_differs(&function("call void @narrow(i8 «signext|» -1)"), "`signext`");
    assert_differs("define «zeroext|» i8 @f() { ret i8 -1 }", "`zeroext`");
    assert_differs(&function("call «|fastcc» void @work()"), "calling convention");
}

#[test]
fn a_call_of_a_pure_function_may_be_dropped_with_all_that_it_does() {
    let template =
        "define void @pure() memory(read) nounwind willreturn { call void @work()  ret void }
        define void @f() { «call void @pure()|»  ret void }";
    assert_ne!(judge_template(template)["verdict"], "differs");
    assert_differs(&edit(template, "memory(read)", ""), "runs in place of");
}

#[test]
fn a_tail_call_cannot_reach_its_callers_slots() {
    let function = |first| {
        format!(
            "define void @f() {{ %s = alloca i32  store i32 0, ptr %s  call void @{first}(ptr %s)  «|tail» call void @work()  ret void }}"
        )
    };
    assert_accepted(&function("look"));
    assert_differs(&function("use"), "`tail`");
    assert_differs(
        "define void @set(ptr %p) { store i32 1, ptr %p  ret void }
         define void @f() { %s = alloca i32  «|tail» call void @set(ptr %s)  ret void }",
        "`tail`",
    );
}

#[test]
fn alias_metadata_is_checked() {
    let cases = [
        (", !tbaa !3", ", !tbaa !4", "`!tbaa`"),
        (", !alias.scope !7", ", !noalias !7", "`!noalias`"),
    ];
    for (on_store, on_load, expected) in cases {
        let function = |attribute| {
            format!(
                "define i32 @f(ptr {attribute} %p, ptr %q) {{
                   store i32 1, ptr %p «|{on_store}»  %v = load i32, ptr %q «|{on_load}»  ret i32 %v }}"
            )
        };
        assert_accepted(&function("noalias"));
        assert_differs(&function(""), expected);
    }
}

#[test]
fn fast_math_flags_are_checked() {
    let function = |attribute| {
        format!(
            "define float @f(float {attribute} %a) {{ %v = fadd «|nnan» float %a, 1.0  ret float %v }}"
        )
    };
    assert_accepted(&function("nofpclass(nan)"));
    assert_differs(&function(""), "returns poison");
}

#[test]
fn atomic_accesses_keep_their_strength_and_their_order() {
    let function = |body: &str| format!("define i32 @f(ptr %p) {{ {body} }}");
    let (write, publish) = ("store i32 1, ptr @g", "store atomic i8 1, ptr %p release, align 1");
    let cases = [
        ("%v = load atomic i32, ptr %p «acquire|monotonic», align 4  ret i32 %v", "weakened"),
        ("%v = atomicrmw add ptr %p, i32 1 «seq_cst|acq_rel»  ret i32 %v", "weakened"),
        ("fence «|syncscope(\"singlethread\")» release  ret i32 0", "a fence"),
        (&format!("«{write}|» {publish} «|{write}»  ret i32 0"), "@g holds"),
        (
            "%a = load i32, ptr @g  load atomic i8, ptr %p acquire, align 1  %b = load i32, ptr @g  ret i32 «%b|%a»",
            "returns",
        ),
    ];
    for (body, expected) in cases {
        assert_differs(&function(body), expected);
    }
    assert_accepted(&function(&format!(
        "{write}  {publish}  %v = load i32, ptr %p  «|store i32 %v, ptr %p»  ret i32 0"
    )));
    assert_ne!(
        judge_template(&function("fence acquire  «fence acquire|»  ret i32 0"))["verdict"],
        "differs"
    );
}

#[test]
fn exceptions_pass_through_the_functions_of_the_module() {
    let input = "define internal void @inner() personality ptr @__gxx_personality_v0 {
               invoke void @work() to label %done unwind label %pad
        done:  ret void
        pad:   %e = landingpad { ptr, i32 } cleanup  store i32 5, ptr @g  resume { ptr, i32 } %e }
        define i32 @f() personality ptr @__gxx_personality_v0 {
               invoke void @inner() to label %done unwind label %pad
        done:  ret i32 0
        pad:   %e = landingpad { ptr, i32 } catch ptr @kept  %type = extractvalue { ptr, i32 } %e, 1
               %id = call i32 @llvm.eh.typeid.for(ptr @kept)  %c = icmp eq i32 %type, %id
               br i1 %c, label %catch, label %leave
        catch: ret i32 77
        leave: resume { ptr, i32 } %e }";
    let inlined = opt(&(input.to_owned() + DECLARATIONS), "inline");
    for (fault, verdict) in
        [(["77", "77"], "alike"), (["77", "78"], "differs"), (["i32 5,", "i32 6,"], "differs")]
    {
        let candidate = edit(&inlined, fault[0], fault[1]);
        let directory = Directory::with(&[
            ("in.ll", &(input.to_owned() + DECLARATIONS)),
            ("out.ll", &candidate),
        ]);
        assert_verdict(&directory.report("in.ll --candidate out.ll --against input"), verdict);
    }
}

#[test]
fn an_endless_loop_may_be_removed_only_if_it_must_progress() {
    let function = |attribute| {
        format!(
            "define void @f(i1 noundef %c) {attribute} {{ br label %loop
             loop: br i1 «%c|false», label %loop, label %done  done: ret void }}"
        )
    };
    assert_accepted(&function("mustprogress"));
    assert_differs(&function(""), "runs in place of");
}

#[test]
fn a_loop_is_run_beyond_what_a_byte_can_count() {
    assert_differs(
        "define i32 @f(i32 noundef %n) {
         entry: br label %loop
         loop:  %i = phi i32 [ 0, %entry ], [ %next, %loop ]  %sum = phi i32 [ 0, %entry ], [ %more, %loop ]
                %next = add i32 %i, 1  %short = and i32 %i, 65535  %more = add i32 %sum, «%i|%short»
                %c = icmp ult i32 %next, %n  br i1 %c, label %loop, label %done
         done:  ret i32 %more }",
        "returns",
    );
}

#[test]
fn errno_is_set_by_a_call_that_may_write_it() {
    let function = |attribute| {
        format!(
            "declare ptr @__errno_location() memory(none)  declare double @pow(double, double)
             define i32 @f() {{ %e = call ptr @__errno_location()  store i32 0, ptr %e
               «call double @pow(double 1.0e300, double 2.0) {attribute}|»
               %v = load i32, ptr %e  ret i32 %v }}"
        )
    };
    assert_accepted(&function("memory(none)"));
    assert_differs(&function(""), "returns 0 in place of 34");
}

/// Each call is replaced by its result and the eight bytes that it leaves in a buffer.
#[test]
fn string_functions_write_what_the_standard_says() {
    let cases = [
        ("strcat", "", 0, r"abxyz\00.."),
        ("strncat", ", i64 2", 0, r"abxy\00..."),
        ("strncpy", ", i64 5", 0, r"xyz\00\00..."),
        ("stpncpy", ", i64 2", 2, r"xy\00....."),
        ("mempcpy", ", i64 3", 3, "xyz....."),
        ("__stpcpy_chk", ", i64 4", 3, r"xyz\00...."),
        ("__strncat_chk", ", i64 1, i64 4", 0, r"abx\00...."),
    ];
    let function = |(name, rest, offset, bytes): (&str, &str, u8, &str)| {
        format!(
            r#"@text = private constant [4 x i8] c"xyz\00"
               declare ptr @{name}(ptr, ptr {})
               define ptr @f(ptr %p) {{ store [8 x i8] c"«ab\00.....|{bytes}»", ptr %p
                 %r = «call ptr @{name}(ptr %p, ptr @text {rest})|getelementptr i8, ptr %p, i64 {offset}»
                 ret ptr %r }}"#,
            ", i64".repeat(rest.matches(',').count())
        )
    };
    for case in cases {
        assert_accepted(&function(case));
        assert_differs(&function((case.0, case.1, case.2, &case.3.replace('x', "w"))), "holds");
    }
    assert_differs(&function(("__strcat_chk", ", i64 5", 0, r"abxyz\00..")), "runs in place of");
}

/// The interpreter must come to the value that LLVM's constant directory does.
#[test]
fn wide_integers_give_what_llvm_folds_them_to() {
    let (a, b) =
        ("-987654321098765432109876543210987654321098765432109876543", "1234567890123456789012345");
    let binary = ["add", "sub", "mul", "udiv", "sdiv", "urem", "srem", "and", "or", "xor"];
    let bodies = (binary.map(|it| format!("%v = {it} i200 {a}, {b}")).into_iter())
        .chain(["shl", "lshr", "ashr"].map(|it| format!("%v = {it} i200 {a}, 70")))
        .chain(
            ["slt", "ult"]
                .map(|it| format!("%c = icmp {it} i200 {a}, {b}  %v = sext i1 %c to i200")),
        )
        .chain([format!("%n = trunc i200 {a} to i130  %v = zext i130 %n to i200")]);
    let functions: Vec<String> = bodies
        .zip(10..)
        .map(|(body, n)| format!("define i200 @f{n}(ptr %p) {{ {body}  store i200 %v, ptr %p  %w = load i200, ptr %p  ret i200 %w }}\n"))
        .collect();
    let input = functions.concat();
    let folded = opt(&input, "instsimplify");
    let report = judge(&input, &edit(&folded, "ret i200 %w", "%x = xor i200 %w, 0  ret i200 %x"));
    assert_eq!(
        (&report["functions"]["differ"], &report["functions"]["unjudged"]),
        (&0.into(), &0.into()),
        "{report:#}"
    );
    let report = judge(
        &input,
        &edit(
            &folded,
            "ret i200 %w",
            "%top = shl i200 1, 199  %x = xor i200 %w, %top  ret i200 %x",
        ),
    );
    assert_eq!(report["functions"]["differ"], functions.len());
}

#[test]
fn what_is_not_modelled_is_not_judged() {
    let cases = [
        (
            "define x86_fp80 @f(x86_fp80 %a) { %v = «fadd|fmul» x86_fp80 %a, %a  ret x86_fp80 %v }",
            "x86_fp80",
        ),
        (
            "define i32 @f(i32 %a) { %v = call i32 @llvm.x86.bmi.pdep.32(i32 %a, i32 «1|2»)  ret i32 %v }",
            "pdep",
        ),
        (
            "define i32 @f(ptr %p) { %v = load i32, ptr %p «|, !invariant.load !{}»  ret i32 %v }",
            "invariant.load",
        ),
        (
            "define i32 @f(i32 %a) «|speculatable» { %v = udiv i32 1, %a  ret i32 %v }",
            "speculatable",
        ),
        (
            "define void @f(ptr «nonnull|dereferenceable(64)» noundef %p) { ret void }",
            "dereferenceable(64)",
        ),
    ];
    for (template, subject) in cases {
        let report = judge_template(template);
        assert_verdict(&report, "unjudged");
        let mut reasons =
            report["findings"].as_array().unwrap().iter().filter_map(|it| it["reason"].as_str());
        assert!(
            reasons.any(|it| it.contains("does not model") && it.contains(subject)),
            "{report:#}"
        );
    }
}
