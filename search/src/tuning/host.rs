//! When a search on a host starts and stops.

use std::time::Duration;

/// Enough to construct a first answer. A task with few readings gets that however soon it is stopped.
pub const FIRST_ANSWER_PROPOSALS: u64 = 300;
/// See [`FIRST_ANSWER_PROPOSALS`].
pub const SMALL_TASK: usize = 20_000;
/// A search has stalled after this many proposals without gain, or as many as came before the last.
pub const PATIENCE: u64 = 4_000_000;
/// The same in time, for a search that need not repeat.
pub const PATIENCE_TIME: Duration = Duration::from_secs(3);
/// And once the best theory is much shorter than the readings, since then it has found their structure.
pub const EASY_PATIENCE_TIME: Duration = Duration::from_secs(1);
/// Much shorter: at least this many readings for each atom and miss.
pub const EASY_READINGS_PER_ATOM: usize = 2;
/// A smaller gain only breaks a tie, and is no reason to go on.
pub const WORTHWHILE_GAIN: i64 = super::ATOM;
/// What is kept back from the time limit for the vote, which runs a theory over the whole task.
pub const VOTE_TIME_PER_READING: Duration = Duration::from_nanos(1200);
/// The share of a time limit that a direct draft may take, so that the chain gets its turn.
pub const DIRECT_PERCENT: u32 = 60;
/// The checker's work for each statement of a direct draft at each step, with room to outlast the task.
pub const DIRECT_CHECK_WORK: u64 = 1000;
