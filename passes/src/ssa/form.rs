//! The result of SSA construction: the φs, and the reaching definition of each use.

use super::cfg::Cfg;
use super::dominators::Dominators;
use super::ids::{Access, Block, Phi, Variable};
use super::rename::Renamer;
use crate::entity::{PrimaryMap, SecondaryMap, Span};

/// What gives a variable its value at some point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Definition {
    /// Nothing: no definition precedes the point, or the point is unreachable.
    #[default]
    Undefined,
    /// A result of [`SsaBuilder::add_definition`](super::SsaBuilder::add_definition).
    Access(Access),
    /// A φ.
    Phi(Phi),
}

impl From<Phi> for Definition {
    fn from(phi: Phi) -> Self {
        Self::Phi(phi)
    }
}

#[derive(Clone, Copy)]
pub(super) struct PhiData {
    pub block: Block,
    pub variable: Variable,
    /// Its range of `phi_inputs`, in the order of the block's predecessors.
    pub inputs: Span,
}

/// One function in SSA form, as [`SsaBuilder::build`](super::SsaBuilder::build) returns it.
///
/// As with the index of a slice, an id that belongs to another function may cause a panic.
#[derive(Default)]
pub struct SsaForm {
    pub(super) cfg: Cfg,
    pub(super) dominators: Dominators,
    pub(super) renamer: Renamer<Phi, Definition>,
    pub(super) phis: PrimaryMap<Phi, PhiData>,
    pub(super) phi_inputs: Vec<Definition>,
    pub(super) reaching_definitions: PrimaryMap<Access, Definition>,
    /// Each variable's range of `dead_join_blocks`.
    pub(super) dead_joins: SecondaryMap<Variable, Option<Span>>,
    pub(super) dead_join_blocks: Vec<Block>,
}

impl SsaForm {
    /// The definition that reaches `access`, which is a use.
    #[inline]
    pub fn reaching_definition(&self, access: Access) -> Definition {
        self.reaching_definitions[access]
    }

    /// Every φ, ordered by block and then by variable.
    pub fn phis(&self) -> impl ExactSizeIterator<Item = Phi> {
        self.renamer.phis.all().iter().map(|placed| placed.phi)
    }

    /// The φs of `block`, ordered by variable.
    #[inline]
    pub fn phis_in(&self, block: Block) -> impl ExactSizeIterator<Item = Phi> {
        self.renamer.phis[block].iter().map(|placed| placed.phi)
    }

    /// The block that `phi` is in.
    #[inline]
    pub fn phi_block(&self, phi: Phi) -> Block {
        self.phis[phi].block
    }

    /// The variable that `phi` defines.
    #[inline]
    pub fn phi_variable(&self, phi: Phi) -> Variable {
        self.phis[phi].variable
    }

    /// For each edge into the block of `phi`, the edge's source and the input from there. The order
    /// is that of [`Cfg::predecessors`].
    #[inline]
    pub fn phi_inputs(&self, phi: Phi) -> impl ExactSizeIterator<Item = (Block, Definition)> {
        let PhiData { block, inputs, .. } = self.phis[phi];
        let predecessors = self.cfg.predecessors(block).iter().copied();
        predecessors.zip(self.phi_inputs[inputs.range()].iter().copied())
    }

    /// The blocks where definitions of `variable` meet without a φ, because it is dead there. Debug
    /// information must end the variable's location at each.
    ///
    /// `None` unless [requested](super::SsaBuilder::request_dead_joins), or if listing them would
    /// take more than linear time.
    pub fn dead_joins(&self, variable: Variable) -> Option<&[Block]> {
        self.dead_joins[variable].map(|blocks| &self.dead_join_blocks[blocks.range()])
    }

    /// The control-flow graph.
    #[inline]
    pub fn cfg(&self) -> &Cfg {
        &self.cfg
    }

    /// The dominator tree. Its preorder has each definition before the uses that it reaches.
    #[inline]
    pub fn dominators(&self) -> &Dominators {
        &self.dominators
    }
}
