//! Decides which active incident, if any, an alarm follows from.
//!
//! In a machine that runs in a cycle, every column leads to every other, so a path through the laws is not
//! enough: the earlier fault must be a neighbour, and near in time. Only an incident's first column passes
//! its fault on for as long as that stands. Otherwise one bad gauge would in the end take in every alarm.

use super::standing::Standing;
use super::{Fault, Incident};
use apperception_core::laws::{AlarmKind, Law, Laws, Micros};

/// How an alarm is tied to an earlier fault. A closer tie compares greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tie {
    /// The laws of the two share a column, which may be the cause of both.
    Neighbour,
    /// The alarm's law reads the column that is at fault.
    Effect,
    Column,
    Law,
}

/// The laws behind a fault: the one that broke or, with none, all those about its column.
fn laws_behind<'a>(fault: &'a Fault, laws: &'a Laws<'a>) -> impl Iterator<Item = &'a Law> + Clone {
    let is_behind = |&(at, law): &(usize, &Law)| match fault.law {
        Some(broken) => broken == at,
        None => fault.column == Some(law.column().into()),
    };
    laws.laws.iter().enumerate().filter(is_behind).map(|(_, law)| law)
}

/// A fault's column, and those that its laws read.
fn columns_behind(fault: &Fault, laws: &Laws<'_>) -> Vec<usize> {
    let read = laws_behind(fault, laws).flat_map(Law::columns).map(usize::from);
    read.chain(fault.column).collect()
}

/// Whether the fault is that readings do not come, which no law accounts for.
fn is_silence(fault: &Fault) -> bool {
    matches!(fault.kind, AlarmKind::Silent | AlarmKind::Blind) || fault.column.is_none()
}

/// An alarm that is looking for its incident.
struct Newcomer<'a> {
    fault: &'a Fault,
    columns: Vec<usize>,
    /// A fault that ended before this time cannot have set it off.
    horizon: Micros,
}

impl Newcomer<'_> {
    fn tie(&self, incident: &Incident, earlier: &Fault, laws: &Laws<'_>) -> Option<Tie> {
        let fault = self.fault;
        // A column is new to an incident only once, however many of its laws break.
        let mut of_column = incident.faults.iter().filter(|other| other.column == earlier.column);
        let is_new = of_column.all(|other| other.progress.first_raised >= self.horizon);
        if fault.is_same(earlier) || (fault.law.is_some() && fault.law == earlier.law) {
            return Some(Tie::Law);
        }
        if is_silence(fault) {
            let is_whole_source = fault.column.is_none() || earlier.column.is_none();
            let stands = earlier.progress.standing == Standing::Broken;
            return (is_silence(earlier) && (is_new || (is_whole_source && stands)))
                .then_some(Tie::Neighbour);
        }
        if fault.kind == AlarmKind::Unknown {
            return None;
        }
        if fault.column == earlier.column {
            return Some(Tie::Column);
        }
        let is_root = incident.faults[0].column == earlier.column;
        let is_read = earlier.column.is_some_and(|column| self.columns.contains(&column));
        // Any column of a broken equation may be the one at fault.
        let is_suspect = earlier.kind == AlarmKind::Mismatch
            && fault.column.is_some_and(|column| columns_behind(earlier, laws).contains(&column));
        if (is_read || is_suspect)
            && (is_new || (is_root && earlier.progress.last_stood >= self.horizon))
        {
            return Some(Tie::Effect);
        }
        let is_shared = |column: &usize| self.columns.contains(column);
        (is_new && !is_silence(earlier) && columns_behind(earlier, laws).iter().any(is_shared))
            .then_some(Tie::Neighbour)
    }
}

/// The index of the incident that `fault` follows from most closely, and of those the latest. A fault may
/// take `reach`, and the time over which the alarm's law judges, to have its effect.
pub fn parent(
    active: &[Incident],
    fault: &Fault,
    now: Micros,
    reach: Micros,
    laws: &Laws<'_>,
) -> Option<usize> {
    let duration = laws_behind(fault, laws).map(Law::duration).max().unwrap_or(0);
    let horizon = now.saturating_sub(reach).saturating_sub(duration);
    let newcomer = Newcomer { fault, columns: columns_behind(fault, laws), horizon };
    let closest = |(at, incident): (usize, &Incident)| {
        let ties =
            incident.faults.iter().filter_map(|earlier| newcomer.tie(incident, earlier, laws));
        Some((ties.max()?, at))
    };
    active.iter().enumerate().filter_map(closest).max().map(|(_, at)| at)
}
