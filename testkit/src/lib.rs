//! What the project's tests and fuzz targets share: plain reference implementations, simulated
//! machines, and properties.
//!
//! Each property takes a fuzzer's bytes, and panics if it is broken. It returns a label for the case
//! that it met, so that a test can see that the deep cases were reached.

#![allow(
    clippy::missing_panics_doc,
    reason = "a panic is how a property reports that it is broken"
)]
#![allow(clippy::missing_errors_doc, reason = "its generators fail only as `arbitrary` does")]

pub mod device;
pub mod encoding;
pub mod interpreter;
pub mod laws;
pub mod logs;
pub mod machines;
pub mod messages;
pub mod model;
pub mod plain;
pub mod plain_monitor;
pub mod scorer;
pub mod text;

use proptest::collection::vec;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// Runs a property on seeded random bytes, and requires each of `reached` to have come up.
pub fn on_random_bytes(cases: u32, reached: &[&str], property: impl Fn(&[u8]) -> &'static str) {
    run_seeded(cases, reached, &property);
}

/// Not generic, so that proptest's generators are compiled once and optimised, here, and not in each test.
fn run_seeded(cases: u32, reached: &[&str], property: &dyn Fn(&[u8]) -> &'static str) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    };
    let tally = RefCell::new(BTreeMap::<&str, u32>::new());
    let count = |bytes: Vec<u8>| {
        let case = property(&bytes);
        *tally.borrow_mut().entry(case).or_default() += 1;
        Ok(())
    };
    TestRunner::new(config).run(&vec(proptest::num::u8::ANY, 0..400), count).unwrap();
    let tally = tally.into_inner();
    assert!(
        reached.iter().all(|case| tally.contains_key(case)),
        "wanted {reached:?}, reached {tally:?}"
    );
}
