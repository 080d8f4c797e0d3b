//! What each kind of law must provide, to be written, read and reported.

use crate::error::Error;
use crate::laws::parser::Parser;
use crate::laws::wording::Wording;
use apperception_core::laws::{Alarm, Claim, Micros};

/// One law's claim, in words.
pub trait Kind {
    /// The kind's name, for scripts.
    fn name(&self) -> &'static str;

    /// Whether a reader of format 2 understands its sentence.
    fn is_in_format_2(&self) -> bool {
        false
    }

    /// How long its conditions must hold before it applies. `None` for a kind that cannot wait.
    fn settling(&self) -> Option<Micros>;

    /// The claim, from its column's name to the end of the sentence.
    fn write(&self, wording: &Wording<'_>) -> String;

    /// What it expected, and what came instead.
    fn describe(&self, wording: &Wording<'_>, breach: &Breach<'_>) -> String;
}

/// An alarm that a law raised.
pub struct Breach<'a> {
    pub alarm: &'a Alarm,
    /// The text in the cell of the alarm's column.
    pub came: &'a str,
    /// The columns that best account for it.
    pub suspects: &'a [u16],
}

/// What a sentence has said before its verb.
#[derive(Clone, Copy)]
pub struct Subject {
    pub column: u16,
    pub settling: Micros,
    /// Whether the sentence gave a settling time, even one of 0.
    pub has_settling: bool,
}

/// How one kind of claim is read.
pub struct Grammar {
    /// The words that start it, for the error that lists what may come.
    pub verbs: &'static [&'static str],
    /// Whether its sentence may have a settling time.
    pub settles: bool,
    /// Reads the claim from its verb on. It gives `None` if the verb is another kind's.
    pub read: fn(&mut Parser<'_>, Subject) -> Result<Option<Claim>, Error>,
}
