//! Evaluates a condition on a whole log at once, as the sorted spans of rows in which it holds.

use super::history::{History, Row};
use alloc::vec::Vec;
use apperception_core::laws::exhaustive::Condition;
use apperception_core::laws::{self, Change, Count};

/// Rows in which something holds or, unless it is sure, may hold. Spans that touch form one run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: Row,
    pub end: Row,
    pub is_sure: bool,
}

/// Turns a truth that changes from row to row into spans.
struct SpanBuilder {
    spans: Vec<Span>,
    since: Row,
    truth: Option<bool>,
}

impl SpanBuilder {
    fn set(&mut self, row: Row, truth: Option<bool>) {
        if truth == self.truth {
            return;
        }
        if self.truth != Some(false) && self.since < row {
            self.spans.push(Span { start: self.since, end: row, is_sure: self.truth.is_some() });
        }
        (self.since, self.truth) = (row, truth);
    }
}

/// The spans of a condition. A change cannot enable itself, so `target` takes effect a row late.
pub fn spans(
    history: &History<'_>,
    condition: laws::Condition,
    target: Option<Change>,
) -> Vec<Span> {
    let mut builder = SpanBuilder { spans: Vec::new(), since: 0, truth: Some(false) };
    let known = |reading: f32, truth: bool| (!reading.is_nan()).then_some(truth);
    let condition = condition.exhaustive();
    match condition {
        Condition::Is(Change { column, value }) | Condition::IsNot(Change { column, value }) => {
            let wanted = matches!(condition, Condition::Is(_));
            for stay in history.discrete(column).iter().flat_map(|track| &track.stays) {
                let is_late =
                    stay.is_change && target == Some(Change { column, value: stay.value });
                let truth = known(stay.value, (stay.value == value) == wanted);
                builder.set(stay.start + Row::from(is_late), truth);
            }
        }
        Condition::Under(column, threshold) | Condition::AtLeast(column, threshold) => {
            let wanted = matches!(condition, Condition::Under(..));
            let readings = history.numeric(column).map_or(&[][..], |track| &track.readings);
            for (row, &reading) in (0..).zip(readings) {
                builder.set(row, known(reading, (reading < threshold) == wanted));
            }
        }
        Condition::Reached(count, times) | Condition::Short(count, times) => {
            let wanted = matches!(condition, Condition::Reached(..));
            builder.set(0, None);
            for (row, tally) in tallies(history, count, target, times == 1) {
                builder.set(row, tally.map(|tally| (tally >= times) == wanted));
            }
        }
    }
    builder.set(history.rows(), Some(false));
    builder.spans
}

/// The spans in which the conditions surely hold.
pub fn visits(history: &History<'_>, conditions: &[laws::Condition]) -> Vec<Span> {
    let ends = history.segments.iter().skip(1).copied().chain([history.rows()]);
    let whole = |(&start, end)| Span { start, end, is_sure: true };
    let mut visits: Vec<_> = history.segments.iter().zip(ends).map(whole).collect();
    for &condition in conditions {
        let mut narrowed = Vec::new();
        let keep = |_: &Span, span: Span| narrowed.extend(span.is_sure.then_some(span));
        overlaps(&visits, |span| *span, &spans(history, condition, None), keep);
        visits = narrowed;
    }
    visits
}

/// What happens to a count, in the order in which it applies within a row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    LateAdd,
    LateReset,
    Add,
    Reset,
    Forget,
}

/// Each row at which a count may move, with the count from there on if it is known. One that
/// `is_memory` is only compared with 1, so any change makes it known, as it does in core's monitor.
pub fn tallies(
    history: &History<'_>,
    count: Count,
    target: Option<Change>,
    is_memory: bool,
) -> Vec<(Row, Option<u16>)> {
    let resets = history.rows_of(count.since);
    let adds = history.rows_of(count.of).iter();
    let mut marks = Vec::new();
    match target == Some(count.of) {
        true => {
            let kept = adds.filter(|row| resets.binary_search(row).is_err());
            marks.extend(kept.map(|&row| (row + 1, Mark::LateAdd)));
        }
        false => marks.extend(adds.map(|&row| (row, Mark::Add))),
    }
    marks.extend(resets.iter().map(|&row| match target == Some(count.since) {
        true => (row + 1, Mark::LateReset),
        false => (row, Mark::Reset),
    }));
    for column in [count.of.column, count.since.column] {
        let breaks = history.discrete(column).into_iter().flat_map(|track| &track.breaks);
        marks.extend(breaks.map(|&row| (row, Mark::Forget)));
    }
    // A stable sort merges the sorted lists in linear time.
    marks.sort();
    let mut tally = None;
    let after_row = |marks: &[(Row, Mark)]| {
        for (_, mark) in marks {
            tally = match mark {
                Mark::LateAdd | Mark::Add => {
                    tally.map(|tally: u16| tally.saturating_add(1)).or(is_memory.then_some(1))
                }
                Mark::LateReset | Mark::Reset => Some(0),
                Mark::Forget => None,
            };
        }
        let (row, _) = marks[0];
        (row, tally)
    };
    marks.chunk_by(|(row, _), (next_row, _)| row == next_row).map(after_row).collect()
}

/// Calls `keep` with each overlap of one of `items` and one of `spans`. Both lists are sorted.
#[inline]
pub fn overlaps<T>(
    items: &[T],
    span_of: impl Fn(&T) -> Span,
    spans: &[Span],
    mut keep: impl FnMut(&T, Span),
) {
    let mut first = 0;
    for item in items {
        let outer = span_of(item);
        while spans.get(first).is_some_and(|span| span.end <= outer.start) {
            first += 1;
        }
        for span in spans[first..].iter().take_while(|span| span.start < outer.end) {
            let (start, end) = (outer.start.max(span.start), outer.end.min(span.end));
            keep(item, Span { start, end, is_sure: outer.is_sure && span.is_sure });
        }
    }
}
