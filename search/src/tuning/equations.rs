//! Every scale, price and margin of the search for equations, and of the limits on single numbers.
//!
//! An *error* is a root mean square over windows that a fit did not see. The *unexplained share* is
//! that error over the subject's own standard deviation.

// Windows.

/// Terms are averaged over windows of this many rows. Short windows keep fast dynamics, and long ones
/// find a slow balance under noise. Each is a multiple of 8, the lanes of a sum.
pub const WINDOW_ROWS: [usize; 3] = [8, 64, 512];
/// The windows that are sampled at each length. More would not move a weight by a digit that is kept.
pub const MOST_WINDOWS: usize = 768;
/// With fewer windows, a block has too few to tell a term from an accident.
pub const LEAST_WINDOWS: usize = 64;
/// The stretches of the log that are each left out in turn, and within which trends are removed.
pub const FOLDS: usize = 8;
/// Up to this many empty cells in a row are filled by a straight line, for fitting only.
pub const FILLED_ROWS: usize = 8;
/// So are the runs between the readings of a slower sensor, up to this many rows.
pub const MOST_FILLED_ROWS: usize = 200;
/// A column with longer gaps gets no equation if it would leave under this share of the rows complete.
pub const LEAST_COMPLETE_SHARE: f32 = 0.5;
/// The table of correlations grows with the square of the columns, so later ones than this get no equation.
pub const MOST_SENSORS: usize = 600;
/// `abs` and `sign` are tried on a column if this share of its readings lies on each side of zero.
pub const LEAST_SIGNED_PERCENT: usize = 2;
/// A column whose range is under this share of its size gives no square or product. Those would be
/// straight lines in disguise, and wild outside that range.
pub const LEAST_CURVED_SHARE: f32 = 0.1;
/// A command moves at least this many times for each time that it turns straight back.
pub const MOVES_A_REVERSAL: usize = 8;
/// That is within this many rows, for which a slower topic of a bag may hold its reading.
pub const HELD_ROWS: usize = 8;

// The search for one subject's terms.

/// The columns whose terms and products are tried for one subject.
pub const NEIGHBOURS: usize = 7;
/// Screening adds this many terms in each of its passes.
pub const SCREENED_TERMS: usize = 6;
/// The products of this many leading columns are screened.
pub const MULTIPLIED: usize = 2;
/// Screening stops at a term that leaves more than this share of the variance: chance does about as well.
pub const SCREENING_GAIN: f64 = 0.96;
/// A term must cut the error by about 15%, in natural logarithms.
pub const TERM_PENALTY: f64 = 0.16;
/// A term that is not a plain reading must cut it by this much more, so that the plainer wins a tie.
pub const FORM_PENALTY: f64 = 0.04;
/// So must a term that brings in a further column.
pub const COLUMN_PENALTY: f64 = 0.03;
/// More products than this, each with a weight of its own, trace a surface and show no mechanism.
pub const MOST_PRODUCTS: usize = 2;
/// An error under this share of the subject's spread counts as none, so exact data gets no idle terms.
pub const LEAST_UNEXPLAINED: f64 = 0.002;
/// Reports that are held are stale by a few per cent, and terms that made up for that would hide the physics.
pub const LEAST_UNEXPLAINED_IF_HELD: f64 = 0.03;
/// The proposals of one annealing run.
pub const PROPOSALS: u64 = 300;
/// Its first temperature is about a term's penalty, so that it can pass through one idle term.
pub const TEMPERATURE: f64 = 0.15;
/// Rivals to a subject's best equation are sought by banning up to this many of its columns in turn.
pub const RIVALS: usize = 3;
/// An equation is worth watching if it leaves no more than this share unexplained.
pub const MOST_UNEXPLAINED: f64 = 0.5;
/// In short windows it may leave more, if that is at most this many times what its sensors' noise gives.
pub const MOST_TIMES_NOISE: f64 = 3.0;
/// Its error drifts, and it is refused, if leaving trends in makes the error this many times larger.
pub const MOST_DRIFT: f64 = 3.0;
/// A lag under this many rows cannot be told from none.
pub const LEAST_LAG_ROWS: f64 = 0.25;

// Picking the set. Prices are in terms.

/// What any relation is worth, and what each factor of e in its unexplained share adds.
pub const RELATION_WORTH: f64 = 3.0;
/// See [`RELATION_WORTH`].
pub const GAIN_WORTH: f64 = 2.0;
/// A lag or a rate is a memory, and of two accounts the one with fewer is the likelier mechanism.
pub const MEMORY_PRICE: f64 = 2.0;
/// A product, a square, `abs` or `sign`.
pub const NONLINEAR_PRICE: f64 = 1.2;
/// A command that a subject follows with a lag is the most natural of causes.
pub const COMMAND_PRICE: f64 = 0.3;
/// So is a sum or a difference of like quantities: a term with the weight of an earlier one.
pub const SHARED_WEIGHT_PRICE: f64 = 0.4;
/// Weights within this share of each other count as one.
pub const SHARED_WEIGHT_SLACK: f64 = 0.03;
/// A command is seldom an effect, and nothing in a machine feels its rate.
pub const MISUSED_COMMAND_PRICE: f64 = 2.0;
/// An equation whose subject is not the column that it was found for leaves that column without one.
pub const OTHER_SUBJECT_PRICE: f64 = 1.0;
/// SAT takes whole numbers: this many for the price of a term.
#[cfg(feature = "exact")]
pub const COST_STEPS: f64 = 20.0;
/// The conflicts that SAT may spend on one question.
#[cfg(feature = "exact")]
pub const SELECTION_CONFLICTS: u32 = 3000;
/// SAT is not asked about more columns at once than this, where it would not end within that.
#[cfg(feature = "exact")]
pub const MOST_TANGLED: usize = 12;
/// Rounding all of an equation's weights may add this share to its squared error.
pub const ROUNDING_LOSS: f64 = 0.15;
/// And this much over the number of windows, which is three standard errors for windows that overlap.
pub const ROUNDING_CHANCE: f64 = 30.0;

