//! Wear: how each law's typical value has moved since learning, long before it raises an alarm.
//!
//! A law has *shifted* if its value now differs from the learned one by more than chance would give, over
//! all the laws, and by enough to matter. Any difference passes the first test once a log is long enough,
//! so the second is what keeps a healthy machine healthy for ever.

mod series;
mod trend;

use crate::gauge::{Gauge, HostMonitor, Quantity, seconds};
use crate::{Error, LawWatcher};
use apperception_core::laws::{Limits, Micros, Monitor};
use apperception_formats::laws::{LawsFile, Recording, Usual};
use series::{Batch, Series};
use std::collections::HashMap;
use trend::Evidence;

/// The chance of calling some law of a healthy log shifted, if its values were normal and their errors known.
/// Neither quite holds, and a live watch looks again and again, so it is set very low.
const FALSE_SHIFT_CHANCE: f64 = 1e-5;
/// A shift matters from this share of the way from the learned mean to the limit.
const SHARE_THAT_MATTERS: f64 = 0.1;
/// Fewer values than this give no typical one.
const LEAST_COUNT: u64 = 8;
/// Nor does less than this share of what learning saw, which may be one phase of a cycle.
const LEAST_SHARE_OF_LEARNING: f64 = 1.0 / 16.0;
/// A live watch looks for shifts each time that it has seen a sixteenth more rows, within these bounds.
const ROWS_BETWEEN_LOOKS: [u64; 2] = [500, 50_000];

/// How one law behaves now, beside how it did in learning. Values are in the unit of its quantity.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LawHealth {
    /// The index of the law.
    pub law: usize,
    /// What it limits. `None` if no value is typical of it, as of a wait that people decide.
    pub quantity: Option<Quantity>,
    /// Its typical value in learning, if the theory has that.
    pub learned: Option<f64>,
    /// Its typical value at the last row, if it has been at work.
    pub now: Option<f64>,
    /// Whether it has been at work often enough, here and in learning, for a shift to show.
    pub is_judged: bool,
    /// Whether the two differ by more than chance would give, and by enough to matter.
    pub is_shifted: bool,
    /// The limit that it has moved towards or, if there is none on that side, the other.
    pub limit: Option<f64>,
    /// How far it has moved, as a share of the distance from its learned value to that limit.
    pub shift: f64,
    /// How much further it can move towards that limit before its usual scatter raises alarms.
    pub margin: Option<f64>,
    /// Its change a second, if it has shifted and is still moving.
    pub trend: Option<f64>,
    /// The seconds until alarms begin, if that trend goes on and leads to a limit.
    pub reaches_limit_in: Option<f64>,
}

/// One law's values over a log.
#[derive(Clone)]
struct Track {
    gauge: Gauge,
    series: Series,
    usual: Option<Usual>,
    /// Whether a live watch has told of its shift.
    is_noticed: bool,
}

/// Follows the typical value of each law, in constant memory.
///
/// ```
/// use apperception_formats::laws::LawsFile;
/// use apperception_formats::read::Next;
/// use apperception_formats::table::Dialect;
/// use apperception_pipeline::{Health, LawWatcher};
///
/// let theory = LawsFile::from_json(br#"{"format": 2, "columns": [{"name": "bar"}], "laws": [{
///     "law": "bar stays between 5 and 7",
///     "usual": {"mean": 6, "error": 0.001, "least": 5.9, "most": 6.1, "count": 100}}]}"#)?;
/// // The pressure sinks by 0.001 a second, and raises no alarm yet.
/// let rows = (0..300).map(|at| format!("{at},{}\n", 6.0 - f64::from(at) / 1000.0));
/// let log = "seconds,bar\n".to_owned() + &rows.collect::<String>();
///
/// let mut watcher = LawWatcher::open(&theory, log.as_bytes(), &Dialect::default())?;
/// let mut health = Health::new(&theory);
/// while watcher.advance()? == Next::Row {
///     health.take(&watcher);
/// }
/// assert_eq!(health.laws()[0].reaches_limit_in.map(f64::round), Some(601.0));
/// # Ok::<(), apperception_pipeline::Error>(())
/// ```
#[derive(Clone)]
pub struct Health {
    tracks: Vec<Track>,
    /// The time that the log has run, which goes on where its clock starts again.
    elapsed: Micros,
    last_time: Option<Micros>,
    rows: u64,
    next_look: u64,
}

