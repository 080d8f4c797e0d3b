//! Turns written times into seconds that keep rising. It settles the order of day and month, and allows
//! for midnight in a log with no dates, for new year in a log with no years, and for summer time.

use crate::dialect::DateOrder;
use crate::time::{DAY, Moment};

const HOUR: f64 = 3600.0;
/// A time that is this much before the last is no late message, and the clocks may have gone back.
const LEAST_FALL_BACK: f64 = 300.0;

/// What a log's times are.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Times {
    #[default]
    Numbers,
    /// Dates or times of day that are in UTC, or say how far from it they are.
    Zoned,
    /// Dates or times of day by a wall clock, which may change for summer time.
    Local,
}

#[derive(Clone, Default)]
pub struct Timeline {
    /// `None` until some date shows it.
    pub order: Option<DateOrder>,
    /// Whether the order was settled by a guess that may well be wrong.
    pub is_order_guessed: bool,
    times: Times,
    last: Option<Moment>,
    last_gap: f64,
    /// What is added to every time.
    shift: f64,
    /// The end of the hour that came twice, and whether its second time has begun.
    fold: Option<(f64, bool)>,
    /// The end of the hour that was skipped.
    skip: Option<f64>,
}

/// Whether clocks could change at this local time: early on a Sunday in spring or autumn.
fn is_changeover(seconds: f64) -> bool {
    let moment = jiff::Timestamp::from_second(seconds as i64).ok();
    moment.map(|stamp| jiff::tz::Offset::UTC.to_datetime(stamp)).is_some_and(|local| {
        local.weekday() == jiff::civil::Weekday::Sunday
            && [3, 4, 9, 10, 11].contains(&local.month())
            && (1..=4).contains(&local.hour())
    })
}

impl Timeline {
    pub fn new(order: Option<DateOrder>, times: Times) -> Self {
        Self { order, times, ..Self::default() }
    }

    pub fn has_met_summer_time(&self) -> bool {
        self.fold.is_some() || self.skip.is_some()
    }

    /// The seconds of the next record. `None` if its date does not exist.
    #[inline]
    pub fn seconds(&mut self, moment: Moment) -> Option<f64> {
        if self.times == Times::Numbers {
            return moment.day_first;
        }
        if self.order.is_none() {
            self.settle_order(moment);
        }
        let order = self.order.unwrap_or(DateOrder::DayFirst);
        let now = moment.seconds(order)?;
        if let Some(last) = self.last.replace(moment).and_then(|last| last.seconds(order)) {
            self.notice(last, now);
        }
        let is_after_fold =
            |(end, is_second): (f64, bool)| now >= end || is_second && now >= end - HOUR;
        let folded = if self.fold.is_some_and(is_after_fold) { HOUR } else { 0.0 };
        let skipped = if self.skip.is_some_and(|end| now >= end) { HOUR } else { 0.0 };
        Some(now + self.shift + folded - skipped)
    }

    /// Once the two orders disagree on a gap, takes the one that makes it shorter.
    fn settle_order(&mut self, moment: Moment) {
        let gap = |order| Some(moment.seconds(order)? - self.last?.seconds(order)?);
        self.order = moment.order().or_else(|| {
            let gaps = gap(DateOrder::DayFirst).zip(gap(DateOrder::MonthFirst));
            let (days, months) = gaps.filter(|(days, months)| (days - months).abs() > 1.0)?;
            self.is_order_guessed = days.abs().min(months.abs()) >= DAY;
            Some(if days.abs() <= months.abs() {
                DateOrder::DayFirst
            } else {
                DateOrder::MonthFirst
            })
        });
        if let Some(last) = self.last.filter(|_| self.order == Some(DateOrder::MonthFirst)) {
            self.shift += last.day_first.zip(last.month_first).map_or(0.0, |(was, is)| was - is);
        }
    }

    fn notice(&mut self, last: f64, now: f64) {
        let gap = now - last;
        let hour_end = |seconds: f64| (seconds / HOUR).floor() * HOUR + HOUR;
        // A time of day alone lies in the first day of 1970, and a date with no year in that year.
        for cycle in [DAY, 365.0 * DAY] {
            if last.max(now) <= cycle && gap.abs() > cycle / 2.0 {
                self.shift -= cycle * gap.signum();
                return;
            }
        }
        if self.times == Times::Zoned {
            return;
        }
        if gap <= -LEAST_FALL_BACK
            && self.last_gap >= 0.0
            && hour_end(last) == hour_end(now)
            && is_changeover(now)
        {
            self.shift +=
                if self.fold.is_some_and(|(end, _)| end < now - DAY) { HOUR } else { 0.0 };
            self.fold = Some((hour_end(now), true));
        } else if let Some((end, is_second)) = &mut self.fold {
            *is_second &= now >= *end - HOUR;
        }
        let is_usual_but_for_an_hour =
            gap > HOUR && (gap - HOUR - self.last_gap).abs() <= self.last_gap / 2.0;
        if is_usual_but_for_an_hour && self.last_gap < HOUR && is_changeover(now) {
            self.shift -= if self.skip.is_some_and(|end| end < now - DAY) { HOUR } else { 0.0 };
            self.skip = Some(hour_end(now) - HOUR);
        }
        self.last_gap = gap;
    }
}
