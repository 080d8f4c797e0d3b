//! The meaning of the laws that keep a running statistic, written for plainness: it keeps every sample,
//! and works each statistic out afresh from them. It shares only the types of laws with core.

use apperception_core::laws::exhaustive::{Claim, Factor, Response};
use apperception_core::laws::{AlarmKind, Equation, Law, Micros, Tolerance};

#[derive(Clone)]
struct Sample {
    time: Micros,
    row: Vec<f32>,
}

/// All that one law has seen.
#[derive(Clone, Default)]
struct History {
    /// The rows that it has taken since its statistic began.
    samples: Vec<Sample>,
    /// Every strain at which it has been judged.
    strains: Vec<f32>,
    /// The last of those, unless the statistic has begun again since.
    strain: Option<f32>,
}

impl History {
    /// It broke, and has not since had sixteen low strains in a row.
    fn is_broken(&self) -> bool {
        let Some(last) = self.strains.iter().rposition(|&strain| strain > 1.0) else {
            return false;
        };
        !self.strains[last..].windows(16).any(|run| run.iter().all(|&strain| strain <= 0.8))
    }

    fn stop(&mut self) {
        (self.samples, self.strain) = (Vec::new(), None);
    }
}

/// The running statistics of all the laws, since the last break in the stream.
pub struct PlainStatistics<'a> {
    laws: &'a [Law],
    outage: Option<Micros>,
    histories: Vec<History>,
}

/// What a law reads at each row, the alarm that it raises, and its shortest averaging time.
pub fn outline(law: &Law) -> Option<(Vec<u16>, AlarmKind, Micros)> {
    let subject = vec![law.column()];
    Some(match law.claim.exhaustive() {
        Claim::Change(..) | Claim::Band(_) | Claim::Interlock(_) => return None,
        Claim::Equation(equation) => {
            let terms = equation.terms.iter().flat_map(|term| term.factor.columns());
            let times = equation.tolerances.iter().map(|tolerance| tolerance.over);
            let shortest = times.filter(|&over| over > 0).min().unwrap_or(0);
            (subject.into_iter().chain(terms).collect(), AlarmKind::Mismatch, shortest)
        }
        Claim::Mean(mean) => (subject, AlarmKind::Range, mean.over),
        Claim::Drift(drift) => (subject, AlarmKind::Rate, drift.over),
        Claim::Noise(_) => (subject, AlarmKind::Noisy, 0),
        Claim::Liveness(liveness) => (subject, AlarmKind::Frozen, liveness.every),
    })
}

/// An equation's level and stock at a sample.
fn parts(equation: &Equation, sample: &Sample) -> (f32, f32) {
    let at = |column: u16| sample.row[usize::from(column)];
    let subject = at(equation.column);
    let (mut level, mut stock) = match equation.response.exhaustive() {
        Response::Level => (subject, 0.0),
        Response::Lag(lag) => (subject, lag as f32 / 1e6 * subject),
        Response::Rate => (0.0, subject),
    };
    level -= equation.constant;
    for term in equation.terms.iter() {
        match term.factor.exhaustive() {
            Factor::Reading(x) => level -= term.weight * at(x),
            Factor::Product(x, y) => level -= term.weight * (at(x) * at(y)),
            Factor::Square(x) => level -= term.weight * (at(x) * at(x)),
            Factor::Abs(x) => level -= term.weight * at(x).abs(),
            Factor::Sign(x) if at(x) == 0.0 => {}
            Factor::Sign(x) => level -= term.weight * at(x).signum(),
            Factor::Rate(x) => stock -= term.weight * at(x),
        }
    }
    (level, stock)
}

/// An equation's error between two samples.
fn error(equation: &Equation, before: &Sample, after: &Sample) -> f32 {
    let ((_, old_stock), (level, stock)) = (parts(equation, before), parts(equation, after));
    level + (stock - old_stock) / ((after.time - before.time) as f32 / 1e6)
}

