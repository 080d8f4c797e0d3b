//! The whole search, on small logs whose answer is known.

mod equations;
mod exceptions;
mod odd;
mod readable;
mod signals;
