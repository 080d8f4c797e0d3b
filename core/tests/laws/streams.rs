//! Missing readings, breaks and silence.

use crate::changes::cylinder;
use crate::rig::*;
use apperception_core::laws::AlarmKind::{Late, Silent, Unknown};
use apperception_core::laws::*;

#[test]
fn a_value_never_seen_is_unknown_once() {
    assert_eq!(cylinder().kinds(&[(0, [0., 0.]), (10, [7., 0.]), (20, [7., 0.])]), [(10, Unknown)]);
}

#[test]
fn an_open_column_may_take_a_new_value() {
    let mut rig = cylinder();
    rig.columns[0].open = true;
    assert_eq!(rig.kinds(&[(0, [0., 0.]), (10, [7., 0.])]), []);
}

#[test]
fn a_change_is_not_early_if_its_clock_started_before_the_monitor_joined() {
    assert_eq!(cylinder().kinds(&[(0, [1., 0.]), (10, [1., 1.])]), []);
}

#[test]
fn a_change_is_not_unexpected_while_its_condition_is_missing() {
    assert_eq!(cylinder().kinds(&[(0, [0., 0.]), (10, [MISSING, 0.]), (1000, [MISSING, 1.])]), []);
}

#[test]
fn a_column_that_holds_keeps_its_reading_through_empty_cells() {
    let mut rig = cylinder();
    rig.columns.iter_mut().for_each(|column| column.holds = true);
    assert_eq!(
        rig.kinds(&[(0, [0., 0.]), (10, [1., MISSING]), (2000, [MISSING, MISSING])]),
        [(2000, Late)]
    );
}

#[test]
fn a_change_in_an_outage_is_not_unexpected() {
    let rig = Rig { outage: Some(SECOND), ..cylinder() };
    assert_eq!(rig.kinds(&[(0, [0., 0.]), (60_000, [0., 1.])]), []);
}

#[test]
fn a_clock_that_goes_back_breaks_the_stream() {
    assert_eq!(cylinder().kinds(&[(5000, [0., 0.]), (10, [0., 1.])]), []);
}

#[test]
fn a_column_is_silent_once_its_patience_is_over() {
    let mut rig = Rig::new(0, 2, &[]);
    rig.columns[1].patience = Some(SECOND);
    let rows = [(0, [0., 0.]), (1000, [0., MISSING]), (1100, [0., MISSING]), (1200, [0., MISSING])];
    assert_eq!(rig.kinds(&rows), [(1100, Silent)]);
}

#[test]
fn late_and_silent_are_raised_by_the_clock_with_no_row() {
    let rig = Rig { silence: Some(10 * SECOND), ..cylinder() };
    let (mut monitor, mut raised) = (rig.monitor(), Vec::new());
    monitor.step(0, &[0., 0.], &mut |_| {}).unwrap();
    monitor.step(SECOND, &[1., 0.], &mut |_| {}).unwrap();
    while let Some(due) = monitor.poll_at() {
        monitor.poll(due, &mut |alarm| raised.push((due, alarm.kind)));
    }
    assert_eq!(raised, [(2_100_001, Late), (11_000_001, Silent)]);
}

#[test]
fn a_row_of_the_wrong_width_is_refused() {
    let refusal = cylinder().monitor().step(0, &[0.], &mut |_| {});
    assert_eq!(refusal, Err(LawError::WrongWidth { needed: 2 }));
}
