//! This crate reports bad input with the same error type as the reader of logs.

pub(crate) use apperception_logs::internal::quoted;
pub use apperception_logs::{Error, ErrorKind};
