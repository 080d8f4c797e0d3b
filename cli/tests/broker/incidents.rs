//! Incidents on a broker: what is active, clearings, the heartbeat, restarts and Home Assistant.

use crate::rig::{OPEN, Peer, Rig, stop};
use serde_json::{Value, json};
use std::ops::Range;

/// A flow that must follow its valve. Each message has its own time, so that no test waits for a clock.
fn rig() -> Rig {
    let rig = Rig::new(OPEN);
    let theory = json!({"format": 2, "laws": ["While valve is open, flow stays between 5 and 6"],
        "columns": [{"name": "valve", "values": ["shut", "open"]}, {"name": "flow"}, {"name": "spare"}]});
    rig.folder.write("flow.json", &theory.to_string());
    rig
}

fn flow(rig: &Rig, seconds: Range<u32>, flow: f32) {
    for time in seconds {
        rig.peer.send("plant", json!({"time": time, "valve": "open", "flow": flow}).to_string());
    }
}

fn has_active(count: usize) -> impl Fn(&Value) -> bool {
    move |active| active["incidents"].as_array().unwrap().len() == count
}

#[test]
#[ignore = "needs mosquitto"]
fn an_incident_is_retained_while_it_is_active_and_its_clearing_is_published() {
    let rig = rig();
    let watch = rig.watch("flow.json BROKER/plant");
    flow(&rig, 0..3, 1.0);
    let alarm = rig.peer.hears_alarm();
    rig.peer.hears_json("/active", has_active(1));
    let retained = Peer::new(rig.port).hears_json("/active", |_| true);
    for key in ["incident", "id", "kind", "column", "law", "text", "time"] {
        assert_eq!(retained["incidents"][0][key], alarm[key]);
    }
    flow(&rig, 3..100, 5.5);
    assert_eq!(rig.peer.hears_json("/cleared", |_| true)["id"], alarm["id"]);
    rig.peer.hears_json("/active", has_active(0));

    let heartbeat = rig.peer.hears_json("/heartbeat", |heartbeat| heartbeat["rows"] == 100);
    assert_eq!([&heartbeat["judged"], &heartbeat["not_heard"]], [&json!(1.0), &json!(["spare"])]);
    stop(watch);
}

#[test]
#[ignore = "needs mosquitto"]
fn a_restart_keeps_a_fault_that_stands_and_reuses_no_id() {
    let rig = rig();
    let killed = rig.watch("flow.json BROKER/plant");
    flow(&rig, 0..3, 1.0);
    let first = rig.peer.hears_alarm();
    rig.peer.hears_json("/active", has_active(1));
    drop(killed);
    rig.peer.hears_status("gone");

    let watch = rig.watch("flow.json BROKER/plant");
    flow(&rig, 10..100, 1.0);
    let again = rig.peer.hears_alarm();
    assert_eq!(
        [&again["incident"], &again["id"], &again["first"]],
        [&json!(1), &first["id"], &json!(false)]
    );
    stop(watch);
    rig.peer.hears_status("stopped");
    assert_eq!(rig.peer.has_heard("alarms/plant/cleared"), None);

    // It was mended while nobody watched, and then breaks anew.
    let _watch = rig.watch("flow.json BROKER/plant");
    flow(&rig, 200..300, 5.5);
    assert_eq!(rig.peer.hears_json("/cleared", |_| true)["id"], first["id"]);
    flow(&rig, 300..302, 1.0);
    let second = rig.peer.hears_alarm();
    assert!(second["incident"] == 2 && second["first"] == true && second["id"] != first["id"]);
}

#[test]
#[ignore = "needs mosquitto"]
fn a_lost_connection_clears_nothing_and_a_new_broker_is_told_what_is_active() {
    let rig = rig();
    let watch = rig.watch("flow.json BROKER/plant");
    flow(&rig, 0..3, 1.0);
    let first = rig.peer.hears_alarm();
    let Rig { folder, port, broker, .. } = rig;
    drop(broker);
    let broker = crate::rig::broker(&folder, port, OPEN);
    let rig = Rig { folder, port, broker, peer: Peer::new(port) };
    rig.peer.hears_json("/active", has_active(1));
    watch.remarks("Subscribed");
    flow(&rig, 10..13, 1.0);
    assert_eq!(rig.peer.hears_alarm()["id"], first["id"]);
}

#[test]
#[ignore = "needs mosquitto"]
fn home_assistant_finds_one_device_whose_entities_read_the_published_topics() {
    let rig = rig();
    let _watch = rig.watch("flow.json BROKER/plant --home-assistant");
    let late_peer = Peer::new(rig.port);
    late_peer.subscribe("homeassistant/#");
    for (component, object) in
        [("binary_sensor", "problem"), ("sensor", "incident"), ("sensor", "status")]
    {
        let topic = format!("homeassistant/{component}/apperceive_alarms_plant/{object}/config");
        let config: Value = serde_json::from_str(&late_peer.hears(&topic)).unwrap();
        assert_eq!(config["device"]["identifiers"], json!(["apperceive_alarms_plant"]));
        assert!(config["unique_id"].as_str().unwrap().ends_with(object));
        Peer::new(rig.port).hears(config["state_topic"].as_str().unwrap());
    }
}
