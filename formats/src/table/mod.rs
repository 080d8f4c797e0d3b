//! Logs as people have them: tables, event logs and JSON Lines.
//!
//! To learn, read a [`Table`] whole and turn it into a [`Log`], which has a [`Schema`] and yields
//! tasks. To use a theory, a [`Stream`] reads rows through its schema in constant memory, and a
//! [`Tracker`] follows them.

pub(crate) mod basis;
pub(crate) mod column;
pub(crate) mod encode;
pub(crate) mod fill;
mod log;
mod pace;
mod phrases;
pub(crate) mod roles;
mod score;
mod stepping;
mod stream;
mod tracker;
mod values;
mod whole;

pub use crate::schema::{Column, Layout, Reading, Schema};
pub use crate::selection::Selection;
pub use apperception_logs::is_json_document;
pub use apperception_logs::{Arrangement, DateOrder, Dialect, Syntax, TimeUnit};
pub use fill::{Filled, fill, spreadsheet_cell};
pub use log::{Encoded, Log};
pub use phrases::Phrasebook;
pub use score::{Accuracy, Scores};
pub use stream::{Step, Stream};
pub use tracker::Tracker;
pub use whole::Table;
