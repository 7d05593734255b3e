//! The blocks in which each variable is defined, and those in which it has an upward-exposed use.

use super::ids::{Block, Variable};
use crate::entity::{Lists, SecondaryMap};

/// The reachable blocks in which one variable occurs, each listed once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrences<'a> {
    /// The blocks that define it: the textbook's `Blocks(x)`.
    pub definitions: &'a [Block],
    /// The blocks that use it before they define it. If there is one, it is in `Globals`.
    pub exposed_uses: &'a [Block],
}

#[derive(Clone, Copy, Debug, Default)]
struct LastBlocks {
    defined_in: Option<Block>,
    accessed_in: Option<Block>,
}

/// The [`Occurrences`] of all variables. Add the accesses of each reachable block in program order,
/// then call [`finish`](Self::finish).
#[derive(Clone, Debug, Default)]
pub(crate) struct OccurrenceTable {
    last_blocks: SecondaryMap<Variable, LastBlocks>,
    definitions: Lists<Variable, Block>,
    exposed_uses: Lists<Variable, Block>,
}

impl OccurrenceTable {
    pub fn reset(&mut self, variable_count: usize) {
        self.last_blocks.reset(variable_count);
        self.definitions.clear();
        self.exposed_uses.clear();
    }

    #[inline]
    pub fn add_use(&mut self, variable: Variable, block: Block) {
        if self.last_blocks[variable].accessed_in.replace(block) != Some(block) {
            self.exposed_uses.add(variable, block);
        }
    }

    #[inline]
    pub fn add_definition(&mut self, variable: Variable, block: Block) {
        let last_blocks = &mut self.last_blocks[variable];
        last_blocks.accessed_in = Some(block);
        if last_blocks.defined_in.replace(block) != Some(block) {
            self.definitions.add(variable, block);
        }
    }

    pub fn finish(&mut self, variable_count: usize) {
        self.definitions.group(variable_count);
        self.exposed_uses.group(variable_count);
    }

    #[inline]
    pub fn get(&self, variable: Variable) -> Occurrences<'_> {
        Occurrences {
            definitions: &self.definitions[variable],
            exposed_uses: &self.exposed_uses[variable],
        }
    }
}
