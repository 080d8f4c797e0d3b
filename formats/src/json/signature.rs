//! Converts a signature (types, objects, predicates and constraints) between JSON and core's statements.

use super::document::{Constraint, Entries};
use crate::error::{Error, quoted};
use crate::limits;
use crate::names::{Names, constraints};
use apperception_core::{Atom, PredicateId, Statement};
use hashbrown::HashSet;

/// The keys that tasks and theories have in common.
#[derive(Clone, Debug, Default)]
pub(crate) struct Keys {
    pub objects: Entries<Vec<String>>,
    pub predicates: Entries<Vec<String>>,
    pub constraints: Vec<Constraint>,
    pub background: Vec<String>,
    pub inputs: Vec<String>,
}

/// Statements and their names, growing together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Named {
    pub names: Names,
    pub statements: Vec<Statement>,
}

impl Named {
    /// Adds what `keys` declares. What is already here, declared in the same way, is passed over.
    pub fn declare(&mut self, keys: &Keys) -> Result<(), Error> {
        for (name, objects) in &keys.objects.0 {
            self.declare_objects(name, objects)
                .map_err(|error| error.at(format!("objects.{name}")))?;
        }
        for (name, types) in &keys.predicates.0 {
            self.declare_predicate(name, types)
                .map_err(|error| error.at(format!("predicates.{name}")))?;
        }
        let atoms = |id| {
            self.names
                .arguments(id)
                .iter()
                .map(|&of| self.names.objects(of).len())
                .product::<usize>()
        };
        Error::check_limit(
            self.names.predicate_ids().map(atoms).sum(),
            limits::GROUND_ATOMS,
            "ground atoms",
        )
        .map_err(|error| error.at("predicates"))?;
        for (at, name) in keys.inputs.iter().enumerate() {
            let input = Statement::Input(
                self.names.predicate_id(name).map_err(|error| error.at(format!("inputs[{at}]")))?,
            );
            if !self.statements.contains(&input) {
                self.statements.push(input);
            }
        }
        Error::check_limit(keys.constraints.len(), limits::CONSTRAINTS, "constraints")
            .map_err(|error| error.at("constraints"))?;
        let mut known = self.constraint_sets();
        for (at, constraint) in keys.constraints.iter().enumerate() {
            let members =
                self.members(constraint).map_err(|error| error.at(format!("constraints[{at}]")))?;
            if known.insert(sorted(members.clone())) {
                self.constrain(&members);
            }
        }
        let mut facts = self.background();
        for (at, text) in keys.background.iter().enumerate() {
            let atom = self
                .names
                .parse_atom(text)
                .map_err(|error| error.at(format!("background[{at}]")))?;
            self.statements.extend(facts.insert(atom).then_some(Statement::Background(atom)));
        }
        Ok(())
    }

    pub fn constrain(&mut self, members: &[PredicateId]) {
        self.statements.push(if members.len() == 1 {
            Statement::Unique(members[0])
        } else {
            Statement::Either(members[0])
        });
        self.statements.extend(members[1..].iter().map(|&id| Statement::Or(id)));
    }

    pub fn constraint_sets(&self) -> HashSet<Vec<PredicateId>> {
        constraints(&self.statements).map(sorted).collect()
    }

    pub fn background(&self) -> HashSet<Atom> {
        self.statements
            .iter()
            .filter_map(|statement| {
                if let Statement::Background(atom) = statement { Some(*atom) } else { None }
            })
            .collect()
    }

    /// The background and input predicates.
    pub fn given(&self) -> HashSet<PredicateId> {
        let given = |statement: &Statement| match *statement {
            Statement::Input(id) | Statement::Background(Atom { predicate: id, .. }) => Some(id),
            _ => None,
        };
        self.statements.iter().filter_map(given).collect()
    }

    fn declare_objects(&mut self, name: &str, objects: &[String]) -> Result<(), Error> {
        let known = self.names.find_type(name);
        let of = known.map_or_else(|| self.names.add_type(name), Ok)?;
        let before = self.names.objects(of).len();
        for object in objects {
            if self
                .names
                .find_object(object)
                .is_none_or(|(known, id)| known != of || id.index() >= before)
            {
                self.names.add_object(of, object)?;
            }
        }
        let added = self.names.objects(of).len() - before;
        self.statements
            .extend((known.is_none() || added > 0).then_some(Statement::Objects(of, added as u16)));
        Ok(())
    }

    fn declare_predicate(&mut self, name: &str, types: &[String]) -> Result<(), Error> {
        let types = types.iter().map(|of| self.names.type_id(of)).collect::<Result<Vec<_>, _>>()?;
        match self.names.find_predicate(name) {
            Some(id) if self.names.arguments(id) == types => {}
            Some(_) => {
                return Err(Error::invalid(format!("the task gives {} other types", quoted(name))));
            }
            None => self.statements.push(self.names.add_predicate(name, types)?.1),
        }
        Ok(())
    }

    fn members(&self, constraint: &Constraint) -> Result<Vec<PredicateId>, Error> {
        match constraint {
            Constraint::Unique(name) => {
                let id = self.names.predicate_id(name)?;
                let cause = || {
                    Error::invalid(format!("unique needs a binary predicate, and {name} is unary"))
                };
                (self.names.arguments(id).len() == 2).then(|| vec![id]).ok_or_else(cause)
            }
            Constraint::Xor(names) => {
                let members = names
                    .iter()
                    .map(|name| self.names.predicate_id(name))
                    .collect::<Result<Vec<_>, _>>()?;
                if members.len() < 2 || members.iter().collect::<HashSet<_>>().len() < members.len()
                {
                    return Err(Error::invalid("xor needs two or more predicates, all different"));
                }
                match members
                    .iter()
                    .position(|&id| self.names.arguments(id) != self.names.arguments(members[0]))
                {
                    Some(at) => Err(Error::invalid(format!(
                        "xor needs predicates of the same types, and {} and {} differ",
                        names[0], names[at]
                    ))),
                    None => Ok(members),
                }
            }
        }
    }

    pub fn keys(&self) -> Keys {
        let names = &self.names;
        let name = |id: &PredicateId| names.predicate_name(*id).to_owned();
        let arguments =
            |types: &[_]| types.iter().map(|&of| names.type_name(of).to_owned()).collect();
        let constraint = |members: Vec<_>| match &members[..] {
            [relation] => Constraint::Unique(name(relation)),
            _ => Constraint::Xor(members.iter().map(name).collect()),
        };
        let mut keys = Keys {
            objects: Entries(names.types.clone()),
            predicates: Entries(
                names
                    .predicates
                    .iter()
                    .map(|(name, types)| (name.clone(), arguments(types)))
                    .collect(),
            ),
            constraints: constraints(&self.statements).map(constraint).collect(),
            ..Keys::default()
        };
        for statement in &self.statements {
            match statement {
                Statement::Background(atom) => keys.background.push(names.atom(*atom)),
                Statement::Input(id) => keys.inputs.push(name(id)),
                _ => {}
            }
        }
        keys
    }
}

fn sorted(mut members: Vec<PredicateId>) -> Vec<PredicateId> {
    members.sort_unstable();
    members
}
