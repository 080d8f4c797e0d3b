//! A model that holds all that `apperceive watch` knows, and its monitor, for firmware.
//!
//! The firmware gives raw readings and a time, and gets the alarms that `watch` raises, for timed laws
//! and step rules alike. The model is run where it lies, in flash, with no allocator.
//!
//! ```
//! use apperception_core::device::Model;
//!
//! /// `bytes`, `fingerprint` and the length of `storage` come from `apperceive export`.
//! fn is_healthy(bytes: &[u8], fingerprint: u32, storage: &mut [u64], rows: &[(u64, [f32; 3])]) -> Option<bool> {
//!     let model = Model::open(bytes, fingerprint).ok()?;
//!     let (mut monitor, mut alarms) = (model.monitor(storage).ok()?, 0);
//!     for (microseconds, readings) in rows {
//!         monitor.step(*microseconds, readings, &mut |_| alarms += 1).ok()?;
//!     }
//!     Some(alarms == 0)
//! }
//! assert_eq!(is_healthy(b"erased flash", 0, &mut [], &[]), None);
//! ```

mod calibration;
#[doc(hidden)]
pub mod doubt;
mod laws;
mod model;
mod monitor;
#[doc(hidden)]
pub mod records;
mod steps;
#[doc(hidden)]
pub mod tables;

pub use crate::laws::{Alarm, AlarmKind, Micros, Status};
pub use calibration::Calibration;
pub use model::Model;
pub use monitor::{LawMonitor, Monitor};
pub use steps::StepMonitor;

/// The reading for a word that the model does not list. A missing reading is `NaN`.
pub const UNKNOWN: f32 = f32::MIN;

/// A row does not have one reading for each column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("a row needs one reading for each column of the model")]
#[non_exhaustive]
pub struct WrongWidth;
