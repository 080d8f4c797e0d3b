//! Equations.

use crate::calibration::{calibrated, is_quiet};
use crate::rig::*;
use apperception_core::ModelError;
use apperception_core::device::Model;
use apperception_core::laws::AlarmKind::Mismatch;
use apperception_core::laws::*;

/// `column` is the sum of `terms`, within 0.1 at each row.
pub fn sum(column: u16, terms: &[(f32, Factor)]) -> Equation {
    let terms: Vec<_> = terms.iter().map(|&(weight, factor)| Term { weight, factor }).collect();
    Equation {
        column,
        settling: 0,
        response: Response::Level,
        terms: Terms::new(&terms).unwrap(),
        constant: 0.0,
        tolerances: tolerances(&[(0.1, 0)]),
    }
}

fn tolerances(pairs: &[(f32, Micros)]) -> Tolerances {
    let list: Vec<_> =
        pairs.iter().map(|&(within, over)| Tolerance { within, over: over * MS }).collect();
    Tolerances::new(&list).unwrap()
}

fn rig(numbers: usize, equation: Equation) -> Rig {
    Rig::new(0, numbers, &[when(&[], Claim::Equation(equation))])
}

/// The first column is twice the second, within 1, or 0.1 over a second.
fn doubler() -> Rig {
    rig(
        2,
        Equation {
            tolerances: tolerances(&[(1.0, 0), (0.1, 1000)]),
            ..sum(0, &[(2.0, Factor::Reading(1))])
        },
    )
}

/// Rows for [`doubler`] every 100 ms, with this error at each time.
fn with_error(rows: Micros, error: impl Fn(Micros) -> f32) -> Vec<(Micros, [f32; 2])> {
    let row = |time: Micros| (time, [2.0 * (time % 7) as f32 + error(time), (time % 7) as f32]);
    (0..rows).map(|at| row(100 * at)).collect()
}

#[test]
fn each_factor_has_its_value() {
    use Factor::*;
    for (factor, value) in [
        (Reading(1), -3.),
        (Product(1, 2), -12.),
        (Square(1), 9.),
        (Abs(1), 3.),
        (Sign(1), -1.),
        (Sign(3), 0.),
        (Rate(1), -8.),
    ] {
        let alarms_at = |subject| {
            rig(4, sum(0, &[(2.0, factor)]))
                .kinds(&[(0, [0., 1., 0., 0.]), (500, [subject, -3., 4., 0.])])
        };
        assert_eq!(alarms_at(2.0 * value), [], "{factor:?}");
        assert_eq!(alarms_at(2.0 * value + 0.2), [(500, Mismatch)], "{factor:?}");
    }
}

#[test]
fn a_short_tolerance_catches_a_sudden_fault_at_once() {
    assert_eq!(
        doubler().kinds(&with_error(9, |time| if time == 300 { 1.5 } else { 0.0 })),
        [(300, Mismatch)]
    );
}

#[test]
fn a_long_tolerance_catches_a_small_fault_and_ignores_noise() {
    assert_eq!(
        doubler().kinds(&with_error(100, |time| if time % 200 == 0 { 0.5 } else { -0.5 })),
        []
    );
    // 0.2 (1 - (10/11)^n) first passes 0.1 at n = 8.
    assert_eq!(
        doubler().kinds(&with_error(100, |time| if time > 2000 { 0.2 } else { 0.0 })),
        [(2800, Mismatch)]
    );
}

#[test]
fn an_average_judges_nothing_until_it_has_run_for_its_time() {
    assert_eq!(doubler().kinds(&with_error(100, |_| 0.9)), [(1000, Mismatch)]);
}

#[test]
fn a_row_weighs_by_the_time_since_the_last() {
    let rig = doubler();
    let mut monitor = rig.monitor();
    monitor.step(0, &[0., 0.], &mut |_| {}).unwrap();
    monitor.step(3 * SECOND, &[0.08, 0.], &mut |_| {}).unwrap();
    assert_eq!(monitor.average(0, 1), Some(0.08 * 0.75));
}

#[test]
fn a_lag_holds_on_rows_that_come_unevenly() {
    let lag =
        Equation { response: Response::Lag(250 * MS), ..sum(0, &[(1.0, Factor::Reading(1))]) };
    let follower = |lag_ms: f32| {
        let (mut time, mut speed) = (0, 0.0);
        let row = |at: Micros| {
            let (gap, command) = (20 + at * at % 90, (at / 20 % 2) as f32);
            (time, speed) =
                (time + gap, speed + (command - speed) * gap as f32 / (lag_ms + gap as f32));
            (time, [speed, command])
        };
        (0..100).map(row).collect::<Vec<_>>()
    };
    assert_eq!(rig(2, lag).kinds(&follower(250.0)), []);
    assert_ne!(rig(2, lag).kinds(&follower(400.0)), []);
}

#[test]
fn a_rate_is_in_units_a_second() {
    let tank = rig(
        2,
        Equation {
            response: Response::Rate,
            constant: -1.0,
            ..sum(0, &[(0.5, Factor::Reading(1))])
        },
    );
    assert_eq!(
        tank.kinds(&[(0, [7., 6.]), (2000, [11., 6.]), (2500, [11., 2.]), (3000, [11., 6.])]),
        [(3000, Mismatch)]
    );
}

