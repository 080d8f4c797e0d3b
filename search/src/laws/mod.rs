//! Learns timed laws from the log of a healthy machine. It needs an allocator, but not std.
//!
//! Each kind of law has a learner in a folder of its own. Core's monitor then replays the log under
//! the laws that they propose, and any law that raises an alarm is widened, so the result raises none.
//! What is [`Odd`] in the log is set aside first, and a self-test at the end says what the laws catch.
//!
//! ```
//! use apperception_core::laws::{Change, Column, Condition, SECOND};
//! use apperception_search::laws::{LawSearch, Log};
//!
//! // A switch is worked at odd times, and a lamp follows it three rows later.
//! let switch: Vec<f32> = (0..40).flat_map(|n| vec![(n % 2) as f32; 8 + n * n % 23]).collect();
//! let lamp: Vec<f32> = (0..switch.len()).map(|row| switch[row.saturating_sub(3)]).collect();
//! let times: Vec<_> = (0..switch.len() as u64).map(|row| row * SECOND).collect();
//! let (columns, readings) = ([Column::discrete(); 2], [&switch[..], &lamp[..]]);
//!
//! let outcome = LawSearch::new().seed(1).run(&Log::new(&columns, &readings, &times, &[])?)?;
//! let lights = outcome.laws.laws.last().unwrap();
//! assert_eq!(*lights.conditions, [Condition::Is(Change { column: 0, value: 1.0 })]);
//! let (change, _window) = lights.change().unwrap();
//! assert_eq!(change, Change { column: 1, value: 1.0 });
//! # Ok::<(), apperception_search::laws::LogError>(())
//! ```

mod averages;
mod bands;
mod budget;
mod catches;
mod changes;
mod effort;
mod equations;
mod exceptions;
mod graph;
mod history;
mod interlocks;
mod kinds;
mod limits;
mod log;
mod merge;
mod numbers;
mod odd;
mod replay;
mod search;
mod signals;
mod spans;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod timing;
mod workers;

pub use catches::Catches;
pub use log::{Log, LogError};
pub use odd::{Odd, Oddity, Unlike};
pub use search::{LawOutcome, LawSearch, Trial};
