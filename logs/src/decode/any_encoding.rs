//! The decoder for a build with the feature `encodings`: every encoding that a browser reads.

use crate::error::{Error, quoted};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8};

pub struct Decoder(encoding_rs::Decoder);

impl Decoder {
    pub fn utf8() -> Self {
        Self(UTF_8.new_decoder_without_bom_handling())
    }

    pub fn for_label(label: &str) -> Result<Self, Error> {
        let unknown = || Error::invalid(format!("unknown encoding {}", quoted(label)));
        Ok(Self(Encoding::for_label(label.as_bytes()).ok_or_else(unknown)?.new_decoder()))
    }

    /// The likeliest code page for bytes that are not UTF-8.
    pub fn guess(bytes: &[u8]) -> Result<Self, Error> {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, false);
        Ok(Self(detector.guess(None, Utf8Detection::Deny).new_decoder_without_bom_handling()))
    }

    pub fn name(&self) -> &'static str {
        self.0.encoding().name()
    }

    /// Fills `text` with UTF-8. Unless it `is_lossy`, it stops at a fault and returns `false`.
    pub fn decode(
        &mut self,
        raw: &[u8],
        text: &mut Vec<u8>,
        is_last: bool,
        is_lossy: bool,
    ) -> bool {
        // No byte becomes more than three, and a few may be left over from the last piece.
        text.resize(3 * raw.len() + 32, 0);
        let (result, written) = if is_lossy {
            let (_, _, written, _) = self.0.decode_to_utf8(raw, text, is_last);
            (DecoderResult::InputEmpty, written)
        } else {
            let (result, _, written) =
                self.0.decode_to_utf8_without_replacement(raw, text, is_last);
            (result, written)
        };
        text.truncate(written);
        result == DecoderResult::InputEmpty
    }
}
