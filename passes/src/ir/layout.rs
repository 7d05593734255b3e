//! The order of the instructions. Each block has two doubly linked lists: its φs, and its body.

use std::{iter, mem};

use super::ids::{Block, Value};
use crate::entity::{FIRST_CAPACITY, PrimaryMap, id};

id! {
    /// An instruction names its list and the list its block, so a whole list can change blocks at once.
    List
}

/// Which of a block's two lists.
#[derive(Clone, Copy)]
pub(super) enum BlockSection {
    Phis,
    Body,
}

/// An `Option<Value>` in four bytes.
#[derive(Clone, Copy)]
struct Link(u32);

impl Link {
    const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    fn to(instruction: Value) -> Self {
        Self(instruction.index() as u32)
    }

    #[inline(always)]
    fn get(self) -> Option<Value> {
        (self.0 != Self::NONE.0).then(|| Value::new(self.0 as usize))
    }
}

#[derive(Clone, Copy)]
struct Member {
    list: List,
    previous: Link,
    next: Link,
}

#[derive(Clone, Copy)]
struct Ends {
    block: Block,
    first: Link,
    last: Link,
}

#[derive(Clone, Default)]
pub(super) struct Layout {
    members: PrimaryMap<Value, Member>,
    lists: PrimaryMap<List, Ends>,
    blocks: PrimaryMap<Block, [List; 2]>,
}

impl Layout {
    pub fn clear(&mut self) {
        self.members.clear();
        self.lists.clear();
        self.blocks.clear();
        self.members.reserve(FIRST_CAPACITY);
    }

    #[inline]
    pub fn add_block(&mut self) {
        let empty =
            Ends { block: Block::new(self.blocks.len()), first: Link::NONE, last: Link::NONE };
        self.blocks.push([self.lists.push(empty), self.lists.push(empty)]);
    }

    /// Makes room for the next value, which is in no list.
    #[inline(always)]
    pub fn add_value(&mut self) {
        self.members.push(Member { list: List(0), previous: Link::NONE, next: Link::NONE });
    }

    /// [`add_value`](Self::add_value) and [`append`](Self::append) in one.
    #[inline(always)]
    pub fn push(&mut self, block: Block, part: BlockSection) {
        let (list, new) = (self.list(block, part), Link(self.members.len() as u32));
        let previous = mem::replace(&mut self.lists[list].last, new);
        self.set_next(list, previous, new);
        self.members.push(Member { list, previous, next: Link::NONE });
    }

    /// Lets a value that is in no list belong to `block` all the same.
    pub fn assign(&mut self, value: Value, block: Block) {
        self.members[value].list = self.list(block, BlockSection::Phis);
    }

    #[inline(always)]
    pub fn block(&self, instruction: Value) -> Block {
        self.lists[self.members[instruction].list].block
    }

    #[inline(always)]
    pub fn first(&self, block: Block, part: BlockSection) -> Option<Value> {
        self.lists[self.list(block, part)].first.get()
    }

    #[inline(always)]
    pub fn last(&self, block: Block, part: BlockSection) -> Option<Value> {
        self.lists[self.list(block, part)].last.get()
    }

    #[inline(always)]
    pub fn next(&self, instruction: Value) -> Option<Value> {
        self.members[instruction].next.get()
    }

    #[inline(always)]
    pub fn previous(&self, instruction: Value) -> Option<Value> {
        self.members[instruction].previous.get()
    }

    #[inline(always)]
    pub fn iter(&self, block: Block, part: BlockSection) -> impl Iterator<Item = Value> + Clone {
        iter::successors(self.first(block, part), |&instruction| self.next(instruction))
    }

    #[inline(always)]
    pub fn append(&mut self, instruction: Value, block: Block, part: BlockSection) {
        let list = self.list(block, part);
        let previous = mem::replace(&mut self.lists[list].last, Link::to(instruction));
        self.members[instruction] = Member { list, previous, next: Link::NONE };
        self.set_next(list, previous, Link::to(instruction));
    }

    #[inline]
    pub fn insert(&mut self, instruction: Value, before: Value) {
        let Member { list, previous, .. } = self.members[before];
        self.members[instruction] = Member { list, previous, next: Link::to(before) };
        self.members[before].previous = Link::to(instruction);
        self.set_next(list, previous, Link::to(instruction));
    }

    /// The instruction keeps its own links, so a cursor that points to it can go on from there.
    #[inline(always)]
    pub fn remove(&mut self, instruction: Value) {
        let Member { list, previous, next } = self.members[instruction];
        self.set_next(list, previous, next);
        self.set_previous(list, next, previous);
    }

    /// Moves the body of `from` to the end of that of `to`. Only the shorter of the two lists is
    /// visited, so merging a chain of blocks is not quadratic, from whichever end.
    pub fn splice(&mut self, from: Block, to: Block) {
        let [head, tail] = [to, from].map(|block| self.list(block, BlockSection::Body));
        let shorter =
            self.iter(from, BlockSection::Body).zip(self.iter(to, BlockSection::Body)).count();
        let is_tail_longer = self.iter(from, BlockSection::Body).nth(shorter).is_some();
        let (kept, emptied) = if is_tail_longer { (tail, head) } else { (head, tail) };
        let mut next = self.lists[emptied].first.get();
        while let Some(instruction) = next {
            self.members[instruction].list = kept;
            next = self.next(instruction);
        }
        let (head, tail) = (self.lists[head], self.lists[tail]);
        self.lists[kept] = Ends { block: to, first: head.first, last: tail.last };
        self.set_next(kept, head.last, tail.first);
        self.set_previous(kept, tail.first, head.last);
        // Instructions that were removed from the emptied list still name it.
        (self.lists[emptied].first, self.lists[emptied].last) = (Link::NONE, Link::NONE);
        self.blocks[to][BlockSection::Body as usize] = kept;
        self.blocks[from][BlockSection::Body as usize] = emptied;
    }

    #[inline(always)]
    fn list(&self, block: Block, part: BlockSection) -> List {
        self.blocks[block][part as usize]
    }

    #[inline(always)]
    fn set_next(&mut self, list: List, of: Link, next: Link) {
        match of.get() {
            Some(instruction) => self.members[instruction].next = next,
            None => self.lists[list].first = next,
        }
    }

    #[inline(always)]
    fn set_previous(&mut self, list: List, of: Link, previous: Link) {
        match of.get() {
            Some(instruction) => self.members[instruction].previous = previous,
            None => self.lists[list].last = previous,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_splice_joins_lists_of_any_lengths() {
        for (count, cut) in (0..5).flat_map(|count| (0..=count).map(move |cut| (count, cut))) {
            let (mut layout, [to, from]) = (Layout::default(), [0, 1].map(Block::new));
            let all: Vec<Value> = (0..count).map(Value::new).collect();
            (0..2).for_each(|_| layout.add_block());
            for &value in &all {
                layout.add_value();
                layout.append(
                    value,
                    if value.index() < cut { to } else { from },
                    BlockSection::Body,
                );
            }
            layout.splice(from, to);
            let backwards =
                iter::successors(layout.last(to, BlockSection::Body), |&at| layout.previous(at));
            assert!(backwards.eq(all.iter().rev().copied()));
            assert!(layout.iter(to, BlockSection::Body).eq(all.iter().copied()));
            assert!(all.iter().all(|&value| layout.block(value) == to));
            assert_eq!(layout.first(from, BlockSection::Body), None);
        }
    }
}
