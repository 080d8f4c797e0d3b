//! Each step of the learner of bands, on numbers whose answer is known.

use super::contexts::Sample;
use super::repair;
use super::series::series;
use super::settling::{Baseline, ByAge};
use crate::laws::limits::{is_steady, padded};
use crate::laws::testing::{TestLog, integral, is, noise, switch};
use alloc::vec::Vec;
use apperception_core::laws::{Band, Limits, SECOND};

const PUMP: u16 = 0;
const FLOW: u16 = 2;

/// A flow of 100 while a pump runs, beside a switch that has nothing to do with it.
fn pump_log() -> TestLog {
    let pump = switch(1, 60);
    let flow: Vec<_> =
        pump.iter().zip(noise(1, pump.len())).map(|(on, noise)| 100.0 * on + noise).collect();
    TestLog::default().discrete(&pump).discrete(&switch(2, 200)[..pump.len()]).numeric(&flow)
}

#[test]
fn noise_and_a_cycle_are_steady_but_a_ramp_and_a_random_walk_are_not() {
    let cycle: Vec<_> = (0..5000).map(|row| (row % 200) as f32).collect();
    assert!(is_steady(&noise(1, 5000), 0.0) && is_steady(&cycle, 0.0));
    assert!(!is_steady(&integral([1.0; 5000]), 0.0) && !is_steady(&integral(noise(1, 5000)), 0.0));
}

#[test]
fn limits_hold_a_fresh_log_ten_times_as_long() {
    let limits = padded(&noise(1, 5000), 0.05, 0.0, 1.0);
    assert!(noise(2, 50_000).into_iter().all(|reading| limits.contain(reading)), "{limits:?}");
    assert!(limits.low > -8.0 && limits.high < 8.0, "{limits:?}");
}

#[test]
fn a_side_whose_extremes_vary_gets_the_wider_margin() {
    let mut values: Vec<_> = (0..1600).map(|row| (row % 11) as f32).collect();
    values[700] = 14.0;
    assert_eq!(padded(&values, 0.0, 1.0, 1.0), Limits { low: -1.0, high: 23.0 });
}

#[test]
fn the_settling_time_ends_where_the_transient_does() {
    let mut by_age = ByAge::EMPTY;
    (0..100).for_each(|age| by_age.add(if age < 4 { 25.0 * age as f32 } else { 100.0 }, age));
    let best = by_age.best(Baseline::new(Limits { low: 0.0, high: 100.0 }, 1.0));
    assert_eq!((best.ticks, best.rows), (4, 96));
}

#[test]
fn the_tree_splits_on_the_column_that_sets_the_level_and_on_no_other() {
    let tree = pump_log().as_history(|history| Sample::new(history).tree(FLOW, None, 0.01));
    let contexts: Vec<_> = tree.inner.iter().map(|inner| &inner.conditions[..]).collect();
    assert_eq!(contexts, [[is(PUMP, 0)], [is(PUMP, 1)]]);
    assert!(tree.inner.iter().all(|inner| inner.inner.is_empty()));
}

#[test]
fn a_rate_is_taken_only_where_its_whole_span_is_inside_the_context() {
    let log = TestLog::default()
        .discrete(&[0.0, 1.0, 1.0, 1.0, 1.0, 0.0])
        .numeric(&[0.0, 0.0, 1.0, 4.0, 9.0, 50.0]);
    let points = log.as_history(|history| series(history, 1, &[is(PUMP, 1)], Some(2 * SECOND)));
    assert_eq!(points.iter().map(|point| point.value).collect::<Vec<_>>(), [2.0, 4.0]);
}

#[test]
fn a_band_is_widened_only_on_the_side_that_the_log_breaks_and_is_seen_once_a_visit() {
    let limits = Limits { low: 90.0, high: 101.0 };
    let band = Band { column: FLOW, settling: SECOND, limits, span: None };
    pump_log().as_history(|history| {
        let Limits { low, high } = repair::widened(history, &[is(PUMP, 1)], band).limits;
        assert!(low == 90.0 && (103.0..108.0).contains(&high), "{low} to {high}");
        assert_eq!(repair::times_seen(history, &[is(PUMP, 1)], band), 30);
    });
}
