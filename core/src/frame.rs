//! The envelope of every binary model: a magic number, a version, a length and a CRC. It lets firmware
//! refuse damaged or foreign bytes before it decodes any.

use crate::ModelError;

const MAGIC: [u8; 4] = *b"APRC";
const HEADER_BYTES: usize = MAGIC.len() + 1 + 4;
const CHECKSUM_BYTES: usize = 4;
/// What a frame adds to its payload.
pub(crate) const OVERHEAD: usize = HEADER_BYTES + CHECKSUM_BYTES;
/// The bitwise form, since a table would take a kilobyte of flash to save microseconds at boot.
pub(crate) const CRC: crc::Crc<u32, crc::NoTable> =
    crc::Crc::<u32, crc::NoTable>::new(&crc::CRC_32_ISO_HDLC);

/// The version that the bytes claim to have.
pub(crate) fn version(bytes: &[u8]) -> Option<u8> {
    bytes.get(MAGIC.len()).copied()
}

/// The payload of a frame of this version, and the bytes after the frame.
pub(crate) fn open(bytes: &[u8], version: u8) -> Result<(&[u8], &[u8]), ModelError> {
    let rest = bytes.strip_prefix(&MAGIC).ok_or(ModelError::NotAModel)?;
    let (&found, rest) = rest.split_first().ok_or(ModelError::Damaged)?;
    if found != version {
        return Err(ModelError::UnknownVersion(found));
    }
    let (length, rest) = rest.split_first_chunk().ok_or(ModelError::Damaged)?;
    let length = u32::from_le_bytes(*length) as usize;
    let (payload, rest) = rest.split_at_checked(length).ok_or(ModelError::Damaged)?;
    let checksum = CRC.checksum(&bytes[..bytes.len() - rest.len()]);
    let after = rest.strip_prefix(&checksum.to_le_bytes()).ok_or(ModelError::Damaged)?;
    Ok((payload, after))
}

/// Writes a frame of `needed` bytes to the front of `buffer`. `fill` writes its payload.
pub(crate) fn write(
    buffer: &mut [u8],
    version: u8,
    needed: usize,
    fill: impl FnOnce(&mut [u8]) -> Option<()>,
) -> Result<&[u8], ModelError> {
    let full = ModelError::BufferFull { needed };
    let model = buffer.get_mut(..needed).ok_or(full)?;
    let (checked, checksum) = model.split_at_mut(needed - CHECKSUM_BYTES);
    let (header, payload) = checked.split_at_mut(HEADER_BYTES);
    header[..4].copy_from_slice(&MAGIC);
    header[4] = version;
    header[5..].copy_from_slice(&(payload.len() as u32).to_le_bytes());
    fill(payload).ok_or(full)?;
    checksum.copy_from_slice(&CRC.checksum(checked).to_le_bytes());
    Ok(model)
}
