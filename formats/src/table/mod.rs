//! Logs as people have them: tables, event logs and JSON Lines.
//!
//! To learn, read a [`Table`] whole and turn it into a [`Log`], which has a [`Schema`] and yields
//! tasks. To use a theory, a [`Stream`] reads rows through its schema in constant memory, and a
//! [`Tracker`] follows them.

mod column;
pub(crate) mod encode;
mod fill;
mod levels;
mod log;
mod options;
mod phrases;
mod records;
mod roles;
mod schema;
mod score;
mod stream;
mod tracker;
mod values;
mod whole;

pub use crate::read::syntax::sniff::is_json_document;
pub use encode::Layout;
pub use fill::{Filled, fill, spreadsheet_cell};
pub use log::{Encoded, Log};
pub use options::{Arrangement, DateOrder, Dialect, Selection};
pub use phrases::Phrasebook;
pub use schema::{Column, Reading, Schema};
pub use score::{Accuracy, Scores};
pub use stream::{Step, Stream};
pub use tracker::Tracker;
pub use whole::Table;

use crate::read::syntax::{asides, json_lines, sniff};
use crate::read::{events, ticks as steps};
use crate::{cell, time};
