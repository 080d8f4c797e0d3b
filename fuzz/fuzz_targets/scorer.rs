//! The incremental score equals a fresh one, and agrees with core.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    apperception_testkit::scorer::stays_true(bytes);
});
