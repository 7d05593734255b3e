//! Renaming, after Cytron, Ferrante, Rosen, Wegman and Zadeck (1991), section 5.2.
//!
//! Each variable has a stack of names. During a preorder walk of the dominator tree, its top is the
//! definition that reaches the current point. In each block:
//!
//! 1. each φ pushes a new name ([`Renamer::enter_block`]);
//! 2. a use reads the top of its stack ([`Renamer::current_name`]), and a definition pushes a new
//!    name ([`Renamer::define`]);
//! 3. each φ of a successor takes the top as its input from this block ([`Renamer::phi_inputs`]);
//! 4. after the block's children, its pushes are popped ([`Renamer::leave_block`]).
//!
//! A name is the definition itself, so the textbook's counters are not needed. The caller drives the
//! walk, which lets `ssa-gvn` number values in the same one. `SsaBuilder::rename` is the plain loop.
//!
//! **Requires** the φs to be placed. **Computes** the reaching definition of each use and φ input.

use super::ids::{Block, Variable};
use crate::entity::Lists;
use crate::scoped_map::ScopedMap;

/// A φ, and the variable that it defines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedPhi<Phi> {
    pub variable: Variable,
    pub phi: Phi,
}

/// `Phi` identifies a φ, and `Name` any definition.
#[derive(Default)]
pub(crate) struct Renamer<Phi, Name> {
    /// Each block's φs, in the order of their variables. Placement fills this in.
    pub phis: Lists<Block, PlacedPhi<Phi>>,
    stacks: ScopedMap<Variable, Option<Name>>,
}

impl<Phi: Copy, Name: Copy + From<Phi>> Renamer<Phi, Name> {
    pub fn clear(&mut self) {
        self.phis.clear();
        self.stacks.clear();
    }

    #[inline]
    pub fn enter_block(&mut self, block: Block) {
        self.stacks.enter_scope();
        for &PlacedPhi { variable, phi } in &self.phis[block] {
            self.stacks.push(variable, Some(phi.into()));
        }
    }

    /// `None` if no definition of `variable` dominates the current point.
    #[inline]
    pub fn current_name(&self, variable: Variable) -> Option<Name> {
        self.stacks.top(variable)
    }

    #[inline]
    pub fn define(&mut self, variable: Variable, name: Name) {
        self.stacks.push(variable, Some(name));
    }

    /// Each φ of `successor`, with its input from the current block.
    #[inline]
    pub fn phi_inputs(
        &self,
        successor: Block,
    ) -> impl Iterator<Item = (PlacedPhi<Phi>, Option<Name>)> {
        self.phis[successor].iter().map(|&placed| (placed, self.current_name(placed.variable)))
    }

    #[inline]
    pub fn leave_block(&mut self) {
        self.stacks.leave_scope();
    }

    pub fn has_phi(&self, block: Block, variable: Variable) -> bool {
        self.phis[block].binary_search_by_key(&variable, |placed| placed.variable).is_ok()
    }
}
