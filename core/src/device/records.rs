//! The records of a device's model, as they lie in its bytes. `docs/model-format.md` describes them.
//! They are packed, so that a model needs no alignment.
#![allow(missing_docs)]

use crate::laws::Micros;
use bytemuck::{Pod, Zeroable};

pub use crate::laws::records::{Condition, Equation, EquationTerm, Law, NEVER, Tolerance};

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Header {
    pub fingerprint: u32,
    pub flags: u32,
    /// A longer gap between rows breaks the stream.
    pub outage: Micros,
    pub silence: Micros,
    /// The time between steps, or 0 if each row is one.
    pub period: Micros,
    /// A row may miss a tick by this much and still lie on it.
    pub slack: Micros,
}

impl Header {
    /// The model has step rules, and no laws.
    pub const STEPS: u32 = 1;
    /// A row that equals the last step is no step.
    pub const ON_CHANGE: u32 = 2;
    /// A lone odd reading is disbelieved.
    pub const NOISE: u32 = 4;
    pub const ALL: u32 = Self::STEPS | Self::ON_CHANGE | Self::NOISE;

    pub const fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Column {
    pub patience: Micros,
    /// The range of a numeric column.
    pub low: f32,
    pub high: f32,
    /// For step rules, the columns on which its expectation rests.
    pub basis: u32,
    pub first_value: u32,
    pub values: u16,
    pub flags: u16,
}

impl Column {
    pub const NUMERIC: u16 = 1;
    pub const HOLDS: u16 = 2;
    pub const OPEN: u16 = 4;
    pub const INPUT: u16 = 8;
    /// Its expectation rests on state that no column shows.
    pub const MEMORY: u16 = 16;
    /// This needs format 3.
    pub const GLITCHES: u16 = 32;

    pub const fn has(&self, flag: u16) -> bool {
        self.flags & flag != 0
    }

    pub const fn value_range(&self) -> core::ops::Range<usize> {
        self.first_value as usize..(self.first_value as usize).saturating_add(self.values as usize)
    }
}

/// The pulse of the column with the same index, or [`NEVER`] if it is not stated.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Pulse {
    pub length: Micros,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Value {
    /// For a level of a numeric column, the least reading in it.
    pub reading: f32,
    /// For step rules, the bit of the state that stands for it.
    pub atom: u16,
    pub is_free: u16,
}

/// Some atoms in one word of a state. A ground rule's body, or a constraint, is a run of terms.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Term {
    pub atoms: u32,
    pub word: u16,
    /// [`Self::MORE`], or in the last term of a run the atom that a rule concludes.
    pub head: u16,
    /// The index of the theory's rule that it came from.
    pub rule: u16,
}

impl Term {
    pub const MORE: u16 = u16::MAX;

    pub const fn is_last(&self) -> bool {
        self.head != Self::MORE
    }
}

/// What is special about the atoms in one word of a state.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Word {
    pub background: u32,
    pub initial: u32,
    pub inputs: u32,
    /// Those that recovery may suppose to have held unnoticed.
    pub revisable: u32,
}
