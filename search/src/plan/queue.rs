//! The queue of runs: what all runs so far have shown, and the choice of the next one.
//!
//! The threads of a search share one queue, so each chooses from the scores and drafts of all. A thread
//! holds it only to take a run or to report one, and never while it scores or checks a draft.
//!
//! With several sensed families the search divides: some runs explain one family alone, taking the
//! others as given. The best such pieces are joined and shrunk as one.

use crate::plan::templates::schedule::{Choice, Schedule, discounted_score};
use crate::score::Focus;
use crate::storage::archive::{Archive, Label};
use crate::storage::arena::{Arena, Full};
use crate::storage::bits::Set;
use crate::storage::capacity::Capacity;
use crate::storage::rng::Rng;
use crate::theory::draft::{self, Draft};
use crate::theory::space::Space;
use crate::tuning::plan::*;
use apperception_core::{Statement, rules};

/// What a thread is to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Job {
    /// Shrink the joined pieces, of which some may still be lacking.
    Join { is_complete: bool },
    /// Explain one family or all. It `is_first` if that family has no piece yet.
    Explain { focus: Focus, choice: Choice, is_first: bool },
}

#[derive(Default)]
pub(crate) struct Queue<'a> {
    pub schedule: Schedule<'a>,
    /// The best drafts for the whole task, valid or not, at most one for each template.
    pub elites: Archive<'a>,
    /// For each sensed family on its own, the best valid draft and the best faulty one.
    pieces: Archive<'a>,
    has_new_piece: bool,
    /// The families on which some run has focused, whether or not it has finished.
    started: Set,
}

fn piece_key(family: usize, is_valid: bool) -> u64 {
    2 * family as u64 + u64::from(is_valid)
}

impl<'a> Queue<'a> {
    pub fn new(
        words: &mut Arena<'a, u64>,
        statements: &mut Arena<'a, Statement>,
        capacity: &Capacity,
    ) -> Self {
        Self {
            schedule: Schedule::new(words, capacity.recipes),
            elites: Archive::new(words, statements, capacity.elites, capacity.draft),
            pieces: Archive::new(words, statements, capacity.pieces, capacity.draft),
            ..Self::default()
        }
    }

    pub fn reset(&mut self) {
        self.schedule.reset();
        self.elites.labels.clear();
        self.pieces.labels.clear();
        (self.has_new_piece, self.started) = (false, Set::EMPTY);
    }

    /// Whether some runs explain one of these families alone, which takes room for two pieces of each.
    pub fn divides(&self, sensed: Set) -> bool {
        sensed.len() > 1 && 2 * sensed.len() <= self.pieces.labels.capacity()
    }

    /// Chooses a job, and makes `work`, which holds the task's signature, the draft to start from. If the
    /// task `tolerates_misses`, a few pieces already make a theory.
    pub fn take(
        &mut self,
        work: &mut Draft<'_>,
        sensed: Set,
        tolerates_misses: bool,
        rng: &mut Rng,
    ) -> Result<Job, Full> {
        let is_complete = { sensed }.all(|family| self.best_piece(family).is_some());
        if self.has_new_piece && (is_complete || tolerates_misses) {
            self.has_new_piece = false;
            let base = work.len();
            let piece =
                |family| self.pieces.find(piece_key(family, true)).or(self.best_piece(family));
            for slot in sensed.filter_map(piece) {
                draft::append(work, base, self.pieces.get(slot))?;
            }
            return Ok(Job::Join { is_complete });
        }
        let family = self.choose_family(sensed, rng);
        let (focus, piece) =
            (family.map(|family| family as u8), family.and_then(|family| self.best_piece(family)));
        self.started |= family.into_iter().collect();
        let choice = self.schedule.choose(focus, rng);
        if choice == Choice::Refine {
            work.assign(match focus {
                Some(_) => self.pieces.get(piece.ok_or(Full)?),
                None => self.visit_elite(rng).ok_or(Full)?,
            })?;
        }
        Ok(Job::Explain { focus, choice, is_first: focus.is_some() && piece.is_none() })
    }

    /// Keeps a draft that explains one family, if it is the best of its kind.
    pub fn offer_piece(&mut self, family: usize, label: Label, draft: &[Statement]) {
        let key = piece_key(family, label.faults == 0);
        self.has_new_piece |= self.pieces.offer(Label { key, ..label }, draft);
    }

    /// The best draft for the whole task that has faults.
    pub fn nearest_miss(&self) -> Option<&[Statement]> {
        let labels = &self.elites.labels;
        let faulty = (0..labels.len()).filter(|&slot| labels[slot].faults > 0);
        faulty.min_by_key(|&slot| labels[slot].score).map(|slot| self.elites.get(slot))
    }

    /// The sensed families whose pieces read `family` within a step, directly or not. If its own piece
    /// read them so too, the pieces would explain each other in a circle and could not be joined. Every
    /// piece starts with the same `shared` predicates as `space`.
    pub fn derived_from(&self, family: usize, space: &Space<'_>, shared: usize) -> Set {
        let mut derived = Set::of(family);
        loop {
            let reads_derived = |&slot: &usize| {
                let statics = rules(self.pieces.get(slot)).filter(|rule| !rule.causal);
                let conditions = statics.flat_map(|rule| rule.body());
                conditions
                    .filter(|atom| atom.predicate.index() < shared)
                    .filter_map(|atom| space.predicate(atom.predicate.0).family())
                    .any(|source| derived.has(source))
            };
            let slots = (0..self.pieces.labels.len()).filter(reads_derived);
            let readers: Set =
                slots.map(|slot| (self.pieces.labels[slot].key / 2) as usize).collect();
            if (readers - derived).is_empty() {
                return derived - Set::of(family);
            }
            derived |= readers;
        }
    }