impl Health {
    /// Starts with no row seen. It compares with the figures that the theory has of its learning.
    pub fn new(theory: &LawsFile) -> Self {
        let track = |(at, law)| Track {
            gauge: Gauge::new(at, law),
            series: Series::default(),
            usual: theory.usual(at),
            is_noticed: false,
        };
        let tracks = theory.laws().laws.iter().enumerate().map(track).collect();
        Self { tracks, elapsed: 0, last_time: None, rows: 0, next_look: 0 }
    }

    /// Takes in the row that a watcher of the same theory has just read.
    pub fn take<R>(&mut self, watcher: &LawWatcher<'_, R>) {
        self.observe(watcher.monitor(), watcher.rows().time(), Track::tamed);
    }

    /// `admit` gives the value to count for a reading of a law's gauge, if any.
    fn observe(
        &mut self,
        monitor: &HostMonitor<'_>,
        now: Micros,
        admit: impl Fn(&Track, f32) -> Option<f32>,
    ) {
        let gap = now.saturating_sub(self.last_time.replace(now).unwrap_or(now));
        self.elapsed = self.elapsed.saturating_add(gap);
        self.rows += 1;
        let time = seconds(self.elapsed);
        for track in self.tracks.iter_mut().filter(|track| track.gauge.quantity.is_some()) {
            let value = track.gauge.read(monitor, now).and_then(|value| admit(track, value));
            if let Some(value) = value.filter(|value| value.is_finite()) {
                track.series.push(time, value.into());
            }
        }
    }

    /// The figures of what a law has done so far, to serve as the baseline for other logs.
    pub fn usual(&self, law: usize) -> Option<Usual> {
        let series = &self.tracks.get(law)?.series;
        let batches = series.batches();
        let whole = Batch::merged(&batches);
        let error = || series::standard_error(&batches);
        (whole.count as u64 >= LEAST_COUNT)
            .then(|| Usual::new(whole.mean(), error(), series.extremes, whole.count as u64))
    }

    /// A law's typical value over the log, in at most 64 pairs of the seconds since the first row and the value.
    pub fn history(&self, law: usize) -> Vec<(f64, f64)> {
        let batches = self.tracks.get(law).map(|track| track.series.batches()).unwrap_or_default();
        batches.iter().map(|batch| (batch.time(), batch.mean())).collect()
    }

    /// How each law stands, in the theory's order.
    pub fn laws(&self) -> Vec<LawHealth> {
        let tested = self.tracks.iter().filter(|track| track.usual.is_some()).count().max(1);
        // The Chernoff bound on a normal tail, with the chance shared among the laws.
        let threshold = (2.0 * (tested as f64 / FALSE_SHIFT_CHANCE).ln()).sqrt();
        self.tracks.iter().map(|track| track.health(threshold, seconds(self.elapsed))).collect()
    }

    /// The laws that have shifted since this was last asked. It is cheap enough to ask at every row, as it
    /// looks only now and then. A law is told of again only after it has come most of the way back.
    pub fn notices(&mut self) -> Vec<LawHealth> {
        if self.rows < self.next_look {
            return Vec::new();
        }
        let [fewest, most] = ROWS_BETWEEN_LOOKS;
        self.next_look = self.rows + (self.rows / 16).clamp(fewest, most);
        let mut laws = self.laws();
        laws.retain(|law| {
            let is_noticed = &mut self.tracks[law.law].is_noticed;
            *is_noticed &= law.shift > SHARE_THAT_MATTERS / 2.0;
            law.is_shifted && !std::mem::replace(is_noticed, true)
        });
        laws
    }
}

