//! Timing the phases of the passes, for `--stats`.

use std::time::{Duration, Instant};

use ssa_passes::{Event, Observer};

/// Accumulates the time of each phase. The default is disabled, and reads no clock.
#[derive(Default)]
pub(crate) struct Stopwatch {
    is_enabled: bool,
    /// In the order first entered.
    times: Vec<(&'static str, Duration)>,
    running: Option<(&'static str, Instant)>,
}

impl Stopwatch {
    pub fn enabled() -> Self {
        Self { is_enabled: true, ..Self::default() }
    }

    /// Ends the running phase, and starts `phase`.
    pub fn enter(&mut self, phase: &'static str) {
        let Some(now) = self.is_enabled.then(Instant::now) else { return };
        let Some((ended, since)) = self.running.replace((phase, now)) else { return };
        match self.times.iter_mut().find(|(phase, _)| *phase == ended) {
            Some((_, total)) => *total += now - since,
            None => self.times.push((ended, now - since)),
        }
    }

    pub fn into_times(mut self) -> Vec<(&'static str, Duration)> {
        self.enter("");
        self.times
    }
}

impl Observer for Stopwatch {
    fn observe(&mut self, event: Event<'_>) {
        if let Event::Phase(phase) = event {
            self.enter(phase.name());
        }
    }

    fn is_enabled(&self) -> bool {
        self.is_enabled
    }
}
