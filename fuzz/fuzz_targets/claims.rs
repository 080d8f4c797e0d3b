//! Every `optimal` and `unsatisfiable` of the whole learner agrees with enumeration.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    apperception_testkit::encoding::claims_are_true(bytes);
});
