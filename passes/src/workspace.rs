//! Running passes on a function.

use crate::changes::{Changes, Listing};
use crate::context::{AnalysisCache, FunctionContext};
use crate::error::Error;
use crate::ir::{Function, Host};
use crate::observer::{Event, EventSink, Observer, Phase};
use crate::pipeline::{Pass, PassState};
use crate::statistics::Statistics;

/// Runs passes. It keeps its arrays from one function to the next, so use one for many.
///
/// The [crate's documentation](crate) has an example.
#[derive(Default)]
pub struct Workspace {
    analyses: AnalysisCache,
    state: PassState,
    listing: Listing,
    statistics: Statistics,
}

impl Workspace {
    /// Runs `passes` in order, telling `observer` what they do, and returns all that they change.
    /// `function` is then the result, and ready for further passes; after an error it is not.
    ///
    /// # Errors
    /// If `function` fails [`Function::verify`], or a pass refuses it.
    pub fn transform(
        &mut self,
        passes: &[Pass],
        function: &mut Function,
        host: &mut dyn Host,
        observer: &mut dyn Observer,
    ) -> Result<&Changes, Error> {
        function.verify()?;
        self.run_passes(passes, function, host, observer)
    }

    /// [`transform`](Self::transform) for a client that has verified its own IR. Only a debug build
    /// verifies `function`; in a release build, an invalid one may panic or be miscompiled.
    pub fn transform_unverified(
        &mut self,
        passes: &[Pass],
        function: &mut Function,
        host: &mut dyn Host,
        observer: &mut dyn Observer,
    ) -> Result<&Changes, Error> {
        if cfg!(debug_assertions) {
            function.verify()?;
        }
        self.run_passes(passes, function, host, observer)
    }

    fn run_passes(
        &mut self,
        passes: &[Pass],
        function: &mut Function,
        host: &mut dyn Host,
        observer: &mut dyn Observer,
    ) -> Result<&Changes, Error> {
        let Self { analyses, state, listing, statistics } = self;
        let events = EventSink::new(observer);
        let context = &mut FunctionContext::start(function, host, statistics, events, analyses);
        passes.iter().try_for_each(|pass| pass.run(context, state))?;
        context.finish();
        context.observe(Event::Phase(Phase::Edits));
        listing.list(context.function, context.statistics);
        Ok(&listing.changes)
    }

    /// Whether to count def-use links for the [`statistics`](Self::statistics). That solves
    /// reaching definitions, which can take longer than building SSA.
    pub fn count_links(&mut self, count: bool) {
        self.state.count_links(count);
    }

    /// What all runs so far have done.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}
