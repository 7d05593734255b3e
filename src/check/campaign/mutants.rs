//! Changes a file of IR at random, and judges each of our passes on the result.
//!
//! Tests are written to reach a rule of a pass, so their mutants lie close to its legality checks.
//! A mutant need not be defined: only its defined runs count.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use fastrand::Rng;
use rustc_hash::FxHashSet;
use ssa_passes::Pass;
use walkdir::WalkDir;

use super::pipelines;
use super::random::pick;
use super::seed::{Seed, Trials};
use crate::check::candidate;
use crate::check::options::{Candidate, Options};
use crate::check::report::Report;
use crate::check::source::Source;
use crate::llvm::Module;

/// About half of the attempts give valid IR.
const INSTRUCTIONS_PER_ATTEMPT: usize = 3;
const MAX_ATTEMPTS: usize = 200;
/// A token may be replaced by another of its class. An empty one removes it.
const TOKEN_CLASSES: [&[&str]; 9] = [
    &[
        "add", "sub", "mul", "and", "or", "xor", "shl", "lshr", "ashr", "udiv", "sdiv", "urem",
        "srem",
    ],
    &["fadd", "fsub", "fmul", "fdiv"],
    &["eq", "ne", "ult", "ule", "ugt", "uge", "slt", "sle", "sgt", "sge"],
    &["oeq", "one", "olt", "ole", "ueq", "une", "ord", "uno"],
    &["zext", "sext"],
    &["true", "false"],
    &["nsw", "nuw", ""],
    &["inbounds", "exact", "disjoint", "nneg", "noundef", "noalias", "nounwind", "volatile", ""],
    &[
        "0",
        "1",
        "-1",
        "2",
        "3",
        "4",
        "7",
        "8",
        "31",
        "32",
        "127",
        "-128",
        "255",
        "2147483647",
        "-2147483648",
    ],
];
/// Each opcode with a word that may follow it.
const MODIFIERS: [(&str, &str); 9] = [
    ("add", "nsw"),
    ("add", "nuw"),
    ("sub", "nsw"),
    ("mul", "nuw"),
    ("shl", "nsw"),
    ("or", "disjoint"),
    ("getelementptr", "inbounds"),
    ("load", "volatile"),
    ("store", "volatile"),
];

/// The `.ll` files in `directory`, or the file itself.
pub(in crate::check) fn list_corpus(directory: &Path) -> Result<Vec<PathBuf>> {
    let entries: Result<Vec<_>, _> =
        WalkDir::new(directory).sort_by_file_name().into_iter().collect();
    let paths = entries
        .with_context(|| format!("cannot list {}", directory.display()))?
        .into_iter()
        .map(|it| it.into_path());
    let files: Vec<PathBuf> =
        paths.filter(|it| it.is_file() && it.extension().is_some_and(|it| it == "ll")).collect();
    ensure!(!files.is_empty(), "{}: the corpus has no .ll file", directory.display());
    Ok(files)
}

/// Writes a mutant of the seed's file to `path`, and judges it.
pub(super) fn judge(seed: &Seed, path: &Path, scratch: &Path, report: &mut Report) -> Result<()> {
    let (mut rng, mut trials) = (seed.rng(), Trials { scratch, report });
    let original = Path::new(seed.corpus_file.as_ref().context("a mutant needs a corpus")?);
    let module = match read_corpus_file(original, scratch) {
        Ok(module) => module,
        Err(error) => {
            trials.skip(format!("{error:#}"));
            return Ok(());
        }
    };
    let text = mutate(&module.to_text(), &mut rng);
    fs::write(path, format!("; A mutant of {}.\n{text}", original.display()))?;
    let input = Source::new(&Module::read(path)?);
    if let Some(command) = &seed.command {
        return trials
            .judge(&input, Candidate::Command(command.clone()), seed.standard())
            .map(drop);
    }
    // Most passes leave a small module as it is, or as another pass does.
    let mut results = FxHashSet::from_iter([input.bitcode().to_vec()]);
    for pass in pipelines::all(&mut rng) {
        let version = trials.transform(&input, Candidate::passes(&pass))?;
        if let Some(version) = version.filter(|it| results.insert(it.bitcode().to_vec())) {
            trials.judge_version(&input, &version, Candidate::passes(pass), seed.standard())?;
        }
    }
    Ok(())
}

