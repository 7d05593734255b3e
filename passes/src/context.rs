//! The context of a running pass: the function, the host, the observer, and the analyses.

use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use crate::analysis::{Loops, find_clobbering_blocks};
use crate::budget::Budget;
use crate::entity::EntitySet;
use crate::ir::{Block, Function, Host, Value};
use crate::observer::{Event, EventSink, Phase, Rule};
use crate::options::Form;
use crate::ssa::{Cfg, ChildOrder, Dominators, Occurrences, PhiSite, Placement, may_need_phis};
use crate::statistics::Statistics;

/// The analyses' storage, which is reused from one function to the next.
#[derive(Default)]
pub(crate) struct AnalysisCache {
    cfg: Arc<Cfg>,
    dominators: Arc<Dominators>,
    placement: Placement,
    clobbering_blocks: Vec<Block>,
}

/// Which analyses have been computed since the CFG last changed.
#[derive(Default)]
struct ValidAnalyses {
    cfg: bool,
    dominators: Option<ChildOrder>,
    loops: Option<Rc<Loops>>,
}

/// An analysis is computed when a pass asks for it, and again if the CFG has changed since. The
/// answer is a handle that does not borrow the context, so the pass can edit while it holds one. A pass
/// that holds one across its own changes to the CFG has the CFG as it was, and may ask again.
pub(crate) struct FunctionContext<'a> {
    pub function: &'a mut Function,
    pub host: &'a mut dyn Host,
    pub statistics: &'a mut Statistics,
    pub events: EventSink<'a>,
    /// Whether numbering takes the time to ask the host about allocations, statics and calls.
    pub asks_about_objects: bool,
    cache: &'a mut AnalysisCache,
    valid: ValidAnalyses,
    graph_version: u32,
    /// The function's [`edit_count`](Function::edit_count) when it was last verified.
    verified_at: usize,
}

impl<'a> FunctionContext<'a> {
    pub fn start(
        function: &'a mut Function,
        host: &'a mut dyn Host,
        statistics: &'a mut Statistics,
        mut events: EventSink<'a>,
        cache: &'a mut AnalysisCache,
    ) -> Self {
        events.emit(Event::Phase(Phase::Dominators));
        function.start_editing();
        Self {
            asks_about_objects: false,
            valid: ValidAnalyses::default(),
            graph_version: function.graph_version(),
            verified_at: function.edit_count(),
            function,
            host,
            statistics,
            events,
            cache,
        }
    }

    /// Marks a point at which the function is valid. A debug build verifies that, and the observer
    /// is shown the function.
    #[inline]
    pub fn checkpoint(&mut self) {
        self.invalidate_if_cfg_changed();
        self.verify();
        self.events.emit(Event::Settled(self.function));
    }

    /// Leaves the function as clients expect it.
    pub fn finish(&mut self) {
        self.invalidate_if_cfg_changed();
        self.verify();
    }

    /// The next pass starts, and its observer is shown the dominators and the frontiers afresh.
    pub fn next_pass(&mut self) {
        self.valid.dominators = None;
    }

    /// In a debug build, panics if the function is invalid.
    #[inline]
    pub fn verify(&mut self) {
        let edit_count = self.function.edit_count();
        if cfg!(debug_assertions)
            && mem::replace(&mut self.verified_at, edit_count) != edit_count
            && let Err(error) = self.function.verify()
        {
            panic!("a pass has broken the function: {error}\n{}", self.function);
        }
    }
}

