//! A broker for one test, and another client of it.

use crate::common::{Folder, PATIENCE, Running};
use rumqttc::{Client, Event, MqttOptions, Packet, QoS};
use serde_json::Value;
use std::cell::RefCell;
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::time::Instant;

pub const OPEN: &str = "allow_anonymous true";
pub const VALVE: &str = r#"{"format": 2, "laws": ["When button is down, valve becomes open within 0.5 s"],
    "columns": [{"name": "button", "values": ["up", "down"]}, {"name": "valve", "values": ["shut", "open"]}]}"#;
/// The topic under which a [`Peer`] files an acknowledgement.
const ACKNOWLEDGED: &str = "";

pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

pub fn broker(folder: &Folder, port: u16, settings: &str) -> Running {
    // As root it would otherwise become a user who cannot read the folder.
    folder.write("broker.conf", &format!("user root\nlistener {port} 127.0.0.1\n{settings}\n"));
    let mut command = Command::new("mosquitto");
    command
        .args(["-c", "broker.conf"])
        .current_dir(&folder.0)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let broker = Running::new(command.spawn().expect("mosquitto is installed"));
    broker.remarks(" running");
    TcpStream::connect(("127.0.0.1", port)).unwrap();
    broker
}

/// Starts the program, and waits until it has subscribed.
pub fn start(folder: &Folder, line: &str) -> Running {
    let running = Running::new(folder.spawn(line));
    running.remarks("Subscribed");
    running
}

/// Another client of the broker, which hears what the program publishes.
pub struct Peer {
    client: Client,
    messages: Receiver<(String, String)>,
    /// Messages that came while one on another topic was awaited.
    unread: RefCell<Vec<(String, String)>>,
}

impl Peer {
    pub fn new(port: u16) -> Self {
        static PEERS: AtomicUsize = AtomicUsize::new(0);
        let id = format!("peer{}", PEERS.fetch_add(1, Ordering::Relaxed));
        let mut options = MqttOptions::new(id, "127.0.0.1", port);
        options.set_max_packet_size(1 << 20, 1 << 20);
        let ((client, mut connection), (sender, messages)) =
            (Client::new(options, 1000), channel());
        let mut network = rumqttc::NetworkOptions::new();
        network.set_tcp_nodelay(true);
        connection.eventloop.set_network_options(network);
        std::thread::spawn(move || {
            for event in connection.iter().map_while(Result::ok) {
                let _ = match event {
                    Event::Incoming(Packet::Publish(message)) => sender
                        .send((message.topic, String::from_utf8_lossy(&message.payload).into())),
                    Event::Incoming(Packet::SubAck(_) | Packet::PubAck(_)) => {
                        sender.send((ACKNOWLEDGED.into(), String::new()))
                    }
                    _ => Ok(()),
                };
            }
        });
        let peer = Self { client, messages, unread: RefCell::default() };
        peer.subscribe("alarms/#");
        peer
    }

    pub fn subscribe(&self, filter: &str) {
        self.client.subscribe(filter, QoS::AtLeastOnce).unwrap();
        self.hears(ACKNOWLEDGED);
    }

    pub fn send(&self, topic: &str, payload: impl Into<Vec<u8>>) {
        self.client.publish(topic, QoS::AtMostOnce, false, payload).unwrap();
    }

    /// Sends at QoS 1, and waits until the broker has it.
    pub fn send_surely(&self, topic: &str, payload: &str) {
        self.client.publish(topic, QoS::AtLeastOnce, false, payload).unwrap();
        self.hears(ACKNOWLEDGED);
    }

    pub fn retain(&self, topic: &str, payload: &str) {
        self.client.publish(topic, QoS::AtLeastOnce, true, payload).unwrap();
        self.hears(ACKNOWLEDGED);
    }

    /// The next payload on a topic, if one has come.
    pub fn has_heard(&self, wanted: &str) -> Option<String> {
        let mut unread = self.unread.borrow_mut();
        unread.extend(self.messages.try_iter());
        let at = unread.iter().position(|(topic, _)| topic == wanted)?;
        let (_, payload) = unread.remove(at);
        Some(payload)
    }

    /// Waits for the next payload on a topic.
    #[track_caller]
    pub fn hears(&self, topic: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(payload) = self.has_heard(topic) {
                return payload;
            }
            let wait = deadline.saturating_duration_since(Instant::now());
            self.unread.borrow_mut().push(self.messages.recv_timeout(wait).expect(topic));
        }
    }

    /// Waits for JSON under `alarms/plant` that passes a test.
    #[track_caller]
    pub fn hears_json(&self, subtopic: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let heard =
                serde_json::from_str(&self.hears(&format!("alarms/plant{subtopic}"))).unwrap();
            if is_wanted(&heard) {
                return heard;
            }
            assert!(Instant::now() < deadline, "the last was {heard}");
        }
    }

    #[track_caller]
    pub fn hears_alarm(&self) -> Value {
        self.hears_json("", |_| true)
    }

    #[track_caller]
    pub fn hears_status(&self, status: &str) {
        while self.hears("alarms/plant/status") != status {}
    }
}

/// A broker, a peer, and a folder with [`VALVE`] in `valve.json`.
pub struct Rig {
    pub folder: Folder,
    pub port: u16,
    pub peer: Peer,
    pub broker: Running,
}

impl Rig {
    pub fn new(settings: &str) -> Self {
        Self::in_folder(Folder::new(), settings)
    }

    pub fn in_folder(folder: Folder, settings: &str) -> Self {
        let port = free_port();
        folder.write("valve.json", VALVE);
        let broker = broker(&folder, port, settings);
        Self { folder, port, peer: Peer::new(port), broker }
    }

    /// A command, with the broker's address in place of `BROKER`.
    pub fn line(&self, line: &str) -> String {
        line.replace("BROKER", &format!("mqtt://127.0.0.1:{}", self.port))
    }

    pub fn start(&self, line: &str) -> Running {
        start(&self.folder, &self.line(line))
    }

    /// Starts a watch that publishes to `alarms/plant`, and waits until it is watching.
    pub fn watch(&self, arguments: &str) -> Running {
        let watch = self.start(&format!("watch {arguments} --publish alarms/plant"));
        self.peer.hears_status("watching");
        watch
    }
}

/// Ends the program as a service manager does, which must go well.
#[track_caller]
pub fn stop(mut program: Running) {
    program.signal("TERM");
    assert!(program.child.wait().unwrap().success());
}
