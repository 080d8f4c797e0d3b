//! Writes atoms and rules in plain words, with the table's names for columns and values.

use super::Column;
use crate::invent::echoed_by;
use crate::names::variable_name;
use crate::{TheoryFile, cell};
use apperception_core::{Atom, ObjectId, Pattern, PredicateId, Rule, Statement, TypeId, Variable};
use hashbrown::HashMap;

/// Puts a theory into words. What it has no words for, it leaves as the theory spells it.
pub struct Phrasebook<'a> {
    theory: &'a TheoryFile,
    /// The column and value of each sensed atom.
    cells: HashMap<Atom, (&'a Column, u16)>,
    /// One of each sensed predicate's atoms.
    samples: HashMap<PredicateId, Atom>,
    /// The table's word for an object: a column's name, or a level's range.
    objects: HashMap<(TypeId, ObjectId), String>,
    /// The names of the columns that are the objects of each type, where columns share one.
    members: HashMap<TypeId, Vec<&'a str>>,
    /// The facts of each background predicate.
    facts: HashMap<PredicateId, Vec<Atom>>,
}

impl<'a> Phrasebook<'a> {
    /// Gathers the words.
    pub fn new(theory: &'a TheoryFile) -> Self {
        let mut book = Self {
            theory,
            cells: HashMap::new(),
            samples: HashMap::new(),
            objects: HashMap::new(),
            members: HashMap::new(),
            facts: HashMap::new(),
        };
        for column in theory.schema().into_iter().flat_map(|schema| schema.columns()) {
            let subject =
                column.atoms().next().map(|atom| theory.names().arguments(atom.predicate)[0]);
            if let Some(of) = subject.filter(|&of| !book.is_machine(of)) {
                book.members.entry(of).or_default().push(column.name());
            }
            for (atom, value) in column.atoms().zip(0..) {
                book.cells.insert(atom, (column, value));
                book.samples.insert(atom.predicate, atom);
                let words =
                    [(atom.first, column.name().to_owned()), (atom.second, column.label(value))];
                let skipped =
                    usize::from(book.is_machine(theory.names().arguments(atom.predicate)[0]));
                let typed =
                    theory.names().arguments(atom.predicate).iter().zip(words).skip(skipped);
                book.objects.extend(typed.map(|(&of, (object, word))| ((of, object), word)));
            }
        }
        for statement in theory.statements() {
            if let Statement::Background(atom) = *statement {
                book.facts.entry(atom.predicate).or_default().push(atom);
            }
        }
        book
    }

    fn is_machine(&self, of: TypeId) -> bool {
        self.theory.schema().is_some() && self.theory.names().type_name(of) == "machine"
    }

    /// An object as the table knows it.
    pub fn object(&self, of: TypeId, object: ObjectId) -> String {
        self.objects
            .get(&(of, object))
            .map_or(self.theory.names().object_name(of, object), String::as_str)
            .into()
    }

    /// Whether an atom is a background fact.
    pub fn is_background(&self, atom: Atom) -> bool {
        self.facts.contains_key(&atom.predicate)
    }

    /// Says that a predicate holds of `arguments`, with `verb` for "is".
    fn clause(&self, id: PredicateId, arguments: &[String], verb: &str) -> String {
        let (names, name) = (self.theory.names(), self.theory.names().predicate_name(id));
        let types = names.arguments(id);
        let alone = self.is_machine(types[0]) && names.objects(types[0]).len() == 1;
        let echoed = echoed_by(self.theory.statements(), id)
            .filter(|source| name.starts_with("was_") && self.samples.contains_key(source));
        if let Some((column, value)) =
            self.samples.get(&echoed.unwrap_or(id)).map(|atom| self.cells[atom])
        {
            let subject = match self.is_machine(types[0]) {
                _ if alone => column.name().to_owned(),
                // The search has added hidden machines, which have the same columns.
                true => format!("{}'s {}", arguments[0], column.name()),
                false => arguments[0].clone(),
            };
            let value = arguments.get(1).cloned().unwrap_or_else(|| column.label(value));
            return match (echoed, verb) {
                (Some(_), "is") => format!("{subject} was {value} a step before"),
                (Some(_), _) => format!("remember that {subject} was {value}"),
                _ => format!("{subject} {verb} {value}"),
            };
        }
        match (arguments, name.rsplit_once('_')) {
            ([low, high], _)
                if self.theory.schema().is_some()
                    && self.facts.contains_key(&id)
                    && types[0] == types[1] =>
            {
                format!("{high} is one level above {low}")
            }
            _ if self.facts.contains_key(&id) => format!("{name}({})", arguments.join(", ")),
            ([_], Some((stem, value))) if alone => format!("hidden {stem} {verb} {value}"),
            ([subject], _) => format!("{subject} {verb} {name}"),
            ([_, value], _) if alone => format!("hidden {name} {verb} {value}"),
            ([subject, value], _) => format!("{name} of {subject} {verb} {value}"),
            _ => name.into(),
        }
    }

