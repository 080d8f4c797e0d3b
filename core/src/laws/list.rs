//! A short list that is `Copy`, so that a law needs no allocator and can be a constant.

/// What fills the unused slots of a [`ShortList`]. It cannot be named outside this crate.
pub trait Filler: Copy {
    const FILLER: Self;
}

/// Up to `N` items, which read as a slice.
#[derive(Clone, Copy)]
pub struct ShortList<T, const N: usize> {
    slots: [T; N],
    len: u8,
}

impl<T: Filler, const N: usize> ShortList<T, N> {
    /// The most items that it holds.
    pub const MOST: usize = N;
    /// The empty list.
    pub const NONE: Self = Self { slots: [T::FILLER; N], len: 0 };

    /// A copy of `items`, or `None` if there are more than [`MOST`](Self::MOST).
    pub fn new(items: &[T]) -> Option<Self> {
        let mut list = Self::NONE;
        list.slots.get_mut(..items.len())?.copy_from_slice(items);
        list.len = items.len() as u8;
        Some(list)
    }

    /// The list of `items`, or `None` if there are too many or one is `None`.
    #[inline]
    pub(crate) fn try_collect(items: impl Iterator<Item = Option<T>>) -> Option<Self> {
        let mut list = Self::NONE;
        for item in items {
            *list.slots.get_mut(usize::from(list.len))? = item?;
            list.len += 1;
        }
        Some(list)
    }
}

impl<T, const N: usize> core::ops::Deref for ShortList<T, N> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.slots[..usize::from(self.len)]
    }
}

impl<T, const N: usize> core::ops::DerefMut for ShortList<T, N> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.slots[..usize::from(self.len)]
    }
}

impl<T: PartialEq, const N: usize> PartialEq for ShortList<T, N> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: core::fmt::Debug, const N: usize> core::fmt::Debug for ShortList<T, N> {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        (**self).fmt(formatter)
    }
}
