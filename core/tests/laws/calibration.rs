//! Refitting a model to one machine.

use crate::changes::cylinder;
use crate::rig::*;
use apperception_core::device::{Calibration, Model};
use apperception_core::laws::*;

/// The rig's model after it has been calibrated on the rows.
pub fn calibrated<const WIDTH: usize>(rig: &Rig, rows: &[(Micros, [f32; WIDTH])]) -> Vec<u8> {
    let bytes = rig.model();
    let model = Model::open(&bytes, 0).unwrap();
    let mut storage = vec![0; Calibration::storage_needed(&model)];
    let mut calibration = Calibration::new(model, Micros::MAX, &mut storage).unwrap();
    for (time, readings) in rows {
        calibration.step(time * MS, readings).unwrap();
    }
    calibration.save(&mut vec![0; calibration.bytes_needed()]).unwrap().to_vec()
}

pub fn is_quiet<const WIDTH: usize>(bytes: &[u8], rows: &[(Micros, [f32; WIDTH])]) -> bool {
    let model = Model::open(bytes, 0).unwrap();
    let (mut storage, mut alarms) = (vec![0; model.storage_needed()], 0);
    let mut monitor = model.monitor(&mut storage).unwrap();
    for (time, readings) in rows {
        monitor.step(time * MS, readings, &mut |_| alarms += 1).unwrap();
    }
    alarms == 0
}

fn strokes(count: Micros, delay: Micros) -> Vec<(Micros, [f32; 2])> {
    let stroke = |start: Micros| {
        [
            (start, [0., 0.]),
            (start + 1, [1., 0.]),
            (start + delay, [1., 0.]),
            (start + delay + 1, [1., 1.]),
        ]
    };
    (0..count).flat_map(|at| stroke(10_000 * at)).collect()
}

fn levels(count: Micros, level: f32) -> Vec<(Micros, [f32; 1])> {
    (0..count).map(|row| (row, [level + 0.1 * (row % 2) as f32])).collect()
}

fn gauge() -> Rig {
    Rig::new(0, 1, &[when(&[], Claim::Band(between(0, 5.0, 7.0)))])
}

#[test]
fn a_machine_that_fits_its_model_changes_nothing() {
    assert_eq!(calibrated(&cylinder(), &strokes(20, 950)), cylinder().model());
}

#[test]
fn a_window_moves_to_a_slower_machine() {
    let model = calibrated(&cylinder(), &strokes(20, 2000));
    assert!(is_quiet(&model, &strokes(1, 2200)));
    assert!(!is_quiet(&model, &strokes(1, 950)));
}

#[test]
fn a_band_moves_and_keeps_its_width() {
    let model = calibrated(&gauge(), &levels(20, 10.0));
    assert!(is_quiet(&model, &levels(5, 10.8)));
    assert!(!is_quiet(&model, &levels(5, 8.8)));
}

#[test]
fn a_law_that_was_seldom_seen_widens_and_does_not_move() {
    let model = calibrated(&gauge(), &levels(7, 10.0));
    assert!(is_quiet(&model, &levels(5, 10.0)) && is_quiet(&model, &levels(5, 5.0)));
}

#[test]
fn calibration_ends_on_time_and_counts_the_laws_that_it_has_not_seen() {
    let bytes = cylinder().model();
    let model = Model::open(&bytes, 0).unwrap();
    let mut storage = vec![0; Calibration::storage_needed(&model)];
    let mut calibration = Calibration::new(model, 2 * SECOND, &mut storage).unwrap();
    let is_done = [0, 1, 2].map(|second| calibration.step(second * SECOND, &[0., 0.]).unwrap());
    assert_eq!((is_done, calibration.unseen()), ([false, false, true], 1));
}

#[test]
fn calibration_ends_on_a_slow_stream_and_does_not_count_a_lone_outage() {
    let bytes = Rig { outage: Some(SECOND), ..cylinder() }.model();
    let model = Model::open(&bytes, 0).unwrap();
    let done_at = |seconds: &[Micros]| {
        let mut storage = vec![0; Calibration::storage_needed(&model)];
        let mut calibration = Calibration::new(model, 100 * SECOND, &mut storage).unwrap();
        let is_done = |second: &Micros| calibration.step(second * SECOND, &[0., 0.]).unwrap();
        seconds.iter().copied().find(is_done)
    };
    assert_eq!([done_at(&[0, 60, 120, 180, 240]), done_at(&[0, 1, 500, 501])], [Some(180), None]);
}

#[test]
fn calibration_notes_no_delay_whose_start_it_did_not_see() {
    let joined = |at: Micros| [(at * 100_000, [1., 0.]), (at * 100_000 + 100, [1., 1.])];
    let rig = Rig { outage: Some(SECOND), ..cylinder() };
    assert_eq!(calibrated(&rig, &(0..20).flat_map(joined).collect::<Vec<_>>()), rig.model());
}

#[test]
fn calibration_never_touches_a_locked_law() {
    let rig = Rig { locks: vec![1], ..cylinder() };
    assert_eq!(calibrated(&rig, &strokes(20, 2000)), rig.model());
}
