//! The whole search, on small logs whose answer is known.

mod exceptions;
mod odd;
mod readable;
