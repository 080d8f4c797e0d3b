//! Tabulates a family's readings as *tracks*: for each variable, its value at each step.

use crate::storage::arena::Arena;
use crate::theory::space::Space;
use apperception_core::Task;

pub(crate) const GAP: u16 = u16::MAX;

/// Fills `tracks` with each subject's steps in turn. A step has a value for each of the subject's
/// variables, of which there are several only in a binary `xor`.
pub(crate) fn tabulate(
    task: &Task<'_>,
    space: &Space<'_>,
    family: usize,
    episode: u16,
    tracks: &mut [u16],
) {
    let width = space.families[family].variables() / usize::from(space.shape(family).rows);
    let steps = task.steps(episode).len();
    tracks.fill(GAP);
    for (step, readings) in task.steps(episode).enumerate() {
        for (variable, value) in
            readings.iter().filter_map(|&atom| space.assignment_in(family, atom))
        {
            tracks[(variable / width * steps + step) * width + variable % width] = value as u16;
        }
    }
}

/// A family's readings in one episode, with one track for each subject.
#[derive(Clone, Copy)]
pub(crate) struct Tracks<'t> {
    pub values: &'t [u16],
    pub steps: usize,
}

impl<'t> Tracks<'t> {
    /// `None` if a subject has several variables, or the arena has no room.
    pub fn read(
        task: &Task<'_>,
        space: &Space<'_>,
        family: usize,
        episode: u16,
        arena: &mut Arena<'t, u64>,
    ) -> Option<Self> {
        let (subjects, steps) = (usize::from(space.shape(family).rows), task.steps(episode).len());
        (space.families[family].variables() == subjects && steps > 1).then_some(())?;
        let values: &mut [u16] = arena.table(subjects * steps);
        (values.len() == subjects * steps).then_some(())?;
        tabulate(task, space, family, episode, values);
        Some(Self { values, steps })
    }

    pub fn each(self) -> impl Iterator<Item = &'t [u16]> + Clone {
        self.values.chunks(self.steps)
    }
}

/// Digits are readings, and dots are gaps.
#[cfg(test)]
pub(crate) fn from_digits(text: &str) -> std::vec::Vec<u16> {
    let value = |mark: char| mark.to_digit(10).map_or(GAP, |digit| digit as u16);
    text.chars().filter(|&mark| mark != ' ').map(value).collect()
}
