//! Drafts of theories, and the signatures that they are over.

pub mod builder;
pub mod connect;
pub mod draft;
pub mod rule;
pub mod space;
pub mod tracks;
