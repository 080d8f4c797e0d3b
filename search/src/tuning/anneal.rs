//! The temperatures and fault weights of one run of annealing, and the probabilities within its moves.

use super::ATOM;

/// What a fault that the task does not tolerate weighs at first, and counts for between runs.
pub const FAULT_WEIGHT: i64 = 4 * ATOM;
/// The temperature at which a run from nothing starts. It halves, and then is quenched.
pub const HOTTEST: i64 = 4 * ATOM;
/// The first part of a run from nothing, in which the rules that came with its template cannot change.
/// They do harm until the initial values suit them, and would be the first thing to go.
pub const PINNED_PERCENT: i64 = 50;
/// The last part of a run, in which it cools to almost nothing and sheds spare atoms.
pub const QUENCH_PERCENT: i64 = 12;
/// Each round adds between one and two of these to the weight of each fault.
pub const WEIGHT_STEP: i64 = 40;
/// The heat of a run from nothing.
pub const FULL_HEAT: i64 = 100;
/// The proposals between changes of weight.
pub const ROUND: u32 = 250;
/// A proposal that has done harm so far is taken to mend at most one in this many of the faults in the
/// blocks still to come.
pub const MENDABLE_SHARE: i64 = 4;
/// Some runs treat tolerated misses as faults, since a rule is often missed for being only a little better.
pub const INSISTING_CHANCE: usize = 30;
/// What a draft loses when core finds a fault that the scorer could not see: two faults' worth.
pub const REJECTION_PRICE: i64 = 8 * ATOM;
/// The temperature at the end of a quench, at which a spare atom is seldom kept.
pub const COLDEST: i64 = ATOM / 3;
/// The 256ths of its extra weight that a fault keeps each round. Where every miss must go, they fade slowly.
pub const EXACT_RETENTION: u32 = 245;
/// Faster where a miss may be noise, which must not come to dominate.
pub const INSISTING_RETENTION: u32 = 230;
/// And fastest once the run has stopped insisting.
pub const TOLERANT_RETENTION: u32 = 200;
/// A run stops insisting with this percentage left, to settle at the true price of a miss.
pub const INSISTING_UNTIL: i64 = 40;
/// Of the steps that fit, the one nearest to the miss is the likeliest cause.
pub const LATEST_FIT_CHANCE: usize = 60;
/// The lengths of abduced bodies, with their weights. Most true rules have two or three atoms.
pub const BODY_LENGTHS: [(usize, usize); 6] = [(1, 12), (2, 30), (3, 30), (4, 18), (5, 8), (6, 2)];
/// A walk goes on from a loose variable this often, while the body is short and once it is not.
pub const WALK_ON_CHANCE: [usize; 2] = [85, 60];
/// A condition on an unrelated object is seldom right, but must be reachable.
pub const UNRELATED_OBJECT_CHANCE: usize = 4;
/// An object that a walk meets again is mostly meant to be the same variable.
pub const KNOWN_OBJECT_CHANCE: usize = 85;
/// Two edits at once cross valleys that one cannot.
pub const SECOND_EDIT_CHANCE: usize = 20;
/// Most rules of true theories are causal.
pub const CAUSAL_CHANCE: usize = 70;
/// An initial value is changed in every episode at once this often, if it never changes and if it does.
pub const ALL_EPISODES_CHANCE: [usize; 2] = [90, 30];
/// Two objects swap their initial values this often, which keeps a one-to-one link one-to-one.
pub const SWAPPED_START_CHANCE: usize = 25;
/// A rule's counterpart mostly differs in one condition, and now and then in each other one.
pub const FURTHER_CONTRAST_CHANCE: usize = 25;
/// An atom is mostly swapped for one of its own constraint, which keeps the rule's shape.
pub const RIVAL_CHANCE: usize = 85;
/// A new condition seldom stops at a variable that nothing else mentions.
pub const LOOSE_END_CHANCE: usize = 10;
/// A hop mostly moves a value, which is a relation's second argument.
pub const SECOND_ARGUMENT_CHANCE: usize = 80;
/// A theory that is being mended must also find where its hidden state stood when the window began.
pub const MENDED_START_CHANCE: usize = 30;
/// A mend first tries crossed wires for this long. They leave the machine able to do all that it could,
/// whereas a single swap that fits the same step takes an effect away.
pub const CROSSING_PROPOSALS: u32 = 100;
/// The effort of firing a rule, besides one for each atom of its head's predicate. A unit takes about 300
/// instructions on a Cortex-M4.
pub const FIRING_EFFORT: u32 = 8;
/// The partial matches of a join that take about one such unit.
pub const MATCHES_PER_EFFORT: usize = 4;
/// In a compact search, a proposal counts once more for each time that it takes this effort. The worst take
/// fifty times the median, and a control loop needs its slices to be even.
pub const COMPACT_PROPOSAL_EFFORT: u32 = 128;
/// Scoring is broken off once it counts as this many proposals, so that it fits in one slice. A hidden
/// counter that runs through a whole window still settles within it.
pub const MOST_SURCHARGE: u32 = 6;
/// But never in the first iterations of a block, which are all that a draft needs once it has settled. So a
/// large task is still scored, and a suspended scoring comes to an end.
pub const UNBROKEN_ITERATIONS: u32 = 4;
