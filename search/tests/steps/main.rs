//! The tests of the search for step rules, in one binary so that they link once. `online` stands apart,
//! since it replaces the allocator.

mod direct;
mod learning;
mod survey;
