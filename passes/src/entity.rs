//! Tables indexed by id. All keep their memory when they are reset for the next function.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut, Range};

/// The room that the largest arrays start with. Memory costs time only where it is touched, and
/// growing there by doubling would touch twice as much.
pub(crate) const FIRST_CAPACITY: usize = 1 << 14;

/// A small integer that names one element of a table.
pub(crate) trait Id: Copy + Eq {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

macro_rules! id {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl $crate::entity::Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id;

/// The first `count` ids.
pub(crate) fn ids<I: Id>(
    count: usize,
) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone + use<I> {
    (0..count).map(I::new)
}

/// A run of elements in a pool.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    /// With an end in its place, each slice would take a second check.
    pub len: u32,
}

impl Span {
    /// Adds `items` to `pool`, and says where they are.
    #[inline(always)]
    pub fn append<T>(pool: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = pool.len() as u32;
        pool.extend(items);
        let end = u32::try_from(pool.len()).expect("a pool holds under 2^32 items");
        Self { start, len: end - start }
    }

    /// The same for the few items of an instruction, where calling `memcpy` costs more.
    #[inline(always)]
    pub fn append_few<T: Copy>(pool: &mut Vec<T>, items: &[T]) -> Self {
        match *items {
            [] => Self::at_end_of(pool),
            [a] => Self::append(pool, [a]),
            [a, b] => Self::append(pool, [a, b]),
            [a, b, c] => Self::append(pool, [a, b, c]),
            _ => Self::append(pool, items.iter().copied()),
        }
    }

    /// The empty run at the end of `pool`.
    #[inline]
    pub fn at_end_of<T>(pool: &[T]) -> Self {
        Self { start: pool.len() as u32, len: 0 }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// The things that ids name. An id comes from `push`, so each one has its element.
#[derive(Clone, Debug)]
pub(crate) struct PrimaryMap<I, T>(Vec<T>, PhantomData<I>);

impl<I, T> Default for PrimaryMap<I, T> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<I: Id, T> PrimaryMap<I, T> {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn reserve(&mut self, count: usize) {
        self.0.reserve(count);
    }

    /// Starts again with `count` elements that are all `item`.
    pub fn reset(&mut self, count: usize, item: T)
    where
        T: Clone,
    {
        self.0.clear();
        self.0.resize(count, item);
    }

    pub fn refill(&mut self, items: impl Iterator<Item = T>) {
        self.0.clear();
        self.0.extend(items);
    }

    #[inline]
    pub fn push(&mut self, item: T) -> I {
        self.0.push(item);
        I::new(self.0.len() - 1)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone + use<I, T> {
        ids(self.0.len())
    }
}

impl<I: Id, T> Index<I> for PrimaryMap<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for PrimaryMap<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.index()]
    }
}

/// A `T` for every id, which is `T::default()` until it is set.
///
/// A table has no size to outgrow: a pass or the host may add values and blocks at any time, and
/// they read as the default too.
#[derive(Clone, Debug)]
pub(crate) struct SecondaryMap<I, T> {
    items: Vec<T>,
    default: T,
    id: PhantomData<I>,
}

impl<I, T: Default> Default for SecondaryMap<I, T> {
    fn default() -> Self {
        Self { items: Vec::new(), default: T::default(), id: PhantomData }
    }
}

impl<I: Id, T: Clone> SecondaryMap<I, T> {
    /// Sets every element back to the default.
    pub fn clear(&mut self) {
        self.items.clear();
    }

    /// As [`clear`](Self::clear), and quicker if about `expected` ids will be set.
    pub fn reset(&mut self, expected: usize) {
        self.items.clear();
        self.items.resize(expected, self.default.clone());
    }

    #[cold]
    fn grow_to(&mut self, id: I) {
        self.items.resize(id.index() + id.index() / 2 + 16, self.default.clone());
    }
}

impl<I: Id, T> Index<I> for SecondaryMap<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        match self.items.get(id.index()) {
            Some(item) => item,
            None => &self.default,
        }
    }
}

impl<I: Id, T: Clone> IndexMut<I> for SecondaryMap<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        if id.index() >= self.items.len() {
            self.grow_to(id);
        }
        &mut self.items[id.index()]
    }
}

/// A set of ids that empties in constant time: members carry the current stamp.
#[derive(Clone, Debug)]
pub(crate) struct EntitySet<I> {
    stamps: SecondaryMap<I, u64>,
    current: u64,
}

impl<I> Default for EntitySet<I> {
    fn default() -> Self {
        Self { stamps: SecondaryMap::default(), current: 1 }
    }
}

impl<I: Id> EntitySet<I> {
    pub fn clear(&mut self) {
        self.current += 1;
    }

    /// Returns whether `id` is new to the set.
    #[inline]
    pub fn insert(&mut self, id: I) -> bool {
        std::mem::replace(&mut self.stamps[id], self.current) != self.current
    }

    #[inline]
    pub fn contains(&self, id: I) -> bool {
        self.stamps[id] == self.current
    }
}

/// A list of `T` for each id, all in one array: `add` every item, then `group` once. An id
/// that is newer than the lists has an empty one.
#[derive(Clone, Debug)]
pub(crate) struct Lists<I, T> {
    added: Vec<(I, T)>,
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<I, T> Default for Lists<I, T> {
    fn default() -> Self {
        Self { added: Vec::new(), starts: Vec::new(), items: Vec::new() }
    }
}

impl<I: Id, T: Copy> Lists<I, T> {
    pub fn clear(&mut self) {
        self.added.clear();
    }

    #[inline]
    pub fn add(&mut self, id: I, item: T) {
        self.added.push((id, item));
    }

    pub fn item_count(&self) -> usize {
        self.added.len()
    }

    /// Sorts the items into `count` lists, each in the order added.
    pub fn group(&mut self, count: usize) {
        self.starts.clear();
        self.starts.resize(count + 1, 0);
        self.items.clear();
        if self.added.is_empty() {
            return;
        }
        for &(id, _) in &self.added {
            self.starts[id.index()] += 1;
        }
        let mut end = 0;
        for start in &mut self.starts {
            end += *start;
            *start = end;
        }
        self.items.extend(self.added.iter().map(|&(_, item)| item));
        for &(id, item) in self.added.iter().rev() {
            let start = &mut self.starts[id.index()];
            *start -= 1;
            self.items[*start as usize] = item;
        }
    }

    /// Every item, list after list.
    pub fn all(&self) -> &[T] {
        &self.items
    }
}

impl<I: Id, T> Index<I> for Lists<I, T> {
    type Output = [T];

    #[inline]
    fn index(&self, id: I) -> &[T] {
        match self.starts.get(id.index()..id.index() + 2) {
            Some(&[start, end]) => &self.items[start as usize..end as usize],
            _ => &[],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    id! { Key }

    #[test]
    fn no_container_is_outgrown_by_a_later_id() {
        let (early, late) = (Key(1), Key(5_000));
        let (mut table, mut marks, mut lists) =
            (SecondaryMap::default(), EntitySet::default(), Lists::default());
        table.reset(2);
        lists.add(early, 7);
        lists.group(2);
        assert_eq!((table[late], marks.contains(late), &lists[late]), (0, false, &[][..]));
        table[late] = 9;
        assert!(marks.insert(late));
        assert_eq!((table[early], table[late], marks.contains(late)), (0, 9, true));
        table.clear();
        marks.clear();
        assert_eq!((table[late], marks.contains(late), &lists[early]), (0, false, &[7][..]));
    }
}
