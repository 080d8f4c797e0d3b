//! Lists of tags, and Sparkplug B.

use super::{read, sent};
use apperception_formats::read::messages::{Event, Message};
use apperception_testkit::messages::{arrival, sparkplug};

#[test]
fn each_tag_of_a_list_is_a_column_wherever_it_stands() {
    let events = [
        sent(0, "plc", r#"{"timestamp": 1, "values": [{"id": "a", "v": 1}, {"id": "b", "v": 2}]}"#),
        sent(0, "plc", r#"{"timestamp": 3, "values": [{"id": "b", "v": 5, "q": true, "t": 3}]}"#),
        sent(0, "plc", r#"{"timestamp": 4, "values": [{"id": "a", "v": 0, "q": false}]}"#),
    ];
    let read = read(&events, &[]);
    let rows = ["plc.values.a=1 plc.values.b=2", "plc.values.a=1 plc.values.b=5", "plc.values.b=5"];
    assert_eq!((read.rows, read.seconds), (rows.map(String::from).into(), vec![0.0, 2.0, 3.0]));
}

#[test]
fn a_tag_is_known_by_its_name_or_by_its_value() {
    for (payload, row) in [
        (r#"[{"NodeId": "ns=2;s=Flow", "Value": 2}]"#, "x.ns=2;s=Flow=2"),
        (r#"[{"id": 7, "value": "on"}]"#, "x.7=on"),
        (r#"[{"name": "oven", "heat": 9, "ts": 5}]"#, "x.oven.heat=9"),
        (r#"[{"state": "on", "heat": 9}]"#, "x[0].state=on x[0].heat=9"),
        ("[4, 5]", "x[0]=4 x[1]=5"),
    ] {
        assert_eq!(read(&[sent(0, "x", payload)], &[]).rows, [row]);
    }
}

#[test]
fn a_theory_that_reads_tags_by_position_still_gets_them() {
    let events = [sent(0, "x", r#"[{"id": "a", "v": 1}]"#)];
    assert_eq!(read(&events, &["x[0].v"]).rows, ["x[0].v=1"]);
}

/// The samples with these labels, 0.1 s apart.
fn session(labels: &str) -> Vec<Event> {
    let event = |(at, label): (u64, &str)| {
        let (topic, payload) = sparkplug(label);
        let message = Message::from_bytes("spBv1.0/plant/+/edge/#", topic, &payload);
        Event::Arrived { time: arrival(100 * at), messages: vec![message] }
    };
    (0..).zip(labels.split(' ')).map(event).collect()
}

const BORN: &str = "tank.level=2.1 tank.pump=false tank.chill=5";
const CHANGED: &str = "tank.level=2.1 tank.pump=true tank.chill=-5";

#[test]
fn sparkplug_data_is_read_through_the_aliases_and_types_of_its_birth() {
    let read = read(&session("node-birth birth data"), &[]);
    assert_eq!((read.rows, read.seconds), (vec![BORN.into(), CHANGED.into()], vec![0.0, 1.0]));
}

#[test]
fn every_single_sparkplug_type_is_read_and_a_templates_members() {
    let row = "i16=-300 i32=-70000 i64=-1 u32=4294967295 u64=9223372036854775808 f64=-0.125 mode=Füllen motor.amps=3";
    assert_eq!(read(&session("types"), &[]).rows[0].replace("kinds.", ""), row);
}

#[test]
fn sparkplug_history_and_commands_are_no_readings_and_bad_quality_is_missing() {
    let rows = read(&session("birth history stale good command"), &[]).rows;
    assert_eq!(rows, [BORN, "tank.chill=5", "tank.level=2.5 tank.chill=5"]);
}

#[test]
fn a_death_makes_the_readings_missing_unless_it_is_an_older_sessions() {
    for death in ["death", "node-death"] {
        let read = read(&session(&format!("node-birth birth old-node-death data {death}")), &[]);
        assert_eq!(read.rows, [BORN, CHANGED, ""]);
        assert!(read.warnings.contains("has gone offline"));
    }
}

#[test]
fn a_new_birth_gives_the_aliases_new_meanings() {
    let rows = read(&session("birth swapped-birth data"), &["tank.pump", "tank.door"]).rows;
    assert_eq!(rows.last().unwrap(), "tank.pump=false tank.door=true");
}

#[test]
fn aliases_are_not_guessed_without_a_birth_or_after_an_outage() {
    let mut interrupted = session("birth data");
    interrupted.insert(1, Event::Outage);
    for (events, rows) in [(session("data"), 0), (interrupted, 1)] {
        let read = read(&events, &[]);
        assert!(read.rows.len() == rows && read.warnings.contains("--rebirth"));
    }
}
