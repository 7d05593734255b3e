//! The section on the code before and after a pass, or a stage of one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::chapters::{Body, CodeLine, ROW_LIMIT, Section, omission, shortened};
use crate::explain::code::{Code, CodeBlock};
use crate::explain::phrase::{Phrase, Word, phrase};

/// Above this many blocks, a stage's comparison omits the unchanged ones.
const MAX_UNFILTERED_BLOCKS: usize = 30;

/// By identity: the block and the text of each instruction.
type LineIndex<'a> = FxHashMap<u64, (&'a Word, &'a Phrase)>;

pub(super) fn compare_stage<'a>(before: &Code, after: &Code) -> Section<'a> {
    let mut section = compare(before, after, "stage");
    if let Body::Comparison(rows) = &mut section.body
        && rows.len() > MAX_UNFILTERED_BLOCKS
    {
        let differs = |line: &CodeLine| line.is_changed || !line.changed_words.is_empty();
        let count = rows.extract_if(.., |sides| !sides.iter().flatten().any(differs)).count();
        let note = (count > 0).then(|| phrase![" Unchanged blocks, not shown: ", count, "."]);
        section.introduction = phrase![section.introduction, note];
    }
    section
}

pub(super) fn compare_pass<'a>(before: &Code, after: &Code) -> Section<'a> {
    compare(before, after, "pass")
}

fn index_lines(code: &Code) -> LineIndex<'_> {
    let blocks = code.blocks.iter();
    blocks
        .flat_map(|block| block.lines.iter().map(|it| (it.identity, (&block.name, &it.code))))
        .collect()
}

/// `subject` is what has run between `before` and `after`.
fn compare<'a>(before: &Code, after: &Code, subject: &str) -> Section<'a> {
    let label = |code, is_changed| CodeLine {
        code: shortened(code),
        is_label: true,
        is_changed,
        is_moved: false,
        changed_words: Vec::new(),
    };
    let headers = [before, after].map(|code| vec![label(code.header.clone(), false)]);
    let mut rows = Vec::from_iter((!before.header.is_empty()).then_some(headers));
    let [old_lines, new_lines] = [before, after].map(index_lines);
    let (mut remaining, mut shown) = (ROW_LIMIT, 0);
    for (old, new) in pair_blocks(before, after) {
        let mut side = |block: Option<&CodeBlock>, others: &LineIndex| {
            let Some(block) = block else { return Vec::new() };
            let lines = block.lines.iter().take(remaining).map(|line| {
                let (code, other) = (shortened(line.code.clone()), others.get(&line.identity));
                let changed_words =
                    other.map_or(Vec::new(), |(_, other)| differences(&code.0, &other.0));
                let is_moved = other.is_some_and(|(other_block, _)| **other_block != block.name);
                let is_changed = other.is_none() || is_moved;
                CodeLine { code, is_label: false, is_changed, is_moved, changed_words }
            });
            shown += lines.len();
            let label = label(phrase![block.name, ":"], old.is_none() || new.is_none());
            [label].into_iter().chain(lines).collect()
        };
        let sides = [side(old, &new_lines), side(new, &old_lines)];
        remaining = remaining.saturating_sub(sides[0].len().max(sides[1].len()));
        rows.push(sides);
        if remaining == 0 {
            break;
        }
    }
    let (old, new) = (before.lines().count(), after.lines().count());
    let introduction =
        phrase!["Instructions before the ", subject, ": ", old, ". After it: ", new, "."];
    Section {
        omission: omission(shown, old + new, "instructions before and after"),
        ..Section::new("The code", introduction, Body::Comparison(rows))
    }
}

/// The indices of the words that the other version of a line does not have.
fn differences(words: &[Word], others: &[Word]) -> Vec<usize> {
    let differs = |&index: &usize| match words.len() == others.len() {
        true => words[index].text != others[index].text,
        false => !others.iter().any(|other| other.text == words[index].text),
    };
    (0..words.len()).filter(differs).collect()
}

/// Each block before and after. One that is gone stands where it stood.
fn pair_blocks<'a>(
    before: &'a Code,
    after: &'a Code,
) -> Vec<(Option<&'a CodeBlock>, Option<&'a CodeBlock>)> {
    let old_blocks = &before.blocks;
    let old_indices: FxHashMap<_, usize> =
        old_blocks.iter().map(|it| &it.name.text).zip(0..).collect();
    let staying: FxHashSet<_> = after.blocks.iter().map(|it| &it.name.text).collect();
    let mut gone = (0..old_blocks.len())
        .filter(|&old| !staying.contains(&old_blocks[old].name.text))
        .peekable();
    let mut pairs = Vec::new();
    for new in &after.blocks {
        let old = old_indices.get(&new.name.text).copied();
        while let Some(earlier) = gone.next_if(|&it| Some(it) < old) {
            pairs.push((Some(&old_blocks[earlier]), None));
        }
        pairs.push((old.map(|old| &old_blocks[old]), Some(new)));
    }
    pairs.extend(gone.map(|old| (Some(&old_blocks[old]), None)));
    pairs
}
