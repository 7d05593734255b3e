//! What the solver proves, and the wrong changes closest to that.

use std::fs;

use serde_json::Value;

use crate::directory::{Directory, assert_verdict, edit, opt};
use crate::support::{llvm_tool, repository_file, stdout_of};

const DECLARATIONS: &str = r#"
    declare void @note(i32)  declare void @keep(ptr)  declare i32 @next()  declare void @free(ptr)
    declare i32 @hash(ptr) nounwind willreturn memory(read)  declare i32 @personality(...)
    @table = constant [2 x i32] [i32 5, i32 6]  @counter = global i32 0
    !0 = !{!"root"}  !1 = !{!"int", !0, i64 0}  !2 = !{!1, !1, i64 0}
    !3 = distinct !{!3, !4}  !4 = !{!"llvm.loop.mustprogress"}
"#;
const HEADER: &str = "i32 @f(i32 %a, i32 %b, i32 noundef %n, i1 noundef %c, ptr %p, ptr %q) \
                      personality ptr @personality";
const CHECK: &str = "in.ll --candidate out.ll --against input";

fn create_directory([input, candidate]: [&str; 2]) -> Directory {
    let [input, candidate] = [input, candidate]
        .map(|body| format!("define {HEADER} {{ entry: {body} }} {DECLARATIONS}"));
    Directory::with(&[("in.ll", &input), ("out.ll", &candidate)])
}

#[track_caller]
fn judge(bodies: [&str; 2]) -> Value {
    create_directory(bodies).report(CHECK)
}

/// `right` is proved to refine `input`, and with any of the `faults` in it, it is not.
#[track_caller]
fn assert_proved(input: &str, right: &str, faults: &[[&str; 2]]) {
    assert_verdict(&judge([input, right]), "agrees");
    for [old, new] in faults {
        let report = judge([input, &edit(right, old, new)]);
        let finding = &report["findings"][0];
        assert_eq!(finding["function"], "f", "with `{new}` for `{old}`: {report:#}");
        assert!(finding["verdict"] == "differs" || finding["unproved"].is_string(), "{report:#}");
    }
}

#[test]
fn arithmetic_keeps_only_the_flags_that_hold() {
    assert_proved(
        "%x = mul nsw i32 %a, 8  %y = and i32 %b, 255  %z = add i32 %y, 1  %v = xor i32 %x, %z  ret i32 %v",
        "%x = shl nsw i32 %a, 3  %y = and i32 %b, 255  %z = add nuw i32 %y, 1  %v = xor i32 %z, %x  ret i32 %v",
        &[["shl nsw", "shl nuw"], ["%a, 3", "%a, 4"], ["xor", "or disjoint"]],
    );
}

#[test]
fn a_division_may_not_run_early() {
    let guarded = |first: &str, second: &str| {
        format!(
            "{first} br i1 %c, label %then, label %else  then: {second} ret i32 %v  else: ret i32 0"
        )
    };
    let division = "%v = sdiv i32 %a, 7";
    assert_proved(&guarded("", division), &guarded(division, ""), &[["%a, 7", "%a, %n"]]);
    let division = "%v = sdiv i32 %a, -1";
    assert_ne!(judge([&guarded("", division), &guarded(division, "")])["verdict"], "agrees");
}

#[test]
fn poison_and_undef_are_told_apart() {
    let choose = "%t = icmp slt i32 %a, 0  %u = select i1 %c, i1 %t, i1 false  %v = zext i1 %u to i32  ret i32 %v";
    let frozen = "%f = freeze i32 %a  %t = icmp slt i32 %f, 0  %u = and i1 %c, %t  %v = zext i1 %u to i32  ret i32 %v";
    assert_proved(choose, frozen, &[["i32 %f, 0", "i32 %a, 0"]]);
    let unset = "%v = select i1 %c, i32 %n, i32 undef  ret i32 %v";
    assert_proved(unset, "ret i32 %n", &[["%n", "%a"], ["%n", "undef"]]);
    assert_proved(
        "%v = sub i32 %n, %n  ret i32 %v",
        "%v = xor i32 1, 1  ret i32 %v",
        &[["1, 1", "undef, undef"]],
    );
    let branch = "br i1 %t, label %yes, label %no  yes: ret i32 1  no: ret i32 0";
    assert_proved(
        "%t = icmp slt i32 %a, %n  %v = zext i1 %t to i32  ret i32 %v",
        &format!("%u = icmp slt i32 %a, %n  %t = freeze i1 %u  {branch}"),
        &[["br i1 %t", "br i1 %u"]],
    );
}

