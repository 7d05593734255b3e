//! Holds the verdicts against real runs.
//!
//! Random C functions go through a right pass with a clean-up, and each gets one random change.
//! Then both versions are built and run. One that behaves differently must not agree.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use fastrand::Rng;

use crate::directory::{Directory, opt};
use crate::support::{llvm_tool, stdout_of};

const FUNCTIONS: usize = 30;
const VARIABLES: [&str; 4] = ["a", "b", "x", "y"];
/// Prints a hash of all that each function does on many arguments. `tick` ends endless loops.
const DRIVER: &str = r#"
    #include <setjmp.h>
    #include <stdio.h>
    extern unsigned (*const functions[FUNCTIONS])(unsigned, unsigned);
    unsigned cells[256];
    static unsigned hash, fuel;
    static jmp_buf out;
    void note(unsigned value) { hash = hash * 31 + value; cells[1] += value; }
    void tick(void) { note(1); if (!--fuel) longjmp(out, 1); }
    int main(void) {
      for (int f = 0; f < FUNCTIONS; f++, hash = 0) {
        for (unsigned n = 0; n < 400; n++) {
          for (int i = 0; i < 256; i++) cells[i] = (i * 7 + n) % 11;
          fuel = 50;
          if (!setjmp(out)) note(functions[f](n % 10 * (n < 300 ? 1 : n * n), n / 10 % 10));
          for (int i = 0; i < 256; i++) hash = hash * 31 + cells[i];
        }
        printf("%u\n", hash);
      }
    }"#;

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn place(rng: &mut Rng) -> String {
    match rng.u8(..8) {
        0 => format!("cells[(unsigned char){}]", pick(rng, &VARIABLES)),
        1 => format!("cells[{}]", rng.u8(..2)),
        _ => pick(rng, &VARIABLES).to_owned(),
    }
}

fn expression(rng: &mut Rng, depth: u8) -> String {
    match rng.u8(..if depth == 0 { 3 } else { 6 }) {
        0 => format!("{}u", rng.u8(..4)),
        1 | 2 => place(rng),
        _ => {
            let operator = pick(rng, &["+", "-", "*", "&", "|", "^", "<", "==", "&&"]);
            format!(
                "(0u + ({} {operator} {}))",
                expression(rng, depth - 1),
                expression(rng, depth - 1)
            )
        }
    }
}

fn statements(rng: &mut Rng, depth: u8) -> String {
    let statement =
        |rng: &mut Rng| match (rng.u8(..if depth == 0 { 4 } else { 8 }), expression(rng, 2)) {
            (0, value) => format!("note({value});"),
            (1..=3, value) => format!("{} = {value};", place(rng)),
            (4, test) => format!("if ({test}) {{ {} }}", statements(rng, depth - 1)),
            (5, test) => format!(
                "if ({test}) {{ {} }} else {{ {} }}",
                statements(rng, depth - 1),
                statements(rng, 0)
            ),
            (6, value) => format!(
                "switch ({value}) {{ case 1: {} case 2: {} }}",
                statements(rng, 0),
                statements(rng, 0)
            ),
            (_, test) => format!("while ({test}) {{ tick(); {} }}", statements(rng, depth - 1)),
        };
    (0..rng.u8(1..4)).map(|_| statement(rng)).collect()
}

fn source(rng: &mut Rng) -> String {
    let mut text = "extern unsigned cells[256]; void note(unsigned), tick(void);\n".to_owned();
    for name in 0..FUNCTIONS {
        let body = statements(rng, 2) + &statements(rng, 1);
        text += &format!(
            "unsigned f{name}(unsigned a, unsigned b) {{ unsigned x = 1, y = a; {body} return x - y; }}\n"
        );
    }
    let names: String = (0..FUNCTIONS).map(|name| format!("f{name},")).collect();
    text + &format!("unsigned (*const functions[])(unsigned, unsigned) = {{ {names} }};")
}

