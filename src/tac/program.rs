//! A function in three-address code.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use ssa_passes::{BinaryOp, Predicate};

/// Of a variable, a block or a function.
pub(crate) type Name = Rc<str>;

#[derive(Clone)]
pub(crate) struct Program {
    /// Control starts in the first, which may also be the target of a jump.
    pub blocks: Vec<BasicBlock>,
}

#[derive(Clone)]
pub(crate) struct BasicBlock {
    pub label: Name,
    /// The φs come first. The last statement, and no other, ends the block.
    pub statements: Vec<Statement>,
}

#[derive(Clone)]
pub(crate) struct Statement {
    pub result: Option<Name>,
    pub operation: Operation,
    pub operands: Vec<Operand>,
    pub targets: Vec<Name>,
    /// In the file, unless the statement is not written there.
    pub line: Option<usize>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Operand {
    Name(Name),
    Number(i64),
    Undefined,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Copy,
    /// `x ← ...`
    Unknown,
    Phi,
    Binary(BinaryOp),
    Compare(Predicate),
    Select,
    /// `x ← a[i]`
    GetElement,
    /// `a[i] ← x`
    SetElement,
    Call(Name),
    /// To any one of the targets.
    Jump,
    /// To the first target if the comparison holds. Otherwise to the second or, with none, out of
    /// the function.
    Branch(Predicate),
    /// The operands are the selector and the cases. The first target is the default.
    Switch,
    Return,
}

impl Statement {
    pub(super) fn new(operation: Operation, operands: Vec<Operand>) -> Self {
        Self { result: None, operation, operands, targets: Vec::new(), line: None }
    }

    pub(super) fn ends_block(&self) -> bool {
        use Operation::{Branch, Jump, Return, Switch};
        matches!(self.operation, Jump | Branch(_) | Switch | Return)
    }

    pub(super) fn reads(&self) -> impl Iterator<Item = &Name> {
        self.operands.iter().filter_map(|operand| match operand {
            Operand::Name(name) => Some(name),
            _ => None,
        })
    }
}

impl BasicBlock {
    pub(super) fn phis(&self) -> &[Statement] {
        let count = self.statements.iter().take_while(|it| it.operation == Operation::Phi).count();
        &self.statements[..count]
    }

    pub(super) fn targets(&self) -> &[Name] {
        self.statements.last().map_or(&[], |last| &last.targets)
    }
}

impl Program {
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.blocks.iter().flat_map(|block| &block.statements)
    }

    pub(super) fn has_phis(&self) -> bool {
        self.blocks.iter().any(|block| !block.phis().is_empty())
    }

    pub(super) fn starts_with_loop(&self) -> bool {
        self.blocks.iter().any(|block| block.targets().contains(&self.blocks[0].label))
    }

    /// Every name that is read or assigned, in alphabetical order, with `t2` before `t10`.
    pub(super) fn variables(&self) -> Vec<Name> {
        let names = self.statements().flat_map(|it| it.reads().chain(&it.result));
        let mut names = Vec::from_iter(names.cloned().collect::<FxHashSet<_>>());
        names.sort_by_cached_key(|name| {
            let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
            (stem.to_owned(), name.len(), name.clone())
        });
        names
    }
}

/// Hands out names that differ from all others.
pub(super) struct FreshNames {
    taken: FxHashSet<Name>,
    /// Makes many names from one stem take linear time.
    last_suffix: FxHashMap<Name, usize>,
}

impl FreshNames {
    pub fn besides(taken: impl IntoIterator<Item = Name>) -> Self {
        Self { taken: taken.into_iter().collect(), last_suffix: Default::default() }
    }

    /// `stem` if that is free, and otherwise `stem_2`, `stem_3` and so on.
    pub fn like(&mut self, stem: &str) -> Name {
        let mut name = Name::from(stem);
        let suffix = self.last_suffix.entry(name.clone()).or_insert(1);
        while !self.taken.insert(name.clone()) {
            *suffix += 1;
            name = format!("{stem}_{suffix}").into();
        }
        name
    }
}
