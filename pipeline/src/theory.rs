//! A theory of either kind.

use apperception_formats::laws::LawsFile;
use apperception_formats::table::{Dialect, Selection};
use apperception_formats::{DeviceModel, Error, TheoryFile};

/// What is learned from a log.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Theory {
    /// Rules about the next step: format 1, or 3 if their table has units.
    Steps(Box<TheoryFile>),
    /// Timed laws: format 2 or 3.
    Timed(Box<LawsFile>),
}

impl Theory {
    /// Reads a theory file of any format.
    ///
    /// # Errors
    ///
    /// If the JSON is not a well-formed theory. The error names the place.
    pub fn from_json(bytes: &[u8]) -> Result<Self, Error> {
        Ok(match LawsFile::is_laws(bytes) {
            true => Self::Timed(LawsFile::from_json(bytes)?.into()),
            false => Self::Steps(TheoryFile::from_json(bytes)?.into()),
        })
    }

    /// Writes the theory file, in the oldest format that can hold it.
    pub fn to_json(&self) -> String {
        match self {
            Self::Steps(theory) => theory.to_json(),
            Self::Timed(theory) => theory.to_json(),
        }
    }

    /// The model with which a device raises the same alarms.
    ///
    /// # Errors
    ///
    /// If the theory is too large for a device, or is of step rules that did not come from a table.
    pub fn device_model(&self) -> Result<DeviceModel, Error> {
        match self {
            Self::Steps(theory) => DeviceModel::of_steps(theory),
            Self::Timed(theory) => DeviceModel::of_laws(theory),
        }
    }

    /// The choices that it was made with, to make them again on new data.
    pub fn selection(&self) -> Selection {
        match self {
            Self::Steps(theory) => {
                theory.schema().map(|schema| schema.selection()).unwrap_or_default()
            }
            Self::Timed(theory) => theory.selection(),
        }
    }

    /// What the user settled about how its log is written.
    pub fn dialect(&self) -> Dialect {
        match self {
            Self::Steps(theory) => {
                theory.schema().map(|schema| schema.dialect().clone()).unwrap_or_default()
            }
            Self::Timed(theory) => theory.dialect().clone(),
        }
    }
}
