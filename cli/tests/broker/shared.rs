//! A broker that carries much else, and sensors that report at their own pace.

use crate::common::{Folder, Running};
use crate::rig::{OPEN, Rig, VALVE, stop};
use apperception_testkit::messages::sparkplug;
use serde_json::{Value, json};
use std::io::{Read, Write};
use std::net::TcpListener;
use std::thread::sleep;
use std::time::Duration;

const TICK: Duration = Duration::from_millis(50);
/// More ticks than any test needs.
const MOST_TICKS: u32 = 2000;

/// Calls `each` 20 times a second with the tick's number, until an alarm has been published.
#[track_caller]
fn until_alarm(rig: &Rig, each: impl Fn(u32)) -> Value {
    let alarm = (0..MOST_TICKS).find_map(|tick| {
        each(tick);
        sleep(TICK);
        rig.peer.has_heard("alarms/plant")
    });
    serde_json::from_str(&alarm.expect("an alarm")).unwrap()
}

#[test]
#[ignore = "needs mosquitto"]
fn other_topics_neither_end_a_watch_nor_stop_its_clock() {
    let rig = Rig::new(OPEN);
    for entity in 0..400 {
        let keys = (0..12).map(|key| (format!("key{key}"), entity));
        rig.peer.retain(&format!("plant/discovery/{entity}"), &Value::from_iter(keys).to_string());
    }
    rig.peer.retain("plant/uptime", r#"{"time": 51234}"#);
    let watch = rig.watch("valve.json BROKER/plant/# --json");
    let plug = || rig.peer.send("plant/plug", r#"{"Time": "2099-01-01T00:00:00", "Power": 3}"#);
    (0..150).for_each(|_| plug());
    for (step, (topic, value)) in
        (1..).zip([("button", "up"), ("valve", "shut"), ("button", "down")])
    {
        rig.peer.send(&format!("plant/{topic}"), value);
        assert_eq!(watch.next_json()["step"], step);
    }
    assert_eq!(until_alarm(&rig, |_| plug())["kind"], "late");
    stop(watch);
}

#[test]
#[ignore = "needs mosquitto"]
fn several_filters_name_columns_apart_and_a_flag_chooses_the_clock() {
    let rig = Rig::new(OPEN);
    let read = rig.start("read BROKER/plant/tank --filter plant/pump/# --clock payload --json");
    rig.peer.send("plant/tank", r#"{"time": 100, "values": [{"id": "level", "v": 2}]}"#);
    rig.peer.send("plant/other", "5");
    rig.peer.send("plant/pump/motor", r#"{"time": 160, "amps": 3}"#);
    read.next_json();
    let readings = json!({"tank.values.level": 2, "pump/motor.amps": 3});
    assert_eq!(read.next_json(), json!({"episode": 0, "seconds": 60.0, "readings": readings}));
}

#[test]
#[ignore = "needs mosquitto"]
fn a_held_reading_is_not_judged_while_the_next_is_due() {
    let rig = Rig::new(OPEN);
    let theory = json!({"format": 2, "laws": ["From 0.1 s after valve is open, flow stays between 5 and 6"],
        "columns": [{"name": "valve", "values": ["shut", "open"]}, {"name": "flow"}, {"name": "hum"}]});
    rig.folder.write("flow.json", &theory.to_string());
    let _watch = rig.watch("flow.json BROKER/plant/#");
    // The flow reports once a second, and the valve opens just after one of its reports.
    let alarm = until_alarm(&rig, |tick| {
        rig.peer.send("plant/hum", tick.to_string());
        match (tick % 20, tick / 20) {
            (0, second) => {
                rig.peer.send("plant/flow", ["0", "0", "0", "5.5", "9"][second.min(4) as usize])
            }
            (1, second) => rig.peer.send("plant/valve", if second < 2 { "shut" } else { "open" }),
            _ => {}
        }
    });
    assert!(alarm["text"].as_str().unwrap().ends_with("got 9"), "{alarm}");
}

#[test]
#[ignore = "needs mosquitto"]
fn a_dead_sensor_is_silent_after_the_guides_three_commands() {
    let rig = Rig::new(&format!("{OPEN}\nmax_queued_messages 0"));
    let report = |tick: u32, topics: &[&str]| {
        for topic in topics.iter().filter(|&&topic| topic == "heat" || tick.is_multiple_of(3)) {
            let reading = 20.0 + f64::from(tick * tick % 37) / 10.0;
            rig.peer.send(
                &format!("plant/{topic}"),
                json!({"time": tick, "value": reading}).to_string(),
            );
        }
    };
    let recorder = rig.start("read BROKER/plant/# --clock payload --output plant.csv");
    let witness = rig.start("read BROKER/plant/# --clock payload --json");
    (0..600).for_each(|tick| report(tick, &["heat", "damp"]));
    while witness.next_json()["seconds"] != 599.0 {}
    stop(recorder);
    let learned =
        rig.folder.run("learn plant.csv --laws timed --proposals 100000 -o plant.json", 0);
    assert!(!learned.contains("Left out") && !learned.contains("missing"), "{learned}");
    let _watch = rig.watch("plant.json BROKER/plant/# --clock payload");
    (0..30).for_each(|tick| report(tick, &["heat", "damp"]));
    (30..60).for_each(|tick| report(tick, &["heat"]));
    let alarm = rig.peer.hears_alarm();
    assert_eq!([&alarm["kind"], &alarm["column"]], ["silent", "damp.value"]);
}

#[test]
#[ignore = "needs mosquitto"]
fn a_watch_that_hears_nothing_says_that_it_is_blind_and_why() {
    let folder = Folder::new();
    folder.write(
        "access",
        "topic readwrite alarms/#\ntopic readwrite plant/#\ntopic write private/#\n",
    );
    let rig = Rig::in_folder(folder, &format!("{OPEN}\nacl_file access"));
    let cases = [
        ("plnat/#", "no message has come under plnat/#"),
        ("private/#", "this user may read"),
        ("+/+", "the last on plant/valve, but none with a column of the theory"),
    ];
    let start = |(at, (filter, _))| {
        rig.start(&format!("watch valve.json BROKER/{filter} --publish alarms/plant/{at}"))
    };
    let watches: Vec<_> = cases.into_iter().enumerate().map(start).collect();
    rig.peer.send("private/valve", "shut");
    rig.peer.send("plant/valve", "shut");
    for (at, (_, why)) in cases.iter().enumerate() {
        let heartbeat =
            rig.peer.hears_json(&format!("/{at}/heartbeat"), |beat| beat["status"] == "blind");
        assert!(heartbeat["why"].as_str().unwrap().contains(why), "{heartbeat}");
        let status = || rig.peer.hears(&format!("alarms/plant/{at}/status"));
        assert_eq!([status(), status()], ["watching", "blind"]);
        watches[at].remarks(why);
    }
    watches.into_iter().for_each(stop);
}

#[test]
#[ignore = "needs mosquitto"]
fn a_watch_is_blind_after_the_theorys_silence_and_sees_again() {
    let rig = Rig::new(OPEN);
    rig.folder.write("valve.json", &VALVE.replace("\"laws\"", "\"silence\": \"1 s\", \"laws\""));
    let _watch = rig.watch("valve.json BROKER/plant/#");
    for _ in 0..2 {
        rig.peer.send("plant/valve", "shut");
        rig.peer.hears_status("blind");
    }
}

/// Mosquitto always answers, so this broker is a stand-in that only accepts the connection.
#[test]
fn a_subscription_that_is_unanswered_or_denied_is_blind() {
    let denied: &[u8] = &[0x90, 4, 0, 1, 0x80, 0x80];
    for (answer, why) in
        [(&[][..], "has not answered the subscription"), (denied, "does not allow")]
    {
        let (folder, listener) = (Folder::new(), TcpListener::bind("127.0.0.1:0").unwrap());
        folder.write("valve.json", VALVE);
        let address = listener.local_addr().unwrap();
        let line = format!("watch valve.json mqtt://{address}/plant/# --publish alarms/plant");
        let _watch = Running::new(folder.spawn(&line));
        let (mut stream, _) = listener.accept().unwrap();
        stream.write_all(&[&[0x20, 2, 0, 0], answer].concat()).unwrap();
        let (mut heard, mut buffer) = (String::new(), [0; 4096]);
        while !heard.split_once("plant/status\0").is_some_and(|(_, after)| after.contains("blind"))
        {
            let count = stream.read(&mut buffer).unwrap();
            assert!(count > 0, "it hung up after {heard:?}");
            if buffer[..count].windows(2).any(|bytes| bytes == [0xc0, 0]) {
                stream.write_all(&[0xd0, 0]).unwrap();
            }
            heard += &String::from_utf8_lossy(&buffer[..count]);
        }
        assert!(heard.contains(why) && !heard.contains("watching"), "{heard:?}");
    }
}

#[test]
#[ignore = "needs mosquitto"]
fn alarms_are_published_while_nobody_reads_the_output() {
    let rig = Rig::new(&format!("{OPEN}\nmax_queued_messages 0"));
    let line = rig.line("watch valve.json BROKER/plant --json --publish alarms/plant");
    let mut child = rig.folder.spawn(&line);
    let unread_output = child.stdout.take();
    let watch = Running::new(child);
    rig.peer.hears_status("watching");
    for row in 0..5000 {
        rig.peer.send("plant", json!({"time": row, "button": "up", "valve": "shut"}).to_string());
    }
    rig.peer.send("plant", json!({"time": 5000, "button": "up", "valve": "open"}).to_string());
    assert_eq!(rig.peer.hears_alarm()["step"], 5001);
    stop(watch);
    rig.peer.hears_status("stopped");
    drop(unread_output);
}

#[test]
#[ignore = "needs mosquitto"]
fn a_fixed_id_keeps_what_comes_while_the_watch_is_away() {
    let rig = Rig::new(OPEN);
    let watch = || rig.watch("valve.json BROKER/plant --client-id keeper");
    stop(watch());
    for (time, button) in [(0, "up"), (1, "down"), (2, "down")] {
        rig.peer.send_surely(
            "plant",
            &json!({"time": time, "button": button, "valve": "shut"}).to_string(),
        );
    }
    let _watch = watch();
    assert_eq!(rig.peer.hears_alarm()["kind"], "late");
}

#[test]
#[ignore = "needs mosquitto"]
fn two_clients_with_one_id_back_off_and_say_so() {
    let rig = Rig::new(OPEN);
    let twins = [(); 2].map(|()| rig.start("read BROKER/plant --json --client-id twin"));
    for words in ["in 250ms", "in 500ms", "in 1s", "Is another client using the id twin?"] {
        twins[0].remarks(words);
    }
}

#[test]
#[ignore = "needs mosquitto"]
fn a_recording_leaves_out_what_watchers_publish() {
    let rig = Rig::new(OPEN);
    stop(rig.start("watch valve.json BROKER/other/# --publish alarms/earlier"));
    rig.peer.retain("plant/pump/status", "stopped");
    let read = rig.start("read BROKER/# --json");
    assert_eq!(read.next_json()["readings"], json!({"plant/pump/status": "stopped"}));
    let _watch = rig.watch("valve.json BROKER/plant/# --home-assistant");
    rig.peer.send("plant/valve", "torn");
    rig.peer.hears_alarm();
    rig.peer.send("plant/valve", "shut");
    read.next_json();
    assert_eq!(
        read.next_json()["readings"],
        json!({"plant/pump/status": "stopped", "plant/valve": "shut"})
    );
}

#[test]
#[ignore = "needs mosquitto"]
fn a_sparkplug_node_is_asked_for_its_birth_and_then_watched() {
    let rig = Rig::new(OPEN);
    let theory = json!({"format": 2, "laws": ["While tank.pump is true, tank.chill stays between 0 and 9"],
        "columns": [{"name": "tank.pump", "values": ["false", "true"]}, {"name": "tank.chill"}]});
    rig.folder.write("tank.json", &theory.to_string());
    rig.peer.subscribe("spBv1.0/plant/NCMD/edge");
    let watch = rig.watch("tank.json BROKER/spBv1.0/plant/+/edge/# --rebirth");
    let send = |label| {
        let (topic, payload) = sparkplug(label);
        rig.peer.send(topic, payload);
    };
    send("data");
    assert!(rig.peer.hears("spBv1.0/plant/NCMD/edge").contains("Node Control/Rebirth"));
    ["node-birth", "birth", "data"].into_iter().for_each(send);
    assert!(rig.peer.hears_alarm()["text"].as_str().unwrap().ends_with("got -5"));
    send("node-death");
    watch.remarks("plant/edge has gone offline");
}