/// Makes a change that leaves the function valid and defined, if this line allows one.
fn mutate(lines: &mut [String], at: usize, rng: &mut Rng) -> Option<()> {
    let line = lines[at].clone();
    let words: Vec<&str> = line.split_whitespace().collect();
    let defines = |line: &str| line.trim_start().split_once(" = ").map(|(name, _)| name.to_owned());
    lines[at] = match (rng.u8(..6), &words[..]) {
        (0, ["store", ..] | ["call", "void", ..]) if !line.contains("@tick") => String::new(),
        (0, ["br", "i1", test, "label", yes, "label", no, ..]) => {
            format!(
                "br i1 {test} label {}, label {}",
                no.trim_end_matches(','),
                yes.trim_end_matches(',')
            )
        }
        (1, [_, "=", "icmp", predicate, ..]) => {
            line.replace(predicate, pick(rng, &["eq", "ne", "ule"]))
        }
        (1, [_, "=", opcode @ ("add" | "sub" | "mul" | "and" | "xor"), "i32", ..]) => {
            line.replace(&format!("= {opcode}"), pick(rng, &["= add", "= or"]))
        }
        // A load moves up past a store or a call.
        (2, [_, "=", "load", ..])
            if defines(&lines[at - 1]).is_none() && lines[at - 1].starts_with(' ') =>
        {
            std::mem::replace(&mut lines[at - 1], line)
        }
        (3..=5, [_, "=", "phi", "i32", ..]) => {
            let inputs: Vec<&str> =
                line.split("[ ").skip(1).map(|input| input.split(" ]").next().unwrap()).collect();
            let input = pick(rng, &inputs);
            let block = input.split_once(", ")?.1;
            line.replace(
                &format!("[ {input} ]"),
                &format!("[ {}, {block} ]", pick(rng, &["0", "1", "%a", "%b"])),
            )
        }
        (3, [_, "=", "add" | "sub" | "mul" | "xor" | "icmp", .., "i32", _, last]) => {
            format!("{}{}", line.strip_suffix(last)?, pick(rng, &["0", "2", "%a", "%b"]))
        }
        _ => return None,
    };
    Some(())
}

fn with_one_change_in_each_function(module: &str, rng: &mut Rng) -> String {
    let mut lines: Vec<String> = module.lines().map(str::to_owned).collect();
    let starts: Vec<usize> =
        (0..lines.len()).filter(|&at| lines[at].starts_with("define")).collect();
    for start in starts {
        let end = start + lines[start..].iter().position(|line| line == "}").unwrap();
        (0..100).find_map(|_| mutate(&mut lines, rng.usize(start + 1..end), rng));
    }
    lines.join("\n")
}

fn hashes(directory: &Directory, module: &str) -> Vec<String> {
    let mut clang = llvm_tool("clang");
    clang.args(["-w", &format!("-DFUNCTIONS={FUNCTIONS}"), "driver.c", module]);
    stdout_of(clang.current_dir(directory.path("")));
    stdout_of(&mut Command::new(directory.path("a.out"))).lines().map(str::to_owned).collect()
}

fn assert_no_wrong_mutant_agrees(seed: u64, passes: &str) {
    let mut rng = Rng::with_seed(seed);
    let directory = Directory::with(&[("in.c", &source(&mut rng)), ("driver.c", DRIVER)]);
    let mut clang = llvm_tool("clang");
    clang.args(
        "-w -S -emit-llvm -fno-discard-value-names -Xclang -disable-O0-optnone in.c".split(' '),
    );
    stdout_of(clang.current_dir(directory.path("")));
    let mutant = with_one_change_in_each_function(&opt(&directory.read("in.ll"), passes), &mut rng);
    fs::write(directory.path("out.ll"), mutant).unwrap();

    let report = directory.report("in.ll --candidate out.ll");
    let findings = report["findings"].as_array().unwrap().iter();
    let verdicts: BTreeMap<_, _> = findings
        .map(|it| (it["function"].as_str().expect("it is valid"), it["verdict"].as_str().unwrap()))
        .collect();
    let (expected, found) = (hashes(&directory, "in.ll"), hashes(&directory, "out.ll"));
    let wrong: Vec<_> =
        (0..FUNCTIONS).filter(|&f| expected[f] != found[f]).map(|f| format!("f{f}")).collect();
    let agreed: Vec<_> = wrong.iter().filter(|&name| !verdicts.contains_key(&**name)).collect();
    assert!(agreed.is_empty(), "{agreed:?} agree in\n{}", directory.read("out.ll"));
    let differ = wrong.iter().filter(|&name| verdicts[&**name] == "differs").count();
    assert!(wrong.len() > FUNCTIONS / 3 && differ > wrong.len() / 2, "{differ} of {}", wrong.len());
    // The harmless changes show that the proof is at work on these functions.
    assert!(report["functions"]["agree"].as_u64().unwrap() > 1, "{}", report["functions"]);
}

#[test]
fn after_dead_code_and_split_edges() {
    assert_no_wrong_mutant_agrees(1, "mem2reg,dce,break-crit-edges");
}

#[test]
fn after_folding_and_reuse() {
    assert_no_wrong_mutant_agrees(2, "mem2reg,sccp,early-cse");
}
