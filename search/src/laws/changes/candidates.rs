//! The conditions that are worth trying for one change: values, thresholds and counts.

use crate::laws::history::{History, Numeric, Row};
use crate::laws::numbers::{centile, median, sorted, stratified};
use crate::laws::odd::outliers::most_exceptions;
use crate::laws::spans::{Span, spans, tallies};
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Change, Condition, Count};

pub struct Candidate {
    pub condition: Condition,
    pub spans: Vec<Span>,
    /// Its length in a law.
    pub bits: f32,
    /// What it costs for each change that its law explains.
    pub bits_a_hit: f32,
    /// The related discrete columns that it reads, a bit each.
    pub reads: u32,
}

/// Candidates on the change's own column and on those that are `related`.
pub fn candidates(history: &History<'_>, change: Change, related: &[u16]) -> Vec<Candidate> {
    let events = history.rows_of(change);
    let events: Vec<_> =
        stratified(events.len(), tuning::SCREENED_EVENTS).map(|at| events[at]).collect();
    let (mut conditions, mut counted) = (Vec::new(), Vec::new());
    for &column in [change.column].iter().chain(related) {
        if let Some(numeric) = history.numeric(column) {
            conditions.extend(thresholds(column, numeric, &events));
        }
        let values = history.discrete(column).map_or(&[][..], |track| &track.values);
        // With two values, "is not" is "is", and the change's own column can only have the other.
        let is_binary = values.len() <= 2;
        for other in values.iter().map(|value| value.change).filter(|&other| other != change) {
            if column != change.column || !is_binary {
                conditions.push(Condition::Is(other));
            }
            if values.len() - usize::from(column == change.column) > 2 {
                conditions.push(Condition::IsNot(other));
            }
        }
        let recurring = values.iter().filter(|value| value.rows.len() >= tuning::LEAST_HITS);
        counted.extend(recurring.map(|value| (value.change, is_binary)));
    }
    counted.truncate(tuning::COUNTED_CHANGES);
    for &(of, is_binary) in &counted {
        for &(since, _) in &counted {
            if of != since && !(is_binary && of.column == since.column) {
                conditions.extend(counts(history, Count { of, since }, change, &events));
            }
        }
    }
    let column_bits = libm::log2f(history.tracks.len() as f32);
    let candidate = |condition: Condition| {
        let (bits, bits_a_hit) = price(condition);
        let counts_itself = condition.count().is_some_and(|count| count.of == change);
        let bits = bits + if counts_itself { tuning::OWN_COUNT_BITS } else { 0.0 };
        let is_read = |column: &u16| {
            condition.columns().contains(column) && history.discrete(*column).is_some()
        };
        let reads =
            (0..).zip(related).filter(|(_, column)| is_read(column)).map(|(at, _)| 1 << at).sum();
        let spans = spans(history, condition, Some(change));
        Candidate { condition, spans, bits: bits + column_bits, bits_a_hit, reads }
    };
    conditions.into_iter().map(candidate).collect()
}

/// A condition's length in bits, and its charge for each change that its law explains.
fn price(condition: Condition) -> (f32, f32) {
    use apperception_core::laws::exhaustive::Condition as Kind;
    match condition.exhaustive() {
        Kind::Is(_) => (tuning::LITERAL_BITS, tuning::LITERAL_BITS_A_HIT),
        Kind::IsNot(_) => {
            (tuning::LITERAL_BITS + tuning::NEGATION_BITS, tuning::LITERAL_BITS_A_HIT)
        }
        Kind::Under(..) | Kind::AtLeast(..) => {
            (tuning::THRESHOLD_BITS, tuning::THRESHOLD_BITS_A_HIT)
        }
        Kind::Reached(..) | Kind::Short(..) => (tuning::COUNT_BITS, tuning::COUNT_BITS_A_HIT),
    }
}

