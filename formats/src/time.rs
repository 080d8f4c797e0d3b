//! Dates and times, as seconds.

use super::cell;
use crate::error::{Error, ErrorKind};
use crate::table::DateOrder;
use jiff::civil::Date;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const DAY: f64 = 86_400.0;

/// A date whose day and month may be either way round has two readings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment {
    pub day_first: Option<f64>,
    pub month_first: Option<f64>,
}

impl Moment {
    pub fn certain(seconds: f64) -> Self {
        Self { day_first: Some(seconds), month_first: Some(seconds) }
    }

    /// The order that this moment alone shows.
    pub fn order(self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    pub fn seconds(self, order: DateOrder) -> Option<f64> {
        if order == DateOrder::DayFirst { self.day_first } else { self.month_first }
    }
}

pub(crate) fn unclear_order() -> Error {
    Error::new(
        ErrorKind::Ambiguous,
        "the dates could be day first or month first: pass --dates day-first or --dates month-first",
    )
}

/// The order of day and month, or `None` where it makes no difference: to the sequence of the
/// moments or, if `durations` matter, to the time between them.
pub(crate) fn settle_order(
    moments: &[Moment],
    declared: Option<DateOrder>,
    durations: bool,
) -> Result<Option<DateOrder>, Error> {
    let known = declared.or_else(|| moments.iter().find_map(|moment| moment.order()));
    let mut readings: Vec<_> = moments
        .iter()
        .filter_map(|moment| moment.day_first.zip(moment.month_first))
        .filter(|_| known.is_none())
        .collect();
    readings.sort_by(|a, b| a.0.total_cmp(&b.0));
    let differs = |pair: &[(f64, f64)]| {
        pair[1].1 < pair[0].1
            || (durations && ((pair[1].0 - pair[0].0) - (pair[1].1 - pair[0].1)).abs() > 1.0)
    };
    if readings.windows(2).any(differs) { Err(unclear_order()) } else { Ok(known) }
}

pub(crate) fn is_time_name(name: &str) -> bool {
    let lower = name.to_lowercase();
    let mut words =
        lower.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let names = [
        "time",
        "timestamp",
        "datetime",
        "date",
        "t",
        "ts",
        "epoch",
        "elapsed",
        "seconds",
        "secs",
        "ms",
        "millis",
        "zeit",
        "zeitstempel",
        "datum",
        "temps",
        "heure",
        "fecha",
        "hora",
        "время",
        "时间",
        "時間",
        "時刻",
    ];
    words.next().is_some_and(|first| names.contains(&first))
}

/// A number, or a date or time.
pub(crate) fn moment(text: &str, decimal_comma: bool) -> Option<Moment> {
    cell::number(text, decimal_comma).map(Moment::certain).or_else(|| calendar(text))
}

/// A date, a time of day, or both.
pub(crate) fn calendar(text: &str) -> Option<Moment> {
    let Some(colon) = text.find(':') else { return date(text) };
    let start = text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit()).len();
    let seconds = clock(&text[start..])?;
    let day = text[..start].trim_end_matches(['T', ' ', ',', '_']);
    let day = if day.is_empty() { Moment::certain(0.0) } else { date(day)? };
    Some(Moment {
        day_first: day.day_first.map(|day| day + seconds),
        month_first: day.month_first.map(|day| day + seconds),
    })
}

fn clock(text: &str) -> Option<f64> {
    let end = text
        .find(|letter: char| !letter.is_ascii_digit() && !":.,".contains(letter))
        .unwrap_or(text.len());
    let mut parts = text[..end].split(':');
    let mut hours: f64 = parts.next()?.parse().ok()?;
    let mut field = || {
        parts.next().map_or(Some(0.0), |part| {
            part.parse().or_else(|_| part.replace(',', ".").parse::<f64>()).ok()
        })
    };
    let (minutes, seconds) = (field()?, field()?);
    let mut rest = text[end..].trim();
    for (marker, afternoon) in [("am", 0.0), ("pm", 12.0)] {
        if rest.get(..2).is_some_and(|head| head.eq_ignore_ascii_case(marker)) {
            (hours, rest) = (hours % 12.0 + afternoon, rest[2..].trim());
        }
    }
    let zone = rest.trim_start_matches(|letter: char| letter.is_ascii_uppercase()).replace(':', "");
    let offset = match zone.len() {
        0 => 0.0,
        3 => zone.parse::<f64>().ok()? * 3600.0,
        5 => zone.parse::<i32>().ok().map(|hhmm| f64::from(hhmm / 100 * 3600 + hhmm % 100 * 60))?,
        _ => return None,
    };
    (parts.next().is_none() && minutes < 60.0 && seconds < 61.0)
        .then_some(hours * 3600.0 + minutes * 60.0 + seconds - offset)
}

fn date(text: &str) -> Option<Moment> {
    let (mut numbers, mut count, mut named) = ([0i16; 3], 0, None);
    for word in
        text.split(|letter: char| "-/., 年月日".contains(letter)).filter(|word| !word.is_empty())
    {
        if let Ok(number) = word.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h']).parse() {
            *numbers.get_mut(count)? = number;
            count += 1;
        } else {
            let word = word.to_lowercase();
            let is_weekday = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
                .iter()
                .any(|day| word.starts_with(day));
            if !is_weekday {
                named = Some(
                    MONTHS.iter().position(|month| word.len() >= 3 && month.starts_with(&word))?
                        as i16
                        + 1,
                );
            }
        }
    }
    let seconds = |year: i16, month: i16, day: i16| {
        let date = Date::new(
            if year < 100 { year + 2000 } else { year },
            month.try_into().ok()?,
            day.try_into().ok()?,
        )
        .ok()?;
        Some(date.duration_since(Date::constant(1970, 1, 1)).as_hours() as f64 / 24.0 * DAY)
    };
    let [a, b, c] = numbers;
    match (count, named) {
        (2, Some(month)) => {
            if a > 31 { seconds(a, month, b) } else { seconds(b, month, a) }.map(Moment::certain)
        }
        (3, None) if a > 31 => seconds(a, b, c).map(Moment::certain),
        // With points, the day comes first wherever they are used.
        (3, None) if text.contains('.') => seconds(c, b, a).map(Moment::certain),
        (3, None) => Some(Moment { day_first: seconds(c, b, a), month_first: seconds(c, a, b) })
            .filter(|moment| moment.day_first.or(moment.month_first).is_some()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_in_many_spellings() {
        let spellings = [
            "2024-04-15T13:00:30Z",
            "2024-04-15 15:00:30+02:00",
            "2024/04/15 13:00:30.0",
            "15.04.2024 13:00:30,0",
            "4/15/2024 1:00:30 PM",
            "15/04/24 13:00:30",
            "Mon, 15 Apr 2024 13:00:30 GMT",
            "April 15th, 2024 13:00:30",
            "1713186030",
        ];
        for text in spellings {
            let moment = moment(text, false).unwrap();
            assert_eq!(moment.day_first.or(moment.month_first), Some(1_713_186_030.0), "{text}");
        }
        let unclear = calendar("01/02/2024").unwrap();
        assert_eq!(unclear.day_first.unwrap() - unclear.month_first.unwrap(), 30.0 * DAY);
        for text in ["green", "a:b", "may", "12:99", "31/31/2024"] {
            assert_eq!(calendar(text), None, "{text}");
        }
    }
}
