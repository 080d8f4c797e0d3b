//! What a file is wrapped in, told from its first bytes.

use crate::error::{Error, ErrorKind};
use crate::limits;
use flate2::read::MultiGzDecoder;
use std::io::{self, Chain, Cursor, Read};

/// The longest of the marks below.
const MARK_BYTES: usize = 8;

/// Formats that are recognised but not read, and what to do about each.
const FOREIGN: [(&[u8], &str); 9] = [
    (
        b"#ROSBAG",
        "a ROS 1 bag: convert it with `rosbags-convert --src LOG.bag --dst LOG --dst-storage mcap`",
    ),
    (
        b"SQLite f",
        "an SQLite database, such as a ROS 2 .db3 bag: convert a bag to MCAP with `ros2 bag convert`, or export a table with `sqlite3 -csv -header`",
    ),
    (b"ULog\x01\x12\x35", "a PX4 ULog: convert it with `ulog2csv` from pyulog"),
    (b"PAR1\x15", "a Parquet file: convert it with `duckdb -csv -c \"from 'LOG.parquet'\"`"),
    (b"\x89HDF\r\n", "an HDF5 file: export its table as CSV"),
    (b"TDSm", "a TDMS file: export it as CSV"),
    (b"\xfd7zXZ\0", "packed with xz: pipe it through `xz -dc`"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd: pipe it through `zstd -dc`"),
    (b"BZh91AY&", "packed with bzip2: pipe it through `bzip2 -dc`"),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Text,
    Workbook,
    Mcap,
}

type Peeked<R> = Chain<Cursor<Vec<u8>>, R>;

/// A file's bytes, out of their packing.
pub enum Unpacked<R> {
    Plain(Peeked<R>),
    Gzip(Box<Peeked<Gunzip<Peeked<R>>>>),
    Memory(Cursor<Vec<u8>>),
}

/// Reads the first bytes, and puts them back. A live source is not waited on beyond its first line.
fn peek<R: Read>(mut source: R) -> Result<Peeked<R>, Error> {
    let mut head = Vec::new();
    while head.len() < MARK_BYTES && (!head.contains(&b'\n') || !head.is_ascii()) {
        // As much as comes at once, since the encoding is told from the first piece.
        let mut piece = vec![0; 1 << 16];
        match source.read(&mut piece) {
            Ok(0) => break,
            Ok(count) => head.extend(&piece[..count]),
            Err(error) if is_transient(&error) => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(Cursor::new(head).chain(source))
}

pub fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted)
}

fn head<R>(peeked: &Peeked<R>) -> &[u8] {
    peeked.get_ref().0.get_ref()
}

fn content(head: &[u8]) -> Result<Content, Error> {
    if let Some((_, advice)) = FOREIGN.iter().find(|(mark, _)| head.starts_with(mark)) {
        return Err(Error::invalid(format!("this is {advice}")));
    }
    Ok(match head {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => Content::Workbook,
        _ if head.starts_with(mcap::MAGIC) => Content::Mcap,
        _ => Content::Text,
    })
}

pub fn unpack<R: Read>(source: R) -> Result<(Content, Unpacked<R>), Error> {
    let source = peek(source)?;
    if !head(&source).starts_with(b"\x1f\x8b") {
        return Ok((content(head(&source))?, Unpacked::Plain(source)));
    }
    let decoder = MultiGzDecoder::new(Counted { source, bytes: 0 });
    let source = peek(Gunzip { decoder, bytes: 0 })?;
    Ok((content(head(&source))?, Unpacked::Gzip(Box::new(source))))
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(source) => source.read(buffer),
            Self::Gzip(source) => source.read(buffer),
            Self::Memory(source) => source.read(buffer),
        }
    }
}

struct Counted<R> {
    source: R,
    bytes: u64,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read(buffer).inspect(|&count| self.bytes += count as u64)
    }
}

pub struct Gunzip<R> {
    decoder: MultiGzDecoder<Counted<R>>,
    bytes: u64,
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| match is_transient(&error) {
            true => error,
            false => io::Error::new(error.kind(), format!("the gzip data is damaged: {error}")),
        })?;
        self.bytes += count as u64;
        let packed = self.decoder.get_ref().bytes;
        // A small file may be as repetitive as it likes.
        if self.bytes > (limits::UNPACKING_RATIO * packed).max(limits::PACKED_BYTES as u64) {
            let ratio = limits::UNPACKING_RATIO;
            let cause = format!("past the limit of {ratio} bytes from each packed byte");
            return Err(io::Error::other(Error::new(ErrorKind::TooLarge, cause)));
        }
        Ok(count)
    }
}
