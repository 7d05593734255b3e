//! A list of passes, and running it over a module.

pub(crate) mod levels;
mod stats;

use inkwell::values::FunctionValue;
use ssa_passes::{Event, Form, PHI_INPUT_LIMIT, ParseError, Pass};

use crate::error::Error;
use crate::llvm::program::{Runner, Stopwatch};
use crate::llvm::{FunctionRef, Module, Selection, Transformer};
use levels::Level;
pub use stats::Stats;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// LLVM's `reg2mem`, to demote the input first.
    Reg2Mem,
    Ours(Pass),
    /// A module pass.
    Level(Level),
}

impl Step {
    pub(crate) fn pass(self) -> Option<Pass> {
        if let Self::Ours(pass) = self { Some(pass) } else { None }
    }
}

/// The passes to run, in order. The default is `ssa-gvn`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pipeline {
    pub(crate) steps: Vec<Step>,
    keep_optnone: bool,
}

impl Default for Pipeline {
    fn default() -> Self {
        Self { steps: vec![Step::Ours(Pass::SsaGvn(Form::default()))], keep_optnone: false }
    }
}

impl Pipeline {
    /// Reads a list such as `reg2mem,to-ssa<minimal>,dbgvn`. Passes that name no form build `form`.
    ///
    /// `ssa-O1` and `ssa-O2` do all that `ssa-llvm cc` does at those levels. They need the whole
    /// module, and delete the functions and variables that it no longer needs.
    pub fn parse(list: &str, form: Form) -> Result<Self, ParseError> {
        let step = |name: &str| match name.trim() {
            "reg2mem" => Ok(Step::Reg2Mem),
            name => match Level::named(name) {
                Some(level) => Ok(Step::Level(level)),
                None => Pass::parse(name, form)
                    .map(Step::Ours)
                    .map_err(|error| find_equivalent(name).unwrap_or(error)),
            },
        };
        Ok(Self {
            steps: list.split(',').map(step).collect::<Result<_, _>>()?,
            keep_optnone: false,
        })
    }

    /// Leaves `optnone` functions alone. Otherwise they are transformed and lose the attribute.
    pub fn keep_optnone(self, keep_optnone: bool) -> Self {
        Self { keep_optnone, ..self }
    }

    /// Transforms every function of `module`. After an error, it is valid but partly transformed.
    pub fn run(&self, module: &mut Module) -> Result<(), Error> {
        self.run_plainly(module.select())
    }

    /// Transforms every function of an [`inkwell`] module, in place.
    ///
    /// If the module is invalid, or one of its functions is unfinished, that is an error and nothing
    /// changes. A module that has a triple and no data layout gets that triple's layout.
    ///
    /// As after LLVM's own passes, handles to the functions' instructions and blocks must not be
    /// used afterwards, and a builder must be given a new position.
    pub fn run_on_module(&self, module: &inkwell::module::Module<'_>) -> Result<(), Error> {
        self.run_plainly(Selection::of_module(module)?)
    }

