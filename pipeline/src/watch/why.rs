//! Says what lay behind an alarm, from the monitor's state at the moment that it was raised.

use crate::Timestamp;
use crate::gauge::{HostMonitor, seconds};
use apperception_core::laws::{Alarm, AlarmKind, Change, Condition, Law, Micros, SECOND};
use apperception_formats::laws::LawsFile;
use std::cmp::Reverse;

/// The monitor and the log, just after an alarm.
pub struct Scene<'a> {
    pub theory: &'a LawsFile,
    pub monitor: &'a HostMonitor<'a>,
    /// The readings of the row before.
    pub before: &'a [f32],
    /// The time of the last row, and the seconds from that to the alarm.
    pub timestamp: Timestamp,
    pub offset: f64,
}

/// "law 3", or "laws 3, 5 and 7".
fn numbered(laws: &[usize]) -> String {
    let numbers: Vec<_> = laws.iter().map(|at| (at + 1).to_string()).collect();
    match &numbers[..] {
        [others @ .., last] if !others.is_empty() => {
            format!("laws {} and {last}", others.join(", "))
        }
        _ => format!("law {}", numbers.concat()),
    }
}

impl Scene<'_> {
    /// A sentence each, with the most telling first.
    pub fn why(&self, alarm: &Alarm) -> Vec<String> {
        match (alarm.kind, alarm.column, alarm.law.map(usize::from)) {
            (AlarmKind::Unexpected, Some(column), None) => {
                self.nearest_law(Change { column, value: alarm.reading })
            }
            (AlarmKind::Late | AlarmKind::Early, _, Some(law)) => {
                vec![self.clock(law, alarm.elapsed)]
            }
            (AlarmKind::Mismatch, _, Some(law)) => self.equations(law),
            (AlarmKind::Range, _, Some(law)) => self.usual_level(law).into_iter().collect(),
            (AlarmKind::Range, Some(_), None) if alarm.reading.is_finite() => {
                vec!["That is the column's own range, which holds in every condition. From learn, it is all that the log showed, with a margin.".into()]
            }
            _ => Vec::new(),
        }
    }

    fn laws(&self) -> impl Iterator<Item = (usize, &Law)> {
        self.theory.laws().laws.iter().enumerate()
    }

    /// The conditions of a law that did not hold when `change` came.
    fn lacking(&self, index: usize, law: &Law, change: Change) -> Vec<usize> {
        let was = self.before[usize::from(change.column)];
        let (mut lacking, mut moved_by_change) = (Vec::new(), Vec::new());
        for (at, condition) in law.conditions.iter().enumerate() {
            let holds = match *condition {
                Condition::Is(wanted) if wanted.column == change.column => was == wanted.value,
                Condition::IsNot(barred) if barred.column == change.column => was != barred.value,
                _ if condition
                    .count()
                    .is_some_and(|count| [count.of, count.since].contains(&change)) =>
                {
                    moved_by_change.push(at);
                    true
                }
                _ => self.monitor.holds(index, at) == Some(true),
            };
            lacking.extend((!holds).then_some(at));
        }
        // The change itself has moved these counts on, but the law was not enabled, so if nothing else
        // was lacking they were.
        if lacking.is_empty() { moved_by_change } else { lacking }
    }

    /// A condition in words, with the reading that it found.
    fn unmet(&self, law: usize, at: usize, change: Change) -> String {
        let (words, condition) =
            (self.theory.condition(law, at), self.theory.laws().laws[law].conditions[at]);
        let [column, _] = condition.columns().map(usize::from);
        let is_changed = column == usize::from(change.column);
        let reading =
            if is_changed { Some(self.before[column]) } else { self.monitor.reading(column) };
        match reading.filter(|_| condition.count().is_none()) {
            Some(reading) => format!("{words} (it was {})", self.theory.spelling(column, reading)),
            None => words,
        }
    }

    /// The laws that could have allowed a change, with the one that lacked least first.
    fn nearest_law(&self, change: Change) -> Vec<String> {
        let for_change =
            self.laws().filter(|(_, law)| law.change().is_some_and(|(to, _)| to == change));
        let mut laws: Vec<_> =
            for_change.map(|(at, law)| (at, self.lacking(at, law, change))).collect();
        laws.sort_by_key(|(at, lacking)| (lacking.len(), Reverse(self.theory.seen(*at))));
        let tell = |(rank, (law, lacking)): (usize, &(usize, Vec<usize>))| {
            let unmet: Vec<_> = lacking.iter().map(|&at| self.unmet(*law, at, change)).collect();
            let need = match unmet.is_empty() {
                true => "rests on another change of this row, which rests on this one".into(),
                false => format!("needs that {}", unmet.join(" and that ")),
            };
            match rank {
                0 => format!("Law {} came nearest, but {need}.", law + 1),
                _ => format!("Law {} {need}.", law + 1),
            }
        };
        laws.iter().enumerate().map(tell).collect()
    }

    fn clock(&self, law: usize, elapsed: Micros) -> String {
        let earlier = format!("{} earlier", self.theory.duration(elapsed));
        let began = match self.timestamp.after(self.offset - seconds(elapsed)) {
            time if time.is_empty() || !self.theory.tells_time() => earlier,
            time => format!("at {time}, {earlier}"),
        };
        let usual = self.theory.usual(law).map(|usual| {
            let delay = self.theory.duration((usual.mean * SECOND as f64) as Micros);
            format!(", and the change usually takes {delay}")
        });
        format!("The clock began {began}{}.", usual.unwrap_or_default())
    }

    fn usual_level(&self, law: usize) -> Option<String> {
        let usual = self.theory.usual(law)?;
        Some(format!("In learning it ran from {} to {}.", usual.least, usual.most))
    }

    /// How the equations stand that share a column with the broken one.
    fn equations(&self, broken: usize) -> Vec<String> {
        let columns_of = |law: &Law| {
            let terms = law.equation().into_iter().flat_map(|equation| equation.terms.iter());
            let mut columns: Vec<_> = terms.flat_map(|term| term.factor.columns()).collect();
            columns.extend(law.equation().map(|equation| equation.column));
            columns
        };
        let columns = columns_of(&self.theory.laws().laws[broken]);
        let related = self.laws().filter(|&(at, law)| {
            at != broken && columns_of(law).iter().any(|column| columns.contains(column))
        });
        let strains: Vec<_> =
            related.filter_map(|(at, _)| Some((at, self.monitor.strain(at)?))).collect();
        let standing = |is_broken: bool| -> Vec<_> {
            let laws = strains.iter().filter(|&&(_, strain)| (strain > 1.0) == is_broken);
            laws.map(|&(at, _)| at).collect()
        };
        let (also_broken, holding) = (standing(true), standing(false));
        let summary = match (&also_broken[..], &holding[..]) {
            ([], []) => return vec!["No other equation reads these columns.".into()],
            (_, []) => format!("{} broke too", numbered(&also_broken)),
            ([], _) => format!("{} held", numbered(&holding)),
            _ => format!("{} broke too, and {} held", numbered(&also_broken), numbered(&holding)),
        };
        let details = strains.iter().map(|&(at, strain)| {
            let (share, sentence) = (100.0 * strain, self.theory.sentence(at));
            format!("Law {} was at {share:.0}% of its tolerance: {sentence}.", at + 1)
        });
        let summary = format!("Of the other equations on these columns, {summary}.");
        std::iter::once(summary).chain(details).collect()
    }
}
