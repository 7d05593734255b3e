//! The options of `explain`, and choosing the function.

use std::ffi::OsString;
use std::fs;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;

use anyhow::{Context, Result, bail};
use clap::Args;
use ssa_passes::Form;

use super::explanation::Explanation;
use super::render::{self, Format};
use super::subject::{LlvmFunction, Subject};
use crate::cli_support::suggestion::closest;
use crate::cli_support::usage::{self, WrongUsage};
use crate::cli_support::{output, tools};
use crate::input::Input;
use crate::input::source_file::is_c_source;
use crate::llvm::Module;
use crate::pipeline::Pipeline;
use crate::tac::{self, is_three_address_code};

/// The most function names in one message.
const MAX_LISTED_NAMES: usize = 20;

#[derive(Args)]
pub(crate) struct Explain {
    /// Three-address code (.tac), C, C++ or LLVM IR; - is standard input
    file: PathBuf,
    /// The function to explain. If it is omitted and the file has several, they are listed
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    #[arg(long, value_name = "LIST", default_value = "to-ssa,dbgvn", help = usage::passes_help(&[]))]
    passes: String,
    /// The same as --passes ssa-opt
    #[arg(short = 'O', conflicts_with = "passes")]
    optimize: bool,
    /// The SSA form for passes without a parameter such as to-ssa<minimal>
    #[arg(long, default_value_t, value_parser = usage::form_parser())]
    form: Form,
    /// The output format [default: by OUT's extension, else text]
    #[arg(long)]
    format: Option<Format>,
    /// The output file; - is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// A flag for compiling C and C++, such as -Iinclude; may be repeated
    #[arg(long = "cflag", value_name = "FLAG", allow_hyphen_values = true)]
    compile_flags: Vec<OsString>,
}

impl Explain {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let passes = if self.optimize { "ssa-opt" } else { &self.passes };
        let pipeline = usage::pipeline(passes, self.form)?;
        let format = self.format.unwrap_or_else(|| Format::for_file(&self.output));
        if self.file.canonicalize().is_ok_and(|file| self.output.canonicalize().ok() == Some(file))
        {
            bail!(WrongUsage::new(
                "the explanation would replace its input: name another file with -o"
            ));
        }
        if is_three_address_code(&self.file) {
            usage::function_passes(&pipeline)?;
            let mut file = tac::File::read(&self.file)?;
            let location = file.path.clone();
            self.choose_among(&[file.name()], &location)?;
            return self.explain(&mut file, &location, &pipeline, format);
        }
        // The process is about to end, which frees all this faster than destructors do.
        let mut module = ManuallyDrop::new(self.read()?);
        let Some(index) = self.choose(&mut module)? else {
            return self.list_functions(&mut module, format);
        };
        let file = module.name().to_owned();
        let mut function = ManuallyDrop::new(LlvmFunction::new(&mut module, index, self.c_file()));
        let location = format!("{file}: function {}", function.name());
        self.explain(&mut *function, &location, &pipeline, format)
    }

    /// `location` is what an error names.
    fn explain(
        &self,
        subject: &mut dyn Subject,
        location: &str,
        pipeline: &Pipeline,
        format: Format,
    ) -> Result<ExitCode> {
        let explanation = Explanation::watch(subject, &pipeline.steps, format.detail());
        let explanation = ManuallyDrop::new(explanation.with_context(|| location.to_owned())?);
        output::write(&self.output, |out| format.write(&explanation, out))?;
        Ok(ExitCode::SUCCESS)
    }

    /// The name and the text of the input, if that is C or C++.
    fn c_file(&self) -> Option<(String, String)> {
        let name = self.file.file_name().filter(|_| is_c_source(&self.file))?;
        let text = fs::read(&self.file).ok()?;
        Some((name.to_string_lossy().into(), String::from_utf8_lossy(&text).into()))
    }

    fn read(&self) -> Result<Module> {
        if self.file == Path::new("-") {
            return Ok(Input::stdin()?.parse(None)?);
        }
        if !is_c_source(&self.file) {
            return Ok(Module::read(&self.file)?);
        }
        // The line table leads from each step back to the source.
        let mut flags = [&["-gline-tables-only".into()], &self.compile_flags[..]].concat();
        let mut module = tools::compile_c(&self.file, &flags)?;
        if self.choose(&mut module).is_ok() {
            return Ok(module);
        }
        // clang drops a static function that nothing calls. Asking for all of them at once would
        // bury the file's own functions under those of its headers.
        flags.push("-femit-all-decls".into());
        let mut whole = tools::compile_c(&self.file, &flags)?;
        Ok(if self.choose(&mut whole).is_ok() { whole } else { module })
    }

    /// The index of the function to explain, or `None` if the user has yet to say.
    fn choose(&self, module: &mut Module) -> Result<Option<usize>> {
        self.choose_among(&function_names(module), module.name())
    }

    fn choose_among(&self, names: &[Rc<str>], file: &str) -> Result<Option<usize>> {
        if names.is_empty() {
            bail!("{file}: it defines no function, so there is nothing to explain");
        }
        let Some(requested) = &self.function else { return Ok((names.len() == 1).then_some(0)) };
        let find = |requested: &str| names.iter().position(|name| **name == *requested);
        if let Some(index) = find(requested).or_else(|| find(requested.strip_prefix('@')?)) {
            return Ok(Some(index));
        }
        match closest(requested, names) {
            Some(name) => {
                bail!("{file}: it defines no function '{requested}'; did you mean '{name}'?")
            }
            None => {
                bail!("{file}: it defines no function '{requested}', only {}", format_names(names))
            }
        }
    }

    /// The list answers a reader, but must not pass for the file or the format that was asked for.
    fn list_functions(&self, module: &mut Module, format: Format) -> Result<ExitCode> {
        let names = function_names(module);
        let request = format!(
            "{} defines {} functions. Choose one with --function NAME",
            module.name(),
            names.len()
        );
        if format != Format::Text || self.output != Path::new("-") {
            bail!(WrongUsage::new(format!("{request}: {}", format_names(&names))));
        }
        let sizes = module.functions().map(|function| function.block_count());
        let functions: Vec<_> = names.into_iter().zip(sizes).collect();
        output::write(&self.output, |out| render::write_functions(&request, &functions, out))?;
        Ok(ExitCode::SUCCESS)
    }
}

fn function_names(module: &mut Module) -> Vec<Rc<str>> {
    module.functions().map(|function| function.readable_name()).collect()
}

fn format_names(names: &[Rc<str>]) -> String {
    match names.split_at_checked(MAX_LISTED_NAMES) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}
