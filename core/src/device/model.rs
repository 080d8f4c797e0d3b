//! Checks the bytes of a device's model, and makes its monitor.

use super::laws::PackedLaws;
use super::records::Header;
use super::steps::StepMonitor;
use super::tables::{TAGGED_VERSION, Tables, VERSION};
use super::{LawMonitor, Monitor, steps};
use crate::laws::table::LawTable;
use crate::{ModelError, frame, laws};
use core::ffi::CStr;

/// Bytes that have been checked to be a model for this firmware.
#[derive(Clone, Copy, Debug)]
pub struct Model<'a> {
    /// Its tables are sound. They are found again when needed, which saves RAM.
    payload: &'a [u8],
}

impl<'a> Model<'a> {
    /// Checks the bytes, and that their columns and words are those which the firmware was built for.
    /// Bytes after the model, such as erased flash, are ignored.
    ///
    /// # Errors
    ///
    /// [`ModelError::WrongInterface`] if the model has another fingerprint, and otherwise what is wrong
    /// with the bytes.
    pub fn open(bytes: &'a [u8], fingerprint: u32) -> Result<Self, ModelError> {
        // A file of step rules starts with their format 1 model.
        let bytes = match frame::open(bytes, 1) {
            Ok((_, after)) if after.starts_with(&bytes[..4]) => after,
            _ => bytes,
        };
        let version =
            if frame::version(bytes) == Some(TAGGED_VERSION) { TAGGED_VERSION } else { VERSION };
        let (payload, _) = frame::open(bytes, version)?;
        let tables = Tables::read(payload).filter(|tables| tables.version() <= version);
        let found = tables.ok_or(ModelError::Damaged)?.header.fingerprint;
        match found == fingerprint {
            false => Err(ModelError::WrongInterface { found }),
            true => Ok(Self { payload }),
        }
    }

    pub(super) fn tables(&self) -> Tables<'a> {
        Tables::split(self.payload).expect("`open` has read these tables")
    }

    /// The number of readings in a row.
    pub fn columns(&self) -> usize {
        self.tables().columns.len()
    }

    /// Its timed laws, in order.
    pub fn laws(&self) -> impl Iterator<Item = laws::Law> + use<'a> {
        let packed = PackedLaws::new(&self.tables());
        (0..packed.law_count()).map(move |law| {
            let conditions = laws::Conditions::try_collect(packed.conditions(law).map(Some));
            laws::Law {
                conditions: conditions.unwrap_or(laws::Conditions::NONE),
                claim: packed.claim(law),
            }
        })
    }

    /// The range of a numeric column. `None` if it is discrete, or there is no such column.
    pub fn range(&self, column: usize) -> Option<laws::Limits> {
        (column < self.columns()).then(|| PackedLaws::new(&self.tables()).column(column).range)?
    }

    /// A column's name as the log spells it, in UTF-8.
    pub fn column_name(&self, column: usize) -> Option<&'a CStr> {
        let name = self.tables().names.split_inclusive(|&byte| byte == 0).nth(column)?;
        CStr::from_bytes_with_nul(name).ok()
    }

    /// The number of `u64`s of storage that its monitor needs.
    pub fn storage_needed(&self) -> usize {
        let tables = self.tables();
        match tables.header.has(Header::STEPS) {
            true => steps::words_needed(&tables),
            false => PackedLaws::new(&tables).storage_needed(),
        }
    }

    /// A monitor that takes only timed laws, so that the firmware does not carry the code for step rules.
    ///
    /// # Errors
    ///
    /// [`ModelError::NoLaws`] for step rules, and [`ModelError::BufferFull`] if `storage` is too short.
    pub fn monitor_of_laws(&self, storage: &'a mut [u64]) -> Result<LawMonitor<'a>, ModelError> {
        let tables = self.tables();
        if tables.header.has(Header::STEPS) {
            return Err(ModelError::NoLaws);
        }
        let needed = PackedLaws::new(&tables).storage_needed();
        let storage = storage.get_mut(..needed).ok_or(ModelError::BufferFull { needed })?;
        Ok(laws::Monitor::over(PackedLaws::new(&tables), storage))
    }

    /// A monitor that takes only step rules, so that the firmware does not carry the code for timed laws.
    ///
    /// # Errors
    ///
    /// [`ModelError::NoStepRules`] for laws, and [`ModelError::BufferFull`] if `storage` is too short.
    pub fn monitor_of_steps(&self, storage: &'a mut [u64]) -> Result<StepMonitor<'a>, ModelError> {
        let (tables, needed) = (self.tables(), self.storage_needed());
        if !tables.header.has(Header::STEPS) {
            return Err(ModelError::NoStepRules);
        }
        let storage = storage.get_mut(..needed).ok_or(ModelError::BufferFull { needed })?;
        Ok(StepMonitor::new(&tables, storage))
    }

    /// A monitor for either kind of model.
    ///
    /// # Errors
    ///
    /// [`ModelError::BufferFull`] if `storage` is shorter than [`storage_needed`](Self::storage_needed).
    pub fn monitor(&self, storage: &'a mut [u64]) -> Result<Monitor<'a>, ModelError> {
        let needed = self.storage_needed();
        let storage = storage.get_mut(..needed).ok_or(ModelError::BufferFull { needed })?;
        Ok(Monitor::new(&self.tables(), storage))
    }
}
