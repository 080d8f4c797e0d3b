//! Packs the steps of all episodes end to end into `u64`s, so that one operation works on 64 steps. A
//! step's bit is its *lane*, and 64 lanes are a *block*.

use crate::storage::arena::{Arena, Full, List};
use crate::storage::capacity::{TAIL, blocks_needed};
use crate::theory::space::{Predicate, Space};
use apperception_core::{Atom, Task};
use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Block {
    /// The first step of each episode.
    pub start: u64,
    /// The steps up to each episode's last reading.
    pub live: u64,
    /// Those and the steps after them.
    pub all: u64,
    /// The episodes that start in earlier blocks.
    pub earlier_episodes: u64,
}

pub(crate) struct Timeline<'a> {
    pub blocks: List<'a, Block>,
    /// The first lane of each episode, then the end of the last.
    bounds: List<'a, u32>,
}

impl<'a> Timeline<'a> {
    pub fn new(words: &mut Arena<'a, u64>, steps: usize, episodes: usize) -> Self {
        Self {
            blocks: words.list(blocks_needed(steps, episodes)),
            bounds: words.list(episodes + 1),
        }
    }

    pub fn load(&mut self, task: &Task<'_>, space: &Space<'_>) -> Result<(), Full> {
        let tail = if task.is_open_ended() { TAIL } else { 0 };
        let lanes = task.total_steps() + usize::from(task.episodes()) * tail;
        self.blocks.refill(lanes.div_ceil(64), Block::default())?;
        self.bounds.assign(&[0])?;
        // An input that is the rival of a sensor can clash with a rule, so its steps are scored too.
        let explained = |atom: &Atom| {
            let predicate = space.predicate(atom.predicate.0);
            !predicate.is(Predicate::INPUT)
                || predicate.family().is_some_and(|family| space.partly_input.has(family))
        };
        let mut first = 0;
        for episode in 0..task.episodes() {
            let last_reading = task.steps(episode).rposition(|step| step.iter().any(explained));
            let mut end = first + task.steps(episode).len() + tail;
            if tail > 0 && episode + 1 == task.episodes() {
                end = end.next_multiple_of(64);
            }
            for lane in first..end {
                let (block, bit) = (&mut self.blocks[lane / 64], 1 << (lane % 64));
                block.all |= bit;
                block.live |= if lane - first <= last_reading.unwrap_or(0) { bit } else { 0 };
                block.start |= if lane == first { bit } else { 0 };
            }
            self.bounds.push(end as u32)?;
            first = end;
        }
        let mut earlier = 0;
        for block in self.blocks.iter_mut() {
            block.earlier_episodes = earlier;
            earlier += u64::from(block.start.count_ones());
        }
        Ok(())
    }

    pub fn episodes(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    pub fn lanes(&self, episode: usize) -> core::ops::Range<usize> {
        self.bounds[episode] as usize..self.bounds[episode + 1] as usize
    }
}
