//! A theory of timed laws, with its names.

use super::conditions::trigger_of;
use super::kinds::{self, Breach};
use super::parser::Parser;
use super::wording::Wording;
use super::{Channel, Recording, Usual};
use crate::cell;
use crate::error::Error;
use crate::table::{Dialect, Selection};
use apperception_core::laws::{Alarm, Change, Condition, Law, LawSet, Laws, Limits, Micros};
use apperception_logs::internal::Origin;

/// Timed laws, and how they read a log. Its JSON is format 2 or 3.
#[derive(Clone, Debug, PartialEq)]
pub struct LawsFile {
    pub(super) channels: Vec<Channel>,
    pub(super) set: LawSet,
    pub(super) locked: Vec<bool>,
    /// For each law, how often its logs showed it. `None` if a person wrote it.
    pub(super) seen: Vec<Option<usize>>,
    /// For each law, what it typically did in learning.
    pub(super) usual: Vec<Option<Usual>>,
    /// Each column's first reading.
    pub(super) start: Vec<f32>,
    pub(super) tells_time: bool,
    pub(crate) origin: Origin,
}

impl LawsFile {
    /// Names the laws that were learned from a recording. `seen` says how often it showed each.
    ///
    /// # Errors
    ///
    /// If the laws are not well formed, or are not about the recording's columns and values.
    pub fn new(recording: &Recording, mut set: LawSet, seen: &[usize]) -> Result<Self, Error> {
        set.as_laws().validate().map_err(Error::invalid)?;
        let is_spelled = |change: Change| {
            recording.channels[usize::from(change.column)].spelling(change.value).is_some()
        };
        if set.columns.len() != recording.channels.len()
            || seen.len() != set.laws.len()
            || !set.values.iter().all(|value| is_spelled(value.change))
        {
            return Err(Error::invalid("the laws do not belong to this recording"));
        }
        for law in &mut set.laws {
            // A sentence can open with its trigger only if that is the first condition.
            let written = *law;
            law.conditions.sort_by_key(|&condition| {
                trigger_of(&recording.channels, &written, condition).is_none()
            });
        }
        let first = |readings: &Vec<f32>| {
            readings.iter().copied().find(|reading| !reading.is_nan()).unwrap_or(f32::NAN)
        };
        let file = Self {
            channels: recording.channels.clone(),
            set,
            locked: vec![false; seen.len()],
            seen: seen.iter().copied().map(Some).collect(),
            usual: vec![None; seen.len()],
            start: recording.readings.iter().map(first).collect(),
            tells_time: recording.tells_time,
            origin: recording.origin.clone(),
        };
        // What is handed out is exactly what would be read back.
        Self::from_json(file.to_json().as_bytes())
    }

