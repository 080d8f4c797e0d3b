//! Unpacks gzip as it arrives, and refuses a small file that unpacks to a vast one.

use crate::error::{Error, ErrorKind};
use crate::limits;
use flate2::bufread::MultiGzDecoder;
use std::io::{self, BufRead, Cursor, Read};

/// The packed bytes that are read at a time.
const PIECE_BYTES: usize = 1 << 15;

pub struct Gunzip {
    decoder: MultiGzDecoder<Packed>,
    packed_bytes: u64,
    unpacked_bytes: u64,
}

/// The packed bytes in hand. When they are used up it says `WouldBlock`, after which the decoder can resume.
struct Packed {
    piece: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl BufRead for Packed {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        match self.piece.fill_buf()? {
            [] if !self.has_ended => Err(io::ErrorKind::WouldBlock.into()),
            bytes => Ok(bytes),
        }
    }

    fn consume(&mut self, count: usize) {
        self.piece.consume(count);
    }
}

impl Read for Packed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.piece.read(buffer)
    }
}

impl Gunzip {
    /// `head` is the start of the packed file.
    pub fn new(head: Vec<u8>) -> Self {
        let packed_bytes = head.len() as u64;
        let decoder = MultiGzDecoder::new(Packed { piece: Cursor::new(head), has_ended: false });
        Self { decoder, packed_bytes, unpacked_bytes: 0 }
    }

    pub fn read(&mut self, source: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
        let count = loop {
            match self.decoder.read(buffer) {
                Ok(count) => break count,
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.refill(source)?,
                Err(error) => {
                    let cause = format!("the gzip data is damaged: {error}");
                    return Err(io::Error::new(error.kind(), cause));
                }
            }
        };
        self.unpacked_bytes += count as u64;
        let ratio = limits::UNPACKING_RATIO;
        // A small file may be as repetitive as it likes.
        if self.unpacked_bytes > (ratio * self.packed_bytes).max(limits::PACKED_BYTES as u64) {
            let cause = format!("past the limit of {ratio} bytes from each packed byte");
            return Err(io::Error::other(Error::new(ErrorKind::TooLarge, cause)));
        }
        Ok(count)
    }

    fn refill(&mut self, source: &mut dyn Read) -> io::Result<()> {
        let mut piece = vec![0; PIECE_BYTES];
        let count = source.read(&mut piece)?;
        piece.truncate(count);
        self.packed_bytes += count as u64;
        *self.decoder.get_mut() = Packed { piece: Cursor::new(piece), has_ended: count == 0 };
        Ok(())
    }
}
