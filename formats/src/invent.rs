//! Names the types, objects and predicates that a search has invented, after what each one does.

use crate::Error;
use crate::names::{Names, constraints};
use apperception_core::{PredicateId, Statement, rules};

/// The first of `stem`, `stem_2`, `stem_3`, … that is free.
pub(crate) fn unused(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{stem}_{number}"));
    [stem.to_owned()].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

/// The predicate that `id` repeats one step later, if that is all that its rules say.
pub(crate) fn echoed_by(theory: &[Statement], id: PredicateId) -> Option<PredicateId> {
    let mut heading = rules(theory).filter(|rule| rule.head.predicate == id);
    let (rule, None) = (heading.next()?, heading.next()) else { return None };
    let mut body = rule.body();
    let (source, None) = (body.next()?, body.next()) else { return None };
    (rule.causal && (source.first, source.second) == (rule.head.first, rule.head.second))
        .then_some(source.predicate)
}

/// Names the ids that `additions` declares beyond `names`.
pub(crate) fn name_additions(
    names: &mut Names,
    signature: &[Statement],
    additions: &[Statement],
) -> Result<(), Error> {
    let families: Vec<_> = constraints(additions).collect();
    let (given, sensed) = (names.predicates.len(), constraints(signature).collect::<Vec<_>>());
    let changes = |members: &[PredicateId]| {
        rules(additions).any(|rule| members.contains(&rule.head.predicate))
    };
    let kind = |members: &[PredicateId]| match (members.len(), changes(members)) {
        (1, true) => "pointer",
        (1, false) => "link",
        (_, true) => "mode",
        (_, false) => "kind",
    };
    for statement in additions {
        let (id, types) = match *statement {
            Statement::Objects(of, count) => {
                if of.index() == names.types.len() {
                    names.add_type(&unused("place", |name| names.find_type(name).is_some()))?;
                }
                for _ in 0..count {
                    let name = format!("{}_{}", names.type_name(of), names.objects(of).len() + 1);
                    names
                        .add_object(of, &unused(&name, |name| names.find_object(name).is_some()))?;
                }
                continue;
            }
            Statement::Unary(id, of) => (id, vec![of]),
            Statement::Binary(id, first, second) => (id, vec![first, second]),
            _ => continue,
        };
        let at = families.iter().position(|members| members.contains(&id));
        let name = at.map_or("unnamed".into(), |at| {
            let members = &families[at];
            // Unless it repeats every value of a sensed family, it is a latch, not a memory of one step.
            let sources: Option<Vec<_>> =
                members.iter().map(|&member| echoed_by(additions, member)).collect();
            let is_echo = sources.is_some_and(|sources| {
                sensed.iter().any(|family| {
                    family.len() == sources.len() && family.iter().all(|id| sources.contains(id))
                })
            });
            let number =
                families[..=at].iter().filter(|other| kind(other) == kind(members)).count();
            match (
                members.iter().position(|&member| member == id).unwrap_or(0),
                echoed_by(additions, id),
            ) {
                (_, Some(source)) if is_echo => {
                    format!("was_{}", names.predicate_name(source))
                }
                (1, _) if members[0].index() < given => {
                    format!("not_{}", names.predicate_name(members[0]))
                }
                _ if members.len() == 1 => format!("{}{number}", kind(members)),
                (value @ 0..26, _) => {
                    format!("{}{number}_{}", kind(members), char::from(b'a' + value as u8))
                }
                (value, _) => format!("{}{number}_{value}", kind(members)),
            }
        });
        names.add_predicate(&unused(&name, |name| names.find_predicate(name).is_some()), types)?;
    }
    Ok(())
}
