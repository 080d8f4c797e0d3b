//! Tables cause no panic, no hang and no runaway memory.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    apperception_testkit::text::tables_are_safe(bytes);
});
