//! Tries passes on a module from `llvm-stress`, which has odd types and cannot be run.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::Result;
use fastrand::Rng;
use ssa_passes::Pass;

use super::pipelines;
use super::seed::{Seed, Trials};
use crate::check::case;
use crate::check::options::Candidate;
use crate::check::report::Report;
use crate::check::source::Source;
use crate::cli_support::tools;
use crate::llvm::Module;

/// In instructions.
const SIZES: std::ops::Range<u32> = 40..160;
/// Room for any value that `llvm-stress` makes, at its alignment.
const FIELD_BYTES: usize = 128;

/// Writes the seed's module to `path`, and judges it.
pub(super) fn stress(seed: &Seed, path: &Path, scratch: &Path, report: &mut Report) -> Result<()> {
    let (mut rng, mut trials) = (seed.rng(), Trials { scratch, report });
    let mut stress = tools::llvm_tool("llvm-stress");
    stress.args([format!("-seed={}", seed.number), format!("-size={}", rng.u32(SIZES))]);
    let text = observable(&String::from_utf8(tools::output_of(&mut stress, path)?)?, &mut rng);
    let mut module = Module::parse(text.as_bytes(), &format!("stress-{}.ll", seed.number))?;
    module.run_llvm_passes("reg2mem")?;
    let (text, input) = (module.to_text(), Source::new(&module));
    fs::write(path, &text)?;

    if let Some(command) = &seed.command {
        trials.judge(&input, Candidate::Command(command.clone()), seed.standard())?;
        let functions = trials.report.functions;
        if !trials.have_failed() && functions.agree + functions.alike == 0 {
            trials.skip("the result could be shown neither right nor wrong");
        }
        return Ok(());
    }
    trials.prove_promotion(&input, seed.form())?;
    // In any other form these modules have hardly a φ.
    let leaving = "to-ssa<maximal>,from-ssa".to_owned();
    let third = if seed.number.is_multiple_of(4) { leaving } else { pipelines::random(&mut rng) };
    for list in [pipelines::one_pass(seed.number, &mut rng), third] {
        trials.judge(&input, Candidate::passes(list), seed.standard())?;
    }

    // With its slots made fields of one, the module must still come to the same values.
    let packed = packed(&text)?;
    let (list, was_right) = (Pass::SsaOpt.to_string(), !trials.have_failed());
    let source = Source::new(&Module::parse(packed.as_bytes(), module.name())?);
    if let Some(version) = trials.transform(&source, Candidate::passes(&list))? {
        case::forget(scratch)?;
        trials.look_for_faults(&input, &version, &list, seed.standard())?;
    }
    if was_right && trials.have_failed() {
        fs::write(path, packed)?;
    }
    Ok(())
}

/// As it comes, nearly all of a module is dead, and most divide by zero. So some values are passed
/// to a call, and most divisions become other operations.
fn observable(text: &str, rng: &mut Rng) -> String {
    let mut lines = Vec::new();
    for line in text.lines() {
        let mut line = line.to_owned();
        for division in [" sdiv ", " udiv ", " srem ", " urem "] {
            if line.contains(division) && rng.u8(..8) > 0 {
                line = line.replace(division, [" xor ", " mul "][rng.usize(..2)]);
            }
        }
        let first_operand = line.split_once(" = ").and_then(|(_, rest)| typed_operand(rest));
        let observer = first_operand
            .filter(|_| rng.u8(..3) == 0)
            .map(|it| format!("  call void (...) @see({it})"));
        lines.extend(observer.into_iter().chain([line]));
    }
    lines.join("\n") + "\ndeclare void @see(...)\n"
}

/// The first operand of a binary operation or a cast, with its type, if it is not a constant.
fn typed_operand(instruction: &str) -> Option<&str> {
    let (opcode, rest) = instruction.split_once(' ')?;
    let rest = if opcode.ends_with("cmp") { rest.split_once(' ')?.1 } else { rest };
    let operand = rest.split(", ").next()?.split(" to ").next()?;
    (operand.contains(" %") && !operand.starts_with("ptr")).then_some(operand)
}

/// The module with the slots that `reg2mem` made as parts of one array of bytes.
fn packed(text: &str) -> Result<String> {
    let is_demoted = |line: &str| line.contains(".reg2mem = alloca ");
    let size = FIELD_BYTES * text.lines().filter(|line| is_demoted(line)).count();
    let (mut packed, mut offset) = (String::new(), 0);
    for line in text.lines() {
        match line.split_once(" = ").filter(|_| is_demoted(line)) {
            Some((name, _)) => {
                if offset == 0 {
                    writeln!(packed, "  %fields = alloca [{size} x i8], align {FIELD_BYTES}")?;
                }
                writeln!(packed, "{name} = getelementptr inbounds i8, ptr %fields, i64 {offset}")?;
                offset += FIELD_BYTES;
            }
            None => writeln!(packed, "{line}")?,
        }
    }
    Ok(packed)
}
