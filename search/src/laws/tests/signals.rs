//! Single numbers whose nature is known.

use crate::laws::LawSearch;
use crate::laws::replay::alarms;
use crate::laws::testing::{TestLog, integral, noise};
use alloc::vec::Vec;
use apperception_core::laws::AlarmKind;

const ROWS: usize = 6000;

fn readings(seed: u64, reading: impl Fn(f32, f32) -> f32) -> Vec<f32> {
    noise(seed, ROWS).iter().enumerate().map(|(row, &noise)| reading(row as f32, noise)).collect()
}

/// The kinds of alarm that `later` raises, under the laws of `healthy`.
fn raised(healthy: &[f32], later: &[f32]) -> Vec<AlarmKind> {
    let laws =
        TestLog::default().numeric(healthy).as_log(|log| LawSearch::new().run(log).unwrap().laws);
    let alarms = TestLog::default().numeric(later).as_log(|log| alarms(log, &laws).unwrap());
    let mut kinds: Vec<_> = alarms.iter().map(|(_, alarm)| alarm.kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    kinds
}

fn flow(seed: u64) -> Vec<f32> {
    readings(seed, |_, noise| 32.0 + noise)
}

fn oil(seed: u64, start: f32, rise: f32) -> Vec<f32> {
    readings(seed, |row, noise| start + rise * row / ROWS as f32 + 0.05 * noise)
}

#[test]
fn another_healthy_log_raises_nothing() {
    assert_eq!(raised(&flow(1), &flow(2)), []);
}

#[test]
fn a_mean_catches_a_shift_that_stays_in_range() {
    assert_eq!(raised(&flow(1), &readings(2, |_, noise| 33.0 + 0.8 * noise)), [AlarmKind::Range]);
}

#[test]
fn a_drifting_number_may_start_elsewhere() {
    assert_eq!(raised(&oil(1, 40.0, 3.0), &oil(2, 46.0, 3.0)), []);
}

#[test]
fn a_drifting_number_may_not_fall_far_or_jump() {
    assert_eq!(raised(&oil(1, 40.0, 3.0), &oil(2, 2.0, 3.0)), [AlarmKind::Range]);
    let jump = readings(2, |row, noise| if row < 3000.0 { 40.0 } else { 41.0 } + 0.05 * noise);
    assert_eq!(raised(&oil(1, 40.0, 3.0), &jump), [AlarmKind::Rate]);
}

#[test]
fn a_counter_may_go_on_but_not_back() {
    let counter = |seed| integral(noise(seed, ROWS).iter().map(|step| step.abs()));
    let mut later: Vec<_> = counter(2).iter().map(|count| count + 50_000.0).collect();
    assert_eq!(raised(&counter(1), &later), []);
    later[3000] -= 10.0;
    assert_eq!(raised(&counter(1), &later), [AlarmKind::Rate]);
}

#[test]
fn a_sensor_that_sticks_is_frozen() {
    assert_eq!(
        raised(&flow(1), &readings(2, |row, noise| if row < 3000.0 { 32.0 + noise } else { 32.0 })),
        [AlarmKind::Frozen]
    );
}

#[test]
fn a_sensor_whose_noise_grows_is_noisy() {
    let wave =
        |seed, size: f32| readings(seed, move |row, noise| libm::sinf(row / 40.0) + size * noise);
    assert!(raised(&wave(1, 0.01), &wave(2, 0.04)).contains(&AlarmKind::Noisy));
}

#[test]
fn a_number_with_no_noise_may_rest_for_any_time() {
    let position = |rest: usize| {
        let speed =
            |row: usize| if row % (100 + rest) < 100 { libm::sinf(row as f32 / 30.0) } else { 0.0 };
        integral((0..ROWS).map(speed))
    };
    assert!(!raised(&position(20), &position(400)).contains(&AlarmKind::Frozen));
}
