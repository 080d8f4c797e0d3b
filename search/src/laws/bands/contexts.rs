//! Finds the contexts in which a number or its rate is narrow: a regression tree on sampled rows.

use super::settling::{Baseline, ByAge};
use crate::laws::history::{History, Row};
use crate::laws::numbers::{EMPTY, seconds, stratified, time_step, widened};
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{Band, Change, Condition, Micros};

/// A discrete column at the sampled rows.
struct Factor {
    changes: Vec<Change>,
    /// At each row, the index of its value and the ticks for which it has had it.
    states: Vec<Option<(u8, u32)>>,
}

/// One sampled row in a context.
#[derive(Clone, Copy)]
struct Member {
    /// Its index among the sampled rows.
    at: usize,
    value: f32,
    /// The ticks that the value looks back over, for all of which the context must hold.
    reach: u32,
    /// The ticks for which the context had held before that.
    age: u32,
}

/// A context, and the narrower ones inside it.
#[derive(Default)]
pub struct Context {
    pub conditions: Vec<Condition>,
    pub inner: Vec<Context>,
    /// What the innermost contexts save, over all their rows.
    pub bits: f32,
}

/// The rows that trees are grown on, and the discrete columns that may split them.
pub struct Sample<'a> {
    history: &'a History<'a>,
    rows: Vec<Row>,
    factors: Vec<Factor>,
}

fn ticks(history: &History<'_>, start: Row, end: Row) -> u32 {
    (history.between(start, end) / history.timing.tick).try_into().unwrap_or(u32::MAX)
}

/// The spans over which rates are tried, the shortest first.
pub fn rate_spans(history: &History<'_>) -> [Micros; tuning::RATE_SPANS.len()] {
    tuning::RATE_SPANS.map(|gaps| {
        // Just short of a whole number of gaps, so that jitter does not add a row.
        let span = history.timing.typical_gap.saturating_mul(gaps);
        let step = time_step(span / 8);
        (span / step * step).max(1)
    })
}

impl<'a> Sample<'a> {
    pub fn new(history: &'a History<'a>) -> Self {
        let rows = stratified(history.rows() as usize, tuning::SAMPLED_ROWS);
        let rows: Vec<_> = rows.map(|row| row as Row).collect();
        let mut factors = Vec::new();
        for track in history.columns().filter_map(|column| history.discrete(column)) {
            let state = |&row: &Row| {
                let stay = Some(track.stay_at(row)).filter(|stay| !stay.value.is_nan())?;
                Some((track.code(stay.value) as u8, ticks(history, stay.start, row)))
            };
            if track.stays.len() > tuning::LEAST_VISITS && track.values.len() > 1 {
                let changes = track.values.iter().map(|value| value.change).collect();
                factors.push(Factor { changes, states: rows.iter().map(state).collect() });
            }
        }
        Self { history, rows, factors }
    }

    /// The tree for a column's level or, with a span, its rate. `resolution` is in the same unit.
    pub fn tree(&self, column: u16, span: Option<Micros>, resolution: f32) -> Context {
        let history = self.history;
        let Some(numeric) = history.numeric(column) else { return Context::default() };
        let member = |(at, &row): (usize, &Row)| {
            let reading = numeric.readings[row as usize];
            let Some(span) = span else {
                return Some(Member { at, value: reading, reach: 0, age: u32::MAX });
            };
            let then = history.times[row as usize].checked_sub(span)?;
            let from = history.times.partition_point(|&time| time <= then).checked_sub(1)? as Row;
            let segment = history.segments.partition_point(|&start| start <= row) - 1;
            let before = numeric.readings[from as usize];
            let value = Band::rate(before, reading, history.between(from, row));
            let reach = ticks(history, from, row);
            (history.segments[segment] <= from).then_some(Member {
                at,
                value,
                reach,
                age: u32::MAX,
            })
        };
        let members = self.rows.iter().enumerate().filter_map(member);
        let members: Vec<_> = members.filter(|member| member.value.is_finite()).collect();
        let whole = members.iter().map(|member| member.value).fold(EMPTY, widened);
        self.grow(Vec::new(), &members, Baseline::new(whole, resolution))
    }

    /// The span whose tree of a column's rate saves most, with that tree.
    pub fn best_rate_tree(&self, column: u16) -> Option<(Micros, Context)> {
        let resolution = self.history.numeric(column)?.resolution;
        let tree = |span| (span, self.tree(column, Some(span), resolution / seconds(span)));
        let trees = rate_spans(self.history).map(tree).into_iter().rev();
        trees.max_by(|(_, tree), (_, other)| tree.bits.total_cmp(&other.bits))
    }

    fn grow(&self, conditions: Vec<Condition>, members: &[Member], baseline: Baseline) -> Context {
        let mut by_age = ByAge::EMPTY;
        members.iter().for_each(|member| by_age.add(member.value, member.age));
        let mut context =
            Context { conditions, inner: Vec::new(), bits: by_age.best(baseline).bits };
        if context.conditions.len() == tuning::BAND_DEPTH || members.is_empty() {
            return context;
        }
        let before = context.bits;
        let splits =
            self.factors.iter().filter_map(|factor| factor.split(members, before, baseline));
        let mut splits: Vec<_> = splits.collect();
        splits.sort_by(|(bits, _), (other_bits, _)| other_bits.total_cmp(bits));
        splits.truncate(if context.conditions.is_empty() { tuning::ROOT_SPLITS } else { 1 });
        for (_, factor) in splits {
            let case = |(code, &change): (usize, &Change)| {
                let admitted = members.iter().filter_map(|&member| factor.admit(member));
                let in_case = |(case, member)| (case == code).then_some(member);
                let part: Vec<_> = admitted.filter_map(in_case).collect();
                let conditions = [&context.conditions[..], &[Condition::Is(change)]].concat();
                (!part.is_empty()).then(|| self.grow(conditions, &part, baseline))
            };
            let inner: Vec<_> = factor.changes.iter().enumerate().filter_map(case).collect();
            let price = tuning::CONTEXT_BITS_A_ROW * members.len() as f32;
            let bits = inner.iter().map(|inner| inner.bits).sum::<f32>() - price;
            if bits > context.bits {
                (context.bits, context.inner) = (bits, inner);
            }
        }
        context
    }
}

impl Factor {
    /// The bits that its cases save, if that is worth a split of a context that saves `before`.
    fn split(&self, members: &[Member], before: f32, baseline: Baseline) -> Option<(f32, &Self)> {
        let mut cases = vec![ByAge::EMPTY; self.changes.len()];
        for (code, member) in members.iter().filter_map(|&member| self.admit(member)) {
            cases[code].add(member.value, member.age);
        }
        let (mut bits, mut has_narrow_case) = (0.0, false);
        let before_a_row = before / members.len() as f32;
        for case in cases.iter().map(|case| case.best(baseline)) {
            bits += case.bits;
            has_narrow_case |= case.rows >= tuning::LEAST_CASE_ROWS
                && case.bits >= (before_a_row + tuning::CASE_BITS_A_ROW) * case.rows as f32;
        }
        let is_narrower = bits > before + tuning::SPLIT_BITS_A_ROW * members.len() as f32;
        (is_narrower || has_narrow_case).then_some((bits, self))
    }

    /// The member within the context of this column's value, unless it reaches back beyond that.
    #[inline]
    fn admit(&self, member: Member) -> Option<(usize, Member)> {
        let (code, ticks) = self.states[member.at]?;
        let age = member.age.min(ticks.checked_sub(member.reach)?);
        Some((usize::from(code), Member { age, ..member }))
    }
}
