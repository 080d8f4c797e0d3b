//! Every weight, margin and budget of the search for laws. Costs are in bits, and times in ticks.

// The clock.

/// A log is periodic if its long gaps (ninth decile) are within this factor of its short ones.
pub const PERIODIC_GAP_RATIO: u64 = 3;
/// A periodic log may drop one row. Where it drops two, a short pulse may be lost with them.
pub const PERIODIC_OUTAGE_TICKS: f64 = 2.5;
/// In a log that is written on change, a gap this many times its 99th centile is no ordinary one.
pub const ORDINARY_GAP_RATIO: u64 = 10;
/// Quiet spells have long tails, so only this many times the longest counts as a break.
pub const QUIET_SPELL_MARGIN: u64 = 4;
/// A live source is given this many ticks, since networks and buffers deliver in bursts.
pub const SILENCE_TICKS: u64 = 20;
/// Nor is it called silent in fewer seconds than this, for the same reason.
pub const LEAST_SILENCE_SECONDS: u64 = 10;
/// A discrete column is trusted to keep each value for this share of its shortest stay in the log.
pub const PULSE_SHARE: f64 = 0.75;
/// A column may miss this many ticks before it is called silent: short dropouts are common.
pub const PATIENCE_TICKS: u64 = 200;

// What a law of change costs.

/// A law's own length, before its conditions: mostly the two ends of its window.
pub const LAW_BITS: f32 = 10.0;
/// Beyond naming its column, a condition names a value.
pub const LITERAL_BITS: f32 = 3.0;
/// "Is not" says less than "is", and so loses a tie with it.
pub const NEGATION_BITS: f32 = 1.0;
/// A threshold is one of many, and a count names two changes and a number.
pub const THRESHOLD_BITS: f32 = 8.0;
/// See [`THRESHOLD_BITS`].
pub const COUNT_BITS: f32 = 11.0;
/// A count of the very change that it explains loses a tie, since the rival can be read as "After".
pub const OWN_COUNT_BITS: f32 = 1.0;
/// Charged for each change explained, so that a faint tendency never pays, however long the log.
pub const LAW_BITS_A_HIT: f32 = 0.4;
/// The same for each condition: one that only sharpens a window a little is not worth reading.
pub const LITERAL_BITS_A_HIT: f32 = 0.1;
/// A little more for a law with no condition, so that an outside cause wins a tie with a timer.
pub const TIMER_BITS_A_HIT: f32 = 0.15;
/// A count often stands in for two plain values, which are then easier to read.
pub const COUNT_BITS_A_HIT: f32 = 0.3;
/// A number that moves steadily stands in for a timer, so a threshold must be clearly sharper.
pub const THRESHOLD_BITS_A_HIT: f32 = 1.2;
/// In a cycle everything follows everything. This, for each doubling of delay, prefers the nearest.
pub const DELAY_BITS: f32 = 0.3;
/// Two changes in one row do not show which is the cause, so an earlier cause is preferred.
pub const SAME_ROW_BITS: f32 = 1.0;
/// Laws that leave some occurrences unexplained cannot call any unexpected, and are worth this share.
pub const PARTIAL_WORTH: f32 = 0.5;
/// They gain up to this much as they near completion, which gives the search a slope to climb.
pub const COVERAGE_WORTH: f32 = 0.25;
/// A change that is partly free is likelier the cause than the effect of another in its row.
pub const PARTIAL_SAME_ROW_WORTH: f32 = 0.1;
/// Of two changes that always come together, the follower keeps its own cause too if that saves this
/// share as much.
pub const TWIN_WORTH: f32 = 0.5;
/// Fewer occurrences than this say nothing about a window.
pub const LEAST_HITS: usize = 5;

// The search for laws of change.

/// Conditions come from this many columns besides the changing one. No machine's step needs more.
pub const RELATED_COLUMNS: usize = 12;
/// Counts pair up changes, so they draw on fewer columns, and on no more changes than this.
pub const COUNTED_CHANGES: usize = 14;
/// The counts that are kept after each has been tried alone.
pub const KEPT_COUNTS: usize = 24;
/// Screening looks at no more occurrences of a change than this: more would not alter the order.
pub const SCREENED_EVENTS: usize = 256;
/// The moments at which a column is sampled to find what is usual for it.
pub const SAMPLED_ROWS: usize = 2048;
/// How many occurrences the belief that a column is unrelated is worth.
pub const SCREENING_PRIOR: f32 = 8.0;
/// A number that moves this many times further with a change than just before it is an effect.
pub const JUMP_RATIO: f32 = 4.0;
/// The partial laws that the beam keeps at each length.
pub const BEAM_WIDTH: usize = 4;
/// More laws than this for one change are a list of cases, not an explanation.
pub const MOST_LAWS_A_CHANGE: usize = 6;
/// The proposals of one annealing run.
pub const ANNEAL_PROPOSALS: u64 = 800;
/// The starting temperature for each occurrence, since savings grow with their number.
pub const TEMPERATURE_A_HIT: f32 = 0.15;
/// How often the search for a change is run again, without the same-row causes found so far.
pub const BANNING_ROUNDS: usize = 3;
/// The runs that are remembered between proposals, which bounds their memory to 20 MB.
pub const REMEMBERED_RUNS: usize = 1 << 20;
/// The conflicts that SAT may spend on one question about a cycle of same-row causes.
#[cfg(feature = "exact")]
pub const SELECTION_CONFLICTS: u32 = 20_000;

