//! Parses dates and times of day into seconds, and tells from a column's name whether it is a clock and
//! in what unit.

use super::cell;
use crate::dialect::{DateOrder, TimeUnit};
use crate::error::{Error, ErrorKind};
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
const IEC_DATES: &str = "d date ld ldate dt ldt dtl date_and_time tod ltod time_of_day";
pub const DAY: f64 = 86_400.0;

/// A date whose day and month may be either way round has two readings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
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

pub fn unclear_order() -> Error {
    Error::new(
        ErrorKind::Ambiguous,
        "the dates could be day first or month first: pass --dates day-first or --dates month-first",
    )
}

/// The words of a name in lower case. `timeMs` and `time_ms` both have two.
pub fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for letter in name.chars() {
        spaced.extend((after_lower && letter.is_uppercase()).then_some(' '));
        spaced.extend(letter.to_lowercase());
        after_lower = letter.is_lowercase();
    }
    let words = spaced.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

pub fn is_time_name(name: &str) -> bool {
    const FIRST: &str = "time timestamp datetime date t ts tst epoch elapsed seconds secs ms millis \
        micros nanos uptime unixtime zeit uhrzeit zeitstempel datum temps heure fecha hora время 时间 時間 時刻";
    const LAST: &str = "stamp timestamp";
    let words = words(name);
    let is_state_time =
        words.len() == 2 && words[0] == "last" && is_among(&words[1], "changed updated");
    is_state_time
        || words.first().is_some_and(|first| is_among(first, FIRST))
        || words.iter().rev().take(2).any(|last| is_among(last, LAST))
}

/// The unit that a column's name, or the text under it, gives.
pub fn unit_in(name: &str) -> Option<TimeUnit> {
    let units = [
        ("ns nsec nanos nanosec nanoseconds", TimeUnit::Nanoseconds),
        ("us µs μs usec micros microseconds", TimeUnit::Microseconds),
        ("ms msec millis milliseconds", TimeUnit::Milliseconds),
        ("s sec secs seconds", TimeUnit::Seconds),
        ("min mins minutes", TimeUnit::Minutes),
        ("h hr hrs hours", TimeUnit::Hours),
        ("days", TimeUnit::Days),
    ];
    let unit = |word: &String| {
        units.iter().find_map(|&(names, unit)| is_among(word, names).then_some(unit))
    };
    words(name).iter().rev().find_map(unit)
}

/// The unit in which a number is a moment between 2001 and 2100, counted from 1970.
pub fn epoch_unit(number: f64) -> Option<TimeUnit> {
    use TimeUnit::{Microseconds, Milliseconds, Nanoseconds, Seconds};
    let fits = |unit: &TimeUnit| (1e9..4.1e9).contains(&(number / unit.per_second()));
    [Seconds, Milliseconds, Microseconds, Nanoseconds].into_iter().find(fits)
}

/// A number or a date, which no header has.
pub fn is_datum(text: &str) -> bool {
    cell::number(text, false).is_some() || calendar(text).is_some()
}

/// A number, or a date or time.
pub fn moment(text: &str, decimal_comma: bool) -> Option<Moment> {
    cell::number(text, decimal_comma).map(Moment::certain).or_else(|| calendar(text))
}

/// A date and time with no separators: `20260314080000` or `20260314T080000Z`.
pub fn compact(text: &str) -> Option<Moment> {
    let (day, rest) = text.split_at_checked(8)?;
    let (time, rest) = rest.trim_start_matches(['T', '_', '-', ' ']).split_at_checked(6)?;
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(day) || !is_digits(time) || !matches!(&day[..2], "19" | "20") {
        return None;
    }
    let point = if rest.len() == 3 && is_digits(rest) { "." } else { "" };
    let (year, month, day) = (&day[..4], &day[4..6], &day[6..]);
    let (hour, minute, second) = (&time[..2], &time[2..4], &time[4..]);
    let is_ended = !point.is_empty() || !rest.starts_with(|letter: char| letter.is_ascii_digit());
    calendar(&format!("{year}-{month}-{day} {hour}:{minute}:{second}{point}{rest}"))
        .filter(|_| is_ended)
}