#[test]
fn floats_are_exact() {
    let convert = |operation| {
        format!(
            "%x = bitcast i32 %a to float  {operation}  %v = bitcast float %y to i32  ret i32 %v"
        )
    };
    assert_proved(
        &convert(
            "%t = fcmp olt float %x, 0.0  %m = fneg float %x  %y = select i1 %t, float %m, float %x",
        ),
        &convert(
            "%t = fcmp uge float %x, 0.0  %m = fneg float %x  %y = select i1 %t, float %x, float %m",
        ),
        &[["uge", "oge"], ["uge", "ugt"], ["fcmp", "fcmp nnan"]],
    );
    assert_proved(&convert("%y = fadd float %x, -0.0"), "ret i32 %a", &[["%a", "%b"]]);
    assert_ne!(judge([&convert("%y = fadd float %x, 0.0"), "ret i32 %a"])["verdict"], "agrees");
}

#[test]
fn offsets_stay_in_bounds_only_where_they_did() {
    assert_proved(
        "%x = getelementptr inbounds i32, ptr %p, i64 1  %y = getelementptr inbounds i32, ptr %x, i64 2
         %z = getelementptr i8, ptr %q, i64 4  store ptr %z, ptr %y  ret i32 0",
        "%y = getelementptr inbounds nuw i8, ptr %p, i64 12
         %z = getelementptr i32, ptr %q, i64 1  store ptr %z, ptr %y  ret i32 0",
        &[["i64 12", "i64 16"], ["getelementptr i32", "getelementptr inbounds i32"], ["ptr %y ", "ptr %y, align 16 "]],
    );
}

#[test]
fn pointers_that_compare_equal_are_not_the_same() {
    let store = |test| {
        format!(
            "%t = icmp {test}  br i1 %t, label %then, label %end  then: store i32 1, ptr %p  br label %end  end: ret i32 0"
        )
    };
    assert_proved(&store("eq ptr %p, %q"), &store("eq ptr %q, %p"), &[["1, ptr %p", "1, ptr %q"]]);
}

#[test]
fn stores_may_be_dropped_and_merged_but_not_added() {
    assert_proved(
        "store i32 1, ptr %p  store i32 2, ptr %q  store i32 3, ptr %p  %v = load i32, ptr %q  ret i32 %v",
        "store i32 2, ptr %q  store i32 3, ptr %p  %v = load i32, ptr %q  ret i32 %v",
        &[
            ["ret i32 %v", "ret i32 2"],
            [
                "store i32 2, ptr %q  store i32 3, ptr %p",
                "store i32 3, ptr %p  store i32 2, ptr %q",
            ],
        ],
    );
    assert_proved(
        "store i32 0, ptr %p  %x = getelementptr i8, ptr %p, i64 4  store i32 0, ptr %x  ret i32 0",
        "%x = getelementptr i8, ptr %p, i64 4  store i32 0, ptr %x  store i32 0, ptr %p  ret i32 0",
        &[["store i32 0, ptr %x", ""], ["i64 4", "i64 8"]],
    );
    // Another thread may own the variable unless `%c` holds.
    let guarded = "%x = load i32, ptr @counter  br i1 %c, label %then, label %end
                   then: store i32 %n, ptr @counter  br label %end  end: ret i32 %x";
    let always = "%x = load i32, ptr @counter  %y = select i1 %c, i32 %n, i32 %x  store i32 %y, ptr @counter  ret i32 %x";
    assert_ne!(judge([guarded, always])["verdict"], "agrees");
}

#[test]
fn a_copy_may_be_split_and_forwarded() {
    let copy = |to, from| {
        format!("call void @llvm.memcpy.p0.p0.i64(ptr {to}, ptr {from}, i64 8, i1 false)")
    };
    assert_proved(
        &format!("%s = alloca i64  {}  {}  ret i32 0", copy("%s", "%q"), copy("%p", "%s")),
        "%y = getelementptr i8, ptr %q, i64 4  %l = load i32, ptr %q, align 1  %h = load i32, ptr %y, align 1
         %x = getelementptr i8, ptr %p, i64 4  store i32 %l, ptr %p, align 1  store i32 %h, ptr %x, align 1  ret i32 0",
        &[["store i32 %h", "store i32 %l"], ["ptr %x, align 1", "ptr %x, align 4"], ["store i32 %l, ptr %p, align 1", ""]],
    );
    let (direct, moved) = (
        format!("{}  ret i32 0", copy("%p", "%q")),
        format!("{}  ret i32 0", copy("%p", "%q").replace("memcpy", "memmove")),
    );
    assert_verdict(&judge([&direct, &moved]), "agrees");
    assert_ne!(judge([&moved, &direct])["verdict"], "agrees");
}

