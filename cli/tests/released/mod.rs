//! The two promises: programs written against a release keep working, and its files keep opening.
//!
//! `first` and `second` use only what those releases had, and the files in `../fixtures` that end in
//! `-1` and `-2` are theirs. Add to these for each new release, and never edit them: if one fails,
//! a promise has been broken. The C library's programs are in `capi/tests/released`.

mod first;
mod second;
