//! JSON files: what is refused, and with what message.

use apperception_formats::{ErrorKind, TaskFile, TemplateFile, TheoryFile};
use apperception_testkit::{on_random_bytes, text};
use serde_json::{Value, json};

fn task() -> Value {
    json!({
        "format": 1,
        "objects": {"lamp": ["a", "b"], "room": ["hall"]},
        "predicates": {"on": ["lamp"], "off": ["lamp"], "in": ["lamp", "room"]},
        "constraints": [{"xor": ["on", "off"]}],
        "background": ["in(a,hall)", "in(b,hall)"],
        "episodes": [[["on(a)"], ["off(a)"]]],
    })
}

fn theory() -> Value {
    with(with(task(), "initial", json!([["on(a)", "on(b)"]])), "rules", json!(["on(X) >> off(X)"]))
}

fn with(mut document: Value, key: &str, value: Value) -> Value {
    document[key] = value;
    document
}

fn bytes(document: &Value) -> Vec<u8> {
    document.to_string().into_bytes()
}

#[test]
fn a_bad_task_is_refused_with_its_place_and_cause() {
    let cases = [
        (
            "episodes",
            json!([[[], ["lit(a)"]]]),
            "episodes[0][1] (step 2): unknown predicate \"lit\"",
        ),
        ("episodes", json!([[["on(c)"]]]), "unknown object \"c\""),
        ("episodes", json!([[["on(hall)"]]]), "hall is of type room, not lamp"),
        ("episodes", json!([[["on(a,b)"]]]), "wrong arity"),
        ("episodes", json!([[["on(a)", "off(a)"]]]), "on(a) and off(a) are rivals"),
        ("episodes", json!([[["on a"]]]), "is not an atom"),
        ("episodes", json!([[]]), "at least one step"),
        ("episodes", json!([[[7]]]), "episodes[0][0][0]: invalid type"),
        ("format", json!(2), "a theory of timed laws"),
        ("format", json!(4), "format 4 is newer"),
        ("episode", json!([]), "unknown field `episode`"),
        (
            "objects",
            json!({"lamp": ["a", "a"]}),
            "objects.lamp: the object \"a\" is declared twice",
        ),
        ("objects", json!({"lamp": ["A"]}), "is not a name"),
        ("constraints", json!([{"xor": ["on"]}]), "constraints[0]: xor needs two"),
        ("constraints", json!([{"xor": ["on", "in"]}]), "same types"),
        ("constraints", json!([{"unique": "on"}]), "needs a binary predicate"),
        ("noise", json!(-1), "noise: the weight must be"),
    ];
    for (key, value, wanted) in cases {
        let message =
            TaskFile::from_json(&bytes(&with(task(), key, value))).unwrap_err().to_string();
        assert!(message.contains(wanted), "{message}");
    }
    let repeated =
        br#"{"objects": {"s": ["a"], "s": ["b"]}, "predicates": {}, "episodes": [[[]]]}"#;
    assert!(
        TaskFile::from_json(repeated)
            .unwrap_err()
            .to_string()
            .contains("the key \"s\" is repeated")
    );
}

#[test]
fn limits_are_named() {
    let many: Vec<_> = (0..20_000).map(|number| format!("o{number}")).collect();
    let wide = json!({"objects": {"s": many}, "predicates": {"r": ["s", "s"]}, "episodes": [[[]]]});
    let error = TaskFile::from_json(&bytes(&wide)).unwrap_err();
    assert_eq!(
        (error.kind(), error.to_string()),
        (ErrorKind::TooLarge, "predicates: past the limit of 268435456 ground atoms".into())
    );
    let long: Vec<_> = (0..17).map(|number| format!("on(X{number})")).collect();
    let error = TheoryFile::from_json(&bytes(&with(
        theory(),
        "rules",
        json!([format!("{} >> off(X0)", long.join(", "))]),
    )))
    .unwrap_err();
    assert_eq!(error.to_string(), "rules[0]: past the limit of 16 variables in a rule");
    assert!(
        TaskFile::from_json(format!("{{\"objects\": {}", "[".repeat(100_000)).as_bytes()).is_err()
    );
}

#[test]
fn bad_rules_and_templates_are_refused() {
    let rules = [
        ("on(X) >> off(Y)", "unsafe"),
        ("on(a) >> off(a)", "not a variable"),
        ("in(X,Y) -> on(Y)", "both room and lamp"),
        ("on(X), in(X,Y) >> in(X,Y)", "background"),
        ("on(X) off(X) >> on(X)", "comma"),
        ("on(X)", "not a rule"),
    ];
    for (rule, wanted) in rules {
        let error =
            TheoryFile::from_json(&bytes(&with(theory(), "rules", json!([rule])))).unwrap_err();
        assert!(error.place() == "rules[0]" && error.to_string().contains(wanted), "{error}");
    }
    let template = json!({"permanent": ["r"], "variables": {"lamp": 1}, "static_rules": 0, "causal_rules": 1, "body_atoms": 1});
    let error =
        TemplateFile::from_json(&bytes(&template), &TaskFile::from_json(&bytes(&task())).unwrap())
            .unwrap_err();
    assert_eq!(error.to_string(), "permanent: unknown predicate \"r\"");
}

#[test]
fn a_theory_extends_its_task_by_name_and_in_any_order() {
    let file = TaskFile::from_json(&bytes(&task())).unwrap();
    let over = |key, value| {
        TheoryFile::from_json(&bytes(&with(theory(), key, value))).unwrap().over(&file)
    };
    let reordered = over("objects", json!({"room": ["hall"], "lamp": ["c", "b", "a"]})).unwrap();
    assert!(reordered.statements().starts_with(file.task().signature()));
    let cases = [
        ("constraints", json!([]), "lacks the task's constraint"),
        ("background", json!(["in(a,hall)"]), "lacks the background fact in(b,hall)"),
        ("inputs", json!(["in"]), "adds the input in"),
        ("initial", json!([]), "0 set(s)"),
    ];
    for (key, value, wanted) in cases {
        let error = over(key, value).unwrap_err();
        assert!(
            error.kind() == ErrorKind::NotAnExtension && error.to_string().contains(wanted),
            "{error}"
        );
    }
}

#[test]
fn marked_and_utf16_json_reads_the_same() {
    let (plain, text) =
        (TaskFile::from_json(&bytes(&task())).unwrap().to_json(), format!("\u{feff}{}", task()));
    for bytes in
        [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        assert_eq!(TaskFile::from_json(&bytes).unwrap().to_json(), plain);
    }
}

#[test]
fn what_parses_prints_and_parses_to_the_same() {
    on_random_bytes(3000, &["parsed", "refused"], text::round_trips);
}
