//! Finds the columns that tell the time, and reads a record's time from them.

use super::names;
use super::record::{Record, TIME};
use crate::cell;
use crate::dialect::{DateOrder, Dialect, TimeUnit};
use crate::error::{Error, quoted};
use crate::time::{self, IsoReader, Moment};
use crate::timeline::Times;

/// A column with no telling name is a clock only if it rises through more rows than this.
const LEAST_RISES: usize = 12;
/// A clock may go against its direction once in this many rows, as it restarts.
const ROWS_A_RESTART: usize = 5;
/// As a spreadsheet's serial dates.
const THIS_CENTURY: std::ops::Range<f64> = 36_526.0..73_051.0;
const CALENDAR_PARTS: [&str; 6] = ["year", "month", "day", "hour", "minute min", "second sec"];

/// How a clock is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spelling {
    /// A date, a time of day, or both.
    Calendar,
    /// `20260314080000`.
    Compact,
    /// A year, a month, a day and so on, a column each.
    Parts,
    /// `12:34`, under a heading that says `mm:ss`.
    MinutesAndSeconds,
    Number(TimeUnit),
    /// Row numbers, which give an order but no durations.
    Count,
}

pub struct Clock {
    /// Their texts are joined with spaces.
    pub fields: Vec<usize>,
    pub spelling: Spelling,
    /// Whether every spelling of a date is taken, and each number in the unit that its size shows.
    is_lenient: bool,
    iso: IsoReader,
    /// The field that holds the part of a second, and its unit.
    pub fraction: Option<(usize, TimeUnit)>,
}

/// What the clocks of a file are worked out from.
pub struct Evidence<'a> {
    pub names: &'a [String],
    pub units: &'a [String],
    pub sample: &'a [Record],
    pub dialect: &'a Dialect,
    pub decimal_comma: bool,
}

/// How far a column looks like a clock. A better one compares greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Rising,
    RowNumber,
    /// Dates that seldom move, as when the time of day is in another column.
    StillDates,
    Named,
    Dates,
}

/// Whether these are a spreadsheet's dates, which count days from 1900: they lie in this century, and
/// their gaps are whole seconds but no round decimals.
fn are_serial_dates(numbers: &[f64]) -> bool {
    let is_whole = |number: f64, slack: f64| (number - number.round()).abs() <= slack;
    let mut gaps = numbers.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    numbers.iter().all(|number| THIS_CENTURY.contains(number))
        && gaps.clone().all(|gap| is_whole(gap * time::DAY, 0.1))
        && gaps.any(|gap| gap * time::DAY > 0.9 && !is_whole(gap * 1e4, 1e-3))
}

