//! The laws for a number that stands alone: means, drift, noise and liveness.

use crate::calibration::{calibrated, is_quiet};
use crate::rig::*;
use apperception_core::laws::AlarmKind::{Frozen, Noisy, Range, Rate};
use apperception_core::laws::*;

fn rig(claim: Claim) -> Rig {
    Rig::new(0, 1, &[when(&[], claim)])
}

/// A row every second.
fn rows(count: Micros, reading: impl Fn(Micros) -> f32) -> Vec<(Micros, [f32; 1])> {
    (0..count).map(|second| (1000 * second, [reading(second)])).collect()
}

fn alternating(second: Micros) -> f32 {
    if second.is_multiple_of(2) { 1.0 } else { -1.0 }
}

fn mean() -> Rig {
    rig(Claim::Mean(Mean {
        column: 0,
        settling: 0,
        limits: Limits { low: 31.5, high: 32.5 },
        over: 40 * SECOND,
    }))
}

fn drift() -> Rig {
    rig(Claim::Drift(Drift { column: 0, settling: 0, within: 1.5, over: 10 * SECOND }))
}

fn noise() -> Rig {
    rig(Claim::Noise(Noise { column: 0, settling: 0, most: 0.1 }))
}

fn liveness() -> Rig {
    rig(Claim::Liveness(Liveness { column: 0, settling: 0, every: 12 * SECOND }))
}

#[test]
fn a_mean_is_tighter_than_its_noise() {
    assert_eq!(mean().kinds(&rows(200, |second| 32.0 + 5.0 * alternating(second))), []);
    let shifted = mean().kinds(&rows(200, |second| 31.0 + 5.0 * alternating(second)));
    assert_eq!(shifted, [(40_000, Range)]);
}

#[test]
fn a_drifting_number_may_start_anywhere_and_creep() {
    assert_eq!(drift().kinds(&rows(500, |second| 900.0 + 0.14 * second as f32)), []);
}

#[test]
fn a_drifting_number_may_not_jump_or_run_away() {
    assert_eq!(
        drift().kinds(&rows(60, |second| if second < 30 { 0.0 } else { 2.0 })),
        [(30_000, Rate)]
    );
    assert_eq!(drift().kinds(&rows(60, |second| 0.2 * second as f32)), [(15_000, Rate)]);
}

#[test]
fn a_trend_or_a_step_is_not_noise() {
    assert_eq!(noise().kinds(&rows(200, |second| (7 * second + 1000 * (second / 50)) as f32)), []);
}

#[test]
fn jitter_over_its_limit_is_noisy() {
    // Each reading lies twice the amplitude from the middle of its neighbours.
    assert_eq!(noise().kinds(&rows(200, |second| 0.045 * alternating(second))), []);
    assert_eq!(noise().kinds(&rows(200, |second| 0.1 * alternating(second))), [(23_000, Noisy)]);
}

#[test]
fn a_reading_that_stays_the_same_is_frozen_once() {
    assert_eq!(liveness().kinds(&rows(99, |second| (second / 13) as f32)), []);
    assert_eq!(liveness().kinds(&rows(99, |second| second.min(20) as f32)), [(33_000, Frozen)]);
}

#[test]
fn a_missing_reading_is_not_frozen() {
    assert_eq!(liveness().kinds(&rows(30, |second| if second == 0 { 1.0 } else { MISSING })), []);
}

#[test]
fn calibration_fits_each_kind_to_a_machine_that_broke_it() {
    let cases = [
        (mean(), rows(400, |_| 40.0)),
        (drift(), rows(400, |second| second as f32)),
        (noise(), rows(400, |second| 0.1 * alternating(second))),
        (liveness(), rows(400, |second| (second / 30) as f32)),
    ];
    for (rig, rows) in cases {
        assert!(!is_quiet(&rig.model(), &rows), "{:?}", rig.laws);
        assert!(is_quiet(&calibrated(&rig, &rows), &rows), "{:?}", rig.laws);
    }
}
