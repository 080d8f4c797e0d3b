//! From a log to a theory, and from a stream to alarms: what the `apperceive` program does, as a library.
//!
//! [`learn`] turns a table into a [`Theory`], and a [`Watcher`] follows a stream with one and raises
//! [`Alert`]s. The features `bags`, `encodings`, `gzip` and `workbooks` are on by default, and each adds
//! a format of log. Without them this crate reads UTF-8 text, and builds far fewer crates.
//!
//! ```
//! use apperception_formats::read::Next;
//! use apperception_formats::table::{Dialect, Selection, Table};
//! use apperception_pipeline::{Kind, Settings, Watcher, learn};
//!
//! // A lamp follows a switch within three seconds. In the second log it is slow.
//! let log = |delay: usize| {
//!     let switch: Vec<_> = (0..60).flat_map(|n| vec![n % 2; 12 + n * n % 23]).collect();
//!     let row = |at: usize| format!("{at},{},{}\n", switch[at], switch[at.saturating_sub(delay)]);
//!     "seconds,switch,lamp\n".to_owned() + &(0..switch.len()).map(row).collect::<String>()
//! };
//! let mut table = Table::new(Dialect::default());
//! table.read(log(3).as_bytes())?;
//! let mut settings = Settings::default();
//! settings.kind = Kind::Timed;
//! let theory = learn(&table, &Selection::default(), &settings, None, &mut |_| {})?.theory().unwrap();
//!
//! let slow = log(9);
//! let mut watcher = Watcher::open(&theory, slow.as_bytes(), &Dialect::default())?;
//! while watcher.advance()? == Next::Row && watcher.alerts().is_empty() {}
//! assert_eq!(watcher.alerts()[0].text, "expected 1 within 4.2 s, but it was still 0");
//! # Ok::<(), apperception_pipeline::Error>(())
//! ```

mod error;
mod forecast;
mod gauge;
mod health;
mod learn;
mod theory;
mod timestamp;
mod watch;

pub use error::Error;
pub use forecast::{Due, Forecast, fill};
pub use gauge::Quantity;
pub use health::{Health, LawHealth};
pub use learn::{
    Edit, Event, Kind, Learned, LearnedLaws, LearnedSteps, OddStretch, RepeatedAlarm, Settings,
    StepSetting, learn, learn_task, verdict,
};
pub use theory::Theory;
pub use timestamp::Timestamp;
pub use watch::{Alert, Estimate, Estimates, Fault, Incident, LawWatcher, Paused, Watcher};
