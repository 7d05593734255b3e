//! A table whose changes are undone block by block, as a walk of the dominator tree backs out.

use crate::entity::{Id, SecondaryMap};

/// One stack of `T` for each id. Only the tops are in the table; an undo log holds the rest.
#[derive(Clone, Debug)]
pub(crate) struct ScopedMap<I, T> {
    tops: SecondaryMap<I, T>,
    undo: Vec<(I, T)>,
    scopes: Vec<usize>,
}

impl<I, T: Default> Default for ScopedMap<I, T> {
    fn default() -> Self {
        Self { tops: SecondaryMap::default(), undo: Vec::new(), scopes: Vec::new() }
    }
}

impl<I: Id, T: Copy> ScopedMap<I, T> {
    /// Starts again, with `T::default()` at the bottom of every stack.
    pub fn clear(&mut self) {
        self.tops.clear();
        self.undo.clear();
        self.scopes.clear();
    }

    #[inline]
    pub fn top(&self, id: I) -> T {
        self.tops[id]
    }

    #[inline]
    pub fn push(&mut self, id: I, item: T) {
        self.undo.push((id, std::mem::replace(&mut self.tops[id], item)));
    }

    #[inline]
    pub fn enter_scope(&mut self) {
        self.scopes.push(self.undo.len());
    }

    /// Pops everything that was pushed since the matching `enter_scope`.
    #[inline]
    pub fn leave_scope(&mut self) {
        let start = self.scopes.pop().expect("scopes are left as often as entered");
        while self.undo.len() > start
            && let Some((id, hidden)) = self.undo.pop()
        {
            self.tops[id] = hidden;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Block;

    #[test]
    fn leaving_a_scope_undoes_its_pushes_and_no_others() {
        let [a, b] = [0, 1].map(Block::new);
        let mut stacks = ScopedMap::default();
        stacks.enter_scope();
        stacks.push(a, 1);
        stacks.enter_scope();
        stacks.push(a, 2);
        stacks.push(a, 3);
        stacks.push(b, 4);
        assert_eq!((stacks.top(a), stacks.top(b)), (3, 4));
        stacks.leave_scope();
        assert_eq!((stacks.top(a), stacks.top(b)), (1, 0));
    }
}
