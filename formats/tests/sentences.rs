//! Laws among numbers, from their sentences and back.

use apperception_core::laws::*;
use apperception_formats::Error;
use apperception_formats::laws::LawsFile;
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
