//! Templates that the search grows for itself, and the order in which it tries them.

pub(crate) mod loose;
pub(crate) mod part;
pub(crate) mod recipe;
pub(crate) mod schedule;
pub(crate) mod suggest;
pub(crate) mod survey;