#[test]
fn a_load_may_not_cross_a_call_unless_its_memory_is_constant() {
    assert_proved(
        "call void @keep(ptr %p)  %x = load i32, ptr %p  %y = load i32, ptr @table  %v = add i32 %x, %y  ret i32 %v",
        "call void @keep(ptr %p)  %x = load i32, ptr %p  %v = add i32 %x, 5  ret i32 %v",
        &[
            ["%x, 5", "%x, 6"],
            [
                "call void @keep(ptr %p)  %x = load i32, ptr %p",
                "%x = load i32, ptr %p  call void @keep(ptr %p)",
            ],
        ],
    );
    assert_proved(
        "%x = load i32, ptr %p  call void @free(ptr %p)  %v = mul i32 %a, 1  ret i32 %v",
        "call void @free(ptr %p)  ret i32 %a",
        &[["ret", "%x = load i32, ptr %p  ret"]],
    );
}

#[test]
fn calls_keep_their_number_and_their_order() {
    let (first, second) = ("call void @note(i32 %a)", "call void @keep(ptr %p)");
    assert_proved(
        &format!("{first}  {second}  %v = udiv i32 0, %n  ret i32 %v"),
        &format!("{first}  {second}  ret i32 0"),
        &[
            [first, ""],
            [first, &format!("{first}  {first}")],
            [&format!("{first}  {second}"), &format!("{second}  {first}")],
            // The input divides only if both calls return.
            [first, &format!("%v = udiv i32 1, %n  {first}")],
        ],
    );
    assert_proved(
        "%x = call i32 @hash(ptr %p)  %y = call i32 @hash(ptr %p)  store i32 0, ptr %q  %z = call i32 @hash(ptr %p)
         %s = add i32 %x, %y  %v = xor i32 %s, %z  ret i32 %v",
        "%x = call i32 @hash(ptr %p)  store i32 0, ptr %q  %z = call i32 @hash(ptr %p)
         %s = add i32 %x, %x  %v = xor i32 %s, %z  ret i32 %v",
        &[["%s, %z", "%s, %x"]],
    );
    let invoke = |result| {
        format!(
            "%x = invoke i32 @next() to label %done unwind label %pad  done: {result}
             pad: %e = landingpad {{ ptr, i32 }} cleanup  call void @note(i32 1)  resume {{ ptr, i32 }} %e"
        )
    };
    assert_proved(
        &invoke("%v = or i32 %x, 0  ret i32 %v"),
        &invoke("ret i32 %x"),
        &[["call void @note(i32 1)", ""]],
    );
}

#[test]
fn every_claim_of_the_candidate_must_be_implied() {
    let body = |call, result| {
        format!(
            "%s = alloca i32  {call}  call void @keep(ptr %p)  store atomic i32 1, ptr %q release, align 4
             %x = load i32, ptr %p  store i32 %x, ptr %q  {result}"
        )
    };
    assert_proved(
        &body("call void @keep(ptr %s)", "%v = add i32 %x, 0  ret i32 %v"),
        &body("call void @keep(ptr noundef nonnull align 4 dereferenceable(4) %s)", "ret i32 %x"),
        &[
            ["dereferenceable(4)", "dereferenceable(8)"],
            ["nonnull align 4", "nonnull align 8"],
            ["nonnull", "captures(none)"],
            ["nonnull", "noalias"],
            ["nonnull", "inreg"],
            ["call void @keep(ptr noundef", "tail call void @keep(ptr noundef"],
            ["@keep(ptr %p)", "@keep(ptr nonnull %p)"],
            ["@keep(ptr %p)", "@keep(ptr %p) nounwind"],
            ["@keep(ptr %p)", "@keep(ptr %p) memory(argmem: readwrite)"],
            ["release", "monotonic"],
            ["load i32, ptr %p", "load i32, ptr %p, !tbaa !2"],
            ["load i32, ptr %p", "load i32, ptr %p, !noundef !{}"],
            ["load i32, ptr %p", "load i32, ptr %p, !range !{i32 0, i32 9}"],
            ["load i32, ptr %p", "load i32, ptr %p, !invariant.load !{}"],
            ["store i32 %x, ptr %q", "store i32 %x, ptr %q, !tbaa !2"],
        ],
    );
}

