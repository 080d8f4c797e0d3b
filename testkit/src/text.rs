//! JSON, rule syntax and tables: no panic, and what parses, prints and parses to the same thing.

use apperception_core::fuzzing::World;
use apperception_core::{Tolerance, rules};
use apperception_formats::laws::{LawsFile, Rows};
use apperception_formats::read::Next;
use apperception_formats::table::{
    Dialect, Layout, Phrasebook, Selection, Stream, Table, Tracker, fill,
};
use apperception_formats::{DeviceModel, Export, TaskFile, TemplateFile, TheoryFile};
use arbitrary::{Arbitrary, Unstructured};

const TASK: &str = r#"{"objects": {"s": ["a", "b"], "t": ["c"]}, "predicates": {"p": ["s"], "q": ["s"], "r": ["s", "t"]}, "constraints": [{"xor": ["p", "q"]}], "episodes": [[["p(a)"], []]]}"#;
const THEORY: &str = include_str!("../samples/press.theory.json");
const LAWS: &str = include_str!("../samples/dosing.theory.json");
const TEMPLATE: &str = r#"{"objects": {"s": ["d"]}, "predicates": {"u": ["s", "s"]}, "permanent": ["u"], "variables": {"s": 2}, "static_rules": 0, "causal_rules": 2, "body_atoms": 2}"#;
const SYNTAX: [&str; 16] = [
    "p", "q", "r", "(X)", "(Y)", "(X,Z)", "(a)", ",", " ", "->", ">>", "(", ")", "p(X)", "q(X), ",
    "é",
];
const CELLS: [&str; 24] = [
    "",
    "NA",
    "0",
    "1",
    "2",
    "7",
    "-3",
    "1.5",
    "\"1,234\"",
    "3e38",
    "on",
    "OFF",
    "true",
    "red",
    " Red ",
    "=1+1",
    "\"a\nb\"",
    "日本",
    "12:00",
    "01/02/2024",
    "2024-01-02 03:04:05",
    "none",
    "\"",
    "#",
];
const HEADERS: [&str; 10] = ["time", "a", "b", "c", "sensor", "value", "episode", "", "A", "größe"];

/// A sample with a few stretches cut out, repeated or overwritten.
fn mutated(sample: &[u8], bytes: &mut Unstructured<'_>) -> Vec<u8> {
    let mut text = sample.to_vec();
    for _ in 0..bytes.int_in_range(0..=2).unwrap_or(0) {
        let (to, from, length, byte) =
            <(u16, u16, u8, Option<u8>)>::arbitrary(bytes).unwrap_or_default();
        let [to, from] = [to, from].map(|at| usize::from(at) % (text.len() + 1));
        let insert: Vec<_> = byte.map_or_else(
            || text[from..].iter().take(usize::from(length % 8)).copied().collect(),
            |byte| vec![byte],
        );
        text.splice(to..text.len().min(to + usize::from(length / 8 % 4)), insert);
    }
    text
}

fn documents_round_trip(text: &[u8], task: &TaskFile) -> bool {
    let read_task = TaskFile::from_json(text).map(|file| {
        assert_eq!(
            TaskFile::from_json(file.to_json().as_bytes()).unwrap().to_json(),
            file.to_json()
        )
    });
    let read_theory = TheoryFile::from_json(text).map(|file| {
        assert_eq!(
            TheoryFile::from_json(file.to_json().as_bytes()).unwrap().to_json(),
            file.to_json()
        );
        let _ = (
            file.over(task),
            file.adapted_to(task),
            Export::new(&file).map(|export| export.to_rust()),
        );
        rules(file.statements()).for_each(|rule| _ = Phrasebook::new(&file).rule(rule));
    });
    let read_laws = LawsFile::from_json(text).map(|file| {
        assert_eq!(
            LawsFile::from_json(file.to_json().as_bytes()).unwrap().to_json(),
            file.to_json()
        );
        DeviceModel::of_laws(&file).unwrap().to_standalone_c("model").unwrap();
    });
    read_laws.is_ok()
        || read_task.is_ok()
        || read_theory.is_ok()
        || TemplateFile::from_json(text, task).is_ok()
}

