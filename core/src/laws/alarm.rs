//! What the monitor reports.

use super::Micros;

/// The ways in which a stream can break its laws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum AlarmKind {
    /// A change that is not free came with no law enabled.
    Unexpected,
    /// A change came before the window of every enabled law.
    Early,
    /// A window ended with no change.
    Late,
    /// A number left a band or its column's range, or its average left its limits.
    Range,
    /// A number's rate of change left a band, or the number strayed from its own average.
    Rate,
    /// A discrete column took a value that the theory has never seen.
    Unknown,
    /// The source, or one of its columns, stopped reporting.
    Silent,
    /// An equation's error passed a tolerance.
    Mismatch,
    /// A number jitters more than it may.
    Noisy,
    /// A number has kept one reading for too long.
    Frozen,
    /// Most laws cannot be judged. The alarm's column is one that they lack or, if it has none, the
    /// rows are too far apart.
    Blind,
}

impl AlarmKind {
    /// Its name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Unexpected => "unexpected",
            Self::Early => "early",
            Self::Late => "late",
            Self::Range => "range",
            Self::Rate => "rate",
            Self::Unknown => "unknown",
            Self::Silent => "silent",
            Self::Mismatch => "mismatch",
            Self::Noisy => "noisy",
            Self::Frozen => "frozen",
            Self::Blind => "blind",
        }
    }
}

/// One fault, reported once.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Alarm {
    /// What went wrong.
    pub kind: AlarmKind,
    /// The column, unless the whole source is silent or too slow. For a mismatch it is the first suspect.
    pub column: Option<u16>,
    /// The index of the law that broke, if one did.
    pub law: Option<u16>,
    /// What was judged: the column's reading, or its rate, average, distance from its average or
    /// jitter, or an equation's averaged error. `NaN` if it is silent. For `Blind`, the share of the
    /// laws that cannot be judged.
    pub reading: f32,
    /// How long the law's clock had run, the rate or average was taken over, or the silence or
    /// stillness had lasted. For `Blind`, the gap before this row.
    pub elapsed: Micros,
}

impl Alarm {
    pub(crate) const fn on(column: u16, kind: AlarmKind, reading: f32) -> Self {
        Self { kind, column: Some(column), law: None, reading, elapsed: 0 }
    }

    pub(crate) const fn by(self, law: usize, elapsed: Micros) -> Self {
        Self { law: Some(law as u16), elapsed, ..self }
    }
}
