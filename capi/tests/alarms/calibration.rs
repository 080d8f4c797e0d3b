//! Calibration: on a unit that differs from the one that the laws came from, and read back as a theory.

use crate::cases::{laws_of, rows_of};
use crate::replay::Case;
use crate::standalone::Outcome;
use apperception_core::device::{Calibration, Model};
use apperception_core::laws::Law;
use apperception_pipeline::Theory;
use apperception_testkit::machines::DOSING;

/// Standalone C fits the same limits as core, and either's result reads back as the same theory.
pub fn agrees(case: &Case, standalone: &Outcome) {
    let Theory::Timed(theory) = &case.theory else { return };
    let factory = case.theory.device_model().unwrap();
    let model = Model::open(factory.bytes(), factory.fingerprint()).unwrap();
    let mut storage = vec![0; Calibration::storage_needed(&model)];
    let mut calibration = Calibration::new(model, u64::MAX, &mut storage).unwrap();
    for (time, readings) in case.readings() {
        calibration.step(time, &readings).unwrap();
    }
    let mut saved = vec![0; calibration.bytes_needed()];
    let [in_core, in_c] = [calibration.save(&mut saved).unwrap(), &standalone.limits]
        .map(|saved| theory.calibrated(saved).unwrap());
    assert_eq!(standalone.unseen, calibration.unseen(), "{}", theory.to_json());
    assert_eq!(in_c.laws().columns, in_core.laws().columns);
    // Standalone C cuts lengths to what its clock holds.
    let is_in_reach = |(_, law): &(usize, &Law)| law.duration() < 999_000_000;
    for (at, _) in in_core.laws().laws.iter().enumerate().filter(is_in_reach) {
        assert_eq!(in_c.sentence(at), in_core.sentence(at), "{}", theory.to_json());
    }
}

#[test]
fn only_a_calibration_of_the_same_laws_reads_back() {
    let theory = |law: &str| {
        let json = format!(r#"{{"format": 3, "laws": ["{law}"], "columns": [{{"name": "x"}}]}}"#);
        apperception_formats::laws::LawsFile::from_json(json.as_bytes()).unwrap()
    };
    let read_back = |law| {
        let saved = apperception_formats::DeviceModel::of_laws(&theory(law)).unwrap();
        theory("x jitters by at most 1").calibrated(saved.bytes()).map(|read| read.sentence(0))
    };
    assert_eq!(read_back("x jitters by at most 2").unwrap(), "x jitters by at most 2");
    let error = read_back("x stays between 0 and 1").unwrap_err().to_string();
    assert!(error.contains("not saved by a calibration of this theory"), "{error}");
}

#[test]
fn calibration_silences_a_slower_unit_with_another_gauge_and_keeps_its_faults_in_sight() {
    let theory = laws_of(&DOSING);
    let Theory::Timed(laws) = &theory else { panic!("laws") };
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
