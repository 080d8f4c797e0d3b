//! The binary model: a theory for flash or the wire. `docs/model-format.md` gives the bytes.

use crate::{Monitor, Statement, TheoryError, Tolerance, frame};
use serde::Serialize;

const VERSION: u8 = 1;

/// Why bytes were refused as a model, or a model could not be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ModelError {
    /// The bytes do not start as a model does.
    #[error("not a model")]
    NotAModel,
    /// The model is of another format version: [`Model`] reads 1, and [`device::Model`](crate::device::Model) reads 2.
    #[error("the model has format version {0}, which this call does not read")]
    UnknownVersion(u8),
    /// The model is cut short, fails its checksum or does not decode.
    #[error("the model is damaged")]
    Damaged,
    /// The caller's buffer is too short.
    #[error("the buffer is too short: the model needs {needed} entries")]
    BufferFull {
        /// The statements or words needed to load, or the bytes needed to write.
        needed: usize,
    },
    /// The theory in the model cannot be run.
    #[error(transparent)]
    Theory(#[from] TheoryError),
    /// The model's columns or words are not those that the firmware was built for.
    #[error("the model is for other columns or words: its fingerprint is {found:#010x}")]
    WrongInterface {
        /// The model's own fingerprint.
        found: u32,
    },
    /// The call needs a model of timed laws.
    #[error("the model has step rules, and this call needs timed laws")]
    NoLaws,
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
        let (payload, _) = frame::open(bytes, VERSION)?;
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
        frame::OVERHEAD + size(&(tolerance, theory))
    }

    /// Writes the model of `theory` to the front of `buffer`, and returns that part.
    pub fn write<'b>(
        theory: &[Statement],
        tolerance: Tolerance,
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], ModelError> {
        frame::write(buffer, VERSION, Self::bytes_needed(theory, tolerance), |payload| {
            postcard::to_slice(&(tolerance, theory), payload).ok().map(drop)
        })
    }
}
