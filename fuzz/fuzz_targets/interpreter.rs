//! Core agrees with the plain evaluator, and never panics.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    apperception_testkit::interpreter::agrees(bytes);
});
