//! Sources that may fall quiet. Each says so with `WouldBlock` after a short wait, so that time can
//! pass for the laws, and each ends when a signal comes.

mod followed;
pub mod mqtt;
mod pipe;

use crate::files;
use anyhow::{Context, Result};
use std::io::Read;
use std::path::Path;
use std::time::Duration;

/// How long a source waits before it says that it has nothing.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct Source {
    pub bytes: Box<dyn Read>,
    /// Whether it is a file that is read to its end.
    pub is_complete: bool,
    /// For a broker, how the subscription stands.
    pub link: Option<mqtt::Link>,
}

/// The broker that a log's name stands for, if any.
pub fn address(path: &Path) -> Result<Option<mqtt::Address>> {
    mqtt::Address::is_one(path).then(|| mqtt::Address::parse(&path.to_string_lossy())).transpose()
}

/// Opens a log that is read to its end. A broker's ends at a signal, or when its time is up.
pub fn open_whole(path: &Path, broker: &mqtt::BrokerFlags) -> Result<Box<dyn Read>> {
    if !mqtt::Address::is_one(path) {
        return files::open(path);
    }
    if broker.listen_for.is_none() {
        crate::show::remark("Listening until Ctrl-C.");
    }
    Ok(open(path, false, broker, None)?.bytes)
}

/// Opens a log that may be live, and connects the outlet that its alarms go to.
pub fn open(
    path: &Path,
    follow: bool,
    broker: &mqtt::BrokerFlags,
    outlet: Option<&mqtt::Outlet>,
) -> Result<Source> {
    if let Some(address) = address(path)? {
        crate::signals::catch();
        let (bytes, link) = mqtt::subscribe(&address, broker, outlet)?;
        return Ok(Source { bytes, is_complete: false, link: Some(link) });
    }
    let is_file = path != Path::new("-") && (path.is_file() || (path.is_dir() && !follow));
    let cannot_read = || format!("cannot read {}", files::name(path));
    let bytes: Box<dyn Read> = match (is_file, follow) {
        (true, false) => files::open(path)?,
        (true, true) => Box::new(followed::Followed::open(path).with_context(cannot_read)?),
        (false, _) if path == Path::new("-") => Box::new(pipe::Pipe::new(std::io::stdin())?),
        (false, _) => {
            Box::new(pipe::Pipe::new(std::fs::File::open(path).with_context(cannot_read)?)?)
        }
    };
    if !is_file || follow {
        crate::signals::catch();
    }
    outlet.map(mqtt::Outlet::connect).transpose()?;
    Ok(Source { bytes, is_complete: is_file && !follow, link: None })
}
