//! The four formats. `text` and `html` show the same `chapters`.

mod chapters;
mod comparison;
mod contents;
mod data_flow;
mod dominance;
mod dot;
mod edges;
mod html;
mod json;
mod layout;
mod loops;
mod markup;
mod optimisation;
mod passes;
mod pictures;
mod placement;
mod stepper;
mod steps;
mod svg;
mod text;
mod walks;

pub(super) use text::write_functions;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use clap::ValueEnum;

use crate::explain::explanation::Explanation;
use crate::explain::report::Detail;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// Aligned tables for a terminal
    Text,
    /// All data, machine-readable
    Json,
    /// The CFG and the dominator tree, for Graphviz
    Dot,
    /// One interactive page that works offline
    Html,
}

impl Format {
    pub fn for_file(path: &Path) -> Self {
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("json") => Self::Json,
            Some("dot" | "gv") => Self::Dot,
            Some("html" | "htm") => Self::Html,
            _ => Self::Text,
        }
    }

    pub fn detail(self) -> Detail {
        let rows = match self {
            Self::Text | Self::Html => chapters::ROW_LIMIT,
            Self::Json => usize::MAX,
            Self::Dot => 0,
        };
        Detail { rows, has_snapshots: self == Self::Html }
    }

    pub fn write(self, explanation: &Explanation, out: &mut dyn Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        match self {
            Self::Text => text::write(explanation, &mut out),
            Self::Json => json::write(explanation, &mut out),
            Self::Dot => dot::write(explanation, &mut out),
            Self::Html => out.write_all(html::page(explanation).into_string().as_bytes()),
        }?;
        out.flush()
    }
}
