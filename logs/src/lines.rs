//! Splits decoded text into lines as it arrives. Any of `\n`, `\r\n` and `\r` ends a line.

use super::record::Next;
use crate::decode::Decoded;
use crate::error::Error;
use crate::limits;
use std::collections::VecDeque;
use std::io::{self, Read};

const CHUNK: usize = 1 << 17;

pub struct Lines {
    decoded: Decoded,
    /// Whole lines from `start` on, and then perhaps the beginning of another.
    text: String,
    start: usize,
    /// Bytes that are read but not yet in `text`: at most part of one character, between reads.
    bytes: Vec<u8>,
    after_return: bool,
    /// Whether the rest of a line that was too long is being passed over.
    is_overlong: bool,
    has_ended: bool,
    /// Whether an escape has been seen, so that lines may hold the codes that colour a terminal.
    has_escapes: bool,
    /// Lines that were looked at, to be served again.
    held: VecDeque<Line>,
    pub line: Line,
}

#[derive(Clone, Default)]
pub struct Line {
    pub text: String,
    pub number: u64,
    /// Whether its end was written. The last line of a file may lack one.
    pub is_ended: bool,
    /// Whether it was cut off at the limit.
    pub is_overlong: bool,
}

impl Lines {
    pub fn new(encoding: Option<&str>) -> Result<Self, Error> {
        let mut decoded = encoding.map(Decoded::with_label).transpose()?.unwrap_or_default();
        decoded.is_lossy = true;
        Ok(Self {
            decoded,
            text: String::new(),
            start: 0,
            bytes: Vec::new(),
            after_return: false,
            is_overlong: false,
            has_ended: false,
            has_escapes: false,
            held: VecDeque::new(),
            line: Line::default(),
        })
    }

    /// The code page, if it had to be guessed.
    pub fn guessed_encoding(&self) -> Option<&'static str> {
        self.decoded.guessed
    }

    fn line_end(&self) -> Option<usize> {
        memchr::memchr2(b'\n', b'\r', &self.text.as_bytes()[self.start..])
    }

    /// Whether [`advance`](Self::advance) can answer without waiting for the source.
    pub fn is_ready(&self) -> bool {
        let rest = &self.text[self.start..];
        let rest = rest.strip_prefix('\n').filter(|_| self.after_return).unwrap_or(rest);
        !self.held.is_empty() || self.has_ended || rest.contains(['\n', '\r'])
    }

    /// Serves these lines again.
    pub fn hold(&mut self, lines: Vec<Line>) {
        self.held = lines.into();
    }

    /// Goes to the next [`line`](Self::line).
    pub fn advance(&mut self, source: &mut dyn Read) -> Result<Next, Error> {
        if let Some(line) = self.held.pop_front() {
            self.line = line;
            return Ok(Next::Row);
        }
        loop {
            if self.start < self.text.len() && std::mem::take(&mut self.after_return) {
                self.start += usize::from(self.text.as_bytes()[self.start] == b'\n');
            }
            if let Some(length) = self.line_end() {
                self.take(length, true);
                self.after_return = self.text.as_bytes()[self.start] == b'\r';
                self.start += 1;
                return Ok(Next::Row);
            }
            let rest = self.text.len() - self.start;
            if self.has_ended {
                if rest == 0 && !self.is_overlong {
                    return Ok(Next::End);
                }
                self.take(rest, false);
                return Ok(Next::Row);
            }
            if rest > limits::ROW_BYTES {
                (self.start, self.is_overlong) = (self.text.len(), true);
            }
            match self.refill(source) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(Next::Idle),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                other => other?,
            }
        }
    }

    fn take(&mut self, length: usize, is_ended: bool) {
        // A file that was open in a power loss has zeros where its next line then starts.
        self.text[self.start..][..length].trim_start_matches('\0').clone_into(&mut self.line.text);
        if self.has_escapes {
            self.line.text = without_colours(&self.line.text);
        }
        self.start += length;
        self.line.number += 1;
        (self.line.is_ended, self.line.is_overlong) =
            (is_ended, std::mem::take(&mut self.is_overlong));
    }

    fn refill(&mut self, source: &mut dyn Read) -> io::Result<()> {
        self.text.drain(..std::mem::take(&mut self.start));
        let kept = self.bytes.len();
        self.bytes.resize(kept + CHUNK, 0);
        let read = self.decoded.read(source, &mut self.bytes[kept..]);
        self.bytes.truncate(kept + read.as_ref().map_or(0, |&count| count));
        self.has_ended = read? == 0;
        // The decoder's output is UTF-8, but a read may end inside a character.
        let whole = str::from_utf8(&self.bytes)
            .unwrap_or_else(|_| self.bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()));
        self.has_escapes |= memchr::memchr(0x1b, whole.as_bytes()).is_some();
        self.text.push_str(whole);
        self.bytes.drain(..whole.len());
        Ok(())
    }
}

/// Removes the ANSI codes that set a colour or erase a line, such as `ESC[0;31m`.
fn without_colours(line: &str) -> String {
    let mut parts = line.split("\u{1b}[");
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let after_numbers =
            part.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == ';');
        match after_numbers.strip_prefix(['m', 'K']) {
            Some(text) => plain.push_str(text),
            None => plain.extend(["\u{1b}[", part]),
        }
    }
    plain
}
