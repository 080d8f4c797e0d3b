//! What equations make of their subjects: as expected values, in gaps, and ahead of a log.

use apperception_core::laws::SECOND;
use apperception_formats::laws::LawsFile;
use apperception_formats::read::Next;
use apperception_formats::table::Dialect;
use apperception_pipeline::{Estimates, Forecast, LawWatcher, fill};

/// A theory of the numbers `a`, `b` and `c`.
fn theory(laws: &[&str]) -> LawsFile {
    let columns = r#"[{"name": "a"}, {"name": "b"}, {"name": "c"}]"#;
    let json = format!(r#"{{"format": 3, "laws": {laws:?}, "columns": {columns}}}"#);
    LawsFile::from_json(json.as_bytes()).unwrap()
}

/// A log with these cells, a second apart.
fn log(rows: &[&str]) -> String {
    let lines = rows.iter().enumerate().map(|(second, cells)| format!("{second},{cells}\n"));
    "seconds,a,b,c\n".to_owned() + &lines.collect::<String>()
}

/// What one law expects at each row.
fn expected(law: &str, rows: &[&str]) -> Vec<Option<f32>> {
    let (theory, log) = (theory(&[law]), log(rows));
    let mut watcher = LawWatcher::open(&theory, log.as_bytes(), &Dialect::default()).unwrap();
    let (mut estimates, mut values) = (Estimates::new(&theory.laws()), Vec::new());
    while watcher.advance().unwrap() == Next::Row {
        estimates.take(&watcher);
        values.push(estimates.of_law(0).map(|estimate| estimate.value));
    }
    values
}

#[track_caller]
fn assert_filled(laws: &[&str], gappy: &[&str], whole: &[&str]) {
    let filled = fill(&theory(laws), log(gappy).as_bytes(), &Dialect::default(), "").unwrap();
    assert_eq!(String::from_utf8(filled.text).unwrap(), log(whole));
}

#[test]
fn a_sum_is_expected_whatever_its_subject_reads() {
    let values = expected("b is 2 a + 1, within 0.1", &["1,3,0", "1.5,9,0", "2,,0", ",5,0"]);
    assert_eq!(values, [Some(3.0), Some(4.0), Some(5.0), None]);
}

#[test]
fn a_lag_runs_on_though_its_sensor_is_frozen() {
    let rows = ["0,0,0", "8,0,0", "8,0,0", "8,0,0"];
    let values = expected("b follows a with a lag of 1 s, within 0.1", &rows);
    assert_eq!(values, [None, Some(4.0), Some(6.0), Some(7.0)]);
}

#[test]
fn a_rate_starts_from_the_last_reading_and_takes_its_curves_there() {
    let rows = ["0,2,0", "1,3,0", "1,-1,0"];
    let values = expected("b changes by a - 0.5 b^2 a second, within 0.1", &rows);
    assert_eq!(values, [None, Some(1.0), Some(-0.5)]);
}

#[test]
fn an_equation_expects_nothing_outside_its_conditions() {
    let values = expected("While c is under 1, b is 2 a, within 0.1", &["1,2,0", "1,2,0", "1,7,5"]);
    assert_eq!(values[1..], [Some(2.0), None]);
}

#[test]
fn gaps_are_filled_causes_first_and_to_the_digits_of_the_tolerance() {
    assert_filled(
        &["c is 3 b, within 0.1", "b is 0.3333 a, within 0.2"],
        &["3,1,3", "4,,", "7,2.3,"],
        &["3,1,3", "4,1.33,4", "7,2.3,6.9"],
    );
}

#[test]
fn a_gap_in_a_stock_adds_up_its_flow() {
    assert_filled(
        &["b changes by 0.5 a a second, within 0.1"],
        &["0,10,0", "2,,0", "4,,0", "0,13,0"],
        &["0,10,0", "2,11,0", "4,13,0", "0,13,0"],
    );
}

#[test]
fn numbers_that_rest_only_on_each_other_keep_their_last_readings() {
    assert_filled(
        &["b is 2 a + 1, within 0.1", "a is 0.6 b, within 0.5"],
        &["1,3,0", ",,0"],
        &["1,3,0", "1,3,0"],
    );
}

#[test]
fn a_forecast_runs_the_equations_on_from_what_is_supposed() {
    let theory = theory(&["c is 2 b, within 1", "b follows a with a lag of 2 s, within 1"]);
    let log = log(&["0,0,0", "0,0,0"]);
    let mut watcher = LawWatcher::open(&theory, log.as_bytes(), &Dialect::default()).unwrap();
    while watcher.advance().unwrap() == Next::Row {}
    let mut forecast = Forecast::after(&watcher);
    let values = |forecast: &Forecast<'_>| -> Vec<_> {
        forecast.numbers(2 * SECOND).iter().map(|estimate| estimate.value).collect()
    };
    forecast.suppose(0, 10.0);
    assert_eq!((forecast.horizon(), values(&forecast)), (6 * SECOND, vec![6.3, 12.6]));
    forecast.suppose(1, 1.0);
    assert_eq!(values(&forecast), [2.0]);
}
