//! From a broker's messages to rows and alarms, with no broker.

mod clocks;
mod payloads;

use apperception_formats::read::messages::{Event, Message};
use apperception_formats::read::{Hints, Next, Reader};
use apperception_formats::table::Dialect;
use apperception_testkit::messages::{arrival, other_messages_have_no_effect, stream};
use apperception_testkit::on_random_bytes;

fn sent(millis: u64, topic: &str, payload: &str) -> Event {
    Event::Arrived { time: arrival(millis), messages: vec![Message::new("#", topic, payload)] }
}

fn stored(millis: u64, topic: &str, payload: &str) -> Event {
    Event::Stored { time: arrival(millis), message: Message::new("#", topic, payload) }
}

/// What a live reader makes of some events.
#[derive(Default)]
struct Read {
    /// Each row's readings, as `name=value` with spaces between.
    rows: Vec<String>,
    seconds: Vec<f64>,
    episodes: u32,
    columns: usize,
    times_idle: usize,
    warnings: String,
}

/// Reads the `watched` columns or, with none, all.
fn read(events: &[Event], watched: &[&str]) -> Read {
    let (bytes, mut hints, mut read) = (stream(events), Hints::default(), Read::default());
    hints.sensors = watched.iter().map(|&name| name.into()).collect();
    hints.is_exclusive = !watched.is_empty();
    let mut reader = Reader::open(&bytes[..], &Dialect::default(), &hints).unwrap();
    loop {
        match reader.advance().unwrap() {
            Next::Row => {}
            Next::End => break,
            _ => {
                read.times_idle += 1;
                continue;
            }
        }
        let (row, names) = (reader.row(), reader.names().iter().enumerate().skip(1));
        let cells = names.filter_map(|(at, name)| Some(format!("{name}={}", row.reading(at)?)));
        read.rows.push(cells.collect::<Vec<_>>().join(" "));
        read.seconds.push((row.seconds.unwrap() * 1000.0).round() / 1000.0);
        read.episodes = row.episode + 1;
    }
    Read { columns: reader.names().len() - 1, warnings: reader.take_warnings().join("\n"), ..read }
}

#[test]
fn no_message_ends_a_watch_and_unwatched_ones_have_no_effect() {
    on_random_bytes(300, &["late", "range", "unexpected"], other_messages_have_no_effect);
}

fn many_entities() -> Vec<Event> {
    let config = |entity| sent(entity, &format!("other/{entity}"), r#"{"name": "n", "unit": "W"}"#);
    (1..3000).map(config).chain([sent(3000, "pump", "on")]).collect()
}

#[test]
fn unwatched_topics_make_no_row_and_no_column_but_let_time_pass() {
    let read = read(&many_entities(), &["pump"]);
    assert_eq!((read.rows, read.columns, read.warnings), (vec!["pump=on".into()], 1, "".into()));
    assert!((25..=31).contains(&read.times_idle), "once in 0.1 s, not {}", read.times_idle);
}

#[test]
fn topics_past_the_limit_on_columns_are_left_out_each_time_that_they_come() {
    let config = |entity: u64| format!(r#"{{"a{entity}": 1, "b{entity}": 1}}"#);
    let events: Vec<_> =
        (0..2050).chain([2049]).map(|entity| sent(0, "x", &config(entity))).collect();
    let read = read(&events, &[]);
    assert!(read.columns == 4095 && read.warnings.contains("narrow the filter"));
}

#[test]
fn a_bad_payload_is_reported_only_on_a_topic_of_interest() {
    let image = |topic| Event::Arrived {
        time: arrival(0),
        messages: vec![Message::from_bytes("#", topic, b"\xff\xd8")],
    };
    let events =
        [image("camera"), sent(0, "plug", "{\"half"), image("pump"), sent(9, "pump", "on")];
    let warnings = read(&events, &["pump"]).warnings;
    assert_eq!(warnings, "Skipped line 4: the payload of pump is not text.");
    assert!(read(&events, &[]).warnings.contains("Left out a payload of camera that is not text"));
}

#[test]
fn a_name_that_is_only_alike_counts_until_the_exact_one_is_heard() {
    let events = [sent(0, "Pump", "a"), sent(100, "pump", "b"), sent(200, "PUMP", "c")];
    assert_eq!(read(&events, &["pump"]).rows, ["Pump=a", "Pump=b"]);
}

#[test]
fn stored_messages_give_one_row_of_their_latest_values() {
    let end = Event::Arrived { time: arrival(300), messages: Vec::new() };
    let events = [stored(0, "a", "1"), stored(100, "b", "1"), stored(200, "a", "2"), end];
    assert_eq!(read(&events, &["a", "b"]).rows, ["a=2 b=1"]);
}
