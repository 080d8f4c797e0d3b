//! Tells from a file's first bytes what it holds, and unpacks it if it is compressed.

use crate::error::Error;
#[cfg(feature = "gzip")]
use crate::gzip::Gunzip;
use std::io::{self, Cursor, Read};

/// The bytes with which an MCAP file starts and ends.
pub const MCAP_MARK: &[u8] = b"\x89MCAP0\r\n";
const GZIP_MARK: &[u8] = b"\x1f\x8b";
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

/// Serves a file's bytes, unpacked. It is lent the source for each read, and never owns it.
pub struct Unpacker {
    /// Unpacked bytes that were read to tell the content, and are served first.
    head: Cursor<Vec<u8>>,
    rest: Rest,
}

/// Where the bytes after the head come from.
enum Rest {
    Source,
    #[cfg(feature = "gzip")]
    Gzip(Box<Gunzip>),
    Nothing,
}

/// Makes a reader of a function.
struct ReadWith<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for ReadWith<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0(buffer)
    }
}

impl Unpacker {
    pub fn open(source: &mut dyn Read) -> Result<(Content, Self), Error> {
        let (head, rest) = match read_head(source)? {
            #[cfg(feature = "gzip")]
            packed if packed.starts_with(GZIP_MARK) => {
                let mut gunzip = Box::new(Gunzip::new(packed));
                let head =
                    read_head(&mut ReadWith(|buffer: &mut [u8]| gunzip.read(source, buffer)))?;
                (head, Rest::Gzip(gunzip))
            }
            #[cfg(not(feature = "gzip"))]
            packed if packed.starts_with(GZIP_MARK) => {
                return Err(Error::needs_feature("gzip", "gzip"));
            }
            head => (head, Rest::Source),
        };
        Ok((content(&head)?, Self { head: Cursor::new(head), rest }))
    }

    /// Serves these bytes in place of the source's.
    pub fn of_bytes(bytes: Vec<u8>) -> Self {
        Self { head: Cursor::new(bytes), rest: Rest::Nothing }
    }

    /// Whether it serves the source's bytes just as they are.
    pub fn is_plain(&self) -> bool {
        matches!(self.rest, Rest::Source)
    }

    /// The unpacked bytes of `source`.
    pub fn over<'a>(&'a mut self, source: &'a mut dyn Read) -> impl Read + 'a {
        ReadWith(move |buffer: &mut [u8]| match (self.head.read(buffer)?, &mut self.rest) {
            (0, Rest::Source) => source.read(buffer),
            #[cfg(feature = "gzip")]
            (0, Rest::Gzip(gunzip)) => gunzip.read(source, buffer),
            (count, _) => Ok(count),
        })
    }
}

/// Reads enough to hold a mark. A live source is not waited on beyond its first line.
fn read_head(source: &mut dyn Read) -> Result<Vec<u8>, Error> {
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
    Ok(head)
}

/// Whether a read may succeed if it is tried again.
pub fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted)
}

fn content(head: &[u8]) -> Result<Content, Error> {
    if let Some((_, advice)) = FOREIGN.iter().find(|(mark, _)| head.starts_with(mark)) {
        return Err(Error::invalid(format!("this is {advice}")));
    }
    Ok(match head {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => Content::Workbook,
        _ if head.starts_with(MCAP_MARK) => Content::Mcap,
        _ => Content::Text,
    })
}
