//! Announces the watched machine to Home Assistant, by its MQTT discovery.
//!
//! Each entity is described by a retained message on `PREFIX/COMPONENT/NODE/OBJECT/config`. They share a
//! `device`, and read the topics that the watch publishes anyway.

use crate::live::mqtt::Publisher;
use crate::live::mqtt::publisher::{ACTIVE, HEARTBEAT, STATUS};
use serde_json::{Value, json};
use std::fmt::Write;

/// An id may hold letters, digits, `_` and `-`. Other bytes are spelled out, so that no two topics share one.
fn device_id(topic: &str) -> String {
    topic.bytes().fold("apperceive_".to_owned(), |mut id, byte| {
        match byte {
            b'/' => id.push('_'),
            _ if byte.is_ascii_alphanumeric() => id.push(byte.into()),
            _ => _ = write!(id, "-{byte:02x}"),
        }
        id
    })
}

/// An entity that is available only while the status is one of `statuses`, a list in Jinja.
fn available_while(status_topic: &str, statuses: &str) -> Value {
    let template = format!("{{{{ 'online' if value in {statuses} else 'offline' }}}}");
    json!([{"topic": status_topic, "value_template": template}])
}

pub fn announce(publisher: &Publisher, prefix: &str) {
    let [machine, status, active, heartbeat] =
        ["", STATUS, ACTIVE, HEARTBEAT].map(|subtopic| publisher.topic(subtopic));
    let entities = [
        // "No problem" would be a lie while the watch is blind.
        (
            "binary_sensor",
            "problem",
            json!({
                "name": "Problem",
                "device_class": "problem",
                "state_topic": active,
                "value_template": "{{ 'ON' if value_json.incidents else 'OFF' }}",
                "json_attributes_topic": active,
                "availability": available_while(&status, "['watching']"),
            }),
        ),
        // A state has at most 255 characters.
        (
            "sensor",
            "incident",
            json!({
                "name": "Incident",
                "state_topic": active,
                "value_template": "{{ ((value_json.incidents[0].column or 'source') ~ ': ' ~ value_json.incidents[0].text)[:255] if value_json.incidents else 'no incident' }}",
                "availability": available_while(&status, "['watching', 'blind']"),
            }),
        ),
        (
            "sensor",
            "status",
            json!({
                "name": "Watch",
                "entity_category": "diagnostic",
                "state_topic": status,
                "json_attributes_topic": heartbeat,
            }),
        ),
    ];
    let id = device_id(&machine);
    for (component, object, mut config) in entities {
        config["unique_id"] = json!(format!("{id}-{object}"));
        config["device"] = json!({"identifiers": [id], "name": machine, "model": "apperceive"});
        config["origin"] = json!({"name": "apperceive", "sw_version": env!("CARGO_PKG_VERSION")});
        publisher.retain(format!("{prefix}/{component}/{id}/{object}/config"), config.to_string());
    }
}
