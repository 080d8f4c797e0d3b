//! When the online learner studies, and for how long.

/// Fewer steps than this fit almost any theory.
pub const FEWEST_STEPS: usize = 6;
/// A trusted theory is relearned once this many of the last [`RECENT_STEPS`] steps have had a surprise.
pub const SURPRISES_TO_RELEARN: usize = 2;
/// The steps over which surprises are counted, and that a theory must account for to be trusted. With
/// fewer, a theory that merely lacks a rare case loses its evidence.
pub const RECENT_STEPS: usize = 24;
/// Of those, the last this many must have been foreseen, since a theory can be fitted to the rest.
pub const FORESEEN_STEPS: usize = 12;
/// The proposals before a study's result is first looked at, and before it may be begun again.
/// A mend gets the three rounds that end within them: finding one swap takes about a hundred.
pub const WARM_UP: u64 = 1000;
/// The least work on one window, so that a fast stream does not keep restarting the search.
pub const SHORTEST_STUDY: u64 = 2000;
/// The proposals without gain that end a study.
pub const PATIENCE: u64 = 400_000;
/// The monitor's allowance for recovering latent state, kept small so that a step stays short.
pub const REPLAY_LIMIT: u32 = 96;
/// What a stage of a study counts as in a budget. It is more than a control loop's slice, so that a call
/// takes one stage at most.
pub const STAGE_PROPOSALS: u64 = 25;
