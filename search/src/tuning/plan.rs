//! The lengths of runs, and the probabilities with which the next one is chosen.

use super::anneal::ROUND;

/// What a construction, or setting up or concluding a run, counts as in a budget.
pub const SETUP_PROPOSALS: u64 = 50;
/// What is paid before and after a check, so that it has a control loop's slice to itself.
pub const SLICE_PROPOSALS: u64 = 10;
/// Core's units of work that take about as long as a proposal.
pub const WORK_PER_PROPOSAL: u64 = 100;
/// On a long, noisy log a construction is slow to check, so the chain gets this much between them.
pub const PROPOSALS_BETWEEN_CONSTRUCTIONS: u64 = 50_000;
/// From this many steps on, proposals and checks are slow enough to change what is best done first.
pub const LONG_TASK: usize = 1000;
/// Long enough for weights to build up on stubborn faults, and short enough to try many templates.
pub const SHORTEST_RUN: u32 = 40 * ROUND;
/// Each sensed family's first run, in a long task.
pub const FIRST_LOOK: u32 = 8 * ROUND;
/// Longer periods are not told apart from noise.
pub const MOST_NOISY_PERIOD: usize = 32;
/// One run in this many goes to the sweep through all recipes, which is what makes the search complete.
pub const FAIR_SHARE: u64 = 16;
/// A draft within this of the best is checked in mid-run, since it may be a rival in the vote.
pub const COMPETITIVE_MARGIN: i64 = 6 * super::ATOM;
/// Beyond this, a run's length would not fit its counter.
pub const MOST_DOUBLINGS: u32 = 12;
/// How many parts a fresh template gets, with the weights. Parts often pay only in pairs.
pub const NEW_PARTS: [(usize, usize); 3] = [(1, 5), (2, 4), (3, 1)];
/// A run focuses on a family that has had none this often, then on one with faults, then on a dear one.
pub const UNTRIED_CHANCE: usize = 95;
/// See [`UNTRIED_CHANCE`].
pub const UNSOLVED_CHANCE: usize = 70;
/// See [`UNTRIED_CHANCE`]. The rest are about the whole task.
pub const DEARER_CHANCE: usize = 65;
/// In a template most runs start afresh, since there is no other source of variety.
pub const REHEAT_CHANCE: usize = 30;
/// The heat of those that do not: enough to lose a rule or two.
pub const REHEAT: i64 = 70;
/// A good draft that is run again gets a new part this often, since its own may have no more to give.
pub const GROWING_CHANCE: usize = 45;
/// A good draft is reheated by at least this, or it would only come back as it was.
pub const LEAST_REFINING_HEAT: i64 = 40;
/// Joined pieces are nearly right, and only need to shed what they share.
pub const JOINING_HEAT: i64 = 20;
/// A caller's draft is mostly right, so its run is short and cool.
pub const RESUMING_RUN: u32 = 16 * ROUND;
/// See [`RESUMING_RUN`].
pub const RESUMING_HEAT: i64 = 35;
/// Each doubling of a recipe's runs makes it look dearer by one part in this of the best score.
pub const VISIT_PENALTY_SHARE: i64 = 12;
/// But by no more than this, or on a large task scores would cease to matter.
pub const MOST_VISIT_PENALTY: i64 = 16 * super::ATOM;
/// The first sweep covers every small recipe of one part.
pub const FIRST_SWEEP: u128 = 1024;
/// A new relation most likely leads to something that is sensed.
pub const SENSED_TARGET_CHANCE: usize = 70;
/// The values of a new part, with their weights. Larger parts come from the survey and the sweep.
pub const PART_VALUES: [(u8, usize); 5] = [(2, 10), (3, 6), (4, 2), (5, 1), (6, 1)];
/// The same for its objects.
pub const PART_OBJECTS: [(u8, usize); 7] = [(2, 8), (3, 8), (4, 4), (5, 2), (6, 2), (7, 1), (8, 1)];
/// A timer of two rates says no more than a changing property does, and a spare rate is soon dropped.
pub const FEWEST_TIMER_RATES: u8 = 3;
/// The longest period that a survey looks for. A timer needs two rules for each step of it.
pub const LONGEST_PACE: usize = 6;
/// The most strands that a survey looks for: as many as the largest ring that is drawn by lot.
pub const MOST_STRANDS: usize = 8;
/// The most pairs of values that a survey tabulates to see if one subject drives another.
pub const MOST_DRIVEN_CASES: usize = 32;
/// How often a suggested template is run again, as a weight beside [`UNSUGGESTED_WEIGHT`]. It halves
/// whenever a run ends at the template's best score.
pub const SUGGESTION_WEIGHT: usize = 64;
/// The weight of all the schedule's other choices together.
pub const UNSUGGESTED_WEIGHT: usize = 100;
/// A suggested template's runs grow to four times the shortest, since it is likely to repay them.
pub const SUGGESTION_DOUBLINGS: u32 = 2;
/// The runs after which a suggestion that scores worse than another template has half its weight.
/// One that is right has mostly shown it by then.
pub const SUGGESTION_HALF_LIFE: u32 = 4;
/// Most runs take firm guesses for readings, which leads them past theories that the judge would charge
/// for. The rest can find a theory that is worth the charge.
pub const ASSUMING_CHANCE: usize = 80;
