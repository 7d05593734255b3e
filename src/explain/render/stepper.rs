//! The page's tables that can be stepped through. Each row tells `stepper.js` what its step changes.

use maud::{Html, html};
use rustc_hash::FxHashMap;
use serde_json::json;

use super::chapters::Steps;
use super::markup::wrap_in_box;
use crate::explain::phrase::{Phrase, Word};

/// All but the first column share one cell, to leave room for the state that the script shows.
/// `block_lines` says where in the source each block starts.
pub(super) fn table(steps: &Steps, block_lines: &FxHashMap<&str, usize>) -> Html {
    let Steps { table, effects, state_title, .. } = steps;
    let cells = |cells: &[Phrase]| {
        let others = table.columns.iter().zip(cells).skip(1).filter(|(_, cell)| !cell.is_empty());
        html! {
            td { (cells[0]) }
            td { @for (column, cell) in others { span data-column=(column) { (cell) } " " } }
        }
    };
    let text = |word: &Option<Word>| word.as_ref().map(|word| word.text.clone());
    let markup = html! {
        table {
            thead { tr { th { "Step" } th { "What happens" } } }
            tbody {
                @for (it, row) in effects.iter().zip(&table.rows) {
                    @let block_line = || block_lines.get(&*it.block.as_ref()?.text).copied();
                    tr.first[it.starts_group].replaced[it.removes_instruction]
                        data-kind=(it.kind.map_or("step", <&str>::from))
                        data-in=[text(&it.block)]
                        data-line=[it.line]
                        data-block-line=[it.line.is_none().then(block_line).flatten()]
                        data-related=[(!it.related.is_empty()).then(|| json!(it.related))]
                        data-to=[text(&it.edge_to)] data-lasts[it.lasts]
                        data-phi=[text(&it.phi)] data-goes[it.removes_block]
                        data-state=[(!it.state.is_empty()).then(|| json!(it.state))]
                        data-variable=[it.pushes.as_ref().map(|(variable, _)| &variable.text)]
                        data-counter=[it.pushes.as_ref().map(|(_, counter)| counter)]
                        data-entry=[it.enters.as_ref().map(|(key, _)| key.to_string())]
                        data-entry-value=[it.enters.as_ref().map(|(_, value)| &value.text)]
                        data-empty-table[it.empties_table] { (cells(row)) }
                }
            }
        }
    };
    html! { .walk data-state-title=(state_title) { (wrap_in_box(effects.len(), markup)) .state {} } }
}
