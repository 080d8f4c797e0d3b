//! The prior and the guesses. Prices are in sixteenths of an atom.

use super::ATOM;

/// The charge for filling a gap against a period or a pace that all the readings keep, and again for a
/// subject that is left with no pace.
pub const REGULARITY_CHARGE: i64 = 6 * ATOM;
/// The usual transitions suggest a value only at better odds than this. Weaker ones mislead where
/// sensors depend on each other.
pub const TELLING_ODDS: u32 = 4;
/// The charge for filling a gap against them, for each doubling of the odds beyond that.
pub const ODDS_BIT_CHARGE: i64 = ATOM;
/// Its limit: what is merely usual counts for less than what has no exception.
pub const MOST_ODDS_CHARGE: i64 = REGULARITY_CHARGE / 2;
/// For a first value other than one that background singles out, such as the lowest level.
pub const NAMED_START_CHARGE: i64 = 4;
/// For a first value other than the one that a sensor mostly has, where nothing points to another.
pub const USUAL_START_CHARGE: i64 = ATOM;
/// Longer periods are not looked for, which bounds the work of guessing.
pub const LONGEST_PERIOD: usize = 256;
/// A pattern that has come fewer times than this is likely chance.
pub const FEWEST_REPEATS: usize = 3;
/// Guesses count pairs of values, so they pass over families with more.
pub const MOST_VALUES: usize = 64;
/// Reading the clock costs about as much as a few steps.
pub const STEPS_BETWEEN_HALTS: usize = 256;
/// Each variable after the first: a rule about fewer things is likelier to be a law.
pub const VARIABLE_PRICE: i64 = 12;
/// A variable that one atom alone mentions mostly singles out objects by a coincidence of background.
pub const DANGLING_VARIABLE_PRICE: i64 = 24;
/// A condition on something that nothing ties to the subject nearly always holds by chance.
pub const UNLINKED_CONDITION_PRICE: i64 = 64;
/// Each invented object, so that a smaller world wins a tie.
pub const OBJECT_PRICE: i64 = 8;
/// For each bit that it takes to name a latent initial value, in sixteenths.
pub const LATENT_START_BIT_PRICE: i64 = 8;
/// For each sensor that starts unlike the most common of its kind.
pub const ODD_START_PRICE: i64 = 6;
/// A miss of weight 1. It is dearer than an atom, since under this prior so is a rule's atom.
pub const MISS_PRICE: i64 = 40;
/// Each sensor on which another depends. Few readings fit many theories that read a sensor which plays
/// no part, or that leave to the frame axiom a case which never came up. This outweighs such a rule.
pub const DEPENDENCE_PRICE: i64 = 6 * ATOM;
/// Each combination of the values that a sensor depends on, where inputs choose among them and no miss is
/// allowed. The readings meet few cases of a large table, and rules that exploit the others are shorter.
pub const CASE_PRICE: i64 = ATOM / 4;
/// The cases that are charged for, and that are tried to see whether some rule fires in each.
pub const MOST_CASES: usize = 1024;
