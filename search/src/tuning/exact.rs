//! When SAT gets a turn, and how large its questions may be.

use super::TURN;

/// The turns without gain before a proof is tried, and before one may end the search.
pub const QUIET_TURNS_BEFORE_PROOF: u64 = 100;
/// See [`QUIET_TURNS_BEFORE_PROOF`].
pub const QUIET_TURNS_BEFORE_STOP: u64 = 700;
/// Beside the chain, larger formulas cost more time and memory than they repay.
pub const MOST_CLAUSES_BESIDE_CHAIN: usize = 250_000;
/// The work of one turn.
pub const SLICE: u64 = 20 * TURN;
/// The helper shares a small computer with the stream, so its formulas and its effort are bounded.
pub const MOST_CLAUSES: usize = 250_000;
/// See [`MOST_CLAUSES`].
pub const MOST_CONFLICTS: u64 = 50_000;
/// A conflict takes as long as this many proposals, and one more for each [`CLAUSES_PER_PROPOSAL`].
pub const CONFLICT_WORK: u64 = 10;
/// See [`CONFLICT_WORK`].
pub const CLAUSES_PER_PROPOSAL: u64 = 500;
/// A theory that the readings do not bear out is likelier to be beaten than proved.
pub const CHAIN_WORK_PER_DOUBTFUL_PROOF: u64 = 12;
/// A theory is borne out by this many readings for each atom, counting at least [`FEWEST_ATOMS`].
pub const READINGS_PER_ATOM: usize = 3;
/// See [`READINGS_PER_ATOM`].
pub const FEWEST_ATOMS: usize = 8;
/// Until a template has a theory, SAT gets this much work for each unit of the chain's. On a large
/// formula a unit takes about a quarter of a proposal's time, so SAT has a third of the time. It needs
/// no more where the chain cannot hold the template, since the chain's turns then take no time.
pub const FIRST_THEORY_WORK_PER_CHAIN_WORK: u64 = 2;
