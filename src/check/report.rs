//! What `check` found. These types are its JSON output, key for key.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

/// From best to worst. An input's verdict is the worst of its findings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Verdict {
    #[default]
    Agrees,
    /// Not judged, and no failure: a generated program that does not end even before any pass.
    Skipped,
    /// Not proved, but no run shows a difference. Only against the input.
    Alike,
    /// No wrong value, but slots that mem2reg promotes are still there.
    Incomplete,
    Unjudged,
    Differs,
}

/// What a finding is about. A reduced input must still get the same.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    /// An operand.
    Value,
    /// An operand that may be poison where it should be `undef`.
    Poison,
    /// An instruction or a signature.
    Structure,
    /// Something outside the functions' bodies.
    Global,
    /// Slots that were not promoted.
    Slots,
    /// What the program does when it is built and run.
    Behaviour,
    Invalid,
    Crash,
    Hang,
    /// The input, or a tool.
    #[default]
    Other,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Finding {
    pub(super) verdict: Verdict,
    pub(super) kind: Kind,
    pub(super) function: Option<String>,
    pub(super) block: Option<String>,
    pub(super) instruction: Option<String>,
    pub(super) reason: String,
    pub(super) expected: Option<String>,
    pub(super) found: Option<String>,
    /// What went wrong in a run of the interpreter.
    pub(super) seen: Option<String>,
    /// The inputs of that run, if the solver found them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) inputs: Option<String>,
    /// Why the solver did not prove the function.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) unproved: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) tested: Option<Tested>,
}

/// The runs in which a function that is not proved behaved as the input did.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Tested {
    pub(super) runs: usize,
    /// How many of the candidate's `blocks` they reached.
    pub(super) reached: usize,
    pub(super) blocks: usize,
}

/// The result for one input.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Report {
    pub(super) file: String,
    pub(super) verdict: Verdict,
    pub(super) functions: Tally,
    pub(super) slots: Sides,
    pub(super) phis: Sides,
    /// How many builds were run and behaved as the original did.
    pub(super) runs: usize,
    pub(super) findings: Vec<Finding>,
    /// The file that `--reduce` wrote.
    pub(super) reduced: Option<String>,
}

/// How many things got each verdict.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Tally {
    pub(super) agree: usize,
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(super) alike: usize,
    pub(super) differ: usize,
    pub(super) incomplete: usize,
    pub(super) unjudged: usize,
    pub(super) skipped: usize,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Sides {
    pub(super) input: usize,
    pub(super) mem2reg: usize,
    pub(super) candidate: usize,
}

/// The sum of all reports.
#[derive(Default, Serialize)]
pub(super) struct Total {
    pub(super) files: Tally,
    pub(super) functions: Tally,
    pub(super) slots: Sides,
    pub(super) phis: Sides,
    pub(super) runs: usize,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Verdict {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Agrees => "agrees",
            Self::Skipped => "skipped",
            Self::Alike => "alike",
            Self::Incomplete => "incomplete",
            Self::Unjudged => "not judged",
            Self::Differs => "differs",
        }
    }

    pub(super) fn is_failure(self) -> bool {
        self > Self::Skipped
    }
}

impl Finding {
    pub(super) fn new(verdict: Verdict, kind: Kind, reason: impl Into<String>) -> Self {
        Self { verdict, kind, reason: reason.into(), ..Self::default() }
    }

    /// Whether it says only that a proof is lacking.
    pub(super) fn is_only_unproved(&self) -> bool {
        matches!(self.verdict, Verdict::Alike | Verdict::Unjudged)
            && matches!(self.kind, Kind::Value | Kind::Poison | Kind::Structure | Kind::Global)
    }

    /// `name` has its `@`.
    pub(super) fn in_function(self, name: &str) -> Self {
        Self { function: Some(name[1..].to_owned()), ..self }
    }

    /// `label` has its `%`.
    pub(super) fn at(self, label: &str, instruction: &str) -> Self {
        Self { block: Some(label[1..].to_owned()), instruction: Some(instruction.into()), ..self }
    }

    pub(super) fn showing(self, [expected, found]: &[String; 2]) -> Self {
        Self { expected: Some(expected.clone()), found: Some(found.clone()), ..self }
    }
}

impl Report {
    /// The report on an input of which nothing is known.
    pub(super) fn unjudged(file: String, reason: impl Into<String>) -> Self {
        let mut report = Self { file, ..Self::default() };
        report.add(Finding::new(Verdict::Unjudged, Kind::Other, reason));
        report
    }

    pub(super) fn add(&mut self, finding: Finding) {
        self.verdict = self.verdict.max(finding.verdict);
        self.findings.push(finding);
    }

    pub(super) fn fails(&self, allow_unproved: bool) -> bool {
        let is_allowed = |it: &Finding| allow_unproved && it.is_only_unproved();
        self.findings.iter().any(|it| it.verdict.is_failure() && !is_allowed(it))
    }

    /// The value, or nothing once the finding is added.
    pub(super) fn unless_failed<T>(&mut self, result: Result<T, Finding>) -> Option<T> {
        result.map_err(|finding| self.add(finding)).ok()
    }

    /// Adds the result of running one build.
    pub(super) fn add_run(&mut self, difference: Option<Finding>) {
        match difference {
            Some(finding) => self.add(finding),
            None => self.runs += 1,
        }
    }

    /// Adds the finding that is a function's verdict.
    pub(super) fn fail_function(&mut self, finding: Finding) {
        self.functions.count(finding.verdict);
        self.add(finding);
    }
}

impl Tally {
    fn count(&mut self, verdict: Verdict) {
        *match verdict {
            Verdict::Agrees => &mut self.agree,
            Verdict::Skipped => &mut self.skipped,
            Verdict::Alike => &mut self.alike,
            Verdict::Incomplete => &mut self.incomplete,
            Verdict::Unjudged => &mut self.unjudged,
            Verdict::Differs => &mut self.differ,
        } += 1;
    }

    pub(super) fn all(self) -> usize {
        self.agree + self.alike + self.differ + self.incomplete + self.unjudged + self.skipped
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.agree += other.agree;
        self.alike += other.alike;
        self.differ += other.differ;
        self.incomplete += other.incomplete;
        self.unjudged += other.unjudged;
        self.skipped += other.skipped;
    }
}

impl AddAssign for Sides {
    fn add_assign(&mut self, other: Self) {
        self.input += other.input;
        self.mem2reg += other.mem2reg;
        self.candidate += other.candidate;
    }
}

impl Total {
    pub(super) fn of<'a>(reports: impl IntoIterator<Item = &'a Report>) -> Self {
        let mut total = Self::default();
        for report in reports {
            total.files.count(report.verdict);
            total.functions += report.functions;
            total.slots += report.slots;
            total.phis += report.phis;
            total.runs += report.runs;
        }
        total
    }
}
