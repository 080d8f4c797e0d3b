//! Finds the *waits* of a change, in which its column lacks the value, and the *runs* within them in
//! which a law is enabled.
//!
//! Invariant: a [`Run`] starts and ends on the rows at which core's monitor starts and stops the
//! law's clock. A wait includes the row of its change, so that a law which becomes enabled only in
//! that row has a run of no length.

use crate::laws::history::{History, Row};
use crate::laws::spans::{Span, overlaps, spans};
use alloc::vec::Vec;
use apperception_core::laws::{Change, Condition};

/// A part of a wait in which some conditions hold.
#[derive(Clone, Copy)]
pub struct Piece {
    span: Span,
    wait: u32,
}

/// One time that a law was enabled.
#[derive(Clone, Copy)]
pub struct Run {
    pub start: Row,
    pub end: Row,
    pub ticks: f32,
    pub wait: u32,
    /// Whether it ended in the change.
    pub is_hit: bool,
    /// Whether its length is known.
    pub is_sure: bool,
    /// The row from which it was surely enabled, and from which the monitor counts `late`.
    pub sure_from: Row,
}

pub struct Waits<'a> {
    pub history: &'a History<'a>,
    pub change: Change,
    /// The waits in full, which is where a law with no condition is enabled.
    pub whole: Vec<Piece>,
    /// The row of the change that ends each wait, unless the wait is cut short.
    pub events: Vec<Option<Row>>,
}

impl<'a> Waits<'a> {
    pub fn new(history: &'a History<'a>, change: Change) -> Self {
        let mut waits = Self { history, change, whole: Vec::new(), events: Vec::new() };
        let stays = history.discrete(change.column).map_or(&[][..], |track| &track.stays);
        let mut open = None;
        for stay in stays {
            let has_value = stay.value == change.value;
            if let Some((start, is_sure)) = open.take_if(|_| has_value || !stay.is_change) {
                waits.add(Span { start, end: stay.start, is_sure }, stay.is_change);
            }
            if open.is_none() && !has_value && !stay.value.is_nan() {
                open = Some((stay.start, stay.is_change));
            }
        }
        if let Some((start, is_sure)) = open {
            waits.add(Span { start, end: history.rows(), is_sure }, false);
        }
        waits
    }

    fn add(&mut self, mut span: Span, ends_in_change: bool) {
        let wait = self.events.len() as u32;
        self.events.push(ends_in_change.then_some(span.end));
        span.end += Row::from(ends_in_change);
        // Only a clock that already runs in the first row is unknown.
        if !span.is_sure {
            self.whole.push(Piece { span: Span { end: span.start + 1, ..span }, wait });
            span = Span { start: span.start + 1, is_sure: true, ..span };
        }
        if span.start < span.end {
            self.whole.push(Piece { span, wait });
        }
    }

    /// The parts of `pieces` that lie in `spans`.
    pub fn narrow(pieces: &[Piece], spans: &[Span], narrowed: &mut Vec<Piece>) {
        narrowed.clear();
        let keep = |piece: &Piece, span| narrowed.push(Piece { span, wait: piece.wait });
        overlaps(pieces, |piece| piece.span, spans, keep);
    }

    pub fn runs(&self, pieces: &[Piece], runs: &mut Vec<Run>) {
        let ticks_a_micro = 1.0 / self.history.timing.tick as f32;
        runs.clear();
        for run in pieces.chunk_by(|a, b| a.wait == b.wait && a.span.end == b.span.start) {
            let (start, wait) = (run[0].span.start, run[0].wait);
            let end = run[run.len() - 1].span.end;
            let event = self.events[wait as usize].filter(|&event| event <= end);
            let end = event.unwrap_or(end);
            let last_unsure = run.iter().rfind(|piece| !piece.span.is_sure);
            runs.push(Run {
                start,
                end,
                ticks: self.history.between(start, end) as f32 * ticks_a_micro,
                wait,
                is_hit: event.is_some(),
                is_sure: last_unsure.is_none(),
                sure_from: last_unsure.map_or(start, |piece| piece.span.end.min(end)),
            });
        }
    }

    pub fn runs_of(&self, conditions: &[Condition]) -> Vec<Run> {
        let (mut pieces, mut narrowed, mut runs) = (self.whole.clone(), Vec::new(), Vec::new());
        for &condition in conditions {
            Self::narrow(
                &pieces,
                &spans(self.history, condition, Some(self.change)),
                &mut narrowed,
            );
            core::mem::swap(&mut pieces, &mut narrowed);
        }
        self.runs(&pieces, &mut runs);
        runs
    }
}
