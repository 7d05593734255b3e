//! From text to tokens. All spellings of a sign become one kind of token.

use super::operators::OPERATORS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    pub line: usize,
    /// In characters. Both count from 1.
    pub column: usize,
}

/// What is wrong with the text, and where.
pub(super) struct Mistake {
    pub at: Position,
    pub message: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Number,
    Operator,
    Not,
    Assign,
    Arrow,
    Ellipsis,
    Colon,
    Comma,
    Open,
    Close,
    /// Of a statement.
    End,
    /// A character that has no meaning.
    Stray,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: Position,
}

const SIGNS: [(Kind, &[&str]); 9] = [
    (Kind::Assign, &["←", "⟵", "<-", "=", ":=", "≔"]),
    (Kind::Arrow, &["→", "⟶", "->"]),
    (Kind::Ellipsis, &["...", "…", "⋯", "···", ". . .", "?"]),
    (Kind::Not, &["!", "¬"]),
    (Kind::Colon, &[":"]),
    (Kind::Comma, &[","]),
    (Kind::Open, &["(", "["]),
    (Kind::Close, &[")", "]"]),
    (Kind::End, &["\r\n", "\n", "\r", ";", "{", "}"]),
];

/// The last token is an `End` without text.
pub(super) fn split(mut text: &str) -> Result<Vec<Token<'_>>, Mistake> {
    let (mut tokens, mut at) = (Vec::new(), Position { line: 1, column: 1 });
    while let Some(first) = text.chars().next() {
        let (kind, length) = if let Some(comment) = text.strip_prefix("/*") {
            let unclosed = || Mistake { at, message: "expected */ to end this comment".into() };
            let length = 4 + comment.find("*/").ok_or_else(unclosed)?;
            (text[..length].contains(['\n', '\r']).then_some(Kind::End), length)
        } else if text.starts_with('#') || text.starts_with("//") {
            (None, text.find(['\n', '\r']).unwrap_or(text.len()))
        } else if first.is_ascii_digit() {
            (Some(Kind::Number), word_length(text))
        } else if first.is_alphabetic() || first == '_' {
            (Some(Kind::Word), word_length(text))
        } else if let Some((kind, length)) = longest_sign(text) {
            (Some(kind), length)
        } else {
            let is_blank = first.is_whitespace() || "\u{200B}\u{FEFF}".contains(first);
            ((!is_blank).then_some(Kind::Stray), first.len_utf8())
        };
        let (taken, rest) = text.split_at(length);
        tokens.extend(kind.map(|kind| Token { kind, text: taken, at }));
        (at, text) = (after(at, taken), rest);
    }
    tokens.push(Token { kind: Kind::End, text: "", at });
    Ok(tokens)
}

/// A full stop belongs to a word only inside it.
fn word_length(text: &str) -> usize {
    let ends = |&(index, c): &(usize, char)| match c {
        '.' => !text[index + 1..].starts_with(char::is_alphanumeric),
        _ => !c.is_alphanumeric() && !"_'′’".contains(c),
    };
    text.char_indices().find(ends).map_or(text.len(), |(index, _)| index)
}

fn longest_sign(text: &str) -> Option<(Kind, usize)> {
    let operators = OPERATORS.iter().map(|&(_, spellings)| (Kind::Operator, spellings));
    (SIGNS.into_iter().chain(operators))
        .flat_map(|(kind, spellings)| spellings.iter().map(move |sign| (kind, sign)))
        .filter(|(_, sign)| text.starts_with(**sign))
        .map(|(kind, sign)| (kind, sign.len()))
        .max_by_key(|&(_, length)| length)
}

fn after(mut at: Position, text: &str) -> Position {
    for (index, character) in text.char_indices() {
        match character {
            '\r' if text[index..].starts_with("\r\n") => {}
            '\r' | '\n' => at = Position { line: at.line + 1, column: 1 },
            _ => at.column += 1,
        }
    }
    at
}

impl Token<'_> {
    /// The text as a name: `B₁` is `B1`, and there is one kind of prime.
    pub fn name(&self) -> String {
        let plain = |c: char| match c {
            '₀'..='₉' => char::from(b'0' + (c as u32 - '₀' as u32) as u8),
            '′' | '’' => '\'',
            _ => c,
        };
        self.text.chars().map(plain).collect()
    }

    /// The mistake of finding this token where something else should be.
    pub fn instead_of(&self, expected: &str) -> Mistake {
        let found = match self.text {
            "" => "the end of the file".to_owned(),
            text if text.contains(['\n', '\r']) => "the end of the line".to_owned(),
            "\u{FFFD}" => "a byte that is not UTF-8".to_owned(),
            text if self.kind == Kind::Stray => format!("'{}'", text.escape_debug()),
            text => format!("'{text}'"),
        };
        Mistake { at: self.at, message: format!("expected {expected}, but found {found}") }
    }
}
