//! A broker's messages, and the property that holds on the way from a message to an alarm.

use apperception_formats::read::Next;
use apperception_formats::read::messages::{Clock, Event, Message};
use apperception_formats::table::Dialect;
use apperception_pipeline::{Theory, Watcher};
use arbitrary::{Result, Unstructured};

/// A button, a valve and a flow that report on topics of their own, and a tank in Sparkplug B.
const THEORY: &str = r#"{"format": 2,
    "laws": [
        "When button is down, valve becomes open within 0.5 s",
        "From 1 s after valve is open, flow stays between 5 and 6",
        "While `edge/tank.pump` is true, `edge/tank.level` changes by 0 to 1 a second, over 1 s"
    ],
    "columns": [
        {"name": "button", "values": ["up", "down"]}, {"name": "valve", "values": ["shut", "open"]},
        {"name": "flow", "range": [0, 9], "holds": true, "patience": "10 s"},
        {"name": "edge/tank.pump", "values": ["false", "true"]}, {"name": "edge/tank.level", "range": [0, 3]}
    ],
    "outage": "30 s", "silence": "60 s"}"#;
const COLUMNS: usize = 5;

/// The topic and the payload of the sample of Sparkplug B with this label in `logs/sparkplug.txt`.
pub fn sparkplug(label: &str) -> (&'static str, Vec<u8>) {
    let mut lines = include_str!("../logs/sparkplug.txt").lines();
    let line = lines.find_map(|line| line.strip_prefix(label)?.strip_prefix(' ')).expect(label);
    let (topic, digits) = line.split_once(' ').unwrap();
    let byte = |at: usize| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
    (topic, (0..digits.len()).step_by(2).map(byte).collect())
}

/// The time of arrival this many milliseconds into a day.
pub fn arrival(millis: u64) -> String {
    let (seconds, millis) = (millis / 1000, millis % 1000);
    let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    format!("2026-03-02T{hour:02}:{minute:02}:{second:02}.{millis:03}Z")
}

/// The events as a reader takes them.
pub fn stream<'a>(events: impl IntoIterator<Item = &'a Event>) -> Vec<u8> {
    let mut bytes = Vec::new();
    Event::Opening.write(&mut bytes);
    events.into_iter().for_each(|event| event.write(&mut bytes));
    bytes
}

