//! Random laws and streams, on which core's monitor must agree with the plain one.

use crate::plain_monitor::{PlainMonitor, Raised};
use apperception_core::laws::*;
use arbitrary::{Result, Unstructured};

/// Small whole multiples of this make times land on the ends of windows.
const TICK: Micros = SECOND / 4;
const MOST_ROWS: usize = 120;

fn ticks(bytes: &mut Unstructured<'_>, least: Micros, most: Micros) -> Result<Micros> {
    Ok(bytes.int_in_range(least..=most)? * TICK)
}

fn perhaps<T>(bytes: &mut Unstructured<'_>, one_in: u8, value: T) -> Result<Option<T>> {
    Ok((bytes.int_in_range(1..=one_in)? == one_in).then_some(value))
}

fn number(bytes: &mut Unstructured<'_>) -> Result<f32> {
    Ok(f32::from(bytes.int_in_range(0..=8u8)?) / 2.0 - 2.0)
}

fn limits(bytes: &mut Unstructured<'_>) -> Result<Limits> {
    Ok(Limits { low: -number(bytes)?.abs(), high: number(bytes)?.abs() })
}

/// A weight or a limit. It is no round binary number, so that any other order of operations shows.
fn size(bytes: &mut Unstructured<'_>) -> Result<f32> {
    bytes.choose(&[0.3, 1.0, 0.07, 0.9, 1.7, 4.1]).copied()
}

fn equation(bytes: &mut Unstructured<'_>, numeric: &[u16], settling: Micros) -> Result<Equation> {
    let (mut terms, mut tolerances) = (Vec::new(), Vec::new());
    for _ in 0..*bytes.choose(&[1, 1, 2, 0, 3, 5])? {
        let [x, y] = [*bytes.choose(numeric)?, *bytes.choose(numeric)?];
        let one_column: [fn(u16) -> Factor; 5] =
            [Factor::Reading, Factor::Square, Factor::Abs, Factor::Sign, Factor::Rate];
        let factor =
            if bytes.ratio(1, 6)? { Factor::Product(x, y) } else { bytes.choose(&one_column)?(x) };
        terms.push(Term { weight: size(bytes)? * bytes.choose(&[1.0, -1.0])?, factor });
    }
    for _ in 0..bytes.int_in_range(1..=3)? {
        let over = bytes.choose(&[0, 1, 4, 50])? * TICK;
        tolerances.push(Tolerance { within: 3.0 * size(bytes)?, over });
    }
    Ok(Equation {
        column: *bytes.choose(numeric)?,
        settling,
        response: *bytes.choose(&[Response::Level, Response::Lag(300_000), Response::Rate])?,
        terms: Terms::new(&terms).expect("at most five"),
        constant: number(bytes)? / 3.0,
        tolerances: Tolerances::new(&tolerances).expect("at most three"),
    })
}

fn running_claim(bytes: &mut Unstructured<'_>, numeric: &[u16], settling: Micros) -> Result<Claim> {
    let (column, over, size) =
        (*bytes.choose(numeric)?, bytes.choose(&[3, 1, 9, 50])? * TICK, size(bytes)?);
    Ok(match bytes.int_in_range(0..=7)? {
        0 => Claim::Mean(Mean { column, settling, limits: Limits { low: -size, high: 0.4 }, over }),
        1 => Claim::Drift(Drift { column, settling, within: size, over }),
        2 => Claim::Noise(Noise { column, settling, most: size / 8.0 }),
        3 => Claim::Liveness(Liveness { column, settling, every: over }),
        _ => Claim::Equation(equation(bytes, numeric, settling)?),
    })
}

fn law(
    bytes: &mut Unstructured<'_>,
    values: &[Value],
    numeric: &[u16],
    is_running: bool,
) -> Result<Law> {
    // A statistic needs many rows, which conditions would cut short.
    let counts = if is_running { [0, 0, 0, 0, 0, 1, 1, 2] } else { [1, 1, 1, 0, 2, 2, 3, 4] };
    let mut conditions = Vec::new();
    for _ in 0..*bytes.choose(&counts)? {
        let [of, since] = [bytes.choose(values)?.change, bytes.choose(values)?.change];
        conditions.push(match bytes.int_in_range(0..=7)? {
            0 => Condition::IsNot(of),
            1 => Condition::Under(*bytes.choose(numeric)?, number(bytes)?),
            2 => Condition::AtLeast(*bytes.choose(numeric)?, number(bytes)?),
            3 => Condition::Reached(Count { of, since }, bytes.int_in_range(1..=2)?),
            4 => Condition::Short(Count { of, since }, bytes.int_in_range(1..=2)?),
            _ => Condition::Is(of),
        });
    }
    let (start, length) = (*bytes.choose(&[0, 0, 1, 3])? * TICK, ticks(bytes, 1, 4)?);
    let claim = if is_running {
        running_claim(bytes, numeric, start)?
    } else if bytes.ratio(1, 8)? {
        let (value, forbids) = (bytes.choose(values)?.change, bytes.arbitrary()?);
        Claim::Interlock(Interlock { value, forbids, settling: start })
    } else if bytes.ratio(1, 3)? {
        let (column, span) = (*bytes.choose(numeric)?, perhaps(bytes, 2, length)?);
        Claim::Band(Band { column, settling: start, limits: limits(bytes)?, span })
    } else {
        let latest = perhaps(bytes, 2, start + length - TICK)?;
        Claim::Change(bytes.choose(values)?.change, Window { earliest: start, latest })
    };
    Ok(Law { conditions: Conditions::new(&conditions).expect("at most four"), claim })
}

