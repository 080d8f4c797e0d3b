//! Timed laws as people and logs spell them.
//!
//! To learn, turn a [`Table`](crate::table::Table) into a [`Recording`]. A [`LawsFile`] holds the
//! result, with each law as a sentence. [`Rows`] reads later logs for core's monitor.

mod channel;

mod document;
mod file;
mod parse;
mod record;
mod recording;
mod rows;
mod sentence;
mod units;

pub use channel::Channel;
pub use file::LawsFile;
pub use recording::Recording;
pub use rows::{Gaps, Rows};
