//! Finds causal theories of sensor streams: local MCMC proposals, with exact verification by SAT.
//!
//! | to | use | it needs |
//! |---|---|---|
//! | learn in one call, with threads and proofs | `Search` | the default features |
//! | learn a budget at a time, in your own storage | [`Learner`] | neither std nor an allocator |
//! | follow a stream and keep learning | [`OnlineLearner`] | neither std nor an allocator |
//! | learn timed laws from a machine's log | `laws::LawSearch` | an allocator |
//!
//! Every theory that any of them hands out has passed the checker of `apperception-core`.
//!
//! ```
//! use apperception_core::{ObjectId, PredicateId, Statement::{self, *}, Task, TypeId};
//! use apperception_search::{Learner, Options};
//!
//! let (lamp, on, off) = (TypeId(0), PredicateId(0), PredicateId(1));
//! let signature = [Objects(lamp, 1), Unary(on, lamp), Unary(off, lamp), Either(on), Or(off)];
//! let readings = [on, off, on, off].map(|predicate| predicate.of(ObjectId(0)));
//! let task = Task::new(&signature, &readings, &[1, 2, 3, 4], &[4])?;
//!
//! let options = Options::default().seed(1);
//! let needs = Learner::storage_needed(&task, &options)?;
//! let mut words = vec![0; needs.words];
//! let mut statements = vec![Statement::default(); needs.statements];
//! let mut learner = Learner::new(task, options, &mut words, &mut statements)?;
//! learner.poll(20_000);
//! assert_eq!(learner.best().map(|found| found.cost), Some(5));
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

// Each of these imports only from those above it. `.ci/layers.py` holds them to that.
mod options;

mod tuning;

mod storage;

mod theory;

mod rank;

mod score;

mod anneal;

mod plan;

#[cfg(feature = "std")]
mod direct;

#[cfg(feature = "std")]
mod exact;

#[cfg(feature = "alloc")]
pub mod laws;

mod api;

#[cfg(feature = "alloc")]
pub use api::heap::HeapStorage;
#[cfg(feature = "std")]
pub use api::host::{Method, Outcome, Progress, Search, Status, StopReason, Theory};
#[cfg(feature = "unstable-lab")]
#[doc(hidden)]
pub use api::lab;
#[cfg(feature = "exact")]
pub use api::online::ExactHelper;
pub use api::online::{OnlineLearner, OnlineStorage};
#[cfg(feature = "exact")]
pub use apperception_solver_bridge::Solver;
#[cfg(feature = "std")]
pub use exact::proof::{Proof, ProofSpace};
pub use options::{Footprint, Options, Rank};
pub use plan::learner::{LearnError, Learner, Needs};
pub use rank::judge::Found;
#[cfg(feature = "alloc")]
pub use rank::vote::{Inference, Vote};
