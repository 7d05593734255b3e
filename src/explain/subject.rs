//! The function being explained, in LLVM IR or in three-address code.

use std::rc::Rc;

use anyhow::{Result, bail};
use ssa_passes::{Event, Form, Op, Pass, Workspace};

use super::code::{Code, Source};
use super::language::{Llvm, LlvmText, ThreeAddress, code_of};
use super::phrase::Word;
use super::report::{Detail, Report, Trace};
use crate::llvm::explain::{Listing, readable};
use crate::llvm::{FunctionRef, Module, Transformer};
use crate::pipeline::Step;
use crate::tac;

pub(super) trait Subject {
    fn name(&self) -> Rc<str>;

    fn source(&self) -> Option<Source>;

    /// As it is now.
    fn code(&self) -> Result<Rc<Code>>;

    /// How many φs `to-ssa` would add in `form`. The function stays as it is.
    fn count_phis(&mut self, form: Form, observer: &mut dyn FnMut(Event<'_>)) -> Result<usize>;

    fn apply(&mut self, step: Step, detail: Detail) -> Result<Report>;
}

pub(super) struct LlvmFunction<'a> {
    module: &'a mut Module,
    /// Among the module's definitions.
    index: usize,
    name: Rc<str>,
    /// The name and the text of the C file that the module was compiled from.
    c_file: Option<(String, String)>,
    transformer: Transformer,
    text: LlvmText,
    code: Rc<Code>,
}

fn nth(module: &mut Module, index: usize) -> FunctionRef<'_> {
    module.functions().nth(index).expect("no pass adds or removes a definition")
}

impl<'a> LlvmFunction<'a> {
    pub fn new(module: &'a mut Module, index: usize, c_file: Option<(String, String)>) -> Self {
        module.strip_optnone();
        let name = nth(module, index).readable_name();
        let text = LlvmText::new(nth(module, index).listing(&Listing::default()));
        let (code, transformer) = (Rc::new(text.code()), Transformer::default());
        Self { module, index, name, c_file, transformer, text, code }
    }
}

impl Subject for LlvmFunction<'_> {
    fn name(&self) -> Rc<str> {
        self.name.clone()
    }

    /// None for a function that the file has from a header.
    fn source(&self) -> Option<Source> {
        let Listing { source_file, lines, blocks, .. } = &self.text.listing;
        let (_, text) = self.c_file.as_ref().filter(|(name, _)| source_file.ends_with(name))?;
        let block_lines = lines.chunk_by(|a, b| a.block == b.block).filter_map(|lines| {
            let first = lines.iter().find_map(|line| line.source_line)?;
            Some((Word::block(&blocks[lines[0].block]), first))
        });
        Some(Source { text: text.clone(), block_lines: block_lines.collect() })
    }

    fn code(&self) -> Result<Rc<Code>> {
        Ok(self.code.clone())
    }

    fn count_phis(&mut self, form: Form, mut observer: &mut dyn FnMut(Event<'_>)) -> Result<usize> {
        Ok(self.transformer.count_phis(&mut nth(self.module, self.index), form, &mut observer)?)
    }

    fn apply(&mut self, step: Step, detail: Detail) -> Result<Report> {
        let (before, listing) = (self.code.clone(), &self.text.listing);
        let (after, report) = match step {
            Step::Level(level) => {
                bail!("{} is a module pass, and explain shows one function", level.name())
            }
            Step::Ours(pass) => {
                let (mut trace, function) = (Trace::default(), &mut nth(self.module, self.index));
                let (applied, after) =
                    self.transformer.apply_listed(function, listing, pass, &mut trace)?;
                let (language, after) = (Llvm::new(&self.text, &applied), LlvmText::new(after));
                let code = [before, Rc::new(after.code())];
                (after, Report::new(pass, trace, &language, code, detail))
            }
            Step::Reg2Mem => {
                self.module.run_llvm_passes("reg2mem")?;
                let after = LlvmText::new(nth(self.module, self.index).listing(listing));
                let code = [before, Rc::new(after.code())];
                (after, Report::unobserved("reg2mem", code))
            }
        };
        (self.text, self.code) = (after, report.after.clone());
        Ok(report)
    }
}

const TO_SSA: Pass = Pass::ToSsa(Form::Pruned);

impl Subject for tac::File {
    fn name(&self) -> Rc<str> {
        readable(self.function.as_bytes())
    }

    fn source(&self) -> Option<Source> {
        let labels = self.program.blocks.iter().map(|block| Word::block(&block.label));
        let block_lines = labels.zip(self.block_lines.iter().copied()).collect();
        Some(Source { text: self.text.clone(), block_lines })
    }

    fn code(&self) -> Result<Rc<Code>> {
        Ok(Rc::new(code_of(&self.program.lower_for(TO_SSA)?)))
    }

    fn count_phis(&mut self, form: Form, mut observer: &mut dyn FnMut(Event<'_>)) -> Result<usize> {
        let (lowered, pass) = (self.program.lower_for(TO_SSA)?, Pass::ToSsa(form));
        let tac::Transformed { before, after, .. } =
            lowered.transform(pass, &mut Workspace::default(), &mut observer)?;
        let added = after.values().skip(before.function.value_count());
        Ok(added.filter(|&value| after.op(value) == Op::Phi && !after.is_removed(value)).count())
    }

    fn apply(&mut self, step: Step, detail: Detail) -> Result<Report> {
        let pass = step.pass().expect("the command refuses other steps for three-address code");
        let (lowered, mut trace) = (self.program.lower_for(pass)?, Trace::default());
        let transformed = lowered.transform(pass, &mut Workspace::default(), &mut trace)?;
        self.program = transformed.program()?;
        let language = ThreeAddress::new(&transformed);
        let code = [code_of(&transformed.before), language.code_after()].map(Rc::new);
        Ok(Report::new(pass, trace, &language, code, detail))
    }
}
