//! Any bytes are refused as a model, or run safely.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    apperception_testkit::model::is_safe(bytes);
    apperception_testkit::device::is_safe(bytes);
});
