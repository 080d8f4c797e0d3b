//! A unit that differs from the one that the laws came from.

use crate::cases::{laws_of, rows_of};
use crate::replay::Case;
use apperception_core::device::{Calibration, Model};
use apperception_testkit::machines::DOSING;

#[test]
fn calibration_silences_a_slower_unit_with_another_gauge_and_keeps_its_faults_in_sight() {
    let theory = laws_of(&DOSING);
    let apperception_pipeline::Theory::Timed(laws) = &theory else { panic!("laws") };
    let unit = |seed, seconds, fault| {
        let run = DOSING.run(seed, seconds, fault);
        let mut rows = rows_of(&run.csv, (1.4e6 * DOSING.tick) as u64);
        for (_, cells) in &mut rows {
            for (cell, _) in cells
                .iter_mut()
                .zip(laws.channels())
                .filter(|(_, channel)| channel.name() == "flow")
            {
                *cell = (1.15 * cell.parse::<f32>().unwrap()).to_string();
            }
        }
        (Case { theory: theory.clone(), rows, polls: false, period: None }, run.fault_row)
    };
    let factory = theory.device_model().unwrap();
    let model = Model::open(factory.bytes(), factory.fingerprint()).unwrap();
    let mut storage = vec![0; Calibration::storage_needed(&model)];
    let mut calibration =
        Calibration::new(model, (DOSING.seconds * 1e6) as u64, &mut storage).unwrap();
    let (first_run, _) = unit(5, DOSING.seconds, None);
    let rows = first_run.readings();
    let taken = rows.iter().position(|(time, readings)| calibration.step(*time, readings).unwrap());
    assert_eq!(taken, rows.iter().position(|&(time, _)| time as f64 >= DOSING.seconds * 1e6));
    let mut saved = vec![0; calibration.bytes_needed()];
    let refitted =
        Model::open(calibration.save(&mut saved).unwrap(), factory.fingerprint()).unwrap();

    let (healthy, _) = unit(6, DOSING.seconds, None);
    assert!(healthy.with_model(model).len() > 100);
    assert_eq!(healthy.with_model(refitted), []);
    for (fault, _) in DOSING.faults {
        let (case, row) = unit(7, 4.0 * DOSING.allowance, Some(*fault));
        let first = case.with_model(refitted).first().map(|raised| raised.row as u64 + 1);
        assert!(first >= row, "{fault}: {first:?}");
    }
}
