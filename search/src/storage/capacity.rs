//! The sizes of the learner's tables. They depend on the task and the options alone, never on how
//! much storage happens to be supplied, so that a search repeats on any target.

use super::extent::Extent;
use crate::options::{Footprint, Options};
use crate::tuning::anneal::COMPACT_PROPOSAL_EFFORT;
use apperception_core::{Monitor, Statement, TheoryError, TypeId, check_storage_needed};

/// The scorer's share is capped at 96 MB, and a theory at a million statements.
const MOST_SCORER_WORDS: usize = 12 << 20;
const MOST_STATEMENTS: usize = 1 << 20;
/// The statements in one archive, so that a huge task keeps fewer drafts rather than more memory.
const MOST_ARCHIVED: usize = 2 << 20;

/// The atoms in a relation that a compact search may invent: that of ten objects among themselves.
const MOST_COMPACT_RELATION: usize = 100;

/// Steps past each episode's end in which rules can be tested for clashes.
pub(crate) const TAIL: usize = 3;
/// The words of marks that the scorer keeps for each variable.
pub(crate) const MARKS: usize = 5;

/// The words that hold a bit for each step.
pub(crate) fn blocks_needed(steps: usize, episodes: usize) -> usize {
    (steps + episodes * TAIL).div_ceil(64)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Capacity {
    pub steps: usize,
    pub episodes: usize,
    /// The most readings in a step.
    pub readings: usize,
    pub extent: Extent,
    pub objects: usize,
    pub families: usize,
    pub variables: usize,
    pub family_atoms: usize,
    pub rules: usize,
    pub matches: usize,
    pub journal: usize,
    pub scorer_words: usize,
    pub checker_words: usize,
    /// What a monitor needs for the signature, rules and latent parts.
    pub monitor_words: usize,
    /// The units of work allowed for one check.
    pub checker_work: u64,
    /// The scorer's effort that a budget counts as one proposal.
    pub proposal_effort: u32,
    /// Statements in a signature, in what the chain holds, and in a constructed theory.
    pub declarations: usize,
    pub draft: usize,
    pub theory: usize,
    /// The most unseen objects for one family in a constructed theory.
    pub nodes: usize,
    pub guesses: usize,
    pub paced_subjects: usize,
    pub recipes: usize,
    pub elites: usize,
    pub pieces: usize,
    pub rivals: usize,
}

/// Counts over a signature.
#[derive(Default)]
struct Counts {
    objects: usize,
    largest_type: usize,
    families: usize,
    variables: usize,
    atoms: usize,
    constrained_atoms: usize,
    largest_family: usize,
}

impl Counts {
    fn of(signature: impl Iterator<Item = Statement> + Clone) -> Self {
        let declarations =
            signature.filter(|statement| !matches!(statement, Statement::Background(_)));
        let objects = |type_id: TypeId| -> usize {
            let count = |statement| match statement {
                Statement::Objects(to, count) if to == type_id => usize::from(count),
                _ => 0,
            };
            declarations.clone().map(count).sum()
        };
        let shape = |statement| match statement {
            Statement::Unary(id, type_id) => Some((id, objects(type_id), 1)),
            Statement::Binary(id, first, second) => Some((id, objects(first), objects(second))),
            _ => None,
        };
        let declared = |id| {
            let mut declarations = declarations.clone();
            let declares = |statement: &Statement| match *statement {
                Statement::Unary(other, _) | Statement::Binary(other, ..) => other == id,
                _ => false,
            };
            declarations
                .find(declares)
                .and_then(shape)
                .map_or((0, 0), |(_, rows, columns)| (rows, columns))
        };
        let (mut counts, mut family) = (Self::default(), 0usize);
        for statement in declarations.clone() {
            match statement {
                Statement::Objects(type_id, count) => {
                    counts.objects += usize::from(count);
                    counts.largest_type = counts.largest_type.max(objects(type_id));
                }
                Statement::Either(id) | Statement::Unique(id) | Statement::Or(id) => {
                    let (rows, columns) = declared(id);
                    if !matches!(statement, Statement::Or(_)) {
                        let unique = matches!(statement, Statement::Unique(_));
                        counts.variables = counts.variables.saturating_add(if unique {
                            rows
                        } else {
                            rows * columns
                        });
                        (counts.families, family) = (counts.families + 1, 0);
                    }
                    family = family.saturating_add(rows * columns);
                    counts.constrained_atoms =
                        counts.constrained_atoms.saturating_add(rows * columns);
                    counts.largest_family = counts.largest_family.max(family);
                }
                _ => {
                    counts.atoms = counts.atoms.saturating_add(
                        shape(statement).map_or(0, |(_, rows, columns)| rows * columns),
                    )
                }
            }
        }
        counts
    }
}

impl Capacity {
    pub fn new(
        signature: &[Statement],
        steps: usize,
        episodes: usize,
        options: &Options<'_>,
    ) -> Result<Self, TheoryError> {
        let additions = options.template.map_or(&[][..], |template| template.additions);
        let given_words = check_storage_needed(signature)?;
        let counts = Counts::of(signature.iter().chain(additions).copied());
        let [in_task, added] = [signature, additions].map(Extent::of);
        let given = Extent {
            types: in_task.types.max(added.types),
            predicates: in_task.predicates + added.predicates,
        };
        let ample = options.footprint == Footprint::Ample;
        let pick = |if_ample: usize, if_compact: usize| if ample { if_ample } else { if_compact };
        let capped =
            |count: usize, factor: usize, cap: usize| count.saturating_mul(factor).min(cap);

        let unseen = pick(64, 8);
        let wide = (counts.largest_type + pick(unseen, 2)).min(1024);
        let rules = pick(128, 16);
        let variables =
            capped(counts.variables.saturating_add(counts.objects), pick(3, 2), 1 << 20)
                + pick(256, 16);
        let predicates = given.predicates * pick(4, 2) + pick(64, 10);
        // A compact search invents relations among a few objects only.
        let invented = (wide * wide).min(pick(usize::MAX, MOST_COMPACT_RELATION));
        let family_atoms =
            capped(counts.largest_family.max(invented), pick(2, 1), 1 << 21).max(pick(0, 64));
        // An atom in no constraint has no readings, and so needs no room for them.
        let free_atoms = pick(0, counts.atoms.saturating_sub(counts.constrained_atoms));
        let block_words = capped(counts.atoms - free_atoms, 3, MOST_SCORER_WORDS)
            + (free_atoms + pick(0, 4 * counts.objects)).min(MOST_SCORER_WORDS)
            + variables * MARKS
            + family_atoms * pick(24, 8);
        let declarations = signature.len() + additions.len() + 3 * predicates;
        let starts = capped(
            counts.variables.saturating_add(pick(2 * counts.objects + 64, 16)),
            episodes,
            MOST_STATEMENTS,
        );
        let draft = declarations + starts + rules * pick(8, 5);
        // Core compiles a statement to at most four words, and the signature is counted apart.
        let compiled = 4 * (draft - pick(0, signature.len() + 2 * predicates));
        let nodes = capped(counts.variables.max(1), steps, pick(2048, 24));
        let constructed = capped(
            3 * nodes * counts.families.max(1),
            episodes,
            capped(4 * counts.variables.min(1 << 20), steps, MOST_STATEMENTS),
        );
        let archived = MOST_ARCHIVED / draft;
        let reach = nodes + counts.largest_type;
        let ring_words = reach * reach.div_ceil(32);
        Ok(Self {
            steps,
            episodes,
            readings: counts.variables.max(1),
            monitor_words: Monitor::storage_needed(signature)?
                .saturating_mul(pick(2, 1))
                .saturating_add(compiled + pick(1 << 16, 768)),
            extent: Extent { types: given.types + pick(8 + counts.families, 3), predicates },
            objects: counts.objects + pick(4 * unseen, 2 * unseen),
            families: (counts.families * pick(4, 2) + pick(16 + given.predicates, 6)).min(128),
            variables,
            family_atoms,
            rules,
            matches: pick(512 + 8 * wide, 64 + 4 * wide).max(counts.largest_family.min(1 << 16)),
            journal: pick(1 << 15, 192),
            scorer_words: capped(block_words, blocks_needed(steps, episodes), MOST_SCORER_WORDS),
            checker_words: given_words.saturating_mul(pick(4, 2)).saturating_add(
                pick(1 << 16, 640)
                    + compiled
                    + capped(ring_words, pick(64, 4), 1 << 24)
                    + pick(2 * constructed, 0),
            ),
            checker_work: pick(20_000_000, 400_000) as u64
                + steps as u64 * pick(20_000, 2000) as u64,
            proposal_effort: if ample { u32::MAX } else { COMPACT_PROPOSAL_EFFORT },
            declarations,
            draft,
            theory: draft + pick(constructed, constructed.min(32)),
            nodes,
            guesses: pick(2048, 16),
            paced_subjects: pick(64, 0),
            recipes: pick(512, 24),
            elites: pick(10, 2).min(archived.max(1)),
            pieces: if (2..=archived / 2).contains(&counts.families) {
                pick(2 * counts.families, 0)
            } else {
                0
            },
            rivals: pick(16, 0).min(archived),
        })
    }
}
