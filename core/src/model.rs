//! The binary model of format 1: step rules as bytes, for flash or the wire. `docs/model-format.md`
//! gives the layout.

use crate::{ModelError, Monitor, Statement, Tolerance, frame};
use serde::Serialize;

const VERSION: u8 = 1;

/// Step rules as bytes, whose header and checksum have been checked.
///
/// It holds the statements alone, for a [`Monitor`] that plans or an online learner that resumes. To raise
/// alarms from raw readings use [`device::Model`](crate::device::Model), which replaces it for that job.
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
    ///
    /// # Errors
    ///
    /// [`ModelError`] if the bytes are not a model, are of another format, or are damaged.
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
    ///
    /// # Errors
    ///
    /// [`ModelError::BufferFull`] if `buffer` is shorter than [`statements`](Self::statements), and
    /// [`ModelError::Damaged`] if they do not decode.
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
    ///
    /// # Errors
    ///
    /// As for [`theory`](Self::theory), and [`ModelError::Theory`] if the theory is malformed or
    /// `storage` is too short.
    pub fn monitor<S: AsRef<[u32]> + AsMut<[u32]>>(
        &self,
        buffer: &mut [Statement],
        storage: S,
    ) -> Result<Monitor<S>, ModelError> {
        Ok(Monitor::new(self.theory(buffer)?, self.tolerance, storage)?)
    }

    /// The length of the model of `theory`, in bytes.
    pub fn bytes_needed(theory: &[Statement], tolerance: Tolerance) -> usize {
        fn size(value: &impl Serialize) -> usize {
            let counter = postcard::ser_flavors::Size::default();
            postcard::serialize_with_flavor(value, counter).unwrap_or(0)
        }
        frame::OVERHEAD + size(&(tolerance, theory))
    }

    /// Writes the model of `theory` to the front of `buffer`, and returns that part.
    ///
    /// # Errors
    ///
    /// [`ModelError::BufferFull`] if `buffer` is shorter than [`bytes_needed`](Self::bytes_needed).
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
