//! A list of pointers that also finds the position of each.
//!
//! Every operand of every instruction is looked up here. Next to a general hash map, it has slots
//! of four bytes, and is emptied in constant time.

use std::ptr;

/// With so few slots in use, a probe seldom needs a second.
const SLOTS_PER_ITEM: usize = 3;

pub(in crate::llvm) struct PointerIndex<T> {
    items: Vec<*mut T>,
    /// `base` plus a position. Anything below `base` is left from an earlier list, and is free.
    slots: Vec<u32>,
    base: u32,
    /// Only the slots that this leaves are in use.
    mask: usize,
}

impl<T> Default for PointerIndex<T> {
    fn default() -> Self {
        Self { items: Vec::new(), slots: vec![0], base: 1, mask: 0 }
    }
}

impl<T> PointerIndex<T> {
    /// Empties the list, and makes room for about `expected` items. A small table stays in the
    /// first-level cache.
    pub fn clear(&mut self, expected: usize) {
        self.free_slots((SLOTS_PER_ITEM * expected).next_power_of_two());
        self.items.clear();
        self.items.reserve(2 * expected);
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Null where nothing was set.
    #[inline]
    pub fn get(&self, position: usize) -> *mut T {
        self.items.get(position).copied().unwrap_or(ptr::null_mut())
    }

    /// Sets an item that will not be searched for.
    #[inline]
    pub fn set(&mut self, position: usize, item: *mut T) {
        if position == self.items.len() {
            self.items.push(item);
        } else {
            self.set_elsewhere(position, item);
        }
    }

    #[cold]
    fn set_elsewhere(&mut self, position: usize, item: *mut T) {
        self.items.resize(self.items.len().max(position + 1), ptr::null_mut());
        self.items[position] = item;
    }

    /// Sets an item that [`find`](Self::find) has not found.
    #[inline(always)]
    pub fn insert(&mut self, position: usize, item: *mut T) {
        self.set(position, item);
        if self.items.len() * SLOTS_PER_ITEM > self.mask {
            self.grow();
        } else {
            self.occupy(position, item);
        }
    }

    #[inline]
    pub fn find(&self, item: *mut T) -> Option<usize> {
        let mut slot = self.first_slot(item);
        loop {
            let position = self.slots[slot].checked_sub(self.base)? as usize;
            if self.items[position] == item {
                return Some(position);
            }
            slot = (slot + 1) & self.mask;
        }
    }

    #[inline]
    fn occupy(&mut self, position: usize, item: *mut T) {
        let mut slot = self.first_slot(item);
        while self.slots[slot] >= self.base {
            slot = (slot + 1) & self.mask;
        }
        self.slots[slot] = self.base + position as u32;
    }

    #[cold]
    fn grow(&mut self) {
        self.free_slots((2 * SLOTS_PER_ITEM * self.items.len()).next_power_of_two());
        for position in 0..self.items.len() {
            if !self.items[position].is_null() {
                self.occupy(position, self.items[position]);
            }
        }
    }

    fn free_slots(&mut self, count: usize) {
        self.base += self.items.len() as u32;
        if self.base > u32::MAX / 2 {
            self.slots.clear();
            self.base = 1;
        }
        self.slots.resize(self.slots.len().max(count), 0);
        self.mask = count - 1;
    }

    /// Neighbours in memory get neighbouring slots, so a huge function is read with few cache
    /// misses. Kilobytes are scattered by Fibonacci hashing: times 2⁶⁴ over the golden ratio.
    #[inline]
    fn first_slot(&self, item: *mut T) -> usize {
        let start = (item.addr() as u64 >> 10).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        (start as usize).wrapping_add(item.addr() >> 4) & self.mask
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_was_inserted_since_the_last_clear_and_nothing_else() {
        let pointer = |number: usize| ptr::without_provenance_mut::<u8>(16 + 16 * number);
        let mut index = PointerIndex::default();
        for (round, count) in [10_000, 5, 3_000, 0, 700].into_iter().enumerate() {
            index.clear(100 * round);
            if round == 2 {
                // The next clear has to start the slots afresh.
                index.base = u32::MAX / 2;
            }
            (0..count).for_each(|number| index.insert(2 * number, pointer(number + round)));
            for number in 0..11_000 {
                let expected = (number < count).then_some(2 * number);
                assert_eq!(index.find(pointer(number + round)), expected);
            }
            assert!(index.get(1).is_null());
        }
    }
}