    /// An atom in words, such as "valve is open".
    pub fn atom(&self, atom: Atom) -> String {
        if let Some((column, value)) = self.cells.get(&atom) {
            return format!("{} is {}", column.name(), column.label(*value));
        }
        let types = self.theory.names().arguments(atom.predicate).iter();
        let arguments: Vec<_> = types
            .zip([atom.first, atom.second])
            .map(|(&of, object)| self.object(of, object))
            .collect();
        if arguments.is_empty() {
            self.theory.names().atom(atom)
        } else {
            self.clause(atom.predicate, &arguments, "is")
        }
    }

    /// One of the theory's rules in words. A variable that background pins to one object is named for it,
    /// and one that stands for any of several columns is followed by their names.
    pub fn rule(&self, rule: Rule<'_>) -> String {
        let names = self.theory.names();
        let pins = |pattern: &Pattern| match (
            names.arguments(pattern.predicate),
            &self.facts.get(&pattern.predicate)?[..],
        ) {
            ([of], [only]) => Some((pattern.first, self.object(*of, only.first))),
            _ => None,
        };
        let pinned: HashMap<Variable, String> =
            rule.body().filter_map(|pattern| pins(&pattern)).collect();
        let say = |pattern: Pattern, verb: &str| {
            let variables = [pattern.first, pattern.second]
                .into_iter()
                .take(names.arguments(pattern.predicate).len());
            let arguments: Vec<_> = variables
                .map(|variable| {
                    pinned.get(&variable).cloned().unwrap_or_else(|| variable_name(variable))
                })
                .collect();
            self.clause(pattern.predicate, &arguments, verb)
        };
        let is_plumbing = |pattern: &Pattern| {
            pins(pattern).is_some()
                || (self.facts.contains_key(&pattern.predicate)
                    && names.arguments(pattern.predicate).iter().any(|&of| self.is_machine(of)))
        };
        let conditions: Vec<_> = rule
            .body()
            .filter(|pattern| !is_plumbing(pattern))
            .map(|pattern| say(pattern, "is"))
            .collect();
        let conclusion = say(rule.head, if rule.causal { "becomes" } else { "is" });
        let mut variables: Vec<_> = rule
            .body()
            .chain([rule.head])
            .flat_map(|pattern| {
                [pattern.first, pattern.second].into_iter().zip(names.arguments(pattern.predicate))
            })
            .filter(|(variable, _)| !pinned.contains_key(variable))
            .collect();
        variables.sort_by_key(|(variable, _)| variable.index());
        variables.dedup();
        let scope = |same_type: &[(Variable, &TypeId)]| {
            let (_, of) = same_type[0];
            let columns = cell::listed(self.members.get(of)?.iter().copied());
            let letters: Vec<_> =
                same_type.iter().map(|&(variable, _)| variable_name(variable)).collect();
            Some(format!(", for each {} among {columns}", letters.join(" and ")))
        };
        let scopes: String =
            variables.chunk_by(|(_, of), (_, next)| of == next).filter_map(scope).collect();
        if conditions.is_empty() {
            format!("Always, {conclusion}{scopes}.")
        } else {
            format!("When {}, {conclusion}{scopes}.", conditions.join(" and "))
        }
    }
}
