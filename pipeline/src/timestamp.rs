//! Times that fall between rows, spelled as the log spells those of its rows.

use apperception_formats::laws::Rows;
use jiff::civil::Date;
use std::ops::Range;

const DAY: f64 = 86_400.0;
/// Seconds since 1970 at which a plain number is taken for a date: the years 2001 to 2100.
const EPOCHS: Range<f64> = 978_307_200.0..4_102_444_800.0;
/// A time is given to this many decimals of a second at most, unless the log has more.
const FINEST_DECIMALS: usize = 3;

/// The time of one row, from which earlier and later times can be spelled.
#[derive(Clone, Debug, PartialEq)]
pub struct Timestamp(Form);

#[derive(Clone, Debug, PartialEq)]
enum Form {
    /// A count of units that are `unit` seconds long.
    Number {
        count: f64,
        unit: f64,
        decimals: usize,
    },
    /// A time of day, with the text that stands before and after it.
    Clock {
        date: String,
        seconds: f64,
        decimals: usize,
        zone: String,
    },
    Other(String),
}

fn decimals_of(number: &str) -> usize {
    number.split_once('.').map_or(0, |(_, fraction)| fraction.len())
}

/// The fewest decimals, from `least` on, that do not lose a thousandth of `number`'s unit.
fn decimals_for(number: f64, least: usize) -> usize {
    let is_enough = |&decimals: &usize| {
        let scale = 10f64.powi(decimals as i32);
        ((number * scale).round() / scale - number).abs() < 5e-4
    };
    (least..FINEST_DECIMALS).find(is_enough).unwrap_or(least.max(FINEST_DECIMALS))
}

/// Finds `HH:MM:SS`, with any fraction, on a clock of 24 hours.
fn clock(text: &str) -> Option<Form> {
    let (before, rest) = text.split_once(':')?;
    let (date, hours) = before.split_at_checked(before.len().checked_sub(2)?)?;
    let (minutes, rest) = rest.split_once(':')?;
    let is_numeral = |letter: char| letter.is_ascii_digit() || letter == '.';
    let (seconds, zone) =
        rest.split_at(rest.find(|letter| !is_numeral(letter)).unwrap_or(rest.len()));
    if zone.contains(['M', 'm', ',']) || date.ends_with(is_numeral) {
        return None;
    }
    let [hours, minutes] = [hours, minutes].map(|part| part.parse::<u8>().ok().map(f64::from));
    Some(Form::Clock {
        date: date.into(),
        seconds: hours? * 3600.0 + minutes? * 60.0 + seconds.parse::<f64>().ok()?,
        decimals: decimals_of(seconds),
        zone: zone.into(),
    })
}

/// The date, as `2026-03-02`, with which a text starts, and the rest of the text.
fn leading_date(text: &str) -> Option<(Date, &str)> {
    let (date, rest) = text.split_at_checked("2026-03-02".len())?;
    Some((date.parse().ok()?, rest))
}

/// The text before a time of day, some days on. `None` if it is a date that does not lead with its year.
fn date_after(date: &str, days: f64) -> Option<String> {
    if days == 0.0 || date.is_empty() {
        return Some(date.into());
    }
    let (day, separator) = leading_date(date)?;
    let days = jiff::Span::new().try_days(days as i64).ok()?;
    Some(format!("{}{separator}", day.checked_add(days).ok()?))
}

impl Timestamp {
    /// The time of the last row.
    pub fn of<R>(rows: &Rows<'_, R>) -> Self {
        Self::parse(&rows.row().time, rows.unit_seconds())
    }

    fn parse(text: &str, unit: f64) -> Self {
        let number = text.parse::<f64>().ok().filter(|count| count.is_finite());
        let number = number.map(|count| Form::Number { count, unit, decimals: decimals_of(text) });
        Self(number.or_else(|| clock(text)).unwrap_or_else(|| Form::Other(text.into())))
    }

    /// The same time as a date and a time of day in UTC, if the log counts it from 1970.
    #[must_use]
    pub fn as_calendar(self) -> Self {
        match self.0 {
            Form::Number { count, unit, .. } if EPOCHS.contains(&(count * unit)) => {
                let (days, seconds) = ((count * unit / DAY).floor(), count * unit % DAY);
                let date = date_after("1970-01-01 ", days).unwrap_or_default();
                Self(Form::Clock { date, seconds, decimals: 0, zone: " UTC".into() })
            }
            _ => self,
        }
    }

    /// The seconds since midnight, if it has a time of day.
    pub fn seconds_of_day(&self) -> Option<f64> {
        if let Form::Clock { seconds, .. } = self.0 { Some(seconds) } else { None }
    }

    /// The seconds that it stands for, if it is a plain number.
    pub fn seconds(&self) -> Option<f64> {
        if let Form::Number { count, unit, .. } = self.0 { Some(count * unit) } else { None }
    }

