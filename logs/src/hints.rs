//! The roles that a user or a theory gives to a log's columns, before the log is read.

use crate::dialect::DateOrder;

/// What a user or a theory says of a log's columns. By default all is worked out from the log.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hints {
    /// Columns that are sensors, whatever they look like.
    pub sensors: Vec<String>,
    /// The time column.
    pub time: Option<String>,
    /// The column whose changes start new episodes.
    pub episode: Option<String>,
    /// Whether `sensors` are all that is wanted. A broker's other messages are then ignored.
    pub is_exclusive: bool,
    /// Whether they are a user's word, which the log must bear out. A theory's is only a lead.
    pub(crate) is_binding: bool,
    pub(crate) guesses_episode: bool,
    /// A column that a row leaves empty keeps its value.
    pub(crate) holds: bool,
    /// The order of day and month, for a log whose dates do not show it.
    pub(crate) date_order: Option<DateOrder>,
}

impl Default for Hints {
    fn default() -> Self {
        let (sensors, time, episode, date_order) = Default::default();
        Self {
            sensors,
            time,
            episode,
            is_exclusive: false,
            is_binding: true,
            guesses_episode: true,
            holds: false,
            date_order,
        }
    }
}
