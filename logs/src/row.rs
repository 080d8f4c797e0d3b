//! The row, which is what the reader yields: the value of every column at one time.

/// What every column of a log holds at one time.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Row {
    /// Each column's text. It is empty where there is no reading.
    pub cells: Vec<String>,
    /// Whether each column was reported in this row, rather than kept from an earlier one.
    pub fresh: Vec<bool>,
    /// The time as the log spells it.
    pub time: String,
    /// The seconds since the episode began, if the log has a clock or numbers its rows.
    pub seconds: Option<f64>,
    /// The number of its episode, from 0.
    pub episode: u32,
    /// Whether it is the first of an episode.
    pub starts_episode: bool,
    /// Whether a periodic logger was off for long before it.
    pub follows_outage: bool,
    /// Whether it is the row before, written again.
    pub is_copy: bool,
    /// The line of the file on which it ends.
    pub line: u64,
}

impl Row {
    #[inline]
    pub(super) fn grow(&mut self, columns: usize) {
        if self.cells.len() < columns {
            self.cells.resize(columns, String::new());
            self.fresh.resize(columns, false);
        }
    }

    /// A column's text, if it has a reading.
    pub fn reading(&self, column: usize) -> Option<&str> {
        self.cells.get(column).map(String::as_str).filter(|text| !crate::cell::is_missing(text))
    }
}
