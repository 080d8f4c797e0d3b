//! Standard output that is flushed just before the program next reads, and so before it can wait.
//!
//! A live pipe gets each line as soon as its row has come, and a file is spared a system call a line.

use crate::show::{counted, remark};
use crate::spool::Spool;
use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::rc::Rc;

/// Well under what a pipe holds, so that a write seldom waits for the reader.
const MOST_HELD_BYTES: usize = 1 << 14;

#[derive(Default)]
struct Held {
    lines: Vec<u8>,
    /// Where they go, if not straight to standard output.
    spool: Option<Spool>,
    /// Kept for the writer, since to the reader it would look like a fault of the input.
    failure: Option<io::Error>,
}

/// Whole lines for standard output.
#[derive(Clone, Default)]
pub struct Outbox(Rc<RefCell<Held>>);

impl Outbox {
    /// An outbox that drops lines rather than wait for a reader which has stalled.
    pub fn spooled(spool: Spool) -> Self {
        Self(Rc::new(RefCell::new(Held { spool: Some(spool), ..Held::default() })))
    }

    pub fn is_spooled(&self) -> bool {
        self.0.borrow().spool.is_some()
    }

    /// Holds the lines that `write` appends.
    pub fn post<T>(&self, write: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        let written = write(&mut self.0.borrow_mut().lines);
        if self.0.borrow().lines.len() > MOST_HELD_BYTES {
            self.send();
        }
        written
    }

    /// Returns whether all output so far has gone out.
    fn send(&self) -> bool {
        let Held { lines, spool, failure } = &mut *self.0.borrow_mut();
        if failure.is_none() {
            let sent = match spool {
                Some(spool) => spool.write_all(lines).and_then(|()| spool.flush()),
                None => io::stdout().write_all(lines),
            };
            *failure = sent.err();
        }
        lines.clear();
        failure.is_none()
    }

    /// Sends the rest, and reports the first failure.
    pub fn finish(self) -> io::Result<()> {
        self.send();
        let Held { spool, failure, .. } = &mut *self.0.borrow_mut();
        failure.take().map_or(Ok(()), Err)?;
        if let Some(dropped @ 1..) = spool.as_mut().map(Spool::finish).transpose()? {
            remark(&format!("Standard output stalled, and missed {}.", counted(dropped, "line")));
        }
        Ok(())
    }

    /// `source`, made to send the held lines before each read.
    pub fn ahead_of(&self, source: Box<dyn Read>) -> Box<dyn Read> {
        Box::new(Sending { outbox: self.clone(), source })
    }
}

struct Sending {
    outbox: Outbox,
    source: Box<dyn Read>,
}

impl Read for Sending {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.outbox.send() {
            true => self.source.read(buffer),
            false => Err(io::Error::other("the output has failed")),
        }
    }
}
