//! Finds causal theories of sensor streams.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
extern crate std;

mod arena;
mod bits;
mod capacity;
mod chain;
mod connect;
mod construct;
mod dice;
mod draft;
mod engine;
mod guess;
#[cfg(feature = "std")]
mod host;
mod judge;
#[cfg(feature = "unstable-lab")]
#[doc(hidden)]
pub mod lab;
mod learner;
mod moves;
mod online;
mod options;

mod plan;
mod prior;
mod rule;
mod scorer;
mod shelf;
mod space;
mod templates;
mod tracks;
#[cfg(feature = "alloc")]
mod vote;

#[cfg(feature = "exact")]
pub use apperception_solver_bridge::Solver;
#[cfg(feature = "std")]
pub use host::{Method, Outcome, Progress, Proof, ProofSpace, Search, Status, StopReason, Theory};
pub use judge::Found;
pub use learner::{LearnError, Learner, Needs};
#[cfg(feature = "exact")]
pub use online::ExactHelper;
pub use online::{OnlineLearner, OnlineStorage};
pub use options::{Footprint, Options, Rank};
#[cfg(feature = "alloc")]
pub use vote::{Inference, Vote};

#[inline]
fn tune(index: usize, default: i64) -> i64 {
    static T: std::sync::LazyLock<[i64; 128]> = std::sync::LazyLock::new(|| {
        let mut t = [i64::MIN; 128];
        for pair in
            std::env::var("TUNE").unwrap_or_default().split(',').filter_map(|p| p.split_once('='))
        {
            t[pair.0.parse::<usize>().unwrap()] = pair.1.parse().unwrap();
        }
        t
    });
    if T[index] == i64::MIN { default } else { T[index] }
}
