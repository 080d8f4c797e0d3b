//! The firmware's hook for a panic.

use core::ffi::c_char;
use core::sync::atomic::{AtomicPtr, Ordering};

/// Is told where in the library's source a bug showed. `file` is not ended by a zero.
pub type apc_panic_hook = Option<extern "C" fn(file: *const c_char, file_size: usize, line: u32)>;

pub(crate) static HOOK: AtomicPtr<()> = AtomicPtr::new(core::ptr::null_mut());

/// On bare metal, a bug in the library calls `hook`, which should make the machine safe and reset it. If
/// it is NULL or returns, the library halts. Under an operating system, the call that met the bug
/// returns APC_INTERNAL instead.
#[unsafe(no_mangle)]
pub extern "C" fn apc_set_panic_hook(hook: apc_panic_hook) {
    HOOK.store(hook.map_or(core::ptr::null_mut(), |hook| hook as *mut ()), Ordering::Release);
}