/// Thresholds at the edges of what the number reads when the change comes, and a little further out,
/// for a change that comes some time after the crossing.
fn thresholds(column: u16, numeric: &Numeric<'_>, events: &[Row]) -> Vec<Condition> {
    if jumps_with(numeric, events) {
        return Vec::new();
    }
    let at_events = sorted(events.iter().map(|&row| numeric.readings[row as usize]));
    let (Some(low), Some(high)) = (centile(&numeric.sample, 0), centile(&numeric.sample, 100))
    else {
        return Vec::new();
    };
    let mut found = Vec::new();
    let margins = [0.0, 0.01, 0.03, 0.1, 0.3].map(|share| (100, share * (high - low)));
    for (percent, margin) in margins.into_iter().chain([(90, 0.0), (60, 0.0), (30, 0.0)]) {
        let margin = margin + numeric.resolution / 2.0;
        let under = centile(&at_events, percent).map(|top| (top + margin).next_up());
        found.extend(under.filter(|&at| at < high).map(|at| Condition::Under(column, at)));
        let least = centile(&at_events, 100 - percent).map(|bottom| bottom - margin);
        found.extend(least.filter(|&at| at > low).map(|at| Condition::AtLeast(column, at)));
    }
    // One change at quite another reading would otherwise take the threshold with it.
    let (margin, gap) =
        (numeric.resolution / 2.0 + 0.01 * (high - low), tuning::STRAY_GAP * (high - low));
    let few = most_exceptions(at_events.len());
    let is_apart = |pair: &&[f32]| pair[1] - pair[0] > gap;
    let top = at_events.windows(2).rev().take(few).rfind(is_apart);
    found.extend(top.map(|pair| Condition::Under(column, (pair[0] + margin).next_up())));
    let bottom = at_events.windows(2).take(few).rfind(is_apart);
    found.extend(bottom.map(|pair| Condition::AtLeast(column, pair[1] - margin)));
    let is_new = |at: usize| !found[..at].contains(&found[at]);
    (0..found.len()).filter(|&at| is_new(at)).map(|at| found[at]).collect()
}

/// Whether the number steps in the very row of the change, which makes it an effect and no cause.
fn jumps_with(numeric: &Numeric<'_>, events: &[Row]) -> bool {
    let step_into = |row: Option<usize>| {
        Some((numeric.readings[row?] - numeric.readings[row?.checked_sub(1)?]).abs())
    };
    let typical_step = |back: usize| {
        median(events.iter().filter_map(|&row| step_into((row as usize).checked_sub(back))))
    };
    let usual = typical_step(1).unwrap_or(0.0).max(numeric.resolution).max(numeric.noise);
    typical_step(0).is_some_and(|step| step > tuning::JUMP_RATIO * usual)
}

/// "Has reached n" and "is short of n", for the n at which the change nearly always comes.
fn counts(history: &History<'_>, count: Count, change: Change, events: &[Row]) -> Vec<Condition> {
    let tallies = tallies(history, count, Some(change), false);
    let tally_at = |&row: &Row| {
        let &(_, tally) = tallies[..tallies.partition_point(|&(from, _)| from <= row)].last()?;
        tally
    };
    let mut at_events: Vec<_> = events.iter().filter_map(tally_at).collect();
    at_events.sort_unstable();
    let mut found = Vec::new();
    let Some(most) = centile(&at_events, 100).filter(|&most| most < u16::MAX - 1) else {
        return found;
    };
    for percent in [0, 60] {
        let times = centile(&at_events, percent).filter(|&times| times > 0);
        let is_sharp = percent == 0 || times == Some(most);
        found.extend(times.filter(|_| is_sharp).map(|times| Condition::Reached(count, times)));
    }
    found.dedup();
    // A limit is believed only if changes often come right at it.
    let is_reached = tallies.iter().any(|&(_, tally)| tally > Some(most));
    if is_reached && centile(&at_events, 90) == Some(most) {
        found.push(Condition::Short(count, most + 1));
    }
    found
}
