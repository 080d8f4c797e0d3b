//! The properties that SAT, and the whole learner's claims, agree with enumeration on small templates.

use crate::interpreter::verdict;
use crate::plain::Plain;
use apperception_core::fuzzing::World;
use apperception_core::{Atom, Pattern, PredicateId, Statement, Task, Template, TypeId, Variable};
use apperception_search::{Method, Options, Proof, Rank, Search, Status};
use apperception_solver_bridge::{Answer, Prover, Question, Scope, Solver};
use arbitrary::{Arbitrary, Unstructured};

const MOST_THEORIES: usize = 30_000;

/// Every way to take up to `most` of `items`, or `None` if there are too many.
fn subsets<T: Clone>(items: &[T], most: usize) -> Option<Vec<Vec<T>>> {
    let mut all = vec![Vec::new()];
    for item in items {
        let longer: Vec<_> = all
            .iter()
            .filter(|subset| subset.len() < most)
            .map(|subset| [&subset[..], std::slice::from_ref(item)].concat())
            .collect();
        all.extend(longer);
        (all.len() <= MOST_THEORIES).then_some(())?;
    }
    Some(all)
}

fn rule_sets(plain: &Plain, template: &Template<'_>) -> Option<Vec<Vec<Statement>>> {
    let types: Vec<_> = template
        .variables
        .iter()
        .flat_map(|&(type_id, count)| vec![type_id.index(); count.into()])
        .collect();
    let of_type = |type_id: usize| {
        (0..types.len() as u8)
            .filter(|&variable| types[usize::from(variable)] == type_id)
            .map(Variable)
            .collect::<Vec<_>>()
    };
    let mut patterns: Vec<(Pattern, Vec<Variable>)> = Vec::new();
    for (arguments, id) in plain.arguments().iter().zip((0..).map(PredicateId)) {
        for first in of_type(arguments[0]) {
            match arguments.get(1) {
                None => patterns.push((id.of(first), vec![first])),
                Some(&type_id) => patterns.extend(
                    of_type(type_id)
                        .into_iter()
                        .map(|second| (id.between(first, second), vec![first, second])),
                ),
            }
        }
    }
    let bodies = subsets(&patterns, template.body_atoms.into())?;
    let rules = |close: fn(Pattern) -> Statement, most: u16| {
        let heads = patterns.iter().filter(|(head, _)| {
            !plain.is_given(head.predicate) && !template.permanent.contains(&head.predicate)
        });
        let rules = heads.flat_map(|(head, needed)| {
            let safe = bodies.iter().filter(|body| {
                needed
                    .iter()
                    .all(|variable| body.iter().any(|(_, mentioned)| mentioned.contains(variable)))
            });
            safe.map(|body| {
                body.iter()
                    .map(|&(atom, _)| Statement::If(atom))
                    .chain([close(*head)])
                    .collect::<Vec<_>>()
            })
        });
        subsets(&rules.collect::<Vec<_>>(), most.into())
    };
    let (statics, causals) = (
        rules(Statement::Then, template.static_rules)?,
        rules(Statement::Next, template.causal_rules)?,
    );
    (statics.len() * causals.len() <= MOST_THEORIES).then_some(())?;
    Some(
        statics
            .iter()
            .flat_map(|static_set| {
                causals
                    .iter()
                    .map(move |causal_set| [static_set.concat(), causal_set.concat()].concat())
            })
            .collect(),
    )
}

/// The lowest objective among all the template's theories, if they are few enough to try.
fn enumerate(
    task: &Task<'_>,
    declarations: &[Statement],
    template: &Template<'_>,
) -> Option<Option<u64>> {
    let plain = Plain::new(declarations);
    let explained =
        (0..plain.arguments().len() as u16).map(PredicateId).filter(|&id| !plain.is_given(id));
    let atoms: Vec<Atom> = explained.flat_map(|id| plain.atoms_of(id)).collect();
    let starts: Vec<_> = (0..task.episodes())
        .flat_map(|episode| atoms.iter().map(move |&atom| Statement::Initially(episode, atom)))
        .collect();
    let (starts, rule_sets) = (subsets(&starts, usize::MAX)?, rule_sets(&plain, template)?);
    (starts.len() * rule_sets.len() <= MOST_THEORIES).then_some(())?;
    let theories = starts.iter().flat_map(|starts| {
        rule_sets.iter().map(move |rules| [declarations, starts, rules].concat())
    });
    let mut lowest = None;
    for theory in theories {
        // Misses only add to the objective, so a theory whose cost alone is no lower needs no check.
        let least = task.tolerance().objective(apperception_core::cost(&theory), 0);
        if lowest.is_none_or(|lowest| least < lowest)
            && let Ok(verdict) = verdict(task, &theory)
        {
            let objective = task.tolerance().objective(verdict.cost, verdict.misses);
            lowest = Some(lowest.map_or(objective, |lowest| objective.min(lowest)));
        }
    }
    Some(lowest)
}

