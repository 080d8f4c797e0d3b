//! The thread that keeps a connection to the broker, and makes it again when it is lost.

use super::publisher::Publisher;
use crate::show::remark;
use rumqttc::{
    Client, ConnectReturnCode, ConnectionError, Event, MqttOptions, NetworkOptions, Outgoing,
    Packet, Publish, QoS, StateError, SubscribeReasonCode,
};
use std::sync::mpsc::SyncSender;
use std::time::{Duration, SystemTime};

const FIRST_WAIT: Duration = Duration::from_millis(250);
const LONGEST_WAIT: Duration = Duration::from_secs(15);
/// Requests on their way from the publisher to this thread.
const REQUESTS_AHEAD: usize = 64;
/// A larger payload is an image or a file, and no reading.
const LARGEST_PAYLOAD: usize = 1 << 16;

pub enum Notice {
    Message(Publish, SystemTime),
    Oversized {
        topic: String,
        bytes: usize,
    },
    Lost,
    /// The first connection has failed in a way that trying again will not mend.
    Refused(String),
}

pub struct Session {
    pub options: MqttOptions,
    pub broker: String,
    pub filter: Option<String>,
    pub publisher: Option<Publisher>,
    pub notices: SyncSender<Notice>,
}

struct Failure {
    reason: String,
    is_lasting: bool,
}

impl From<ConnectionError> for Failure {
    fn from(error: ConnectionError) -> Self {
        use ConnectReturnCode::{BadUserNamePassword, NotAuthorized, ServiceUnavailable};
        let by_io = |error: std::io::Error| match error
            .get_ref()
            .is_some_and(|cause| cause.is::<rustls::Error>())
        {
            true => (format!("TLS failed: {error}; see --ca-file and --cert-file"), true),
            false => (error.to_string(), false),
        };
        let (reason, is_lasting) = match error {
            ConnectionError::ConnectionRefused(BadUserNamePassword | NotAuthorized) => {
                ("not authorised: it wants another user name, password or certificate".into(), true)
            }
            ConnectionError::ConnectionRefused(code) => {
                (format!("it refused the connection ({code:?})"), code != ServiceUnavailable)
            }
            ConnectionError::Io(error)
            | ConnectionError::Tls(rumqttc::TlsError::Io(error))
            | ConnectionError::MqttState(
                StateError::Io(error) | StateError::Deserialization(rumqttc::Error::Io(error)),
            ) => by_io(error),
            ConnectionError::Tls(error) => (format!("TLS failed: {error}"), true),
            ConnectionError::MqttState(StateError::ConnectionAborted) => {
                ("it closed the connection".into(), false)
            }
            ConnectionError::MqttState(StateError::AwaitPingResp)
            | ConnectionError::NetworkTimeout => ("it does not answer".into(), false),
            other => (other.to_string(), false),
        };
        Self { reason, is_lasting }
    }
}

impl Session {
    /// Runs until the program has no more use for it.
    pub fn run(self) {
        let (mut wait, mut has_connected, mut last_reason) = (FIRST_WAIT, false, String::new());
        loop {
            let mut is_connected = false;
            let Err(Failure { reason, is_lasting }) = self.serve(&mut is_connected) else { return };
            self.publisher.iter().for_each(Publisher::disconnect);
            has_connected |= is_connected;
            if is_lasting && !has_connected {
                let _ = self
                    .notices
                    .send(Notice::Refused(format!("cannot connect to {}: {reason}", self.broker)));
                return;
            }
            if is_connected {
                remark(&format!("Lost {}: {reason}. Trying again.", self.broker));
                let _ = self.notices.send(Notice::Lost);
                wait = FIRST_WAIT;
            } else if reason != last_reason {
                remark(&format!("Cannot connect to {}: {reason}. Trying again.", self.broker));
            }
            last_reason = reason;
            std::thread::sleep(wait);
            wait = LONGEST_WAIT.min(2 * wait);
        }
    }

    /// One connection. Each has a client of its own, so that no stale request outlives it.
    fn serve(&self, is_connected: &mut bool) -> Result<(), Failure> {
        let (client, mut connection) = Client::new(self.options.clone(), REQUESTS_AHEAD);
        let mut network = NetworkOptions::new();
        network.set_tcp_nodelay(true);
        connection.eventloop.set_network_options(network);
        let mut begin = |what: String| {
            *is_connected = true;
            self.publisher.iter().for_each(|publisher| publisher.connect(&client));
            remark(&what);
        };
        for event in connection.iter() {
            match (event?, &self.filter) {
                // The channel is empty and the filter has been checked, so this cannot fail.
                (Event::Incoming(Packet::ConnAck(_)), Some(filter)) => {
                    _ = client.try_subscribe(filter, QoS::AtLeastOnce)
                }
                (Event::Incoming(Packet::ConnAck(_)), None) => {
                    begin(format!("Connected to {}.", self.broker))
                }
                (Event::Incoming(Packet::SubAck(answer)), Some(filter)) => {
                    if answer.return_codes.contains(&SubscribeReasonCode::Failure) {
                        return Err(Failure {
                            reason: format!("it does not allow a subscription to {filter}"),
                            is_lasting: true,
                        });
                    }
                    begin(format!("Subscribed to {filter} at {}.", self.broker));
                }
                (Event::Incoming(Packet::PubAck(_)), _) => {
                    self.publisher.iter().for_each(Publisher::acknowledge)
                }
                (Event::Incoming(Packet::Publish(message)), _) if !self.pass_on(&message) => break,
                (Event::Outgoing(Outgoing::Disconnect), _) => break,
                _ => {}
            }
        }
        Ok(())
    }

    /// Returns whether anyone is still listening.
    fn pass_on(&self, message: &Publish) -> bool {
        if self.publisher.as_ref().is_some_and(|publisher| publisher.owns(&message.topic)) {
            return true;
        }
        let notice = match message.payload.len() {
            bytes if bytes > LARGEST_PAYLOAD => {
                Notice::Oversized { topic: message.topic.clone(), bytes }
            }
            _ => Notice::Message(message.clone(), SystemTime::now()),
        };
        // A publisher still has its last words to send.
        self.notices.send(notice).is_ok() || self.publisher.is_some()
    }
}