/// The size of a first-order average, once it has settled. `step` gives, for the average so far and two
/// samples, where it starts from and the value that it moves towards.
fn settled_average(
    samples: &[Sample],
    over: Micros,
    step: impl Fn(f32, &Sample, &Sample) -> (f32, f32),
) -> Option<f32> {
    let [first, .., last] = samples else { return None };
    let average = samples.windows(2).fold(0.0, |average, pair| {
        let (from, towards) = step(average, &pair[0], &pair[1]);
        let elapsed = (pair[1].time - pair[0].time) as f32;
        from + (towards - from) * (elapsed / (over as f32 + elapsed))
    });
    (last.time - first.time >= over).then_some(average.abs())
}

/// The strain and the averaging time of an equation's most strained tolerance. Of equals it is the first,
/// and of those that have overflowed to `NaN`, the last. An alarm's words do not `allow_rounding` of the stock.
fn most_strained(
    equation: &Equation,
    samples: &[Sample],
    allow_rounding: bool,
) -> Option<(f32, Micros)> {
    let [.., before, last] = samples else { return None };
    let (_, stock) = parts(equation, last);
    let rounding = if allow_rounding { stock.abs() * 0.25 } else { 0.0 };
    let step = |average, before: &_, after: &_| (average, error(equation, before, after));
    let strains = equation.tolerances.iter().filter_map(|&Tolerance { within, over }| {
        let allowance = rounding / (over as f32 + (last.time - before.time) as f32);
        Some((settled_average(samples, over, step)? / (within + allowance), over))
    });
    strains.reduce(
        |most @ (greatest, _), next @ (strain, _)| {
            if strain > greatest || strain.is_nan() { next } else { most }
        },
    )
}

/// The share of a tolerance that a fault of one unit in a column uses, once it is `age` old.
fn sensitivity(equation: &Equation, column: u16, age: Micros, row: &[f32]) -> f32 {
    let at = |column: u16| row[usize::from(column)];
    let (mut level, mut stock) = match equation.response.exhaustive() {
        _ if column != equation.column => (0.0, 0.0),
        Response::Level => (1.0, 0.0),
        Response::Lag(lag) => (1.0, lag as f32 / 1e6),
        Response::Rate => (0.0, 1.0),
    };
    for term in equation.terms.iter().filter(|term| term.factor.columns().contains(&column)) {
        match term.factor.exhaustive() {
            Factor::Reading(_) => level -= term.weight,
            Factor::Product(x, y) if x != y => {
                level -= term.weight * at(if x == column { y } else { x })
            }
            Factor::Product(x, _) | Factor::Square(x) => level -= term.weight * (2.0 * at(x)),
            Factor::Abs(x) => level -= if at(x) < 0.0 { -term.weight } else { term.weight },
            Factor::Sign(_) => {}
            Factor::Rate(_) => stock -= term.weight,
        }
    }
    let age = age as f32 / 1e6;
    let felt = |&Tolerance { within, over }: &Tolerance| {
        (f32::abs(level) * age + f32::abs(stock)) / ((over as f32 / 1e6 + age) * within)
    };
    equation.tolerances.iter().map(felt).fold(0.0, f32::max)
}

/// The share of its limit that a law has used after these samples, if it can be judged yet.
fn strain(law: &Law, samples: &[Sample]) -> Option<f32> {
    let subject = |sample: &Sample| sample.row[usize::from(law.column())];

    let strain = match law.claim.exhaustive() {
        Claim::Change(..) | Claim::Band(_) | Claim::Interlock(_) => return None,
        Claim::Equation(equation) => {
            most_strained(&equation, samples, true).map(|(strain, _)| strain)?
        }
        Claim::Mean(mean) => {
            let half_width = (mean.limits.high - mean.limits.low) / 2.0;
            let middle = mean.limits.low + half_width;
            let step = |average, _: &_, after: &_| (average, subject(after) - middle);
            settled_average(samples, mean.over, step)? / half_width
        }
        Claim::Drift(drift) => {
            let step = |distance, before: &_, after: &_| {
                (distance + (subject(after) - subject(before)), 0.0)
            };
            settled_average(samples, drift.over, step)? / drift.within
        }
        Claim::Noise(noise) if samples.len() >= 3 => {
            let jitter = samples.windows(3).fold(0.0, |jitter, three| {
                let [first, middle, last] = [0, 1, 2].map(|at| subject(&three[at]));
                let distance = (((last - middle) - (middle - first)) / 2.0).abs();
                jitter + (distance.min(3.0 * noise.most) - jitter) / 32.0
            });
            jitter / noise.most
        }
        Claim::Noise(_) => return None,
        Claim::Liveness(liveness) => {
            let last = samples.last()?;
            let still = samples.iter().rev().take_while(|sample| subject(sample) == subject(last));
            (last.time - still.last()?.time) as f32 / liveness.every as f32
        }
    };
    Some(if strain.is_nan() { f32::INFINITY } else { strain })
}

