//! Logs as machines write them, and how each must be read.
#![cfg(all(feature = "bags", feature = "workbooks"))]

mod bags;
mod clocks;
mod events;
mod misread;
mod read;
mod text;
