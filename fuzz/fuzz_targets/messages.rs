//! No message ends a watch, and one with no watched column has no effect on it.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    apperception_testkit::messages::other_messages_have_no_effect(bytes);
});
