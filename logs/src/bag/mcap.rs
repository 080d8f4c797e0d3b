//! The MCAP container (<https://mcap.dev/spec>), read front to back as it arrives.
//!
//! A file is a mark, a series of records, and the mark again. Only schemas, channels, messages and the
//! chunks that hold them matter here. The `mcap` crate would add two C libraries and a score of crates to
//! the build, for the sake of writing and seeking.

use crate::container::{MCAP_MARK, is_transient};
use crate::limits;
use std::io::{self, Read};

const FOOTER: u8 = 0x02;
const SCHEMA: u8 = 0x03;
const CHANNEL: u8 = 0x04;
const MESSAGE: u8 = 0x05;
const CHUNK: u8 = 0x06;
/// A record starts with its opcode, and its length in eight bytes.
const PREFIX_BYTES: usize = 9;
/// The bytes that are asked of the source at a time.
const PIECE_BYTES: usize = 1 << 16;

pub enum Record<'a> {
    Schema {
        id: u16,
        name: &'a str,
        encoding: &'a str,
        text: &'a [u8],
    },
    Channel {
        id: u16,
        schema: u16,
        topic: &'a str,
        encoding: &'a str,
    },
    Message {
        channel: u16,
        log_nanoseconds: u64,
        data: &'a [u8],
    },
    /// An index, an attachment or the like.
    Other,
}

/// Why there is no next record.
pub enum Stop {
    /// The source has nothing for now.
    Idle,
    /// The source ended just after a whole file.
    End,
    Damaged(String),
    Io(io::Error),
}

/// The fields of a record, which are little-endian.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn bytes(&mut self, count: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(count).ok()?)
    }

    fn u16(&mut self) -> Option<u16> {
        Some(u16::from_le_bytes(*self.bytes(2)?.first_chunk()?))
    }

    fn u32(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(*self.bytes(4)?.first_chunk()?))
    }

    fn u64(&mut self) -> Option<u64> {
        Some(u64::from_le_bytes(*self.bytes(8)?.first_chunk()?))
    }

    fn counted_bytes(&mut self) -> Option<&'a [u8]> {
        let count = self.u32()?;
        self.bytes(count.into())
    }

    fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.counted_bytes()?).ok()
    }
}

/// Bytes in hand, of which the first `used` have been served.
#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    used: usize,
}

impl Buffer {
    fn rest(&self) -> &[u8] {
        &self.bytes[self.used..]
    }

    fn take(&mut self, count: usize) -> &[u8] {
        self.used += count;
        &self.bytes[self.used - count..self.used]
    }

    /// The opcode and the whole length of the next record, if its prefix is in hand.
    fn prefix(&self) -> Option<(u8, u64)> {
        let (&opcode, rest) = self.rest().split_first()?;
        Some((opcode, Fields(rest).u64()?.saturating_add(PREFIX_BYTES as u64)))
    }

