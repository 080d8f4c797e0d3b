//! Bands, and a column's range.

use crate::rig::*;
use apperception_core::laws::AlarmKind::{Range, Rate};
use apperception_core::laws::*;

/// From 2 s after pump is 1, flow stays between 5 and 7.
fn pump() -> Rig {
    let band = Band { settling: 2000 * MS, ..between(1, 5.0, 7.0) };
    Rig::new(1, 1, &[when(&[is(0, 1.0)], Claim::Band(band))])
}

#[test]
fn a_band_applies_only_while_its_conditions_hold() {
    assert_eq!(pump().kinds(&[(0, [0., 0.]), (9000, [0., 50.])]), []);
}

#[test]
fn a_band_waits_for_its_settling_time() {
    assert_eq!(pump().kinds(&[(0, [1., 0.]), (1999, [1., 0.]), (2000, [1., 0.])]), [(2000, Range)]);
}

#[test]
fn both_limits_of_a_band_are_inside_it() {
    assert_eq!(pump().kinds(&[(0, [1., 6.]), (3000, [1., 5.]), (4000, [1., 7.])]), []);
}

#[test]
fn a_number_must_be_back_for_sixteen_readings_before_it_raises_another_alarm() {
    let alarms_with = |readings_inside: usize| {
        let flows = [vec![6.0, 9.0], vec![6.0; readings_inside], vec![9.0]].concat();
        let rows: Vec<_> = (0..).zip(flows).map(|(row, flow)| (3000 * row, [1., flow])).collect();
        pump().kinds(&rows).len()
    };
    assert_eq!([alarms_with(14), alarms_with(16)], [1, 2]);
}

#[test]
fn a_rate_is_taken_over_its_span() {
    let band = Band { span: Some(SECOND), ..between(0, -1.0, 1.0) };
    let rig = Rig::new(0, 1, &[when(&[], Claim::Band(band))]);
    assert_eq!(rig.kinds(&[(0, [0.]), (500, [9.]), (1000, [1.]), (2000, [2.5])]), [(2000, Rate)]);
}

#[test]
fn a_range_needs_no_law() {
    let mut rig = Rig::new(0, 1, &[]);
    rig.columns[0].range = Some(Limits { low: 0.0, high: 10.0 });
    assert_eq!(rig.kinds(&[(0, [10.]), (10, [-1.])]), [(10, Range)]);
}

#[test]
fn a_band_speaks_before_the_range_of_its_column() {
    let mut rig = pump();
    rig.columns[1].range = Some(Limits { low: 0.0, high: 10.0 });
    let alarms = rig.alarms(&[(0, [1., 6.]), (3000, [1., 20.])]);
    assert_eq!(alarms.iter().map(|(_, alarm)| alarm.law).collect::<Vec<_>>(), [Some(0)]);
}

#[test]
fn a_band_on_a_discrete_column_is_refused() {
    let rig = Rig::new(1, 0, &[when(&[], Claim::Band(between(0, 0.0, 1.0)))]);
    assert_eq!(
        rig.laws().validate(),
        Err(LawError::Malformed { at: 0, fault: LawFault::NotNumeric })
    );
}

#[test]
fn in_a_column_that_glitches_only_the_third_reading_out_of_range_is_believed() {
    let mut rig = Rig::new(0, 1, &[when(&[], Claim::Band(between(0, 4.0, 6.0)))]);
    (rig.columns[0].range, rig.columns[0].glitches) = (Some(Limits { low: 0.0, high: 10.0 }), true);
    let kinds = |readings: &[f32]| {
        rig.kinds(
            &(0..).zip(readings).map(|(time, &reading)| (time, [reading])).collect::<Vec<_>>(),
        )
    };
    assert_eq!(kinds(&[5., 255., 255., 5., 255., 255., 5.]), []);
    assert_eq!(kinds(&[5., 255., 255., 255.]), [(3, Range)]);
    assert_eq!([kinds(&[5., 7.]), kinds(&[5., f32::INFINITY])], [[(1, Range)]; 2]);
}

#[test]
fn a_deferred_law_is_judged_at_the_first_row_after_that_ends() {
    let rig = Rig::new(0, 1, &[when(&[], Claim::Band(between(0, 4.0, 6.0)))]);
    let (mut monitor, mut raised_at) = (rig.monitor(), Vec::new());
    for time in 0..4 {
        monitor.defer(0, time < 2);
        monitor.step(time, &[9.], &mut |_| raised_at.push(time)).unwrap();
    }
    assert_eq!(raised_at, [2]);
}
