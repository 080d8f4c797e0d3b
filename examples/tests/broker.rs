//! The gateway against a real broker on loopback.

use rumqttc::{Client, Connection, Event, MqttOptions, Packet, QoS};
use std::io::{BufRead, BufReader};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(60);
const COLOURS: [&str; 3] = ["red", "green", "yellow"];

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

fn wait_until(mut done: impl FnMut() -> bool) {
    assert!((0..1200).any(|_| done() || (std::thread::sleep(PATIENCE / 1200), false).1));
}

fn broker(folder: &Path, port: u16) -> Process {
    let config = folder.join("mosquitto.conf");
    std::fs::write(
        &config,
        format!("listener {port} 127.0.0.1\nallow_anonymous true\nlog_dest none\n"),
    )
    .unwrap();
    let process = Process(
        Command::new("mosquitto").arg("-c").arg(config).spawn().expect("mosquitto is installed"),
    );
    wait_until(|| TcpStream::connect(("127.0.0.1", port)).is_ok());
    process
}

struct Gateway {
    _process: Process,
    log: Receiver<String>,
}

impl Gateway {
    fn start(model: &Path, port: u16) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gateway"));
        command
            .args([
                "--broker",
                &format!("127.0.0.1:{port}"),
                "--sensor",
                "light=red,green,yellow",
                "--model",
            ])
            .arg(model);
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let (lines, (sender, log)) =
            (BufReader::new(child.stderr.take().unwrap()).lines(), channel());
        std::thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self { _process: Process(child), log }
    }

    fn says(&self, words: &str) {
        while !self.log.recv_timeout(PATIENCE).expect(words).contains(words) {}
    }
}

struct Peer(Client, Connection);

impl Peer {
    fn connect(port: u16) -> Self {
        let (client, connection) = Client::new(MqttOptions::new("peer", "127.0.0.1", port), 256);
        client.subscribe("apperception/#", QoS::AtLeastOnce).unwrap();
        Self(client, connection)
    }

    /// Publishes readings, and waits for a message on `topic` that holds `words`.
    fn ask(&mut self, readings: &[&[u8]], topic: &str, words: &str) -> bool {
        readings.iter().for_each(|&payload| {
            self.0.publish("sensors/light", QoS::AtLeastOnce, false, payload).unwrap()
        });
        while let Ok(event) = self.1.recv_timeout(Duration::from_secs(2)) {
            if let Event::Incoming(Packet::Publish(message)) = event.unwrap()
                && message.topic == topic
                && String::from_utf8_lossy(&message.payload).contains(words)
            {
                return true;
            }
        }
        false
    }

    fn gets_gap_filled(&mut self) -> bool {
        let cycle = COLOURS.iter().cycle().take(31).map(|colour| colour.as_bytes());
        let readings: Vec<_> = cycle.chain([&b"\xff\x00{not a colour"[..], b"yellow"]).collect();
        (0..20).any(|_| self.ask(&readings, "apperception/filled/light", r#""value":"green""#))
    }
}

#[test]
#[ignore = "needs mosquitto"]
fn the_gateway_learns_survives_a_lost_broker_and_resumes() {
    let folder = tempfile::tempdir().unwrap();
    let (model, port) = (
        folder.path().join("light.model"),
        TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port(),
    );
    let first_broker = broker(folder.path(), port);
    let gateway = Gateway::start(&model, port);
    gateway.says("subscribed");
    assert!(Peer::connect(port).gets_gap_filled());
    gateway.says("counts as missing");

    drop(first_broker);
    gateway.says("lost the broker");
    let _second_broker = broker(folder.path(), port);
    gateway.says("subscribed");
    assert!(Peer::connect(port).gets_gap_filled());

    drop(gateway);
    let restarted = Gateway::start(&model, port);
    restarted.says("resumed");
    restarted.says("subscribed");
    assert!(Peer::connect(port).ask(
        &[b"red", b"green", b"red"],
        "apperception/surprise/light",
        r#""expected":"yellow","got":"red""#
    ));
}
