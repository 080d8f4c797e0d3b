//! An MQTT broker as a source of readings, and as the place that alarms go to.
//!
//! Each connection has a thread, a `session`. It hands messages to a `subscription`, which the reader takes
//! as the bytes of a log, and it sends what waits in a `publisher`.

mod address;
mod bystanders;
mod failure;
mod filters;
mod flags;
mod link;
mod login;
pub mod publisher;
mod rebirth;
mod session;
mod subscription;
mod tls;

pub use address::Address;
pub use flags::{BrokerFlags, PublishLoginFlags};
pub use link::{Link, Stage};
pub use publisher::Publisher;

use super::PATIENCE;
use anyhow::Result;
use bystanders::Bystanders;
use filters::Filters;
use login::Login;
use session::{Listener, Session};
use std::io::Read;
use std::sync::mpsc::sync_channel;
use subscription::Subscription;

/// Messages that may wait for the reader: a second and a half at 10,000 a second. Past that, the
/// connection is left unread, and the broker holds them.
const MESSAGES_AHEAD: usize = 1 << 14;

/// Where alarms go, and under what login.
pub struct Outlet {
    pub publisher: Publisher,
    address: Address,
    login: Login,
}

fn start(
    address: &Address,
    login: &Login,
    listener: Option<Listener>,
    publisher: Option<&Publisher>,
) -> Result<()> {
    let mut options = login.options(address)?;
    options.set_clean_session(listener.is_none() || login.client_id.is_none());
    if let Some(publisher) = publisher {
        options.set_last_will(publisher.last_will());
    }
    let session = Session { options, listener, publisher: publisher.cloned() };
    std::thread::Builder::new().spawn(|| session.run())?;
    Ok(())
}

impl Outlet {
    /// `address` has the topic as its path, and `log` is the broker that the readings come from, if any.
    pub fn new(
        address: Address,
        log: Option<&Address>,
        flags: &BrokerFlags,
        login_flags: &PublishLoginFlags,
    ) -> Result<Self> {
        let (publisher, login) =
            (Publisher::new(&address.path)?, login_flags.login(&address, flags, log));
        Ok(Self { publisher, address, login })
    }

    /// Gives it a connection of its own.
    pub fn connect(&self) -> Result<()> {
        start(&self.address, &self.login, None, Some(&self.publisher))
    }
}

/// The messages under an address's filter, as a log. An outlet shares the connection if it has the same
/// broker and login, and is given its own if not.
pub fn subscribe(
    address: &Address,
    flags: &BrokerFlags,
    outlet: Option<&Outlet>,
) -> Result<(Box<dyn Read>, Link)> {
    let link = Link::new(address.broker(), Filters::new(&address.path, &flags.more_filters)?);
    let (mut login, mut bystanders, mut publisher) =
        (flags.login(address), Bystanders::default(), None);
    if let Some(outlet) = outlet {
        bystanders.add_watcher(&outlet.address.path);
        if outlet.address.is_encrypted && !address.is_encrypted {
            login.drop_certificates();
        }
        if outlet.address.broker() != address.broker() {
            outlet.connect()?;
        } else if outlet.login == login {
            publisher = Some(&outlet.publisher);
        } else {
            // A broker allows one connection for each id.
            let client_id = login.client_id.as_ref().map(|id| format!("{id}-publish"));
            let login = Login { client_id, ..outlet.login.clone() };
            start(&outlet.address, &login, None, Some(&outlet.publisher))?;
        }
    }
    let (notices, receiver) = sync_channel(MESSAGES_AHEAD);
    let listener = Listener {
        link: link.clone(),
        notices,
        asks_for_births: flags.rebirth,
        must_subscribe: outlet.is_none(),
    };
    start(address, &login, Some(listener), publisher)?;
    Ok((Box::new(Subscription::new(receiver, link.clone(), flags, bystanders)), link))
}
