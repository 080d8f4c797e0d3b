//! Constructs a theory when no other construction is valid. It invents one clock that stops at the last
//! step, and a table that gives every reading by that clock. It predicts nothing, but its trace is
//! quick to check.

use super::Constructor;
use crate::storage::arena::{Arena, Full};
use crate::storage::bits::Set;
use crate::theory::builder::Builder;
use crate::theory::draft::Draft;
use crate::theory::tracks::{GAP, tabulate};
use apperception_core::Statement::{If, Initially, Then};
use apperception_core::{ObjectId, PredicateId, Variable};

/// The predicates are consecutive from `next`: each family's pointer, if its type is new, and its table.
#[derive(Default)]
pub(super) struct Clock {
    families: Set,
    ticks: u16,
    next: PredicateId,
}

impl Constructor<'_, '_> {
    /// Whether a family is the first of `families` about its type, and so brings the pointer.
    fn brings_pointer(&self, families: Set, family: usize) -> bool {
        let subject = |family: usize| self.space.subject_type(family);
        families.take_while(|&other| other < family).all(|other| subject(other) != subject(family))
    }

    pub(super) fn declare_clock(
        &self,
        families: Set,
        draft: &mut Draft<'_>,
    ) -> Result<Clock, Full> {
        if families.is_empty() {
            return Ok(Clock::default());
        }
        let ticks = (0..self.task.episodes())
            .map(|episode| self.task.steps(episode).len())
            .max()
            .unwrap_or(1);
        let mut builder = Builder::new(draft);
        let moments = builder.new_type(ticks)?;
        let next = builder.relation(moments, moments)?;
        let (mut pointers, [x, now]) = ([next; 1 << u8::BITS], [0, 1].map(Variable));
        for family in families {
            let subject = self.space.subject_type(family);
            let pointer = &mut pointers[usize::from(subject)];
            if self.brings_pointer(families, family) {
                *pointer = builder.relation(subject, moments)?;
                builder.advance(*pointer, next)?;
            }
            let members = self.space.members(family);
            let table = builder.alternatives(moments, Some(subject), members.len())?;
            for (&member, column) in members.iter().zip(table.0..) {
                let body = [pointer.between(x, now), PredicateId(column).between(now, x)];
                builder
                    .draft
                    .extend(body.map(If).into_iter().chain([Then(PredicateId(member).of(x))]))?;
            }
        }
        Ok(Clock { families, ticks: ticks as u16, next })
    }

    pub(super) fn start_clock(
        &mut self,
        clock: &Clock,
        episode: u16,
        draft: &mut Draft<'_>,
    ) -> Result<(), Full> {
        let mut push = |id: u16, first: usize, second: usize| {
            draft.push(Initially(
                episode,
                PredicateId(id).between(ObjectId(first as u16), ObjectId(second as u16)),
            ))
        };
        let (ticks, steps) = (usize::from(clock.ticks), self.task.steps(episode).len());
        (0..ticks).try_for_each(|tick| push(clock.next.0, tick, (tick + 1).min(ticks - 1)))?;
        let mut id = clock.next.0 + 1;
        for family in clock.families {
            let subjects = self.space.families[family].variables();
            if self.brings_pointer(clock.families, family) {
                (0..subjects).try_for_each(|subject| push(id, subject, 0))?;
                id += 1;
            }
            let tracks: &mut [u16] = Arena::new(self.scratch).table(subjects.saturating_mul(steps));
            if tracks.is_empty() {
                return Err(Full);
            }
            tabulate(self.task, self.space, family, episode, tracks);
            for (subject, track) in tracks.chunks_exact(steps).enumerate() {
                // A gap keeps the value before it or, at the start, takes the first.
                let mut value = track.iter().copied().find(|&read| read != GAP).unwrap_or(0);
                for tick in 0..ticks {
                    value = track.get(tick).copied().filter(|&read| read != GAP).unwrap_or(value);
                    push(id + value, tick, subject)?;
                }
            }
            id += self.space.members(family).len() as u16;
        }
        Ok(())
    }
}
