//! One page that needs no network. `maud` escapes every name, and the script reads only attributes.

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{DOCTYPE, Html, html};
use rustc_hash::FxHashMap;

use super::chapters::{Body, CodeLine, Section, Steps, Table};
use super::markup::wrap_in_box;
use super::{contents, pictures, stepper};
use crate::explain::explanation::Explanation;
use crate::explain::graph::Graph;

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
const STYLE: &str = concat!(
    include_str!("page/frame.css"),
    include_str!("page/tables.css"),
    include_str!("page/pictures.css"),
    include_str!("page/narrow.css"),
);
/// Larger content is compressed, and `load.js` decompresses it.
const MAX_PLAIN_BYTES: usize = 1 << 20;
const COMPRESSION_LEVEL: u8 = 6;
/// One module. Each part uses only those before it.
const SCRIPT: &str = concat!(
    include_str!("page/elements.js"),
    include_str!("page/load.js"),
    include_str!("page/pictures.js"),
    include_str!("page/selection.js"),
    include_str!("page/state.js"),
    include_str!("page/stepper.js"),
);

pub(super) fn page(explanation: &Explanation) -> Html {
    let (chapters, source) = (contents::of(explanation), explanation.source.as_ref());
    let starts = source.iter().flat_map(|source| &source.block_lines);
    let block_lines = starts.map(|(block, line)| (&*block.text, *line)).collect();
    let mut graphs: Vec<&Graph> = Vec::new();
    let tables = html! {
        @for (index, chapter) in chapters.iter().enumerate() {
            article id={ "chapter-" (index) } {
                h2 { (chapter.title) }
                @for it in &chapter.sections {
                    @let () = graphs.extend(it.picture.filter(|new| graphs.last() != Some(new)));
                    section id=[it.stage.map(|stage| format_stage_id(index, stage))]
                        data-picture=(graphs.len() - 1) { (section(it, index, &block_lines)) }
                }
            }
        }
    };
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (explanation.function) " · ssa-llvm explain" }
                style { (Html::from_already_escaped_const(STYLE)) }
            }
            body {
                header {
                    h1 { (explanation.function) }
                    nav {
                        @for (index, chapter) in chapters.iter().enumerate() {
                            a href={ "#chapter-" (index) } { (chapter.title) }
                        }
                    }
                    button #theme title="Light or dark" { "◐" }
                }
                div #stepper {
                    output #position aria-live="polite" {}
                    button #previous-block title="Previous block (Shift+←)" { "⇤" }
                    button #previous title="Previous step (←)" { "← Previous" }
                    button #next title="Next step (→)" { "Next →" }
                    button #next-block title="Next block (Shift+→)" { "⇥" }
                }
                (compress_if_large(html! { (pictures::pane(&graphs, source)) main { (tables) } }))
                script type="module" { (Html::from_already_escaped_const(SCRIPT)) }
            }
        }
    }
}

fn compress_if_large(content: Html) -> Html {
    let markup = content.clone().into_string();
    if markup.len() <= MAX_PLAIN_BYTES {
        return content;
    }
    let deflated = miniz_oxide::deflate::compress_to_vec(markup.as_bytes(), COMPRESSION_LEVEL);
    html! {
        main data-deflated=(BASE64_STANDARD.encode(deflated)) {
            p { "Loading. This page is compressed, and needs JavaScript." }
        }
    }
}

fn format_stage_id(chapter_index: usize, stage_number: usize) -> String {
    format!("chapter-{chapter_index}-stage-{stage_number}")
}

fn section(section: &Section, chapter_index: usize, block_lines: &FxHashMap<&str, usize>) -> Html {
    let steps =
        |it: &Steps| html! { @if !it.effects.is_empty() { (stepper::table(it, block_lines)) } };
    let omission =
        |text: Option<String>| html! { @if let Some(text) = text { p.omission { (text) } } };
    html! {
        h3 { (section.title) }
        p { (section.introduction) }
        @if let Some(it) = &section.page_steps { (steps(it)) (omission(it.omission())) }
        @match &section.body {
            Body::Table(it) => @if !it.rows.is_empty() { (table(it, None)) },
            Body::Stages(it) => .stages { (table(it, Some(chapter_index))) },
            Body::Steps(it) => (steps(it)),
            Body::Graph(_, graph) => (pictures::final_picture(graph)),
            Body::Comparison(blocks) => @if !blocks.is_empty() { .wide { (comparison(blocks)) } },
        }
        (omission(section.omission.clone()))
    }
}

/// With a `chapter_index`, the second cell of row n links to stage n of that chapter.
fn table(table: &Table, chapter_index: Option<usize>) -> Html {
    let markup = html! {
        table {
            thead { tr { @for column in &table.columns { th { (column) } } } }
            tbody {
                @for (number, cells) in (1..).zip(&table.rows) {
                    tr {
                        @for (column, cell) in cells.iter().enumerate() {
                            @if let Some(chapter) = chapter_index.filter(|_| column == 1) {
                                td { a href={ "#" (format_stage_id(chapter, number)) } { (cell) } }
                            } @else {
                                td { (cell) }
                            }
                        }
                    }
                }
            }
        }
    };
    wrap_in_box(table.rows.len(), markup)
}

fn comparison(blocks: &[[Vec<CodeLine>; 2]]) -> Html {
    let markup = html! {
        table.comparison {
            thead { tr { th { "Before" } th { "After" } } }
            tbody {
                @for sides in blocks {
                    tr { @for lines in sides { td { @for line in lines { (code_line(line)) } } } }
                }
            }
        }
    };
    wrap_in_box(blocks.len(), markup)
}

fn code_line(line: &CodeLine) -> Html {
    html! {
        .label[line.is_label].changed[line.is_changed].moved[line.is_moved] {
            @for (index, word) in line.code.0.iter().enumerate() {
                @if line.changed_words.contains(&index) { mark { (word) } } @else { (word) }
            }
        }
    }
}
