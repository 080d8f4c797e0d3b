//! Tabulates a family's readings as *tracks*: for each variable, its value at each step.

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
