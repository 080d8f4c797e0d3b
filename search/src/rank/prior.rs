//! The prior over theories, as a price in sixteenths of an atom. A lower price is more plausible.
//!
//! Counting atoms alone favours accidents: rules with many variables, rules that tie unrelated
//! things together, and unseen objects that merely store the readings. The default prior charges
//! for those too.

use crate::options::Rank;
use crate::storage::bits::{Set, log2_sixteenths};
use crate::theory::draft::driven_families;
use crate::theory::rule::Rule;
use crate::theory::space::{Predicate, Space};
use crate::tuning::ATOM;
use crate::tuning::rank::*;
use apperception_core::{PredicateId, Statement, Task, Weight, rules};

/// The prices in force. `tuning/rank.rs` gives the reason for each.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Prior {
    variable: i64,
    dangling_variable: i64,
    unlinked_condition: i64,
    object: i64,
    sensed_start: i64,
    latent_start: i64,
    latent_start_bit: i64,
    pub odd_start: i64,
    dependence: i64,
    case: i64,
    /// `None` where misses are not allowed.
    pub miss: Option<i64>,
}

impl Prior {
    pub fn new(rank: Rank, task: &Task<'_>) -> Self {
        let miss = |sixteenths: i64| {
            let price =
                |weight: Weight| i64::from(weight.0) * sixteenths / i64::from(Weight::ONE.0);
            task.tolerance().weight().map(|weight| price(weight).max(1))
        };
        match rank {
            Rank::Cost => {
                Self { sensed_start: ATOM, latent_start: ATOM, miss: miss(ATOM), ..Self::default() }
            }
            Rank::Plausibility => Self {
                variable: VARIABLE_PRICE,
                dangling_variable: DANGLING_VARIABLE_PRICE,
                unlinked_condition: UNLINKED_CONDITION_PRICE,
                object: OBJECT_PRICE,
                // Among many first states some pattern holds by chance, and a static rule for it must not pay.
                sensed_start: (ATOM / i64::from(task.episodes().max(1))).max(2),
                latent_start: 0,
                latent_start_bit: LATENT_START_BIT_PRICE,
                odd_start: ODD_START_PRICE,
                dependence: DEPENDENCE_PRICE,
                case: if task.has_inputs() && miss(ATOM).is_none() { CASE_PRICE } else { 0 },
                miss: miss(MISS_PRICE),
            },
        }
    }

    #[inline]
    pub fn rule(&self, rule: &Rule) -> i64 {
        ATOM * (rule.body().len() as i64 + 1)
            + self.variable * i64::from(rule.variables - 1)
            + self.dangling_variable * i64::from(rule.dangling_variables())
            + self.unlinked_condition * i64::from(rule.unlinked)
    }

    /// The price of one initial atom of `family`.
    pub fn start(&self, space: &Space<'_>, family: usize) -> i64 {
        if !space.latent.has(family) {
            return self.sensed_start;
        }
        let bits = log2_sixteenths(space.families[family].values.into());
        self.latent_start + self.latent_start_bit * bits / 16
    }

    /// Whether [`odd_start`](Self::odd_start) applies to a family: alike sensors with few values.
    pub fn counts_odd_starts(space: &Space<'_>, family: usize) -> bool {
        space.sensed.has(family) && !space.shape(family).is(Predicate::BINARY)
    }

    /// The price of the objects that `additions` declares.
    pub fn objects(&self, additions: &[Statement]) -> i64 {
        self.object * added_objects(additions, None) as i64
    }

    /// The price of all that a theory adds to its task. `space` holds its signature.
    pub fn theory(&self, space: &Space<'_>, additions: &[Statement], misses: u32) -> i64 {
        let rule = |rule: apperception_core::Rule<'_>| {
            let finished = Rule::read(rule, space).and_then(|rule| rule.finished(space, None));
            let atoms = rule.body().count() as i64 + 1;
            finished.map_or((ATOM + self.variable) * atoms, |rule| self.rule(&rule))
        };
        let mut price = self.objects(additions) + rules(additions).map(rule).sum::<i64>();
        let episode = |statement: &Statement| match statement {
            Statement::Initially(episode, _) => Some(*episode),
            _ => None,
        };
        for starts in additions.chunk_by(|left, right| episode(left) == episode(right)) {
            let atoms = starts.iter().filter_map(|statement| match statement {
                Statement::Initially(_, atom) => Some(atom),
                _ => None,
            });
            let predicates = atoms.map(|atom| atom.predicate.0);
            let families = predicates.clone().filter_map(|id| space.predicate(id).family());
            price += families.map(|family| self.start(space, family)).sum::<i64>();
            for family in space.sensed.filter(|&family| Self::counts_odd_starts(space, family)) {
                let count = |&member: &u16| predicates.clone().filter(|&id| id == member).count();
                price += self.odd_start * outside_majority(space.members(family).iter().map(count));
            }
        }
        if self.dependence > 0 {
            // It is the task that counts, or one idle object would dodge the charge.
            let is_lone = |&family: &usize| {
                let type_id = space.subject_type(family);
                !space.shape(family).is(Predicate::BINARY)
                    && space.objects(type_id) == 1 + added_objects(additions, Some(type_id))
            };
            for sensor in space.sensed.filter(is_lone) {
                let sources = dependences(space, additions, sensor);
                price += self.dependence * sources.len() as i64
                    + self.case * cases(space, sources).min(MOST_CASES) as i64;
            }
        }
        price + self.miss.unwrap_or(0) * i64::from(misses)
    }
}

/// The objects that `additions` declares, of one type or of all.
fn added_objects(additions: &[Statement], of_type: Option<u8>) -> usize {
    let count = |statement: &Statement| match *statement {
        Statement::Objects(type_id, count) if of_type.is_none_or(|id| type_id.0 == id.into()) => {
            usize::from(count)
        }
        _ => 0,
    };
    additions.iter().map(count).sum()
}

/// The combinations of these families' values.
fn cases(space: &Space<'_>, families: Set) -> usize {
    families.map(|family| space.families[family].values()).fold(1, usize::saturating_mul)
}

/// The families on which a lone sensor's next value depends: those that its rules read, and itself
/// unless some rule fires in every case.
fn dependences(space: &Space<'_>, additions: &[Statement], sensor: usize) -> Set {
    // An invented family that no rule changes is a constant.
    let constants = space.latent - driven_families(additions, space);
    let family =
        |id: PredicateId| space.predicate(id.0).family().filter(|&read| !constants.has(read));
    let its_rules = rules(additions).filter(|rule| family(rule.head.predicate) == Some(sensor));
    let read: Set = its_rules
        .clone()
        .flat_map(|rule| rule.body())
        .filter_map(|atom| family(atom.predicate))
        .collect();
    let holds = |id: PredicateId, case: usize| {
        let Some(tested) = family(id) else { return true };
        let stride = cases(space, read & Set::below(tested));
        case / stride % space.families[tested].values() == space.predicate(id.0).value.into()
    };
    let fires =
        |case| its_rules.clone().any(|rule| rule.body().all(|atom| holds(atom.predicate, case)));
    let is_total = cases(space, read) <= MOST_CASES && (0..cases(space, read)).all(fires);
    if is_total { read } else { read | Set::of(sensor) }
}

/// How many fall outside the largest of `counts`.
pub(crate) fn outside_majority(counts: impl Iterator<Item = usize>) -> i64 {
    let (all, most) = counts.fold((0, 0), |(all, most), count| (all + count, count.max(most)));
    (all - most) as i64
}
