//! Random series of calls into the C library are safe.
#![no_main]

#[path = "../../capi/tests/session/mod.rs"]
mod session;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    session::is_safe(bytes);
});
