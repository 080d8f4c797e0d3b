//! The flags that say what to take from a broker, and how to log in to one.

use super::address::Address;
use super::login::Login;
use apperception_formats::read::messages;
use clap::ValueEnum;
use std::path::PathBuf;
use std::time::Duration;

const PASSWORD_VARIABLE: &str = "APPERCEIVE_MQTT_PASSWORD";
const PUBLISH_PASSWORD_VARIABLE: &str = "APPERCEIVE_PUBLISH_PASSWORD";

#[derive(Clone, Copy, ValueEnum)]
enum Clock {
    /// The payload's time where one topic gives all the columns, and otherwise arrival
    Auto,
    /// The time in each payload
    Payload,
    /// When each message arrives
    Arrival,
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "A log that is mqtt://HOST[:PORT]/FILTER or mqtts://...")]
pub struct BrokerFlags {
    /// Take these topics too. It may be given several times
    #[arg(long = "filter", value_name = "FILTER")]
    pub(super) more_filters: Vec<String>,
    /// What gives a row its time
    #[arg(long, value_enum, default_value = "auto")]
    clock: Clock,
    /// Ask Sparkplug B edge nodes for the births that were sent before listening began
    #[arg(long)]
    pub(super) rebirth: bool,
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
    /// A fixed id, under which the broker keeps messages while the program is away [default: a new one each run]
    #[arg(long, value_name = "ID")]
    client_id: Option<String>,
    /// Stop listening after this many seconds [default: at Ctrl-C]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub listen_for: Option<Duration>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "A login for --publish, where it differs from the log's")]
pub struct PublishLoginFlags {
    /// Its password is in --publish-password-file, or in APPERCEIVE_PUBLISH_PASSWORD
    #[arg(long, value_name = "NAME", requires = "publish")]
    publish_user: Option<String>,
    /// As --password-file
    #[arg(long, value_name = "FILE", requires = "publish")]
    publish_password_file: Option<PathBuf>,
    /// As --ca-file
    #[arg(long, value_name = "FILE", requires = "publish")]
    publish_ca_file: Option<PathBuf>,
    /// As --cert-file
    #[arg(long, value_name = "FILE", requires_all = ["publish", "publish_key_file"])]
    publish_cert_file: Option<PathBuf>,
    /// As --key-file
    #[arg(long, value_name = "FILE", requires = "publish_cert_file")]
    publish_key_file: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}

impl BrokerFlags {
    pub(super) fn clock(&self) -> messages::Clock {
        match self.clock {
            Clock::Auto => messages::Clock::Auto,
            Clock::Payload => messages::Clock::Payload,
            Clock::Arrival => messages::Clock::Arrival,
        }
    }

    /// Whether columns may come from more than one topic of this address.
    pub fn takes_several_topics(&self, address: &Address) -> bool {
        !self.more_filters.is_empty() || rumqttc::has_wildcards(&address.path)
    }

    pub(super) fn login(&self, address: &Address) -> Login {
        Login {
            user: self.user.clone().or(address.user.clone()),
            password_file: self.password_file.clone(),
            password_variable: PASSWORD_VARIABLE,
            ca_file: self.ca_file.clone(),
            certificate_and_key: self.cert_file.clone().zip(self.key_file.clone()),
            client_id: self.client_id.clone(),
        }
    }
}

impl PublishLoginFlags {
    /// The login for publishing at `address`. Whatever is not given for it is as in the log's `flags`.
    pub(super) fn login(
        &self,
        address: &Address,
        flags: &BrokerFlags,
        log: Option<&Address>,
    ) -> Login {
        let mut login = flags.login(address);
        let user_of_address = address.user.clone().filter(|_| log.is_some());
        login.user = self.publish_user.clone().or(user_of_address).or(login.user);
        let has_password = self.publish_password_file.is_some()
            || std::env::var_os(PUBLISH_PASSWORD_VARIABLE).is_some();
        if has_password || self.publish_user.is_some() {
            login.password_file.clone_from(&self.publish_password_file);
            login.password_variable = PUBLISH_PASSWORD_VARIABLE;
        } else if login.user.is_none() && log.is_some() {
            login.password_file = None;
        }
        if !address.is_encrypted && log.is_some_and(|log| log.is_encrypted) {
            login.drop_certificates();
        }
        login.ca_file = self.publish_ca_file.clone().or(login.ca_file);
        let certificate = self.publish_cert_file.clone().zip(self.publish_key_file.clone());
        login.certificate_and_key = certificate.or(login.certificate_and_key);
        login
    }
}
