//! One side of a comparison: all that `check` looks at in a module.

use std::collections::BTreeMap;
use std::iter;

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::listing::{Listing, Speller};
use super::read::Reader;
use crate::llvm::inspect::{DataLayout, Inspection, Symbol};

pub(in crate::check) struct Snapshot<'m> {
    /// The definitions, by name.
    pub functions: BTreeMap<String, Graph<'m>>,
    /// Everything else, by what it defines, such as `@counter` or `target triple`.
    pub globals: BTreeMap<String, String>,
    pub symbols: Vec<Symbol<'m>>,
    /// The index in `symbols` of each name.
    pub symbol_indices: FxHashMap<String, usize>,
    pub layout: DataLayout<'m>,
}

impl<'m> Snapshot<'m> {
    /// This blanks the module's operands, so it can be done only once.
    pub fn new(module: &'m Inspection) -> Self {
        let (shown, symbols, layout) = (module.to_text(), module.symbols(), module.data_layout());
        let readers: Vec<_> = module.definitions().map(|body| Reader::new(body, module)).collect();
        readers.iter().for_each(Reader::blank_operands);
        let blanked = module.to_text();
        let (shown, blanked) = (Listing::new(&shown), Listing::new(&blanked));
        let texts = iter::zip(&shown.definitions, &blanked.definitions);
        let functions = iter::zip(readers, texts).map(|(reader, (shown, blank))| {
            let graph = reader.finish(shown, blank, Speller::new(&blanked));
            (graph.name.clone(), graph)
        });
        let symbol_indices = symbols.iter().map(|it| it.name.clone()).zip(0..).collect();
        let (functions, globals) = (functions.collect(), globals(&shown, &blanked));
        Self { functions, globals, symbols, symbol_indices, layout }
    }
}

fn globals(shown: &Listing, blanked: &Listing) -> BTreeMap<String, String> {
    // A type that only a constant operand mentions is missing from the blanked text.
    let types = shown.globals.iter().filter(|line| line.starts_with('%'));
    let others = blanked.globals.iter().filter(|line| !line.starts_with('%'));
    let mut globals = BTreeMap::<String, String>::new();
    for line in types.chain(others) {
        let subject = subject(line);
        // An intrinsic's declaration follows from its calls, and mem2reg may leave one unused.
        if subject != "source_filename" && !subject.starts_with("@llvm.") || line.starts_with('@') {
            let entry = globals.entry(subject.to_owned()).or_default();
            entry.extend([if entry.is_empty() { "" } else { "; " }]);
            entry.push_str(&Speller::new(blanked).spell(line));
        }
    }
    globals
}

/// What a line outside the definitions is about.
fn subject(line: &str) -> &str {
    if line.starts_with("module asm") {
        return "module asm";
    }
    let mut quoted = false;
    let mut find_unquoted = |text: &str, wanted: char| {
        text.find(|character| {
            quoted ^= character == '"';
            !quoted && character == wanted
        })
    };
    let (name, end) = match line.strip_prefix("declare ") {
        Some(rest) => (&rest[find_unquoted(rest, '@').unwrap_or(0)..], '('),
        None => (line, '='),
    };
    name[..find_unquoted(name, end).unwrap_or(name.len())].trim_end()
}