impl Evidence<'_> {
    fn texts(&self, field: usize) -> impl Iterator<Item = &str> + Clone {
        let texts = self.sample.iter().map(move |record| record.get(field));
        texts.filter(|text| !cell::is_missing(text))
    }

    /// How a column would be read as a clock, if most of its cells can be.
    fn spelling(&self, field: usize) -> Option<Spelling> {
        /// Enough cells to outvote a few that are damaged.
        const VOTES: usize = 25;
        let texts = self.texts(field).take(VOTES);
        let most = |test: &dyn Fn(&str) -> bool| {
            2 * texts.clone().filter(|text| test(text)).count() > texts.clone().count()
        };
        let number = |text: &str| cell::quantity(text, self.decimal_comma).map(|(value, _)| value);
        if most(&|text| time::compact(text).is_some()) && self.dialect.time_unit.is_none() {
            return Some(Spelling::Compact);
        }
        if !most(&|text| number(text).is_some()) {
            let heading = self.names[field].to_lowercase();
            let has_no_hours =
                heading.contains("m:s") && most(&|text| text.matches(':').count() == 1);
            let spelling =
                if has_no_hours { Spelling::MinutesAndSeconds } else { Spelling::Calendar };
            return most(&|text| time::calendar(text).is_some()).then_some(spelling);
        }
        let name = &self.names[field];
        let suffix = texts
            .clone()
            .find_map(|text| time::unit_in(cell::quantity(text, false).map(|(_, unit)| unit)?));
        let unit = (self.dialect.time_unit.or(suffix))
            .or_else(|| time::unit_in(name))
            .or_else(|| time::unit_in(self.units.get(field)?))
            .or_else(|| time::epoch_unit(texts.clone().find_map(number)?))
            .or_else(|| {
                are_serial_dates(&texts.clone().filter_map(number).collect::<Vec<_>>())
                    .then_some(TimeUnit::Days)
            });
        let is_count =
            unit.is_none() && !time::is_time_name(name) && most(&|text| !text.contains(['.', ',']));
        Some(if is_count {
            Spelling::Count
        } else {
            Spelling::Number(unit.unwrap_or(TimeUnit::Seconds))
        })
    }

    fn rank(&self, field: usize) -> Option<Rank> {
        let (name, spelling) = (&self.names[field], self.spelling(field)?);
        let is_dated = matches!(
            spelling,
            Spelling::Calendar | Spelling::Compact | Spelling::MinutesAndSeconds
        );
        let (is_named, is_counter) = (time::is_time_name(name), names::is_row_number_name(name));
        let first = self.texts(field).find_map(|text| cell::number(text, self.decimal_comma));
        let is_serial = spelling == Spelling::Number(TimeUnit::Days)
            && first.is_some_and(|days| THIS_CENTURY.contains(&days));
        let is_epoch = first.and_then(time::epoch_unit).is_some();
        if !(is_dated || is_named || is_counter || is_epoch || is_serial || field < 2) {
            return None;
        }
        let mut clock = Clock::new(vec![field], spelling);
        let read = |text| clock.moment(text, self.decimal_comma);
        let moments: Vec<_> = self
            .texts(field)
            .filter_map(read)
            .filter_map(|moment| moment.day_first.or(moment.month_first))
            .collect();
        let count =
            |sign: f64| moments.windows(2).filter(|pair| (pair[1] - pair[0]) * sign > 0.0).count();
        let (rises, falls, steps) = (count(1.0), count(-1.0), moments.len().saturating_sub(1));
        let moves = rises.max(falls);
        let keeps_direction = moves > 0 && rises.min(falls) * ROWS_A_RESTART <= moves;
        // The numbers of a ring buffer's records run on from its last row to its first.
        let ends = moments.first().zip(moments.last());
        let is_wrapped_count =
            falls == 1 && keeps_direction && ends.is_some_and(|(first, last)| last + 1.0 == *first);
        // A falling `T` is a temperature.
        let is_named = is_named && (name.len() > 1 || rises >= falls);
        let is_plainly_named = is_named && time::words(name).len() == 1 && name.len() > 1;
        match () {
            () if is_dated => {
                Some(if moves * 2 > steps || is_named { Rank::Dates } else { Rank::StillDates })
            }
            () if is_named && (keeps_direction || is_epoch || steps == 0) => Some(Rank::Named),
            () if is_plainly_named && rises > falls => Some(Rank::Named),
            () if is_epoch && keeps_direction && moves * 2 > steps => Some(Rank::Named),
            () if is_serial && keeps_direction && rises.min(falls) == 0 => Some(Rank::Named),
            () if is_counter && keeps_direction && rises.min(falls) * 50 <= moves => {
                Some(Rank::RowNumber)
            }
            () if is_counter && is_wrapped_count => Some(Rank::RowNumber),
            () if field < 2 && rises > LEAST_RISES && rises == steps => Some(Rank::Rising),
            () => None,
        }
    }

    /// The fields that hold a date alone and a time of day alone, if there are both.
    fn date_and_time(&self, clocks: &[usize]) -> Option<Vec<usize>> {
        let all = |field: usize, test: &dyn Fn(&str) -> bool| {
            self.spelling(field) == Some(Spelling::Calendar) && self.texts(field).take(2).all(test)
        };
        let is_date = |text: &str| !text.contains(':') || text.ends_with(" 00:00:00");
        let is_time = |text: &str| {
            time::calendar(text)
                .is_some_and(|moment| moment.day_first.is_some_and(|seconds| seconds <= time::DAY))
        };
        let date = clocks.iter().find(|&&field| all(field, &is_date))?;
        let time = clocks.iter().find(|&&field| field != *date && all(field, &is_time))?;
        Some(vec![*date, *time])
    }

    fn calendar_parts(&self) -> Option<Vec<usize>> {
        let parts: Vec<_> =
            CALENDAR_PARTS.iter().map_while(|part| names::find(self.names, part)).collect();
        (parts.len() >= 3).then_some(parts)
    }

    /// The clock, and every field that tells the time or counts rows. `named` is the user's choice or
    /// a theory's, and none of `sensors` is a clock.
    pub fn clocks(
        &self,
        named: Option<usize>,
        sensors: &[usize],
    ) -> Result<(Option<Clock>, Vec<usize>), Error> {
        if self.dialect.timeless {
            return Ok((None, Vec::new()));
        }
        let fields = (0..self.names.len()).filter(|field| !sensors.contains(field));
        let ranked: Vec<_> = fields.filter_map(|field| Some((self.rank(field)?, field))).collect();
        let mut all: Vec<_> = ranked.iter().map(|&(_, field)| field).chain(named).collect();
        let best = ranked.iter().rev().max_by_key(|(rank, _)| rank);
        let pair =
            self.date_and_time(&all).filter(|pair| named.is_none_or(|field| pair.contains(&field)));
        let parts = self.calendar_parts().filter(|parts| match named {
            Some(named) => parts.contains(&named),
            None => best.is_none_or(|&(rank, _)| rank < Rank::Named),
        });
        let clock = match (pair, parts, named.or(best.map(|&(_, field)| field))) {
            (Some(pair), ..) => Clock::new(pair, Spelling::Calendar),
            (_, Some(parts), _) => Clock::new(parts, Spelling::Parts),
            (.., Some(field)) => {
                let place = format!("column {}", quoted(&self.names[field]));
                let cause = if self.sample.is_empty() {
                    "the table has no rows"
                } else {
                    "it does not hold times"
                };
                let spelling =
                    self.spelling(field).ok_or_else(|| Error::invalid(cause).at(place))?;
                Clock::new(vec![field], spelling)
            }
            _ => return Ok((None, all)),
        };
        all.extend(&clock.fields);
        Ok((Some(clock), all))
    }

    /// What sort of times a clock gives.
    pub fn times(&self, clock: &Clock) -> Times {
        let says_utc =
            |text: &String| time::words(text).iter().any(|word| word == "utc" || word == "gmt");
        let is_zoned = |&field: &usize| {
            says_utc(&self.names[field])
                || self.units.get(field).is_some_and(says_utc)
                || self.texts(field).next().is_some_and(time::has_zone)
        };
        match clock.spelling {
            Spelling::Number(_) | Spelling::Count => Times::Numbers,
            _ if clock.fields.iter().any(is_zoned) => Times::Zoned,
            _ => Times::Local,
        }
    }

    /// The clock of a format that has a place for the time, if the records fill it.
    pub fn own_clock(&self) -> Option<Clock> {
        let keeps_time = self.sample.first().is_some_and(|record| record.seconds.is_some());
        let spelling = if keeps_time { Some(Spelling::Calendar) } else { self.spelling(TIME) };
        let spelling = spelling.filter(|_| !self.dialect.timeless)?;
        Some(Clock { is_lenient: true, ..Clock::new(vec![TIME], spelling) })
    }
}

