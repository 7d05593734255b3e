//! Markup that all tables share. Each block and value in a phrase becomes clickable.

use maud::{Html, Output, ToHtml, html};

use crate::explain::phrase::{Phrase, Role, Word};

/// A table with more rows is taller than any screen.
const MAX_SHORT_ROWS: usize = 120;

/// The scrolling container of a table with `row_count` rows.
pub(super) fn wrap_in_box(row_count: usize, table: Html) -> Html {
    html! { .box.long[row_count > MAX_SHORT_ROWS] { (table) } }
}

impl ToHtml for Phrase {
    fn append_html_to(&self, output: &mut Output) {
        self.0.iter().for_each(|word| output.push(word));
    }
}

impl ToHtml for Word {
    fn append_html_to(&self, output: &mut Output) {
        output.push(html! {
            @match &self.role {
                Role::Plain => (self.text),
                Role::Block(name) => span data-block=(name) { (self.text) },
                Role::Use(key) => span data-value=(key) { (self.text) },
                Role::Definition(key) => dfn data-value=(key) { (self.text) },
            }
        });
    }
}
