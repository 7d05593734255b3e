//! Mutants of the cases either give an error, or are valid functions that every pass accepts.
//!
//! `SSA_SEEDS=100000` tries more mutants than the default.

use std::collections::HashMap;
use std::{env, fs, panic};

use fastrand::Rng;
use ssa_passes::{Form, Function, Pass, Workspace};

use crate::{CASE_START, FileHost, OUTPUT_START, list_files, parse_passes};

const OPCODES: &str = "slot(i8) load store copy_bytes fill_bytes lifetime_start offset(4) byte_offset(4) phi \
    copy freeze select extract(0) insert(1) add shl udiv eq slt trunc zext bitcast ptrtoint inttoptr fadd \
    fneg fpext fcmp(olt) smin abs table_entry move_bytes call other(0) jump branch switch return unreachable";
const TYPES: &str = "void i1 i8 i32 i64 i128 ptr f32 f64 bytes.8 opaque.0 i32.1";
const OPERANDS: &str = "v0 v1 v2 v3 v4 v5 v6 0 1 -1 1:i64 1:i1 0.5 undef poison undef:ptr";
const OTHERS: &str =
    "b0 b1 b2 b3 b9 , : = -> ( ) { } [ ! φ volatile eh_pad indirect returns_twice 99999999999";

fn mutate(text: &str, rng: &mut Rng) -> String {
    let mut lines: Vec<String> =
        text.lines().skip(1).filter(|line| !line.starts_with(';')).map(str::to_owned).collect();
    let (index, other) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
    match rng.u8(..10) {
        0 => _ = lines.remove(index),
        1 => lines.swap(index, other),
        2 => {
            lines[index] +=
                &format!(", {}", rng.choice(Vec::from_iter(OPERANDS.split(' '))).unwrap())
        }
        _ => {
            let spaced = lines[index].replace(',', " ,");
            let mut words: Vec<&str> = spaced.trim().split(' ').collect();
            let position = rng.usize(..words.len());
            // A word of the same class is likely to get past the parser.
            let classes =
                [OPCODES, TYPES, OPERANDS, OTHERS].map(|class| Vec::from_iter(class.split(' ')));
            let own = classes.iter().position(|class| class.contains(&words[position]));
            let class = own.filter(|_| rng.u8(..8) > 0).unwrap_or(rng.usize(..classes.len()));
            words[position] = rng.choice(&classes[class]).unwrap();
            lines[index] = words.join(" ");
        }
    }
    "\n".to_owned() + &lines.join("\n")
}

#[test]
fn no_mutant_causes_a_panic() {
    let mut paths = list_files();
    paths.sort();
    let texts: Vec<String> = paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let cases: Vec<&str> = texts.iter().flat_map(|text| text.split(CASE_START).skip(1)).collect();
    let all_passes: Vec<Pass> = Pass::all(Form::Pruned).collect();
    let seed_count = env::var("SSA_SEEDS").map_or(10_000, |count| count.parse().unwrap());
    let (mut valid_count, mut failures) = (0, Vec::new());
    for seed in 0..seed_count {
        let rng = &mut Rng::with_seed(seed);
        let case = rng.choice(&cases).unwrap();
        let text = mutate(case.split(OUTPUT_START).next().unwrap(), rng);
        let mut passes = parse_passes(case).unwrap();
        passes.insert(rng.usize(..=passes.len()), *rng.choice(&all_passes).unwrap());
        let run = || {
            let Ok(mut function) = text.parse::<Function>() else { return 0 };
            let printed = function.to_string();
            assert_eq!(printed.parse::<Function>().unwrap().to_string(), printed);
            // A pass may still refuse a valid function, as `from-ssa` does for some pads.
            let host = &mut FileHost { strings: HashMap::new() };
            u64::from(Workspace::default().transform(&passes, &mut function, host, &mut ()).is_ok())
        };
        match panic::catch_unwind(run) {
            Ok(count) => valid_count += count,
            Err(_) => failures.push(format!("seed {seed}, {passes:?}:{text}")),
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(
        (seed_count / 20..seed_count / 2).contains(&valid_count),
        "{valid_count} mutants are valid"
    );
}
