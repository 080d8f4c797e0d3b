//! The program against mosquitto, on the loopback address.
#![cfg(unix)]

#[path = "../common/mod.rs"]
mod common;
mod incidents;
mod logins;
mod rig;
mod shared;

use common::{Folder, PATIENCE, Running};
use rig::{OPEN, Peer, VALVE, broker, free_port, start};
use serde_json::{Value, json};
use std::time::{Duration, Instant};

/// A log's rows as JSON payloads, each with its time.
fn payloads(folder: &Folder, name: &str) -> Vec<String> {
    let log = String::from_utf8(folder.read(name)).unwrap();
    let names: Vec<_> = log.lines().next().unwrap().split(',').collect();
    let row = |line: &str| Value::from_iter(names.iter().copied().zip(line.split(','))).to_string();
    log.lines().skip(1).map(row).collect()
}

#[test]
#[ignore = "needs mosquitto"]
fn three_commands_go_from_a_broker_to_the_published_alarms_that_the_file_gives() {
    let (folder, port) = (Folder::new(), free_port());
    let (_broker, log) = (
        broker(&folder, port, &format!("{OPEN}\nmax_queued_messages 0")),
        format!("mqtt://127.0.0.1:{port}/plant/line"),
    );
    let peer = Peer::new(port);
    let (mut recorder, witness) = (
        start(&folder, &format!("read {log} --output line.csv")),
        start(&folder, &format!("read {log} --json")),
    );
    let mut learner = start(&folder, &format!("learn {log} --proposals 1000000 -o direct.json"));
    let healthy = payloads(&folder, "dosing.csv");
    for payload in &healthy {
        peer.send("plant/line", payload.as_str());
    }
    assert_eq!(
        std::iter::repeat_with(|| witness.next_json()).nth(healthy.len() - 1).unwrap()["seconds"],
        2399.8
    );

    for listener in [&mut recorder, &mut learner] {
        listener.signal("TERM");
        assert!(listener.child.wait().unwrap().success());
    }
    folder.run("learn line.csv --proposals 1000000 -o line.json", 0);
    folder.says("watch direct.json dosing-fault.csv --fail-on-alarm", 1, &["flow"]);

    let expected = folder.lines("watch line.json dosing-fault.csv --json");
    let expected: Vec<_> = expected
        .iter()
        .flat_map(|row| row["alarms"].as_array().unwrap().iter().map(move |alarm| (row, alarm)))
        .collect();
    assert!(!expected.is_empty());
    let mut watch = start(&folder, &format!("watch line.json {log} --publish alarms/plant"));
    assert_eq!(peer.hears("alarms/plant/status"), "watching");
    payloads(&folder, "dosing-fault.csv")
        .into_iter()
        .for_each(|payload| peer.send("plant/line", payload));
    for (row, alarm) in expected {
        let heard = peer.hears_alarm();
        assert_eq!(
            [&heard["step"], &heard["time"], &heard["text"]],
            [&row["step"], &row["time"], &alarm["text"]]
        );
    }
    watch.signal("TERM");
    assert_eq!(peer.hears("alarms/plant/status"), "stopped");
    assert!(watch.child.wait().unwrap().success());
}

