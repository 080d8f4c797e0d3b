//! Logs whose equations are known.

use crate::laws::LawSearch;
use crate::laws::testing::{TestLog, integral, noise, switch};
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::Factor::{Abs, Product, Reading};
use apperception_core::laws::{Factor, Law, Response, SECOND};

const ROWS: usize = 6000;

/// `values` through a first-order lag of `rows`.
fn lagged(values: &[f32], rows: f32) -> Vec<f32> {
    let follow = |state: &mut f32, value: &f32| {
        *state += (value - *state) / (rows + 1.0);
        Some(*state)
    };
    values.iter().scan(values[0], follow).collect()
}

/// A smooth number about 0 that heads for a new level every 50 rows.
fn demand(seed: u64) -> Vec<f32> {
    let levels = noise(seed, ROWS / 50);
    lagged(&(0..ROWS).map(|row| levels[row / 50]).collect::<Vec<_>>(), 8.0)
}

/// A sensor's readings of `truth`, with noise of 0.02.
fn measured(seed: u64, truth: impl Fn(usize) -> f32) -> Vec<f32> {
    noise(1000 + seed, ROWS)
        .iter()
        .enumerate()
        .map(|(row, noise)| truth(row) + 0.02 * noise)
        .collect()
}

fn log_of(columns: &[Vec<f32>]) -> TestLog {
    columns.iter().fold(TestLog::default(), |log, readings| log.numeric(readings))
}

fn equations_by(search: LawSearch<'_>, log: &TestLog) -> Vec<Law> {
    let mut laws = log.as_log(|log| search.run(log).unwrap().laws.laws);
    laws.retain(|law| law.equation().is_some());
    laws
}

fn equations(log: &TestLog) -> Vec<Law> {
    equations_by(LawSearch::new().seed(1), log)
}

fn terms(law: &Law) -> Vec<(f32, Factor)> {
    law.equation().unwrap().terms.iter().map(|term| (term.weight, term.factor)).collect()
}

fn the_equation(columns: &[Vec<f32>]) -> Law {
    let found = equations(&log_of(columns));
    assert_eq!(found.len(), 1, "{found:?}");
    found[0]
}

#[test]
fn a_sum_is_found_once_with_its_round_weights_and_nothing_of_another_machine() {
    let [left, right, stranger] = [1, 2, 3].map(demand);
    let law = the_equation(&[
        measured(1, |row| 2.5 * (right[row] - left[row]) + 0.6),
        left,
        right,
        stranger,
    ]);
    assert_eq!((law.column(), law.equation().unwrap().constant), (0, 0.6));
    assert_eq!(terms(&law), [(2.5, Reading(2)), (-2.5, Reading(1))]);
}

#[test]
fn a_lag_has_the_effect_as_its_subject() {
    let command = demand(1);
    let speed = lagged(&command, 5.0);
    let law = the_equation(&[command, measured(1, |row| 3.0 * speed[row])]);
    assert_eq!((law.column(), law.equation().unwrap().response), (1, Response::Lag(5 * SECOND)));
    assert_eq!(terms(&law), [(3.0, Reading(0))]);
}

#[test]
fn a_balance_has_the_rate_as_its_subject() {
    let [inflow, outflow] = [1, 2].map(demand);
    let level = integral((0..ROWS).map(|row| 0.02 * (inflow[row] - outflow[row])));
    let law = the_equation(&[
        measured(1, |row| inflow[row]),
        measured(2, |row| outflow[row]),
        measured(3, |row| level[row]),
    ]);
    assert_eq!((law.column(), law.equation().unwrap().response), (2, Response::Rate));
    assert_eq!(terms(&law), [(0.02, Reading(0)), (-0.02, Reading(1))]);
}

#[test]
fn products_and_magnitudes_are_found() {
    let [flow, head] =
        [1, 2].map(|seed| demand(seed).iter().map(|value| value + 4.0).collect::<Vec<_>>());
    let speed = demand(3);
    let law = the_equation(&[
        measured(1, |row| 0.4 * flow[row] * head[row] + 5.0 * speed[row].abs()),
        flow,
        head,
        speed,
    ]);
    assert_eq!(terms(&law), [(0.4, Product(1, 2)), (5.0, Abs(3))]);
}

