//! Core's tests of step rules, and its properties on random input, in one binary so that they link once.

mod planner;
mod random;
mod semantics;