    /// Reads until `count` bytes are in hand.
    fn fill(&mut self, source: &mut dyn Read, count: usize) -> Result<(), Stop> {
        while self.rest().len() < count {
            self.bytes.drain(..std::mem::take(&mut self.used));
            let kept = self.bytes.len();
            self.bytes.resize(kept + PIECE_BYTES, 0);
            let read = source.read(&mut self.bytes[kept..]);
            self.bytes.truncate(kept + *read.as_ref().unwrap_or(&0));
            match read {
                Ok(0) => return Err(Stop::Damaged("it is cut short".into())),
                Ok(_) => {}
                Err(error) if is_transient(&error) => return Err(Stop::Idle),
                Err(error) => return Err(Stop::Io(error)),
            }
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Mcap {
    file: Buffer,
    /// The unpacked records of the chunk that is being served.
    chunk: Buffer,
    /// Whether a file's opening mark has been passed, and its footer has not.
    is_in_file: bool,
    /// The bytes to pass over before the next record.
    to_skip: u64,
}

impl Mcap {
    /// The next record. One file may follow another, as the parts of a split bag do.
    pub fn next(&mut self, source: &mut dyn Read) -> Result<Record<'_>, Stop> {
        let misfit = || Stop::Damaged("a record does not fit its length".into());
        if !self.chunk.rest().is_empty() {
            let in_hand = self.chunk.rest().len() as u64;
            let whole = self.chunk.prefix().filter(|&(_, length)| length <= in_hand);
            let (opcode, length) = whole.ok_or_else(misfit)?;
            return parse(opcode, &self.chunk.take(length as usize)[PREFIX_BYTES..])
                .ok_or_else(misfit);
        }
        self.seek_record(source)?;
        let (opcode, length) = self.file.prefix().ok_or_else(misfit)?;
        if ![SCHEMA, CHANNEL, MESSAGE, CHUNK].contains(&opcode) {
            self.is_in_file = opcode != FOOTER;
            let closing_mark = if self.is_in_file { 0 } else { MCAP_MARK.len() as u64 };
            self.to_skip = length.saturating_add(closing_mark);
            return Ok(Record::Other);
        }
        let length = within_limit(length).map_err(Stop::Damaged)?;
        self.file.fill(source, length)?;
        let body = &self.file.take(length)[PREFIX_BYTES..];
        if opcode != CHUNK {
            return parse(opcode, body).ok_or_else(misfit);
        }
        let bytes = Chunk::parse(body).ok_or_else(misfit)?.unpack().map_err(Stop::Damaged)?;
        self.chunk = Buffer { bytes, used: 0 };
        Ok(Record::Other)
    }

    /// Reads on until the prefix of a record is in hand.
    fn seek_record(&mut self, source: &mut dyn Read) -> Result<(), Stop> {
        while self.to_skip > 0 {
            self.file.fill(source, 1)?;
            let count = self.to_skip.min(self.file.rest().len() as u64);
            self.file.take(count as usize);
            self.to_skip -= count;
        }
        if !self.is_in_file {
            match self.file.fill(source, MCAP_MARK.len()) {
                Err(Stop::Damaged(_)) if self.file.rest().is_empty() => return Err(Stop::End),
                filled => filled?,
            }
            if self.file.take(MCAP_MARK.len()) != MCAP_MARK {
                return Err(Stop::Damaged("there are other bytes after its end".into()));
            }
            self.is_in_file = true;
        }
        self.file.fill(source, PREFIX_BYTES)
    }
}

fn within_limit(length: u64) -> Result<usize, String> {
    let most = limits::PACKED_BYTES;
    let fitting = usize::try_from(length).ok().filter(|&length| length <= most);
    fitting.ok_or_else(|| format!("a record is past the limit of {most} bytes"))
}

fn parse(opcode: u8, body: &[u8]) -> Option<Record<'_>> {
    let mut fields = Fields(body);
    Some(match opcode {
        SCHEMA => Record::Schema {
            id: fields.u16()?,
            name: fields.text()?,
            encoding: fields.text()?,
            text: fields.counted_bytes()?,
        },
        CHANNEL => Record::Channel {
            id: fields.u16()?,
            schema: fields.u16()?,
            topic: fields.text()?,
            encoding: fields.text()?,
        },
        MESSAGE => {
            let (channel, _sequence) = (fields.u16()?, fields.u32()?);
            let (log_nanoseconds, _published) = (fields.u64()?, fields.u64()?);
            Record::Message { channel, log_nanoseconds, data: fields.0 }
        }
        _ => Record::Other,
    })
}

struct Chunk<'a> {
    unpacked_length: u64,
    /// The CRC-32 of the unpacked records, or 0 if the writer worked out none.
    checksum: u32,
    compression: &'a str,
    packed: &'a [u8],
}

impl<'a> Chunk<'a> {
    fn parse(body: &'a [u8]) -> Option<Self> {
        let mut fields = Fields(body);
        let (_first_time, _last_time) = (fields.u64()?, fields.u64()?);
        let (unpacked_length, checksum) = (fields.u64()?, fields.u32()?);
        let (compression, packed_length) = (fields.text()?, fields.u64()?);
        Some(Self { unpacked_length, checksum, compression, packed: fields.bytes(packed_length)? })
    }

    fn unpack(mut self) -> Result<Vec<u8>, String> {
        let (length, mut records) = (within_limit(self.unpacked_length)?, Vec::new());
        // A chunk may hold several frames, and each decoder reads one.
        while records.len() < length && !self.packed.is_empty() {
            let (packed_before, room) = (self.packed.len(), (length - records.len()) as u64);
            let frame: Box<dyn Read + '_> = match self.compression {
                "" => Box::new(&mut self.packed),
                "lz4" => Box::new(lz4_flex::frame::FrameDecoder::new(&mut self.packed)),
                "zstd" => Box::new(
                    ruzstd::decoding::StreamingDecoder::new(&mut self.packed)
                        .map_err(|error| format!("a chunk is not zstd ({error})"))?,
                ),
                other => return Err(format!("a chunk is packed with {other:?}, which is unknown")),
            };
            let unpacked = frame.take(room).read_to_end(&mut records);
            unpacked.map_err(|error| format!("a chunk cannot be unpacked ({error})"))?;
            if self.packed.len() == packed_before {
                break;
            }
        }
        let is_sound = records.len() == length
            && (self.checksum == 0 || self.checksum == crc32fast::hash(&records));
        is_sound.then_some(records).ok_or_else(|| "a chunk does not match its checksum".into())
    }
}