#[test]
fn numbers_that_only_drift_get_no_equation() {
    let walk = |seed| integral(noise(seed, ROWS).iter().map(|step| 0.01 * step));
    let counter = integral(noise(3, ROWS).iter().map(|step| step.abs()));
    let (warming, sagging) =
        (measured(1, |row| row as f32 / 1000.0), measured(2, |row| 25.0 - row as f32 / 5000.0));
    assert_eq!(equations(&log_of(&[walk(1), walk(2), counter, warming, sagging])), []);
}

#[test]
fn each_mode_gets_an_equation_of_its_own() {
    let (gear, motor) = (switch(1, 200)[..ROWS].to_vec(), demand(1));
    let wheel = measured(1, |row| motor[row] * if gear[row] == 1.0 { 3.0 } else { 1.0 });
    let found = equations(&log_of(&[motor, wheel]).discrete(&gear));
    let in_gear = |value| {
        found.iter().find(|law| *law.conditions == [crate::laws::testing::is(2, value)]).map(terms)
    };
    assert_eq!(
        (found.len(), in_gear(0), in_gear(1)),
        (2, Some(vec![(1.0, Reading(0))]), Some(vec![(3.0, Reading(0))]))
    );
}

#[test]
fn numbers_that_only_keep_time_with_a_cycle_get_no_equation() {
    let phase = |row: usize| row % 120;
    let valve: Vec<_> = (0..ROWS).map(|row| f32::from(phase(row) < 60)).collect();
    let flow = measured(1, |row| valve[row]);
    let lamp = measured(2, |row| f32::from((4..64).contains(&phase(row))));
    assert_eq!(equations(&log_of(&[flow.clone(), lamp.clone()])).len(), 1);
    assert_eq!(equations(&log_of(&[flow, lamp]).discrete(&valve)), []);
}

#[test]
fn a_sensor_that_is_slower_or_drops_out_for_long_keeps_its_equation() {
    let cause = lagged(&demand(1), 20.0);
    for is_missing in
        [|row: usize| !row.is_multiple_of(12), |row: usize| (1000..2500).contains(&row)]
    {
        let effect = measured(1, |row| if is_missing(row) { f32::NAN } else { 5.0 * cause[row] });
        let law = the_equation(&[effect, cause.clone()]);
        let (weight, factor) = terms(&law)[0];
        assert!(factor == Reading(1) && (weight - 5.0).abs() < 0.1, "{law:?}");
    }
}

#[test]
fn a_longer_average_has_a_tighter_tolerance() {
    let cause = demand(1);
    let law = the_equation(&[measured(1, |row| cause[row]), cause]);
    let [short, .., long] = law.equation().unwrap().tolerances[..] else { panic!("{law:?}") };
    assert!(
        short.over < long.over && long.within < 0.015 && short.within > 3.0 * long.within,
        "{law:?}"
    );
}

#[test]
fn an_input_is_never_a_subject() {
    let cause = demand(1);
    let log = log_of(&[measured(1, |row| cause[row]), measured(2, |row| 2.0 * cause[row])]);
    for input in [0, 1] {
        let subjects: Vec<_> =
            equations_by(LawSearch::new().inputs(&[input]), &log).iter().map(Law::column).collect();
        assert_eq!(subjects, [1 - input]);
    }
}

#[cfg(feature = "std")]
#[test]
fn a_seed_gives_the_same_equations_on_any_number_of_threads() {
    let [first, second] = [1, 2].map(demand);
    let log = log_of(&[
        measured(1, |row| first[row] * second[row]),
        measured(2, |row| first[row] + second[row]),
        first,
        second,
    ]);
    let on = |threads| equations_by(LawSearch::new().seed(3).threads(threads), &log);
    assert_eq!((on(1).len(), on(1)), (2, on(3)));
}
