//! The meaning of timed laws, written for plainness: it keeps every row, and works each clock and
//! count out afresh from them. It shares only the types of laws with core's monitor.

mod statistics;

use apperception_core::laws::exhaustive::Claim;
use apperception_core::laws::{
    AlarmKind, Band, Change, Condition, Count, Law, LawSet, Micros, Window,
};
use statistics::PlainStatistics;

/// An alarm's kind, column and law.
pub type Raised = (AlarmKind, Option<u16>, Option<u16>);

struct Row {
    time: Micros,
    /// What is known of each column after this row.
    known: Vec<Option<f32>>,
    raw: Vec<f32>,
}

/// A monitor that remembers everything since the last break in the stream.
pub struct PlainMonitor<'a> {
    set: &'a LawSet,
    rows: Vec<Row>,
    /// The laws that have been reported late, each with the row at which it became enabled.
    reported: Vec<(usize, usize)>,
    /// Each time that a number was out of bounds: its column, the row, and the span of the rate.
    outside: Vec<(usize, usize, Micros)>,
    statistics: PlainStatistics<'a>,
}

#[derive(PartialEq)]
enum Enabled {
    No,
    Perhaps,
    SinceRow(usize),
}

impl<'a> PlainMonitor<'a> {
    /// A monitor that has seen no row.
    pub fn new(set: &'a LawSet) -> Self {
        let statistics = PlainStatistics::new(&set.laws, set.outage);
        Self { set, rows: Vec::new(), reported: Vec::new(), outside: Vec::new(), statistics }
    }

    /// A column after `row`, or before it if it is the one `held_back`.
    fn value(&self, row: usize, column: u16, held_back: Option<u16>) -> Option<f32> {
        self.rows[row - usize::from(held_back == Some(column))].known[usize::from(column)]
    }

    fn happens(&self, row: usize, change: Change) -> bool {
        row > 0
            && self.value(row - 1, change.column, None).is_some_and(|old| old != change.value)
            && self.value(row, change.column, None) == Some(change.value)
    }

    fn count(&self, row: usize, count: Count, held_back: Option<u16>) -> Option<u16> {
        let mut times = 0;
        for earlier in (0..=row).rev() {
            let held_back = held_back.filter(|_| earlier == row);
            self.value(earlier, count.of.column, held_back)?;
            self.value(earlier, count.since.column, held_back)?;
            let happens =
                |change: Change| held_back != Some(change.column) && self.happens(earlier, change);
            if happens(count.since) {
                return Some(times);
            }
            times += u16::from(happens(count.of));
        }
        None
    }

    fn all_hold(&self, row: usize, conditions: &[Condition], held: Option<u16>) -> Option<bool> {
        let value = |column| self.value(row, column, held);
        let truths: Vec<_> = conditions
            .iter()
            .map(|condition| match *condition {
                Condition::Is(change) => value(change.column).map(|value| value == change.value),
                Condition::IsNot(change) => value(change.column).map(|value| value != change.value),
                Condition::Under(column, limit) => value(column).map(|value| value < limit),
                Condition::AtLeast(column, limit) => value(column).map(|value| value >= limit),
                Condition::Reached(count, n) => {
                    self.count(row, count, held).map(|times| times >= n)
                }
                Condition::Short(count, n) => self.count(row, count, held).map(|times| times < n),
                _ => unreachable!("a condition that the plain monitor does not know"),
            })
            .collect();
        if truths.contains(&Some(false)) {
            return Some(false);
        }
        (!truths.contains(&None)).then_some(true)
    }

    fn enabled(&self, row: usize, law: &Law, change: Change) -> Enabled {
        let conditions = [&law.conditions[..], &[Condition::IsNot(change)]].concat();
        for earlier in (0..=row).rev() {
            match self.all_hold(earlier, &conditions, None) {
                Some(false) if earlier == row => return Enabled::No,
                Some(false) => return Enabled::SinceRow(earlier + 1),
                None => break,
                Some(true) => {}
            }
        }
        Enabled::Perhaps
    }

    fn laws_of(&self, change: Change) -> Vec<(usize, &'a Law, Window)> {
        let window_of =
            |law: &Law| law.change().and_then(|(made, window)| (made == change).then_some(window));
        let laws = self.set.laws.iter().enumerate();
        laws.filter_map(|(at, law)| Some((at, law, window_of(law)?))).collect()
    }

