//! Which copies each edge needs, and where they go.

use rustc_hash::FxHashMap;

use super::edges::{self, CopySite, CopySites};
use super::parallel_copy::{self, Action};
use super::phis::{Phis, Storage};
use super::slots::{add_load, add_slot, add_store};
use crate::analysis::Cfg;
use crate::context::FunctionContext;
use crate::ir::{Block, Function, Op, Value};
use crate::observer::{Event, Source};

/// The order of the copies that go before one instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// Undoing an early copy to a resident φ, on an edge that did not lead to it after all.
    Restore,
    /// The copies of the edge that has just been taken.
    Arrive,
    /// The copies of an edge that is about to be taken, or may be.
    Depart,
}

/// Where a copy goes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Anchor {
    Before(Value),
    /// In the block that will split the edges from one block to another.
    Between(Block, Block),
}

#[derive(Clone, Copy)]
struct EdgeCopy {
    /// Copies with the same stage and anchor happen at once.
    at: (Stage, Anchor),
    from: Block,
    to: Block,
    slot: Value,
    source: Source,
}

#[derive(Default)]
pub(super) struct Copies {
    list: Vec<EdgeCopy>,
    /// The block that splits the edges between two blocks.
    blocks: FxHashMap<(Block, Block), Block>,
    /// For a resident φ, the slot that keeps its value while its own is written early.
    backups: FxHashMap<Value, Value>,
}

impl Copies {
    /// Lists the copies of every φ, and splits the edges that need a block for them.
    pub fn plan(&mut self, context: &mut FunctionContext, phis: &mut Phis) {
        self.list.clear();
        (self.blocks, self.backups) = Default::default();
        let cfg = &*context.cfg();
        for &to in cfg.reverse_postorder() {
            let targets: Vec<Value> = context.function.phis(to).collect();
            let sites = CopySites::new(context.function, cfg, to);
            for (position, from) in entering_edges(cfg, to).filter(|_| !targets.is_empty()) {
                let site = sites.of(context.function, from);
                for &phi in &targets {
                    let input = context.function.operands(phi)[position];
                    if site == CopySite::Early {
                        self.plan_early(context, phis, phi, input, from);
                    } else if let Some(source) = source(context, phis, phi, input) {
                        let at = locate(context.function, site, from, to);
                        self.list.push(EdgeCopy {
                            at,
                            from,
                            to,
                            slot: phis.state(phi).slot,
                            source,
                        });
                    }
                }
            }
        }
        self.split_edges(context);
        self.list.sort_by_key(|copy| copy.at);
    }

    /// Copies before the terminator of `from`. If that block has no room, the copy moves up into
    /// its predecessors, where a φ of that block is the input that they give it.
    fn plan_early(
        &mut self,
        context: &mut FunctionContext,
        phis: &mut Phis,
        phi: Value,
        input: Value,
        from: Block,
    ) {
        let (target, slot) = (context.function.block_of(phi), phis.state(phi).slot);
        let (cfg, mut worklist) = (&*context.cfg(), vec![(from, target, input)]);
        while let Some((from, to, input)) = worklist.pop() {
            // A resident φ can be live here, and must survive if another edge is taken.
            let must_survive = phis.has_storage(phi, Storage::Resident)
                && context.dominators().dominates(target, from);
            let backup = must_survive
                .then(|| *self.backups.entry(phi).or_insert_with(|| add_slot(context, phi)));
            if let Some(backup) = backup {
                self.restore_on_other_edges(context, (from, to), slot, backup);
            }
            if edges::has_room(context.function, from) {
                let at = locate(context.function, CopySite::Early, from, to);
                self.list.extend(backup.map(|backup| EdgeCopy {
                    at,
                    from,
                    to,
                    slot: backup,
                    source: Source::Slot(slot),
                }));
                self.list.extend(source(context, phis, phi, input).map(|source| EdgeCopy {
                    at,
                    from,
                    to,
                    slot,
                    source,
                }));
            } else {
                let edges = entering_edges(cfg, from);
                worklist.extend(edges.map(|(position, above)| {
                    (above, from, translate(context.function, input, from, position))
                }));
            }
        }
    }

    fn restore_on_other_edges(
        &mut self,
        context: &mut FunctionContext,
        (from, taken): (Block, Block),
        slot: Value,
        backup: Value,
    ) {
        for index in 0..context.function.successors(from).len() {
            let to = context.function.successors(from)[index];
            if to != taken {
                // These are a call's normal edge and a dispatch's handlers, which have a site.
                let cfg = context.cfg();
                let site = CopySites::new(context.function, &cfg, to).of(context.function, from);
                let (_, before) = locate(context.function, site, from, to);
                self.list.push(EdgeCopy {
                    at: (Stage::Restore, before),
                    from,
                    to,
                    slot,
                    source: Source::Slot(backup),
                });
            }
        }
    }