// Margins. A missed fault is better than a false alarm.

/// A window or threshold is padded by this share of its spread, plus [`FEW_HITS_PAD`] over its hits.
pub const SPREAD_PAD: f32 = 0.25;
/// See [`SPREAD_PAD`].
pub const FEW_HITS_PAD: f32 = 3.0;
/// The extreme delays from which the scale of a window's tail is estimated.
pub const TAIL_HITS: usize = 8;
/// An exponential tail is passed by this many of its scales once in 400 logs of the same length.
pub const TAIL_PAD: f32 = 6.0;
/// Even a timer is allowed to be off by this share of its delay.
pub const DELAY_PAD: f32 = 0.05;
/// If more of a law's chances than this end some other way, the machine has a choice: it *may*.
pub const MOST_PASSED_OVER: f32 = 0.25;
/// A law for a free change demands it only after this many occurrences.
pub const LEAST_HITS_IF_FREE: usize = 10;
/// A threshold's margin is at least this many times the noise of its column.
pub const NOISE_PAD: f32 = 3.0;
/// A change is demanded only this far past its threshold: the number's range, over the hits.
pub const STRICT_PAD: f32 = 1.5;
/// But never further than this share of the range.
pub const WIDEST_STRICT_PAD: f32 = 0.1;
/// Delays whose tail is at least this share of their mean, as an exponential's is, are up to chance.
pub const CHANCE_TAIL: f32 = 0.5;
/// Margins grow by this factor on a column that raised a false alarm in the trial.
pub const WARY_FACTOR: f32 = 2.0;
/// The share of the log, in hundredths, that the trial may see.
pub const TRIAL_PERCENT: usize = 75;
/// When a log breaks a law that is being kept, the law is widened this share past what was seen.
pub const REPAIR_PAD: f32 = 0.1;
/// The replays in which laws are widened. One that still breaks after them is dropped.
pub const REPAIR_ROUNDS: usize = 6;

// Bands.

/// The most conditions in a band. Deeper contexts are seen too seldom.
pub const BAND_DEPTH: usize = 3;
/// Settling times double from one tick, this many times over.
pub const SETTLING_STEPS: usize = 9;
/// A settling time is lengthened by this factor, since transients vary.
pub const SETTLING_MARGIN: f64 = 1.5;
/// The spans over which rates are tried, in typical gaps between rows.
pub const RATE_SPANS: [u64; 4] = [1, 4, 16, 64];
/// A split of contexts must narrow the limits by this many bits a row.
pub const SPLIT_BITS_A_ROW: f32 = 0.4;
/// Or it must narrow them by this many in one of its cases, such as a pump that seldom runs.
pub const CASE_BITS_A_ROW: f32 = 1.5;
/// Such a case needs this many sampled rows.
pub const LEAST_CASE_ROWS: u32 = 24;
/// Each split costs this much a row, so that of two trees that do as well the smaller wins.
pub const CONTEXT_BITS_A_ROW: f32 = 0.03;
/// The first splits that are each grown into a tree, since one may pay only with a second.
pub const ROOT_SPLITS: usize = 4;
/// Fewer rows than this do not show a column's range.
pub const LEAST_RANGE_ROWS: usize = 100;
/// Limits narrower than this share of the column's range gain nothing more.
pub const FINEST_SHARE: f32 = 1.0 / 128.0;
/// A band is kept if it is at most this share as wide as the one that applies without it.
pub const NARROWING: f32 = 0.6;
/// A band does without a condition if that widens it by no more than this factor.
pub const AS_NARROW: f32 = 1.2;
/// Enough for each mode of a drive. More are seldom read, and each is a chance of a false alarm.
pub const MOST_BANDS_A_COLUMN: usize = 6;
/// A context must have been entered this often, or its limits describe a few moments.
pub const LEAST_VISITS: usize = 5;
/// The stretches whose extremes show how much a new extreme may exceed the old.
pub const BLOCKS: usize = 16;
/// Limits are padded by this many times the lead of the most extreme block over the middle one.
pub const BLOCK_PAD: f32 = 2.0;
/// They are padded too by this share of their width, plus [`FEW_VISITS_PAD`] over the visits.
pub const WIDTH_PAD: f32 = 0.05;
/// See [`WIDTH_PAD`].
pub const FEW_VISITS_PAD: f32 = 1.0;
/// And by this share of their size, since a later log may be rounded more coarsely.
pub const MAGNITUDE_PAD: f32 = 0.0025;
/// Rounding moves a limit by at most one part in this many of the width between the two.
pub const STEPS_A_WIDTH: f32 = 12.0;
/// A number that crosses its range fewer times than this may be drifting.
pub const LEAST_TRAVERSALS: usize = 6;
/// Over ten times the wait, a random walk's mean square step grows tenfold, and a steady number's not at all.
pub const WANDERING_RATIO: f32 = 2.5;

