//! The one way in: from the bytes of any log to rows of named readings, in order of time.
//!
//! | stage | job |
//! |---|---|
//! | `container`, `lines` | unpack and decode the bytes |
//! | `syntax`, `workbook`, `bag` | one file for each format, which yields records of named cells |
//! | `plan` | find the clock, the episodes and any sensor and value columns from the first records |
//! | `entries` | give each record its time and episode, and put them in order |
//! | [`Reader`] | make rows of them |
//! | [`Steps`] | resample the rows |
//!
//! ```
//! use apperception_formats::read::{Hints, Next, Reader};
//! use apperception_formats::table::Dialect;
//!
//! let log = "millis:0 pump:off\nmillis:250 pump:on\n";
//! let mut reader = Reader::open(log.as_bytes(), &Dialect::default(), &Hints::default())?;
//! while reader.advance()? == Next::Row {}
//! assert_eq!((reader.row().seconds, reader.row().reading(1)), (Some(0.25), Some("on")));
//! # Ok::<(), apperception_formats::Error>(())
//! ```

mod bag;
pub(crate) mod binding;
mod clock;
mod container;
mod entries;
mod events;
mod hints;
pub(crate) mod lines;
pub mod messages;
mod names;
mod notes;
mod plan;
mod reader;
pub(crate) mod record;
mod row;
mod source;
mod spool;
pub(crate) mod steps;
pub(crate) mod syntax;
pub(crate) mod ticks;
mod timeline;
mod workbook;

pub use hints::Hints;
pub(crate) use reader::OUTAGE_GAPS;
pub use reader::Reader;
pub use record::Next;
pub use row::Row;
pub use steps::{Period, Steps};

impl<R> Reader<R> {
    /// Fails if the log so far plainly lacks these columns, and says what it has.
    pub fn check_columns(&mut self, wanted: &[&str]) -> Result<(), crate::Error> {
        binding::Binding::check_fit(wanted.iter().map(|&own| own.into()).collect(), self)
    }
}
