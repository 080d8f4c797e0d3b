//! SAT and enumeration agree on the lowest cost.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    apperception_testkit::encoding::agrees(bytes, apperception_solver_bridge::Solver::Batsat);
});
