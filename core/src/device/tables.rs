//! A model's tables of records, read from its payload and written to it.
//!
//! Invariant: in tables that were [read](Tables::read), every index points inside its table. That is
//! why the monitors cannot go out of bounds, whatever the bytes were.
#![allow(missing_docs)]

use super::records::{Column, Condition, Equation, Header, Law, Pulse, Term, Value, Word};
use crate::laws::{Claim, Conditions};
use crate::{ModelError, frame};
use bytemuck::{Pod, bytes_of, cast_slice, cast_slice_mut, try_cast_slice, try_from_bytes};

/// The format of a model that needs nothing of [`TAGGED_VERSION`].
pub const VERSION: u8 = 2;
/// The format in which tagged sections may follow the first ten.
pub const TAGGED_VERSION: u8 = 3;
const EQUATIONS_TAG: [u8; 4] = *b"EQNS";
const PULSES_TAG: [u8; 4] = *b"PULS";
const LOCKS_TAG: [u8; 4] = *b"LOCK";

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
    pub equations: &'a [Equation],
    /// One for each column, or none.
    pub pulses: &'a [Pulse],
    /// A byte for each law, which is not 0 if it is locked, or none.
    pub locks: &'a [u8],
}

/// The tables that calibration may change.
pub struct Refittable<'a> {
    pub columns: &'a mut [Column],
    pub laws: &'a mut [Law],
    pub equations: &'a mut [Equation],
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

/// A tagged section is left out if it is empty.
fn tagged_table<'a, T: Pod>(rest: &mut &'a [u8], tag: [u8; 4]) -> Option<&'a [T]> {
    let Some(after) = rest.strip_prefix(&tag) else { return Some(&[]) };
    *rest = after;
    next_table(rest)
}

/// Copies `bytes` to the front of `rest`, and returns the copy.
fn append<'b>(rest: &mut &'b mut [u8], bytes: &[u8]) -> &'b mut [u8] {
    let copy;
    (copy, *rest) = core::mem::take(rest).split_at_mut(bytes.len());
    copy.copy_from_slice(bytes);
    copy
}

fn append_section<'b>(rest: &mut &'b mut [u8], section: &[u8]) -> &'b mut [u8] {
    append(rest, &(section.len() as u32).to_le_bytes());
    append(rest, section)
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
            equations: tagged_table(rest, EQUATIONS_TAG)?,
            pulses: tagged_table(rest, PULSES_TAG)?,
            locks: tagged_table(rest, LOCKS_TAG)?,
        };
        // A section that is not known would leave part of the theory unwatched.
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
            Claim::unpack(law, self.equations).is_some_and(|claim| claim.columns().all(is_column))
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
            && [0, self.columns.len()].contains(&self.pulses.len())
            && [0, self.laws.len()].contains(&self.locks.len())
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

    fn tagged_sections(&self) -> [([u8; 4], &'a [u8]); 3] {
        [
            (EQUATIONS_TAG, cast_slice(self.equations)),
            (PULSES_TAG, cast_slice(self.pulses)),
            (LOCKS_TAG, self.locks),
        ]
    }

    /// Whether calibration must leave a law as it is.
    pub fn is_locked(&self, law: usize) -> bool {
        self.locks.get(law).is_some_and(|&lock| lock != 0)
    }

    /// The oldest format that holds all of it.
    pub fn version(&self) -> u8 {
        let is_new = self.laws.iter().any(|law| law.kind >= Law::EQUATION)
            || self.columns.iter().any(|column| column.has(Column::GLITCHES))
            || self.tagged_sections().iter().any(|(_, section)| !section.is_empty());
        if is_new { TAGGED_VERSION } else { VERSION }
    }

    pub fn bytes_needed(&self) -> usize {
        let plain = self.sections().map(|section| 4 + section.len());
        let tagged = self.tagged_sections().map(|(tag, section)| match section.len() {
            0 => 0,
            length => tag.len() + 4 + length,
        });
        frame::OVERHEAD + plain.iter().chain(&tagged).sum::<usize>()
    }

    /// Writes the model to the front of `buffer`, with any changes that `refit` makes.
    ///
    /// # Errors
    ///
    /// [`ModelError::BufferFull`] if `buffer` is shorter than [`bytes_needed`](Self::bytes_needed).
    pub fn write<'b>(
        &self,
        buffer: &'b mut [u8],
        refit: impl FnOnce(Refittable<'_>),
    ) -> Result<&'b [u8], ModelError> {
        frame::write(buffer, self.version(), self.bytes_needed(), |mut rest| {
            let [_, columns, _, laws, ..] =
                self.sections().map(|section| append_section(&mut rest, section));
            let [equations, ..] = self.tagged_sections().map(|(tag, section)| {
                if section.is_empty() {
                    return &mut [][..];
                }
                append(&mut rest, &tag);
                append_section(&mut rest, section)
            });
            refit(Refittable {
                columns: cast_slice_mut(columns),
                laws: cast_slice_mut(laws),
                equations: cast_slice_mut(equations),
            });
            Some(())
        })
    }
}
