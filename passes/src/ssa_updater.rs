//! Repairing SSA form after code has been copied, so that a value has several definitions.
//!
//! The value is treated as a variable: it gets φs where its definitions meet, and each use is renamed
//! to the definition that reaches it. That is the textbook's placement and renaming, for one value.
//!
//! ```text
//! b1: x = …       b2: x' = …  (the copy)        b1: x = …       b2: x' = …
//!       b3: print x                        →          b3: x'' = φ(x, x'); print x''
//! ```

use rustc_hash::FxHashMap;

use crate::context::FunctionContext;
use crate::ir::{Block, Op, RegionCopy, Use, Value};
use crate::options::Form;
use crate::ssa::{NearestDominator, Occurrences};

/// Collects the copies that a pass makes. One repair after all of them needs the dominators only once.
#[derive(Default)]
pub(crate) struct SsaUpdater {
    /// Each original, with a copy in another block.
    copies: Vec<(Value, Value)>,
}

impl SsaUpdater {
    pub fn add(&mut self, region: &RegionCopy) {
        self.copies.extend(&region.values);
    }

    /// `other` is one more definition of `original`, in another block.
    pub fn add_definition(&mut self, original: Value, other: Value) {
        self.copies.push((original, other));
    }

    /// A use of an original in the block of one of its copies is taken to come before that copy.
    pub fn run(mut self, context: &mut FunctionContext) {
        self.copies.sort_unstable();
        for group in self.copies.chunk_by(|a, b| a.0 == b.0) {
            update_uses(context, group[0].0, group.iter().map(|&(_, copy)| copy));
        }
        // These only gave the copy of a φ a block to be defined in.
        for (original, copy) in self.copies {
            if (context.function.op(original), context.function.op(copy)) == (Op::Phi, Op::Copy) {
                let source = context.function.operand(copy, 0);
                let source = if source == copy {
                    context.function.undef(context.function.ty(copy))
                } else {
                    source
                };
                context.function.replace(copy, source);
            }
        }
    }
}

fn update_uses(
    context: &mut FunctionContext,
    original: Value,
    copies: impl Iterator<Item = Value>,
) {
    let (cfg, dominators) = (context.cfg(), &*context.dominators());
    let function = &*context.function;
    let own_block = function.block_of(original);
    let uses: Vec<Use> =
        function.uses(original).filter(|&at| function.block_of_use(at) != own_block).collect();
    if uses.is_empty() {
        return;
    }
    let definitions = copies.chain([original]).map(|value| (function.block_of(value), value));
    let mut at_end: FxHashMap<Block, Value> =
        definitions.filter(|&(block, _)| cfg.is_reachable(block)).collect();

    // Place φs. A φ reads its input at the end of a predecessor, after any definition there.
    let mut definitions: Vec<Block> = at_end.keys().copied().collect();
    let is_exposed = |&&at: &&Use| {
        function.op(at.user) != Op::Phi || !at_end.contains_key(&function.block_of_use(at))
    };
    let mut exposed_uses: Vec<Block> =
        uses.iter().filter(is_exposed).map(|&at| function.block_of_use(at)).collect();
    exposed_uses.retain(|&block| cfg.is_reachable(block));
    definitions.sort_unstable();
    let sites = context.phi_sites(
        Form::Pruned,
        Occurrences { definitions: &definitions, exposed_uses: &exposed_uses },
    );
    let function = &mut *context.function;
    let (ty, undef) = (function.ty(original), function.undef(function.ty(original)));
    let mut phis = FxHashMap::default();
    for site in &sites {
        let phi = function.add_phi(site.block, ty, |_| undef, original);
        phis.insert(site.block, phi);
        let is_defining = |from: &Block| definitions.binary_search(from).is_ok();
        if function.op(original) == Op::Phi && cfg.predecessors(site.block).iter().all(is_defining)
        {
            function.describe_like_phi(original, site.block, phi);
        }
        at_end.entry(site.block).or_insert(phi);
    }

    // Rename. The definition that reaches a point is the closest one that dominates it.
    let mut nearest = NearestDominator::default();
    nearest.build(dominators, at_end.keys().copied());
    let at_end_of = |block: Block| {
        let found = cfg.is_reachable(block).then(|| nearest.find(dominators, block)).flatten();
        found.map_or(undef, |found| at_end[&found])
    };
    for at in uses {
        let block = function.block_of_use(at);
        let value = match function.op(at.user) {
            Op::Phi => at_end_of(block),
            _ => {
                phis.get(&block).copied().or(dominators.idom(block).map(at_end_of)).unwrap_or(undef)
            }
        };
        if value != original {
            function.set_operand(at.user, at.position, value);
        }
    }
    for site in &sites {
        for (position, &from) in cfg.predecessors(site.block).iter().enumerate() {
            function.set_operand(phis[&site.block], position, at_end_of(from));
        }
    }
}
