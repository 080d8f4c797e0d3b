//! JSON and rules that parse, print and parse to the same thing.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    apperception_testkit::text::round_trips(bytes);
});
