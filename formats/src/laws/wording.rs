//! Writes the parts that sentences are made of: columns, values and durations.

use super::{Channel, units};
use apperception_core::laws::{Change, Limits, Micros};

/// How one theory spells things.
#[derive(Clone, Copy)]
pub struct Wording<'a> {
    pub channels: &'a [Channel],
    pub tells_time: bool,
    /// Whether names and values stand in backticks, as they must where they could be misread.
    pub is_quoted: bool,
    /// Whether it does without `After` and `unless`, which a reader of format 2 does not know.
    pub is_format_2: bool,
}

impl Wording<'_> {
    fn text(&self, text: &str) -> String {
        if self.is_quoted { format!("`{}`", text.replace('`', "``")) } else { text.into() }
    }

    pub fn name(&self, column: u16) -> String {
        self.text(self.channels[usize::from(column)].name())
    }

    pub fn value(&self, change: Change) -> String {
        let spelling = self.channels[usize::from(change.column)].spelling(change.value);
        spelling.map_or_else(|| change.value.to_string(), |spelling| self.text(spelling))
    }

    pub fn duration(&self, length: Micros) -> String {
        units::durations(&[length], self.tells_time)
    }

    /// A duration that was measured, to four figures.
    pub fn rough_duration(&self, length: Micros) -> String {
        self.duration(units::roughly(length as f64) as Micros)
    }

    /// The words of an alarm for a reading outside its limits.
    pub fn outside(&self, Limits { low, high }: Limits, came: &str) -> String {
        match units::one_side(Limits { low, high }) {
            Some(limit) => format!("expected {limit}, got {came}"),
            None if low.is_infinite() && high.is_infinite() => {
                format!("expected a finite number, got {came}")
            }
            None => format!("expected {low} to {high}, got {came}"),
        }
    }
}
