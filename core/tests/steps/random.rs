//! Core against the plain evaluator and monitor, and against damaged models, on seeded random input.

use apperception_testkit::{interpreter, laws, model, on_random_bytes};

#[test]
fn core_agrees_with_the_plain_evaluator() {
    let reached =
        ["valid", "valid with misses", "ambiguous", "static", "spatial", "cover", "fails later"];
    on_random_bytes(6000, &reached, interpreter::agrees);
}

#[test]
fn any_bytes_are_refused_or_run_safely() {
    on_random_bytes(4000, &["refused", "ran"], model::is_safe);
}

#[test]
fn the_monitor_of_laws_agrees_with_the_plain_one() {
    let reached = [
        "unexpected",
        "early",
        "late",
        "range",
        "rate",
        "unknown",
        "silent",
        "mismatch",
        "noisy",
        "frozen",
        "blind",
    ];
    on_random_bytes(20_000, &reached, laws::monitors_agree);
}

#[test]
fn constraints_that_share_a_predicate_bring_no_rival_readings() {
    assert_ne!(
        interpreter::agrees(include_bytes!("../../../testkit/findings/world-with-rival-readings")),
        "skipped"
    );
}