/// Well-formed laws over a few columns, at times with idle ones between, so that masks fold.
pub fn arbitrary_laws(bytes: &mut Unstructured<'_>) -> Result<LawSet> {
    let (mut set, mut numeric) = (LawSet::default(), Vec::new());
    let spacing = *bytes.choose(&[1, 1, 1, 16])?;
    let is_mostly_numbers = bytes.ratio(1, 3)?;
    for index in 0..bytes.int_in_range(3..=5u16)? {
        let at = index * spacing;
        set.columns.resize(at.into(), Column::numeric());
        let mut column = Column::discrete();
        (column.holds, column.open) = (bytes.ratio(1, 4)?, bytes.ratio(1, 4)?);
        column.patience = perhaps(bytes, 3, 2 * TICK)?;
        if index % 3 == 1 || (is_mostly_numbers && index > 0) {
            let range = limits(bytes)?;
            column.range = perhaps(bytes, 4, range)?.or(Some(Limits::ANY));
            column.glitches = bytes.ratio(1, 3)?;
            numeric.push(at);
        } else {
            column.pulse = *bytes.choose(&[None, Some(8 * TICK), Some(3 * TICK), Some(TICK)])?;
            for value in 0..bytes.int_in_range(2..=3u8)? {
                let change = Change { column: at, value: value.into() };
                set.values.push(Value { change, free: bytes.ratio(1, 3)? });
            }
        }
        set.columns.push(column);
    }
    for _ in 0..bytes.int_in_range(1..=8)? {
        let is_running = is_mostly_numbers && bytes.ratio(5, 6)?;
        set.laws.push(law(bytes, &set.values, &numeric, is_running)?);
    }
    set.outage = *bytes.choose(&[None, Some(5 * TICK), Some(3 * TICK / 2)])?;
    set.silence = *bytes.choose(&[None, Some(4 * TICK), Some(2 * TICK)])?;
    Ok(set)
}

/// Times and rows for `set`, with missing and unknown readings, outages and restarts of the clock.
pub fn arbitrary_rows(
    bytes: &mut Unstructured<'_>,
    set: &LawSet,
) -> Result<Vec<(Micros, Vec<f32>)>> {
    let laws = set.laws.iter();
    let lively: Vec<u16> = laws.flat_map(|law| law.columns()).collect();
    let (mut rows, mut time, mut row) = (Vec::new(), 0, vec![0.0; set.columns.len()]);
    while !bytes.is_empty() && rows.len() < MOST_ROWS {
        time = match bytes.int_in_range(0..=63)? {
            63 => time / 2,
            62 => time + 6 * TICK,
            pace => time + [1, 1, 1, 1, 0, 2, 1, 3][pace % 8] * TICK,
        };
        let mut sent = Vec::new();
        for _ in 0..bytes.int_in_range(0..=2)? {
            let column = usize::from(*bytes.choose(&lively)?);
            match bytes.int_in_range(0..=31u8)? {
                31 => row[column] = f32::NAN,
                30 | 27 | 26 => sent.push(column),
                25 if bytes.ratio(1, 4)? => row[column] = f32::INFINITY,
                // Its square overflows.
                29 if set.columns[column].is_numeric() && bytes.ratio(1, 4)? => row[column] = 1e25,
                _ if set.columns[column].is_numeric() => row[column] = number(bytes)?,
                29 | 28 => row[column] = 2.0,
                value => row[column] = f32::from(value % 2),
            }
        }
        let mut shown = row.clone();
        sent.into_iter().for_each(|column| shown[column] = f32::NAN);
        rows.push((time, shown));
    }
    Ok(rows)
}

fn sorted(mut alarms: Vec<Raised>) -> Vec<Raised> {
    alarms.sort();
    alarms
}

/// Both monitors raise the same alarms at every row and every poll, and `poll_at` is the first time
/// at which a poll raises any. Returns the kind of the last alarm.
pub fn monitors_agree(bytes: &[u8]) -> &'static str {
    let bytes = &mut Unstructured::new(bytes);
    let polls = bytes.arbitrary().unwrap_or(false);
    let set = arbitrary_laws(bytes).expect("short input gives default choices");
    let laws = set.as_laws();
    let mut monitor = Monitor::new(laws, vec![u64::MAX; laws.storage_needed()]).unwrap();
    let (mut plain, mut last) = (PlainMonitor::new(&set), "none");
    let poll = |monitor: &mut Monitor<Laws<'_>, Vec<u64>>, now| {
        let mut alarms = Vec::new();
        monitor.poll(now, &mut |alarm| alarms.push((alarm.kind, alarm.column, alarm.law)));
        sorted(alarms)
    };
    for (time, row) in arbitrary_rows(bytes, &set).expect("short input gives default choices") {
        while let Some(due) = monitor.poll_at().filter(|&due| polls && due <= time) {
            assert_eq!((poll(&mut monitor, due - 1), plain.poll(due - 1)), (vec![], vec![]));
            let alarms = poll(&mut monitor, due);
            assert!(!alarms.is_empty(), "nothing was due at {due}: {set:?}");
            assert_eq!(alarms, sorted(plain.poll(due)), "polled at {due}: {set:?}");
        }
        let mut alarms = Vec::new();
        let mut raise = |alarm: Alarm| alarms.push((alarm.kind, alarm.column, alarm.law));
        monitor.step(time, &row, &mut raise).unwrap();
        last = alarms.last().map_or(last, |alarm| alarm.0.name());
        assert_eq!(sorted(alarms), sorted(plain.step(time, &row)), "at {time}, {row:?}: {set:?}");
    }
    last
}