#[test]
fn branches_may_become_selects_and_be_threaded() {
    assert_proved(
        "br i1 %c, label %test, label %join
         test: %x = call i32 @next()  %t = icmp sgt i32 %x, 0  br label %join
         join: %both = phi i1 [ false, %entry ], [ %t, %test ]  br i1 %both, label %yes, label %no
         yes: ret i32 %a  no: ret i32 %b",
        "br i1 %c, label %test, label %no
         test: %x = call i32 @next()  %t = icmp slt i32 %x, 1  %v = select i1 %t, i32 %b, i32 %a  ret i32 %v
         no: ret i32 %b",
        &[["%x, 1", "%x, 0"], ["no: ret i32 %b", "no: unreachable"]],
    );
}

#[test]
fn loops_are_proved_for_every_trip_count() {
    let sum = |step: &str| {
        format!(
            "br label %head
             head: %i = phi i32 [ 0, %entry ], [ %next, %body ]  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
                   %t = icmp slt i32 %i, %n  br i1 %t, label %body, label %done
             body: {step}  %more = add i32 %sum, %x  store i32 %more, ptr %p  %next = add nsw i32 %i, 1  br label %head
             done: ret i32 %sum"
        )
    };
    // This needs the invariant that `%i` is not negative.
    assert_proved(
        &sum("%x = sdiv i32 %i, 4"),
        &sum("%x = lshr i32 %i, 2"),
        &[
            ["%x = lshr i32 %i, 2", "%low = and i32 %i, 1073741823  %x = lshr i32 %low, 2"],
            ["%sum = phi i32 [ 0", "%sum = phi i32 [ 1"],
            ["store i32 %more", "store i32 %sum"],
            ["slt", "sle"],
            ["%i, 1  br label %head", "%i, 1  br label %head, !llvm.loop !3"],
        ],
    );
}

#[test]
fn a_counterexample_in_a_loop_is_replayed_with_its_inputs() {
    let search = |test| {
        format!(
            "br label %head
             head: %i = phi i32 [ 0, %entry ], [ %next, %head ]  %h = phi i32 [ %n, %entry ], [ %mixed, %head ]
                   %x = load i32, ptr %p  %y = mul i32 %h, 33  %mixed = xor i32 %y, %x  %next = add i32 %i, 1
                   %t = icmp ult i32 %next, 2  br i1 %t, label %head, label %done
             done: %z = mul i32 %mixed, 77  %u = icmp eq i32 %z, 123456789  %v = {test}  ret i32 %v"
        )
    };
    let directory = create_directory([
        &search("select i1 %u, i32 1, i32 0"),
        &search("select i1 %u, i32 0, i32 0"),
    ]);
    let finding = &directory.report(CHECK)["findings"][0];
    assert_eq!(finding["verdict"], "differs", "{finding:#}");
    let read_input = |name: &str| {
        let rest = finding["inputs"].as_str().unwrap().split_once(name).unwrap().1;
        rest.split_once(" = ").unwrap().1.split(',').next().unwrap().parse::<i32>().unwrap()
    };
    let mix = |hash: i32| hash.wrapping_mul(33) ^ read_input("*(");
    assert_eq!(mix(mix(read_input("%n"))).wrapping_mul(77), 123456789);
}

#[test]
fn without_the_solver_only_promotion_is_proved() {
    let directory =
        create_directory(["%v = mul i32 %a, 8  ret i32 %v", "%v = shl i32 %a, 3  ret i32 %v"]);
    assert_verdict(&directory.report(&format!("{CHECK} --no-solver")), "alike");
    fs::write(directory.path("slot.ll"), crate::directory::LOOP).unwrap();
    let mut check = directory.command("check slot.ll in.ll");
    let output = check.env("PATH", directory.path("empty")).assert().success();
    let diagnostics = String::from_utf8_lossy(&output.get_output().stderr);
    assert_eq!(
        diagnostics.matches("warning: cannot start the solver z3").count(),
        1,
        "{diagnostics}"
    );
}

#[test]
fn most_of_a_real_file_is_proved_after_instcombine() {
    let mut clang = llvm_tool("clang");
    clang.args(["-S", "-emit-llvm", "-Xclang", "-disable-O0-optnone", "-o", "-"]);
    let input = opt(
        &stdout_of(clang.arg(repository_file("tests/fixtures/check/programs/lookalikes.c"))),
        "mem2reg",
    );
    let directory = Directory::with(&[
        ("in.ll", &input),
        ("out.ll", &opt(&input, "instcombine<no-verify-fixpoint>")),
    ]);
    let [without, with] = [" --no-solver", ""]
        .map(|flag| directory.report(&format!("{CHECK}{flag}"))["functions"].take());
    let count = input.matches("\ndefine ").count() as u64;
    assert!(4 * with["agree"].as_u64().unwrap() >= 3 * count && with["differ"] == 0, "{with}");
    assert!(without["agree"].as_u64() < with["agree"].as_u64(), "{without}");
}
