//! An alarm in the theory's names.

use apperception_core::laws::AlarmKind;

/// One alarm, in the theory's names.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Alert {
    /// What went wrong. A surprise to step rules is `Unexpected`, `Unknown` or `Range`.
    pub kind: AlarmKind,
    /// The index of the column, unless the whole source is silent.
    pub column: Option<usize>,
    /// The index of the law or rule that broke, if one did.
    pub law: Option<usize>,
    /// What was expected, and what came.
    pub text: String,
    /// The number of its [`Incident`](super::Incident), from 1.
    pub incident: u64,
    /// Whether it opens its incident.
    pub is_first: bool,
    /// Whether its incident has had this very alarm already.
    pub is_repeat: bool,
    /// Its time as the log spells times: that of its row or, if the clock raised it, its own.
    pub time: String,
    /// What lay behind it, a sentence each, with the most telling first. It is empty for a repeat, and
    /// where there is nothing to add to `text`.
    pub why: Vec<String>,
}