/// JSON that bears a time: any count, a time near that of arrival, or one that is no time.
fn timed_payload(source: &mut Unstructured<'_>, fields: &str, millis: u64) -> Result<Vec<u8>> {
    let time = match source.int_in_range(0..=3)? {
        0 => source.arbitrary::<u16>()?.to_string(),
        1 => format!("{:?}", arrival(millis + source.choose(&[0, 1000, 3_600_000])?)),
        2 => format!("{:e}", source.arbitrary::<f64>()?),
        _ => "\"soon\"".into(),
    };
    Ok(format!(r#"{{"time": {time}, {fields}}}"#).into())
}

/// A message on a topic that the theory watches, which may be damaged.
fn watched_message(source: &mut Unstructured<'_>, millis: u64) -> Result<Message> {
    let (topic, mut payload) = match source.int_in_range(0..=7)? {
        0 | 1 => ("plant/button", source.choose(&["up", "down"])?.as_bytes().into()),
        2 | 3 => ("plant/valve", source.choose(&["shut", "open"])?.as_bytes().into()),
        4 => ("plant/flow", source.choose(&["0", "5.5", "1e39", "", "null"])?.as_bytes().into()),
        5 => {
            let fields = [r#""pump": true, "level": 2"#, r#""level": 7"#, r#""level": [1, {}]"#];
            let fields = source.choose(&fields)?;
            ("plant/edge/tank", timed_payload(source, fields, millis)?)
        }
        6 => ("plant/edge/tank", br#"[{"id": "level", "v": 1, "q": false, "t": 5}]"#.into()),
        _ => {
            let labels = ["node-birth", "birth", "data", "stale", "good", "death", "node-death"];
            sparkplug(source.choose(&labels)?)
        }
    };
    if source.ratio(1, 8)? {
        let at = source.int_in_range(0..=payload.len())?;
        let end = source.int_in_range(at..=payload.len())?;
        let length = source.int_in_range(0..=8)?.min(source.len());
        payload.splice(at..end, source.bytes(length)?.iter().copied());
    }
    Ok(under_filter(topic, &payload))
}

/// A message that holds no column of the theory.
fn other_message(source: &mut Unstructured<'_>, millis: u64) -> Result<Message> {
    let number = source.arbitrary::<u16>()?;
    let (topic, payload) = match source.int_in_range(0..=3)? {
        0 => (
            "plant/edge/tank".into(),
            timed_payload(source, &format!(r#""n{number}": 1"#), millis)?,
        ),
        1 => (format!("plant/plug{number}"), timed_payload(source, r#""valve": "open""#, millis)?),
        2 => (format!("spBv1.0/plant/DBIRTH/edge/mixer{number}"), sparkplug("birth").1),
        _ => (format!("plant/camera{number}"), source.arbitrary::<[u8; 4]>()?.into()),
    };
    Ok(under_filter(&topic, &payload))
}

fn under_filter(topic: &str, payload: &[u8]) -> Message {
    let filter = if topic.starts_with("plant") { "plant/#" } else { "spBv1.0/plant/#" };
    Message::from_bytes(filter, topic, payload)
}

/// Events, each with whether it is of any concern to the theory.
fn events(source: &mut Unstructured<'_>) -> Result<Vec<(Event, bool)>> {
    let clock = *source.choose(&[Clock::Auto, Clock::Payload, Clock::Arrival])?;
    let (mut events, mut millis) = (vec![(Event::Clock(clock), true)], 0);
    while !source.is_empty() && millis < 20 * 3_600_000 {
        millis += source.choose(&[0, 20, 200, 700, 3000, 40_000])?;
        let is_watched = source.ratio(2, 3)?;
        let message = if is_watched {
            watched_message(source, millis)
        } else {
            other_message(source, millis)
        }?;
        let time = arrival(millis);
        let event = match source.int_in_range(0..=23)? {
            22 if is_watched => Event::Outage,
            23 => Event::Stored { time, message },
            21 if is_watched => Event::Arrived { time, messages: Vec::new() },
            _ => Event::Arrived { time, messages: vec![message] },
        };
        events.push((event, is_watched));
    }
    Ok(events)
}

/// Each row's time, readings and alarms, and each warning but for its line's number.
fn watch(theory: &Theory, bytes: &[u8], dialect: &Dialect) -> Vec<String> {
    let mut watcher = Watcher::open(theory, bytes, dialect).expect("a broker is waited for");
    let (mut seen, mut last_seconds) = (Vec::new(), 0.0);
    loop {
        match watcher.advance() {
            Ok(Next::Row) => {}
            Ok(Next::Idle) => continue,
            Ok(_) => break,
            Err(error) => {
                assert_eq!(watcher.step(), 0, "only a stream with no reading is refused: {error}");
                break;
            }
        }
        let alarms: Vec<_> = watcher.alerts().iter().map(|alert| alert.kind.name()).collect();
        let reader = watcher.reader();
        let (row, seconds) = (reader.row(), reader.row().seconds.expect("every row has a time"));
        assert!(seconds.is_finite() && (row.starts_episode || seconds >= last_seconds));
        assert!(
            reader.names().len() <= 1 + COLUMNS,
            "only the time and the theory's columns are kept"
        );
        last_seconds = seconds;
        seen.push(format!("{seconds} {:?} {alarms:?}", row.cells.join(",").trim_end_matches(',')));
    }
    seen.push(format!("skipped {}", watcher.reader().skipped()));
    seen
}

/// No series of messages ends a watch, turns its clock back, or adds a column. Those with no watched
/// column change neither a row nor an alarm.
pub fn other_messages_have_no_effect(bytes: &[u8]) -> &'static str {
    let Ok(events) = events(&mut Unstructured::new(bytes)) else { return "no events" };
    let theory = Theory::from_json(THEORY.as_bytes()).unwrap();
    let all = stream(events.iter().map(|(event, _)| event));
    let watched =
        stream(events.iter().filter(|(_, is_watched)| *is_watched).map(|(event, _)| event));
    // A live source is idle now and then, which ends a row and lets the machine's own clock in.
    watch(&theory, &all, &Dialect::default());
    let complete = Dialect::default().with_complete(true);
    let seen = watch(&theory, &all, &complete);
    assert_eq!(seen, watch(&theory, &watched, &complete));
    let has_alarm = |kind: &&str| seen.iter().any(|row| row.contains(&format!("\"{kind}\"")));
    ["late", "range", "unexpected"].into_iter().find(has_alarm).unwrap_or("no such alarm")
}