    fn late(&mut self, now: Micros, is_blind: impl Fn(u16) -> bool, alarms: &mut Vec<Raised>) {
        let Some(last) = self.rows.len().checked_sub(1) else { return };
        for (at, law) in self.set.laws.iter().enumerate() {
            let Some((change, Window { latest: Some(latest), .. })) = law.change() else {
                continue;
            };
            let Enabled::SinceRow(start) = self.enabled(last, law, change) else { continue };
            let is_seen = !is_blind(change.column) && !law.reads().any(&is_blind);
            let is_news = !self.reported.contains(&(at, start));
            if now.saturating_sub(self.rows[start].time) > latest && is_seen && is_news {
                alarms.push((AlarmKind::Late, Some(change.column), Some(at as u16)));
                for (other, law, _) in self.laws_of(change) {
                    if let Enabled::SinceRow(start) = self.enabled(last, law, change) {
                        self.reported.push((other, start));
                    }
                }
            }
        }
    }

    /// Whether a column has had no reading for too long, at `row`.
    fn is_silent(&self, row: usize, column: usize) -> bool {
        let heard = self.rows[..=row].iter().rfind(|earlier| !earlier.raw[column].is_nan());
        let quiet = self.rows[row].time - heard.unwrap_or(&self.rows[0]).time;
        self.set.columns[column].patience.is_some_and(|patience| quiet > patience)
    }

    fn is_unknown(&self, column: usize, value: f32) -> bool {
        let change = Change { column: column as u16, value };
        !self.set.columns[column].is_numeric()
            && !self.set.values.iter().any(|known| known.change == change)
    }

    fn read(&mut self, time: Micros, raw: &[f32], alarms: &mut Vec<Raised>) {
        let row = self.rows.len();
        self.rows.push(Row { time, known: Vec::new(), raw: raw.to_vec() });
        for (column, facts) in self.set.columns.iter().enumerate() {
            let mut known = Some(raw[column]);
            if raw[column].is_nan() {
                let is_silent = self.is_silent(row, column);
                if is_silent && !self.is_silent(row - 1, column) {
                    alarms.push((AlarmKind::Silent, Some(column as u16), None));
                }
                let holds = facts.holds && !is_silent && row > 0;
                known = if holds { self.rows[row - 1].known[column] } else { None };
            } else if self.is_unknown(column, raw[column]) {
                let earlier = self.rows[..row].iter().map(|earlier| earlier.raw[column]);
                let last = earlier.rev().find(|reading| !reading.is_nan());
                if !facts.open && !last.is_some_and(|last| self.is_unknown(column, last)) {
                    alarms.push((AlarmKind::Unknown, Some(column as u16), None));
                }
                known = None;
            }
            self.rows[row].known.push(known);
        }
    }

    /// `None` while the change can only be allowed by one of `open`.
    fn judge(&self, row: usize, change: Change, open: &[Change]) -> Option<Option<Raised>> {
        let (mut early, mut waits) = (None, false);
        for (at, law, window) in self.laws_of(change) {
            let start = match self.enabled(row - 1, law, change) {
                Enabled::Perhaps => return Some(None),
                Enabled::SinceRow(start) => start,
                Enabled::No => match self.all_hold(row, &law.conditions, Some(change.column)) {
                    None => return Some(None),
                    Some(true) => row,
                    Some(false) => continue,
                },
            };
            let is_read =
                |other: &Change| *other != change && law.reads().any(|c| c == other.column);
            if self.rows[row].time - self.rows[start].time < window.earliest {
                early = early.or(Some(at as u16));
            } else if start == row && open.iter().any(is_read) {
                waits = true;
            } else {
                return Some(None);
            }
        }
        let kind = if early.is_some() { AlarmKind::Early } else { AlarmKind::Unexpected };
        (!waits).then_some(Some((kind, Some(change.column), early)))
    }

    fn judge_changes(&self, row: usize, alarms: &mut Vec<Raised>) {
        let bound = self.set.values.iter().filter(|value| !value.free).map(|value| value.change);
        let mut open: Vec<_> = bound.filter(|&change| self.happens(row, change)).collect();
        while !open.is_empty() {
            let settled =
                (0..open.len()).find_map(|at| Some((at, self.judge(row, open[at], &open)?)));
            let circle = (0, Some((AlarmKind::Unexpected, Some(open[0].column), None)));
            let (at, alarm) = settled.unwrap_or(circle);
            alarms.extend(alarm);
            open.remove(at);
        }
    }

    /// The row since which a law's conditions have held, up to `row`.
    fn held_since(&self, row: usize, law: &Law) -> Option<usize> {
        let holds = |&earlier: &usize| self.all_hold(earlier, &law.conditions, None) == Some(true);
        (0..=row).rev().take_while(holds).last()
    }

