//! Allocates a learner's buffers on the heap, so that a caller with an allocator need not size them.

use crate::{LearnError, Learner, Needs, OnlineLearner, OnlineStorage, Options};
use alloc::{vec, vec::Vec};
use apperception_core::{Atom, Statement, Task};

/// Buffers that are sized for a learner when it is made. The learner itself still never allocates.
#[derive(Debug, Default)]
pub struct HeapStorage {
    words: Vec<u64>,
    statements: Vec<Statement>,
    readings: Vec<Atom>,
}

impl HeapStorage {
    fn resize(&mut self, needs: Needs) {
        // Fresh zeroes take no memory until they are touched, and most never are.
        self.words = vec![0; needs.words];
        self.statements.resize(needs.statements, Statement::default());
        self.readings.resize(needs.readings, Atom::default());
    }

    /// Makes a [`Learner`] in this storage.
    ///
    /// # Errors
    ///
    /// As for [`Learner::new`], except that the storage is never too short.
    pub fn learner<'a>(
        &'a mut self,
        task: Task<'a>,
        options: Options<'a>,
    ) -> Result<Learner<'a>, LearnError> {
        self.resize(Learner::storage_needed(&task, &options)?);
        Learner::new(task, options, &mut self.words, &mut self.statements)
    }

    /// Makes an [`OnlineLearner`] in this storage.
    ///
    /// # Errors
    ///
    /// As for [`OnlineLearner::new`], except that the storage is never too short.
    pub fn online_learner<'a>(
        &'a mut self,
        signature: &[Statement],
        window: usize,
        options: Options<'a>,
    ) -> Result<OnlineLearner<'a>, LearnError> {
        self.resize(OnlineLearner::storage_needed(signature, window, &options)?);
        let storage = OnlineStorage::new(&mut self.words, &mut self.statements, &mut self.readings);
        OnlineLearner::new(signature, window, options, storage)
    }
}
