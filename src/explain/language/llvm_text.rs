//! LLVM's listing of a function, cut into words.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use ssa_passes::Block;

use crate::explain::code::{Code, CodeBlock, Line};
use crate::explain::phrase::{Phrase, Role, Word, phrase};
use crate::llvm::explain::{Listing, readable};

pub(in crate::explain) struct LlvmText {
    pub listing: Listing,
    block_names: FxHashSet<Rc<str>>,
    value_names: FxHashSet<Rc<str>>,
}

impl LlvmText {
    pub fn new(listing: Listing) -> Self {
        let results = listing.lines.iter().filter_map(|line| line.result.clone());
        Self {
            block_names: listing.blocks.iter().cloned().collect(),
            value_names: results.chain(listing.arguments.iter().cloned()).collect(),
            listing,
        }
    }

    pub fn code(&self) -> Code {
        let block = |(index, name)| CodeBlock {
            id: Block::new(index),
            name: Word::block(name),
            lines: Vec::new(),
        };
        let mut blocks: Vec<CodeBlock> =
            self.listing.blocks.iter().enumerate().map(block).collect();
        for (index, line) in self.listing.lines.iter().enumerate() {
            let (code, is_phi) = (self.instruction(index), self.operation(index) == "phi");
            blocks[line.block].lines.push(Line { code, identity: line.identity, is_phi });
        }
        let header = Phrase(self.words(&self.listing.header).iter().map(Word::defined).collect());
        Code { header, blocks }
    }

    /// The line as LLVM writes it, without alignment and metadata.
    pub fn instruction(&self, line: usize) -> Phrase {
        let line = &self.listing.lines[line];
        let mut words = self.words(&line.text);
        if line.result.is_some() {
            words[0] = words[0].defined();
        }
        Phrase(words)
    }

    /// The opcode or, for an integer comparison, the predicate.
    pub fn operation(&self, line: usize) -> &str {
        let line = &self.listing.lines[line];
        let start = line.result.as_ref().map_or(0, |_| 1 + name_length(&line.text[1..]));
        let is_prefix =
            |word: &&str| ["=", "icmp", "samesign", "tail", "musttail", "notail"].contains(word);
        line.text[start..].split_whitespace().find(|word| !is_prefix(word)).unwrap_or_default()
    }

    fn words(&self, text: &str) -> Vec<Word> {
        let mut words = Vec::new();
        let (mut plain_start, mut position) = (0, 0);
        let mut end = text.len();
        while let Some(offset) = text[position..].find(['%', '"', ',']) {
            let start = position + offset;
            let rest = &text[start..];
            if rest.starts_with(", align ") || rest.starts_with(", !") {
                end = start;
                break;
            }
            position = start + if rest.starts_with('"') { name_length(rest) } else { 1 };
            if let Some(name) = rest.strip_prefix('%') {
                position += name_length(name);
                if let Some(word) = self.local(&text[start + 1..position]) {
                    words.extend(phrase![&text[plain_start..start], word].0);
                    plain_start = position;
                }
            }
        }
        words.extend(phrase![&text[plain_start..end]].0);
        words
    }

    /// The block or value that LLVM spells so after a `%`. A type is neither.
    fn local(&self, spelling: &str) -> Option<Word> {
        // A value's number has become its name, which LLVM quotes. A bare number is a type.
        let name = match spelling.strip_prefix('"') {
            Some(quoted) => readable(&unescape(quoted.trim_end_matches('"'))),
            None if spelling.starts_with(|c: char| c.is_ascii_digit()) => return None,
            None => spelling.into(),
        };
        let word = Word::local(&name);
        if self.block_names.contains(&name) {
            return Some(Word { role: Role::Block(name), ..word });
        }
        self.value_names.contains(&name).then_some(word)
    }
}

/// The length of the name or the string that `text` starts with. A quote inside is always escaped.
fn name_length(text: &str) -> usize {
    let end = match text.strip_prefix('"') {
        Some(quoted) => quoted.find('"').map(|end| end + 2),
        None => text.find(|c: char| !c.is_ascii_alphanumeric() && !"._$-".contains(c)),
    };
    end.unwrap_or(text.len())
}

/// The bytes of a quoted name, in which LLVM writes `\\` and `\22`.
fn unescape(mut text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let Some((plain, escaped)) = text.split_once('\\') {
        bytes.extend(plain.bytes());
        let code = escaped.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(code.unwrap_or(b'\\'));
        text = escaped.get(if code.is_some() { 2.. } else { 1.. }).unwrap_or_default();
    }
    bytes.extend(text.bytes());
    bytes
}
