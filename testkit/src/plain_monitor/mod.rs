//! The meaning of timed laws, written for plainness: it keeps every row, and works each clock and
//! count out afresh from them. It shares only the types of laws with core's monitor.

mod coverage;
mod statistics;

use apperception_core::laws::exhaustive::Claim;
use apperception_core::laws::{
    AlarmKind, Band, Change, Column, Condition, Count, Interlock, Law, LawSet, Micros, Window,
};
use coverage::PlainCoverage;
use statistics::PlainStatistics;

/// An alarm's kind, column and law.
pub type Raised = (AlarmKind, Option<u16>, Option<u16>);

/// A row, or the time between two rows in which the monitor lost track of something.
#[derive(Clone)]
struct Row {
    time: Micros,
    /// What is known of each column after this row.
    known: Vec<Option<f32>>,
    /// Whether that only stands in for an empty cell.
    held: Vec<bool>,
    /// All `NaN` between rows.
    raw: Vec<f32>,
    is_between_rows: bool,
    is_long_gap: bool,
}

/// A monitor that remembers everything since the last break in the stream.
pub struct PlainMonitor<'a> {
    set: &'a LawSet,
    rows: Vec<Row>,
    /// The laws that have been reported late or breached, each with the last row before or at the report.
    reported: Vec<(usize, usize)>,
    /// Each time that a number was out of bounds: its column, the row, and the span of the rate.
    outside: Vec<(usize, usize, Micros)>,
    statistics: PlainStatistics<'a>,
    /// Each row as it came, before its glitches were taken out.
    received: Vec<Vec<f32>>,
    /// These three outlast a break.
    coverage: PlainCoverage<'a>,
    last_time: Option<Micros>,
    is_slow: bool,
}

#[derive(PartialEq)]
enum Enabled {
    No,
    Perhaps,
    /// Surely since this row, and perhaps for this much longer, which may have no bound.
    SinceRow(usize, Option<Micros>),
}

/// The longest gap across which anything is kept.
fn horizon(set: &LawSet) -> Micros {
    set.silence.unwrap_or(20_000_000).max(set.outage.unwrap_or(0))
}

/// The laws of change that have no condition.
fn returns(set: &LawSet) -> impl Iterator<Item = (Change, Window)> {
    set.laws.iter().filter(|law| law.conditions.is_empty()).filter_map(Law::change)
}

/// The longest time between two readings of a column that hides no change.
fn pulse(set: &LawSet, column: u16) -> Micros {
    let facts = set.columns[usize::from(column)];
    let its_returns = returns(set).filter(|(change, _)| change.column == column);
    let starts = its_returns.map(|(_, window)| window.earliest);
    let presumed = starts.fold(3 * set.outage.unwrap_or(0), Micros::min);
    if facts.is_numeric() || facts.holds { 0 } else { facts.pulse.unwrap_or(presumed) }
}

impl<'a> PlainMonitor<'a> {
    /// A monitor that has seen no row.
    pub fn new(set: &'a LawSet) -> Self {
        Self {
            set,
            rows: Vec::new(),
            reported: Vec::new(),
            outside: Vec::new(),
            statistics: PlainStatistics::new(&set.laws, set.outage),
            received: Vec::new(),
            coverage: PlainCoverage::new(set),
            last_time: None,
            is_slow: false,
        }
    }

    fn forget(&mut self) {
        let (coverage, last_time) = (self.coverage.clone(), self.last_time);
        *self = Self { coverage, last_time, ..Self::new(self.set) };
    }

    fn is_held(&self, row: usize, column: u16) -> bool {
        self.rows[row].held[usize::from(column)]
    }

    fn is_paused(&self, row: usize, law: &Law) -> bool {
        law.reads().any(|column| self.is_held(row, column))
    }

    /// The time of a column's last reading before `row`, or of the first row.
    fn last_read(&self, row: usize, column: u16) -> Micros {
        let read =
            self.rows[..row].iter().rfind(|earlier| !earlier.raw[usize::from(column)].is_nan());
        read.unwrap_or(&self.rows[0]).time
    }

    fn has_changed(&self, row: usize, column: u16) -> bool {
        let is_discrete = !self.set.columns[usize::from(column)].is_numeric();
        let value = self.value(row, column, None).filter(|_| is_discrete);
        value.is_some_and(|value| self.happens(row, Change { column, value }))
    }

