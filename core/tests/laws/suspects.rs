//! Which column a broken equation is laid to.

use crate::equations::sum;
use crate::rig::*;
use apperception_core::laws::*;

const COMMAND: u16 = 0;
const LEFT: u16 = 1;
const RIGHT: u16 = 2;
const YAW: u16 = 3;

/// The suspects of each alarm at a row of a robot whose wheels both follow one command.
fn suspects_at(equations: usize, readings: [f32; 4]) -> Vec<Vec<u16>> {
    let laws = [
        sum(YAW, &[(1.0, Factor::Reading(RIGHT)), (-1.0, Factor::Reading(LEFT))]),
        sum(LEFT, &[(1.0, Factor::Reading(COMMAND))]),
        sum(RIGHT, &[(1.0, Factor::Reading(COMMAND))]),
    ];
    let rig =
        Rig::new(0, 4, &laws.map(|equation| when(&[], Claim::Equation(equation)))[..equations]);
    let (mut monitor, mut alarms) = (rig.monitor(), Vec::new());
    monitor.step(0, &[0.; 4], &mut |_| {}).unwrap();
    monitor.step(SECOND, &readings, &mut |alarm| alarms.push(alarm)).unwrap();
    let suspects = |alarm: &Alarm| {
        let suspects: Vec<_> = monitor.suspects(alarm.law.unwrap().into()).collect();
        assert_eq!(alarm.column, Some(suspects[0]));
        suspects
    };
    alarms.iter().map(suspects).collect()
}

#[test]
fn the_suspect_is_the_column_that_the_broken_equations_share() {
    assert_eq!(suspects_at(3, [1., 0., 1., 0.]), [[LEFT], [LEFT]]);
    assert_eq!(suspects_at(3, [0., 1., 1., 0.]), [[COMMAND], [COMMAND]]);
}

#[test]
fn equations_that_hold_clear_their_columns() {
    assert_eq!(suspects_at(3, [1., 1., 1., 0.5]), [[YAW]]);
}

#[test]
fn an_equation_that_is_about_to_break_implicates_its_columns() {
    assert_eq!(suspects_at(3, [1., 0.91, 1., -0.03]), [[LEFT]]);
}

#[test]
fn columns_that_cannot_be_told_apart_are_all_named_with_the_subject_first() {
    assert_eq!(suspects_at(1, [1., 0., 1., 0.]), [[YAW, RIGHT, LEFT]]);
}

#[test]
fn where_every_sensor_is_cleared_the_subject_has_changed() {
    // The left wheel is weak, and the gyro sees the robot turn.
    assert_eq!(suspects_at(3, [1., 0.5, 1., 0.5]), [[LEFT]]);
}

#[test]
fn an_equation_that_could_not_have_felt_the_fault_clears_nothing() {
    let first_suspect = |weight: f32| {
        let laws = [sum(1, &[(1.0, Factor::Reading(0))]), sum(2, &[(weight, Factor::Reading(1))])];
        let rig = Rig::new(0, 3, &laws.map(|equation| when(&[], Claim::Equation(equation))));
        let alarms = rig.alarms(&[(0, [0.; 3]), (1000, [0.5, 0., 0.])]);
        alarms.iter().map(|(_, alarm)| alarm.column).collect::<Vec<_>>()
    };
    assert_eq!([first_suspect(1.0), first_suspect(0.01)], [[Some(0)], [Some(1)]]);
}
