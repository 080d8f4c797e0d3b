//! A task: the signature and the episodes of readings that a theory must make sense of, and how far it
//! may miss them.

use crate::{Atom, Statement, TaskError};

/// The price of one miss, in thousandths of an atom of cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "model", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Weight(pub u32);

impl Weight {
    /// A miss costs as much as one atom.
    pub const ONE: Self = Self(1000);
}

/// What happens when a trace lacks a reading.
// The order of the variants is part of the binary model format: append only.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "model", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Tolerance {
    /// The theory is wrong.
    #[default]
    Exact,
    /// The reading is wrong, and the trace runs on unchanged.
    Noise(Weight),
    /// The world changed, and the reading replaces its rivals before the next step.
    Surprise(Weight),
}

impl Tolerance {
    /// The price of a miss, or `None` where none is allowed.
    pub const fn weight(self) -> Option<Weight> {
        match self {
            Self::Exact => None,
            Self::Noise(weight) | Self::Surprise(weight) => Some(weight),
        }
    }

    /// `cost + weight × misses`, in thousandths of an atom.
    pub fn objective(self, cost: u32, misses: u32) -> u64 {
        let weight = self.weight().map_or(0, |weight| u64::from(weight.0));
        (u64::from(cost) * u64::from(Weight::ONE.0)).saturating_add(weight * u64::from(misses))
    }
}

/// A signature and episodes of readings, borrowed from flat lists.
#[derive(Clone, Copy, Debug)]
pub struct Task<'a> {
    signature: &'a [Statement],
    readings: &'a [Atom],
    step_ends: &'a [u32],
    episode_ends: &'a [u32],
    tolerance: Tolerance,
}

impl<'a> Task<'a> {
    /// An exact task. `step_ends` cuts `readings` into steps and `episode_ends` cuts the steps
    /// into episodes: each entry is the index just past a part.
    ///
    /// # Errors
    ///
    /// [`TaskError`] if the signature holds a rule or an initial condition, the ends do not ascend to
    /// the length of their list, or there is no episode, an empty one or too many.
    pub fn new(
        signature: &'a [Statement],
        readings: &'a [Atom],
        step_ends: &'a [u32],
        episode_ends: &'a [u32],
    ) -> Result<Self, TaskError> {
        let divides = |ends: &[u32], length: usize| {
            ends.is_sorted() && ends.last().map_or(0, |&end| end as usize) == length
        };
        if signature.iter().any(Statement::has_cost) {
            return Err(TaskError::NotASignature);
        }
        if !divides(step_ends, readings.len()) || !divides(episode_ends, step_ends.len()) {
            return Err(TaskError::BadEnds);
        }
        if episode_ends.first().is_none_or(|&end| end == 0)
            || !episode_ends.is_sorted_by(|earlier, later| earlier < later)
            || episode_ends.len() > usize::from(u16::MAX)
        {
            return Err(TaskError::BadEpisodes);
        }
        Ok(Self { signature, readings, step_ends, episode_ends, tolerance: Tolerance::Exact })
    }

    /// The same task under another tolerance.
    #[must_use]
    pub const fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }

    /// The declarations, constraints, background and inputs.
    pub const fn signature(&self) -> &'a [Statement] {
        self.signature
    }

    /// What happens on a miss.
    pub const fn tolerance(&self) -> Tolerance {
        self.tolerance
    }

    /// The readings of all steps of all episodes.
    pub const fn readings(&self) -> &'a [Atom] {
        self.readings
    }

    /// The number of episodes, at least 1.
    pub const fn episodes(&self) -> u16 {
        self.episode_ends.len() as u16
    }

    /// The number of steps in all episodes together.
    pub const fn total_steps(&self) -> usize {
        self.step_ends.len()
    }

    /// Whether the signature has input predicates.
    pub fn has_inputs(&self) -> bool {
        self.signature.iter().any(|statement| matches!(statement, Statement::Input(_)))
    }

    /// Whether unity must outlast the readings: true without inputs and surprises.
    pub fn is_open_ended(&self) -> bool {
        !self.has_inputs() && !matches!(self.tolerance, Tolerance::Surprise(_))
    }

    /// The readings of each step of one episode. Empty past the last episode.
    pub fn steps(
        &self,
        episode: u16,
    ) -> impl ExactSizeIterator<Item = &'a [Atom]> + DoubleEndedIterator + Clone + use<'a> {
        let Self { readings, step_ends, .. } = *self;
        part(self.episode_ends, episode.into()).map(move |step| &readings[part(step_ends, step)])
    }
}

fn part(ends: &[u32], index: usize) -> core::ops::Range<usize> {
    let Some(&end) = ends.get(index) else { return 0..0 };
    index.checked_sub(1).map_or(0, |before| ends[before] as usize)..end as usize
}
