//! A build without the heavy formats names the feature that a file needs, and still reads UTF-8.
#![cfg(not(any(
    feature = "bags",
    feature = "encodings",
    feature = "gzip",
    feature = "workbooks"
)))]

use apperception_logs::{Dialect, Error, Hints, Reader};
use std::io::Read;

fn first_reading(bytes: impl Read) -> Result<(String, String), Error> {
    let mut reader = Reader::open(bytes, &Dialect::default(), &Hints::default())?;
    reader.advance()?;
    Ok((reader.names()[0].clone(), reader.row().cells[0].clone()))
}

#[test]
fn a_format_that_is_switched_off_names_its_feature() {
    let files: [(&[u8], _); 5] = [
        (b"\x89MCAP0\r\n", "`bags`"),
        (b"\xff\xfea\0\n\x001\0", "`encodings`"),
        (b"gr\xf6\xdfe\n1\n", "`encodings`"),
        (b"\x1f\x8b\x08\0\0\0\0\0", "`gzip`"),
        (b"PK\x03\x04\0\0\0\0", "`workbooks`"),
    ];
    for (bytes, feature) in files {
        let said = first_reading(bytes).unwrap_err().to_string();
        assert!(said.contains(feature), "{said}");
    }
}

#[test]
fn utf8_is_read_wherever_the_source_breaks_it() {
    let text = "\u{feff}größe\ngroß\nklein\n".as_bytes();
    for cut in 0..text.len() {
        let read = first_reading(text[..cut].chain(&text[cut..]));
        assert_eq!(read, Ok(("größe".into(), "groß".into())), "{cut}");
    }
}
