//! Why a connection failed, in plain words, and whether trying again could help.

use super::tls;
use rumqttc::{ConnectReturnCode, ConnectionError, StateError, TlsError};
use std::io;

pub struct Failure {
    pub reason: String,
    /// Whether it will fail in the same way until someone changes a setting.
    pub is_lasting: bool,
}

impl Failure {
    pub fn lasting(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), is_lasting: true }
    }

    fn passing(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), is_lasting: false }
    }

    fn of_io(error: &io::Error, host: &str) -> Self {
        match error.get_ref().and_then(|inner| inner.downcast_ref()) {
            Some(error) => Self::lasting(tls::explain(error, host)),
            None => Self::passing(error.to_string()),
        }
    }

    pub fn new(error: ConnectionError, host: &str) -> Self {
        use ConnectReturnCode::{BadUserNamePassword, NotAuthorized, ServiceUnavailable};
        match error {
            ConnectionError::ConnectionRefused(BadUserNamePassword | NotAuthorized) => {
                Self::lasting("not authorised: it wants another user name, password or certificate")
            }
            ConnectionError::ConnectionRefused(code) => Self {
                reason: format!("it refused the connection ({code:?})"),
                is_lasting: code != ServiceUnavailable,
            },
            ConnectionError::Io(error)
            | ConnectionError::Tls(TlsError::Io(error))
            | ConnectionError::MqttState(
                StateError::Io(error) | StateError::Deserialization(rumqttc::Error::Io(error)),
            ) => Self::of_io(&error, host),
            ConnectionError::Tls(error) => Self::lasting(format!("TLS failed: {error}")),
            ConnectionError::MqttState(StateError::ConnectionAborted) => {
                Self::passing("it closed the connection")
            }
            ConnectionError::MqttState(StateError::AwaitPingResp)
            | ConnectionError::NetworkTimeout => Self::passing("it does not answer"),
            other => Self::passing(other.to_string()),
        }
    }
}
