//! Runs core's monitor over the log, and widens whatever the log breaks.

use super::bands::series::{count_visits, series};
use super::changes::waits::Waits;
use super::history::History;
use super::numbers::{EMPTY, extremes, round_down, round_up, time_step, widened, width};
use super::{Log, LogError};
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{
    Alarm, AlarmKind, Change, Claim, Law, LawSet, Limits, Micros, Monitor, Window,
};

/// Every alarm that the log raises, with its row.
pub fn alarms(log: &Log<'_>, set: &LawSet) -> Result<Vec<(usize, Alarm)>, LogError> {
    let laws = set.as_laws();
    let mut monitor = Monitor::new(laws, vec![0; laws.storage_needed()])?;
    let (mut alarms, mut readings) = (Vec::new(), vec![0.0; log.columns.len()]);
    for (row, gap) in log.gaps().enumerate() {
        if gap.is_none() {
            monitor.restart();
        }
        for (reading, column) in readings.iter_mut().zip(log.readings) {
            *reading = column[row];
        }
        monitor.step(log.times[row], &readings, &mut |alarm| alarms.push((row, alarm)))?;
    }
    Ok(alarms)
}

/// Changes the laws as little as it can, until the log raises no alarm.
pub fn repair(log: &Log<'_>, history: &History<'_>, set: &mut LawSet) -> Result<(), LogError> {
    for round in 0.. {
        let mut broken: Vec<_> = alarms(log, set)?.into_iter().map(|own| own.1).collect();
        if broken.is_empty() {
            break;
        }
        // Of a law's early alarms, the earliest is kept. Later laws go first, since some are removed.
        let reading = |own: &Alarm| {
            matches!(own.kind, AlarmKind::Unexpected).then_some(own.reading.to_bits())
        };
        let key = |own: &Alarm| (core::cmp::Reverse(own.law), own.kind, own.column, reading(own));
        broken.sort_by_key(|own| (key(own), own.elapsed));
        broken.dedup_by_key(|own| key(own));
        if round < tuning::REPAIR_ROUNDS {
            broken.iter().for_each(|alarm| widen(history, set, alarm));
        } else {
            broken.dedup_by(|a, b| a.law.is_some() && a.law == b.law);
            broken.iter().for_each(|alarm| give_up(set, alarm));
        }
    }
    Ok(())
}

fn set_free(set: &mut LawSet, change: Change) {
    set.values.iter_mut().filter(|own| own.change == change).for_each(|own| own.free = true);
}

/// Removes the claim behind an alarm, so that repair must end.
fn give_up(set: &mut LawSet, alarm: &Alarm) {
    let Some(column) = alarm.column else { return };
    let own = &mut set.columns[usize::from(column)];
    match (alarm.kind, alarm.law) {
        (_, Some(law)) => _ = set.laws.remove(usize::from(law)),
        (AlarmKind::Range, None) => own.range = Some(Limits::ANY),
        (AlarmKind::Silent, None) => own.patience = None,
        (AlarmKind::Unknown, None) => own.open = true,
        _ => set_free(set, Change { column, value: alarm.reading }),
    }
}

fn widen(history: &History<'_>, set: &mut LawSet, alarm: &Alarm) {
    let Some(column) = alarm.column else { return };
    let Some(at) = alarm.law else {
        return match (alarm.kind, history.numeric(column)) {
            (AlarmKind::Range, Some(numeric)) => {
                let range = &mut set.columns[usize::from(column)].range;
                *range = range.map(|range| stretched(range, extremes(&numeric.readings)));
            }
            _ => give_up(set, alarm),
        };
    };
    let Law { conditions, claim } = &mut set.laws[usize::from(at)];
    match claim {
        Claim::Change(_, window) if alarm.kind == AlarmKind::Early => {
            let (pad, step) = time_pad(history, alarm.elapsed);
            window.earliest = alarm.elapsed.saturating_sub(pad) / step * step;
        }
        Claim::Change(change, Window { latest, .. }) => {
            let runs = Waits::new(history, *change).runs_of(conditions);
            let length = |run: &super::changes::waits::Run| history.between(run.start, run.end);
            let longest = runs.iter().filter(|run| run.is_sure).max_by_key(|run| length(run));
            // If the change did not come even then, nothing says that it must.
            *latest = longest.filter(|run| run.is_hit).map(|run| {
                let longest = length(run).max(alarm.elapsed);
                let (pad, step) = time_pad(history, longest);
                longest.saturating_add(pad).div_ceil(step).saturating_mul(step)
            });
        }
        Claim::Band(band) => {
            let points = series(history, column, conditions, band.span);
            let settled = points.iter().filter(|point| point.age >= band.settling);
            band.limits = stretched(band.limits, settled.map(|own| own.value).fold(EMPTY, widened));
        }
        _ => {}
    }
}

/// The margin on a delay, and a step to round it to.
fn time_pad(history: &History<'_>, delay: Micros) -> (Micros, Micros) {
    let pad = history.timing.tick.saturating_add((delay as f32 * tuning::REPAIR_PAD) as Micros);
    (pad, time_step(pad / 2))
}

/// `limits`, moved past `seen` on each side where that lies outside.
fn stretched(limits: Limits, seen: Limits) -> Limits {
    let finite = [limits.low, limits.high].into_iter().filter(|end| end.is_finite());
    let pad = tuning::REPAIR_PAD * width(finite.fold(seen, widened));
    let pad = if pad.is_nan() { f32::INFINITY } else { pad };
    Limits {
        low: if seen.low < limits.low {
            round_down(seen.low - pad, pad).min(seen.low)
        } else {
            limits.low
        },
        high: if seen.high > limits.high {
            round_up(seen.high + pad, pad).max(seen.high)
        } else {
            limits.high
        },
    }
}

/// How often the log shows a law at work: the changes that it allows, or the times a band settles.
pub fn times_seen(history: &History<'_>, law: &Law) -> usize {
    if let Some(band) = law.band() {
        let mut points = series(history, band.column, &law.conditions, band.span);
        points.retain(|point| point.age >= band.settling);
        return if law.conditions.is_empty() {
            points.len()
        } else {
            count_visits(&points, band.settling)
        };
    }
    law.change().map_or(0, |(change, window)| {
        let runs = Waits::new(history, change).runs_of(&law.conditions);
        let hits = runs.iter().filter(|run| run.is_hit && run.is_sure);
        hits.filter(|run| history.between(run.start, run.end) >= window.earliest).count()
    })
}