/// The lowest objective that a prover finds before it proves that nothing is cheaper.
pub fn lowest_by_sat(task: Task<'_>, question: &Question<'_>) -> (Option<u64>, Scope) {
    let mut prover = Prover::new(task, question, &|| false).unwrap();
    let mut lowest = None;
    loop {
        match prover.ask(10_000_000, &|| false) {
            Answer::Theory(_, verdict) => {
                lowest = Some(task.tolerance().objective(verdict.cost, verdict.misses))
            }
            Answer::NothingCheaper => return (lowest, prover.scope()),
            other => panic!("{other:?}"),
        }
    }
}

/// Runs `test` on a small task and template, with the lowest objective that enumeration finds.
fn on_small_template(
    bytes: &[u8],
    test: impl FnOnce(Task<'_>, Template<'_>, Option<u64>, u8) -> &'static str,
) -> &'static str {
    let mut bytes = Unstructured::new(bytes);
    let Ok((shape, world)) = <([u8; 6], World)>::arbitrary(&mut bytes) else { return "skipped" };
    let task = world.task();
    let declarations: Vec<_> =
        world.theory().iter().copied().filter(|statement| !statement.has_cost()).collect();
    let types =
        declarations.iter().filter(|statement| matches!(statement, Statement::Objects(..))).count();
    let variables: Vec<_> = (0..types)
        .map(|type_id| (TypeId(type_id as u16), 1 + u8::from(shape[0] >> type_id & 3 == 3)))
        .collect();
    let permanent = [PredicateId((shape[1] % 16).into())];
    let mut template = Template::default();
    (template.additions, template.variables, template.permanent) =
        (&declarations[task.signature().len()..], &variables, &permanent);
    (template.static_rules, template.causal_rules, template.body_atoms) =
        ((shape[2] % 2).into(), (shape[3] % 3).into(), 1 + shape[4] % 2);
    let Some(expected) = enumerate(&task, &declarations, &template) else { return "skipped" };
    test(task, template, expected, shape[5])
}

/// Makes a small task and template from `bytes`, and compares SAT's lowest objective with
/// enumeration's.
pub fn agrees(bytes: &[u8], solver: Solver) -> &'static str {
    on_small_template(bytes, |task, template, expected, choice| {
        let mut question = Question::new(template);
        question.solver = solver;
        // A bound trims the formula, so it is tried just above the answer as well as without.
        question.below = expected.filter(|_| choice % 2 == 1).map(|lowest| lowest + 1);
        assert_eq!(
            lowest_by_sat(task, &question),
            (expected, Scope::Whole),
            "{template:?} for {task:?}"
        );
        match expected {
            None => "unsatisfiable",
            Some(_) if task.tolerance().weight().is_some() => "with misses allowed",
            Some(_) => "exact",
        }
    })
}

/// The property of the whole learner: whatever its engine and seed, and with a template or without,
/// `optimal` and `unsatisfiable` are true of the space that they are said to be about.
pub fn claims_are_true(bytes: &[u8]) -> &'static str {
    on_small_template(bytes, |task, template, expected, choice| {
        let (method, has_template) =
            ([Method::Auto, Method::Sat][usize::from(choice % 2)], choice & 6 != 0);
        let options = Options::default().seed((choice >> 3).into()).rank(Rank::Cost);
        let options = if has_template { options.template(template) } else { options };
        let Ok(outcome) = Search::new(options).method(method).proposals(130_000).run(&task) else {
            return "refused";
        };
        let objective = outcome.theory.as_ref().map(|theory| {
            let verdict = verdict(&task, &theory.statements).unwrap();
            task.tolerance().objective(verdict.cost, verdict.misses)
        });
        let Some(Proof { space, .. }) = outcome
            .proof
            .filter(|_| matches!(outcome.status, Status::Optimal | Status::Unsatisfiable))
        else {
            return "no claim";
        };
        if has_template {
            assert_eq!(objective, expected, "{:?} in {template:?} for {task:?}", outcome.status);
            return if expected.is_some() { "optimal" } else { "unsatisfiable" };
        }
        // The whole space is too large to try, but no part of it may hold anything cheaper.
        let mut part = Template::default();
        (part.additions, part.permanent, part.variables) =
            (&space.additions, &space.permanent, &space.variables);
        (part.static_rules, part.causal_rules) =
            (space.static_rules.min(1), space.causal_rules.min(2));
        part.body_atoms = space.body_atoms.min(1);
        let lowest =
            enumerate(&task, &[task.signature(), &space.additions].concat(), &part).flatten();
        assert!(
            objective.is_some() && lowest.is_none_or(|lowest| Some(lowest) >= objective),
            "{space:?} for {task:?}"
        );
        "optimal in its own signature"
    })
}
