//! A sliding window over a stream, in fixed storage, which the online learner views as a task.

use crate::storage::arena::{Arena, Full, List};
use apperception_core::{Atom, Statement, Task, Tolerance};

pub(super) struct Window<'a> {
    readings: List<'a, Atom>,
    step_ends: List<'a, u32>,
    /// The surprises that the serving theory had at each step.
    pub surprises: List<'a, u16>,
    episode_end: [u32; 1],
    /// The steps of the stream so far, this window's included.
    pub end: u64,
}

impl<'a> Window<'a> {
    pub fn new(
        words: &mut Arena<'a, u64>,
        atoms: &mut Arena<'a, Atom>,
        steps: usize,
        per_step: usize,
    ) -> Self {
        let readings = List::new(atoms.take(steps.saturating_mul(per_step)));
        Self {
            readings,
            step_ends: words.list(steps),
            surprises: words.list(steps),
            episode_end: [0],
            end: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.step_ends.len()
    }

    pub fn step(&self, at: usize) -> &[Atom] {
        &self.readings[at.checked_sub(1).map_or(0, |before| self.step_ends[before] as usize)
            ..self.step_ends[at] as usize]
    }

    /// Forgets the oldest `steps`.
    pub fn forget(&mut self, steps: usize) {
        let Some(&readings) = steps.checked_sub(1).and_then(|last| self.step_ends.get(last)) else {
            return;
        };
        self.readings.drop_front(readings as usize);
        self.step_ends.drop_front(steps);
        self.surprises.drop_front(steps);
        self.step_ends.iter_mut().for_each(|end| *end -= readings);
        self.episode_end = [self.len() as u32];
    }

    /// Adds a step, without any repeats among its readings.
    pub fn push(&mut self, readings: &[Atom], surprises: u32) -> Result<(), Full> {
        while self.len() > 0
            && (self.len() == self.step_ends.capacity()
                || self.readings.len() + readings.len() > self.readings.capacity())
        {
            self.forget(1);
        }
        let distinct =
            readings.iter().enumerate().filter(|&(at, atom)| !readings[..at].contains(atom));
        self.readings.extend(distinct.map(|(_, &atom)| atom))?;
        self.step_ends.push(self.readings.len() as u32)?;
        (self.episode_end, self.end) = ([self.len() as u32], self.end + 1);
        self.surprises.push(surprises.min(u16::MAX.into()) as u16)
    }

    pub fn copy(&mut self, other: &Self) -> Result<(), Full> {
        (self.episode_end, self.end) = (other.episode_end, other.end);
        self.readings.assign(&other.readings)?;
        self.step_ends.assign(&other.step_ends)?;
        self.surprises.assign(&other.surprises)
    }

    /// `None` while it is empty.
    pub fn task<'t>(
        &'t self,
        signature: &'t [Statement],
        tolerance: Tolerance,
    ) -> Option<Task<'t>> {
        Some(
            Task::new(signature, &self.readings, &self.step_ends, &self.episode_end)
                .ok()?
                .with_tolerance(tolerance),
        )
    }
}
