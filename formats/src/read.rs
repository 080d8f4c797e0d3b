//! The reader of logs, from [`apperception_logs`]: bytes in any format become rows of named readings.

pub use apperception_logs::{BagFolder, Hints, Next, Period, Reader, Row, Steps, messages};