impl Clock {
    fn new(fields: Vec<usize>, spelling: Spelling) -> Self {
        Self { fields, spelling, is_lenient: false, iso: IsoReader::default(), fraction: None }
    }

    /// A record's time. `text` gets its spelling, which is empty if the record has none.
    #[inline]
    pub fn read(
        &mut self,
        record: &Record,
        text: &mut String,
        decimal_comma: bool,
    ) -> Option<Moment> {
        self.text(record, text);
        if let Some(seconds) = record.seconds {
            return Some(Moment::certain(seconds));
        }
        let moment = self.moment(text, decimal_comma)?;
        let Some((field, unit)) = self.fraction else { return Some(moment) };
        let part =
            record.get(field).parse::<u32>().map(|count| f64::from(count) / unit.per_second());
        let Some(part) = part.ok().filter(|&part| part < 1.0) else { return Some(moment) };
        if text.ends_with(|letter: char| letter.is_ascii_digit()) && !time::has_zone(text) {
            text.push_str(&part.to_string()[1..]);
        }
        let add = |seconds: Option<f64>| seconds.map(|seconds| seconds + part);
        Some(Moment { day_first: add(moment.day_first), month_first: add(moment.month_first) })
    }

    /// Writes a record's time as one text, which is empty if the record has none.
    #[inline]
    fn text(&self, record: &Record, text: &mut String) {
        text.clear();
        if let [field] = self.fields[..] {
            return text.push_str(record.get(field));
        }
        let mut parts = self.fields.iter().map(|&field| record.get(field));
        if self.spelling == Spelling::Parts {
            for mark in ["", "-", "-", " ", ":", ":"] {
                let part = parts.next().unwrap_or("0");
                text.extend([mark, if part.len() == 1 { "0" } else { "" }, part]);
            }
        } else if let Some((date, time)) =
            parts.next().zip(parts.next()).filter(|(_, time)| !time.is_empty())
        {
            text.extend([date.trim_end_matches(" 00:00:00"), " ", time]);
        }
    }

    #[inline]
    fn moment(&mut self, text: &str, decimal_comma: bool) -> Option<Moment> {
        let number = || cell::quantity(text, decimal_comma).map(|(value, _)| value);
        let mut calendar =
            || self.iso.seconds(text).map(Moment::certain).or_else(|| time::calendar(text));
        let since_1970 =
            || number().and_then(|count| Some(count / time::epoch_unit(count)?.per_second()));
        if self.is_lenient
            && let Some(moment) = since_1970().map(Moment::certain).or_else(&mut calendar)
        {
            return Some(moment);
        }
        match self.spelling {
            Spelling::Calendar | Spelling::Parts => calendar(),
            Spelling::Compact => time::compact(text),
            Spelling::MinutesAndSeconds => {
                let (minutes, seconds) = text.split_once(':')?;
                Some(Moment::certain(
                    60.0 * cell::number(minutes, false)? + cell::number(seconds, decimal_comma)?,
                ))
            }
            Spelling::Number(usual_unit) => {
                let (count, symbol) = cell::quantity(text, decimal_comma)?;
                let unit = if symbol.is_empty() { None } else { time::unit_in(symbol) };
                Some(Moment::certain(count / unit.unwrap_or(usual_unit).per_second()))
            }
            Spelling::Count => number().map(Moment::certain),
        }
    }

    /// The order of day and month that some record shows.
    pub fn date_order(&mut self, sample: &[Record]) -> Option<DateOrder> {
        let mut text = String::new();
        sample.iter().find_map(|record| {
            self.text(record, &mut text);
            self.moment(&text, false)?.order()
        })
    }
}
