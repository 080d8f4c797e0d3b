//! `watch`, the Rust monitor, the C library and the standalone C header raise the same alarms on the
//! same rows, with the same numbers to the last bit.
#![allow(unsafe_code)]

mod calibration;
mod cases;
mod headers;
mod replay;
mod room;
mod standalone;

use apperception_core::ModelError;
use apperception_core::device::Model;
use apperception_formats::Export;
use apperception_pipeline::Theory;
use replay::{Case, Raised};
use std::collections::BTreeSet;

fn unmeasured(alarms: &[Raised]) -> Vec<Raised> {
    alarms.iter().map(|raised| Raised { measured: None, ..raised.clone() }).collect()
}

/// Returns the kinds of alarm that came up. `flags` are for the C compiler.
fn all_agree(cases: &[Case], flags: &str, reference: impl Fn(&Case) -> Vec<Raised>) -> Vec<String> {
    let mut kinds = BTreeSet::new();
    for (case, standalone) in cases.iter().zip(standalone::replay(cases, flags)) {
        let (expected, theory) = (case.in_rust(), case.theory.to_json());
        assert_eq!(unmeasured(&expected), unmeasured(&reference(case)), "Rust: {theory}");
        assert_eq!(case.in_the_c_library(), expected, "C library: {theory}");
        // At a tick between two rows, standalone C no longer has the reading.
        let comparable = if case.period.is_some() { unmeasured } else { <[Raised]>::to_vec };
        assert_eq!(comparable(&standalone.alarms), comparable(&expected), "standalone C: {theory}");
        assert_eq!(standalone.statuses, case.statuses(), "standalone C: {theory}");
        calibration::agrees(case, &standalone);
        kinds.extend(expected.into_iter().map(|raised| raised.kind));
    }
    kinds.into_iter().collect()
}

#[test]
fn learned_laws_raise_the_alarms_of_watch_everywhere() {
    let kinds = all_agree(&cases::machines(), "", Case::in_watch);
    assert!(kinds.len() >= 3, "{kinds:?}");
}

#[test]
fn random_laws_raise_the_same_alarms_everywhere_with_polls_gaps_and_restarts() {
    let kinds = all_agree(&cases::random_laws(90), "", Case::in_the_monitor_of_laws);
    assert_eq!(
        kinds.join(" "),
        "blind early frozen late mismatch noisy range rate silent unexpected unknown"
    );
}

#[test]
fn a_compiler_that_fuses_products_into_sums_changes_no_bit() {
    #[cfg(target_arch = "x86_64")]
    let target = if is_x86_feature_detected!("fma") { "-mfma" } else { "" };
    #[cfg(not(target_arch = "x86_64"))]
    let target = "";
    let mut cases = cases::random_laws(120);
    cases.retain(|case| case.theory.to_json().matches(", within").count() > 2);
    cases.truncate(4);
    let flags = format!("-O2 -ffp-contract=fast {target}");
    assert!(all_agree(&cases, &flags, Case::in_the_monitor_of_laws).contains(&"mismatch".into()));
}

#[test]
fn a_run_of_days_outlasts_the_short_clock_of_standalone_c() {
    let kinds = all_agree(&[cases::long_run()], "", Case::in_the_monitor_of_laws);
    assert_eq!(kinds.join(" "), "early frozen late mismatch range rate silent unexpected");
}

#[test]
fn step_rules_raise_the_alarms_of_watch_everywhere_with_periods_and_on_change() {
    assert_eq!(
        all_agree(&cases::step_rules(), "", Case::in_watch),
        ["range", "unexpected", "unknown"]
    );
}

#[test]
fn a_model_with_its_columns_in_another_order_is_refused_and_one_with_other_laws_is_not() {
    let model = |columns: [&str; 2], end: u32| {
        let [first, second] =
            columns.map(|name| format!(r#"{{"name": "{name}", "values": ["shut", "open"]}}"#));
        let json = format!(
            r#"{{"format": 2, "laws": ["When a is open, b becomes open within {end} s"], "columns": [{first}, {second}]}}"#
        );
        Theory::from_json(json.as_bytes()).unwrap().device_model().unwrap()
    };
    let (built_for, swapped) = (model(["a", "b"], 1).fingerprint(), model(["b", "a"], 1));
    assert_eq!(
        Model::open(swapped.bytes(), built_for).err(),
        Some(ModelError::WrongInterface { found: swapped.fingerprint() })
    );
    assert!(Model::open(model(["a", "b"], 2).bytes(), built_for).is_ok());
}

#[test]
fn one_file_of_step_rules_opens_as_either_format() {
    let theory =
        Theory::from_json(include_bytes!("../../../examples/data/press.theory.json")).unwrap();
    let Theory::Steps(steps) = &theory else { panic!("format 1") };
    let export = Export::new(steps).unwrap();
    assert_eq!(
        apperception_core::Model::open(export.bytes()).unwrap().statements(),
        steps.statements().len()
    );
    let model = Model::open(export.bytes(), theory.device_model().unwrap().fingerprint()).unwrap();
    assert_eq!((model.column_name(2), model.column_name(4)), (Some(c"ram"), None));
}

#[test]
fn the_bytes_of_format_3_are_pinned() {
    let json = include_str!("../../../cli/tests/fixtures/laws-3.json");
    let theory = Theory::from_json(json.as_bytes()).unwrap();
    assert_eq!(theory.to_json(), json);
    let stored = include_bytes!("../../../cli/tests/fixtures/laws-3.model");
    assert_eq!(theory.device_model().unwrap().bytes(), stored);
}

#[test]
fn any_bytes_are_refused_or_safe() {
    apperception_testkit::on_random_bytes(
        1500,
        &["refused", "ran laws", "ran step rules"],
        apperception_testkit::device::is_safe,
    );
}
