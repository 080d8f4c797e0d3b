//! The C functions, called as a careless program might.
#![allow(unsafe_code)]

#[cfg(target_os = "linux")]
mod released;
mod session;

use apperception::*;
use std::ptr::null_mut;

#[test]
fn random_series_of_calls_are_safe() {
    // Under valgrind, fewer must do.
    let series = std::env::var("SERIES").map_or(1500, |count| count.parse().unwrap());
    apperception_testkit::on_random_bytes(series, &["saved a theory"], session::is_safe);
}

#[test]
fn a_handle_whose_memory_has_moved_is_refused() {
    let (model, mut memory, mut monitor) =
        (apperception_testkit::model::framed(&[0, 1, 0, 0, 1]), [0u64; 128], null_mut());
    // SAFETY: the buffers are live and of the sizes given.
    unsafe {
        assert_eq!(
            apc_monitor_load(model.as_ptr(), model.len(), null_mut(), 8, &mut monitor, null_mut()),
            APC_NULL_POINTER
        );
        assert_eq!(
            apc_monitor_load(
                model.as_ptr(),
                model.len(),
                memory.as_mut_ptr().cast(),
                1024,
                &mut monitor,
                null_mut()
            ),
            APC_OK
        );
        assert_eq!(apc_monitor_step(monitor, null_mut(), 0, null_mut()), APC_OK);
        assert_eq!(apc_monitor_step(monitor, null_mut(), 1, null_mut()), APC_NULL_POINTER);
        let mut moved = memory;
        assert_eq!(apc_monitor_restart(moved.as_mut_ptr().cast()), APC_BAD_HANDLE);
    }
}
