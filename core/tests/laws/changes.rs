//! Laws of change.

use crate::rig::*;
use apperception_core::laws::AlarmKind::{Early, Late, Unexpected};
use apperception_core::laws::*;

const VALVE: u16 = 0;
const DOWN: u16 = 1;

/// When valve is 1, down becomes 1 within 0.8 to 1.1 s.
pub fn cylinder() -> Rig {
    Rig::new(2, 0, &[when(&[is(VALVE, 1.0)], within(becomes(DOWN, 1.0), 800, 1100))])
}

fn stroke_of(delay: Micros) -> Vec<(Micros, AlarmKind)> {
    let (waiting, down) = ([1., 0.], [1., 1.]);
    cylinder().kinds(&[
        (0, [0., 0.]),
        (999, [0., 0.]),
        (1000, waiting),
        (999 + delay, waiting),
        (1000 + delay, down),
    ])
}

#[test]
fn both_ends_of_a_window_are_inside_it() {
    assert_eq!([stroke_of(800), stroke_of(1100)], [[], []]);
}

#[test]
fn a_change_before_its_window_is_early() {
    assert_eq!(stroke_of(700), [(1700, Early)]);
}

#[test]
fn a_window_that_ends_with_no_change_is_late_once() {
    let rows =
        [(0, [0., 0.]), (1000, [1., 0.]), (2200, [1., 0.]), (3000, [1., 0.]), (4000, [1., 1.])];
    assert_eq!(cylinder().kinds(&rows), [(2200, Late)]);
}

#[test]
fn a_change_with_no_law_enabled_is_unexpected() {
    assert_eq!(cylinder().kinds(&[(0, [0., 0.]), (1000, [0., 1.])]), [(1000, Unexpected)]);
}

#[test]
fn a_free_change_is_never_unexpected_or_early() {
    let mut rig = cylinder();
    rig.values.iter_mut().for_each(|value| value.free = true);
    let rows = [(0, [0., 0.]), (10, [0., 1.]), (20, [0., 0.]), (30, [1., 0.]), (40, [1., 1.])];
    assert_eq!(rig.kinds(&rows), []);
}

#[test]
fn a_window_with_no_end_demands_nothing() {
    let may = Claim::Change(becomes(DOWN, 1.0), Window { earliest: 0, latest: None });
    let rig = Rig::new(2, 0, &[when(&[is(VALVE, 1.0)], may)]);
    assert_eq!(
        rig.kinds(&[(0, [0., 0.]), (1, [1., 0.]), (900_000, [1., 0.]), (900_001, [1., 1.])]),
        []
    );
}

#[test]
fn the_clock_stops_when_a_condition_fails() {
    assert_eq!(
        cylinder().kinds(&[(0, [0., 0.]), (10, [1., 0.]), (500, [0., 0.]), (5000, [0., 0.])]),
        []
    );
}

#[test]
fn a_change_is_early_only_before_the_window_of_every_enabled_law() {
    let law = |earliest| when(&[is(VALVE, 1.0)], within(becomes(DOWN, 1.0), earliest, 2000));
    let rows = [(0, [0., 0.]), (10, [1., 0.]), (500, [1., 1.])];
    assert_eq!(Rig::new(2, 0, &[law(1000), law(400)]).kinds(&rows), []);
    assert_eq!(Rig::new(2, 0, &[law(1000), law(900)]).kinds(&rows), [(500, Early)]);
}

#[test]
fn a_change_may_enable_another_in_the_same_row() {
    let rig = Rig::new(2, 0, &[when(&[is(1, 1.0)], within(becomes(0, 1.0), 0, 100))]);
    assert_eq!(rig.kinds(&[(0, [0., 0.]), (10, [1., 1.])]), []);
}

#[test]
fn changes_do_not_explain_each_other_in_a_circle() {
    let follows = |cause, effect| when(&[is(cause, 1.0)], within(becomes(effect, 1.0), 0, 100));
    let rig = Rig::new(2, 0, &[follows(0, 1), follows(1, 0)]);
    assert_eq!(rig.kinds(&[(0, [0., 0.]), (10, [1., 1.])]), [(10, Unexpected)]);
}

#[test]
fn a_law_with_no_condition_is_timed_from_when_its_column_left_the_value() {
    let rig = Rig::new(1, 0, &[when(&[], within(becomes(0, 0.0), 100, 300))]);
    assert_eq!(
        rig.kinds(&[(0, [0.]), (5000, [1.]), (5200, [0.]), (6000, [1.]), (6400, [1.])]),
        [(6400, Late)]
    );
}

#[test]
fn a_threshold_is_met_by_an_equal_reading() {
    let rig =
        Rig::new(1, 1, &[when(&[Condition::AtLeast(1, 2.0)], within(becomes(0, 1.0), 0, 100))]);
    assert_eq!(
        rig.kinds(&[(0, [0., 1.]), (10, [0., 1.99]), (500, [0., 2.]), (700, [0., 2.])]),
        [(700, Late)]
    );
}

#[test]
fn a_count_enables_its_law_when_it_is_reached() {
    let count = Count { of: becomes(0, 1.0), since: becomes(1, 0.0) };
    let rig =
        Rig::new(2, 0, &[when(&[Condition::Reached(count, 2)], within(becomes(1, 1.0), 0, 100))]);
    let once = [(0, [0., 1.]), (10, [0., 0.]), (20, [1., 0.]), (30, [0., 0.])];
    assert_eq!(rig.kinds(&[&once[..], &[(40, [0., 1.])]].concat()), [(40, Unexpected)]);
    assert_eq!(rig.kinds(&[&once[..], &[(40, [1., 0.]), (50, [1., 1.])]].concat()), []);
}

#[test]
fn an_alarm_names_its_column_and_its_law() {
    let alarms = cylinder().alarms(&[(0, [0., 0.]), (1000, [1., 0.]), (2500, [1., 0.])]);
    let [(_, alarm)] = alarms[..] else { panic!("{alarms:?}") };
    assert_eq!((alarm.column, alarm.law, alarm.elapsed), (Some(DOWN), Some(0), 1500 * MS));
}
