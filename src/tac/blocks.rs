//! From a file to a program: cutting the statements into blocks, and checking labels and φs.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parse::{self, Item};
use super::program::{BasicBlock, FreshNames, Name, Operation, Program, Statement};
use super::tokens::{Mistake, Position};
use crate::cli_support::suggestion::closest;
use crate::error::Error;
use crate::input::Input;

/// The size limit of a file.
const MAX_FILE_MIB: usize = 8;

pub(crate) fn is_three_address_code(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tac"))
}

/// A file of three-address code, which holds one function.
pub(crate) struct File {
    /// As errors name it.
    pub path: String,
    /// The file's name without its extension.
    pub function: String,
    pub text: String,
    pub program: Program,
    /// The line that each block starts on.
    pub block_lines: Vec<usize>,
}

impl File {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let function = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = path.display().to_string();
        let text = Input::read_text(path, MAX_FILE_MIB << 20)?.ok_or_else(|| {
            Error::new(
                &name,
                format!("the file exceeds the limit of {MAX_FILE_MIB} MiB for three-address code"),
            )
        })?;
        Self::parse(text, &name, &function)
    }

    pub fn parse(text: String, path: &str, function: &str) -> Result<Self, Error> {
        let located = |Mistake { at, message }| {
            Error::new(format!("{path}:{}:{}", at.line, at.column), message)
        };
        let Blocks { blocks, block_lines, .. } =
            parse::items(&text).and_then(cut).map_err(located)?;
        let (path, function) = (path.to_owned(), function.to_owned());
        Ok(Self { path, function, text, program: Program { blocks }, block_lines })
    }
}

#[derive(Default)]
struct Blocks {
    blocks: Vec<BasicBlock>,
    block_lines: Vec<usize>,
    /// Each φ's position, its block, and its index there.
    phis: Vec<(Position, usize, usize)>,
}

fn cut(mut items: Vec<Item>) -> Result<Blocks, Mistake> {
    label_numbered_targets(&mut items);
    let mut fresh = FreshNames::besides(checked_labels(&items)?);
    let mut all = Blocks::default();
    for item in items {
        match item {
            Item::Label(label, at) => all.start(label, at),
            Item::Number(..) => {}
            Item::Statement(statement, at, _) => {
                if all.blocks.is_empty() {
                    all.start(fresh.like("entry"), at);
                } else if all.last_statement().is_some_and(|last| last.ends_block()) {
                    all.start(fresh.like(&format!("line{}", at.line)), at);
                }
                all.add(statement, at)?;
            }
        }
    }
    if all.blocks.is_empty() {
        let message = "expected a label or a statement, but the file has none".into();
        return Err(Mistake { at: Position { line: 1, column: 1 }, message });
    }
    if all.last_statement().is_some_and(|last| is_open_test(last) && last.targets.len() == 1) {
        let line = all.block_lines[all.blocks.len() - 1];
        all.start(fresh.like("exit"), Position { line, column: 1 });
    }
    all.fall_through(None);
    for statement in all.blocks.iter_mut().flat_map(|block| block.statements.last_mut()) {
        if is_open_test(statement) {
            statement.operation = Operation::Jump;
        }
    }
    all.check_phis()?;
    Ok(all)
}

/// `if ... goto L`, which is a jump to `L` or to the next block.
fn is_open_test(statement: &Statement) -> bool {
    matches!(statement.operation, Operation::Branch(_)) && statement.operands.is_empty()
}

fn label_numbered_targets(items: &mut [Item]) {
    let mut targets = FxHashSet::default();
    for item in &*items {
        if let Item::Statement(statement, ..) = item {
            targets.extend(statement.targets.iter().cloned());
        }
    }
    for item in items {
        if let Item::Number(number, at) = item
            && targets.contains(number)
        {
            *item = Item::Label(number.clone(), *at);
        }
    }
}

/// The labels, if each stands once and every jump leads to one.
fn checked_labels(items: &[Item]) -> Result<Vec<Name>, Mistake> {
    let (mut labels, mut lines) = (Vec::new(), FxHashMap::default());
    for item in items {
        let Item::Label(label, at) = item else { continue };
        if let Some(line) = lines.insert(label, at.line) {
            let message = format!("expected a new label, but line {line} has '{label}' already");
            return Err(Mistake { at: *at, message });
        }
        labels.push(label.clone());
    }
    for item in items {
        let Item::Statement(statement, _, positions) = item else { continue };
        let mut targets = statement.targets.iter().zip(positions);
        if let Some((target, &at)) = targets.find(|(target, _)| !lines.contains_key(target)) {
            let advice = closest(target, &labels).map(|label| format!("; did you mean '{label}'?"));
            let message = format!("unknown label '{target}'{}", advice.unwrap_or_default());
            return Err(Mistake { at, message });
        }
    }
    Ok(labels)
}

impl Blocks {
    fn last_statement(&mut self) -> Option<&mut Statement> {
        self.blocks.last_mut()?.statements.last_mut()
    }

    fn start(&mut self, label: Name, at: Position) {
        self.fall_through(Some(&label));
        self.blocks.push(BasicBlock { label, statements: Vec::new() });
        self.block_lines.push(at.line);
    }

    /// Writes out where control goes after the last block so far: to `next`, or out of the function.
    fn fall_through(&mut self, next: Option<&Name>) {
        match self.last_statement() {
            Some(Statement { operation: Operation::Branch(_), targets, .. })
                if targets.len() == 1 =>
            {
                targets.extend(next.cloned());
            }
            Some(last) if last.ends_block() => {}
            _ => {
                let operation = if next.is_some() { Operation::Jump } else { Operation::Return };
                let targets = Vec::from_iter(next.cloned());
                if let Some(block) = self.blocks.last_mut() {
                    block
                        .statements
                        .push(Statement { targets, ..Statement::new(operation, vec![]) });
                }
            }
        }
    }

    fn add(&mut self, statement: Statement, at: Position) -> Result<(), Mistake> {
        let index = self.blocks.len() - 1;
        let statements = &mut self.blocks[index].statements;
        if statement.operation == Operation::Phi {
            if statements.last().is_some_and(|last| last.operation != Operation::Phi) {
                let message = "expected a label before this φ: φs stand first in a block".into();
                return Err(Mistake { at, message });
            }
            self.phis.push((at, index, statements.len()));
        }
        statements.push(statement);
        Ok(())
    }

    fn check_phis(&self) -> Result<(), Mistake> {
        let mut sources: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        sources.insert(&self.blocks[0].label, vec!["the start of the function"]);
        for block in &self.blocks {
            for target in block.targets() {
                sources.entry(target).or_default().push(&block.label);
            }
        }
        for &(at, block, index) in &self.phis {
            let BasicBlock { label, statements } = &self.blocks[block];
            let inputs = &statements[index].operands;
            let sources = sources.get(&**label).map_or(&[][..], Vec::as_slice);
            let differs = |&i: &usize| sources[i - 1] == sources[i] && inputs[i - 1] != inputs[i];
            let message = if sources.is_empty() {
                format!("expected no φ in {label}, since no edge leads there")
            } else if inputs.len() != sources.len() {
                let (sources, found) = (sources.join(", "), inputs.len());
                format!(
                    "expected one input for each edge into {label} (from {sources}), but found {found}"
                )
            } else if let Some(i) = (1..inputs.len()).find(differs) {
                format!("expected the same input for each edge from {}", sources[i])
            } else {
                continue;
            };
            return Err(Mistake { at, message });
        }
        Ok(())
    }
}
