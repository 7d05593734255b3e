//! Takes apart a module's text as LLVM prints it.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Listing<'a> {
    pub(super) definitions: Vec<Definition<'a>>,
    /// The lines about the target, types, globals, declarations and named metadata.
    pub(super) globals: Vec<&'a str>,
    /// What each `#1` and `!1` stands for.
    numbered: FxHashMap<&'a str, &'a str>,
}

pub(super) struct Definition<'a> {
    pub(super) header: &'a str,
    /// One for each instruction or φ.
    pub(super) lines: Vec<Cow<'a, str>>,
}

impl<'a> Listing<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut listing = Self::default();
        let mut lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with(';'));
        while let Some(line) = lines.next() {
            if line.starts_with("define ") {
                let body = lines.by_ref().take_while(|&line| line != "}");
                listing.definitions.push(Definition::new(line, body));
            } else if let Some((number, meaning)) = numbered_definition(line) {
                listing.numbered.insert(number, meaning);
            } else {
                listing.globals.push(line);
            }
        }
        listing
    }
}

impl<'a> Definition<'a> {
    fn new(header: &'a str, body: impl Iterator<Item = &'a str>) -> Self {
        let mut lines: Vec<Cow<str>> = Vec::new();
        // Labels are not indented. The further lines of a `switch` or an `invoke` are, deeper.
        for line in body.filter_map(|line| line.strip_prefix("  ")) {
            match lines.last_mut() {
                Some(last) if line.starts_with([' ', ']']) => {
                    last.to_mut().extend([" ", line.trim_start()]);
                }
                _ => lines.push(line.into()),
            }
        }
        Self { header: header.trim_end_matches(" {"), lines }
    }
}

fn numbered_definition(line: &str) -> Option<(&str, &str)> {
    let line = line.strip_prefix("attributes ").unwrap_or(line);
    let (name, meaning) = line.split_once(" = ")?;
    (reference_length(name) == Some(name.len())).then_some((name, meaning))
}

/// The length of the `#1` or `!1` that `text` begins with.
fn reference_length(text: &str) -> Option<usize> {
    let digits = text.strip_prefix(['#', '!'])?.bytes().take_while(u8::is_ascii_digit).count();
    (digits > 0).then_some(1 + digits)
}

/// Frees lines from the module's numbering of attribute groups and metadata.
///
/// In each line the references are numbered anew and spelt out once, which ends on cycles. Nodes
/// that are `distinct` may look the same, so they also get a number that holds for all lines.
pub(super) struct Speller<'a> {
    listing: &'a Listing<'a>,
    distinct: FxHashMap<&'a str, usize>,
    attachments: FxHashMap<String, Rc<str>>,
}

impl<'a> Speller<'a> {
    pub(super) fn new(listing: &'a Listing<'a>) -> Self {
        Self { listing, distinct: FxHashMap::default(), attachments: FxHashMap::default() }
    }

    /// Spells `kind !1`.
    pub(super) fn spell_attachment(&mut self, attachment: &str) -> Rc<str> {
        if let Some(spelt) = self.attachments.get(attachment) {
            return spelt.clone();
        }
        // A loop's node is distinct only to be told from other loops, of which some may be gone.
        let spelt: Rc<str> = if attachment.starts_with("llvm.loop ") {
            Self::new(self.listing).spell(attachment).into()
        } else {
            self.spell(attachment).into()
        };
        self.attachments.insert(attachment.to_owned(), spelt.clone());
        spelt
    }

    pub(super) fn spell<'line>(&mut self, line: &'line str) -> Cow<'line, str> {
        if !line.contains(['#', '!']) {
            return line.into();
        }
        let (mut spelt, mut met) = (String::new(), Met::default());
        self.renumber(line, &mut spelt, &mut met);
        while let Some(name) = met.unspelt.pop() {
            let meaning = self.listing.numbered[name];
            spelt += &format!("; {}{} = ", &name[..1], met.numbers[name]);
            if meaning.starts_with("distinct") {
                let next = self.distinct.len();
                spelt += &format!("node {}: ", self.distinct.entry(name).or_insert(next));
            }
            self.renumber(meaning, &mut spelt, &mut met);
        }
        spelt.into()
    }

    fn renumber(&self, mut text: &str, out: &mut String, met: &mut Met<'a>) {
        while let Some(start) = text.find(['"', '#', '!']) {
            out.push_str(&text[..start]);
            text = &text[start..];
            // LLVM writes a quote inside a string as `\22`.
            let string = text.strip_prefix('"').and_then(|rest| rest.find('"')).map(|end| end + 2);
            let (token, rest) = text.split_at(string.or(reference_length(text)).unwrap_or(1));
            text = rest;
            let Some((&name, _)) = self.listing.numbered.get_key_value(token) else {
                out.push_str(token);
                continue;
            };
            let next = met.numbers.len();
            let number = *met.numbers.entry(name).or_insert(next);
            out.push_str(&format!("{}{number}", &name[..1]));
            if number == next {
                met.unspelt.push(name);
            }
        }
        out.push_str(text);
    }
}

/// The references that one line leads to.
#[derive(Default)]
struct Met<'a> {
    numbers: FxHashMap<&'a str, usize>,
    unspelt: Vec<&'a str>,
}