/// A date, a time of day, or both.
pub fn calendar(text: &str) -> Option<Moment> {
    // A controller writes the type first, as in `DT#2026-03-14-08:00:00` or `T#1m30s` (IEC 61131-3).
    let text = match text.trim_matches(['"', '\'', '=']).split_once('#') {
        Some(("T" | "t" | "TIME" | "LT" | "LTIME", span)) => {
            return duration(span).map(Moment::certain);
        }
        Some((kind, rest)) if is_among(&kind.to_lowercase(), IEC_DATES) => rest,
        _ => text.trim_matches(['"', '\'', '=']),
    };
    let (day, seconds) = match text.find(':') {
        Some(colon) => {
            let start =
                text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit()).len();
            let day = text[..start].trim_end_matches(['T', ' ', ',', '_', '-']);
            // `Sat Mar 14 08:00:00 2026` has its year last.
            match text[start..].rsplit_once(' ').filter(|(_, year)| is_year(year)) {
                Some((time, year)) => (date(&format!("{day} {year}"))?, clock(time)?),
                None if day.is_empty() => (Moment::certain(0.0), clock(text)?),
                None => (
                    date(day).or_else(|| yearless(day)).or_else(|| whole_days(day))?,
                    clock(&text[start..])?,
                ),
            }
        }
        None => date(text).map(|day| (day, 0.0)).or_else(|| {
            let (day, hour) = text.rsplit_once([' ', 'T'])?;
            Some((
                date(day)?,
                f64::from(hour.parse::<u8>().ok().filter(|&hour| hour <= 24)?) * 3600.0,
            ))
        })?,
    };
    Some(Moment {
        day_first: day.day_first.map(|day| day + seconds),
        month_first: day.month_first.map(|day| day + seconds),
    })
}

/// Seconds from 1970 as a date and time, to the millisecond. It has a date only if `example` has a year,
/// and is marked as UTC if `example` has a zone.
pub fn spelled_like(seconds: f64, example: &str) -> Option<String> {
    let moment = jiff::Timestamp::from_millisecond((seconds * 1000.0).round() as i64).ok()?;
    let civil = jiff::tz::Offset::UTC.to_datetime(moment);
    let zone = if has_zone(example) { "Z" } else { "" };
    // A date with no year is put in 1970 or 1972.
    let date = if civil.year() > 1972 { format!("{} ", civil.date()) } else { String::new() };
    Some(format!("{date}{}{zone}", civil.time()))
}

/// `1h2m3.5s`, in seconds.
fn duration(text: &str) -> Option<f64> {
    let (mut rest, mut seconds) = (text, None);
    while !rest.is_empty() {
        let (count, after) = rest.split_at(rest.find(char::is_alphabetic)?);
        let name = after.split(|letter: char| !letter.is_alphabetic()).next()?;
        let unit = match name {
            "d" | "D" => TimeUnit::Days,
            "m" | "M" => TimeUnit::Minutes,
            _ => unit_in(name)?,
        };
        *seconds.get_or_insert(0.0) +=
            count.replace('_', "").parse::<f64>().ok()? / unit.per_second();
        rest = &after[name.len()..];
    }
    seconds.filter(|seconds| seconds.is_finite())
}

/// The start of an elapsed time such as `2 days 08:00:00`, as Python writes it.
fn whole_days(text: &str) -> Option<Moment> {
    let count: u16 = text.strip_suffix(" days").or(text.strip_suffix(" day"))?.parse().ok()?;
    Some(Moment::certain(f64::from(count) * DAY))
}

/// Whether a time says how far it is from UTC, so that summer time cannot shift it.
pub fn has_zone(text: &str) -> bool {
    let Some((_, clock)) = text.split_once(':') else { return text.ends_with('Z') };
    let after =
        clock.trim_start_matches(|letter: char| letter.is_ascii_digit() || ":., ".contains(letter));
    !["", "am", "pm"].contains(&after.to_lowercase().as_str())
}

fn is_year(text: &str) -> bool {
    text.len() == 4 && text.parse::<u16>().is_ok_and(|year| year >= 1970) && !text.starts_with('+')
}