#[test]
#[ignore = "needs mosquitto"]
fn a_watch_outlives_its_broker_its_theory_and_bad_messages() {
    let (folder, port) = (Folder::new(), free_port());
    folder.write("valve.json", VALVE);
    let watch = Running::new(folder.spawn(&format!(
        "watch valve.json mqtt://127.0.0.1:{port}/plant/+ --publish alarms/plant --json"
    )));
    watch.remarks("Connection refused");
    let first_broker = broker(&folder, port, OPEN);
    watch.remarks("Subscribed");
    let peer = Peer::new(port);
    let row = |peer: &Peer, name: &str, value: &str| {
        peer.send(&format!("plant/{name}"), value);
        watch.next_json()["surprises"].clone()
    };
    for (name, value) in [("button", "up"), ("valve", "shut"), ("button", "down")] {
        assert_eq!(row(&peer, name, value), json!([]));
    }
    // The valve's window ends in the outage, which is no fault.
    drop((first_broker, peer));
    watch.remarks("Lost");
    watch.signal("STOP");
    let _second_broker = broker(&folder, port, OPEN);
    let peer = Peer::new(port);
    peer.retain("plant/button", "up");
    peer.retain("plant/valve", "open");
    watch.signal("CONT");
    // Nothing could have opened the valve, but a retained message is no change.
    let joined = watch.next_json();
    assert_eq!((&joined["step"], &joined["alarms"]), (&json!(4), &json!([])));

    peer.send("plant/valve", b"\xff\xfe".as_slice());
    peer.send("plant/valve", vec![b'x'; 100_000]);
    peer.send("plant/valve", "{\"half");
    ["is not text", "too large", "not a JSON object"]
        .into_iter()
        .for_each(|words| watch.remarks(words));
    folder.write("valve.json", "{\"format\": 2, \"la");
    watch.remarks("the old theory is kept");
    assert_eq!([row(&peer, "valve", "shut"), row(&peer, "button", "down")], [json!([]), json!([])]);
    let late = peer.hears_alarm();
    assert_eq!(
        [&late["kind"], &late["column"], &late["law"]],
        [&json!("late"), &json!("valve"), &json!(1)]
    );
    assert_eq!(watch.next_json()["surprises"], json!(["valve"]));

    folder.write("valve.json", &VALVE.replace("\"shut\", ", "\"shut\", \"ajar\", "));
    watch.remarks("is used from here on");
    assert_eq!(
        [row(&peer, "valve", "ajar"), row(&peer, "valve", "torn")],
        [json!([]), json!(["valve"])]
    );
    assert_eq!(peer.hears_alarm()["kind"], "unknown");
    watch.signal("KILL");
    peer.hears_status("gone");
}

#[test]
#[ignore = "needs mosquitto"]
fn alarms_of_a_file_wait_for_a_broker_that_is_away() {
    let (folder, port) = (Folder::new(), free_port());
    folder.write("valve.json", VALVE);
    folder.write("log.csv", "seconds,button,valve\n0,up,shut\n1,up,open\n");
    let watch = Running::new(folder.spawn(&format!(
        "watch valve.json log.csv --follow --publish mqtt://127.0.0.1:{port}/alarms/plant"
    )));
    watch.remarks("Cannot connect");
    assert!(watch.out.recv_timeout(PATIENCE).unwrap().contains("unexpected"));
    watch.signal("STOP");
    let (_broker, peer) = (broker(&folder, port, OPEN), Peer::new(port));
    watch.signal("CONT");
    assert_eq!(peer.hears_alarm()["kind"], "unexpected");
}

/// `MESSAGES=1000000` makes it the full trial, and `--nocapture` shows its figures.
#[test]
#[ignore = "needs mosquitto"]
fn no_message_of_a_flood_is_lost() {
    let (folder, port) = (Folder::new(), free_port());
    let (_broker, peer) =
        (broker(&folder, port, &format!("{OPEN}\nmax_queued_messages 100000")), Peer::new(port));
    folder.write("valve.json", VALVE);
    let watch = start(&folder, &format!("watch valve.json mqtt://127.0.0.1:{port}/plant --json"));
    let (count, began) =
        (std::env::var("MESSAGES").map_or(20_000, |count| count.parse().unwrap()), Instant::now());
    for at in 1..=count {
        let button = if at % 2 == 0 { "up" } else { "down" };
        peer.send(
            "plant",
            format!(r#"{{"time": {at}e-3, "button": "{button}", "valve": "shut"}}"#),
        );
        std::thread::sleep((at * Duration::from_micros(100)).saturating_sub(began.elapsed()));
        if at % (count / 10) == 0 {
            let last = std::iter::repeat_with(|| watch.out.recv_timeout(PATIENCE).unwrap())
                .nth(count as usize / 10 - 1)
                .unwrap();
            assert!(last.starts_with(&format!("{{\"step\":{at},")), "{last}");
            let status = std::fs::read_to_string(format!("/proc/{}/status", watch.child.id()))
                .unwrap_or_default();
            println!(
                "{at} messages in {:.1?}: {}",
                began.elapsed(),
                status.lines().find(|line| line.starts_with("VmRSS")).unwrap_or("")
            );
        }
    }
}
