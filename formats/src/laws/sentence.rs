//! Laws, conditions and alarms in words.

use super::{Channel, units};
use apperception_core::laws::{
    Alarm, AlarmKind, Band, Change, Claim, Condition, Law, Limits, Micros, Window,
};

#[derive(Clone, Copy)]
pub struct Wording<'a> {
    pub channels: &'a [Channel],
    pub tells_time: bool,
    /// Whether names and values stand in backticks, as they must where they could be misread.
    pub is_quoted: bool,
}

impl Wording<'_> {
    fn text(&self, text: &str) -> String {
        if self.is_quoted { format!("`{}`", text.replace('`', "``")) } else { text.into() }
    }

    fn name(&self, column: u16) -> String {
        self.text(self.channels[usize::from(column)].name())
    }

    fn value(&self, change: Change) -> String {
        self.text(self.channels[usize::from(change.column)].spelling(change.value).unwrap_or("?"))
    }

    pub fn duration(&self, length: Micros) -> String {
        units::durations(&[length], self.tells_time)
    }

    pub fn condition(&self, condition: Condition) -> String {
        let times = |count: u16| match units::COUNTS.get(usize::from(count)) {
            Some(word) => format!("{word} times"),
            None => format!("{count} times"),
        };
        let (count, verb, often) = match condition {
            Condition::Is(own) => {
                return format!("{} is {}", self.name(own.column), self.value(own));
            }
            Condition::IsNot(own) => {
                return format!("{} is not {}", self.name(own.column), self.value(own));
            }
            Condition::Under(column, limit) => {
                return format!("{} is under {limit}", self.name(column));
            }
            Condition::AtLeast(column, limit) => {
                return format!("{} is at least {limit}", self.name(column));
            }
            Condition::Reached(count, 1) => (count, "has become", String::new()),
            Condition::Short(count, 1) => (count, "has not become", String::new()),
            Condition::Reached(count, often) => (count, "has become", format!(" {}", times(often))),
            Condition::Short(count, often) => {
                (count, "has become", format!(" fewer than {}", times(often)))
            }
            _ => return "?".into(),
        };
        let (of, since) = (count.of, count.since);
        let (name, value) = (self.name(of.column), self.value(of));
        format!(
            "{name} {verb} {value}{often} since {} became {}",
            self.name(since.column),
            self.value(since)
        )
    }

    pub fn law(&self, law: &Law) -> String {
        let conditions: Vec<_> = law.conditions.iter().map(|&own| self.condition(own)).collect();
        let conditions = conditions.join(" and ");
        let (opening, claim) = match law.claim {
            Claim::Change(change, window) => {
                ("When".into(), self.change(change, window, conditions.is_empty()))
            }
            Claim::Band(band) if band.settling == 0 => ("While".into(), self.band(band)),
            Claim::Band(band) => {
                (format!("From {} after", self.duration(band.settling)), self.band(band))
            }
            _ => (String::new(), "?".into()),
        };
        match (conditions.is_empty(), law.band().is_some_and(|band| band.settling > 0)) {
            (true, false) => claim,
            (true, true) => format!("{opening} the start, {claim}"),
            (false, _) => format!("{opening} {conditions}, {claim}"),
        }
    }

    /// With no condition, the clock runs from when the column left the value.
    fn change(&self, change: Change, window: Window, is_return: bool) -> String {
        let (name, value) = (self.name(change.column), self.value(change));
        let (may, must) =
            if is_return { ("may return to", "returns to") } else { ("may become", "becomes") };
        match (window.earliest, window.latest) {
            (0, None) => format!("{name} {may} {value}"),
            (earliest, None) => format!("{name} {may} {value} after {}", self.duration(earliest)),
            (0, Some(latest)) => format!("{name} {must} {value} within {}", self.duration(latest)),
            (earliest, Some(latest)) => {
                format!(
                    "{name} {must} {value} within {}",
                    units::durations(&[earliest, latest], self.tells_time)
                )
            }
        }
    }

    fn band(&self, band: Band) -> String {
        let name = self.name(band.column);
        match band.span {
            None => format!("{name} stays between {} and {}", band.limits.low, band.limits.high),
            Some(span) => format!(
                "{name} changes by {}, over {}",
                self.rates(band.limits, span),
                self.duration(span)
            ),
        }
    }

    fn rates(&self, limits: Limits, span: Micros) -> String {
        let (unit, seconds) = units::rate_unit(limits, span, self.tells_time);
        format!(
            "{} to {} {unit}",
            units::rate(limits.low, seconds),
            units::rate(limits.high, seconds)
        )
    }

    /// What was expected and what came. `came` is the cell, and `range` the column's own.
    pub fn alarm(
        &self,
        alarm: &Alarm,
        law: Option<&Law>,
        range: Option<Limits>,
        came: &str,
    ) -> String {
        let elapsed = self.duration(units::roughly(alarm.elapsed as f64) as Micros);
        let band = law.and_then(Law::band);
        match (alarm.kind, law.and_then(Law::change)) {
            (AlarmKind::Late, Some((change, window))) => {
                let latest = self.duration(window.latest.unwrap_or(0));
                let was = self.value(Change { value: alarm.reading, ..change });
                format!("expected {} within {latest}, but it was still {was}", self.value(change))
            }
            (AlarmKind::Early, Some((_, window))) => {
                format!(
                    "expected {came} no sooner than {}, got it after {elapsed}",
                    self.duration(window.earliest)
                )
            }
            (AlarmKind::Range, _) => {
                let Limits { low, high } =
                    band.map(|own| own.limits).or(range).unwrap_or(Limits::ANY);
                format!("expected {low} to {high}, got {came}")
            }
            (AlarmKind::Rate, _) => {
                let (limits, span) =
                    band.map_or((Limits::ANY, 0), |own| (own.limits, own.span.unwrap_or(0)));
                let rate =
                    f64::from(alarm.reading) * units::rate_unit(limits, span, self.tells_time).1;
                format!(
                    "expected a change of {}, got {}",
                    self.rates(limits, span),
                    units::roughly(rate)
                )
            }
            (AlarmKind::Unknown, _) => format!("got {came}, which the theory has never seen"),
            (AlarmKind::Silent, _) => format!("expected a reading, got none for {elapsed}"),
            _ => format!("expected no change, got {came}, which no law allows here"),
        }
    }
}
