//! The function's own tables: its graph, the rounds that find its dominators, and how many φs each
//! form would give it.

use std::iter;

use anyhow::Result;
use ssa_passes::{Block, Error, Event, Form};

use super::graph::{Graph, indices_by_id};
use super::subject::Subject;

/// The state of the dominator iteration after one round.
pub(super) struct Round {
    pub idoms: Vec<Option<usize>>,
    pub changed: bool,
}

impl Round {
    /// The Dom set of a reachable block, from itself up to the entry.
    pub fn path(&self, block: usize) -> impl Iterator<Item = usize> {
        iter::successors(Some(block), |&block| self.idoms[block])
    }
}

#[derive(Clone, Copy)]
pub(super) struct PhiCount {
    pub form: Form,
    pub phis: u64,
    /// Whether the pass would refuse. Then it may not have counted to the end.
    pub is_over_limit: bool,
}

#[derive(Default)]
pub(super) struct Survey {
    pub graph: Graph,
    pub rounds: Vec<Round>,
    pub phi_counts: Vec<PhiCount>,
}

impl Survey {
    /// Watches `to-ssa` plan each form, and applies none.
    pub fn new(subject: &mut dyn Subject) -> Result<Self> {
        let code = subject.code()?;
        let index_of = indices_by_id(&code);
        let (mut survey, mut function, mut frontiers) = (Self::default(), None, None);
        for form in Form::ALL {
            let mut observer = |event: Event<'_>| match event {
                _ if form != Form::Pruned => {}
                Event::DominatorRound { idom, changed } => {
                    let index = |block: Block| index_of.get(&idom(block)?).copied();
                    let idoms = code.blocks.iter().map(|block| index(block.id)).collect();
                    survey.rounds.push(Round { idoms, changed });
                }
                Event::Settled(settled) => _ = function.get_or_insert_with(|| settled.clone()),
                Event::Frontiers(stored) => frontiers = Some(stored.clone()),
                _ => {}
            };
            let (phis, is_over_limit) = match subject.count_phis(form, &mut observer) {
                Ok(phis) => (phis as u64, false),
                Err(error) => match error.downcast_ref() {
                    Some(&Error::TooManyPhis { phis, .. }) => (phis, true),
                    _ => return Err(error),
                },
            };
            survey.phi_counts.push(PhiCount { form, phis, is_over_limit });
        }
        let function = function.expect("a pass shows the function before it changes that");
        Ok(Self { graph: Graph::new(&function, &code, frontiers.as_ref()), ..survey })
    }
}
