//! A model's tables of records, read from its payload and written to it.
//!
//! Invariant: in tables that were [read](Tables::read), every index points inside its table. That is
//! why the monitors cannot go out of bounds, whatever the bytes were.
#![allow(missing_docs)]

use super::records::{Column, Condition, Header, Law, Term, Value, Word};
use crate::laws::{Claim, Conditions};
use crate::{ModelError, frame};
use bytemuck::{Pod, bytes_of, cast_slice, try_cast_slice, try_from_bytes};

pub const VERSION: u8 = 2;

#[derive(Clone, Copy, Debug)]
pub struct Tables<'a> {
    pub header: &'a Header,
    pub columns: &'a [Column],
    pub values: &'a [Value],
    pub laws: &'a [Law],
    pub conditions: &'a [Condition],
    pub words: &'a [Word],
    pub causal_rules: &'a [Term],
    pub static_rules: &'a [Term],
    pub constraints: &'a [Term],
    /// Each column's name in UTF-8, ended by a zero.
    pub names: &'a [u8],
}

/// The checksum that tells one interface from another.
pub fn fingerprint(interface: &[u8]) -> u32 {
    frame::CRC.checksum(interface)
}

/// Each section is its length in bytes, and then those bytes.
fn next_section<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (length, after) = rest.split_first_chunk()?;
    let (section, after) = after.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    *rest = after;
    Some(section)
}

fn next_table<'a, T: Pod>(rest: &mut &'a [u8]) -> Option<&'a [T]> {
    try_cast_slice(next_section(rest)?).ok()
}

impl<'a> Tables<'a> {
    /// The tables of a payload, if they are sound.
    pub(super) fn read(payload: &'a [u8]) -> Option<Self> {
        // Records are read in place, so a big-endian target would misread every number.
        Self::split(payload).filter(|tables| cfg!(target_endian = "little") && tables.are_sound())
    }

    /// The tables of a payload, unchecked.
    pub(super) fn split(mut payload: &'a [u8]) -> Option<Self> {
        let rest = &mut payload;
        let tables = Self {
            header: try_from_bytes(next_section(rest)?).ok()?,
            columns: next_table(rest)?,
            values: next_table(rest)?,
            laws: next_table(rest)?,
            conditions: next_table(rest)?,
            words: next_table(rest)?,
            causal_rules: next_table(rest)?,
            static_rules: next_table(rest)?,
            constraints: next_table(rest)?,
            names: next_section(rest)?,
        };
        rest.is_empty().then_some(tables)
    }

    fn are_sound(&self) -> bool {
        let is_column = |column: u16| usize::from(column) < self.columns.len();
        let is_atom = |atom: u16| usize::from(atom / 32) < self.words.len();
        let has_steps = self.header.has(Header::STEPS);
        let is_sound_column = |column: &Column| {
            self.values.get(column.value_range()).is_some() && (column.values > 0 || !has_steps)
        };
        let is_sound_law = |law: &Law| {
            is_column(law.column)
                && Claim::unpack(law).is_some()
                && usize::from(law.conditions) <= Conditions::MOST
                && self.conditions.get(law.condition_range()).is_some()
        };
        let is_sound_condition = |condition: &Condition| {
            is_column(condition.column)
                && is_column(condition.since_column)
                && condition.kind <= Condition::SHORT
        };
        let is_sound_term = |term: &Term| {
            usize::from(term.word) < self.words.len() && (!term.is_last() || is_atom(term.head))
        };
        self.header.flags & !Header::ALL == 0
            && self.columns.len().max(self.laws.len()).max(self.words.len() * 32)
                < usize::from(u16::MAX)
            && self.columns.iter().all(is_sound_column)
            && self.values.iter().all(|value| is_atom(value.atom) || !has_steps)
            && self.laws.iter().all(is_sound_law)
            && self.conditions.iter().all(is_sound_condition)
            && [self.causal_rules, self.static_rules, self.constraints]
                .iter()
                .all(|terms| terms.iter().all(is_sound_term))
    }

    fn sections(&self) -> [&'a [u8]; 10] {
        [
            bytes_of(self.header),
            cast_slice(self.columns),
            cast_slice(self.values),
            cast_slice(self.laws),
            cast_slice(self.conditions),
            cast_slice(self.words),
            cast_slice(self.causal_rules),
            cast_slice(self.static_rules),
            cast_slice(self.constraints),
            self.names,
        ]
    }

    pub fn bytes_needed(&self) -> usize {
        frame::OVERHEAD + self.sections().iter().map(|section| 4 + section.len()).sum::<usize>()
    }

    /// Writes the model to the front of `buffer`. `revise` may change the columns and the laws.
    ///
    /// # Errors
    ///
    /// [`ModelError::BufferFull`] if `buffer` is shorter than [`bytes_needed`](Self::bytes_needed).
    pub fn write<'b>(
        &self,
        buffer: &'b mut [u8],
        revise: impl FnOnce(&mut [Column], &mut [Law]),
    ) -> Result<&'b [u8], ModelError> {
        frame::write(buffer, VERSION, self.bytes_needed(), |mut rest| {
            let [_, columns, _, laws, ..] = self.sections().map(|section| {
                let (length, copy);
                (length, rest) = core::mem::take(&mut rest).split_at_mut(4);
                (copy, rest) = core::mem::take(&mut rest).split_at_mut(section.len());
                length.copy_from_slice(&(section.len() as u32).to_le_bytes());
                copy.copy_from_slice(section);
                copy
            });
            revise(bytemuck::cast_slice_mut(columns), bytemuck::cast_slice_mut(laws));
            Some(())
        })
    }
}
