//! Asks the edge nodes of Sparkplug B to repeat their births, without which their aliases mean nothing.
//!
//! Births are not retained, so a listener that joins late has missed them.

use rumqttc::{Client, QoS};
use std::collections::HashSet;
use std::time::SystemTime;

/// Bounds the memory, and the requests, on a broker with a great many nodes.
const MOST_NODES: usize = 4096;

/// The nodes whose birth this connection has heard or asked for.
#[derive(Default)]
pub struct Rebirths {
    nodes: HashSet<String>,
}

/// The payload of the request, in Protocol Buffers: a timestamp, and one metric that is true.
fn request(millis: u64) -> Vec<u8> {
    const NAME: &[u8] = b"Node Control/Rebirth";
    const BOOLEAN: u8 = 11;
    // A key is the field's number times 8, plus 2 if a length follows.
    let metric = [&[0x0a, NAME.len() as u8], NAME, &[0x20, BOOLEAN, 0x70, 1]].concat();
    let (mut payload, mut rest) = (vec![0x08], millis);
    while rest >= 0x80 {
        payload.push(rest as u8 | 0x80);
        rest >>= 7;
    }
    [payload, vec![rest as u8, 0x12, metric.len() as u8], metric].concat()
}

impl Rebirths {
    /// Asks once, if the topic is the data of a node whose birth was missed.
    pub fn note(&mut self, topic: &str, client: &Client) {
        let levels: Vec<_> = topic.splitn(5, '/').collect();
        let ["spBv1.0", group, kind @ ("NBIRTH" | "NDATA" | "DDATA"), node, ..] = levels[..] else {
            return;
        };
        let command = format!("spBv1.0/{group}/NCMD/{node}");
        if self.nodes.len() >= MOST_NODES || self.nodes.contains(&command) {
            return;
        }
        let millis = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
        let ask = || client.try_publish(&command, QoS::AtMostOnce, false, request(millis)).is_ok();
        if kind == "NBIRTH" || ask() {
            self.nodes.insert(command);
        }
    }
}

#[test]
fn a_request_has_the_bytes_that_protobuf_gives_it() {
    let encoded = b"\x08\xac\x02\x12\x1a\x0a\x14Node Control/Rebirth\x20\x0b\x70\x01";
    assert_eq!(request(300), encoded);
}
