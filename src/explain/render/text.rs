//! Aligned tables for a terminal.

use std::io::{self, Write};
use std::rc::Rc;

use unicode_width::UnicodeWidthStr;

use super::chapters::{Body, Section, Steps, Table};
use super::contents;
use crate::explain::explanation::Explanation;
use crate::explain::phrase::phrase;
use crate::explain::report::Kind;

const PARAGRAPH_WIDTH: usize = 100;
/// A wider cell pushes its own row aside, instead of widening the whole column.
const COLUMN_WIDTH_LIMIT: usize = 56;

pub(super) fn write(explanation: &Explanation, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "Function {}", explanation.function)?;
    for chapter in contents::of(explanation) {
        writeln!(out, "\n\n{}\n{}", chapter.title, "=".repeat(chapter.title.width()))?;
        chapter.sections.iter().try_for_each(|section| write_section(section, out))?;
    }
    Ok(())
}

/// `functions` holds each one's name and number of blocks.
pub(in crate::explain) fn write_functions(
    request: &str,
    functions: &[(Rc<str>, usize)],
    out: &mut dyn Write,
) -> io::Result<()> {
    let rows = functions.iter().map(|(name, blocks)| vec![phrase![&**name], phrase![blocks]]);
    let table = Table { columns: vec!["Function".into(), "Blocks".into()], rows: rows.collect() };
    writeln!(out, "{request}.")?;
    write_table(&table, |_| "", out)
}

fn write_section(section: &Section, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "\n{}\n{}", section.title, "-".repeat(section.title.width()))?;
    write_paragraph(&section.introduction.to_string(), out)?;
    match &section.body {
        Body::Table(table) | Body::Stages(table) | Body::Graph(table, _) => {
            write_table(table, |_| "", out)?
        }
        Body::Steps(Steps { table, effects, .. }) => {
            let is_outer =
                |row: usize| matches!(effects[row].kind, None | Some(Kind::Enter | Kind::Leave));
            write_table(table, |row| if is_outer(row) { "" } else { "  " }, out)?;
        }
        // Two listings side by side would not fit, and the tables have named what is gone.
        Body::Comparison(blocks) => {
            writeln!(out)?;
            for line in blocks.iter().flat_map(|[_, after]| after) {
                writeln!(out, "  {}{}", if line.is_label { "" } else { "  " }, line.code)?;
            }
        }
    }
    section.omission.iter().try_for_each(|omission| writeln!(out, "\n{omission}"))
}

/// Breaks lines between sentences, so that a formula stays whole.
fn write_paragraph(text: &str, out: &mut impl Write) -> io::Result<()> {
    let mut line = String::new();
    for sentence in text.split_inclusive(". ") {
        if !line.is_empty() && line.width() + sentence.trim_end().width() > PARAGRAPH_WIDTH {
            writeln!(out, "{}", std::mem::take(&mut line).trim_end())?;
        }
        line += sentence;
    }
    writeln!(out, "{line}")
}

fn write_table(
    table: &Table,
    indent: impl Fn(usize) -> &'static str,
    out: &mut dyn Write,
) -> io::Result<()> {
    if table.rows.is_empty() {
        return Ok(());
    }
    let mut lines = vec![table.columns.clone()];
    for (index, row) in table.rows.iter().enumerate() {
        let mut cells: Vec<String> = row.iter().map(ToString::to_string).collect();
        cells[0].insert_str(0, indent(index));
        lines.push(cells);
    }
    let width = |column: usize| {
        let widths = lines.iter().map(|cells| cells[column].width());
        widths.filter(|&width| width <= COLUMN_WIDTH_LIMIT).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..table.columns.len()).map(width).collect();
    writeln!(out)?;
    for cells in &lines {
        let (mut line, mut start) = (String::new(), 2);
        for (cell, width) in cells.iter().zip(&widths) {
            line += &" ".repeat(start - line.width().min(start - 2));
            line += cell;
            start += width + 2;
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
