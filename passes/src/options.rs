//! The parameters of the passes.

use std::fmt;

/// Where φs are placed. Each form's φs are a subset of the previous form's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Form {
    /// At every join, for every variable.
    Maximal,
    /// In the iterated dominance frontier of the variable's definitions.
    Minimal,
    /// As minimal, but only for variables that some block reads before it writes them.
    SemiPruned,
    /// As minimal, but only where the variable is live and several values meet.
    #[default]
    Pruned,
}

impl Form {
    /// Every form, from the most φs to the fewest.
    pub const ALL: [Self; 4] = [Self::Maximal, Self::Minimal, Self::SemiPruned, Self::Pruned];

    /// The name that [`FromStr`](std::str::FromStr) accepts.
    pub fn name(self) -> &'static str {
        match self {
            Self::Maximal => "maximal",
            Self::Minimal => "minimal",
            Self::SemiPruned => "semi-pruned",
            Self::Pruned => "pruned",
        }
    }
}

/// Which value table a block starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    /// An empty one.
    Local,
    /// Its predecessor's if it has just one, else an empty one.
    Superlocal,
    /// Its immediate dominator's.
    Dominator,
}

impl fmt::Display for Form {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
