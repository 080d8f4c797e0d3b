//! Passes the results of runs to the other threads of a search, so that all choose their next run
//! from the same scores, and a piece that one has found is not searched for again.

use crate::plan::engine::{Engine, Finished, Run};
use crate::storage::archive::Label;
use apperception_core::Statement;
use std::sync::{Mutex, PoisonError};
use std::vec::Vec;

#[derive(Clone)]
struct Piece {
    label: Label,
    draft: Vec<Statement>,
}

#[derive(Clone)]
struct Report {
    run: Run,
    score: i64,
    /// The piece that the run improved.
    piece: Option<Piece>,
}

pub(super) struct RunExchange {
    /// For each thread, the others' runs that it has not yet taken in.
    inboxes: Vec<Mutex<Vec<Report>>>,
}

impl RunExchange {
    pub fn new(threads: usize) -> Self {
        Self { inboxes: (0..threads).map(|_| Mutex::default()).collect() }
    }

    /// If the engine of `thread` has finished a run, tells the others of it and takes in theirs.
    pub fn exchange(&self, thread: usize, engine: &mut Engine<'_>) {
        let Some(Finished { run, score, piece }) = engine.finished.take() else { return };
        let pieces = &engine.pieces;
        let slot = piece.and_then(|key| pieces.find(key));
        let piece =
            slot.map(|slot| Piece { label: pieces.labels[slot], draft: pieces.get(slot).to_vec() });
        let report = Report { run, score, piece };
        for (owner, inbox) in self.inboxes.iter().enumerate() {
            let mut inbox = inbox.lock().unwrap_or_else(PoisonError::into_inner);
            if owner == thread {
                inbox.drain(..).for_each(|report| report.apply(engine));
            } else {
                inbox.push(report.clone());
            }
        }
    }
}

impl Report {
    fn apply(self, engine: &mut Engine<'_>) {
        if let Some(recipe) = self.run.recipe {
            engine.schedule.record(recipe, self.run.focus, self.score);
        }
        if let Some(Piece { label, draft }) = self.piece {
            engine.pieces_changed |= engine.pieces.offer(label, &draft);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{HeapStorage, Options};
    use apperception_core::{ObjectId, PredicateId, Task, TypeId};

    #[test]
    fn a_piece_that_one_thread_finds_reaches_the_other() {
        let lamp = TypeId(0);
        let [on, off, hot, cold] = [0, 1, 2, 3].map(PredicateId);
        let mut signature = std::vec![Statement::Objects(lamp, 1)];
        signature.extend([on, off, hot, cold].map(|state| Statement::Unary(state, lamp)));
        for [first, second] in [[on, off], [hot, cold]] {
            signature.extend([Statement::Either(first), Statement::Or(second)]);
        }
        let readings = [on, cold, off, hot, on, cold].map(|state| state.of(ObjectId(0)));
        let task = Task::new(&signature, &readings, &[2, 4, 6], &[3]).unwrap();
        let [mut first_storage, mut second_storage] = [(); 2].map(|()| HeapStorage::default());
        let mut finder = first_storage.learner(task, Options::default().seed(1)).unwrap();
        let mut idler = second_storage.learner(task, Options::default().seed(2)).unwrap();
        let exchange = RunExchange::new(2);
        while finder.engine.pieces.labels.is_empty() {
            finder.poll(10);
            exchange.exchange(0, &mut finder.engine);
        }
        let run = Run { focus: None, recipe: None };
        idler.engine.finished = Some(Finished { run, score: 0, piece: None });
        exchange.exchange(1, &mut idler.engine);
        assert!(idler.engine.pieces_changed);
        assert_eq!(idler.engine.pieces.get(0), finder.engine.pieces.get(0));
    }
}
