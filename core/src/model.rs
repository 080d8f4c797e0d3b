//! The binary model: a theory for flash or the wire. `docs/model-format.md` gives the bytes.

use crate::{Monitor, Statement, TheoryError, Tolerance};
use serde::Serialize;

const MAGIC: [u8; 4] = *b"APRC";
const VERSION: u8 = 1;
/// The bitwise form, since a table would take a kilobyte of flash to save microseconds at boot.
const CRC: crc::Crc<u32, crc::NoTable> = crc::Crc::<u32, crc::NoTable>::new(&crc::CRC_32_ISO_HDLC);

/// Why bytes were refused as a model, or a model could not be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ModelError {
    /// The bytes do not start as a model does.
    #[error("not a model")]
    NotAModel,
    /// The model is of a format version that this release does not know.
    #[error("the model has format version {0}, and this release reads version 1")]
    UnknownVersion(u8),
    /// The model is cut short, fails its checksum or does not decode.
    #[error("the model is damaged")]
    Damaged,
    /// The caller's buffer is too short.
    #[error("the buffer is too short: the model needs {needed} entries")]
    BufferFull {
        /// The statements needed to load, or the bytes needed to write.
        needed: usize,
    },
    /// The theory in the model cannot be run.
    #[error(transparent)]
    Theory(#[from] TheoryError),
}

/// Bytes that have the header and the checksum of a model.
///
/// ```
/// use apperception_core::{Model, Statement, Tolerance, TypeId};
///
/// let mut flash = [0; 64];
/// let written = Model::write(&[Statement::Objects(TypeId(0), 1)], Tolerance::Exact, &mut flash)?;
/// let mut monitor = Model::open(written)?.monitor(&mut [Statement::default(); 8], [0; 32])?;
/// assert_eq!(monitor.step(&[])?.surprises, 0);
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Model<'a> {
    tolerance: Tolerance,
    statements: usize,
    encoded: &'a [u8],
}

impl<'a> Model<'a> {
    /// Checks the header and the checksum. Bytes after the model, such as erased flash, are ignored.
    pub fn open(bytes: &'a [u8]) -> Result<Self, ModelError> {
        let rest = bytes.strip_prefix(&MAGIC).ok_or(ModelError::NotAModel)?;
        let (&version, rest) = rest.split_first().ok_or(ModelError::Damaged)?;
        if version != VERSION {
            return Err(ModelError::UnknownVersion(version));
        }
        let (length, rest) = rest.split_first_chunk().ok_or(ModelError::Damaged)?;
        let length = u32::from_le_bytes(*length) as usize;
        let (payload, rest) = rest.split_at_checked(length).ok_or(ModelError::Damaged)?;
        let checksum = CRC.checksum(&bytes[..bytes.len() - rest.len()]);
        if !rest.starts_with(&checksum.to_le_bytes()) {
            return Err(ModelError::Damaged);
        }
        let ((tolerance, statements), encoded): ((Tolerance, u32), _) =
            postcard::take_from_bytes(payload).map_err(|_| ModelError::Damaged)?;
        if statements as usize > encoded.len() {
            return Err(ModelError::Damaged);
        }
        Ok(Self { tolerance, statements: statements as usize, encoded })
    }

    /// The tolerance under which the theory was learned.
    pub const fn tolerance(&self) -> Tolerance {
        self.tolerance
    }

    /// The number of statements in the theory.
    pub const fn statements(&self) -> usize {
        self.statements
    }

    /// Decodes the theory into `buffer`. Whatever runs it then validates it.
    pub fn theory<'b>(&self, buffer: &'b mut [Statement]) -> Result<&'b [Statement], ModelError> {
        let needed = self.statements;
        let theory = buffer.get_mut(..needed).ok_or(ModelError::BufferFull { needed })?;
        let mut rest = self.encoded;
        for statement in theory.iter_mut() {
            (*statement, rest) =
                postcard::take_from_bytes(rest).map_err(|_| ModelError::Damaged)?;
        }
        if rest.is_empty() { Ok(theory) } else { Err(ModelError::Damaged) }
    }

    /// Decodes, validates and compiles the theory. `buffer` is free again afterwards.
    pub fn monitor<S: AsRef<[u32]> + AsMut<[u32]>>(
        &self,
        buffer: &mut [Statement],
        storage: S,
    ) -> Result<Monitor<S>, ModelError> {
        Ok(Monitor::new(self.theory(buffer)?, self.tolerance, storage)?)
    }

    /// The length of the model of `theory`.
    pub fn bytes_needed(theory: &[Statement], tolerance: Tolerance) -> usize {
        fn size(value: &impl Serialize) -> usize {
            let counter = postcard::ser_flavors::Size::default();
            postcard::serialize_with_flavor(value, counter).unwrap_or(0)
        }
        MAGIC.len() + 1 + 4 + size(&(tolerance, theory)) + 4
    }

    /// Writes the model of `theory` to the front of `buffer`, and returns that part.
    pub fn write<'b>(
        theory: &[Statement],
        tolerance: Tolerance,
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], ModelError> {
        let needed = Self::bytes_needed(theory, tolerance);
        let full = ModelError::BufferFull { needed };
        let model = buffer.get_mut(..needed).ok_or(full)?;
        let (checked, checksum) = model.split_at_mut(needed - 4);
        let (header, payload) = checked.split_at_mut(MAGIC.len() + 1 + 4);
        header[..4].copy_from_slice(&MAGIC);
        header[4] = VERSION;
        header[5..].copy_from_slice(&(payload.len() as u32).to_le_bytes());
        postcard::to_slice(&(tolerance, theory), payload).map_err(|_| full)?;
        checksum.copy_from_slice(&CRC.checksum(checked).to_le_bytes());
        Ok(model)
    }
}
