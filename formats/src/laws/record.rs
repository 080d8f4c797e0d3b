//! Decides how each column of a table is read, and records it.

use super::recording::micros;
use super::{Channel, LawsFile, Recording};
use crate::cell;
use crate::error::{Error, quoted};
use crate::moves::{MOST_VALUES, Moves};
use crate::table::column::Cells;
use crate::table::{Selection, Table};

/// A column's channel and readings, or why it is left out.
type Reading = Result<(Channel, Vec<f32>), String>;

impl Table {
    /// The rows as readings. An `earlier` theory's columns come first, and keep their kinds and values.
    ///
    /// # Errors
    ///
    /// If a column that `selection` or `earlier` names is absent or unusable, or if no column is left.
    pub fn recording(
        &self,
        selection: &Selection,
        earlier: Option<&LawsFile>,
    ) -> Result<Recording, Error> {
        let roles = self.roles(selection)?;
        let seconds =
            roles.seconds.unwrap_or_else(|| (0..self.rows).map(|row| row as f64).collect());
        let has_readers_clock = self.clock.tells_time && roles.origin.time == self.origin.time;
        let mut recording = Recording {
            first_times: if has_readers_clock {
                self.clock.first_times.clone()
            } else {
                Vec::new()
            },
            unit_seconds: self.clock.unit_seconds,
            channels: Vec::new(),
            columns: Vec::new(),
            readings: Vec::new(),
            inputs: Vec::new(),
            times: seconds.into_iter().map(micros).collect(),
            episode_starts: roles.episode_starts,
            tells_time: self.clock.tells_time || roles.origin.time != self.origin.time,
            notes: [&self.summary[..], &roles.notes].concat(),
            origin: roles.origin,
        };
        let old = earlier.map_or(&[][..], LawsFile::channels);
        let mut chosen = Vec::new();
        for channel in old {
            chosen.push((self.find(channel.name(), "the earlier theory")?, Some(channel)));
        }
        let new: Vec<_> = roles
            .sensors
            .iter()
            .filter(|&&at| chosen.iter().all(|&(taken, _)| taken != at))
            .collect();
        chosen.extend(new.into_iter().map(|&at| (at, None)));
        for (at, old) in chosen {
            match self.channel(at, old)? {
                Ok((channel, readings)) => {
                    recording.inputs.extend(
                        roles.inputs.contains(&at).then_some(recording.columns.len() as u16),
                    );
                    recording
                        .notes
                        .extend(self.columns[at].note_on_strays().filter(|_| channel.is_numeric()));
                    let patience = self.columns[at].pace.patience(channel.is_numeric());
                    recording.add(channel, readings, self.holds, patience.map(micros));
                }
                Err(why) if old.is_some() || roles.named.contains(&at) => {
                    return Err(Error::invalid(why).at(format!("column {}", quoted(self.name(at)))));
                }
                // A delimiter at the end of each row, or the mark of a sparse table, is no column of the user's.
                Err(_) if self.name(at).is_empty() && is_blank(&self.columns[at].cells) => {}
                Err(why) => recording
                    .notes
                    .push(format!("Left out {}: {why}.", cell::listed([self.name(at)]))),
            }
        }
        if recording.columns.is_empty() {
            return Err(Error::invalid(format!(
                "no column is left to learn from. {}",
                recording.notes.join(" ")
            )));
        }
        Ok(recording)
    }

    fn channel(&self, at: usize, old: Option<&Channel>) -> Result<Reading, Error> {
        let (column, name) = (&self.columns[at], old.map_or(self.name(at), Channel::name));
        let comma = self.decimal_comma(column)?;
        let numbers = column.numbers(comma);
        let are_states =
            |numbers: &Vec<f32>| Moves::of(numbers).is_some_and(|moves| moves.are_states());
        let is_numeric = old.map_or_else(
            || numbers.as_ref().is_some_and(|numbers| !are_states(numbers)),
            Channel::is_numeric,
        );
        let (words, cells) = match &column.cells {
            _ if name.is_empty() => return Ok(Err("it has no name".into())),
            _ if is_numeric => {
                let read = numbers.map(|numbers| (Channel::numeric(name), numbers));
                return Ok(read.ok_or_else(|| "it held numbers, and now holds words".into()));
            }
            Cells::Words { words, cells, .. } if words.len() <= 4 * MOST_VALUES => (words, cells),
            _ => {
                return Ok(Err(
                    "it has too many different values for states, and they are not numbers".into(),
                ));
            }
        };
        let is_plain =
            |word: &&String| cell::number(word, comma).is_some() || cell::truth(word).is_some();
        let has_words =
            !words.iter().filter(|word| !cell::is_none(word)).all(|word| is_plain(&word));
        let mut new: Vec<_> =
            words.iter().filter(|word| has_words || is_plain(word)).cloned().collect();
        let rank = |word: &String| cell::number(word, comma).or(cell::truth(word).map(f64::from));
        new.sort_by_cached_key(|word| cell::key(word));
        new.sort_by(|a, b| rank(a).unwrap_or(f64::MAX).total_cmp(&rank(b).unwrap_or(f64::MAX)));
        let known = old.into_iter().flat_map(Channel::spellings).map(String::from);
        let spellings: Vec<_> =
            known.chain(new.into_iter().map(|word| with_point(word, comma))).collect();
        let channel = Channel::discrete(name, &spellings, false);
        let meanings: Vec<_> = words
            .iter()
            .map(|word| channel.reading(&with_point(word.clone(), comma), false))
            .collect();
        let readings =
            cells.iter().map(|&code| meanings.get(code as usize).copied().unwrap_or(f32::NAN));
        let count = channel.values().len();
        Ok(match count {
            0 => Err("it is empty".into()),
            count if count > MOST_VALUES => {
                Err("it has too many different values for states".into())
            }
            _ => Ok((channel, readings.collect())),
        })
    }
}

/// A number with marks that could be read two ways is spelled plainly, as a theory's numbers are.
fn with_point(word: String, decimal_comma: bool) -> String {
    let number = cell::number(&word, decimal_comma)
        .filter(|&number| cell::number(&word, false) != Some(number));
    number.map_or(word, |number| number.to_string())
}

fn is_blank(cells: &Cells) -> bool {
    matches!(cells, Cells::Words { words, .. } if words.is_empty())
}
