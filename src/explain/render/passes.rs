//! The chapter on one pass: the sections of each of its stages, then the code.

use ssa_passes::Pass;

use super::chapters::{Body, Chapter, Section, Table};
use super::{comparison, data_flow, edges, loops, optimisation, placement, walks};
use crate::explain::phrase::phrase;
use crate::explain::report::{Job, KeptSlot, Report, Stage};

pub(super) fn chapter(report: &Report) -> Chapter<'_> {
    let has_several = report.stages.len() > 1;
    let mut sections = Vec::from_iter(has_several.then(|| overview(&report.stages)));
    let last_promotion = report.stages.iter().rposition(|stage| stage.promotes);
    for (index, stage) in report.stages.iter().enumerate() {
        let kept = if Some(index) == last_promotion { &report.kept[..] } else { &[] };
        let mut own = stage_sections(report, stage, kept);
        own[0].stage = Some(index + 1);
        if let Some(snapshots) = &stage.snapshots {
            own[0].picture = Some(&snapshots.graph);
            let code = || comparison::compare_stage(&snapshots.before, &snapshots.after);
            own.extend(has_several.then(code));
        }
        for section in own.iter_mut().filter(|_| has_several) {
            section.title = format!("{}. {}", index + 1, section.title);
        }
        sections.append(&mut own);
    }
    if report.pass.is_some_and(Pass::only_works_on_edges) {
        sections.push(edges::critical_edges(report));
    }
    if report.coalesces {
        sections.extend([edges::slots(report), edges::copies(report)]);
    }
    sections.push(comparison::compare_pass(&report.before, &report.after));
    let first_picture = sections.iter().find_map(|section| section.picture);
    sections[0].picture = report.graph.as_ref().or(first_picture);
    Chapter { title: report.name.clone(), sections }
}

fn title(stage: &Stage) -> String {
    match stage.job {
        Job::Walk => walks::title(stage).to_owned(),
        Job::Splitting => optimisation::SPLITTING.to_owned(),
        Job::Constants => optimisation::CONSTANTS.to_owned(),
        Job::Cleaning => optimisation::CLEANING.to_owned(),
        Job::Loops => loops::title(&stage.found).to_owned(),
        Job::Other(phase) => phase.name()[..1].to_uppercase() + &phase.name()[1..],
    }
}

fn overview(stages: &[Stage]) -> Section<'static> {
    let introduction = phrase!["Each stage starts from the code that the previous one left."];
    let rows = (1_usize..).zip(stages).map(|(number, stage)| {
        let change = |old, new| phrase![old, (new != old).then(|| phrase![" → ", new])];
        let (old, new) = (stage.size_before, stage.size_after);
        let instructions = change(old.instructions, new.instructions);
        vec![phrase![number], phrase![title(stage)], instructions, change(old.blocks, new.blocks)]
    });
    let table = Table::new(&["No.", "Stage", "Instructions", "Blocks"], rows);
    Section::new("Stages", introduction, Body::Stages(table))
}

fn stage_sections<'a>(report: &Report, stage: &'a Stage, kept: &'a [KeptSlot]) -> Vec<Section<'a>> {
    let (found, shows_slots) = (&stage.found, report.shows_slots);
    let mut sections = Vec::new();
    if stage.promotes {
        sections.push(walks::variables(found, shows_slots));
        sections.extend((!kept.is_empty()).then(|| walks::kept_slots(kept)));
        if !found.variables.is_empty() {
            sections.extend(data_flow::sections(&found.data_flow));
        }
        let form = report.pass.and_then(Pass::form).unwrap_or_default();
        sections.push(placement::section(stage, form, shows_slots));
    }
    match stage.job {
        Job::Walk => sections.push(walks::walk(stage)),
        Job::Splitting => sections.push(optimisation::pieces(found)),
        Job::Constants => sections.push(optimisation::propagation(&found.propagation)),
        Job::Cleaning => sections.push(optimisation::cleaning(&found.cleaned)),
        Job::Loops => sections.extend(loops::sections(found)),
        Job::Other(_) => {
            let removals = walks::removals(found, shows_slots);
            return vec![Section { title: title(stage), ..removals }];
        }
    }
    sections.extend(stage.numbers.then(|| walks::value_table(found)));
    // Without slots, renaming removes nothing as a rule.
    if stage.job == Job::Walk && (shows_slots || stage.numbers) || !found.removed.is_empty() {
        sections.push(walks::removals(found, shows_slots));
    }
    sections
}