/// `Mar 14`, as syslog writes it. It is put in 1970, which marks it as having no year.
fn yearless(text: &str) -> Option<Moment> {
    date(&format!("{text} 1970")).or_else(|| date(&format!("{text} 1972")))
}

/// Reads `2026-03-14 08:00:00.250`, the commonest spelling, working out each day only once.
#[derive(Default)]
pub struct IsoReader {
    day: [u8; 10],
    midnight: f64,
}

impl IsoReader {
    #[inline]
    pub fn seconds(&mut self, text: &str) -> Option<f64> {
        let (day, rest) = text.as_bytes().split_first_chunk::<10>()?;
        let (&[b' ' | b'T', h, hh, b':', m, mm, b':', s, ss], rest) = rest.split_first_chunk()?
        else {
            return None;
        };
        if *day != self.day || day[4] != b'-' {
            self.midnight = date(text.get(..10).filter(|_| day[4] == b'-')?)?.day_first?;
            self.day = *day;
        }
        let whole = |digits: &[u8]| {
            let add = |sum: u32, digit: &u8| Some(sum * 10 + char::from(*digit).to_digit(10)?);
            digits.iter().try_fold(0, add)
        };
        let fraction = match rest.strip_suffix(b"Z").unwrap_or(rest) {
            [] => 0.0,
            [b'.', digits @ ..] if digits.len() <= 9 => {
                f64::from(whole(digits)?) / f64::from(10u32.pow(digits.len() as u32))
            }
            _ => return None,
        };
        let (minutes, seconds) = (whole(&[m, mm])?, whole(&[s, ss])?);
        let of_day = whole(&[h, hh])? * 3600 + minutes * 60 + seconds;
        (minutes < 60 && seconds <= 60).then(|| self.midnight + f64::from(of_day) + fraction)
    }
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
    let (minutes, mut seconds) = (field()?, field()?);
    // No clock has parts of a minute, so `12:34.5` is a stopwatch's minutes and seconds.
    if text[..end].matches(':').count() == 1 && text[..end].contains('.') {
        return (end == text.len() && minutes < 60.0).then_some(hours * 60.0 + minutes);
    }
    // Some controllers write milliseconds after a third colon.
    if let Some(millis) = parts.next() {
        seconds += millis.parse::<f64>().ok().filter(|_| millis.len() == 3)? / 1000.0;
    }
    let mut rest = text[end..].trim();
    for (marker, afternoon) in [("am", 0.0), ("pm", 12.0)] {
        if rest.get(..2).is_some_and(|head| head.eq_ignore_ascii_case(marker)) {
            (hours, rest) = (hours % 12.0 + afternoon, rest[2..].trim());
        }
    }
    // Only a zone's change to summer time and back matters, since times are only ever compared.
    let summer = is_among(rest, "CEST MESZ EEST WEST BST EDT CDT MDT PDT ADT AEDT NZDT");
    let zone = rest.trim_start_matches(|letter: char| letter.is_ascii_uppercase()).replace(':', "");
    let offset = match zone.len() {
        0 => f64::from(u8::from(summer)) * 3600.0,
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
            "Mon Apr 15 13:00:30 2024",
            "2024-04-15 14:00:30 BST",
            "2024-04-15 13:00:30:000",
        ];
        for text in spellings {
            let moment = moment(text, false).unwrap();
            assert_eq!(moment.day_first.or(moment.month_first), Some(1_713_186_030.0), "{text}");
        }
        assert_eq!(compact("20240415T130030Z"), Some(Moment::certain(1_713_186_030.0)));
        assert_eq!(calendar("15/04/24 13").unwrap().day_first, Some(1_713_186_000.0));
        assert_eq!(IsoReader::default().seconds("2024-04-15 13:00:30.25"), Some(1_713_186_030.25));
        let unclear = calendar("01/02/2024").unwrap();
        assert_eq!(unclear.day_first.unwrap() - unclear.month_first.unwrap(), 30.0 * DAY);
        for text in ["green", "a:b", "may", "12:99", "31/31/2024"] {
            assert_eq!(calendar(text), None, "{text}");
        }
    }
}
