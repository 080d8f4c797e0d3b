//! `mqtt://[USER@]HOST[:PORT]/FILTER`, or the same with `mqtts`.

use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

const PLAIN_PORT: u16 = 1883;
const TLS_PORT: u16 = 8883;

#[derive(Clone, Debug, PartialEq)]
pub struct Address {
    pub is_encrypted: bool,
    pub user: Option<String>,
    pub host: String,
    pub port: u16,
    /// A filter or a topic.
    pub path: String,
}

impl Address {
    pub fn is_one(path: &Path) -> bool {
        path.to_str()
            .is_some_and(|text| text.starts_with("mqtt://") || text.starts_with("mqtts://"))
    }

    /// No error repeats the text, since a password may have been put in it.
    pub fn parse(text: &str) -> Result<Self> {
        let (scheme, rest) =
            text.split_once("://").context("a broker's address starts with mqtt:// or mqtts://")?;
        let has_password = rest.split_once('@').is_some_and(|(front, _)| {
            front.split_once(':').is_some_and(|(_, after)| {
                after
                    .split('/')
                    .next()
                    .is_none_or(|port| port.parse::<u16>().is_err() || !after.contains('/'))
            })
        });
        if has_password {
            bail!(
                "a password in an address shows in the list of processes: use --password-file or APPERCEIVE_MQTT_PASSWORD"
            );
        }
        let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
        let (user, place) = authority
            .rsplit_once('@')
            .map_or((None, authority), |(user, place)| (Some(user.into()), place));
        let is_encrypted = scheme == "mqtts";
        let (host, port) = match place.rsplit_once(':').filter(|_| !place.ends_with(']')) {
            Some((host, port)) => {
                (host, port.parse().ok().context("a broker's port is a number up to 65535")?)
            }
            None => (place, if is_encrypted { TLS_PORT } else { PLAIN_PORT }),
        };
        ensure!(
            !host.is_empty() && !path.is_empty(),
            "a broker's address needs a host and topics, as in mqtt://localhost/plant/#"
        );
        ensure!(
            rumqttc::valid_filter(path),
            "in a filter, + stands for a whole level, and # for all that remain"
        );
        Ok(Self { is_encrypted, user, host: host.into(), port, path: path.into() })
    }

    pub fn broker(&self) -> String {
        format!("{}:{}", self.host, self.port)
    }
}

#[test]
fn addresses_parse_and_a_password_is_refused_unseen() {
    let address = Address::parse("mqtts://ann@[::1]/plant/+/a@b/#").unwrap();
    assert_eq!(
        (address.user.as_deref(), address.broker(), address.path),
        (Some("ann"), "[::1]:8883".into(), "plant/+/a@b/#".into())
    );
    assert_eq!(Address::parse("mqtt://gateway:1884/a@b").unwrap().port, 1884);
    for bad in [
        "mqtt://ann:secret@host/a",
        "mqtt://ann:sec/ret@host/a",
        "mqtt://host",
        "mqtt://host:x/a",
        "mqtt://host/a#",
    ] {
        assert!(!format!("{:#}", Address::parse(bad).unwrap_err()).contains("sec"), "{bad}");
    }
}