impl<'a> PlainStatistics<'a> {
    /// Statistics that have seen no row.
    pub fn new(laws: &'a [Law], outage: Option<Micros>) -> Self {
        Self { laws, outage, histories: vec![History::default(); laws.len()] }
    }

    /// Starts one law's statistic again.
    pub fn stop(&mut self, at: usize) {
        self.histories[at].stop();
    }

    /// Gives one law a row, and says whether that breaks it.
    fn advance(&mut self, at: usize, sample: Sample) -> bool {
        let (law, history) = (&self.laws[at], &mut self.histories[at]);
        let Some((columns, kind, shortest)) = outline(law) else { return false };
        if columns.iter().any(|&column| sample.row[usize::from(column)].is_nan()) {
            return false;
        }
        match history.samples.last().map(|last| sample.time - last.time) {
            Some(0) if kind != AlarmKind::Frozen => return false,
            Some(gap)
                if self.outage.is_some_and(|outage| gap > 2 * outage) && gap > shortest / 4 =>
            {
                history.stop();
            }
            _ => {}
        }
        history.samples.push(sample);
        let was_broken = history.is_broken();
        history.strain = strain(law, &history.samples);
        history.strains.extend(history.strain);
        history.is_broken() && !was_broken
    }

    /// The first of a broken law's columns that most other equations implicate and, failing that, none clears.
    fn suspect(&self, broken: usize, columns: &[u16], row: &[f32]) -> Option<u16> {
        let Some(equation) = self.laws[broken].equation() else { return columns.first().copied() };
        let (_, over) = most_strained(equation, &self.histories[broken].samples, false)?;
        let evidence = |&&column: &&u16| {
            let felt_by = |equation| sensitivity(equation, column, over.max(1), row);
            let (mut implicating, mut is_cleared) = (0, false);
            for (at, (law, history)) in self.laws.iter().zip(&self.histories).enumerate() {
                let is_read = outline(law).is_some_and(|(read, ..)| read.contains(&column));
                match law.equation().zip(history.strain).filter(|_| is_read && at != broken) {
                    Some((_, strain)) if strain >= 0.75 || history.is_broken() => implicating += 1,
                    Some((other, _)) => is_cleared |= felt_by(other) >= 0.75 * felt_by(equation),
                    None => {}
                }
            }
            (implicating, !is_cleared)
        };
        columns.iter().rev().max_by_key(evidence).copied()
    }

    /// Takes what is known after a row, and returns the kind, suspect and index of each law that breaks.
    /// A law of which it is not known whether it applies passes the row by.
    pub fn step(
        &mut self,
        time: Micros,
        row: &[f32],
        applies: &[Option<bool>],
    ) -> Vec<(AlarmKind, Option<u16>, Option<u16>)> {
        let mut broken = Vec::new();
        for (at, &applies) in applies.iter().enumerate() {
            if applies == Some(false) {
                self.histories[at].stop();
            } else if applies.is_some() && self.advance(at, Sample { time, row: row.to_vec() }) {
                broken.push(at);
            }
        }
        let alarm = |at: usize| {
            let (columns, kind, _) = outline(&self.laws[at])?;
            Some((kind, self.suspect(at, &columns, row), Some(at as u16)))
        };
        let alarms = broken.into_iter().filter_map(alarm).collect();
        let overflowed = |history: &&mut History| history.strain == Some(f32::INFINITY);
        self.histories.iter_mut().filter(overflowed).for_each(History::stop);
        alarms
    }
}
