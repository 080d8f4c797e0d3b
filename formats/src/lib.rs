//! The files that people exchange with the engine, and the names in them. Core itself knows only numbers.
//!
//! | to | use |
//! |---|---|
//! | read or write a task, a template or a theory of step rules | [`TaskFile`], [`TemplateFile`], [`TheoryFile`] |
//! | read or write a theory of timed laws | [`laws`] |
//! | make a log into something to learn from, or follow it with step rules | [`table`] |
//! | read a log's rows | [`read`] |
//! | put a theory on a device | [`DeviceModel`], [`Export`] |
//!
//! The features `bags`, `encodings`, `gzip` and `workbooks` are those of [`apperception_logs`].
//!
//! ```
//! use apperception_formats::TaskFile;
//!
//! let file = TaskFile::from_json(br#"{
//!     "objects": {"lamp": ["hall"]},
//!     "predicates": {"on": ["lamp"], "off": ["lamp"]},
//!     "constraints": [{"xor": ["on", "off"]}],
//!     "episodes": [[["on(hall)"], [], ["on(hall)"]]]
//! }"#)?;
//! assert_eq!(file.task().total_steps(), 3);
//! assert_eq!(file.names().atom(file.task().readings()[0]), "on(hall)");
//! # Ok::<(), apperception_formats::Error>(())
//! ```

mod error;
mod export;
mod invent;
mod json;
pub mod laws;
mod levels;
pub mod limits;
mod moves;
mod names;
pub mod read;
mod schema;
mod selection;
mod syntax;
pub mod table;

use apperception_logs::{cell, time};

pub use error::{Error, ErrorKind};
pub use export::{DeviceModel, Export};
pub use json::{TaskFile, TemplateFile, TheoryFile};
pub use names::{Choice, Names};
