//! Cuts typed tables and lists from the caller's buffers, so that the learner never allocates.

use bytemuck::{Pod, cast_slice_mut};
use core::ops::{Deref, DerefMut};

/// A table ran out of room. The search then passes over whatever needed it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Full;

/// Hands out parts of a buffer, and counts them. Past the end it hands out empty parts, so that the
/// code that lays out a learner also measures one.
pub(crate) struct Arena<'a, T> {
    rest: &'a mut [T],
    pub asked: usize,
}

impl<'a, T> Arena<'a, T> {
    pub fn new(buffer: &'a mut [T]) -> Self {
        Self { rest: buffer, asked: 0 }
    }

    pub fn take(&mut self, length: usize) -> &'a mut [T] {
        self.asked = self.asked.saturating_add(length);
        let (part, rest) =
            core::mem::take(&mut self.rest).split_at_mut_checked(length).unwrap_or_default();
        self.rest = rest;
        part
    }
}

impl<'a> Arena<'a, u64> {
    pub fn table<P: Pod>(&mut self, entries: usize) -> &'a mut [P] {
        let bytes: &mut [u8] =
            cast_slice_mut(self.take(entries.saturating_mul(size_of::<P>()).div_ceil(8)));
        let used = bytes.len().min(entries.saturating_mul(size_of::<P>()));
        cast_slice_mut(&mut bytes[..used])
    }

    pub fn list<P: Pod>(&mut self, capacity: usize) -> List<'a, P> {
        List::new(self.table(capacity))
    }
}

/// A vector over a borrowed slice, whose capacity is known only at run time.
#[derive(Default)]
pub(crate) struct List<'a, T> {
    slots: &'a mut [T],
    length: usize,
}

impl<'a, T: Copy> List<'a, T> {
    pub fn new(slots: &'a mut [T]) -> Self {
        Self { slots, length: 0 }
    }

    pub fn capacity(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub fn push(&mut self, entry: T) -> Result<(), Full> {
        *self.slots.get_mut(self.length).ok_or(Full)? = entry;
        self.length += 1;
        Ok(())
    }

    pub fn extend(&mut self, entries: impl IntoIterator<Item = T>) -> Result<(), Full> {
        entries.into_iter().try_for_each(|entry| self.push(entry))
    }

    /// Replaces the contents, or leaves them as they were.
    pub fn assign(&mut self, entries: &[T]) -> Result<(), Full> {
        self.slots.get_mut(..entries.len()).ok_or(Full)?.copy_from_slice(entries);
        self.length = entries.len();
        Ok(())
    }

    pub fn refill(&mut self, length: usize, entry: T) -> Result<(), Full> {
        self.slots.get_mut(..length).ok_or(Full)?.fill(entry);
        self.length = length;
        Ok(())
    }

    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    pub fn drop_front(&mut self, count: usize) {
        self.slots.copy_within(count..self.length, 0);
        self.length -= count;
    }

    pub fn clear(&mut self) {
        self.length = 0;
    }

    /// Keeps the entries that `map` returns.
    pub fn filter_map(&mut self, mut map: impl FnMut(T) -> Option<T>) {
        let mut kept = 0;
        for at in 0..self.length {
            if let Some(entry) = map(self.slots[at]) {
                self.slots[kept] = entry;
                kept += 1;
            }
        }
        self.length = kept;
    }
}

impl<T> Deref for List<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.slots[..self.length]
    }
}

impl<T> DerefMut for List<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.slots[..self.length]
    }
}
