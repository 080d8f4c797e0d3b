//! Turns Ctrl-C, SIGTERM and a hang-up into a flag, so that a command can stop and keep its work.

use signal_hook::consts::{SIGINT, SIGTERM};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

static ASKED_TO_STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Set once a signal has come.
pub fn flag() -> &'static AtomicBool {
    &ASKED_TO_STOP
}

pub fn has_come() -> bool {
    flag().load(Ordering::Relaxed)
}

/// The signals that the parent left ignored, as `nohup` does, a bit each. Only Linux tells safely.
fn ignored() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16)
        .ok()
}

/// From now on, Ctrl-C, SIGTERM and a hang-up set the flag. Until then they end the program as usual.
pub fn catch() {
    let (ignored, mut signals) = (ignored(), vec![SIGINT, SIGTERM]);
    #[cfg(unix)]
    signals.extend(ignored.map(|_| signal_hook::consts::SIGHUP));
    signals.retain(|signal| ignored.unwrap_or(0) & (1 << (signal - 1)) == 0);
    for signal in signals {
        // If it cannot be caught, it ends the program as it would have.
        let _ = signal_hook::flag::register(signal, Arc::clone(&ASKED_TO_STOP));
    }
}

/// Forgets a signal that has done its work, so that the next can end something else.
pub fn clear() {
    flag().store(false, Ordering::Relaxed);
}
