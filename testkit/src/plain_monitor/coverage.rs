//! The meaning of `blind`, written for plainness: it counts the unjudged laws at every row.

use super::statistics::outline;
use super::{Raised, horizon, pulse};
use apperception_core::laws::{AlarmKind, Law, LawSet, Micros};

#[derive(Clone)]
pub struct PlainCoverage<'a> {
    set: &'a LawSet,
    /// The time for which most laws were unjudged, less the time for which they have been judged since.
    balance: Micros,
    is_blind: bool,
}

impl<'a> PlainCoverage<'a> {
    pub fn new(set: &'a LawSet) -> Self {
        Self { set, balance: 0, is_blind: false }
    }

    fn is_hidden(&self, law: &Law, gap: Micros, is_break: bool) -> bool {
        let is_lost = |column| is_break || gap > pulse(self.set, column);
        let is_rate = law.band().is_some_and(|band| band.span.is_some());
        self.set.outage.is_some_and(|outage| gap > outage)
            && (outline(law).is_some()
                || (is_rate && is_break)
                || (law.change().is_some() && is_lost(law.column()))
                || law.reads().any(is_lost))
    }

    /// Takes the gap before a row, and which columns are missing after it.
    pub fn step(&mut self, gap: Micros, is_break: bool, missing: &[bool]) -> Option<Raised> {
        let (hidden, others): (Vec<&Law>, Vec<&Law>) =
            self.set.laws.iter().partition(|law| self.is_hidden(law, gap, is_break));
        let first_missing = |law: &Law| law.columns().find(|&column| missing[usize::from(column)]);
        let lacked: Vec<_> = others.into_iter().filter_map(first_missing).collect();
        let (weight, limit) = (gap.min(horizon(self.set)), 2 * horizon(self.set));
        if 2 * (hidden.len() + lacked.len()) <= self.set.laws.len() {
            self.balance = self.balance.saturating_sub(weight);
            self.is_blind &= self.balance > 0;
            return None;
        }
        let is_news = self.balance + weight > limit && !self.is_blind;
        self.balance = (self.balance + weight).clamp(1, limit);
        self.is_blind |= is_news;
        let column = lacked.first().copied().filter(|_| lacked.len() > hidden.len());
        is_news.then_some((AlarmKind::Blind, column, None))
    }
}
