//! The thread that keeps a connection to the broker, and makes it again when it is lost.

use super::failure::Failure;
use super::link::{Link, Stage};
use super::publisher::{ACTIVE, Publisher};
use super::rebirth::Rebirths;
use crate::show::remark;
use rumqttc::{
    Client, Event, MqttOptions, NetworkOptions, Outgoing, Packet, Publish, QoS, SubAck,
    SubscribeFilter, SubscribeReasonCode,
};
use std::sync::mpsc::SyncSender;
use std::time::{Duration, Instant, SystemTime};

const FIRST_WAIT: Duration = Duration::from_millis(250);
const LONGEST_WAIT: Duration = Duration::from_secs(15);
/// Only a connection that lasts this long resets the wait. Two clients with one id throw each other off,
/// and each then lasts for the other's wait, so this must be the longer.
const STABLE_AFTER: Duration = Duration::from_secs(30);
/// After this many short connections in a row, that cause is suggested.
const SHORT_CONNECTIONS_TO_SUSPECT: u32 = 3;
/// A subscription that has had no answer for this long is asked for again, as is one that was denied.
const RESUBSCRIBE_AFTER: Duration = Duration::from_secs(3);
/// MQTT does not mark the end of a kept session's backlog. It is taken to last this long, and for this many
/// round trips, in which mosquitto by default delivers twice its queue.
const BACKLOG_TIME: Duration = Duration::from_secs(1);
const BACKLOG_ROUND_TRIPS: u32 = 100;
/// Requests on their way from the publisher to this thread.
const REQUESTS_AHEAD: usize = 64;

pub enum Notice {
    Message {
        message: Publish,
        arrival: SystemTime,
        /// Whether the broker had retained it, or may have had it queued.
        is_stored: bool,
    },
    Lost,
    /// The first connection has failed in a way that trying again will not mend.
    Refused(String),
}

/// The side of a session that subscribes.
pub struct Listener {
    pub link: Link,
    pub notices: SyncSender<Notice>,
    pub asks_for_births: bool,
    /// Whether a denied subscription ends the program. A watch that publishes stays, to say that it is blind.
    pub must_subscribe: bool,
}

pub struct Session {
    pub options: MqttOptions,
    pub listener: Option<Listener>,
    pub publisher: Option<Publisher>,
}

/// One connection. Each has a client of its own, so that no stale request outlives it.
struct Connection<'a> {
    session: &'a Session,
    client: Client,
    connected_at: Option<Instant>,
    /// When the subscription was last asked for, until it is granted.
    asked_at: Option<Instant>,
    /// Whether the broker has kept a session, and until when its backlog may be coming.
    has_backlog: bool,
    backlog_until: Option<Instant>,
    rebirths: Rebirths,
}

impl Session {
    fn broker(&self) -> String {
        let (host, port) = self.options.broker_address();
        format!("{host}:{port}")
    }

    fn notify(&self, notice: Notice) {
        // Nobody listens any more when the program is ending.
        let _ = self.listener.as_ref().map(|listener| listener.notices.send(notice));
    }

    /// Runs until the program ends, or the first connection is refused.
    pub fn run(self) {
        let (broker, mut wait, mut last_reason) = (self.broker(), FIRST_WAIT, String::new());
        let (mut has_connected, mut short_connections) = (false, 0);
        loop {
            let (connected_at, Err(Failure { reason, is_lasting })) = self.serve() else { return };
            let refusal = format!("cannot connect to {broker}: {reason}");
            let is_final = is_lasting && !has_connected;
            if let Some(publisher) = &self.publisher {
                publisher.disconnect(&refusal, is_final);
            }
            if let Some(listener) = &self.listener {
                listener.link.enter(Stage::Down(reason.clone()));
            }
            if is_final {
                return self.notify(Notice::Refused(refusal));
            }
            if let Some(connected_at) = connected_at {
                has_connected = true;
                short_connections += 1;
                if connected_at.elapsed() > STABLE_AFTER {
                    (wait, short_connections) = (FIRST_WAIT, 0);
                }
                remark(&format!("Lost {broker}: {reason}. Trying again in {wait:?}."));
                if short_connections == SHORT_CONNECTIONS_TO_SUSPECT {
                    let id = self.options.client_id();
                    remark(&format!(
                        "{broker} keeps dropping the connection. Is another client using the id {id}?"
                    ));
                }
                self.notify(Notice::Lost);
            } else if reason != last_reason {
                remark(&format!("Cannot connect to {broker}: {reason}. Trying again."));
            }
            last_reason = reason;
            std::thread::sleep(wait);
            wait = LONGEST_WAIT.min(2 * wait);
        }
    }

    /// Makes a connection and follows it to its end. Also returns when it was made, if it was.
    fn serve(&self) -> (Option<Instant>, Result<(), Failure>) {
        let (client, mut events) = Client::new(self.options.clone(), REQUESTS_AHEAD);
        let mut network = NetworkOptions::new();
        network.set_tcp_nodelay(true);
        events.eventloop.set_network_options(network);
        let mut connection = Connection {
            session: self,
            client,
            connected_at: None,
            asked_at: None,
            has_backlog: false,
            backlog_until: None,
            rebirths: Rebirths::default(),
        };
        let (host, _) = self.options.broker_address();
        let ended = events
            .iter()
            .take_while(|event| !matches!(event, Ok(Event::Outgoing(Outgoing::Disconnect))))
            .try_for_each(|event| {
                connection.take(event.map_err(|error| Failure::new(error, &host))?)
            });
        if connection.connected_at.is_some() {
            // Some brokers hang up on a client that asks for a topic which it may not read.
            connection.end_recall();
        }
        (connection.connected_at, ended)
    }
}

