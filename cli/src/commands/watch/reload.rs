//! Notices that the theory's file has changed, so that a live watch need not be restarted.

use super::Watcher;
use crate::files;
use crate::show::remark;
use apperception_pipeline::Theory;
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

const CHECK_INTERVAL: Duration = Duration::from_millis(500);

/// What changes when a file is written.
type Stamp = Option<(SystemTime, u64)>;

pub struct Reloader<'a> {
    path: &'a Path,
    stamp: Stamp,
    last_check: Instant,
}

fn stamp(path: &Path) -> Stamp {
    let metadata = std::fs::metadata(path).ok().filter(std::fs::Metadata::is_file)?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl<'a> Reloader<'a> {
    /// To be made before the theory is first read, so that no change is missed.
    pub fn new(path: &'a Path) -> Self {
        Self { path, stamp: stamp(path), last_check: Instant::now() }
    }

    /// The file's theory, if it has changed and can take over from the watcher's.
    pub fn successor(&mut self, watcher: &mut Watcher<'_>) -> Option<Theory> {
        if self.last_check.elapsed() < CHECK_INTERVAL {
            return None;
        }
        self.last_check = Instant::now();
        self.stamp = Some(stamp(self.path).filter(|&now| Some(now) != self.stamp)?);
        let name = files::name(self.path);
        match files::theory(self.path)
            .and_then(|theory| Ok(watcher.accepts(&theory).map(|()| theory)?))
        {
            Ok(theory) => {
                remark(&format!("{name} has changed, and is used from here on."));
                Some(theory)
            }
            Err(error) => {
                remark(&format!("{name} has changed, but the old theory is kept: {error:#}"));
                None
            }
        }
    }
}