    fn best_piece(&self, family: usize) -> Option<usize> {
        let slots = [true, false].map(|is_valid| self.pieces.find(piece_key(family, is_valid)));
        slots.into_iter().flatten().min_by_key(|&slot| self.pieces.labels[slot].score)
    }

    /// `None` for the whole task.
    fn choose_family(&self, sensed: Set, rng: &mut Rng) -> Option<usize> {
        if !self.divides(sensed) || self.schedule.is_fair_turn() {
            return None;
        }
        let label = |family: usize| self.best_piece(family).map(|slot| self.pieces.labels[slot]);
        let untried = sensed - self.started;
        let unsolved: Set =
            sensed.filter(|&family| label(family).is_none_or(|piece| piece.faults > 0)).collect();
        // Of two, the dearer piece has more to gain.
        let draws = [(); 2].map(|()| rng.member(sensed)).into_iter().flatten();
        let dearer = draws.max_by_key(|&family| label(family).map(|piece| piece.score));
        match rng.below(100) {
            0..UNTRIED_CHANCE if !untried.is_empty() => rng.member(untried),
            0..UNSOLVED_CHANCE if !unsolved.is_empty() => rng.member(unsolved),
            chance if chance < DEARER_CHANCE => dearer,
            _ => None,
        }
    }

    /// A draft that scores well for the runs that it has had, and now has one more.
    fn visit_elite(&mut self, rng: &mut Rng) -> Option<&[Statement]> {
        let labels = &mut self.elites.labels;
        let best = labels.iter().map(|label| label.score).min()?;
        let slot = (0..labels.len()).min_by_key(|&slot| {
            discounted_score(labels[slot].score, best, labels[slot].visits, rng)
        })?;
        labels[slot].visits += 1;
        Some(self.elites.get(slot))
    }
}

/// Calls a function with the queue that threads share, if they do. It hides the mutex, so that the
/// engine needs no std.
type Lender<'a> = &'a (dyn Fn(&mut dyn FnMut(&mut Queue<'_>)) + Sync);

/// An engine's way to its queue.
pub(crate) struct QueueHandle<'a> {
    pub own: Queue<'a>,
    pub shared: Option<Lender<'a>>,
}

impl QueueHandle<'_> {
    /// Acts on the shared queue or, if there is none, on the engine's own.
    pub fn with<T>(&mut self, mut action: impl FnMut(&mut Queue<'_>) -> T) -> T {
        let mut result = None;
        if let Some(lend) = self.shared {
            lend(&mut |queue| result = Some(action(queue)));
        }
        result.unwrap_or_else(|| action(&mut self.own))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{HeapStorage, Learner, Options};
    use apperception_core::{ObjectId, PredicateId, Task, TypeId};
    use std::sync::Mutex;

    /// Calls `test` with two learners of a task with two sensors, which share a queue.
    fn with_two_learners(test: impl FnOnce([Learner<'_>; 2])) {
        let lamp = TypeId(0);
        let [on, off, hot, cold] = [0, 1, 2, 3].map(PredicateId);
        let mut signature = std::vec![Statement::Objects(lamp, 1)];
        signature.extend([on, off, hot, cold].map(|state| Statement::Unary(state, lamp)));
        for [first, second] in [[on, off], [hot, cold]] {
            signature.extend([Statement::Either(first), Statement::Or(second)]);
        }
        let readings = [on, cold, off, hot, on, cold].map(|state| state.of(ObjectId(0)));
        let task = Task::new(&signature, &readings, &[2, 4, 6], &[3]).unwrap();
        let mut storages = [(); 2].map(|()| HeapStorage::default());
        let mut learners =
            storages.each_mut().map(|storage| storage.learner(task, Options::default()).unwrap());
        let queue = Mutex::new(core::mem::take(&mut learners[0].engine.queue.own));
        let lend = |action: &mut dyn FnMut(&mut Queue<'_>)| action(&mut queue.lock().unwrap());
        test(learners.map(|mut learner| {
            learner.engine.queue.shared = Some(&lend);
            learner.engine.skip_constructions();
            learner
        }));
    }

    #[test]
    fn two_threads_with_one_seed_begin_different_runs() {
        with_two_learners(|mut learners| {
            learners.iter_mut().for_each(|learner| learner.poll(1));
            let [first, second] = learners.map(|learner| learner.engine.run.unwrap().focus);
            assert_ne!(first, second);
        });
    }

    #[test]
    fn a_thread_joins_the_pieces_that_another_has_found() {
        with_two_learners(|[mut finder, mut joiner]| {
            while finder.engine.queue.with(|queue| queue.pieces.labels.len()) < 2 {
                finder.poll(1);
            }
            joiner.poll(1);
            assert!(joiner.engine.run.unwrap().focus.is_none());
            assert_eq!(joiner.engine.chain.merit.faults, 0);
        });
    }
}
