//! Prints reports for people and for programs.

use std::cmp::Reverse;
use std::io::{self, Write};

use serde::Serialize;

use super::report::{Finding, Report, Sides, Tally, Tested, Total, Verdict};

/// A broken pass fails in every function; the JSON has them all.
const FINDINGS_SHOWN: usize = 20;

/// A row of the table.
pub(super) struct Row {
    pub(super) name: String,
    pub(super) verdict: String,
    pub(super) total: Total,
}

impl Row {
    pub(super) fn for_file(report: &Report) -> Self {
        let verdict = report.verdict.name().to_owned();
        Self { name: report.file.clone(), verdict, total: Total::of([report]) }
    }

    pub(super) fn for_group(name: &str, reports: &[Report]) -> Self {
        let total = Total::of(reports);
        Self { name: name.to_owned(), verdict: tally(total.files), total }
    }

    fn cells(&self) -> [String; 6] {
        let Total { functions, slots, phis, runs, .. } = self.total;
        let sides =
            |sides: Sides| format!("{} / {} / {}", sides.input, sides.mem2reg, sides.candidate);
        let functions = format!("{} of {}", functions.agree, functions.all());
        let (name, verdict) = (self.name.clone(), self.verdict.clone());
        [name, functions, sides(slots), sides(phis), runs.to_string(), verdict]
    }
}

pub(super) fn write_json(out: &mut dyn Write, reports: &[Report]) -> io::Result<()> {
    #[derive(Serialize)]
    struct Summary<'a> {
        files: &'a [Report],
        total: Total,
    }
    serde_json::to_writer_pretty(
        &mut *out,
        &Summary { files: reports, total: Total::of(reports) },
    )?;
    writeln!(out)
}

/// Writes what is wrong, then the table. `candidate` names the side that is judged.
pub(super) fn write_text(
    out: &mut dyn Write,
    reports: &[Report],
    rows: &[Row],
    candidate: &str,
) -> io::Result<()> {
    for report in reports.iter().filter(|report| report.verdict.is_failure()) {
        let mut findings: Vec<&Finding> = report.findings.iter().collect();
        // The worst first, and then the least tested.
        findings.sort_by_key(|finding| {
            (Reverse(finding.verdict), finding.tested.map(|it| 100 * it.reached / it.blocks))
        });
        for finding in findings.iter().take(FINDINGS_SHOWN) {
            write_finding(out, &report.file, finding)?;
        }
        if let Some(more @ 1..) = findings.len().checked_sub(FINDINGS_SHOWN) {
            writeln!(out, "{}: and {more} more; --format json lists all\n", report.file)?;
        } else if findings.last().is_some_and(|it| it.verdict == Verdict::Alike) {
            writeln!(out)?;
        }
        if let Some(reduced) = &report.reduced {
            writeln!(out, "{}: reduced to {reduced}\n", report.file)?;
        }
    }
    write_table(out, rows, candidate)
}

fn write_finding(out: &mut dyn Write, file: &str, finding: &Finding) -> io::Result<()> {
    write!(out, "{file}: {}: ", finding.verdict.name())?;
    match (&finding.function, &finding.block) {
        (Some(function), Some(block)) => write!(out, "function @{function}, block %{block}: ")?,
        (Some(function), None) => write!(out, "function @{function}: ")?,
        (None, _) => {}
    }
    let reason = finding.reason.strip_prefix(&format!("{file}: ")).unwrap_or(&finding.reason);
    let tested = finding.tested.map(|Tested { runs, reached, blocks }| {
        let plural = if runs == 1 { "" } else { "s" };
        format!("no difference in {runs} run{plural}, which reached {reached} of {blocks} blocks")
    });
    if finding.verdict == Verdict::Alike {
        return writeln!(out, "{}", tested.as_deref().unwrap_or(reason));
    }
    writeln!(out, "{}", reason.replace('\n', "\n  "))?;
    let details = [
        ("at", &finding.instruction),
        ("expected", &finding.expected),
        ("found", &finding.found),
        ("in a run", &finding.seen),
        ("inputs", &finding.inputs),
        ("unproved", &finding.unproved),
        ("tested", &tested),
    ];
    for (label, text) in details {
        if let Some(text) = text {
            writeln!(out, "  {label:8}  {text}")?;
        }
    }
    writeln!(out)
}

fn write_table(out: &mut dyn Write, rows: &[Row], candidate: &str) -> io::Result<()> {
    let sides = format!("in / mem2reg / {candidate}");
    let headings = [
        ["", "functions", "slots", "φs", "matching", ""],
        ["input", "that match", &sides, &sides, "runs", "verdict"],
    ];
    let headings = headings.map(|row| row.map(str::to_owned));
    let table: Vec<[String; 6]> = headings.into_iter().chain(rows.iter().map(Row::cells)).collect();
    let width = |column: usize| table.iter().map(|row| row[column].chars().count()).max();
    let [w0, w1, w2, w3, w4] = [0, 1, 2, 3, 4].map(|column| width(column).unwrap_or(0));
    let any_runs = rows.iter().any(|row| row.total.runs > 0);
    for [name, functions, slots, phis, runs, verdict] in &table {
        let runs = if any_runs { format!("{runs:>w4$}  ") } else { String::new() };
        let line =
            format!("{name:w0$}  {functions:>w1$}  {slots:>w2$}  {phis:>w3$}  {runs}{verdict}");
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

fn tally(files: Tally) -> String {
    let counts = [
        (files.agree, "agree"),
        (files.alike, "alike"),
        (files.differ, "differ"),
        (files.incomplete, "incomplete"),
        (files.unjudged, "not judged"),
        (files.skipped, "skipped"),
    ];
    let present = counts.into_iter().filter(|&(count, _)| count > 0);
    present.map(|(count, word)| format!("{count} {word}")).collect::<Vec<_>>().join(", ")
}
