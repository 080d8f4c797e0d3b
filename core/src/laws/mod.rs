//! Timed laws: what a machine's log does in time, and a monitor that holds a stream to them.
//!
//! A *law of change* says that while some conditions hold, a discrete column takes a value within a
//! window of time. A *band* says that while they hold, a number or its rate stays between limits.
//! An [`Equation`] ties a number to others, and [`Mean`], [`Drift`], [`Noise`] and [`Liveness`] watch one
//! that stands alone. An [`Interlock`] says that a discrete column has a value.
//! [`Monitor`] takes raw readings and the caller's time, in storage that the caller supplies.
//!
//! ```
//! use apperception_core::laws::*;
//!
//! let change = |column, value| Change { column, value };
//! let [lower, is_down] = [0, 1];
//! // People work the valve, but the cylinder may only come down as the law says.
//! let values = [(lower, 0.0, true), (lower, 1.0, true), (is_down, 0.0, true), (is_down, 1.0, false)]
//!     .map(|(column, value, free)| Value { change: change(column, value), free });
//! let window = Window { earliest: 800_000, latest: Some(1_100_000) };
//! let law = Law {
//!     conditions: Conditions::new(&[Condition::Is(change(lower, 1.0))]).unwrap(),
//!     claim: Claim::Change(change(is_down, 1.0), window),
//! };
//! let (columns, laws) = ([Column::discrete(); 2], [law]);
//! let mut monitor = Monitor::new(Laws::new(&columns, &values, &laws), [0; 32])?;
//!
//! let mut alarms = Vec::new();
//! monitor.step(0, &[0.0, 0.0], &mut |alarm| alarms.push(alarm.kind))?;
//! monitor.step(SECOND, &[1.0, 0.0], &mut |alarm| alarms.push(alarm.kind))?;
//! let deadline = monitor.poll_at().unwrap();
//! monitor.poll(deadline, &mut |alarm| alarms.push(alarm.kind));
//! assert_eq!((deadline, alarms), (2_100_001, vec![AlarmKind::Late]));
//! # Ok::<(), LawError>(())
//! ```
// Packing and refitting serve only binary models.
#![cfg_attr(not(feature = "model"), allow(dead_code))]

mod alarm;
mod column;
mod condition;
mod error;
#[doc(hidden)]
pub mod exhaustive;
pub(crate) mod kinds;
mod law;
mod limits;
mod list;
mod monitor;
pub(crate) mod observed;
pub(crate) mod records;
mod review;
mod running;
mod set;
mod state;
mod storage;
pub(crate) mod table;
mod term;
mod truth;
mod validation;

pub use alarm::{Alarm, AlarmKind};
pub use column::{Column, Value};
pub use condition::{Change, Condition, Conditions, Count};
pub use error::{LawError, LawFault};
pub use kinds::{
    Band, Claim, Drift, Equation, Interlock, Liveness, Mean, Noise, Response, Tolerance,
    Tolerances, Window,
};
pub use law::Law;
pub use limits::Limits;
pub use list::ShortList;
pub use monitor::{Monitor, Status};
#[cfg(feature = "alloc")]
pub use set::LawSet;
pub use set::Laws;
pub use state::Clock;
pub use term::{Factor, Term, Terms};

#[doc(hidden)]
pub use monitor::horizon;
#[doc(hidden)]
pub use running::average;

/// A time or a duration, in microseconds. Where a log has no clock, a row counts as a second.
pub type Micros = u64;

/// One second.
pub const SECOND: Micros = 1_000_000;
