//! Certificates: loading them, and saying in plain words what is wrong with one.

use anyhow::{Context, Result, anyhow, ensure};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{AlertDescription, CertificateError, ClientConfig, Error};
use std::net::IpAddr;
use std::path::{Path, PathBuf};

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let all = CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let all = all.with_context(|| format!("cannot read certificates from {}", path.display()))?;
    ensure!(!all.is_empty(), "{} holds no certificate in PEM form", path.display());
    Ok(all)
}

pub fn config(
    ca_file: Option<&Path>,
    certificate_and_key: Option<&(PathBuf, PathBuf)>,
) -> Result<ClientConfig> {
    let mut roots = rustls::RootCertStore::empty();
    roots.add_parsable_certificates(match ca_file {
        Some(path) => certificates(path)?,
        None => rustls_native_certs::load_native_certs().certs,
    });
    // Ring lacks post-quantum key exchange, but the back end that has it takes a minute to build.
    #[allow(deprecated)]
    let provider = rustls::crypto::ring::default_provider();
    let builder = ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()?
        .with_root_certificates(roots);
    let Some((certificate, key)) = certificate_and_key else {
        return Ok(builder.with_no_client_auth());
    };
    // The parser's own error could quote a line of the key.
    let private_key = PrivateKeyDer::from_pem_file(key).ok().with_context(|| {
        format!("cannot read an unencrypted private key from {}", key.display())
    })?;
    builder.with_client_auth_cert(certificates(certificate)?, private_key).map_err(|error| {
        let (certificate, key) = (certificate.display(), key.display());
        match &error {
            Error::InconsistentKeys(_) => anyhow!("{key} is not the key of {certificate}"),
            Error::InvalidCertificate(fault) => anyhow!(
                "{certificate} {}. Make one that works with: {}",
                describe(fault, ""),
                recipe("client", "")
            ),
            _ => anyhow!("{certificate} and {key} cannot be used: {error}"),
        }
    })
}

/// The command that makes `NAME.pem` and its key, signed by an authority.
fn recipe(name: &str, more_flags: &str) -> String {
    format!(
        "openssl req -x509 -newkey rsa:2048 -nodes -days 825 -CA ca.pem -CAkey ca.key -subj /CN={name} \
         -keyout {name}.key -out {name}.pem -addext basicConstraints=CA:FALSE{more_flags}"
    )
}

/// What is wrong with a certificate, to follow its name in a sentence.
fn describe(fault: &CertificateError, host: &str) -> String {
    use CertificateError::*;
    // The library has no variant for these, and gives their names alone.
    let unnamed = format!("{fault:?}");
    match fault {
        Expired | ExpiredContext { .. } => "has expired, if this machine's clock is right".into(),
        NotValidYet | NotValidYetContext { .. } => {
            "is not valid yet, if this machine's clock is right".into()
        }
        NotValidForName | NotValidForNameContext { .. } => {
            format!("does not list {host} in its subjectAltName (a common name does not count)")
        }
        InvalidPurpose | InvalidPurposeContext { .. } => {
            "has an extendedKeyUsage that does not allow this use".into()
        }
        _ if unnamed.contains("CaUsedAsEndEntity") => {
            "is marked as an authority's (CA:TRUE), as a self-signed one from openssl is by default"
                .into()
        }
        _ if unnamed.contains("UnsupportedCertVersion") => {
            "is of X.509 version 1, which has no subjectAltName or other extensions".into()
        }
        _ if unnamed.contains("SignatureAlgorithm") => {
            "is signed with an algorithm that is weak or unknown, such as SHA-1".into()
        }
        _ => format!("cannot be used ({fault})"),
    }
}

/// Why a connection to `host` failed, and what to do about it.
pub fn explain(error: &Error, host: &str) -> String {
    use AlertDescription::{BadCertificate, CertificateExpired, CertificateRequired, UnknownCA};
    let host = host.trim_matches(['[', ']']);
    match error {
        Error::InvalidCertificate(CertificateError::UnknownIssuer | CertificateError::BadSignature) => {
            "its certificate was not signed by an authority that is trusted here: pass that authority's certificate with --ca-file".into()
        }
        Error::InvalidCertificate(fault) => {
            let kind = if host.parse::<IpAddr>().is_ok() { "IP" } else { "DNS" };
            format!(
                "its certificate {}. Make one that works, signed by the authority in ca.pem, with: {}",
                describe(fault, host),
                recipe("broker", &format!(" -addext subjectAltName={kind}:{host}"))
            )
        }
        Error::AlertReceived(CertificateRequired) => {
            "it wants a client certificate: pass --cert-file and --key-file".into()
        }
        Error::AlertReceived(BadCertificate | CertificateExpired | UnknownCA) => {
            "it refused the client certificate, which must be in date and signed by an authority that it trusts".into()
        }
        Error::InvalidMessage(_) => "it does not speak TLS on this port: try mqtt://".into(),
        _ => format!("TLS failed: {error}; see --ca-file and --cert-file"),
    }
}
