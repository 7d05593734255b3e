//! The sections on a walk of the dominator tree: promotion, numbering, and what they remove.

use super::chapters::{Section, Steps, introduction, overflow, set};
use super::steps::Effect;
use crate::explain::phrase::{Phrase, phrase};
use crate::explain::report::{Findings, KeptSlot, Kind, Stage, Step};

pub(super) fn title(stage: &Stage) -> &'static str {
    match (stage.promotes, stage.numbers) {
        (true, true) => "Renaming and numbering",
        (true, false) => "Renaming",
        (false, _) => "Numbering",
    }
}

pub(super) fn variables(found: &Findings, shows_slots: bool) -> Section<'_> {
    let globals = found.variables.iter().filter(|variable| variable.global);
    let introduction = match found.variables.is_empty() {
        true if shows_slots => phrase!["No slot can be promoted, so there is no variable."],
        true => phrase!["The code is in SSA form already, so there is nothing to rename."],
        false => phrase![
            shows_slots.then_some("A variable is a slot that is only loaded and stored. "),
            "A variable is global if some block reads it before assigning it. Globals = ",
            set(globals.map(|variable| &variable.name)),
        ],
    };
    let columns = ["Variable", "Slot", "Global", "Blocks(x)"];
    Section::table("Variables", introduction, columns, &found.variables, |variable| {
        let global = if variable.global { "yes" } else { "no" };
        let slot = shows_slots.then_some(&variable.slot);
        [phrase![variable.name], phrase![slot], phrase![global], set(&variable.blocks)]
    })
}

pub(super) fn kept_slots(kept: &[KeptSlot]) -> Section<'_> {
    let introduction = phrase!["Each comes with an instruction that prevents its promotion."];
    let columns = ["Slot", "Why", "Block", "Instruction"];
    Section::table("Slots that stay in memory", introduction, columns, kept, |kept| {
        [phrase![kept.slot], phrase![kept.reason], phrase![kept.block], phrase![kept.instruction]]
    })
}

pub(super) fn walk(stage: &Stage) -> Section<'_> {
    let found = &stage.found;
    let mut introduction = phrase!["The walk goes down the dominator tree."];
    if stage.numbers {
        let rule = " An expression that the table has is replaced, and any other is entered.";
        introduction = phrase![introduction, rule];
    }
    if !found.variables.is_empty() {
        let counters = found.variables.iter().map(|it| phrase![it.name, " ", it.counter]);
        let rule = " A use reads the top of its variable's stack. A definition takes its subscript \
            from the counter, and is pushed. Counters at the end: ";
        introduction = phrase![introduction, rule, Phrase::list(counters), "."];
    }
    let columns = ["Step", "Counter", "Stack", "Table", "Note"];
    Section::stepped(
        title(stage),
        introduction,
        Steps::new("", columns, found.steps.iter().map(step_row)),
    )
}

fn step_row(step: &Step) -> ([Phrase; 5], Effect) {
    let counter = step.defines.as_ref().map(|definition| definition.counter);
    let stack = step.defines.as_ref().map(|definition| {
        let hidden = (definition.depth > definition.stack.len()).then_some("… ");
        phrase![hidden, Phrase::join(&definition.stack, " ")]
    });
    let entry = step.entry.as_ref().map(|row| row.equation());
    let effect = Effect {
        kind: Some(step.kind),
        starts_group: step.kind == Kind::Enter,
        line: step.line,
        lasts: true,
        removes_instruction: step.replaced_by.is_some(),
        pushes: step.defines.as_ref().map(|it| (it.variable.clone(), it.counter)),
        enters: step.entry.as_ref().map(|row| (row.equation(), row.value.clone())),
        empties_table: step.empty_table,
        ..Effect::at(&step.block)
    };
    (
        [phrase![step.code], phrase![counter], phrase![stack], phrase![entry], phrase![step.note]],
        effect,
    )
}

pub(super) fn value_table(found: &Findings) -> Section<'_> {
    let introduction = introduction(
        &found.value_table,
        "Every row that the table held. A key is an operation with the numbers of its operands \
         and, if it reads memory, the version that it reads.",
        "The function computes no value.",
    );
    let columns = ["No.", "Value", "Key", "Expression", "Block", "Replaces"];
    let section =
        Section::table("The value table", introduction, columns, &found.value_table, |row| {
            [
                phrase![row.number],
                phrase![row.value],
                phrase![row.key],
                phrase![row.expression],
                phrase![row.block],
                Phrase::list(&row.replaces),
            ]
        });
    let unseen = overflow(found.steps.len(), "what happens to the table after step");
    Section { omission: unseen.or(section.omission), ..section }
}

pub(super) fn removals(found: &Findings, shows_slots: bool) -> Section<'_> {
    let mut introduction = introduction(
        &found.removed,
        "The replacement of each, and the rule.",
        "Nothing is replaced.",
    );
    if shows_slots && !found.variables.is_empty() {
        introduction = phrase![introduction, " The variables' slots and stores are deleted."];
    }
    let columns = ["Block", "Instruction", "Replaced by", "Rule"];
    Section::table("Removed instructions", introduction, columns, &found.removed, |removal| {
        [
            phrase![removal.block],
            phrase![removal.instruction],
            phrase![removal.replaced_by].or("–"),
            phrase![removal.reason],
        ]
    })
}
