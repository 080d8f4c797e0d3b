//! A ROS 2 bag's folder, whose recording may be split over several files.

use crate::error::Error;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// The endings of a bag's files. Those that are not MCAP are opened too, to say how to convert them.
const ENDINGS: [&str; 3] = ["mcap", "db3", "zstd"];

/// The files of a bag's folder as one source for a [`Reader`](crate::Reader), in the order of recording.
pub struct BagFolder {
    open: Option<File>,
    waiting: std::vec::IntoIter<PathBuf>,
}

/// Sorts `run_2` before `run_10`.
fn recording_order(path: &Path) -> (String, u64) {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.trim_end_matches(|letter: char| letter.is_ascii_digit());
    (name.into(), stem[name.len()..].parse().unwrap_or(0))
}

impl BagFolder {
    /// Finds the files of the bag in `folder`.
    ///
    /// # Errors
    /// If the folder cannot be listed, or holds no file of a bag.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let paths = folder.read_dir()?.map(|entry| Ok(entry?.path()));
        let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
        let has_ending =
            |path: &PathBuf, ending: &str| path.extension().is_some_and(|found| found == ending);
        let ending =
            ENDINGS.into_iter().find(|ending| paths.iter().any(|path| has_ending(path, ending)));
        let ending = ending.ok_or_else(|| {
            Error::invalid("this is a folder, and has no .mcap file of a bag: name the logs in it")
        })?;
        paths.retain(|path| has_ending(path, ending));
        paths.sort_by_cached_key(|path| recording_order(path));
        Ok(Self { open: None, waiting: paths.into_iter() })
    }
}

impl Read for BagFolder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.open.as_mut().map_or(Ok(0), |file| file.read(buffer))?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let Some(path) = self.waiting.next() else { return Ok(0) };
            self.open = Some(File::open(path)?);
        }
    }
}
