//! The names of types, objects and predicates. Core knows these only by number, so all text goes through
//! here.

use crate::error::{Error, quoted};
use crate::limits;
use apperception_core::{Atom, ObjectId, Pattern, PredicateId, Rule, Statement, TypeId, Variable};
use hashbrown::HashMap;

/// The names of types, objects and predicates. An id that has none is shown as `?`.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub(crate) types: Vec<(String, Vec<String>)>,
    pub(crate) predicates: Vec<(String, Vec<TypeId>)>,
    object_ids: HashMap<String, (TypeId, ObjectId)>,
    predicate_ids: HashMap<String, PredicateId>,
}

/// A set of rival atoms, of which exactly one holds at each step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// What it is about, such as `on/off(a)` or `letter(sensor)`.
    pub label: String,
    /// Each atom, and the word that sets it apart.
    pub alternatives: Vec<(Atom, String)>,
}

pub(crate) fn is_name(text: &str, capital: bool) -> bool {
    text.starts_with(
        |first: char| if capital { first.is_ascii_uppercase() } else { first.is_ascii_lowercase() },
    ) && text.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

fn check_name(text: &str) -> Result<(), Error> {
    let cause = || {
        format!(
            "{} is not a name: names start with a-z and go on with letters, digits or _",
            quoted(text)
        )
    };
    is_name(text, false).then_some(()).ok_or_else(|| Error::invalid(cause()))
}

pub(crate) fn variable_name(variable: Variable) -> String {
    ["X", "Y", "Z", "W", "V", "U"]
        .get(variable.index())
        .map_or_else(|| format!("X{}", variable.0 + 1), |&name| name.into())
}

impl Names {
    /// The name of a type.
    pub fn type_name(&self, of: TypeId) -> &str {
        self.types.get(of.index()).map_or("?", |(name, _)| name)
    }

    /// The names of a type's objects.
    pub fn objects(&self, of: TypeId) -> &[String] {
        self.types.get(of.index()).map_or(&[], |(_, objects)| objects)
    }

    /// The name of an object.
    pub fn object_name(&self, of: TypeId, object: ObjectId) -> &str {
        self.objects(of).get(object.index()).map_or("?", String::as_str)
    }

    /// The name of a predicate.
    pub fn predicate_name(&self, id: PredicateId) -> &str {
        self.predicates.get(id.index()).map_or("?", |(name, _)| name)
    }

    /// The types of a predicate's one or two arguments.
    pub fn arguments(&self, id: PredicateId) -> &[TypeId] {
        self.predicates.get(id.index()).map_or(&[], |(_, arguments)| arguments)
    }

    /// Every type.
    pub fn type_ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.types.len()).map(|id| TypeId(id as u16))
    }

    /// Every predicate.
    pub fn predicate_ids(&self) -> impl Iterator<Item = PredicateId> + use<> {
        (0..self.predicates.len()).map(|id| PredicateId(id as u16))
    }

    /// The names of an atom's arguments.
    pub fn objects_of(&self, atom: Atom) -> Vec<&str> {
        self.arguments(atom.predicate)
            .iter()
            .zip([atom.first, atom.second])
            .map(|(&of, object)| self.object_name(of, object))
            .collect()
    }

    /// An atom as text, such as `right(a,b)`.
    pub fn atom(&self, atom: Atom) -> String {
        format!("{}({})", self.predicate_name(atom.predicate), self.objects_of(atom).join(","))
    }

    /// A rule as text, such as `on(X), right(X,Y) >> on(Y)`.
    pub fn rule(&self, rule: Rule<'_>) -> String {
        let pattern = |pattern: Pattern| {
            let variables = [pattern.first, pattern.second].map(variable_name);
            format!(
                "{}({})",
                self.predicate_name(pattern.predicate),
                variables[..self.arguments(pattern.predicate).len()].join(",")
            )
        };
        let body: Vec<_> = rule.body().map(pattern).collect();
        format!(
            "{} {} {}",
            body.join(", "),
            if rule.causal { ">>" } else { "->" },
            pattern(rule.head)
        )
    }

    /// The sets of rivals that the constraints among `statements` name.
    pub fn choices<'a>(&'a self, statements: &'a [Statement]) -> impl Iterator<Item = Choice> + 'a {
        constraints(statements).flat_map(move |members| {
            let mut counts =
                self.arguments(members[0]).iter().map(|&of| self.objects(of).len() as u16);
            let (rows, columns) = (counts.next().unwrap_or(0), counts.next().unwrap_or(1));
            let pairs = (0..rows)
                .flat_map(move |row| (0..columns).map(move |column| [row, column].map(ObjectId)));
            let unique = members.len() == 1;
            pairs.filter(move |[_, second]| !unique || second.index() == 0).map(
                move |[first, second]| {
                    let atom = members[0].between(first, second);
                    let objects = self.objects_of(atom);
                    if unique {
                        let value = |second| Atom { second: ObjectId(second), ..atom };
                        let alternatives = (0..columns)
                            .map(value)
                            .map(|atom| (atom, self.objects_of(atom)[1].into()))
                            .collect();
                        return Choice {
                            label: format!(
                                "{}({})",
                                self.predicate_name(atom.predicate),
                                objects[0]
                            ),
                            alternatives,
                        };
                    }
                    let words: Vec<_> = members.iter().map(|&id| self.predicate_name(id)).collect();
                    // `mode1_a` and `mode1_b` are the values `a` and `b` of `mode1`.
                    let stems = words[0].rmatch_indices('_').map(|(at, _)| &words[0][..=at]);
                    let stem = stems.into_iter().find(|stem| {
                        words.iter().all(|word| word.len() > stem.len() && word.starts_with(stem))
                    });
                    let title = stem
                        .map_or_else(|| words.join("/"), |stem| stem.trim_end_matches('_').into());
                    let values = words.iter().map(|word| word[stem.map_or(0, str::len)..].into());
                    let alternatives = members
                        .iter()
                        .map(|&predicate| Atom { predicate, ..atom })
                        .zip(values)
                        .collect();
                    Choice { label: format!("{title}({})", objects.join(",")), alternatives }
                },
            )
        })
    }

    pub(crate) fn find_type(&self, name: &str) -> Option<TypeId> {
        self.type_ids().find(|&of| self.type_name(of) == name)
    }

    pub(crate) fn find_object(&self, name: &str) -> Option<(TypeId, ObjectId)> {
        self.object_ids.get(name).copied()
    }

    pub(crate) fn find_predicate(&self, name: &str) -> Option<PredicateId> {
        self.predicate_ids.get(name).copied()
    }

    pub(crate) fn type_id(&self, name: &str) -> Result<TypeId, Error> {
        self.find_type(name).ok_or_else(|| Error::invalid(format!("unknown type {}", quoted(name))))
    }

    pub(crate) fn predicate_id(&self, name: &str) -> Result<PredicateId, Error> {
        self.find_predicate(name)
            .ok_or_else(|| Error::invalid(format!("unknown predicate {}", quoted(name))))
    }

    pub(crate) fn add_type(&mut self, name: &str) -> Result<TypeId, Error> {
        check_name(name)?;
        Error::check_limit(self.types.len() + 1, limits::TYPES, "types")?;
        self.types.push((name.into(), Vec::new()));
        Ok(TypeId(self.types.len() as u16 - 1))
    }

    pub(crate) fn add_object(&mut self, of: TypeId, name: &str) -> Result<ObjectId, Error> {
        check_name(name)?;
        Error::check_limit(self.object_ids.len() + 1, limits::OBJECTS, "objects")?;
        let id = ObjectId(self.objects(of).len() as u16);
        if self.object_ids.insert(name.into(), (of, id)).is_some() {
            return Err(Error::invalid(format!("the object {} is declared twice", quoted(name))));
        }
        let (_, objects) = &mut self.types[of.index()];
        objects.push(name.into());
        Ok(id)
    }

    /// Returns the declaration.
    pub(crate) fn add_predicate(
        &mut self,
        name: &str,
        types: Vec<TypeId>,
    ) -> Result<(PredicateId, Statement), Error> {
        check_name(name)?;
        Error::check_limit(self.predicates.len() + 1, limits::PREDICATES, "predicates")?;
        let id = PredicateId(self.predicates.len() as u16);
        let declaration = match types[..] {
            [of] => Statement::Unary(id, of),
            [first, second] => Statement::Binary(id, first, second),
            _ => {
                return Err(Error::invalid(format!(
                    "a predicate takes one or two arguments, not {}",
                    types.len()
                )));
            }
        };
        self.predicate_ids.insert(name.into(), id);
        self.predicates.push((name.into(), types));
        Ok((id, declaration))
    }
}

/// The predicates of each constraint. A single one makes it `unique`.
pub(crate) fn constraints(statements: &[Statement]) -> impl Iterator<Item = Vec<PredicateId>> {
    statements.chunk_by(|_, next| matches!(next, Statement::Or(_))).filter_map(|run| {
        let member = |statement: &Statement| match *statement {
            Statement::Either(id) | Statement::Or(id) | Statement::Unique(id) => Some(id),
            _ => None,
        };
        run.iter().map(member).collect()
    })
}
