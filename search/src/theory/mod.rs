//! The search's forms of a theory. A *draft* is a theory that is being edited, and need not be valid.

pub mod builder;
pub mod connect;
pub mod draft;
pub mod pace;
pub mod rule;
pub mod space;
pub mod tracks;