impl Track {
    /// A jam or a glitch is an alarm, and no wear. So a value counts as no further outside the limits than
    /// they are from the learned mean.
    fn tamed(&self, value: f32) -> Option<f32> {
        let Limits { low, high } = self.gauge.limits;
        let middle = self.usual.map_or(low.midpoint(high), |usual| usual.mean as f32);
        let [floor, ceiling] = [low, high].map(|limit| limit + (limit - middle));
        Some(value.max(floor.min(low)).min(ceiling.max(high)))
    }

    fn health(&self, threshold: f64, end: f64) -> LawHealth {
        let batches = self.series.batches();
        let whole = Batch::merged(&batches);
        let mut health = LawHealth {
            law: self.gauge.law,
            quantity: self.gauge.quantity,
            learned: self.usual.map(|usual| usual.mean),
            now: (!batches.is_empty()).then(|| whole.mean()),
            is_judged: false,
            is_shifted: false,
            limit: None,
            shift: 0.0,
            margin: None,
            trend: None,
            reaches_limit_in: None,
        };
        let Some(usual) = self.usual.filter(|_| !batches.is_empty()) else { return health };
        let learned_variance = usual.error.powi(2) * usual.count as f64;
        let evidence = Evidence {
            variance: series::local_variance(&batches)
                .max(learned_variance)
                .max(f64::MIN_POSITIVE.sqrt()),
            threshold,
            least_count: (usual.count as f64 * LEAST_SHARE_OF_LEARNING).max(LEAST_COUNT as f64),
        };
        let estimate = evidence.estimate(&batches, end);
        let moved = estimate.value - usual.mean;
        health.now = Some(estimate.value);
        health.is_judged = whole.count >= evidence.least_count;

        let Limits { low, high } = self.gauge.limits;
        let (below, above) = ((f64::from(low), usual.least), (f64::from(high), usual.most));
        let sides = if moved < 0.0 { [below, above] } else { [above, below] };
        let Some((limit, extreme)) = sides.into_iter().find(|(limit, _)| limit.is_finite()) else {
            return health;
        };
        let outwards = if limit == f64::from(high) { 1.0 } else { -1.0 };
        let margin = ((limit - extreme - moved) * outwards).max(0.0);
        health.shift = moved.abs() / (limit - usual.mean).abs().max(f64::EPSILON);
        (health.limit, health.margin) = (Some(limit), Some(margin));
        health.is_shifted = health.is_judged
            && health.shift >= SHARE_THAT_MATTERS
            && moved.abs() > threshold * estimate.standard_error.hypot(usual.error);
        health.trend = estimate.slope.filter(|_| health.is_shifted);
        let speed = health.trend.map(|slope| slope * outwards).filter(|&speed| speed > 0.0);
        health.reaches_limit_in = speed.map(|speed| margin / speed);
        health
    }
}

/// Gives a theory the figures of what its laws did in the recording that it was learned from. A law that
/// an `earlier` theory had word for word keeps that one's figures, so that wear is not learned away.
pub(crate) fn note_usual(
    theory: &mut LawsFile,
    recording: &Recording,
    earlier: Option<&LawsFile>,
) -> Result<(), Error> {
    let mut health = Health::new(theory);
    let mut monitor = Monitor::new(theory.laws(), vec![0; theory.laws().storage_needed()])?;
    let mut readings = Vec::new();
    for (row, &now) in recording.times.iter().enumerate() {
        if recording.episode_starts.binary_search(&row).is_ok() {
            monitor.restart();
        }
        readings.clear();
        readings.extend(recording.readings.iter().map(|column| column[row]));
        monitor.step(now, &readings, &mut |_| {})?;
        // What lies outside the limits is what learning set aside.
        health.observe(&monitor, now, |track, value| {
            track.gauge.limits.contain(value).then_some(value)
        });
    }
    let figures_of = |theory: &LawsFile| -> HashMap<_, _> {
        let laws = 0..theory.laws().laws.len();
        laws.filter_map(|at| Some((theory.sentence(at), theory.usual(at)?))).collect()
    };
    let kept = earlier.map(figures_of).unwrap_or_default();
    for law in 0..health.tracks.len() {
        let old = kept.get(&theory.sentence(law)).copied();
        theory.set_usual(law, old.or(health.usual(law)));
    }
    Ok(())
}
