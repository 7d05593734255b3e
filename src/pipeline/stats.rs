//! What a pipeline did, and how long it took: the figures behind `--stats`.

use std::fmt;
use std::time::Duration;

use serde_json::{Map, Value, json};
use ssa_passes::module::Counts;
use ssa_passes::{Copies, Obstacle, Statistics};

use crate::llvm::program::Stopwatch;

/// The figures of one [`Pipeline`](crate::Pipeline) run. They print as a table.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    pub(crate) counts: Statistics,
    module_counts: Counts,
    /// In the order first entered.
    times: Vec<(&'static str, Duration)>,
}

impl Stats {
    pub(crate) fn new(counts: Statistics, module_counts: Counts, stopwatch: Stopwatch) -> Self {
        Self { counts, module_counts, times: stopwatch.into_times() }
    }

    /// Slots, φs, instructions, links and copies, over all functions and passes.
    pub fn counts(&self) -> &Statistics {
        &self.counts
    }

    /// The same figures as the table, as one JSON object.
    pub fn to_json(&self) -> String {
        let counts = &self.counts;
        let kept: Map<String, Value> = (self.kept())
            .map(|(obstacle, slots)| (obstacle.description().replace(' ', "_"), slots.into()))
            .collect();
        let times: Map<String, Value> =
            self.times.iter().map(|&(phase, time)| (phase.into(), millis(time).into())).collect();
        let copies = |copies: Copies| {
            json!({
                "slots": copies.slots,
                "copies": copies.copies,
                "copies_between_phis": copies.copies_between_phis,
            })
        };
        let mut all = json!({
            "slots_promoted": counts.slots_promoted,
            "slots_kept": self.slots_kept(),
            "slots_kept_because": kept,
            "phis_placed": counts.phis_placed,
            "phis_removed": counts.phis_removed,
            "instructions_removed": counts.instructions_removed,
            "def_use_links_before": counts.links_before,
            "def_use_links_after": counts.links_after,
            "functions_without_link_counts": counts.links_uncounted,
            "edges_split": counts.edges_split,
            "without_coalescing": copies(counts.without_coalescing),
            "with_coalescing": copies(counts.with_coalescing),
            "time_ms": times,
        });
        for (key, _, count) in self.counters() {
            all[key] = count.into();
        }
        format!("{all:#}")
    }

    fn counters(&self) -> impl Iterator<Item = (&'static str, &'static str, u64)> {
        self.counts.counters().chain(self.module_counts.counters())
    }

    fn kept(&self) -> impl Iterator<Item = (Obstacle, u64)> {
        Obstacle::ALL.iter().map(|&obstacle| (obstacle, self.counts.slots_kept(obstacle)))
    }

    fn slots_kept(&self) -> u64 {
        self.kept().map(|(_, slots)| slots).sum()
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = &self.counts;
        let mut row = |label: &str, count: u64| writeln!(out, "{label:<34}{count:>12}");
        row("slots promoted", counts.slots_promoted)?;
        row("slots kept", self.slots_kept())?;
        for (obstacle, slots) in self.kept().filter(|&(_, slots)| slots > 0) {
            row(&format!("  {}", obstacle.description()), slots)?;
        }
        row("phis placed", counts.phis_placed)?;
        row("phis removed", counts.phis_removed)?;
        row("instructions removed", counts.instructions_removed)?;
        row("def-use links before SSA", counts.links_before)?;
        row("def-use links after SSA", counts.links_after)?;
        if counts.links_uncounted > 0 {
            row("  functions too large to count", counts.links_uncounted)?;
        }
        row("edges split", counts.edges_split)?;
        for (_, label, count) in self.counters().filter(|&(_, _, count)| count > 0) {
            row(label, count)?;
        }
        if counts.without_coalescing.slots > 0 {
            for (with, cost) in
                [("without", counts.without_coalescing), ("with", counts.with_coalescing)]
            {
                row(&format!("slots {with} coalescing"), cost.slots)?;
                row(&format!("copies {with} coalescing"), cost.copies)?;
                row("  from a phi", cost.copies_between_phis)?;
            }
        }
        writeln!(out, "time per phase")?;
        for &(phase, time) in &self.times {
            writeln!(out, "  {phase:<29}{:>12.3} ms", millis(time))?;
        }
        Ok(())
    }
}

fn millis(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}