// Contexts.

/// Thresholds are tried at these centiles of a neighbour.
pub const THRESHOLD_CENTILES: [usize; 9] = [10, 20, 30, 40, 50, 60, 70, 80, 90];
/// A law keeps clear of its threshold by this share of the step between those centiles.
pub const KNEE_MARGIN: f32 = 0.6;
/// What a threshold gains counts for this share of what a mode does, since the best of many is partly luck.
pub const THRESHOLD_WORTH: f64 = 0.7;
/// In its context, an equation must leave at most this share of the error that the general one does.
pub const CONTEXT_ERROR: f64 = 0.4;
/// Equations in contexts replace the general one if together they cover this share of the windows.
pub const CONTEXT_COVER: f64 = 0.7;

// Margins.

/// Errors and means are averaged over these many rows. Each sixfold step more than halves white noise.
pub const AVERAGED_ROWS: [u64; 5] = [0, 6, 36, 216, 1296];
/// An average is used if the log has at least this many of its lengths, so that its extremes are known.
pub const LEAST_AVERAGES: u64 = 10;
/// A law may wait this many rows after the start of a run.
pub const SETTLING_ROWS: [u64; 3] = [0, 25, 100];
/// Runs must be this many times as long as the wait, so that most of each is still watched.
pub const RUN_A_SETTLING: u64 = 4;
/// A longer average is kept if its limit is at most this share of the last one's.
pub const TIGHTENING: f32 = 0.7;
/// An extreme recurs if it is at this centile of the extremes of the log's blocks.
pub const RECURRING_CENTILE: usize = 87;
/// A limit lies past that by this many times its lead over the median block, which measures the tail.
pub const RECURRING_PAD: f32 = 3.0;
/// It lies past a lone extreme only by this share of the usual width.
pub const LONE_PAD: f32 = 0.1;
/// And by this share of that extreme's lead over those that recur, since the next may be larger.
pub const LONE_LEAD_PAD: f32 = 0.6;
/// A limit on an average lies further out by this share of the usual width.
pub const AVERAGE_PAD: f32 = 0.25;
/// Margins grow by this much over the number of an average's lengths that the log holds.
pub const FEW_AVERAGES_PAD: f32 = 8.0;
/// A later log may be rounded more coarsely, so no limit is tighter than this share of a number's size.
pub const SIZE_FLOOR: f32 = 0.002;

// Single numbers.

/// A mean wanders more than an error does, so its limits have this share of the usual width for a margin.
pub const MEAN_PAD: f32 = 0.4;
/// A drifting number's range lies past its extremes by this share of their distance.
pub const DRIFTING_SPAN_PAD: f32 = 0.75;
/// Or, if that is more, by this share of its size: tomorrow may start elsewhere.
pub const DRIFTING_SIZE_PAD: f32 = 0.3;
/// A limit on drift is at least this many of a number's last digit: one for it, and one for its average.
pub const DRIFT_FLOORS: f32 = 2.0;
/// A number that has risen at least this often, and hardly ever fallen, is a counter.
pub const LEAST_COUNTS: usize = 20;
/// An odometer may roll back a little: by this share of its rises, in all.
pub const MOST_FALLS: f32 = 0.02;
/// Means and limits on noise and stillness are left out where an equation leaves under this share of a
/// number unexplained, since that equation breaks first.
pub const TIED_UNEXPLAINED: f64 = 0.1;
/// Means and limits on stillness are left out where a band is at most this share of the number's range.
pub const MODE_SHARE: f32 = 0.5;
/// Jitter may reach this many times its greatest in the log, which varies with the load.
pub const NOISE_MARGIN: f32 = 1.8;
/// A limit on jitter is kept if the greatest is at most this many times the usual. Otherwise it is
/// the number's own movement, and no noise.
pub const STEADY_JITTER: f32 = 2.5;
/// A number may keep one reading for this many times its longest spell, since spells have long tails.
pub const STILLNESS_MARGIN: u64 = 4;
/// And for at least this many rows.
pub const LEAST_STILL_ROWS: u64 = 12;
/// A number with no noise that keeps one reading for more rows than this has come to rest.
pub const LEAST_REST_ROWS: u64 = 3;
/// A limit on stillness is kept if the log is this many times as long, so that a long spell had its chance.
pub const LEAST_SPELLS: u64 = 20;
