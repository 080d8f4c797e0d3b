//! The monitor of timed laws raises the same alarms as a plain one.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    apperception_testkit::laws::monitors_agree(bytes);
});