// Laws that the score does not reward.

/// A change with no cause gets a deadline only after this many occurrences.
pub const LEAST_TIMER_HITS: usize = 20;
/// Its longest wait must be at most this many times its median one.
pub const TIMER_MOST_TO_MEDIAN: f32 = 3.0;
/// And its tail at most this share of the way from the shortest to the median. An exponential's is 1.4.
pub const TIMER_TAIL: f32 = 0.3;
/// A stroke is timed from its valve if the delays then vary at most this many times as much.
pub const VALVE_SPREAD_RATIO: f32 = 2.0;

// What is odd. Setting aside what is normal brings false alarms, so it takes more than an alarm does.

/// A glitch lies this many times its column's range outside that range. An inrush current does not.
pub const GLITCH_WIDTHS: f32 = 8.0;
/// Glitches in this many columns are the fault of the bus or the logger that they share.
pub const LINK_GLITCH_COLUMNS: usize = 2;
/// A glitch is then the likelier account of a reading that lies only this many times the range outside.
pub const LINK_GLITCH_WIDTHS: f32 = 2.0;
/// More absurd rows in a run than this are a stretch, in which the other columns are suspect too.
pub const LONGEST_GLITCH_ROWS: usize = 2;
/// Absurd readings that come more often than once in this many rows are how the sensor behaves.
pub const ROWS_A_GLITCH: usize = 500;
/// But one and the same absurd reading is a code for a failed read, unless it comes once in this many rows.
pub const ROWS_A_FAILED_READ: usize = 20;
/// Among fewer occasions than this, none is rare.
pub const LEAST_OCCASIONS: usize = 15;
/// One occasion in this many, on each side, starts as a suspect.
pub const OCCASIONS_A_SUSPECT: usize = 20;
/// A law may have this many separate exceptions, and one more for each [`OCCASIONS_AN_EXCEPTION`].
pub const FEW_EXCEPTIONS: usize = 2;
/// See [`FEW_EXCEPTIONS`].
pub const OCCASIONS_AN_EXCEPTION: usize = 200;
/// Laws may leave exceptions only if they save this much for each change that they do explain.
pub const SHARP_BITS_A_HIT: f32 = 2.0;
/// Such laws are worth this share, so that a slightly sharper law does not make a rare race odd.
pub const EXCEPTION_WORTH: f32 = 0.95;
/// They also pay this for each exception, which is about what it takes to name its row.
pub const EXCEPTION_BITS: f32 = 16.0;
/// A change this share of a number's range away from all the others may be an exception to a threshold.
pub const STRAY_GAP: f32 = 0.1;
/// A level, a rate or a delay with a long tail is odd beyond margins that are this many times the usual.
pub const ODD_CAUTION: f32 = 1.5;
/// Delays have a long tail if they reach this many times further above their median than below it.
pub const SKEWED_RATIO: f32 = 1.5;
/// An excursion is brief if the log is more than this many times as long.
pub const LOG_TO_BRIEF: usize = 100;
/// A log with more brief excursions than this, over all its numbers, is of a machine that runs roughly.
pub const MOST_BRIEF_EXCURSIONS: usize = 3;
/// Long visits to a context are cut into about this many occasions in all.
pub const ODD_BLOCKS: usize = 128;
/// But into none shorter than this, whose extremes would be mere noise. A shorter excursion is no fault.
pub const LEAST_BLOCK_ROWS: usize = 8;
/// At least this many rows are left out on each side of an odd stretch, and as many as it has itself.
pub const LEAST_GUARD_ROWS: usize = 5;
/// But no more than one of this many parts of the log.
pub const LOG_TO_GUARD: usize = 100;
/// A log of which more than this is odd is not mostly healthy.
pub const MOST_ODD_PERCENT: usize = 30;
/// Of two episodes, neither is the odd one. Among many, one that differs is rare, and so is set aside.
pub const COMPARED_EPISODES: core::ops::RangeInclusive<usize> = 3..=32;

// Exceptions to an earlier theory.

/// A known value marks a behaviour only if chance would do as well once in 2 to this power, over all values.
pub const MARKER_BITS: f32 = 3.0;
/// One exception can uncover another, which its alarm had hidden.
pub const EXCEPTION_ROUNDS: usize = 4;
/// A number has this many rows to return to its old range once a marker has gone.
pub const OLD_RANGE_SETTLING_GAPS: u64 = 20;

// The self-test, which must take less time than learning does.

/// The moments at which each fault is tried.
pub const ONSETS: usize = 6;
/// A reading that sticks is watched for one of this many parts of the log.
pub const STUCK_HORIZON_PARTS: usize = 4;
/// A shift is watched for less, since many sizes are tried.
pub const OFFSET_HORIZON_PARTS: usize = 32;
/// Either is watched for at least this many rows.
pub const LEAST_FAULT_ROWS: usize = 200;
/// A log with more columns than this is tried on as many fewer rows.
pub const SELF_TEST_COLUMNS: usize = 48;
/// But on no fewer than this.
pub const LEAST_SELF_TEST_ROWS: usize = 4000;
