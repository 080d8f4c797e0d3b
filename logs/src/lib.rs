//! Reads a machine's log, in whatever format it comes, as rows of named readings in order of time.
//!
//! Open a [`Reader`] on any source of bytes and call [`Reader::advance`] for each [`Row`]. The format, the
//! clock and the layout are worked out from the log itself. A [`Dialect`] and [`Hints`] overrule those
//! guesses, and [`Steps`] resamples the rows at a fixed period.
//!
//! ```
//! use apperception_logs::{Dialect, Hints, Next, Reader};
//!
//! let log = "millis:0 pump:off\nmillis:250 pump:on\n";
//! let mut reader = Reader::open(log.as_bytes(), &Dialect::default(), &Hints::default())?;
//! while reader.advance()? == Next::Row {}
//! assert_eq!((reader.row().seconds, reader.row().reading(1)), (Some(0.25), Some("on")));
//! # Ok::<(), apperception_logs::Error>(())
//! ```
//!
//! # Features
//!
//! Tables, event logs, JSON Lines and the other formats of text are always read. These formats need
//! further crates, and are features that are on by default. With one off, a file in that format gets an
//! error that names the feature.
//!
//! | feature | reads |
//! |---|---|
//! | `bags` | MCAP bags, as ROS 2 records them |
//! | `encodings` | text in UTF-16 or a legacy code page, as well as UTF-8 |
//! | `gzip` | any format, packed with gzip |
//! | `workbooks` | Excel and OpenDocument workbooks |
//!
//! # Stages
//!
//! Inside, the data passes through these stages:
//!
//! | stage | job |
//! |---|---|
//! | `container`, `lines` | unpack and decode the bytes |
//! | `syntax`, `workbook`, `bag` | one file for each format, which yields records of named cells |
//! | `plan` | find the clock, the episodes and any sensor and value columns from the first records |
//! | `audit` | look in those records for signs that the log was not understood |
//! | `entries` | give each record its time and episode, and put them in order |
//! | `rows` | make rows of them |

// Some helpers serve only the formats that can be switched off.
#![cfg_attr(not(all(feature = "bags", feature = "workbooks")), allow(dead_code))]

mod audit;
#[cfg(feature = "bags")]
mod bag;
#[doc(hidden)]
mod binding;
#[doc(hidden)]
pub mod cell;
mod clock;
mod container;
mod decode;
mod dialect;
mod entries;
mod error;
mod events;
mod folder;
mod fraction;
#[cfg(feature = "gzip")]
mod gzip;
mod hints;
pub mod limits;
mod lines;
pub mod messages;
mod names;
mod notes;
mod order;
#[doc(hidden)]
mod origin;
mod plan;
mod reader;
mod record;
#[doc(hidden)]
mod rewrite;
mod row;
mod rows;
mod source;
mod spool;
mod steps;
mod syntax;
#[doc(hidden)]
mod ticks;
#[doc(hidden)]
pub mod time;
mod timeline;
mod units;
mod watched;
#[cfg(feature = "workbooks")]
mod workbook;

pub use dialect::{Arrangement, DateOrder, Dialect, Syntax, TimeUnit};
pub use error::{Error, ErrorKind};
pub use folder::BagFolder;
pub use hints::Hints;
pub use reader::Reader;
pub use record::Next;
pub use row::Row;
pub use steps::{Period, Steps};
pub use syntax::is_json_document;

/// What `apperception-formats` shares with this crate. Like every hidden item, it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::binding::Binding;
    pub use crate::decode::decode_into;
    pub use crate::error::quoted;
    pub use crate::origin::Origin;
    pub use crate::rewrite::NewCells;
    pub use crate::rows::OUTAGE_GAPS;
    pub use crate::steps::no_clock;
    pub use crate::ticks::{SLACK, Ticks};
}

impl<R> Reader<R> {
    /// Checks that the log so far has at least one of the `wanted` columns.
    ///
    /// # Errors
    /// If it plainly lacks them. The message lists the columns that it has.
    pub fn check_columns(&mut self, wanted: &[&str]) -> Result<(), Error> {
        binding::Binding::check_fit(wanted.iter().map(|&name| name.into()).collect(), self)
    }
}
