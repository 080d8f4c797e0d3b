//! The flags that say who connects to a broker, and whom to trust.

use super::address::Address;
use anyhow::{Context, Result, ensure};
use rumqttc::{MqttOptions, TlsConfiguration, Transport};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

const PASSWORD_VARIABLE: &str = "APPERCEIVE_MQTT_PASSWORD";
/// A link that has gone dead is noticed within twice this, before most machines count as silent.
const KEEP_ALIVE: Duration = Duration::from_secs(4);
/// The most that MQTT allows. A lower limit would drop the connection, and a retained message would
/// drop it again each time.
const LARGEST_PACKET: usize = 1 << 28;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "A log that is mqtt://HOST[:PORT]/FILTER or mqtts://...")]
pub struct BrokerFlags {
    /// The user name. Its password is in --password-file, or in APPERCEIVE_MQTT_PASSWORD
    #[arg(long, value_name = "NAME")]
    user: Option<String>,
    /// A file whose first line is the password
    #[arg(long, value_name = "FILE")]
    password_file: Option<PathBuf>,
    /// Trust these certificates (PEM), in place of the system's
    #[arg(long, value_name = "FILE")]
    ca_file: Option<PathBuf>,
    /// Show this client certificate (PEM)
    #[arg(long, value_name = "FILE", requires = "key_file")]
    cert_file: Option<PathBuf>,
    /// Its private key (PEM)
    #[arg(long, value_name = "FILE", requires = "cert_file")]
    key_file: Option<PathBuf>,
    /// [default: a new one each run]
    #[arg(long, value_name = "ID")]
    client_id: Option<String>,
    /// Stop listening after this many seconds [default: at Ctrl-C]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub listen_for: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let all = CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let all = all.with_context(|| format!("cannot read certificates from {}", path.display()))?;
    ensure!(!all.is_empty(), "{} holds no certificate in PEM form", path.display());
    Ok(all)
}

impl BrokerFlags {
    fn password(&self) -> Result<Option<String>> {
        let Some(path) = &self.password_file else {
            return Ok(std::env::var(PASSWORD_VARIABLE).ok());
        };
        let text = std::fs::read_to_string(path)
            .with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Some(text.lines().next().unwrap_or("").into()))
    }

    fn tls(&self) -> Result<rustls::ClientConfig> {
        let mut roots = rustls::RootCertStore::empty();
        roots.add_parsable_certificates(match &self.ca_file {
            Some(path) => certificates(path)?,
            None => rustls_native_certs::load_native_certs().certs,
        });
        // Ring lacks post-quantum key exchange, but the back end that has it takes a minute to build.
        #[allow(deprecated)]
        let provider = rustls::crypto::ring::default_provider();
        let builder = rustls::ClientConfig::builder_with_provider(provider.into());
        let builder = builder.with_safe_default_protocol_versions()?.with_root_certificates(roots);
        let Some((certificate, key)) = self.cert_file.as_ref().zip(self.key_file.as_ref()) else {
            return Ok(builder.with_no_client_auth());
        };
        // The parser's own error could quote a line of the key.
        let private = PrivateKeyDer::from_pem_file(key).ok().with_context(|| {
            format!("cannot read an unencrypted private key from {}", key.display())
        })?;
        builder
            .with_client_auth_cert(certificates(certificate)?, private)
            .context("the client's certificate and key cannot be used")
    }

    pub(super) fn options(&self, address: &Address) -> Result<MqttOptions> {
        let unique =
            std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), std::process::id());
        let id =
            self.client_id.clone().unwrap_or_else(|| format!("apperceive{:012x}", unique >> 16));
        let mut options = MqttOptions::new(id, &address.host, address.port);
        options.set_keep_alive(KEEP_ALIVE).set_max_packet_size(LARGEST_PACKET, LARGEST_PACKET);
        match self.user.as_ref().or(address.user.as_ref()) {
            Some(user) => _ = options.set_credentials(user, self.password()?.unwrap_or_default()),
            None => ensure!(self.password_file.is_none(), "--password-file needs --user"),
        }
        if address.is_encrypted {
            options.set_transport(Transport::Tls(TlsConfiguration::Rustls(Arc::new(self.tls()?))));
        } else {
            ensure!(
                self.ca_file.is_none() && self.cert_file.is_none(),
                "certificates need an address that starts with mqtts://"
            );
        }
        Ok(options)
    }
}
