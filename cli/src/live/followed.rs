//! A file that is still being written, followed by its name as `tail -F` does.

use super::PATIENCE;
use crate::show::remark;
use crate::signals;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// The last bytes read that are kept, to notice a file that has been emptied and has grown again.
const TAIL_BYTES: usize = 64;

pub struct Followed {
    path: PathBuf,
    file: File,
    tail: Vec<u8>,
}

impl Followed {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { path: path.to_owned(), file: File::open(path)?, tail: Vec::new() })
    }

    /// Whether the bytes before the position are still those that were read there.
    fn is_intact(&mut self) -> io::Result<bool> {
        let position = self.file.stream_position()?;
        let mut found = vec![0; self.tail.len()];
        self.file.seek(SeekFrom::Start(position - found.len() as u64))?;
        Ok(self.file.read_exact(&mut found).is_ok() && found == self.tail)
    }

    /// The file that now has the name, if it is another and its writer has moved on to it.
    fn successor(&self) -> Option<File> {
        let named = File::open(&self.path)
            .ok()
            .filter(|file| file.metadata().is_ok_and(|metadata| metadata.len() > 0))?;
        let handle = |file: &File| same_file::Handle::from_file(file.try_clone().ok()?).ok();
        (handle(&named)? != handle(&self.file)?).then_some(named)
    }

    /// Goes on from the start of the file, after ending any line that was left unfinished.
    fn start_again(&mut self, why: &str, buffer: &mut [u8]) -> io::Result<usize> {
        remark(&format!("{} was {why}, and is followed from its start.", self.path.display()));
        self.file.rewind()?;
        match std::mem::take(&mut self.tail).last() {
            None | Some(b'\n') => Err(io::ErrorKind::Interrupted.into()),
            _ => (&b"\n"[..]).read(buffer),
        }
    }
}

impl Read for Followed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if signals::has_come() || buffer.is_empty() {
            return Ok(0);
        }
        if !self.is_intact()? {
            return self.start_again("truncated", buffer);
        }
        // Looked for first, so that whatever the old file got before it was left is still read.
        let successor = self.successor();
        let count = self.file.read(buffer)?;
        if count > 0 {
            self.tail.extend(&buffer[count.saturating_sub(TAIL_BYTES)..count]);
            self.tail.drain(..self.tail.len().saturating_sub(TAIL_BYTES));
            return Ok(count);
        }
        if let Some(file) = successor {
            self.file = file;
            return self.start_again("replaced", buffer);
        }
        std::thread::sleep(PATIENCE);
        Err(io::ErrorKind::WouldBlock.into())
    }
}