    /// Whether a law that keeps a running statistic applies at `row`.
    fn is_running(&self, row: usize, law: &Law) -> bool {
        let settling = match law.claim.exhaustive() {
            Claim::Change(..) | Claim::Band(_) => return false,
            Claim::Equation(equation) => equation.settling,
            Claim::Mean(mean) => mean.settling,
            Claim::Drift(drift) => drift.settling,
            Claim::Noise(noise) => noise.settling,
            Claim::Liveness(liveness) => liveness.settling,
        };
        let start = self.held_since(row, law);
        start.is_some_and(|start| self.rows[row].time - self.rows[start].time >= settling)
    }

    /// The number or the rate that a band is compared with at `row`, if any.
    fn measure(&self, row: usize, law: &Law, band: Band) -> Option<f32> {
        let start = self.held_since(row, law)?;
        let is_settled = |&at: &usize| self.rows[at].time - self.rows[start].time >= band.settling;
        let (mut anchor, mut measured) = (None::<(Micros, f32)>, None);
        for at in (start..=row).filter(is_settled) {
            let (time, value) = (self.rows[at].time, self.value(at, band.column, None));
            measured = value.filter(|_| band.span.is_none());
            match anchor.zip(value).zip(band.span) {
                Some((((then, _), _), span)) if time - then < span => continue,
                Some((((then, old), new), _)) => {
                    measured = Some((new - old) / ((time - then) as f32 / 1e6));
                }
                None => {}
            }
            anchor = value.map(|value| (time, value));
        }
        measured
    }

    fn note_outside(&mut self, row: usize, span: Micros, alarm: Raised, alarms: &mut Vec<Raised>) {
        let (_, column, _) = alarm;
        let column = usize::from(column.expect("a band has a column"));
        let still_lasts = |&(faulty, then, span): &(usize, usize, Micros)| {
            let since = self.rows[then + 1..].iter().filter(|row| !row.raw[column].is_nan());
            faulty == column
                && (since.count() < 16 || self.rows[row].time < self.rows[then].time + 4 * span)
        };
        alarms.extend((!self.outside.iter().any(still_lasts)).then_some(alarm));
        self.outside.push((column, row, span));
    }

    /// Takes a row, and returns its alarms.
    pub fn step(&mut self, time: Micros, raw: &[f32]) -> Vec<Raised> {
        let is_break = |last: &Row| {
            time < last.time || self.set.outage.is_some_and(|outage| time - last.time > outage)
        };
        if self.rows.last().is_some_and(is_break) {
            *self = Self::new(self.set);
        }
        let (mut alarms, row, set) = (Vec::new(), self.rows.len(), self.set);
        let is_blind =
            |at: u16| raw[usize::from(at)].is_nan() && !set.columns[usize::from(at)].holds;
        self.late(time, is_blind, &mut alarms);
        self.read(time, raw, &mut alarms);
        self.judge_changes(row, &mut alarms);
        for (at, law) in (0..).zip(&set.laws) {
            let Some(band) = law.band() else { continue };
            let is_outside = |value: f32| value < band.limits.low || value > band.limits.high;
            if self.measure(row, law, band).is_some_and(is_outside) {
                let kind = if band.span.is_some() { AlarmKind::Rate } else { AlarmKind::Range };
                let alarm = (kind, Some(band.column), Some(at));
                self.note_outside(row, band.span.unwrap_or(0), alarm, &mut alarms);
            }
        }
        for (column, facts) in (0..).zip(&set.columns) {
            if let (Some(range), Some(value)) = (facts.range, self.value(row, column, None))
                && (value < range.low || value > range.high)
            {
                self.note_outside(row, 0, (AlarmKind::Range, Some(column), None), &mut alarms);
            }
        }
        let known: Vec<_> =
            self.rows[row].known.iter().map(|known| known.unwrap_or(f32::NAN)).collect();
        let applies: Vec<_> = set.laws.iter().map(|law| self.is_running(row, law)).collect();
        alarms.extend(self.statistics.step(time, &known, &applies));
        alarms
    }

    /// Lets time pass with no row, and returns the alarms.
    pub fn poll(&mut self, now: Micros) -> Vec<Raised> {
        let mut alarms = Vec::new();
        let Some(last) = self.rows.last().map(|row| row.time) else { return alarms };
        let lost = self.set.silence.map(|silence| last + silence).filter(|&lost| now > lost);
        self.late(lost.unwrap_or(now), |_| false, &mut alarms);
        if lost.is_some() {
            alarms.push((AlarmKind::Silent, None, None));
            *self = Self::new(self.set);
        }
        alarms
    }
}
