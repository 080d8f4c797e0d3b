//! What happens to a panic on bare metal, which cannot unwind. No input leads here; a bug might.

use crate::hook::HOOK;
use core::sync::atomic::Ordering;

#[panic_handler]
fn halt(info: &core::panic::PanicInfo<'_>) -> ! {
    let (file, line) = info.location().map_or(("", 0), |place| (place.file(), place.line()));
    // SAFETY: `apc_set_panic_hook` stored null or a function of this type, which has the same layout.
    let hook: crate::apc_panic_hook = unsafe { core::mem::transmute(HOOK.load(Ordering::Acquire)) };
    if let Some(hook) = hook {
        hook(file.as_ptr().cast(), file.len(), line);
    }
    // For the watchdog to find.
    loop {
        core::hint::spin_loop();
    }
}