    /// The seconds from this time to another that is spelled like it, or `None` if it is not. The other
    /// may leave out the seconds, or the date, and then it is the nearest such time of day.
    pub fn until(&self, other: &str) -> Option<f64> {
        match &self.0 {
            Form::Number { count, unit, .. } => match other.parse::<f64>() {
                Ok(other) => Some((other - count) * unit).filter(|seconds| seconds.is_finite()),
                Err(_) => {
                    Some(self.clone().as_calendar()).filter(|time| time != self)?.until(other)
                }
            },
            Form::Clock { date, seconds, .. } => {
                let Form::Clock { date: other_date, seconds: other_seconds, .. } =
                    clock(other).or_else(|| clock(&format!("{other}:00")))?
                else {
                    return None;
                };
                let within_day = other_seconds - seconds;
                if other_date.is_empty() {
                    return Some((within_day + DAY / 2.0).rem_euclid(DAY) - DAY / 2.0);
                }
                let days = match (leading_date(date), leading_date(&other_date)) {
                    (Some((from, _)), Some((to, _))) => from.until(to).ok()?.get_days().into(),
                    // Other dates are only the same or not.
                    _ if *date == other_date => 0.0,
                    _ => f64::INFINITY,
                };
                Some(days * DAY + within_day)
            }
            Form::Other(text) => {
                Some(if text == other { 0.0 } else { f64::INFINITY }).filter(|_| !text.is_empty())
            }
        }
    }

    /// The time `offset` seconds later, or earlier if that is negative. Where the log's spelling cannot
    /// be continued, it is the row's time and the offset. It is empty if the log has no times.
    pub fn after(&self, offset: f64) -> String {
        let with_offset = |text: &str| match offset {
            _ if offset == 0.0 || text.is_empty() => text.into(),
            _ => format!("{text} {offset:+.*} s", decimals_for(offset, 0)),
        };
        match &self.0 {
            Form::Number { count, unit, decimals } => {
                let count = count + offset / unit;
                let decimals = if *unit < 1.0 { *decimals } else { decimals_for(count, *decimals) };
                format!("{count:.decimals$}")
            }
            Form::Clock { date, seconds, decimals, zone } => {
                let decimals = decimals_for(seconds + offset, *decimals);
                let scale = 10f64.powi(decimals.min(9) as i32);
                let spell = |seconds: f64| {
                    let seconds = (seconds * scale).round() / scale;
                    let date = date_after(date, (seconds / DAY).floor())?;
                    let seconds = seconds.rem_euclid(DAY);
                    let (minutes, width) = (seconds as u32 / 60, 2 + decimals + decimals.min(1));
                    let (hours, minutes, seconds) = (minutes / 60, minutes % 60, seconds % 60.0);
                    Some(format!("{date}{hours:02}:{minutes:02}:{seconds:0width$.decimals$}{zone}"))
                };
                spell(seconds + offset)
                    .unwrap_or_else(|| with_offset(&spell(*seconds).unwrap_or_default()))
            }
            Form::Other(text) => with_offset(text),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Timestamp;

    #[test]
    fn a_later_time_keeps_the_logs_spelling() {
        for (text, unit, offset, later) in [
            ("2026-03-02 06:03:20.0", 1.0, 2.6, "2026-03-02 06:03:22.6"),
            ("2026-02-28T23:59:59Z", 1.0, 1.25, "2026-03-01T00:00:00.25Z"),
            ("2026-03-02T00:00:01+01:00", 1.0, -2.0, "2026-03-01T23:59:59+01:00"),
            ("06:00:59.96", 1.0, 0.04, "06:01:00.00"),
            ("104.3", 1.0, -2.5, "101.8"),
            ("1772431200000", 1e-3, 2.5, "1772431202500"),
            ("", 1.0, 2.5, ""),
        ] {
            assert_eq!(Timestamp::parse(text, unit).after(offset), later);
        }
    }

    #[test]
    fn a_spelling_that_cannot_be_continued_gets_the_offset() {
        for text in ["02/03/2026 23:59:59", "3/2/2026 11:59:59 PM", "é:1:2"] {
            assert_eq!(Timestamp::parse(text, 1.0).after(2.5)[..text.len()], *text);
            assert!(Timestamp::parse(text, 1.0).after(2.5).ends_with(" +2.5 s"));
        }
    }

    #[test]
    fn another_time_may_lack_its_date_or_its_seconds() {
        let until = |text, other| Timestamp::parse(text, 1.0).until(other);
        assert_eq!(until("2026-03-02T23:59:30Z", "2026-03-03 00:01"), Some(90.0));
        assert_eq!(until("2026-03-02 23:59:30", "00:00:10.5"), Some(40.5));
        assert_eq!(until("1772431200", "06:01"), Some(60.0));
        assert_eq!(until("104", "100"), Some(-4.0));
        assert_eq!([until("104", "06:01"), until("06:00:00", "noon")], [None; 2]);
    }

    #[test]
    fn only_a_count_from_1970_becomes_a_date() {
        let calendar = |text, unit| Timestamp::parse(text, unit).as_calendar().after(0.0);
        assert_eq!(calendar("1772431200500", 1e-3), "2026-03-02 06:00:00.5 UTC");
        assert_eq!(calendar("3600", 1.0), "3600");
    }
}
