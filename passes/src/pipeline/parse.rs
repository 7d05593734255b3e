//! The passes and the forms as text.

use std::fmt;
use std::str::FromStr;

use super::passes::Pass;
use crate::options::Form;

impl Pass {
    /// Reads `name` or `name<form>`. Without a parameter the pass builds `default_form`.
    ///
    /// ```
    /// use ssa_passes::{Form, Pass};
    ///
    /// assert_eq!(Pass::parse("to-ssa<minimal>", Form::Pruned), Ok(Pass::ToSsa(Form::Minimal)));
    /// assert!(Pass::parse("dbgvn<minimal>", Form::Pruned).is_err());
    /// ```
    pub fn parse(text: &str, default_form: Form) -> Result<Self, ParseError> {
        let named = |name: &str, form: Form| {
            Self::all(form)
                .find(|pass| pass.name() == name)
                .ok_or_else(|| ParseError::UnknownPass(text.to_owned()))
        };
        let Some((name, parameter)) = text.strip_suffix('>').and_then(|text| text.split_once('<'))
        else {
            return named(text, default_form);
        };
        let pass = named(name, default_form)?;
        if pass.form().is_none() {
            return Err(ParseError::UnexpectedParameter(pass.name()));
        }
        named(name, parameter.parse()?)
    }
}

/// Why the name of a pass or a form was not understood.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseError {
    /// No pass has this name.
    UnknownPass(String),
    /// One of LLVM's passes has this name.
    LlvmPass {
        /// The name as it was given.
        name: String,
        /// Our pass that does the same job.
        equivalent: &'static str,
    },
    /// No form has this name.
    UnknownForm(String),
    /// This pass takes no parameter.
    UnexpectedParameter(&'static str),
}

impl FromStr for Form {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::ALL
            .into_iter()
            .find(|form| form.name() == text)
            .ok_or_else(|| ParseError::UnknownForm(text.to_owned()))
    }
}

impl fmt::Display for Pass {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.form() {
            Some(form) if form != Form::default() => write!(out, "{}<{form}>", self.name()),
            _ => out.write_str(self.name()),
        }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownPass(name) => {
                let names: Vec<_> = Pass::all(Form::default()).map(Pass::name).collect();
                write!(out, "unknown pass '{name}'; the passes are {}", names.join(", "))
            }
            Self::LlvmPass { name, equivalent } => {
                write!(
                    out,
                    "unknown pass '{name}': it is LLVM's, and our '{equivalent}' does its job"
                )
            }
            Self::UnknownForm(name) => {
                let names = Form::ALL.map(Form::name);
                write!(out, "unknown form '{name}'; the forms are {}", names.join(", "))
            }
            Self::UnexpectedParameter(name) => write!(out, "pass '{name}' takes no parameter"),
        }
    }
}

impl std::error::Error for ParseError {}
