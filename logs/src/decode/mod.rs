//! Turns bytes in any usual encoding into UTF-8, as they arrive.
//!
//! A byte-order mark or the zero bytes of UTF-16 settle the encoding. Otherwise text is UTF-8, unless
//! its first non-ASCII bytes are not, and then a code page is guessed from them.

#[cfg_attr(feature = "encodings", path = "any_encoding.rs")]
#[cfg_attr(not(feature = "encodings"), path = "utf8_only.rs")]
mod decoder;

use crate::error::{Error, ErrorKind};
use decoder::Decoder;
use std::io::{self, Read};

const CHUNK: usize = 1 << 16;

#[derive(Default)]
pub struct Decoded {
    /// `None` while all has been ASCII.
    decoder: Option<Decoder>,
    /// The code page, if it was a guess.
    pub guessed: Option<&'static str>,
    raw: Vec<u8>,
    text: Vec<u8>,
    served: usize,
    started: bool,
    ended: bool,
    failure: Option<Error>,
    /// Bytes that do not decode become U+FFFD, rather than an error.
    pub is_lossy: bool,
}

/// A stray byte among many good sequences is a fault in UTF-8, and no sign of a code page.
fn is_utf8(bytes: &[u8], ended: bool) -> bool {
    let Err(error) = str::from_utf8(bytes) else { return true };
    let good = bytes
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars())
        .filter(|letter| !letter.is_ascii());
    let bad = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty());
    (error.error_len().is_none() && !ended) || good.count() >= 8 * bad.count()
}

impl Decoded {
    /// The encoding with this `label` is used unless the bytes start with a byte-order mark.
    pub fn with_label(label: &str) -> Result<Self, Error> {
        Ok(Self { decoder: Some(Decoder::for_label(label)?), ..Self::default() })
    }

    fn read_more(&mut self, source: &mut dyn Read) -> io::Result<()> {
        let length = self.raw.len();
        self.raw.resize(length + CHUNK, 0);
        let read = source.read(&mut self.raw[length..]);
        self.raw.truncate(length + *read.as_ref().unwrap_or(&0));
        self.ended = read? == 0;
        Ok(())
    }

    fn sniff(&mut self) -> Result<(), Error> {
        let head = &self.raw[..self.raw.len().min(256)];
        if [&b"PK\x03\x04"[..], b"\xd0\xcf\x11\xe0", b"\x1f\x8b"]
            .iter()
            .any(|magic| head.starts_with(magic))
        {
            return Err(Error::invalid("this is a workbook or an archive, not text"));
        }
        let zeros =
            |parity: usize| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        let is_zero_at =
            |parity: usize| zeros(parity) * 8 > head.len() && zeros(parity) > 4 * zeros(1 - parity);
        let label = match head {
            [0xef, 0xbb, 0xbf, ..] => "utf-8",
            [0xff, 0xfe, ..] => "utf-16le",
            [0xfe, 0xff, ..] => "utf-16be",
            _ if is_zero_at(1) => "utf-16le",
            _ if is_zero_at(0) => "utf-16be",
            _ => return Ok(()),
        };
        if self.decoder.is_none() {
            self.decoder = Some(Decoder::for_label(label)?);
        }
        Ok(())
    }

    fn refill(&mut self, source: &mut dyn Read) -> io::Result<()> {
        self.read_more(source)?;
        while !self.started && !self.ended && self.raw.len() < 4 {
            self.read_more(source)?;
        }
        if !std::mem::replace(&mut self.started, true) {
            self.sniff().map_err(io::Error::other)?;
        }
        self.served = 0;
        self.text.clear();
        if self.decoder.is_none() && self.raw.is_ascii() {
            std::mem::swap(&mut self.text, &mut self.raw);
            return Ok(());
        }
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            unset if is_utf8(&self.raw, self.ended) => unset.insert(Decoder::utf8()),
            unset => {
                let guess = Decoder::guess(&self.raw).map_err(io::Error::other)?;
                self.guessed = Some(guess.name());
                unset.insert(guess)
            }
        };
        let is_sound = decoder.decode(&self.raw, &mut self.text, self.ended, self.is_lossy);
        self.raw.clear();
        if !is_sound {
            let cause = format!(
                "the text stops being {}: name its encoding with --encoding",
                decoder.name()
            );
            self.failure = Some(Error::new(ErrorKind::Ambiguous, cause));
        }
        Ok(())
    }

    /// Reads decoded bytes, as [`Read::read`] does.
    pub fn read(&mut self, source: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
        while self.served == self.text.len() {
            // The good text before a fault is served first, so that the fault gets its line number.
            if let Some(failure) = self.failure.clone() {
                return Err(io::Error::other(failure));
            }
            if self.ended {
                return Ok(0);
            }
            self.refill(source)?;
        }
        let count = (&self.text[self.served..]).read(buffer)?;
        self.served += count;
        Ok(count)
    }
}

/// Appends the text of a whole file.
///
/// # Errors
///
/// If the bytes cannot be decoded. `text` then has all that came before the fault.
pub fn decode_into(mut bytes: &[u8], text: &mut String) -> Result<(), Error> {
    let mut decoded = Decoded::default();
    while !decoded.ended && decoded.failure.is_none() {
        decoded.refill(&mut bytes)?;
        text.push_str(&String::from_utf8_lossy(&decoded.text));
    }
    decoded.failure.map_or(Ok(()), Err)
}
