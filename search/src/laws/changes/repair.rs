//! Holds a finished law of change against a log: widens its window, and counts the times that it held.

use super::waits::{Run, Waits};
use super::windows::WindowFitter;
use crate::laws::history::{History, Row};
use crate::laws::numbers::time_step;
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Alarm, AlarmKind, Change, Condition, Micros, Window};

/// The window, with the end that raised `alarm` moved past what the log shows.
pub fn widened(
    history: &History<'_>,
    conditions: &[Condition],
    change: Change,
    window: Window,
    alarm: &Alarm,
) -> Window {
    if alarm.kind == AlarmKind::Early {
        let (pad, step) = time_pad(history, alarm.elapsed);
        return Window { earliest: alarm.elapsed.saturating_sub(pad) / step * step, ..window };
    }
    let runs = Waits::new(history, change).runs_of(conditions);
    let length = |run: &Run| history.between(run.start, run.end);
    let longest = runs.iter().filter(|run| run.is_sure).max_by_key(|run| length(run));
    // If the change did not come even then, nothing says that it must.
    let latest = longest.filter(|run| run.is_hit).map(|run| {
        let longest = length(run).max(alarm.elapsed);
        let (pad, step) = time_pad(history, longest);
        longest.saturating_add(pad).div_ceil(step).saturating_mul(step)
    });
    Window { latest, ..window }
}

/// A window that is fitted to this log alone. With too few hits for that, the change may come at any time.
pub fn refitted(history: &History<'_>, conditions: &[Condition], change: Change) -> Window {
    let waits = Waits::new(history, change);
    let runs = waits.runs_of(conditions);
    let hits: Vec<_> = runs.iter().filter(|run| run.is_hit && run.is_sure).copied().collect();
    let window = WindowFitter { waits: &waits, caution: 1.0 }.window(&runs, &hits);
    window
        .filter(|_| hits.len() >= tuning::LEAST_HITS)
        .unwrap_or(Window { earliest: 0, latest: None })
}

/// Whether the conditions hold at any of these ascending `rows`, at which the change came.
pub fn is_enabled_at_any(
    history: &History<'_>,
    conditions: &[Condition],
    change: Change,
    rows: &[Row],
) -> bool {
    let runs = Waits::new(history, change).runs_of(conditions);
    runs.iter().any(|run| run.is_hit && rows.binary_search(&run.end).is_ok())
}

/// The margin on a delay, and a step to round it to.
fn time_pad(history: &History<'_>, delay: Micros) -> (Micros, Micros) {
    let pad = history.timing.tick.saturating_add((delay as f32 * tuning::REPAIR_PAD) as Micros);
    (pad, time_step(pad / 2))
}

/// The number of changes in the log that the law allows.
pub fn times_seen(
    history: &History<'_>,
    conditions: &[Condition],
    change: Change,
    window: Window,
) -> usize {
    let runs = Waits::new(history, change).runs_of(conditions);
    let hits = runs.iter().filter(|run| run.is_hit && run.is_sure);
    hits.filter(|run| history.between(run.start, run.end) >= window.earliest).count()
}