    /// The laws, as core's monitor takes them.
    pub fn laws(&self) -> Laws<'_> {
        self.set.as_laws()
    }

    /// The columns, in the order of a row.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// The column with this name, allowing for case and spacing.
    pub fn find(&self, name: &str) -> Option<usize> {
        cell::find(self.channels.iter().map(Channel::name), name)
    }

    /// How often the logs that it was learned from showed a law at work.
    pub fn seen(&self, law: usize) -> Option<usize> {
        self.seen.get(law).copied().flatten()
    }

    /// Whether the law at this index is a requirement, which neither learning nor calibration may change.
    pub fn is_locked(&self, law: usize) -> bool {
        self.locked.get(law) == Some(&true)
    }

    /// Locks or unlocks a law. It does nothing if there is no such law.
    pub fn set_locked(&mut self, law: usize, is_locked: bool) {
        if let Some(locked) = self.locked.get_mut(law) {
            *locked = is_locked;
        }
    }

    /// The first readings of the log that it was learned from.
    pub fn start(&self) -> &[f32] {
        &self.start
    }

    /// Whether its times are real. Otherwise a row counts as a second.
    pub fn tells_time(&self) -> bool {
        self.tells_time
    }

    /// What the user settled about how its log is written.
    pub fn dialect(&self) -> &Dialect {
        &self.origin.dialect
    }

    /// The choices that it was made with, to make them again on new data.
    pub fn selection(&self) -> Selection {
        Selection { episode: self.origin.episode.clone(), ..Selection::default() }
    }

    pub(super) fn wording(&self) -> Wording<'_> {
        Wording {
            channels: &self.channels,
            tells_time: self.tells_time,
            is_quoted: false,
            is_format_2: false,
        }
    }

    /// The law at this index as a sentence, which reads back as the same law.
    pub fn sentence(&self, law: usize) -> String {
        self.set.laws.get(law).map(|law| self.sentence_in(self.wording(), law)).unwrap_or_default()
    }

    pub(super) fn sentence_in(&self, wording: Wording<'_>, law: &Law) -> String {
        let plain = wording.law(law);
        if Parser::new(&self.channels, &plain).law().as_ref() == Ok(law) {
            return plain;
        }
        Wording { is_quoted: true, ..wording }.law(law)
    }

    /// The kind of the law at this index: `change`, `band`, `rate`, `equation`, `mean`, `drift`, `noise`,
    /// `liveness` or `interlock`. Later releases may add kinds. It is empty if there is no such law.
    pub fn kind(&self, law: usize) -> &'static str {
        self.set.laws.get(law).map_or("", |law| kinds::of(law).name())
    }

    /// A condition of the law at this index, in words.
    pub fn condition(&self, law: usize, condition: usize) -> String {
        let condition: Option<&Condition> =
            self.set.laws.get(law).and_then(|law| law.conditions.get(condition));
        condition.map(|&condition| self.wording().condition(condition)).unwrap_or_default()
    }

    /// A length of time in words, to four figures.
    pub fn duration(&self, length: Micros) -> String {
        self.wording().rough_duration(length)
    }

    /// A reading as the log would spell it.
    pub fn spelling(&self, column: usize, reading: f32) -> String {
        let word = self.channels.get(column).and_then(|channel| channel.spelling(reading));
        word.map_or_else(
            || if reading.is_nan() { String::new() } else { reading.to_string() },
            str::to_owned,
        )
    }

    /// What an alarm of these laws expected, and what came. `came` is the text of its cell.
    pub fn alarm(&self, alarm: &Alarm, came: &str) -> String {
        self.alarm_with_suspects(alarm, came, alarm.column.as_slice())
    }

    /// The same, with all the columns that the monitor's
    /// [`suspects`](apperception_core::laws::Monitor::suspects) gives for the alarm's law.
    pub fn alarm_with_suspects(&self, alarm: &Alarm, came: &str, suspects: &[u16]) -> String {
        let is_known = |&column: &u16| usize::from(column) < self.channels.len();
        let suspects = if suspects.iter().all(is_known) { suspects } else { &[] };
        let law = alarm.law.and_then(|at| self.set.laws.get(usize::from(at)));
        let range = alarm.column.and_then(|at| self.set.columns.get(usize::from(at))?.range);
        self.wording().alarm(&Breach { alarm, came, suspects }, law, range)
    }

    /// The same laws over a recording that was made with this theory. A new value can change how the
    /// others of its column are read, as `fault` does to `on` and `off`.
    ///
    /// # Errors
    ///
    /// If the recording lacks a column or a value that a law names.
    pub fn laws_over(&self, recording: &Recording) -> Result<LawSet, Error> {
        let mut set = self.set.clone();
        let parse = |at| {
            // What `After` means depends on how many values a column has, which may have changed.
            let wording = Wording { is_quoted: true, is_format_2: true, ..self.wording() };
            Parser::new(&recording.channels, &wording.law(at)).law()
        };
        set.laws = self.set.laws.iter().map(parse).collect::<Result<Vec<Law>, _>>()?;
        for Change { column, value } in set.values.iter_mut().map(|known| &mut known.change) {
            let (column, text) =
                (usize::from(*column), self.spelling(usize::from(*column), *value));
            *value = recording
                .channels
                .get(column)
                .map_or(f32::NAN, |channel| channel.reading(&text, false));
        }
        Ok(set)
    }

    /// The same theory with other limits. `None` unless `laws` are its own but for their numbers.
    pub(crate) fn with_limits(
        &self,
        laws: Vec<Law>,
        ranges: impl Iterator<Item = Option<Limits>>,
    ) -> Option<Self> {
        let is_alike = |(old, new): (&Law, &Law)| {
            let value = |law: &Law| law.change().map(|(change, _)| change);
            old.conditions == new.conditions
                && old.columns().eq(new.columns())
                && value(old) == value(new)
                && kinds::of(old).name() == kinds::of(new).name()
        };
        if laws.len() != self.set.laws.len() || !self.set.laws.iter().zip(&laws).all(is_alike) {
            return None;
        }
        let mut file = self.clone();
        file.set.laws = laws;
        file.set.columns.iter_mut().zip(ranges).for_each(|(column, range)| column.range = range);
        file.laws().validate().is_ok().then_some(file)
    }

    /// The columns in groups that laws tie together, which are the log's separate machines. A column
    /// that no law mentions is in none.
    pub fn machines(&self) -> Vec<Vec<usize>> {
        let mut leaders: Vec<Option<usize>> = vec![None; self.channels.len()];
        for law in &self.set.laws {
            let columns: Vec<_> = law.columns().map(usize::from).collect();
            let joined: Vec<_> = columns.iter().map(|&at| *leaders[at].get_or_insert(at)).collect();
            let first = joined.iter().copied().min();
            leaders
                .iter_mut()
                .filter(|leader| leader.is_some_and(|leader| joined.contains(&leader)))
                .for_each(|leader| *leader = first);
        }
        let members =
            |leader| (0..leaders.len()).filter(|&at| leaders[at] == Some(leader)).collect();
        (0..leaders.len()).filter(|&at| leaders[at] == Some(at)).map(members).collect()
    }
}

impl LawsFile {
    /// What the law at this index typically did in learning. `None` if a person or an earlier release
    /// wrote it, if it was seldom at work, or if no value is typical of its kind.
    pub fn usual(&self, law: usize) -> Option<Usual> {
        self.usual.get(law).copied().flatten()
    }

    /// Replaces those figures. It does nothing if there is no such law.
    pub fn set_usual(&mut self, law: usize, usual: Option<Usual>) {
        if let Some(figures) = self.usual.get_mut(law) {
            *figures = usual;
        }
    }

    /// The same theory for a machine whose log names the columns differently.
    #[must_use]
    pub fn renamed(&self, name: impl Fn(&str) -> String) -> Self {
        let mut renamed = self.clone();
        renamed.channels.iter_mut().for_each(|channel| channel.name = name(&channel.name));
        renamed
    }
}
