//! Who connects to a broker, and whom they trust.

use super::address::Address;
use super::tls;
use anyhow::{Context, Result, ensure};
use rumqttc::{MqttOptions, TlsConfiguration, Transport};
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

/// A link that has gone dead is noticed within twice this, before most machines count as silent.
const KEEP_ALIVE: Duration = Duration::from_secs(4);
/// The most that MQTT allows. A lower limit would drop the connection, and a retained message would
/// drop it again each time.
const LARGEST_PACKET: usize = 1 << 28;

#[derive(Clone, PartialEq)]
pub struct Login {
    pub user: Option<String>,
    pub password_file: Option<PathBuf>,
    /// The environment variable that holds the password, if no file does.
    pub password_variable: &'static str,
    pub ca_file: Option<PathBuf>,
    pub certificate_and_key: Option<(PathBuf, PathBuf)>,
    pub client_id: Option<String>,
}

impl Login {
    pub fn drop_certificates(&mut self) {
        (self.ca_file, self.certificate_and_key) = (None, None);
    }

    fn password(&self) -> Result<String> {
        let Some(path) = &self.password_file else {
            return Ok(std::env::var(self.password_variable).unwrap_or_default());
        };
        let text = std::fs::read_to_string(path)
            .with_context(|| format!("cannot read {}", path.display()))?;
        Ok(text.lines().next().unwrap_or("").into())
    }

    pub fn options(&self, address: &Address) -> Result<MqttOptions> {
        // Every broker takes an id of up to 23 letters and digits.
        let random_id =
            || format!("apperceive{:012x}", RandomState::new().hash_one(std::process::id()) >> 16);
        let id = self.client_id.clone().unwrap_or_else(random_id);
        ensure!(!id.is_empty(), "--client-id cannot be empty");
        let mut options = MqttOptions::new(id, &address.host, address.port);
        options.set_keep_alive(KEEP_ALIVE).set_max_packet_size(LARGEST_PACKET, LARGEST_PACKET);
        match &self.user {
            Some(user) => _ = options.set_credentials(user, self.password()?),
            None => ensure!(self.password_file.is_none(), "--password-file needs --user"),
        }
        if address.is_encrypted {
            let config = tls::config(self.ca_file.as_deref(), self.certificate_and_key.as_ref())?;
            options.set_transport(Transport::Tls(TlsConfiguration::Rustls(Arc::new(config))));
        } else {
            ensure!(
                self.ca_file.is_none() && self.certificate_and_key.is_none(),
                "certificates need an address that starts with mqtts://"
            );
        }
        Ok(options)
    }
}
