//! Has Csmith write a small C program, of a kind that the seed chooses.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};
use fastrand::Rng;

use super::aliases;

/// Far below Csmith's defaults: many small programs find more than a few large ones.
const SIZE: &str = "--max-funcs 4 --max-block-depth 3 --max-block-size 4 --max-array-dim 2 \
                    --max-array-len-per-dim 3 --max-struct-fields 5 --max-union-fields 3 \
                    --concise --no-argc --no-hash-value-printf";
/// Each seed takes each of these with the probability beside it.
const VARIETIES: [(&str, f32); 6] = [
    // Both leave more slots that can be promoted or split.
    ("--no-pointers", 0.25),
    ("--no-global-variables", 0.25),
    ("--no-arrays", 0.3),
    ("--no-packed-struct", 0.5),
    ("--no-jumps", 0.5),
    ("--inline-function", 0.5),
];
const PROBABILITIES: &str = "more_struct_union_type_prob=75\nstruct_as_ltype_prob=60\n\
                             union_as_ltype_prob=40\nbitfield_in_normal_struct_prob=25\n\
                             pointer_as_ltype_prob=30\nfield_const_prob=2\n";
/// A program outside these sizes, in bytes, is drawn again. So is one on which Csmith crashes.
const SIZES: std::ops::Range<usize> = 4_000..15_000;
const MOST_DRAWS: usize = 100;
/// Csmith's checksum covers only the globals at the end, which few values reach. This one also has
/// the results of operations as they happen, and needs less code.
const OBSERVER: &str = "static unsigned long long seen;\n\
    #define SEE(x) ({ __auto_type v = (x); seen = seen * 1000003 + (unsigned long long)v; v; })\n\
    #define SEE_GLOBAL(x, ...) (seen = seen * 1000003 + (unsigned long long)(x))\n";

pub(super) fn write(path: &Path, scratch: &Path, rng: &mut Rng) -> Result<()> {
    let probabilities = scratch.join("probabilities");
    let volatile = [0, 0, 10][rng.usize(..3)];
    let volatile = format!("regular_volatile_prob={volatile}\nfield_volatile_prob={volatile}\n");
    fs::write(&probabilities, PROBABILITIES.to_owned() + &volatile)?;
    let varieties = VARIETIES.into_iter().filter(|&(_, probability)| rng.f32() < probability);
    let varieties: Vec<&str> = varieties.map(|(flag, _)| flag).collect();
    for _ in 0..MOST_DRAWS {
        let mut csmith = Command::new("csmith");
        csmith.args(["--seed", &rng.u32(..).to_string()]).args(SIZE.split_whitespace());
        csmith.args(["--max-expr-complexity", &rng.u8(3..=6).to_string()]).args(&varieties);
        csmith.arg("--probability-configuration").arg(&probabilities);
        // Csmith leaves a file in its working directory.
        let drawn = csmith.current_dir(scratch).output().context("cannot run csmith")?;
        if drawn.status.success() && SIZES.contains(&drawn.stdout.len()) {
            return Ok(fs::write(path, observed(&String::from_utf8(drawn.stdout)?, rng))?);
        }
    }
    bail!("csmith wrote no usable program in {MOST_DRAWS} tries")
}

/// The program with a function of ours added, and some of its operations observed. All of them
/// would leave little to optimise.
fn observed(text: &str, rng: &mut Rng) -> String {
    let share = [0.1, 0.4, 1.0][rng.usize(..3)];
    let mut observed = OBSERVER.to_owned() + &aliases::definitions(&mut rng.clone());
    for (index, part) in text.split("(safe_").enumerate() {
        let opening = if rng.f32() < share { "SEE(safe_" } else { "(safe_" };
        observed.extend([if index == 0 { "" } else { opening }, part]);
    }
    observed
        .replace("transparent_crc(", "SEE_GLOBAL(")
        .replace("crc32_gentab();", aliases::CALLS)
        .replace("platform_main_end(", "platform_main_end(seen % 4294967291u ^ ")
}
