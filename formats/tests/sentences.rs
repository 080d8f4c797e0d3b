//! Laws among numbers, from their sentences and back.

use apperception_core::laws::*;
use apperception_formats::laws::LawsFile;
use apperception_formats::{DeviceModel, Error};
use serde_json::json;

const NUMBERS: [&str; 8] = ["x", "y", "inflow", "a", "2nd pump", "2", "abs(y)", "speed (m/s)"];

fn theory(format: u8, sentence: &str) -> Result<LawsFile, Error> {
    let mut columns: Vec<_> = NUMBERS.iter().map(|name| json!({"name": name})).collect();
    columns.push(json!({"name": "pump", "values": ["off", "on"]}));
    let document = json!({"format": format, "laws": [sentence], "columns": columns});
    LawsFile::from_json(document.to_string().as_bytes())
}

fn equation(sentence: &str) -> Equation {
    *theory(3, sentence).unwrap().laws().laws[0].equation().unwrap()
}

/// The first alarm's words, when `x` and `y` take these readings a second apart.
fn first_alarm(sentence: &str, rows: impl IntoIterator<Item = [f32; 2]>) -> String {
    let theory = theory(3, sentence).unwrap();
    let mut monitor = Monitor::new(theory.laws(), vec![0; theory.laws().storage_needed()]).unwrap();
    for ([x, y], second) in rows.into_iter().zip(0..) {
        let (mut row, mut raised) = ([0.0; NUMBERS.len() + 1], None);
        (row[0], row[1]) = (x, y);
        monitor.step(second * SECOND, &row, &mut |alarm| raised = Some(alarm)).unwrap();
        if let Some(alarm) = raised {
            let suspects: Vec<_> = monitor.suspects(0).collect();
            return theory.alarm_with_suspects(&alarm, &x.to_string(), &suspects);
        }
    }
    panic!("no alarm from {sentence}")
}

