//! Collects what the reader guessed and what it skipped, to tell the user. The lists are bounded, since a
//! stream may never end.

use crate::error::{Error, ErrorKind};

/// Past this many, skipped lines are only counted, so that a bad cable does not flood the terminal.
const MOST_WARNINGS: u64 = 10;
/// If more than one line in this many is damaged, the file is more likely to be misunderstood.
const LINES_FOR_EACH_DAMAGED: u64 = 4;
/// A stream may run for months, and its notes must not grow with it.
const MOST_REMARKS: usize = 100;

#[derive(Default)]
pub struct Notes {
    remarks: Vec<String>,
    /// The first damaged lines, each with the reason.
    damage: Vec<(u64, String)>,
    damaged: u64,
    pub records: u64,
    /// Whether a live source has lost its connection, and sent nothing since.
    pub is_cut_off: bool,
    /// What has yet to be passed on to the user.
    pub warnings: Vec<String>,
}

impl Notes {
    /// Says whether the remark is new.
    pub fn remark(&mut self, text: impl AsRef<str>) -> bool {
        let text = text.as_ref();
        let is_new =
            self.remarks.len() < MOST_REMARKS && !self.remarks.iter().any(|known| known == text);
        self.remarks.extend(is_new.then(|| text.to_owned()));
        is_new
    }

    /// A remark that someone who follows the log should hear at once.
    pub fn warn(&mut self, text: String) {
        if self.remark(&text) {
            self.warnings.push(text);
        }
    }

    pub fn skip(&mut self, line: u64, reason: String) {
        self.damaged += 1;
        if self.damaged <= MOST_WARNINGS {
            self.warnings.push(format!("Skipped line {line}: {reason}."));
            self.damage.push((line, reason));
        } else if self.damaged.is_power_of_two() {
            self.warnings.push(format!("Skipped {} lines so far.", self.damaged));
        }
    }

    pub fn damaged(&self) -> u64 {
        self.damaged
    }

    /// Refuses a file that is largely damaged, with the first reason.
    pub fn check_damage(&self) -> Result<(), Error> {
        let Some((line, reason)) = self.damage.first() else { return Ok(()) };
        let lines = self.records.max(self.damaged);
        if self.damaged * LINES_FOR_EACH_DAMAGED <= lines {
            return Ok(());
        }
        let cause = format!("{reason}; {} of {lines} lines cannot be read", self.damaged);
        Err(Error::new(ErrorKind::Ambiguous, cause).at(format!("line {line}")))
    }

    pub fn all(&self) -> Vec<String> {
        let skipped = self.damage.iter().map(|(line, why)| format!("Skipped line {line}: {why}."));
        let more = self.damaged - self.damage.len() as u64;
        let more = (more > 0).then(|| format!("Skipped {more} more damaged lines."));
        self.remarks.iter().cloned().chain(skipped).chain(more).collect()
    }
}
