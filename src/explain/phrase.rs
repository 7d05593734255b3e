//! Text that knows which of its words are blocks and values, so that a page can link them.

use std::fmt;
use std::rc::Rc;

use serde::{Serialize, Serializer};

/// What a word stands for. Two words for the same block or value hold the same key.
#[derive(Clone, PartialEq)]
pub(super) enum Role {
    Plain,
    Block(Rc<str>),
    Use(Rc<str>),
    Definition(Rc<str>),
}

#[derive(Clone, PartialEq)]
pub(super) struct Word {
    pub text: Rc<str>,
    pub role: Role,
}

impl Word {
    pub fn plain(text: impl Into<Rc<str>>) -> Self {
        Self { text: text.into(), role: Role::Plain }
    }

    pub fn block(name: &Rc<str>) -> Self {
        Self { text: name.clone(), role: Role::Block(name.clone()) }
    }

    /// A use of the value that is written `text`.
    pub fn value(text: impl Into<Rc<str>>) -> Self {
        let text = text.into();
        Self { role: Role::Use(text.clone()), text }
    }

    /// A use of the argument or instruction that has this name.
    pub fn local(name: &str) -> Self {
        let is_bare = name.chars().all(|c| c.is_alphanumeric() || "._$-".contains(c));
        Self::value(if is_bare { format!("%{name}") } else { format!("%\"{name}\"") })
    }

    /// The same thing, written another way.
    pub fn written(&self, text: impl Into<Rc<str>>) -> Self {
        Self { text: text.into(), role: self.role.clone() }
    }

    /// The same value, at a place that uses it.
    pub fn used(&self) -> Self {
        match &self.role {
            Role::Definition(key) => Self { text: self.text.clone(), role: Role::Use(key.clone()) },
            _ => self.clone(),
        }
    }

    /// The same value, at the place that defines it.
    pub fn defined(&self) -> Self {
        match &self.role {
            Role::Use(key) => Self { text: self.text.clone(), role: Role::Definition(key.clone()) },
            _ => self.clone(),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Phrase(pub Vec<Word>);

impl Phrase {
    pub fn join<P: Part>(parts: impl IntoIterator<Item = P>, separator: &str) -> Self {
        let (mut phrase, separator) = (Self::default(), Word::plain(separator));
        for (index, part) in parts.into_iter().enumerate() {
            phrase.0.extend((index > 0).then(|| separator.clone()));
            part.append_to(&mut phrase);
        }
        phrase
    }

    /// The parts, separated by commas.
    pub fn list<P: Part>(parts: impl IntoIterator<Item = P>) -> Self {
        Self::join(parts, ", ")
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds a clause to a note.
    pub fn add(&mut self, clause: Self) {
        *self = phrase![*self, (!self.is_empty()).then_some("; "), clause];
    }

    /// This phrase, or `text` if it is empty.
    pub fn or(self, text: &str) -> Self {
        if self.is_empty() { phrase![text] } else { self }
    }
}

/// Strings, numbers, words and phrases, one after another.
macro_rules! phrase {
    ($($part:expr),+ $(,)?) => {{
        let mut phrase = $crate::explain::phrase::Phrase::default();
        $($crate::explain::phrase::Part::append_to(&$part, &mut phrase);)+
        phrase
    }};
}
pub(super) use phrase;

/// Whatever can stand in a phrase.
pub(super) trait Part {
    fn append_to(&self, phrase: &mut Phrase);
}

impl Part for str {
    fn append_to(&self, phrase: &mut Phrase) {
        phrase.0.extend((!self.is_empty()).then(|| Word::plain(self)));
    }
}

impl Part for String {
    fn append_to(&self, phrase: &mut Phrase) {
        self.as_str().append_to(phrase);
    }
}

impl Part for usize {
    fn append_to(&self, phrase: &mut Phrase) {
        self.to_string().append_to(phrase);
    }
}

impl Part for Word {
    fn append_to(&self, phrase: &mut Phrase) {
        phrase.0.push(self.clone());
    }
}

impl Part for Phrase {
    fn append_to(&self, phrase: &mut Phrase) {
        phrase.0.extend_from_slice(&self.0);
    }
}

impl<P: Part> Part for Option<P> {
    fn append_to(&self, phrase: &mut Phrase) {
        self.iter().for_each(|part| part.append_to(phrase));
    }
}

impl<P: Part + ?Sized> Part for &P {
    fn append_to(&self, phrase: &mut Phrase) {
        (**self).append_to(phrase);
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|word| out.write_str(&word.text))
    }
}

impl Serialize for Word {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

impl Serialize for Phrase {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
