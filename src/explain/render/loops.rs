//! The sections on induction variables, and on what the loop passes do.

use super::chapters::{Section, Steps, introduction};
use super::steps::Effect;
use crate::explain::phrase::{Phrase, phrase};
use crate::explain::report::{Findings, Loop, Transformation};

const TRANSFORMING: &str = "Transforming loops";

pub(super) fn title(found: &Findings) -> &'static str {
    if found.loops.is_empty() { TRANSFORMING } else { "Induction variables" }
}

pub(super) fn sections(found: &Findings) -> Vec<Section<'_>> {
    let mut sections = Vec::from_iter((!found.loops.is_empty()).then(|| variables(&found.loops)));
    if sections.is_empty() || !found.loop_changes.is_empty() {
        sections.push(transformations(&found.loop_changes));
    }
    sections
}

fn variables(loops: &[Loop]) -> Section<'_> {
    let introduction = phrase![
        "An induction variable is a φ of a loop's header to which each iteration adds the same \
         amount. With the exit test, it gives the trip count, if that is a constant. Later stages \
         may fold more constants."
    ];
    let columns = ["Loop", "Inside", "Trip count", "Induction variables"];
    Section::table("Induction variables", introduction, columns, loops, |it| {
        let variables = (it.induction_variables.iter())
            .map(|it| phrase![it.value, " from ", it.start, " by ", it.increment]);
        [
            phrase![it.header],
            phrase![it.parent].or("–"),
            phrase![it.trip_count].or("not known"),
            Phrase::list(variables).or("none"),
        ]
    })
}

fn transformations(changes: &[Transformation]) -> Section<'_> {
    let introduction =
        introduction(changes, "What happens to each loop, in order, and why.", "No loop changes.");
    let step = |Transformation { header, rule, instruction, to, reason, line }: &Transformation| {
        let effect =
            Effect { line: *line, related: Vec::from_iter(to.clone()), ..Effect::at(header) };
        let effect = effect
            .adding(&header.text, phrase![rule, instruction.as_ref().map(|it| phrase![" ", it])])
            .starting_group(true);
        ([phrase![header], phrase![instruction], phrase![to], reason.clone()], effect)
    };
    let columns = ["Loop", "Instruction", "Moves to", "Note"];
    let steps = Steps::new("Changes so far", columns, changes.iter().map(step));
    Section::stepped(TRANSFORMING, introduction, steps)
}
