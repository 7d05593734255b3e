//! Small functions for unit tests, written out.

use crate::{Block, Function};

/// Blocks with these successors, and no instructions.
pub fn graph(successors: &[&[usize]]) -> Function {
    let mut function = Function::default();
    for targets in successors {
        let block = function.add_block();
        function.set_successors(block, targets.iter().copied().map(Block::new));
    }
    function
}
