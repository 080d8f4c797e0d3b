//! The decoder for a build without the feature `encodings`: it checks UTF-8, and refuses the rest.

use crate::error::{Error, quoted};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Default)]
pub struct Decoder {
    /// The start of a character that the last piece cut in two.
    partial: Vec<u8>,
    has_begun: bool,
}

impl Decoder {
    pub fn utf8() -> Self {
        Self::default()
    }

    pub fn for_label(label: &str) -> Result<Self, Error> {
        let is_utf8 = label.replace('-', "").eq_ignore_ascii_case("utf8");
        let refusal =
            || Error::needs_feature(&format!("the encoding {}", quoted(label)), "encodings");
        is_utf8.then(Self::utf8).ok_or_else(refusal)
    }

    pub fn guess(_bytes: &[u8]) -> Result<Self, Error> {
        Err(Error::needs_feature("text that is not UTF-8", "encodings"))
    }

    pub fn name(&self) -> &'static str {
        "UTF-8"
    }

    /// Fills `text` with UTF-8. Unless it `is_lossy`, it stops at a fault and returns `false`.
    pub fn decode(
        &mut self,
        raw: &[u8],
        text: &mut Vec<u8>,
        is_last: bool,
        is_lossy: bool,
    ) -> bool {
        let bytes = [&std::mem::take(&mut self.partial), raw].concat();
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let bytes = bytes.strip_prefix(BYTE_ORDER_MARK).filter(|_| is_first).unwrap_or(&bytes);
        let mut chunks = bytes.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            text.extend(chunk.valid().as_bytes());
            match chunk.invalid() {
                [] => {}
                start if !is_last && chunks.peek().is_none() => self.partial = start.into(),
                _ if is_lossy => text.extend("\u{fffd}".as_bytes()),
                _ => return false,
            }
        }
        true
    }
}
