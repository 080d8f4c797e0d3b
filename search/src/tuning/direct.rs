//! The bounds on drafts that are worked out from a plain table.

/// A function of more sensors than this is seldom shown in full by any log.
pub const MOST_INPUTS: usize = 8;
/// The rows of one function's table. Covering it is quadratic in them.
pub const MOST_TABLE_ROWS: usize = 1024;
/// The equally small sets of inputs among which the simplest function is looked for.
pub const MOST_TIES: usize = 32;
/// Each counterexample rules out about half of the sensors, so a few at once save most tests.
pub const COUNTEREXAMPLES_PER_TEST: usize = 4;
/// Among more sensors than this, SAT is asked only to beat a greedy set. Unaided it would spend long
/// on each sensor that is simply random.
#[cfg(feature = "exact")]
pub const MOST_SENSORS_UNAIDED: usize = 64;
/// The sets that SAT may propose of one size, and the conflicts that it may spend on each.
#[cfg(feature = "exact")]
pub const MOST_REFINEMENTS: usize = 300;
/// See [`MOST_REFINEMENTS`].
#[cfg(feature = "exact")]
pub const INPUT_CONFLICTS: u32 = 5000;
/// A machine that needs more hidden states than this is only storing the readings.
pub const MOST_STATES: usize = 48;
/// The prefix tree has an edge for each step and each different row of inputs, which bounds both.
pub const MOST_MERGED_STEPS: usize = 50_000;
/// See [`MOST_MERGED_STEPS`].
pub const MOST_SYMBOLS: usize = 64;
/// What SAT may spend on machines smaller than merging found. That is about a second. On random
/// machines, three times as much saved one state in thirty.
#[cfg(feature = "exact")]
pub const COLOURING_CONFLICTS: u64 = 20_000;
/// The conflicts between two looks at the clock.
#[cfg(feature = "exact")]
pub const COLOURING_STRIDE: u32 = 500;
/// Several at once save calls, and too many fill the formula with deep nodes that it does not need.
#[cfg(feature = "exact")]
pub const COUNTEREXAMPLES_PER_COLOURING: usize = 8;
/// Past this many, no small machine is near, and the formula grows slow.
#[cfg(feature = "exact")]
pub const MOST_COUNTEREXAMPLES: usize = 4000;
/// Nodes further from the root have too little below them to be told apart.
#[cfg(feature = "exact")]
pub const CLIQUE_CANDIDATES: usize = 300;
