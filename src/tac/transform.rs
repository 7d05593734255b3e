//! Running one pass on a program.

use anyhow::{Result, anyhow};
use ssa_passes::{Event, Form, Function, Observer, Pass, Workspace};

use super::host::Answers;
use super::lift::{Inexpressible, Lifter};
use super::lower::{Lowered, Usage};
use super::names::{History, InputName, Names};
use super::program::Program;

/// A pass that has been applied.
pub(crate) struct Transformed {
    /// What the pass was given.
    pub before: Lowered,
    pub after: Function,
    pub names: Names,
}

impl Program {
    /// The model that `pass` starts from. If that needs SSA form and does not build it, the program
    /// is first put into pruned form, with as few new names as can be.
    pub fn lower_for(&self, pass: Pass) -> Result<Lowered> {
        let (usage, has_phis) = (Usage::of(self), self.has_phis());
        if usage.is_ssa || pass.promotes() || pass.only_works_on_edges() && !has_phis {
            // Code without φs is an exercise in placing them, even if each name is assigned once.
            let has_slots = !usage.is_ssa || pass.promotes() && !has_phis;
            return Ok(Lowered::new(self, usage, has_slots));
        }
        let (lowered, to_ssa) = (Lowered::new(self, usage, true), Pass::ToSsa(Form::Pruned));
        let renamed = lowered.run(to_ssa, &mut Workspace::default(), &mut (), InputName::Plain)?;
        let program = renamed.program()?;
        Ok(Lowered::new(&program, Usage::of(&program), false))
    }
}

impl Lowered {
    pub fn transform(
        self,
        pass: Pass,
        workspace: &mut Workspace,
        observer: &mut impl Observer,
    ) -> Result<Transformed> {
        self.run(pass, workspace, observer, InputName::Subscripted)
    }

    fn run(
        self,
        pass: Pass,
        workspace: &mut Workspace,
        observer: &mut impl Observer,
        input: InputName,
    ) -> Result<Transformed> {
        let (mut after, mut history) = (self.function.clone(), History::default());
        let mut both = |event: Event<'_>| {
            history.note(event);
            observer.observe(event);
        };
        workspace.transform(&[pass], &mut after, &mut Answers(&self), &mut both)?;
        let names = Names::new(&self, &after, history, input);
        Ok(Transformed { before: self, after, names })
    }
}

impl Transformed {
    pub fn program(&self) -> Result<Program> {
        Lifter::new(&self.after, &self.before, &self.names).program().map_err(
            |Inexpressible(op)| {
                anyhow!("the result has an operation that three-address code lacks: {op:?}")
            },
        )
    }
}