    /// As [`run_on_module`](Self::run_on_module), for one function. The others may be unfinished,
    /// and the module's data layout stays as it is. A declaration is left alone.
    ///
    /// ```
    /// use ssa_llvm::Pipeline;
    /// use ssa_llvm::inkwell::context::Context;
    ///
    /// let context = Context::create();
    /// let (module, builder) = (context.create_module("demo"), context.create_builder());
    /// let function = module.add_function("f", context.void_type().fn_type(&[], false), None);
    /// builder.position_at_end(context.append_basic_block(function, "entry"));
    /// builder.build_alloca(context.i32_type(), "x")?;
    /// assert!(Pipeline::default().run_on_function(function).is_err());
    ///
    /// builder.build_return(None)?;
    /// Pipeline::default().run_on_function(function)?;
    /// assert!(!module.to_string().contains("alloca"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_on_function(&self, function: FunctionValue<'_>) -> Result<(), Error> {
        Selection::of_function(function)?.map_or(Ok(()), |function| self.run_plainly(function))
    }

    /// As [`run`](Self::run), but slower, because it counts and times what happens.
    pub fn run_with_stats(&self, module: &mut Module) -> Result<Stats, Error> {
        let mut runner = Runner::new(Stopwatch::enabled());
        runner.transformer.workspace.count_links(true);
        self.run_with(&mut module.select(), &mut runner)?;
        let counts = runner.transformer.workspace.statistics().clone();
        Ok(Stats::new(counts, runner.counts, runner.stopwatch))
    }

    fn run_plainly(&self, mut selection: Selection) -> Result<(), Error> {
        self.run_with(&mut selection, &mut Runner::new(Default::default()))
    }

    fn run_with(&self, module: &mut Selection, runner: &mut Runner) -> Result<(), Error> {
        if !self.keep_optnone {
            module.strip_optnone();
        }
        // A run of our passes reads and writes each function once. Maximal form starts a run, since
        // its size is checked on the module.
        let share_model = |&first: &Step, &second: &Step| matches!((first, second), (Step::Ours(_), Step::Ours(pass)) if !is_maximal(pass));
        for steps in self.steps.chunk_by(share_model) {
            let passes: Vec<Pass> = steps.iter().filter_map(|step| step.pass()).collect();
            match steps[0] {
                Step::Reg2Mem => {
                    runner.enter("reg2mem");
                    module.demote()?;
                }
                Step::Level(level) => run_level(level, module, runner)?,
                Step::Ours(_) => run_passes(&passes, module, runner)?,
            }
        }
        Ok(())
    }
}

/// The error for `text` if it names one of LLVM's passes, with or without parameters.
fn find_equivalent(text: &str) -> Option<ParseError> {
    let passes = Pass::all(Form::default()).map(|pass| (pass.name(), pass.llvm_equivalents()));
    let levels = Level::ALL.map(|level| (level.name(), level.llvm_equivalents()));
    let is_named = |name: &&str| *name == text || text.split('<').next() == Some(name);
    let (equivalent, _) = passes.chain(levels).find(|(_, names)| names.iter().any(is_named))?;
    Some(ParseError::LlvmPass { name: text.to_owned(), equivalent })
}

fn run_level(level: Level, module: &mut Selection, runner: &mut Runner) -> Result<(), Error> {
    let cause = match module.with_program(runner, |program| level.run(program, level.switches())) {
        Some(()) => runner.errors.first().map(ToString::to_string),
        None => Some(format!("{} runs on a whole module, not on one function", level.name())),
    };
    cause.map_or(Ok(()), |cause| Err(Error::new(module.name(), cause)))
}

fn run_passes(passes: &[Pass], module: &mut Selection, runner: &mut Runner) -> Result<(), Error> {
    let file = module.name().to_owned();
    if is_maximal(passes[0]) {
        runner.enter("read");
        check_maximal_size(module).map_err(|cause| Error::new(&file, cause))?;
    }
    for mut function in unprotected(module) {
        if let Err(cause) = runner.run_passes(&mut function, passes) {
            return Err(Error::new(file, format!("function {}: {cause}", function.name())));
        }
    }
    Ok(())
}

fn is_maximal(pass: Pass) -> bool {
    pass.form() == Some(Form::Maximal)
}

fn unprotected<'a>(module: &'a mut Selection) -> impl Iterator<Item = FunctionRef<'a>> {
    module.functions().filter(|function| !function.is_optnone())
}

/// The passes limit each function, but all of them have to fit in memory together.
fn check_maximal_size(module: &mut Selection) -> Result<(), ssa_passes::Error> {
    let (mut joins, mut edges, mut phis, mut inputs) = (0, 0, 0, 0);
    let mut count = |event: Event| match event {
        Event::Dominators { cfg, .. } => {
            let blocks = cfg.reverse_postorder().iter().filter(|&&block| cfg.is_join(block));
            joins = blocks.clone().count() as u64;
            edges = blocks.map(|&block| cfg.predecessors(block).len() as u64).sum();
        }
        Event::Variable { .. } => (phis, inputs) = (phis + joins, inputs + edges),
        _ => {}
    };
    let mut rehearsal = Transformer::default();
    for mut function in unprotected(module) {
        rehearsal.plan(&mut function, &[Pass::ToSsa(Form::Pruned)], &mut count)?;
    }
    if inputs > PHI_INPUT_LIMIT {
        return Err(ssa_passes::Error::TooManyPhis { form: Form::Maximal, phis, inputs });
    }
    Ok(())
}