impl Connection<'_> {
    fn take(&mut self, event: Event) -> Result<(), Failure> {
        let publisher = self.session.publisher.as_ref();
        match event {
            Event::Incoming(Packet::ConnAck(answer)) => self.begin(answer.session_present),
            Event::Incoming(Packet::SubAck(answer)) => self.take_answer(&answer)?,
            Event::Incoming(Packet::UnsubAck(_)) => self.end_recall(),
            Event::Incoming(Packet::PubAck(_)) => {
                publisher.into_iter().for_each(Publisher::acknowledge)
            }
            Event::Incoming(Packet::Publish(message)) => self.take_message(message),
            // Pings are the only events that are sure to come.
            Event::Outgoing(Outgoing::PingReq) => {
                self.end_recall();
                if self.asked_at.is_some_and(|asked_at| asked_at.elapsed() > RESUBSCRIBE_AFTER) {
                    self.note_no_answer();
                    self.subscribe();
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn begin(&mut self, has_backlog: bool) {
        (self.connected_at, self.has_backlog) = (Some(Instant::now()), has_backlog);
        match &self.session.listener {
            Some(listener) => _ = listener.link.enter(Stage::Unanswered),
            None => remark(&format!("Connected to {}.", self.session.broker())),
        }
        self.subscribe();
        self.session.publisher.iter().for_each(|publisher| publisher.connect(&self.client));
    }

    /// The topic in which an earlier run left its incidents, until that has been read.
    fn topic_to_recall(&self) -> Option<String> {
        let publisher = self.session.publisher.as_ref()?;
        publisher.recalled().is_none().then(|| publisher.topic(ACTIVE))
    }

    fn end_recall(&self) {
        self.session.publisher.iter().for_each(|publisher| publisher.recall(b""));
    }

    fn subscribe(&mut self) {
        let wanted = self.session.listener.iter().flat_map(|listener| listener.link.filters.all());
        let mut filters: Vec<_> =
            wanted.map(|filter| SubscribeFilter::new(filter.clone(), QoS::AtLeastOnce)).collect();
        self.asked_at = (!filters.is_empty()).then(Instant::now);
        filters.extend(
            self.topic_to_recall().map(|topic| SubscribeFilter::new(topic, QoS::AtMostOnce)),
        );
        if !filters.is_empty() {
            // If there is no room for the request, it is made again at the next ping.
            let _ = self.client.try_subscribe_many(filters);
        }
    }

    fn note_no_answer(&self) {
        let Some(Listener { link, .. }) = &self.session.listener else { return };
        let is_first_ping =
            self.connected_at.is_some_and(|at| at.elapsed() < 2 * RESUBSCRIBE_AFTER);
        if is_first_ping && matches!(link.stage(), (Stage::Unanswered, _)) {
            remark(&format!("{} does not answer the subscription. Trying again.", link.broker));
        }
    }

    fn take_answer(&mut self, answer: &SubAck) -> Result<(), Failure> {
        // What was retained follows this answer, and so comes before the answer to a further request.
        if let Some(topic) = self.topic_to_recall() {
            let _ = self.client.try_unsubscribe(topic);
        }
        let Some(Listener { link, must_subscribe, .. }) = &self.session.listener else {
            return Ok(());
        };
        let mut codes = link.filters.all().iter().zip(&answer.return_codes);
        if let Some((filter, _)) = codes.find(|(_, code)| **code == SubscribeReasonCode::Failure) {
            if *must_subscribe {
                return Err(Failure::lasting(format!(
                    "it does not allow a subscription to {filter}"
                )));
            }
            link.enter(Stage::Denied(filter.clone()));
            return Ok(());
        }
        let round_trip = self.asked_at.take().map_or(Duration::ZERO, |asked_at| asked_at.elapsed());
        let backlog_time = (BACKLOG_ROUND_TRIPS * round_trip).clamp(BACKLOG_TIME, STABLE_AFTER);
        self.backlog_until = Some(Instant::now() + backlog_time);
        if link.enter(Stage::Subscribed) {
            remark(&format!("Subscribed to {} at {}.", link.filters, link.broker));
        }
        Ok(())
    }

    fn take_message(&mut self, message: Publish) {
        let Session { publisher, listener, .. } = self.session;
        if let Some(publisher) = publisher
            && message.retain
            && message.topic == publisher.topic(ACTIVE)
        {
            return publisher.recall(&message.payload);
        }
        let Some(listener) = listener else { return };
        if !listener.link.filters.take(&message.topic) {
            return;
        }
        if listener.asks_for_births {
            self.rebirths.note(&message.topic, &self.client);
        }
        // Only messages at QoS 1 are queued, but the others of that time must keep their place among them.
        let is_backlog =
            self.has_backlog && self.backlog_until.is_none_or(|end| Instant::now() < end);
        let is_stored = message.retain || is_backlog;
        self.session.notify(Notice::Message { message, arrival: SystemTime::now(), is_stored });
    }
}
