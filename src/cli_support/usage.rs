//! The options that several subcommands share, and the error for a mistake in a command line.

use std::fmt;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ssa_passes::{Form, ParseError, Pass};

use crate::pipeline::Pipeline;
use crate::pipeline::levels::Level;

/// A mistake in the command line. The command reports it as clap would, and ends with status 2.
#[derive(Debug)]
pub(crate) struct WrongUsage(String);

impl WrongUsage {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self(message.to_string())
    }
}

impl fmt::Display for WrongUsage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for WrongUsage {}

/// The `value_parser` of a `--form` option. It lists the forms in help and completions.
pub(crate) fn form_parser() -> impl TypedValueParser<Value = Form> {
    PossibleValuesParser::new(Form::ALL.map(Form::name)).try_map(|name| name.parse::<Form>())
}

/// The help of a `--passes` option that takes these `levels`.
pub(crate) fn passes_help(levels: &[Level]) -> String {
    let levels = levels.iter().map(|level| level.name());
    let names: Vec<_> = Pass::all(Form::default()).map(Pass::name).chain(levels).collect();
    format!("Passes, separated by commas: {}, reg2mem", names.join(", "))
}

/// The passes of `pipeline`, if they are all ours and work on one function, as three-address code
/// needs.
pub(crate) fn function_passes(pipeline: &Pipeline) -> Result<Vec<Pass>, WrongUsage> {
    let refusal =
        || WrongUsage::new("reg2mem and module passes need LLVM IR, not three-address code");
    pipeline.steps.iter().map(|step| step.pass().ok_or_else(refusal)).collect()
}

/// The pipeline that `--passes` and `--form` describe.
pub(crate) fn pipeline(passes: &str, form: Form) -> Result<Pipeline, WrongUsage> {
    Pipeline::parse(passes, form).map_err(|mistake| match mistake {
        ParseError::UnknownPass(_) => {
            let levels = Level::ALL.map(Level::name).join(", ");
            WrongUsage::new(format!("{mistake}, {levels}, and LLVM's reg2mem"))
        }
        _ => WrongUsage::new(mistake),
    })
}
