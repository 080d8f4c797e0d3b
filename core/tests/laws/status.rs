//! Blindness, and the faults that last.

use crate::changes::cylinder;
use crate::interlocks::guard;
use crate::rig::*;
use apperception_core::laws::AlarmKind::{Blind, Range};
use apperception_core::laws::*;

/// What `ask` says after each row.
fn after_each<const WIDTH: usize, T>(
    rig: &Rig,
    rows: &[(Micros, [f32; WIDTH])],
    ask: impl Fn(&Monitor<Laws<'_>, Vec<u64>>) -> T,
) -> Vec<T> {
    let mut monitor = rig.monitor();
    let step = |(time, row): &(Micros, [f32; WIDTH])| {
        monitor.step(time * MS, row, &mut |_| {}).unwrap();
        ask(&monitor)
    };
    rows.iter().map(step).collect()
}

#[test]
fn a_stream_that_is_too_slow_is_blind_once_and_gives_its_gap() {
    let alarms = cylinder().paced(500).alarms(&sampled(60_000, 600_000, |_| [0., 0.]));
    let [(180_000, Alarm { kind: Blind, column: None, elapsed, .. })] = alarms[..] else {
        panic!("{alarms:?}")
    };
    assert_eq!(elapsed, 60 * SECOND);
}

#[test]
fn a_column_that_most_laws_lack_is_named_by_blind() {
    let alarms = cylinder().paced(500).alarms(&sampled(100, 60_000, |_| [MISSING, 0.]));
    assert!(
        matches!(alarms[..], [(20_000, Alarm { kind: Blind, column: Some(0), .. })]),
        "{alarms:?}"
    );
}

#[test]
fn outages_now_and_then_are_not_blindness() {
    let mut rows = sampled(100, 600_000, |_| [0., 0.]);
    rows.retain(|(time, _)| time / 30_000 % 2 == 0);
    assert_eq!(cylinder().paced(500).kinds(&rows), []);
}

#[test]
fn a_slower_stream_is_not_blind_while_it_can_follow_the_columns() {
    assert_eq!(cylinder().paced(500).kinds(&sampled(500, 60_000, |_| [0., 0.])), []);
}

#[test]
fn a_slow_stream_hides_running_statistics_and_not_plain_limits() {
    let noise = Claim::Noise(Noise { column: 0, settling: 0, most: 1.0 });
    let laws = [when(&[], noise), when(&[], Claim::Band(between(0, 0.0, 1.0)))];
    let rig = Rig::new(0, 1, &laws).paced(0);
    let rows = [(0, [0.]), (500, [0.]), (600, [0.])];
    assert_eq!(after_each(&rig, &rows, |monitor| monitor.judged_laws()), [2, 1, 2]);
}

#[test]
fn blindness_ends_once_it_has_seen_for_twice_the_silence() {
    let rows = sampled(100, 60_000, |time| [if time < 30_000 { MISSING } else { 0. }, 0.]);
    let statuses = after_each(&cylinder().paced(500), &rows, |monitor| monitor.status());
    let summary =
        [10, 250, 490, 500].map(|row| (statuses[row].is_judging, statuses[row].has_fault));
    assert_eq!(summary, [(false, false), (false, true), (false, true), (true, false)]);
}

#[test]
fn a_monitor_is_not_judging_before_its_first_row_or_while_the_source_is_silent() {
    let rig = cylinder().paced(500);
    let mut monitor = rig.monitor();
    let summary = |status: Status| (status.is_judging, status.has_fault);
    assert_eq!(summary(monitor.status()), (false, false));
    monitor.step(0, &[0., 0.], &mut |_| {}).unwrap();
    assert_eq!(summary(monitor.status()), (true, false));
    monitor.poll(60 * SECOND, &mut |_| {});
    assert_eq!(summary(monitor.status()), (false, true));
}

#[test]
fn a_late_law_is_faulted_until_its_change_comes() {
    let rows = [(0, [1., 0.]), (2000, [1., 0.]), (2100, [1., MISSING]), (3000, [1., 1.])];
    let faults = after_each(&cylinder(), &rows, |monitor| monitor.is_faulted(0));
    assert_eq!(faults, [false, true, true, false]);
}

#[test]
fn a_band_and_its_column_are_faulted_until_the_number_has_recovered() {
    let rig = Rig::new(0, 1, &[when(&[], Claim::Band(between(0, 0.0, 1.0)))]);
    let rows = sampled(1, 20, |time| [if time == 1 { 9. } else { 0. }]);
    let faults =
        after_each(&rig, &rows, |monitor| [monitor.is_faulted(0), monitor.is_column_faulted(0)]);
    assert_eq!(
        [0, 1, 16, 17].map(|row| faults[row]),
        [[false; 2], [true; 2], [true; 2], [false; 2]]
    );
}

#[test]
fn an_interlock_is_faulted_while_it_does_not_hold() {
    let rows = [(0, [1., 1.]), (10, [1., 0.]), (20, [0., 0.])];
    let faults = after_each(&guard(false, 0), &rows, |monitor| monitor.status().has_fault);
    assert_eq!(faults, [false, true, false]);
}

#[test]
fn an_infinite_reading_is_out_of_any_range() {
    for infinite in [f32::INFINITY, f32::NEG_INFINITY] {
        assert_eq!(Rig::new(0, 1, &[]).kinds(&[(0, [0.]), (10, [infinite])]), [(10, Range)]);
    }
}
