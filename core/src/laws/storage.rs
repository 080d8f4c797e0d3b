//! Lays the monitor's state out in the caller's `u64`s: columns, then laws, then running statistics.
//!
//! Invariant: laws without a running statistic need no more than they did in any release, since
//! firmware sizes its arrays by this. So whatever is new comes last, and only for laws that use it.

use super::running::RunningState;
use super::state::{ColumnState, LawState};
use bytemuck::{cast_slice, cast_slice_mut};

/// How many states of each sort there are.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub columns: usize,
    pub laws: usize,
    pub running: usize,
}

pub struct States<'a> {
    pub columns: &'a [ColumnState],
    pub laws: &'a [LawState],
    pub running: &'a [RunningState],
}

pub struct StatesMut<'a> {
    pub columns: &'a mut [ColumnState],
    pub laws: &'a mut [LawState],
    pub running: &'a mut [RunningState],
}

/// The `u64`s that `count` of `T` take.
const fn storage_for<T>(count: usize) -> usize {
    count * (size_of::<T>() / size_of::<u64>())
}

impl Layout {
    pub const fn storage_needed(self) -> usize {
        storage_for::<ColumnState>(self.columns)
            + storage_for::<LawState>(self.laws)
            + storage_for::<RunningState>(self.running)
    }

    #[inline]
    pub fn view(self, storage: &[u64]) -> States<'_> {
        let (columns, rest) = storage.split_at(storage_for::<ColumnState>(self.columns));
        let (laws, rest) = rest.split_at(storage_for::<LawState>(self.laws));
        let running = &rest[..storage_for::<RunningState>(self.running)];
        States {
            columns: cast_slice(columns),
            laws: cast_slice(laws),
            running: cast_slice(running),
        }
    }

    #[inline]
    pub fn view_mut(self, storage: &mut [u64]) -> StatesMut<'_> {
        let (columns, rest) = storage.split_at_mut(storage_for::<ColumnState>(self.columns));
        let (laws, rest) = rest.split_at_mut(storage_for::<LawState>(self.laws));
        let running = &mut rest[..storage_for::<RunningState>(self.running)];
        StatesMut {
            columns: cast_slice_mut(columns),
            laws: cast_slice_mut(laws),
            running: cast_slice_mut(running),
        }
    }
}