#[test]
fn a_lasting_fault_raises_one_alarm_and_a_later_one_another() {
    let error = |time| if (2000..5000).contains(&time) || time > 15_000 { 2.0 } else { 0.0 };
    assert_eq!(doubler().kinds(&with_error(200, error)), [(2000, Mismatch), (15_100, Mismatch)]);
}

#[test]
fn scattered_empty_cells_do_not_keep_an_average_from_settling() {
    let mut rows = with_error(30, |_| 0.5);
    rows.iter_mut().skip(2).step_by(3).for_each(|(_, readings)| readings[1] = MISSING);
    assert_eq!(Rig { outage: Some(250 * MS), ..doubler() }.kinds(&rows), [(1000, Mismatch)]);
}

#[test]
fn no_rate_is_taken_across_a_long_gap_in_a_column() {
    let still = Rig {
        outage: Some(250 * MS),
        ..rig(1, Equation { response: Response::Rate, ..sum(0, &[]) })
    };
    let reading = |at| {
        if at == 0 {
            0.0
        } else if at < 10 {
            MISSING
        } else {
            50.0
        }
    };
    assert_eq!(still.kinds(&(0..20).map(|at| (100 * at, [reading(at)])).collect::<Vec<_>>()), []);
}

#[test]
fn an_equation_applies_once_its_conditions_have_settled() {
    let equation = Equation { settling: SECOND, constant: 5.0, ..sum(1, &[]) };
    let rig = Rig::new(1, 1, &[when(&[is(0, 1.0)], Claim::Equation(equation))]);
    let rows: Vec<_> = (0..10).map(|at| (500 * at, [f32::from(at >= 4), 0.])).collect();
    assert_eq!(rig.kinds(&rows), [(3500, Mismatch)]);
}

#[test]
fn an_overflow_is_a_fault_and_does_not_blind_the_law() {
    let error = |time| match time {
        2000 => f32::INFINITY,
        9000 => 5.0,
        _ => 0.0,
    };
    let kinds = doubler().kinds(&with_error(100, error));
    assert_eq!(kinds, [(2000, AlarmKind::Range), (2000, Mismatch), (9000, Mismatch)]);
}

#[test]
fn a_mismatch_gives_the_error_and_its_averaging_time() {
    let alarms = doubler().alarms(&with_error(11, |_| -0.9));
    let [(_, alarm)] = alarms[..] else { panic!("{alarms:?}") };
    assert!((alarm.reading + 0.553).abs() < 0.001 && alarm.elapsed == SECOND, "{alarm:?}");
}

#[test]
fn an_equation_needs_a_tolerance_and_finite_weights() {
    let fault = |equation| rig(2, equation).laws().validate().unwrap_err();
    let malformed = |fault| LawError::Malformed { at: 0, fault };
    assert_eq!(
        fault(Equation { tolerances: Tolerances::NONE, ..sum(0, &[]) }),
        malformed(LawFault::NotPositive)
    );
    assert_eq!(fault(sum(0, &[(f32::NAN, Factor::Abs(1))])), malformed(LawFault::BadWeight));
    assert_eq!(fault(sum(0, &[(1.0, Factor::Product(1, 2))])), malformed(LawFault::NotNumeric));
}

#[test]
fn a_counter_does_not_break_its_equation_by_outgrowing_single_precision() {
    let odometer = Equation {
        response: Response::Rate,
        tolerances: tolerances(&[(0.1, 0), (0.05, 10_000)]),
        ..sum(0, &[(1.0, Factor::Reading(1))])
    };
    let drive = |metres_a_row: f64| {
        let row =
            |at: u32| (100 * Micros::from(at), [(1e6 + metres_a_row * f64::from(at)) as f32, 1.0]);
        rig(2, odometer).kinds(&(0..300).map(row).collect::<Vec<_>>()).len()
    };
    assert_eq!([drive(0.1), drive(0.085)], [0, 1]);
}

#[test]
fn a_model_is_of_format_3_only_if_it_needs_to_be() {
    assert_eq!([crate::changes::cylinder().model()[4], doubler().model()[4]], [2, 3]);
}

#[test]
fn a_model_of_laws_gives_no_monitor_of_steps() {
    let bytes = doubler().model();
    let model = Model::open(&bytes, 0).unwrap();
    assert_eq!(model.monitor_of_steps(&mut [0; 64]).err(), Some(ModelError::NoStepRules));
}

#[test]
fn a_model_whose_term_names_no_column_is_refused() {
    let bytes = rig(2, sum(0, &[(1.0, Factor::Product(1, 2))])).model();
    assert_eq!(Model::open(&bytes, 0).unwrap_err(), ModelError::Damaged);
}

#[test]
fn calibration_widens_tolerances_past_what_it_saw() {
    let rows = |error: f32| with_error(100, move |_| error);
    assert!(!is_quiet(&doubler().model(), &rows(0.3)));
    let model = calibrated(&doubler(), &rows(0.3));
    assert!(is_quiet(&model, &rows(0.4)) && !is_quiet(&model, &rows(0.5)));
}
