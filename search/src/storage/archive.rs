//! An elite archive in fixed storage: the best few theories or drafts, with at most one for each key,
//! which keeps them diverse.

use crate::storage::arena::{Arena, List};
use apperception_core::Statement;
use bytemuck::{Pod, Zeroable};

/// What is known of an archived draft.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Label {
    pub key: u64,
    /// Lower is better.
    pub score: i64,
    pub faults: u32,
    pub cost: u32,
    pub misses: u32,
    /// The runs that have started from it.
    pub visits: u32,
}

#[derive(Default)]
pub(crate) struct Archive<'a> {
    pub labels: List<'a, Label>,
    lengths: &'a mut [u32],
    statements: &'a mut [Statement],
    slot_size: usize,
}

impl<'a> Archive<'a> {
    pub fn new(
        words: &mut Arena<'a, u64>,
        statements: &mut Arena<'a, Statement>,
        slots: usize,
        slot_size: usize,
    ) -> Self {
        let statements = statements.take(slots.saturating_mul(slot_size));
        Self { labels: words.list(slots), lengths: words.table(slots), statements, slot_size }
    }

    pub fn get(&self, slot: usize) -> &[Statement] {
        &self.statements[slot * self.slot_size..][..self.lengths[slot] as usize]
    }

    pub fn find(&self, key: u64) -> Option<usize> {
        self.labels.iter().position(|label| label.key == key)
    }

    /// Whether something with this score could be kept.
    pub fn has_room_for(&self, score: i64) -> bool {
        self.labels.len() < self.labels.capacity()
            || self.labels.iter().any(|label| score < label.score)
    }

    /// Keeps `theory` in place of a worse one with its key or, if there is none and no free slot,
    /// of the worst. Returns whether it did.
    pub fn offer(&mut self, label: Label, theory: &[Statement]) -> bool {
        if theory.len() > self.slot_size {
            return false;
        }
        let slot = match self.find(label.key) {
            None if self.labels.push(label).is_ok() => Some(self.labels.len() - 1),
            same => same
                .or_else(|| (0..self.labels.len()).max_by_key(|&slot| self.labels[slot].score))
                .filter(|&slot| label.score < self.labels[slot].score),
        };
        if let Some(slot) = slot {
            (self.labels[slot], self.lengths[slot]) = (label, theory.len() as u32);
            self.statements[slot * self.slot_size..][..theory.len()].copy_from_slice(theory);
        }
        slot.is_some()
    }
}
