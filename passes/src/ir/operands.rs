//! The operands of all instructions in one pool, and for each value the list of its uses.
//!
//! An instruction's operands are a [`Span`] of the pool, so they can be read as a slice. Each cell
//! of the pool is also a link in the doubly linked list of the uses of the value that it holds.

use std::{iter, mem};

use super::ids::Value;
use crate::entity::{FIRST_CAPACITY, SecondaryMap, Span};

/// Ends a list. The cell with this index belongs to nobody, and may be written without a check.
const END: u32 = 0;

#[derive(Clone, Copy, Default)]
struct Link {
    user: Value,
    previous: u32,
    next: u32,
}

#[derive(Clone)]
pub(super) struct Operands {
    values: Vec<Value>,
    links: Vec<Link>,
    first_uses: SecondaryMap<Value, u32>,
}

impl Default for Operands {
    fn default() -> Self {
        let (values, links) = (vec![Value::default()], vec![Link::default()]);
        Self { values, links, first_uses: SecondaryMap::default() }
    }
}

impl Operands {
    pub fn clear(&mut self) {
        self.values.truncate(1);
        self.links.truncate(1);
        self.first_uses.reset(64);
        self.values.reserve(2 * FIRST_CAPACITY);
        self.links.reserve(2 * FIRST_CAPACITY);
    }

    #[inline]
    pub fn get(&self, span: Span) -> &[Value] {
        &self.values[span.range()]
    }

    /// Each user of `value` with the cell that holds it, newest first.
    #[inline]
    pub fn uses(&self, value: Value) -> impl Iterator<Item = (Value, u32)> {
        let mut cell = self.first_uses[value];
        iter::from_fn(move || {
            let link = (cell != END).then(|| self.links[cell as usize])?;
            Some((link.user, mem::replace(&mut cell, link.next)))
        })
    }

    #[inline(always)]
    pub fn add(&mut self, user: Value, operands: impl IntoIterator<Item = Value>) -> Span {
        let start = self.values.len() as u32;
        for value in operands {
            let cell = self.values.len() as u32;
            let next = mem::replace(&mut self.first_uses[value], cell);
            self.values.push(value);
            self.links[next as usize].previous = cell;
            self.links.push(Link { user, previous: END, next });
        }
        Span { start, len: self.values.len() as u32 - start }
    }

    /// Operands that are in no use list, for a question about what a result would be.
    pub fn add_temporarily(&mut self, operands: &[Value]) -> Span {
        Span::append_few(&mut self.values, operands)
    }

    pub fn remove_temporary(&mut self) {
        self.values.truncate(self.links.len());
    }

    /// Returns the value that was there.
    #[inline]
    pub fn set(&mut self, span: Span, position: usize, value: Value) -> Value {
        assert!(position < span.len as usize);
        let cell = span.start + position as u32;
        self.unlink(cell);
        self.link(cell, value)
    }

    /// Gives `user` one more operand. Full operands move to twice the capacity, as a `Vec`'s would.
    pub fn push(&mut self, span: &mut Span, user: Value, value: Value) {
        let is_spare = |link: &Link| link.user == user;
        if span.len == 0 || !self.links.get(span.range().end).is_some_and(is_spare) {
            let old = self.get(*span).to_vec();
            self.remove(span);
            *span = self.add(user, old);
            let capacity = self.values.len() + span.len as usize + 1;
            self.values.resize(capacity, value);
            self.links.resize(capacity, Link { user, ..Link::default() });
        }
        self.link(span.start + span.len, value);
        span.len += 1;
    }

    /// Removes an operand, and lets the last take its position.
    pub fn swap_remove(&mut self, span: &mut Span, position: usize) {
        let last = span.start + span.len - 1;
        self.set(*span, position, self.values[last as usize]);
        self.unlink(last);
        span.len -= 1;
    }

    pub fn remove(&mut self, span: &mut Span) {
        mem::take(span).range().for_each(|cell| self.unlink(cell as u32));
    }

    /// Makes each use of `old` a use of `new`. Users that are not `live` drop out of the lists.
    #[inline(always)]
    pub fn replace(&mut self, old: Value, new: Value, is_live: impl Fn(Value) -> bool) {
        let mut cell = mem::take(&mut self.first_uses[old]);
        while cell != END {
            let Link { user, next, .. } = self.links[cell as usize];
            if is_live(user) {
                self.link(cell, new);
            } else {
                self.values[cell as usize] = new;
            }
            cell = next;
        }
    }

    #[inline(always)]
    fn link(&mut self, cell: u32, value: Value) -> Value {
        let next = mem::replace(&mut self.first_uses[value], cell);
        self.links[next as usize].previous = cell;
        let link = &mut self.links[cell as usize];
        (link.previous, link.next) = (END, next);
        mem::replace(&mut self.values[cell as usize], value)
    }

    #[inline]
    fn unlink(&mut self, cell: u32) {
        let Link { previous, next, .. } = self.links[cell as usize];
        self.links[next as usize].previous = previous;
        match previous {
            END => self.first_uses[self.values[cell as usize]] = next,
            _ => self.links[previous as usize].next = next,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn use_lists_agree_with_the_operands_after_any_edits() {
        let (mut operands, rng) = (Operands::default(), &mut fastrand::Rng::with_seed(1));
        let mut spans = [Span::default(); 4];
        let mut expected: [Vec<Value>; 4] = Default::default();
        for _ in 0..2_000 {
            let [user, value, other] = [4, 6, 6].map(|count| Value::new(rng.usize(..count)));
            let (span, list) = (&mut spans[user.index()], &mut expected[user.index()]);
            match (rng.u8(..6), rng.choice(0..list.len())) {
                (0, Some(position)) => {
                    operands.swap_remove(span, position);
                    list.swap_remove(position);
                }
                (1, Some(position)) => {
                    assert_eq!(operands.set(*span, position, value), list[position]);
                    list[position] = value;
                }
                (2, _) if value != other => {
                    operands.replace(value, other, |_| true);
                    let all = expected.iter_mut().flatten();
                    all.filter(|operand| **operand == value).for_each(|operand| *operand = other);
                }
                (3, _) => {
                    operands.remove(span);
                    (*span, *list) = (operands.add(user, [value, other]), vec![value, other]);
                }
                _ => {
                    operands.push(span, user, value);
                    list.push(value);
                }
            }
            assert_eq!(spans.map(|span| operands.get(span).to_vec()), expected);
            for (user, list) in expected.iter().enumerate() {
                let uses = operands.uses(value).filter(|&(found, _)| found.index() == user);
                assert_eq!(uses.count(), list.iter().filter(|&&operand| operand == value).count());
            }
        }
    }
}
