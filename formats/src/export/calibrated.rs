//! Reads what a device's calibration saved back into a theory, for a person to review or watch with.

use super::DeviceModel;
use crate::Error;
use crate::laws::LawsFile;
use apperception_core::ModelError;
use apperception_core::device::Model;

impl LawsFile {
    /// This theory with the limits that a device fitted to its machine. `saved` is the model that
    /// calibration wrote or, from standalone C, the bytes of its `limits`. Bytes after either are ignored.
    ///
    /// # Errors
    ///
    /// If `saved` is damaged, or did not come from this theory.
    pub fn calibrated(&self, saved: &[u8]) -> Result<Self, Error> {
        let stranger = || Error::invalid("it was not saved by a calibration of this theory");
        let mut exported = DeviceModel::of_laws(self)?;
        let bytes = match exported.take_standalone_limits(saved) {
            Some(()) => {
                exported = exported.sealed()?;
                exported.bytes()
            }
            None => saved,
        };
        let model = Model::open(bytes, exported.fingerprint()).map_err(|error| match error {
            ModelError::Damaged => Error::invalid(error),
            _ => stranger(),
        })?;
        let ranges = (0..model.columns()).map(|column| model.range(column));
        self.with_limits(model.laws().collect(), ranges).ok_or_else(stranger)
    }
}
