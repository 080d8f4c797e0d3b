//! An MQTT broker as a source of readings, and as the place that alarms go to.

mod address;
mod login;
mod publisher;
mod session;
mod subscription;

pub use address::Address;
pub use login::BrokerFlags;
pub use publisher::Publisher;

use super::PATIENCE;
use anyhow::{Result, ensure};
use session::{Notice, Session};
use std::io::Read;
use std::sync::mpsc::{Receiver, sync_channel};

/// Messages that may wait for the reader: a second and a half at 10,000 a second. Past that, the
/// connection is left unread, and the broker holds them.
const MESSAGES_AHEAD: usize = 1 << 14;

fn start(
    address: &Address,
    flags: &BrokerFlags,
    filter: Option<&str>,
    publisher: Option<&Publisher>,
) -> Result<Receiver<Notice>> {
    let mut options = flags.options(address)?;
    publisher.iter().for_each(|publisher| _ = options.set_last_will(publisher.last_will()));
    let (notices, receiver) = sync_channel(MESSAGES_AHEAD);
    let session = Session {
        options,
        broker: address.broker(),
        filter: filter.map(String::from),
        publisher: publisher.cloned(),
        notices,
    };
    std::thread::Builder::new().spawn(|| session.run())?;
    Ok(receiver)
}

/// A publisher for a topic. It sends nothing until it is given to [`subscribe`] or [`connect`].
pub fn publisher(topic: &str) -> Result<Publisher> {
    ensure!(
        !topic.is_empty() && rumqttc::valid_topic(topic),
        "--publish needs a topic with no + or # in it"
    );
    Ok(Publisher::new(topic))
}

/// The messages under an address's filter, as a log. A publisher shares the connection.
pub fn subscribe(
    address: &Address,
    flags: &BrokerFlags,
    publisher: Option<&Publisher>,
) -> Result<Box<dyn Read>> {
    let notices = start(address, flags, Some(&address.path), publisher)?;
    Ok(Box::new(subscription::Subscription::new(notices, address.path.clone(), flags.listen_for)))
}

/// Gives a publisher a connection of its own.
pub fn connect(address: &Address, flags: &BrokerFlags, publisher: &Publisher) -> Result<()> {
    let notices = start(address, flags, None, Some(publisher))?;
    // The log is still watched, and its alarms printed.
    std::thread::Builder::new().spawn(move || {
        for notice in notices {
            if let Notice::Refused(reason) = notice {
                crate::show::remark(&format!("error: {reason}. No alarm will be published."));
            }
        }
    })?;
    Ok(())
}
