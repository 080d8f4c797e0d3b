//! Refitting a model of laws to one machine.

use crate::boundary::{Memory, Out, Outcome, Sealed, guard, list, results};
use crate::status::*;
use crate::watch::APC_WATCH_OVERHEAD;
use apperception_core::device::{Calibration, Model};
use core::ffi::c_void;

const _: () = assert!(size_of::<Sealed<Calibration<'static>>>() + 16 <= APC_WATCH_OVERHEAD);

/// Watches a healthy machine for a stated time, to refit a model's windows and bands to it.
pub struct apc_calibration {
    _opaque: (),
}

unsafe fn open<'a>(handle: *mut apc_calibration) -> Outcome<&'a mut Calibration<'static>> {
    // SAFETY: here and in every function below, the header's contract on pointers.
    unsafe { Sealed::open(handle.cast()) }
}

/// Starts to calibrate a model of laws for `microseconds`. The other arguments are as for
/// apc_watch_load, and the model's bytes must likewise stay.
///
/// # Safety
///
/// `model` must hold `model_size` bytes, `memory` must have room for `memory_size` bytes, and
/// `calibration` and `needed` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_calibration_init(
    model: *const u8,
    model_size: usize,
    fingerprint: u32,
    microseconds: u64,
    memory: *mut c_void,
    memory_size: usize,
    calibration: *mut *mut apc_calibration,
    needed: *mut usize,
) -> apc_status {
    guard(|| unsafe {
        let (out, needed, mut memory) = (
            Out::required(calibration)?,
            Out::optional(needed)?,
            Memory::new(memory, memory_size)?,
        );
        let model = Model::open(list(model, model_size)?, fingerprint)?;
        let parts = memory
            .handle::<Calibration<'static>>()
            .zip(memory.slice(Calibration::storage_needed(&model)));
        let (place, storage) = memory.enough(parts, &needed)?;
        Sealed::create(place, Calibration::new(model, microseconds, storage)?);
        out.set(place.cast());
        Ok(())
    })
}

/// Takes a row, as apc_watch_step does. `*done` says whether the time is up.
///
/// # Safety
///
/// `calibration` must be live, `readings` must hold `count` items, and `done` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_calibration_step(
    calibration: *mut apc_calibration,
    microseconds: u64,
    readings: *const f32,
    count: usize,
    done: *mut bool,
) -> apc_status {
    guard(|| unsafe {
        Out::required(done)?.set(open(calibration)?.step(microseconds, list(readings, count)?)?);
        Ok(())
    })
}

/// Writes the refitted model, which must not overlap the old one, and sets `*needed` to its size whether
/// or not it fits. `*unseen` (if not NULL) is the number of laws that were seen too rarely to be refitted.
///
/// # Safety
///
/// `calibration` must be live, `model` must have room for `model_size` bytes, and `needed` and
/// `unseen` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_calibration_save(
    calibration: *mut apc_calibration,
    model: *mut u8,
    model_size: usize,
    needed: *mut usize,
    unseen: *mut usize,
) -> apc_status {
    guard(|| unsafe {
        let calibration = open(calibration)?;
        Out::required(needed)?.set(calibration.bytes_needed());
        Out::optional(unseen)?.set(calibration.unseen());
        calibration.save(results(model, model_size, calibration.bytes_needed())?)?;
        Ok(())
    })
}
