//! Output that is written on a thread of its own, so that a reader which has stalled cannot stop a watch.
//!
//! When too much is waiting, whole lines are dropped and counted.

use crate::signals;
use std::fs::File;
use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{SyncSender, TrySendError, sync_channel};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// The flushes that may wait. Each holds a line or a few, and at most some 16 kB.
const MOST_CHUNKS: usize = 1024;
/// Output that takes nothing for this long has stalled.
pub const STALLED_AFTER: Duration = Duration::from_secs(1);
const POLL_INTERVAL: Duration = Duration::from_millis(2);

/// What the writing thread reports.
#[derive(Default)]
struct Progress {
    waiting_chunks: AtomicUsize,
    failure: OnceLock<io::Error>,
}

pub struct Spool {
    chunks: SyncSender<Vec<u8>>,
    progress: Arc<Progress>,
    /// How long to wait for room before lines are dropped.
    patience: Duration,
    unflushed: Vec<u8>,
    /// Whether lines have been dropped since the output last caught up.
    is_stalled: bool,
    dropped_lines: usize,
}

/// A second handle on a standard stream. The usual one has a lock, which a stalled write would hold.
pub fn duplicate(stream: io::Result<same_file::Handle>) -> io::Result<File> {
    stream?.as_file().try_clone()
}

impl Spool {
    pub fn new(mut output: impl Write + Send + 'static, patience: Duration) -> io::Result<Self> {
        let (chunks, receiver) = sync_channel::<Vec<u8>>(MOST_CHUNKS);
        let progress = Arc::<Progress>::default();
        let reported = Arc::clone(&progress);
        std::thread::Builder::new().spawn(move || {
            for chunk in receiver {
                if let Err(error) = output.write_all(&chunk) {
                    let _ = reported.failure.set(error);
                }
                reported.waiting_chunks.fetch_sub(1, Ordering::Release);
            }
        })?;
        let unflushed = Vec::new();
        Ok(Self { chunks, progress, patience, unflushed, is_stalled: false, dropped_lines: 0 })
    }

    fn waiting_chunks(&self) -> usize {
        self.progress.waiting_chunks.load(Ordering::Acquire)
    }

    fn check(&self) -> io::Result<()> {
        let failure = self.progress.failure.get();
        failure.map_or(Ok(()), |error| Err(io::Error::new(error.kind(), error.to_string())))
    }

    /// Waits until all is written. After a signal, it gives up on output that has stalled. Returns the
    /// number of lines that were dropped.
    pub fn finish(&mut self) -> io::Result<usize> {
        self.flush()?;
        let (mut waiting, mut last_progress) = (self.waiting_chunks(), Instant::now());
        while waiting > 0 && !(signals::has_come() && last_progress.elapsed() > STALLED_AFTER) {
            std::thread::sleep(POLL_INTERVAL);
            if self.waiting_chunks() < waiting {
                (waiting, last_progress) = (self.waiting_chunks(), Instant::now());
            }
        }
        self.check().map(|()| self.dropped_lines)
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unflushed.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.unflushed.is_empty() {
            return self.check();
        }
        self.is_stalled &= self.waiting_chunks() > 0;
        let (mut chunk, began) = (std::mem::take(&mut self.unflushed), Instant::now());
        self.progress.waiting_chunks.fetch_add(1, Ordering::Relaxed);
        while let Err(TrySendError::Full(refused)) = self.chunks.try_send(chunk) {
            if self.is_stalled || began.elapsed() >= self.patience {
                self.progress.waiting_chunks.fetch_sub(1, Ordering::Relaxed);
                self.dropped_lines += refused.iter().filter(|&&byte| byte == b'\n').count();
                self.is_stalled = true;
                break;
            }
            chunk = refused;
            std::thread::sleep(POLL_INTERVAL);
        }
        self.check()
    }
}

/// Standard error often shares a pipe with standard output, and stalls with it.
static REMARKS: Mutex<Option<Spool>> = Mutex::new(None);

/// Writes to standard error, through a spool if there is one. A failure has nowhere to be reported.
pub fn write_remark(line: &str) {
    let _ = match &mut *REMARKS.lock().unwrap_or_else(PoisonError::into_inner) {
        Some(spool) => writeln!(spool, "{line}").and_then(|()| spool.flush()),
        None => writeln!(io::stderr(), "{line}"),
    };
}

/// From now on, a remark never waits. The program must call [`finish_remarks`] before it ends.
pub fn spool_remarks() -> io::Result<()> {
    let spool = Spool::new(duplicate(same_file::Handle::stderr())?, Duration::ZERO)?;
    *REMARKS.lock().unwrap_or_else(PoisonError::into_inner) = Some(spool);
    Ok(())
}

pub fn finish_remarks() {
    if let Some(spool) = &mut *REMARKS.lock().unwrap_or_else(PoisonError::into_inner) {
        let _ = spool.finish();
    }
}