#[test]
fn each_kind_is_written_as_it_was_read_and_needs_format_3() {
    for (kind, sentence) in [
        ("equation", "x is 2.5 y - 2.5 inflow, within 0.1, or 0.02 over 2 s"),
        ("equation", "x follows 0.4 y with a lag of 3 s, within 0.13 over 36 s"),
        ("equation", "x changes by 0.002 inflow - 0.002 y a second, within 0.0008 over 36 s"),
        ("equation", "x changes by 0.3 a - 2 an hour, within 0.003 over 6 h"),
        ("equation", "x is -inflow + 5 abs(a) + 2 sign(y) - rate(y) + 1e-9 y^2 + 0.6, within 1"),
        ("equation", "While pump is on, x is y * 2nd pump + 3 abs(speed (m/s)), within 1"),
        ("equation", "`x` is `2` + abs(`y`) + `abs(y)` + 2, within 1"),
        ("equation", "From 2 s after pump is on, x is 0, within 1"),
        ("mean", "x averages 31.5 to 32.6 over 40 s"),
        ("drift", "x stays within 1.5 of its average over 10 min"),
        ("noise", "From 1 s after the start, x jitters by at most 0.1"),
        ("liveness", "While y is at least 2, x moves at least every 12 s"),
        ("rate", "x never falls"),
        ("rate", "While pump is off, x never rises"),
    ] {
        let read = theory(3, sentence).unwrap();
        assert_eq!((read.kind(0), read.sentence(0).as_str()), (kind, sentence));
        assert!(read.to_json().contains(r#""format": 3"#), "{sentence}");
        assert_eq!(LawsFile::from_json(read.to_json().as_bytes()).unwrap().laws(), read.laws());
    }
}

#[test]
fn a_theory_that_needs_nothing_new_is_written_as_format_2() {
    let read = theory(3, "x changes by -1 to 1 a second, over 2 s").unwrap();
    assert!(read.to_json().contains(r#""format": 2"#));
}

#[test]
fn an_equation_means_what_it_says() {
    let read = equation("x changes by 120*y*inflow -60 a + 6 a minute, within 30 or 3 over 2 s.");
    let terms = [(2.0, Factor::Product(1, 2)), (-1.0, Factor::Reading(3))];
    assert_eq!(*read.terms, terms.map(|(weight, factor)| Term { weight, factor }));
    assert_eq!((read.column, read.response, read.constant), (0, Response::Rate, 0.1));
    let tolerances = [(0.5, 0), (0.05, 2 * SECOND)];
    assert_eq!(*read.tolerances, tolerances.map(|(within, over)| Tolerance { within, over }));
}

#[test]
fn a_mistake_is_named_and_placed() {
    for (sentence, wanted) in [
        ("x is 2 z, within 1", "at letter 8, expected a column"),
        ("x is 2 y", r#"expected ", within", but found the end"#),
        ("x is y^3, within 1", r#"at letter 8, expected "2""#),
        ("x is abs(a, within 1", r#"expected ")""#),
        ("x is y + y + y + y + y + y, within 1", "at most 5 terms"),
        ("x is y, within 4, or 3, or 2, or 1", "at most 3 tolerances"),
        ("x is y, within 0", "above 0"),
        ("x is pump, within 1", "need a numeric column"),
        ("x follows y, within 1", r#"expected "with a lag of""#),
        ("x never moves", r#"expected "falls" or "rises""#),
        ("x wobbles", r#""jitters by at most" or "moves at least every""#),
    ] {
        let error = theory(3, sentence).unwrap_err().to_string();
        assert!(error.contains(wanted), "{sentence}: {error}");
    }
}

#[test]
fn an_alarm_gives_what_was_measured_beside_its_limit() {
    let step = || (0..99).map(|row| if row < 10 { [2.0, 1.0] } else { [-1.0, 1.0] });
    for (sentence, wanted) in [
        (
            "x is 2 y, within 4, or 1 over 1 s",
            "expected x within 1 of its equation over 1 s, got 1.5 below; \
             the suspect is x or y, which cannot be told apart",
        ),
        (
            "x changes by 0 a second, within 1",
            "expected the change of x within 1 a second of its equation, got 3 below; the suspect is x",
        ),
        ("x averages 1 to 3 over 1 s", "expected an average of 1 to 3 over 1 s, got 0.5"),
        (
            "x stays within 1 of its average over 1 s",
            "expected it within 1 of its average over 1 s, got -1, which is 1.5 below",
        ),
        ("x moves at least every 3 s", "expected it to move within 3 s, but it has been 2 for 4 s"),
        ("x never falls", "expected that it never falls, but it went to -1"),
    ] {
        assert_eq!(first_alarm(sentence, step()), wanted);
    }
    let zigzag = (0..99u8).map(|row| [f32::from(row % 2), 0.0]);
    let noisy = first_alarm("x jitters by at most 0.5", zigzag);
    assert!(noisy.starts_with("expected a jitter of at most 0.5, got 0.5"), "{noisy}");
}

/// A theory of one law, over three on/off columns, a mode and a number.
fn cell(sentence: &str) -> Result<LawsFile, Error> {
    let switches =
        ["part", "clamp", "after cooler"].map(|name| json!({"name": name, "values": ["0", "1"]}));
    let others =
        [json!({"name": "mode", "values": ["auto", "hand", "not"]}), json!({"name": "amps"})];
    let document =
        json!({"format": 3, "laws": [sentence], "columns": ([&switches[..], &others].concat())});
    LawsFile::from_json(document.to_string().as_bytes())
}

#[test]
fn the_laws_that_an_engineer_writes_are_written_as_they_were_read() {
    for sentence in [
        "While part is 1, clamp is 1",
        "From 300 ms after part is 1, mode is not hand",
        "mode is not",
        "amps stays under 9",
        "amps stays over 0",
        "amps stays at most 2.5",
        "While part is 1, amps stays at least -1, unless clamp is 0",
        "clamp becomes 0 within 2 s, unless part is 1 or after cooler is 0",
        "After part becomes 1, clamp becomes 1 within 2 to 5 s",
        "After clamp becomes 0 while part is 1 and amps is under 2, mode may become auto",
        "after cooler returns to 0 within 2 s",
    ] {
        let read = cell(sentence).unwrap();
        assert_eq!(read.sentence(0).replace("0.3 s", "300 ms"), sentence);
        assert_eq!(LawsFile::from_json(read.to_json().as_bytes()).unwrap().laws(), read.laws());
    }
}

#[test]
fn after_and_unless_are_conditions_in_other_words_and_need_no_new_format() {
    for (short, long) in [
        (
            "After part becomes 1, clamp may become 1",
            "When clamp has not become 0 since part became 1, clamp may become 1",
        ),
        (
            "After part becomes 1, mode may become hand",
            "When mode has not become hand since part became 1, mode may become hand",
        ),
        ("clamp may become 1 unless part is 0", "When part is not 0, clamp may become 1"),
        (
            "clamp may become 1 unless amps is under 2",
            "When amps is at least 2, clamp may become 1",
        ),
    ] {
        let saved = cell(short).unwrap().to_json();
        assert!(saved.contains(long) && saved.contains(r#""format": 2"#), "{saved}");
    }
}

#[test]
fn a_number_that_stays_under_a_limit_may_not_reach_it() {
    assert_eq!(
        first_alarm("x stays under 9", [[8.999, 0.0], [9.0, 0.0]]),
        "expected under 9, got 9"
    );
    assert_eq!(
        first_alarm("x stays at least 2", [[2.0, 0.0], [1.0, 0.0]]),
        "expected at least 2, got 1"
    );
}

#[test]
fn a_misused_trigger_or_one_exception_too_many_is_refused() {
    for (sentence, complaint) in [
        ("After part becomes 1, amps stays under 9", "leads to a change"),
        ("After part is 1, clamp may become 1", r#"expected "becomes""#),
        (
            "When part is 1 and clamp is 1 and mode is auto and amps is under 1, amps stays under 9 unless part is 0",
            "at most 4",
        ),
    ] {
        let error = cell(sentence).unwrap_err().to_string();
        assert!(error.contains(complaint), "{error}");
    }
}

fn with_entry(entry: serde_json::Value) -> Result<LawsFile, Error> {
    let document = json!({"format": 2, "laws": [entry], "columns": [{"name": "x"}]});
    LawsFile::from_json(document.to_string().as_bytes())
}

#[test]
fn a_lock_is_kept_and_needs_format_3() {
    let theory = with_entry(json!({"law": "x stays between 1 and 2", "locked": true})).unwrap();
    assert!(theory.to_json().contains(r#""format": 3"#));
    assert!(LawsFile::from_json(theory.to_json().as_bytes()).unwrap().is_locked(0));
    let model = DeviceModel::of_laws(&theory).unwrap();
    assert!(model.bytes().windows(4).any(|tag| tag == b"LOCK"));
}

#[test]
fn an_unknown_key_in_a_law_is_named_and_placed() {
    let misspelled = json!({"law": "x stays between 1 and 2", "lokced": true});
    let error = with_entry(misspelled).unwrap_err().to_string();
    assert!(error.contains("law 1") && error.contains("lokced"), "{error}");
}

#[test]
fn a_theory_whose_columns_have_units_needs_format_3() {
    let log = json!({"dialect": {"units": {"x": "kW"}}});
    let document = json!({"format": 3, "laws": [], "columns": [{"name": "x"}], "log": log});
    let theory = LawsFile::from_json(document.to_string().as_bytes()).unwrap();
    assert!(theory.to_json().contains(r#""format": 3"#));
}
