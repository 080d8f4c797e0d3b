//! What can go wrong with a binary model of either format.

use crate::TheoryError;

/// Why bytes were refused as a model, or a model could not be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ModelError {
    /// The bytes do not start as a model does.
    #[error("not a model")]
    NotAModel,
    /// The model is of another format version: [`Model`](crate::Model) reads 1, and [`device::Model`](crate::device::Model) reads 2 and 3.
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
    /// The model's columns or text values are not those that the firmware was built for.
    #[error("the model is for other columns or text values: its fingerprint is {found:#010x}")]
    WrongInterface {
        /// The model's own fingerprint.
        found: u32,
    },
    /// The call needs a model of timed laws.
    #[error("the model has step rules, and this call needs timed laws")]
    NoLaws,
    /// Step rules were asked for, and the model holds timed laws.
    #[error("the model holds timed laws, and no step rules")]
    NoStepRules,
}
