//! Timed laws with their names: the theory file, each law's sentence, and a log's rows as readings.
//!
//! To learn, turn a [`Table`](crate::table::Table) into a [`Recording`]. A [`LawsFile`] holds the
//! result, with each law as a sentence. [`Rows`] reads later logs for core's monitor.

mod channel;
mod conditions;
mod document;
mod file;
mod kinds;
mod parser;
mod record;
mod recording;
mod rows;
mod sentence;
mod stamps;
mod units;
mod usual;
mod wording;

pub use channel::Channel;
pub use file::LawsFile;
pub use recording::Recording;
pub use rows::{Gaps, Rows};
pub use usual::Usual;
