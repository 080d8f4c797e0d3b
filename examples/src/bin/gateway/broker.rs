//! The MQTT side: one thread keeps the connection alive, and the gateway learns between messages.

use crate::gateway::Gateway;
use anyhow::{Context, Result};
use apperception_search::ExactHelper;
use rumqttc::{Client, Connection, Event, MqttOptions, Packet, Publish, QoS};
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

const QUEUE: usize = 4096;
const LARGEST_PACKET: usize = 1 << 20;
const BUDGET: u64 = 2000;

fn listen(mut connection: Connection, client: &Client, inbox: &SyncSender<Publish>) {
    let mut connected = false;
    for event in connection.iter() {
        match event {
            // A broker that has restarted has forgotten the subscription.
            Ok(Event::Incoming(Packet::ConnAck(_))) => {
                let client = client.clone();
                std::thread::spawn(move || client.subscribe("sensors/+", QoS::AtLeastOnce).is_ok());
            }
            Ok(Event::Incoming(Packet::SubAck(_))) => {
                connected = true;
                eprintln!("subscribed");
            }
            Ok(Event::Incoming(Packet::Publish(message))) => {
                if inbox.send(message).is_err() {
                    return;
                }
            }
            Ok(_) => {}
            Err(error) => {
                if std::mem::take(&mut connected) {
                    eprintln!("lost the broker, and will keep trying: {error}");
                }
                std::thread::sleep(Duration::from_millis(250));
            }
        }
    }
}

pub fn serve(address: &str, gateway: &mut Gateway<'_>) -> Result<()> {
    let (host, port) = address
        .rsplit_once(':')
        .and_then(|(host, port)| Some((host, port.parse().ok()?)))
        .context("--broker takes HOST:PORT")?;
    let mut options = MqttOptions::new(format!("apperception-{}", std::process::id()), host, port);
    options.set_max_packet_size(LARGEST_PACKET, LARGEST_PACKET);
    let ((client, connection), (inbox, messages)) =
        (Client::new(options, QUEUE), sync_channel(QUEUE));
    let subscriber = client.clone();
    eprintln!("connecting to {address}");
    std::thread::spawn(move || listen(connection, &subscriber, &inbox));
    let mut helper = ExactHelper::spawn()?;
    loop {
        match messages.recv_timeout(if gateway.learner.is_learning() {
            Duration::ZERO
        } else {
            Duration::from_secs(1)
        }) {
            Ok(message) => {
                for (topic, payload) in gateway
                    .receive(message.topic.trim_start_matches("sensors/"), &message.payload)?
                {
                    client
                        .try_publish(topic, QoS::AtLeastOnce, false, payload)
                        .unwrap_or_else(|_| eprintln!("the outbox is full: a message was dropped"));
                }
            }
            Err(RecvTimeoutError::Timeout) => {
                helper.exchange(&mut gateway.learner);
                gateway.learn(BUDGET)?;
            }
            Err(RecvTimeoutError::Disconnected) => {
                anyhow::bail!("the connection's thread has ended")
            }
        }
    }
}