    /// All edges between two blocks share one new block.
    fn split_edges(&mut self, context: &mut FunctionContext) {
        let (cfg, dominators) = (context.cfg(), context.dominators());
        for copy in &self.list {
            if let (_, Anchor::Between(from, to)) = copy.at {
                self.blocks.entry((from, to)).or_insert_with(|| {
                    let edge = context.function.graph().between(from, to).expect("it has a copy");
                    edges::split(context, &dominators, edge)
                });
            }
        }
        for &from in cfg.reverse_postorder() {
            for edge in context.function.graph().out_edges(from) {
                if let Some(&block) =
                    self.blocks.get(&(from, context.function.graph().target(edge)))
                {
                    context.function.redirect(edge, block, &[]);
                }
            }
        }
    }

    pub fn emit(&self, context: &mut FunctionContext, stage: Stage) {
        for group in self.list.chunk_by(|a, b| a.at == b.at).filter(|group| group[0].at.0 == stage)
        {
            let copies: Vec<(Value, Source)> =
                group.iter().map(|copy| (copy.slot, copy.source)).collect();
            let EdgeCopy { at: (_, anchor), from, to, .. } = group[0];
            let before = match anchor {
                Anchor::Before(instruction) => instruction,
                Anchor::Between(from, to) => context.function.terminator(self.blocks[&(from, to)]),
            };
            let mut saved = None;
            for action in parallel_copy::order(&copies) {
                match action {
                    Action::Save(slot) => {
                        let temporary = add_load(context.function, slot, before, None);
                        context.observe(Event::SaveToTemporary { from, to, slot, temporary });
                        saved = Some(Source::Value(temporary));
                    }
                    Action::Copy(index) => emit_copy(context, before, group[index]),
                    Action::CopyFromTemporary(index) => {
                        emit_copy(
                            context,
                            before,
                            EdgeCopy {
                                source: saved.expect("a cycle starts with a save"),
                                ..group[index]
                            },
                        );
                    }
                }
            }
        }
    }
}

fn locate(function: &Function, site: CopySite, from: Block, to: Block) -> (Stage, Anchor) {
    match site {
        CopySite::Target => (Stage::Arrive, Anchor::Before(edges::first_with_room(function, to))),
        CopySite::NewBlock => (Stage::Arrive, Anchor::Between(from, to)),
        CopySite::Source | CopySite::Early => {
            (Stage::Depart, Anchor::Before(function.terminator(from)))
        }
    }
}

fn emit_copy(
    context: &mut FunctionContext,
    before: Value,
    EdgeCopy { from, to, slot, source, .. }: EdgeCopy,
) {
    let value = match source {
        Source::Value(value) => value,
        Source::Slot(source) => add_load(context.function, source, before, None),
    };
    add_store(context.function, value, slot, before);
    context.observe(Event::Copy { from, to, slot, source });
}

/// Each reachable predecessor of `block`, once, with the position of its input to the φs.
fn entering_edges(cfg: &Cfg, block: Block) -> impl Iterator<Item = (usize, Block)> {
    let predecessors = cfg.predecessors(block);
    let is_first = move |position: usize| {
        position == 0 || predecessors[position - 1] != predecessors[position]
    };
    predecessors
        .iter()
        .copied()
        .enumerate()
        .filter(move |&(position, from)| cfg.is_reachable(from) && is_first(position))
}

/// What `value` is on the edge into `block` that has this position.
fn translate(function: &Function, value: Value, block: Block, position: usize) -> Value {
    let is_local_phi = function.op(value) == Op::Phi && function.block_of(value) == block;
    if is_local_phi { function.operands(value)[position] } else { value }
}

/// What the copy of `input` into the slot of `phi` reads, or `None` if no copy is needed.
fn source(
    context: &mut FunctionContext,
    phis: &mut Phis,
    phi: Value,
    input: Value,
) -> Option<Source> {
    // Whatever the slot holds will do for poison, but not for `undef`: it might be poison.
    if context.function.op(input) == Op::Poison {
        return None;
    }
    let destination = phis.state(phi);
    let source = match phis.get(input) {
        Some(state)
            if state.storage == Storage::Resident
                || (state.stays_in_slot && destination.storage == Storage::Shared) =>
        {
            Source::Slot(state.slot)
        }
        Some(_) => {
            phis.state_mut(input).needs_load = true;
            Source::Value(input)
        }
        None => Source::Value(input),
    };
    let is_phi = phis.get(input).is_some();
    let vanishes = source == Source::Slot(destination.slot);
    context.statistics.without_coalescing.count_copy(is_phi);
    if !vanishes {
        context.statistics.with_coalescing.count_copy(is_phi);
    }
    (!vanishes).then_some(source)
}