    /// How much sooner than `row` a column's change there may have come.
    fn slack(&self, row: usize, column: u16) -> Micros {
        let was_unseen = || self.rows[row - 1].is_long_gap || self.is_held(row - 1, column);
        match self.has_changed(row, column) && was_unseen() {
            true => self.rows[row].time - self.last_read(row, column),
            false => 0,
        }
    }

    fn slack_of_law(&self, row: usize, law: &Law) -> Micros {
        law.columns().map(|column| self.slack(row, column)).max().unwrap_or(0)
    }

    /// Whether a discrete column is held at `row`, or is known there again.
    fn is_unplaced(&self, row: usize, column: u16) -> bool {
        let is_regained = self.value(row, column, None).is_some()
            && (row == 0 || self.value(row - 1, column, None).is_none());
        self.is_held(row, column)
            || (is_regained && !self.set.columns[usize::from(column)].is_numeric())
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

    /// Whether a count has reached `times` by `row`.
    fn has_reached(
        &self,
        row: usize,
        Count { of, since }: Count,
        times: u16,
        held_back: Option<u16>,
    ) -> Option<bool> {
        let mut counted = None::<u16>;
        for at in 0..=row {
            let held_back = held_back.filter(|_| at == row);
            let happens =
                |change: Change| held_back != Some(change.column) && self.happens(at, change);
            let is_known = |change: Change| self.value(at, change.column, held_back).is_some();
            let may_straddle = |came: Change, other: Change| {
                let is_blurred = happens(other) && self.slack(at, other.column) > 0;
                came.column != other.column
                    && happens(came)
                    && (is_blurred || self.is_unplaced(at, other.column))
            };
            counted = match counted {
                _ if !is_known(since) || may_straddle(of, since) || may_straddle(since, of) => None,
                _ if happens(since) => is_known(of).then_some(0),
                // Whatever was missed, it has now happened at least once.
                None => (happens(of) && times == 1).then_some(1),
                Some(before) if is_known(of) => Some(before + u16::from(happens(of))),
                Some(before) => (before >= times).then_some(before),
            };
        }
        counted.map(|counted| counted >= times)
    }

    fn all_hold(&self, row: usize, conditions: &[Condition], held: Option<u16>) -> Option<bool> {
        let value = |column| self.value(row, column, held);
        let number = |column| value(column).filter(|_| !self.rows[row].is_long_gap);
        let truths: Vec<_> = conditions
            .iter()
            .map(|condition| match *condition {
                Condition::Is(change) => value(change.column).map(|value| value == change.value),
                Condition::IsNot(change) => value(change.column).map(|value| value != change.value),
                Condition::Under(column, limit) => number(column).map(|value| value < limit),
                Condition::AtLeast(column, limit) => number(column).map(|value| value >= limit),
                Condition::Reached(count, times) => self.has_reached(row, count, times, held),
                Condition::Short(count, times) => {
                    self.has_reached(row, count, times, held).map(|has| !has)
                }
                _ => unreachable!("a condition that the plain monitor does not know"),
            })
            .collect();
        if truths.contains(&Some(false)) {
            return Some(false);
        }
        (!truths.contains(&None)).then_some(true)
    }

    fn waits(&self, row: usize, law: &Law, change: Change) -> Option<bool> {
        self.all_hold(row, &[&law.conditions[..], &[Condition::IsNot(change)]].concat(), None)
    }

    fn enabled(&self, row: usize, law: &Law, change: Change) -> Enabled {
        let was_off_before =
            |row: usize| row > 0 && self.enabled(row - 1, law, change) == Enabled::No;
        let run =
            (0..=row).rev().take_while(|&earlier| self.waits(earlier, law, change) == Some(true));
        match (run.last(), self.waits(row, law, change)) {
            (Some(start), _) => Enabled::SinceRow(
                start,
                was_off_before(start).then(|| self.slack_of_law(start, law)),
            ),
            (_, Some(false)) if !self.is_held(row, change.column) || was_off_before(row) => {
                Enabled::No
            }
            _ => Enabled::Perhaps,
        }
    }

    /// Whether a law has been reported, and no row since has shown that the fault is over.
    fn is_reported(&self, law: usize, is_over_at: impl Fn(usize) -> bool) -> bool {
        let report = self.reported.iter().rfind(|&&(reported, _)| reported == law);
        report.is_some_and(|&(_, row)| !(row..self.rows.len()).any(is_over_at))
    }

    fn laws_of(&self, change: Change) -> Vec<(usize, &'a Law, Window)> {
        let window_of =
            |law: &Law| law.change().and_then(|(made, window)| (made == change).then_some(window));
        let laws = self.set.laws.iter().enumerate();
        laws.filter_map(|(at, law)| Some((at, law, window_of(law)?))).collect()
    }

    fn late(
        &mut self,
        now: Micros,
        is_excused: impl Fn(&Self, &Law) -> bool,
        alarms: &mut Vec<Raised>,
    ) {
        let Some(last) = self.rows.len().checked_sub(1) else { return };
        for (at, law) in self.set.laws.iter().enumerate() {
            let Some((change, Window { latest: Some(latest), .. })) = law.change() else {
                continue;
            };
            let Enabled::SinceRow(start, _) = self.enabled(last, law, change) else { continue };
            if now.saturating_sub(self.rows[start].time) > latest
                && !is_excused(self, law)
                && !self.is_reported(at, |row| self.waits(row, law, change) == Some(false))
            {
                alarms.push((AlarmKind::Late, Some(change.column), Some(at as u16)));
                for (other, law, _) in self.laws_of(change) {
                    if self.waits(last, law, change) == Some(true) {
                        self.reported.push((other, last));
                    }
                }
            }
        }
    }

    /// What is late after a lone long gap in which no discrete column moved.
    fn stall(&mut self, time: Micros, raw: &[f32], alarms: &mut Vec<Raised>) {
        let (set, known) = (self.set, &self.rows[self.rows.len() - 1].known);
        let is_unseen = |column: usize| set.columns[column].is_numeric() || raw[column].is_nan();
        if (0..raw.len()).any(|at| !is_unseen(at) && known[at].is_some_and(|old| old != raw[at])) {
            return;
        }
        let is_excused = |_: &Self, law: &Law| {
            let back = Change { column: law.column(), value: raw[usize::from(law.column())] };
            law.columns().any(|column| is_unseen(column.into()))
                || returns(set).any(|(change, _)| change == back)
        };
        self.late(time, is_excused, alarms);
    }

    /// Adds the time before a row, if the monitor lost track of anything in it.
    fn lose_track(&mut self, time: Micros, is_long_gap: bool) {
        let Some(last) = self.rows.last() else { return };
        let raw = vec![f32::NAN; last.raw.len()];
        let mut between = Row { raw, is_between_rows: true, is_long_gap, ..last.clone() };
        for (column, facts) in (0..).zip(&self.set.columns) {
            let at = usize::from(column);
            let is_unread = !facts.is_numeric() && (is_long_gap || last.held[at]);
            if is_unread && time - self.last_read(self.rows.len(), column) > pulse(self.set, column)
            {
                (between.known[at], between.held[at]) = (None, false);
            }
        }
        if is_long_gap || between.known != last.known {
            self.rows.push(between);
            for (at, law) in self.set.laws.iter().enumerate() {
                if is_long_gap || !self.is_running(self.rows.len() - 1, law) {
                    self.statistics.stop(at);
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

    fn without_glitches(&mut self, raw: &[f32]) -> Vec<f32> {
        self.received.push(raw.to_vec());
        let believed = |(column, facts): (usize, &Column)| {
            let is_absurd = |reading: &f32| {
                reading.is_finite() && facts.range.is_some_and(|range| !range.contain(*reading))
            };
            let readings = self
                .received
                .iter()
                .rev()
                .map(|row| row[column])
                .filter(|reading| !reading.is_nan());
            let is_glitch =
                facts.glitches && (1..=2).contains(&readings.take_while(is_absurd).count());
            if is_glitch { f32::NAN } else { raw[column] }
        };
        self.set.columns.iter().enumerate().map(believed).collect()
    }

    fn read(&mut self, time: Micros, raw: &[f32], alarms: &mut Vec<Raised>) {
        let row = self.rows.len();
        let (known, held) = (Vec::new(), vec![false; raw.len()]);
        self.rows.push(Row {
            time,
            known,
            held,
            raw: raw.to_vec(),
            is_between_rows: false,
            is_long_gap: false,
        });
        for (column, facts) in self.set.columns.iter().enumerate() {
            let mut known = Some(raw[column]);
            if raw[column].is_nan() {
                let is_silent = self.is_silent(row, column);
                if is_silent && !self.is_silent(row - 1, column) {
                    alarms.push((AlarmKind::Silent, Some(column as u16), None));
                }
                let is_brief =
                    time - self.last_read(row, column as u16) < pulse(self.set, column as u16);
                let stands = (facts.holds || is_brief) && !is_silent && row > 0;
                known = if stands { self.rows[row - 1].known[column] } else { None };
                self.rows[row].held[column] = is_brief && known.is_some();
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

    /// Whether a law that was off may have been enabled by the changes at `row`, before its own came.
    fn newly_enabled(&self, row: usize, law: &Law) -> Enabled {
        let (subject, slack) = (law.column(), self.slack_of_law(row, law));
        let mut enabled = Enabled::SinceRow(row, Some(slack));
        for &condition in law.conditions.iter() {
            let others = || condition.columns().into_iter().filter(|&column| column != subject);
            let is_threshold = matches!(condition, Condition::Under(..) | Condition::AtLeast(..));
            let holds = self.all_hold(row, &[condition], Some(subject));
            let may_have_held = slack > 0 && others().any(|column| self.has_changed(row, column));
            if holds.is_none()
                || others().any(|column| self.is_unplaced(row, column))
                || (is_threshold && self.slack(row, subject) > 0)
            {
                enabled = Enabled::Perhaps;
            } else if holds == Some(false) && !may_have_held {
                return Enabled::No;
            }
        }
        enabled
    }

    /// `None` while the change can only be allowed by one of `open`.
    fn judge(&self, row: usize, change: Change, open: &[Change]) -> Option<Option<Raised>> {
        let (mut early, mut waits) = (None, false);
        for (at, law, window) in self.laws_of(change) {
            let enabled = match self.enabled(row - 1, law, change) {
                Enabled::No => self.newly_enabled(row, law),
                enabled => enabled,
            };
            let (start, slack) = match enabled {
                Enabled::No => continue,
                Enabled::Perhaps | Enabled::SinceRow(_, None) => return Some(None),
                Enabled::SinceRow(start, Some(slack)) => (start, slack),
            };
            let is_read =
                |other: &Change| *other != change && law.reads().any(|read| read == other.column);
            if self.rows[row].time - self.rows[start].time + slack < window.earliest {
                early = early.or(Some(at as u16));
            } else if start == row && slack == 0 && open.iter().any(is_read) {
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
            Claim::Change(..) | Claim::Band(_) | Claim::Interlock(_) => return false,
            Claim::Equation(equation) => equation.settling,
            Claim::Mean(mean) => mean.settling,
            Claim::Drift(drift) => drift.settling,
            Claim::Noise(noise) => noise.settling,
            Claim::Liveness(liveness) => liveness.settling,
        };
        self.has_settled(row, law, settling)
    }

    fn has_settled(&self, row: usize, law: &Law, settling: Micros) -> bool {
        let start = self.held_since(row, law);
        start.is_some_and(|start| self.rows[row].time - self.rows[start].time >= settling)
    }

    /// Whether an interlock is newly breached at `row`.
    fn is_breached(&self, row: usize, at: usize, interlock: Interlock) -> bool {
        let (law, Change { column, value }) = (&self.set.laws[at], interlock.value);
        let is_kept = |row: usize| {
            let seen = self.value(row, column, None).filter(|_| !self.is_held(row, column));
            seen.map(|seen| (seen == value) != interlock.forbids)
        };
        let is_over_at = |row: usize| {
            is_kept(row) == Some(true) || self.all_hold(row, &law.conditions, None) == Some(false)
        };
        is_kept(row) == Some(false)
            && self.has_settled(row, law, interlock.settling)
            && !self.is_paused(row, law)
            && !self.is_reported(at, is_over_at)
    }

    /// The number or the rate that a band is compared with at `row`, if any.
    fn measure(&self, row: usize, law: &Law, band: Band) -> Option<f32> {
        let start = self.held_since(row, law).filter(|_| !self.is_paused(row, law))?;
        let is_judged = |&at: &usize| {
            let has_settled = self.rows[at].time - self.rows[start].time >= band.settling;
            has_settled && !self.rows[at].is_between_rows && !self.is_paused(at, law)
        };
        let (mut anchor, mut measured) = (None::<(Micros, f32)>, None);
        for at in (start..=row).filter(is_judged) {
            let (time, value) = (self.rows[at].time, self.value(at, band.column, None));
            measured = value.filter(|_| band.span.is_none());
            if let Some(((then, old), span)) = anchor.zip(band.span) {
                // It waits for a reading for one more span.
                if time - then < if value.is_some() { span } else { 2 * span } {
                    continue;
                }
                measured = value.map(|new| (new - old) / ((time - then) as f32 / 1e6));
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
        let (mut alarms, set) = (Vec::new(), self.set);
        let goes_back = self.last_time.is_some_and(|last| time < last);
        let gap = self.last_time.replace(time).map_or(0, |last| time.saturating_sub(last));
        let is_long = set.outage.is_some_and(|outage| gap > outage);
        let is_break = self.rows.is_empty() || goes_back || (is_long && gap > horizon(set));
        if is_break {
            self.forget();
        } else if is_long && !self.is_slow {
            self.stall(time, raw, &mut alarms);
        }
        self.is_slow = is_long;
        self.lose_track(time, is_long);
        let row = self.rows.len();
        let is_in_doubt = |plain: &Self, column: u16| match raw[usize::from(column)] {
            new if new.is_nan() => !set.columns[usize::from(column)].holds,
            new => {
                (is_long || plain.is_held(row - 1, column))
                    && plain.value(row - 1, column, None) != Some(new)
            }
        };
        self.late(
            time,
            |plain, law| law.columns().any(|column| is_in_doubt(plain, column)),
            &mut alarms,
        );
        let believed = self.without_glitches(raw);
        self.read(time, &believed, &mut alarms);
        self.judge_changes(row, &mut alarms);
        for (at, law) in (0..).zip(&set.laws) {
            if let Claim::Interlock(interlock) = law.claim.exhaustive()
                && self.is_breached(row, at.into(), interlock)
            {
                self.reported.push((at.into(), row));
                alarms.push((AlarmKind::Unexpected, Some(law.column()), Some(at)));
            }
            let Some(band) = law.band() else { continue };
            let is_outside = |value: f32| {
                value.is_infinite() || value < band.limits.low || value > band.limits.high
            };
            if self.measure(row, law, band).is_some_and(is_outside) {
                let kind = if band.span.is_some() { AlarmKind::Rate } else { AlarmKind::Range };
                let alarm = (kind, Some(band.column), Some(at));
                self.note_outside(row, band.span.unwrap_or(0), alarm, &mut alarms);
            }
        }
        for (column, facts) in (0..).zip(&set.columns) {
            if let (Some(range), Some(value)) = (facts.range, self.value(row, column, None))
                && (value.is_infinite() || value < range.low || value > range.high)
            {
                self.note_outside(row, 0, (AlarmKind::Range, Some(column), None), &mut alarms);
            }
        }
        let known: Vec<_> =
            self.rows[row].known.iter().map(|known| known.unwrap_or(f32::NAN)).collect();
        let applies = |law| match self.is_running(row, law) {
            true if self.is_paused(row, law) => None,
            is_running => Some(is_running),
        };
        let applies: Vec<_> = set.laws.iter().map(applies).collect();
        alarms.extend(self.statistics.step(time, &known, &applies));
        let is_missing = |(column, facts): (usize, &Column)| {
            let is_intermittent = facts.holds || (facts.is_numeric() && facts.patience.is_some());
            known[column].is_nan() && (!is_intermittent || self.is_silent(row, column))
        };
        let missing: Vec<_> = set.columns.iter().enumerate().map(is_missing).collect();
        alarms.extend(self.coverage.step(gap, is_break, &missing));
        alarms
    }

    /// Lets time pass with no row, and returns the alarms.
    pub fn poll(&mut self, now: Micros) -> Vec<Raised> {
        let mut alarms = Vec::new();
        let last = self.rows.last().map(|row| row.time);
        let Some(last) = last.filter(|&last| last <= now) else { return alarms };
        let lost = self.set.silence.map(|silence| last + silence).filter(|&lost| now > lost);
        let is_excused = |plain: &Self, law: &Law| {
            plain.is_slow || law.columns().any(|column| plain.is_held(plain.rows.len() - 1, column))
        };
        self.late(lost.unwrap_or(now), is_excused, &mut alarms);
        if lost.is_some() {
            alarms.push((AlarmKind::Silent, None, None));
            self.forget();
        }
        alarms
    }
}
