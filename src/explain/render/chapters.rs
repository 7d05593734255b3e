//! What a reader sees: chapters of tables, cut to a size that can be read.

use super::steps::Effect;
use crate::explain::graph::Graph;
use crate::explain::phrase::{Phrase, Word, phrase};

/// The most blocks in a table or a picture.
pub(super) const BLOCK_LIMIT: usize = 500;
/// The most rows in any other table, and lines in a listing.
pub(super) const ROW_LIMIT: usize = 5000;
/// The most words in one cell, separators included.
const WORD_LIMIT: usize = 120;

pub(super) struct Chapter<'a> {
    pub title: String,
    pub sections: Vec<Section<'a>>,
}

pub(super) struct Section<'a> {
    pub title: String,
    pub introduction: Phrase,
    pub body: Body<'a>,
    /// The way to the body's table, which only the page shows.
    pub page_steps: Option<Steps>,
    /// The graph that this section and those after it speak of.
    pub picture: Option<&'a Graph>,
    /// The number of the stage that starts here.
    pub stage: Option<usize>,
    /// What a limit has cut off.
    pub omission: Option<String>,
}

pub(super) enum Body<'a> {
    Table(Table),
    /// One row for each stage of the chapter.
    Stages(Table),
    Steps(Steps),
    /// A picture or, where there can be none, a table.
    Graph(Table, &'a Graph),
    /// The code before and after a pass, block by block.
    Comparison(Vec<[Vec<CodeLine>; 2]>),
}

pub(super) struct CodeLine {
    pub code: Phrase,
    pub is_label: bool,
    /// Whether the other side's version of the block lacks it.
    pub is_changed: bool,
    /// Whether the other side has it in another block.
    pub is_moved: bool,
    /// The indices of the words that differ, if the other side has it.
    pub changed_words: Vec<usize>,
}

/// A table with an effect for each row.
pub(super) struct Steps {
    pub table: Table,
    pub effects: Vec<Effect>,
    pub state_title: &'static str,
    is_cut_short: bool,
}

impl Steps {
    pub fn new<const N: usize>(
        state_title: &'static str,
        columns: [&str; N],
        mut steps: impl Iterator<Item = ([Phrase; N], Effect)>,
    ) -> Self {
        let (rows, effects): (Vec<_>, Vec<_>) = steps.by_ref().take(ROW_LIMIT).unzip();
        let table = Table::new(&columns, rows.into_iter().map(Vec::from));
        Self { table, effects, state_title, is_cut_short: steps.next().is_some() }
    }

    pub fn omission(&self) -> Option<String> {
        self.is_cut_short.then(|| format!("Left out: the steps after the first {ROW_LIMIT}."))
    }
}

/// Only the columns that have something in them.
pub(super) struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Phrase>>,
}

impl Table {
    pub fn new(columns: &[impl ToString], rows: impl Iterator<Item = Vec<Phrase>>) -> Self {
        let mut rows: Vec<Vec<Phrase>> =
            rows.take(ROW_LIMIT).map(|row| row.into_iter().map(shortened).collect()).collect();
        let mut columns: Vec<String> = columns.iter().map(ToString::to_string).collect();
        for column in (0..columns.len()).rev() {
            if rows.iter().all(|row| row[column].is_empty()) {
                columns.remove(column);
                rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        Self { columns, rows }
    }
}

impl<'a> Section<'a> {
    pub fn new(title: &str, introduction: Phrase, body: Body<'a>) -> Self {
        let (title, introduction) = (title.to_owned(), shortened(introduction));
        Self {
            title,
            introduction,
            body,
            page_steps: None,
            picture: None,
            stage: None,
            omission: None,
        }
    }

    pub fn stepped(title: &str, introduction: Phrase, steps: Steps) -> Self {
        Self { omission: steps.omission(), ..Self::new(title, introduction, Body::Steps(steps)) }
    }

    /// A table with a row for each item. Without items, the introduction stands alone.
    pub fn table<T, const N: usize>(
        title: &str,
        introduction: Phrase,
        columns: [&str; N],
        items: &[T],
        row: impl Fn(&T) -> [Phrase; N],
    ) -> Self {
        let table = Table::new(&columns, items.iter().map(|item| row(item).into()));
        let omission = overflow(items.len(), "the rows after the first");
        Self { omission, ..Self::new(title, introduction, Body::Table(table)) }
    }
}

pub(super) fn introduction<T>(items: &[T], with_items: &str, without: &str) -> Phrase {
    phrase![if items.is_empty() { without } else { with_items }]
}

pub(super) fn omission(shown: usize, total: usize, things: &str) -> Option<String> {
    let left_out = total.checked_sub(shown).filter(|&count| count > 0)?;
    Some(format!("Left out: {left_out} of the {total} {things}. --format json has all."))
}

/// For a list that was not even made in full.
pub(super) fn overflow(length: usize, what: &str) -> Option<String> {
    (length > ROW_LIMIT).then(|| format!("Left out: {what} {ROW_LIMIT}. --format json has all."))
}

pub(super) fn shortened(mut phrase: Phrase) -> Phrase {
    if phrase.0.len() > WORD_LIMIT {
        phrase.0.truncate(WORD_LIMIT);
        phrase.0.push(Word::plain("… (the rest is left out)"));
    }
    phrase
}

/// `{a, b}`, or `∅`.
pub(super) fn set<'a>(members: impl IntoIterator<Item = &'a Word>) -> Phrase {
    let members = Phrase::list(members);
    if members.is_empty() { phrase!["∅"] } else { phrase!["{", members, "}"] }
}