/// The property for JSON and rule syntax.
pub fn round_trips(raw: &[u8]) -> &'static str {
    let (mut bytes, task) = (Unstructured::new(raw), TaskFile::from_json(TASK.as_bytes()).unwrap());
    documents_round_trip(raw, &task);
    let rule: String = raw
        .iter()
        .take(raw.len() % 9)
        .map(|&byte| SYNTAX[usize::from(byte) % SYNTAX.len()])
        .collect();
    for text in [&*rule, &*String::from_utf8_lossy(raw)] {
        let names = task.names();
        names
            .parse_atom(text)
            .into_iter()
            .for_each(|atom| assert_eq!(names.parse_atom(&names.atom(atom)), Ok(atom)));
        names.parse_rule(text).into_iter().for_each(|rule| {
            assert_eq!(
                names.parse_rule(&names.rule(rules(&rule).next().unwrap())),
                Ok(rule.clone())
            )
        });
    }
    let generated;
    let sample = match bytes.int_in_range(0..=4).unwrap_or(0) {
        0 => TASK,
        3 => LAWS,
        1 => THEORY,
        2 => TEMPLATE,
        _ => {
            let Ok(world) = World::arbitrary(&mut bytes) else { return "refused" };
            // Over a task that declares nothing but one object, every other name must be invented.
            let bare = TaskFile::from_json(
                br#"{"objects": {"s": ["a"]}, "predicates": {}, "episodes": [[[]], [[]]]}"#,
            )
            .unwrap();
            generated =
                TheoryFile::new(&bare, None, &[bare.task().signature(), world.theory()].concat())
                    .unwrap()
                    .to_json();
            assert!(documents_round_trip(generated.as_bytes(), &task), "{generated}");
            &generated
        }
    };
    if documents_round_trip(&mutated(sample.as_bytes(), &mut bytes), &task) {
        "parsed"
    } else {
        "refused"
    }
}

/// Reads a table to learn from, and then follows it with a theory of no rules.
fn learn_and_follow(text: &[u8], flags: u8) -> Option<()> {
    let (dialect, mut selection) = (Dialect::default(), Selection::default());
    (selection.on_change, selection.period) = (flags & 1 == 1, (flags & 14 == 2).then_some(1e5));
    let mut table = Table::new(dialect.clone());
    table.read(text).ok()?;
    if let Ok(recording) = table.recording(&Selection::default(), None) {
        let names =
            recording.channels.iter().map(|channel| serde_json::json!({"name": channel.name()}));
        let document = serde_json::json!({"format": 2, "laws": [], "counts_rows": true, "columns": names.collect::<Vec<_>>()});
        let theory = LawsFile::from_json(document.to_string().as_bytes()).unwrap();
        let mut rows = Rows::open(text, &theory, &dialect).ok();
        while rows.as_mut().is_some_and(|rows| rows.advance().ok() == Some(Next::Row)) {}
    }
    let log = table.into_log(&selection).ok()?;
    let encoded = log
        .encode(if flags & 16 == 0 { Layout::Separate } else { Layout::Shared }, Tolerance::Exact)
        .ok()?;
    TaskFile::from_json(encoded.task.to_json().as_bytes()).unwrap();
    let theory = TheoryFile::new(&encoded.task, None, encoded.task.task().signature())
        .unwrap()
        .with_schema(encoded.schema)
        .unwrap();
    let theory = TheoryFile::from_json(theory.to_json().as_bytes()).unwrap();
    log.score(&theory).unwrap();
    let _ = fill(&theory, text, &dialect, "*");
    let mut tracker = Tracker::new(&theory).unwrap();
    let mut stream = Stream::open(text, tracker.schema(), &dialect).ok()?;
    while stream.advance().ok()? && stream.step().number < 1000 {
        tracker.step(&stream.step().readings, stream.step().starts_episode).unwrap();
    }
    Some(())
}

/// The property for tables.
pub fn tables_are_safe(raw: &[u8]) -> &'static str {
    let Some((&[flags, shape], cells)) = raw.split_first_chunk() else { return "refused" };
    learn_and_follow(cells, flags);
    let (_, sample) = crate::logs::SAMPLES[usize::from(shape) % crate::logs::SAMPLES.len()];
    let edits = &mut Unstructured::new(cells);
    learn_and_follow(&mutated(&mutated(sample, edits), edits), flags);
    let (width, delimiter) =
        (usize::from(1 + shape % 4), [",", ";", "\t"][usize::from(shape / 4 % 3)]);
    let mut text = String::new();
    for (at, row) in cells.chunks_exact(width).take(40).enumerate() {
        let words: &[&str] = if at == 0 { &HEADERS } else { &CELLS[..usize::from(4 + flags % 21)] };
        text += &row
            .iter()
            .map(|&byte| words[usize::from(byte) % words.len()])
            .collect::<Vec<_>>()
            .join(delimiter);
        text += ["\n", "\r\n", "\r"][usize::from(shape / 16 % 3)];
    }
    learn_and_follow(text.as_bytes(), flags).map_or("refused", |()| "followed")
}
