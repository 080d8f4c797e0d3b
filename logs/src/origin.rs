//! The part of a theory that records how its log was read, so that later logs are read in the same way.

use crate::binding::Binding;
use crate::dialect::{DateOrder, Dialect};
use crate::error::Error;
use crate::{Hints, Reader};
use serde::{Deserialize, Serialize};
use std::io::Read;

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Origin {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub episode: Option<String>,
    /// What the user settled. What was only worked out is worked out afresh for each log.
    #[serde(default, skip_serializing_if = "Dialect::is_default")]
    pub dialect: Dialect,
    /// The order of day and month that the log showed, which a shorter one may not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dates: Option<DateOrder>,
    /// Each row told of some columns only.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub sparse: bool,
}

impl Origin {
    /// Opens a log for a theory of these columns. `dialect` overrules what is remembered.
    pub fn open<R: Read>(
        &self,
        source: R,
        dialect: &Dialect,
        columns: Vec<String>,
    ) -> Result<(Reader<R>, Binding), Error> {
        let hints = Hints {
            sensors: columns,
            time: self.time.clone(),
            episode: self.episode.clone(),
            is_exclusive: true,
            is_binding: false,
            guesses_episode: false,
            holds: self.sparse,
            date_order: self.dates,
        };
        let mut reader = Reader::open(source, &dialect.or(&self.dialect), &hints)?;
        let binding = Binding::new(hints.sensors, &mut reader)?;
        Ok((reader, binding))
    }
}