/// A corpus of tests has files that are meant to be refused: by the parser, or since a value of
/// theirs cannot move between a slot and a φ.
fn read_corpus_file(path: &Path, scratch: &Path) -> Result<Module> {
    let mut module = Module::read(path)?;
    module.strip_optnone();
    let source = Source::new(&module);
    source.after_llvm("mem2reg")?;
    let options = Options::new(Candidate::passes(Pass::FromSsa.to_string()));
    candidate::make(&source, &options, scratch)?.map_err(|finding| anyhow!(finding.reason))?;
    Ok(module)
}

/// Keeps each change after which LLVM's verifier still accepts the module.
fn mutate(text: &str, rng: &mut Rng) -> String {
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let instructions: Vec<usize> =
        (0..lines.len()).filter(|&it| lines[it].starts_with("  ")).collect();
    let attempt_count =
        rng.usize(1..=(instructions.len() / INSTRUCTIONS_PER_ATTEMPT).clamp(4, MAX_ATTEMPTS));
    for _ in 0..attempt_count {
        let Some(&index) = rng.choice(&instructions) else { break };
        let mut changed = lines.clone();
        let neighbour = &lines[(index + rng.usize(..8)).saturating_sub(6).min(lines.len() - 1)];
        match rng.u8(..10) {
            0 => changed.swap(index - 1, index),
            1 => changed[index].clear(),
            2 => changed[index] = format!("{neighbour}\n{}", lines[index]),
            3..=5 => changed[index] = replace_operand(&lines[index], neighbour, rng),
            _ => changed[index] = replace_token(&lines[index], rng),
        }
        if Module::parse(changed.join("\n").as_bytes(), "mutant").is_ok() {
            lines = changed;
        }
    }
    lines.join("\n") + "\n"
}

/// Joined again, the tokens give the line.
fn split_tokens(line: &str) -> Vec<&str> {
    let is_separator = |it| " ,()[]<>".contains(it);
    let parts = line.split_inclusive(is_separator);
    parts
        .flat_map(|part| {
            <[&str; 2]>::from(part.split_at(part.trim_end_matches(is_separator).len()))
        })
        .collect()
}

/// Puts a value, a label or a global of `donor` in the place of one of `line`.
fn replace_operand(line: &str, donor: &str, rng: &mut Rng) -> String {
    let (mut tokens, is_name) = (split_tokens(line), |token: &&str| token.starts_with(['%', '@']));
    let first_operand = tokens.iter().position(|&it| it == "=").unwrap_or(0);
    let indices: Vec<usize> =
        (first_operand..tokens.len()).filter(|&it| is_name(&tokens[it])).collect();
    let names: Vec<&str> = split_tokens(donor)
        .into_iter()
        .filter(is_name)
        .chain([pick(&["0", "1", "null"], rng)])
        .collect();
    if let Some(index) = rng.choice(indices) {
        tokens[index] = pick(&names, rng);
    }
    tokens.concat()
}

fn replace_token(line: &str, rng: &mut Rng) -> String {
    let mut tokens: Vec<String> = split_tokens(line).into_iter().map(str::to_owned).collect();
    let mut changes = Vec::new();
    for (index, token) in tokens.iter().enumerate().filter(|(_, token)| !token.is_empty()) {
        let class = TOKEN_CLASSES.into_iter().find(|class| class.contains(&token.as_str()));
        changes.extend(class.map(|class| (index, pick(class, rng).to_owned())));
        changes.extend(
            token
                .parse::<i64>()
                .map(|it| (index, it.wrapping_add(pick(&[-1, 1], rng)).to_string())),
        );
        changes.extend(
            MODIFIERS
                .iter()
                .filter(|it| it.0 == token)
                .map(|it| (index, format!("{token} {}", it.1))),
        );
    }
    if let Some((index, token)) = rng.choice(changes) {
        tokens[index] = token;
    }
    tokens.concat()
}