/// Analyses, computed on demand.
impl FunctionContext<'_> {
    #[inline]
    pub fn cfg(&mut self) -> Arc<Cfg> {
        self.invalidate_if_cfg_changed();
        if !mem::replace(&mut self.valid.cfg, true) {
            Arc::make_mut(&mut self.cache.cfg).compute_for(self.function);
        }
        Arc::clone(&self.cache.cfg)
    }

    #[inline]
    pub fn dominators(&mut self) -> Arc<Dominators> {
        self.ensure_dominators();
        Arc::clone(&self.cache.dominators)
    }

    /// The dominator tree, with each block's children in a certain order.
    pub fn dominators_in(&mut self, order: ChildOrder) -> Arc<Dominators> {
        let cfg = self.cfg();
        match self.valid.dominators.replace(order) {
            None => self.find_dominators(order),
            Some(current) if current == order => {}
            Some(_) => {
                Arc::make_mut(&mut self.cache.dominators).sort_children(&cfg, order);
                // The frontier index depends on the tree's preorder.
                if self.cache.placement.frontiers().is_none() {
                    self.cache.placement.invalidate();
                }
            }
        }
        Arc::clone(&self.cache.dominators)
    }

    pub fn loops(&mut self) -> Rc<Loops> {
        let (cfg, dominators) = (self.cfg(), self.dominators());
        Rc::clone(self.valid.loops.get_or_insert_with(|| Rc::new(Loops::new(&cfg, &dominators))))
    }

    /// The blocks where a variable needs a φ.
    #[inline]
    pub fn phi_sites(&mut self, form: Form, variable: Occurrences) -> Vec<PhiSite> {
        self.ensure_dominators();
        if !may_need_phis(&self.cache.dominators, form, variable) {
            return Vec::new();
        }
        self.find_frontiers();
        self.cache.placement.place(&self.cache.cfg, &self.cache.dominators, form, variable).to_vec()
    }

    /// The same for minimal form, unless finding them takes more than `budget`.
    pub fn minimal_sites(
        &mut self,
        variable: Occurrences,
        budget: &mut Budget,
    ) -> Option<Vec<PhiSite>> {
        self.find_frontiers();
        let AnalysisCache { cfg, dominators, placement, .. } = self.cache;
        let sites = placement.place_minimal(cfg, dominators, variable, budget);
        sites.ok().map(<[PhiSite]>::to_vec)
    }

    /// Sets `phi_blocks` to the blocks where memory SSA has a φ. Memory is read nearly everywhere, so
    /// pruning them would cost more than it saves.
    pub fn place_memory_phis(&mut self, phi_blocks: &mut EntitySet<Block>) {
        phi_blocks.clear();
        if self.function.blocks().len() > 1 || self.is_watched() {
            let (cfg, mut definitions) = (self.cfg(), mem::take(&mut self.cache.clobbering_blocks));
            definitions.clear();
            definitions.extend(find_clobbering_blocks(self.function, &cfg));
            let memory = Occurrences { definitions: &definitions, exposed_uses: &[] };
            for site in self.phi_sites(Form::Minimal, memory) {
                phi_blocks.insert(site.block);
            }
            self.cache.clobbering_blocks = definitions;
        }
    }

    /// Placement does this when it needs to. Calling it sooner shows them to the observer.
    pub fn find_frontiers(&mut self) {
        self.ensure_dominators();
        if !self.cache.placement.is_prepared() {
            self.enter(Phase::Frontiers);
            let AnalysisCache { cfg, dominators, placement, .. } = self.cache;
            placement.prepare(cfg, dominators);
            if let Some(frontiers) = placement.frontiers() {
                self.events.emit(Event::Frontiers(frontiers));
            }
        }
    }

    #[inline]
    fn ensure_dominators(&mut self) {
        self.invalidate_if_cfg_changed();
        if self.valid.dominators.is_none() {
            self.find_dominators(ChildOrder::ReversePostorder);
        }
    }

    fn find_dominators(&mut self, order: ChildOrder) {
        let cfg = &*self.cfg();
        self.valid.dominators = Some(order);
        self.cache.placement.invalidate();
        self.enter(Phase::Dominators);
        let dominators = Arc::make_mut(&mut self.cache.dominators);
        dominators.compute(cfg, order, |idoms, changed| {
            let idom = &|block: Block| idoms[block].filter(|_| block != Block::ENTRY);
            self.events.emit(Event::DominatorRound { idom, changed });
        });
        self.events.emit(Event::Dominators { cfg, dominators });
    }

    #[inline(always)]
    fn invalidate_if_cfg_changed(&mut self) {
        if self.graph_version != self.function.graph_version() {
            (self.graph_version, self.valid) =
                (self.function.graph_version(), ValidAnalyses::default());
            // The predecessors that an analysis lists then match the inputs of the φs.
            self.function.sort_predecessors();
        }
    }
}

/// Events for the observer.
impl FunctionContext<'_> {
    #[inline(always)]
    pub fn observe(&mut self, event: Event<'_>) {
        self.events.emit(event);
    }

    #[inline(always)]
    pub fn enter(&mut self, phase: Phase) {
        self.observe(Event::Phase(phase));
    }

    /// Whether the observer wants to see even the work that can change nothing.
    #[inline(always)]
    pub fn is_watched(&self) -> bool {
        self.events.wants_every_step()
    }

    /// Replaces `old` with `new`, and tells the observer why.
    #[inline]
    pub fn replace(&mut self, old: Value, new: Value, rule: Rule) {
        self.function.replace(old, new);
        self.observe(Event::Replaced { old, new, rule });
    }

    /// Removes an instruction that nothing needs, and tells the observer.
    #[inline]
    pub fn remove_dead(&mut self, instruction: Value) {
        self.function.remove(instruction);
        self.observe(Event::Dead(instruction));
    }
}
