//! [`TheoryFile`]: a theory of step rules together with its names, read from JSON and written to it.

use super::document::{self, Constraint, Entries, FORMAT, NEWEST_FORMAT};
use super::signature::{Keys, Named};
use super::{TaskFile, TemplateFile};
use crate::error::{Error, ErrorKind};
use crate::invent::name_additions;
use crate::schema::Schema;
use crate::{Names, limits};
use apperception_core::{Evaluator, PredicateId, Statement, Tolerance, rules};
use serde::{Deserialize, Serialize};

/// Unknown keys are passed over, since a theory may carry keys of whatever wrote it.
#[derive(Deserialize, Serialize)]
struct Document {
    format: Option<u64>,
    objects: Entries<Vec<String>>,
    predicates: Entries<Vec<String>>,
    constraints: Vec<Constraint>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    background: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    inputs: Vec<String>,
    initial: Vec<Vec<String>>,
    rules: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    noise: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    surprise: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    table: Option<Schema>,
}

/// A theory that stands alone: its statements, their names, and how it reads a table.
#[derive(Clone, Debug)]
pub struct TheoryFile {
    whole: Named,
    episodes: u16,
    tolerance: Tolerance,
    schema: Option<Schema>,
}

impl Named {
    /// Adds initial conditions and rules. `on_fault` decides whether one that does not read is fatal.
    fn assert(
        &mut self,
        initial: &[Vec<String>],
        rules: &[String],
        on_fault: &mut dyn FnMut(Error) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let given = self.given();
        let assertable = |id: PredicateId| match given.contains(&id) {
            true => Err(Error::invalid(format!(
                "{} is background or an input, so it cannot head a rule or be an initial condition",
                self.names.predicate_name(id)
            ))),
            false => Ok(()),
        };
        for (texts, episode) in initial.iter().zip(0..) {
            let mut seen = hashbrown::HashSet::new();
            for (at, text) in texts.iter().enumerate() {
                match self
                    .names
                    .parse_atom(text)
                    .and_then(|atom| assertable(atom.predicate).map(|()| atom))
                {
                    Ok(atom) => self
                        .statements
                        .extend(seen.insert(atom).then_some(Statement::Initially(episode, atom))),
                    Err(error) => on_fault(error.at(format!("initial[{episode}][{at}]")))?,
                }
            }
        }
        for (at, text) in rules.iter().enumerate() {
            let rule = self.names.parse_rule(text);
            let checked = |rule: Vec<Statement>| {
                apperception_core::rules(&rule)
                    .try_for_each(|rule| assertable(rule.head.predicate))?;
                Ok(rule)
            };
            match rule.and_then(checked) {
                Ok(rule) => self.statements.extend(rule),
                Err(error) => on_fault(error.at(format!("rules[{at}]")))?,
            }
        }
        Ok(())
    }
}

impl TheoryFile {
    /// Names a theory that a search found for `task`, within `template` if there was one.
    ///
    /// # Errors
    /// If `statements` do not start with the task's signature, or are not a valid theory.
    pub fn new(
        task: &TaskFile,
        template: Option<&TemplateFile>,
        theory: &[Statement],
    ) -> Result<Self, Error> {
        let mut names = template.map_or(task.names(), TemplateFile::names).clone();
        let named = [
            &task.signature.statements[..],
            template.map_or(&[], |file| file.template().additions),
        ]
        .concat();
        let additions = theory.strip_prefix(&named[..]).ok_or_else(|| {
            Error::new(
                ErrorKind::NotAnExtension,
                "the theory does not start with the task's signature",
            )
        })?;
        let storage = vec![0; Evaluator::storage_needed(theory).map_err(Error::invalid)?];
        Evaluator::new(theory, storage).map_err(Error::invalid)?;
        name_additions(&mut names, &named, additions)?;
        let whole = Named { names, statements: theory.to_vec() };
        Ok(Self {
            whole,
            episodes: task.task().episodes(),
            tolerance: task.task().tolerance(),
            schema: None,
        })
    }

    /// Reads and validates a theory.
    ///
    /// # Errors
    /// If the bytes are not a valid theory of step rules, or pass one of the [`limits`].
    pub fn from_json(bytes: &[u8]) -> Result<Self, Error> {
        let Document {
            objects,
            predicates,
            constraints,
            background,
            inputs,
            initial,
            rules,
            noise,
            surprise,
            table,
            ..
        } = document::parse(bytes)?;
        Error::check_limit(rules.len(), limits::RULES, "rules")
            .map_err(|error| error.at("rules"))?;
        Error::check_limit(initial.len(), u16::MAX.into(), "episodes")
            .map_err(|error| error.at("initial"))?;
        let mut whole = Named::default();
        whole.declare(&Keys { objects, predicates, constraints, background, inputs })?;
        whole.assert(&initial, &rules, &mut Err)?;
        let file = Self {
            whole,
            episodes: initial.len() as u16,
            tolerance: document::read_tolerance(noise, surprise)?,
            schema: None,
        };
        table.into_iter().try_fold(file, Self::with_schema)
    }

    /// The theory as JSON.
    pub fn to_json(&self) -> String {
        let Keys { objects, predicates, constraints, background, inputs } = self.whole.keys();
        let (noise, surprise) = document::write_tolerance(self.tolerance);
        let has_units = self.schema().is_some_and(|schema| !schema.dialect().units.is_empty());
        let format = Some(if has_units { NEWEST_FORMAT } else { FORMAT });
        let (initial, rules, table) =
            (self.initial_texts(), self.rule_texts(), self.schema.clone());
        document::print(&Document {
            format,
            objects,
            predicates,
            constraints,
            background,
            inputs,
            initial,
            rules,
            noise,
            surprise,
            table,
        })
    }

    /// Records how the theory reads a table.
    ///
    /// # Errors
    /// If the schema is not sound, or names an atom that the theory lacks.
    pub fn with_schema(mut self, mut schema: Schema) -> Result<Self, Error> {
        schema.resolve(self.names()).map_err(|error| error.at("table"))?;
        self.schema = Some(schema);
        Ok(self)
    }

    /// The statements, as core takes them.
    pub fn statements(&self) -> &[Statement] {
        &self.whole.statements
    }

    /// The names of their ids.
    pub fn names(&self) -> &Names {
        &self.whole.names
    }

    /// The number of sets of initial conditions.
    pub fn episodes(&self) -> u16 {
        self.episodes
    }

    /// The tolerance under which it was learned.
    pub fn tolerance(&self) -> Tolerance {
        self.tolerance
    }

    /// How it reads a table, if it was learned from one.
    pub fn schema(&self) -> Option<&Schema> {
        self.schema.as_ref()
    }

    /// Each episode's initial conditions, as text.
    pub fn initial_texts(&self) -> Vec<Vec<String>> {
        let mut initial = vec![Vec::new(); self.episodes.into()];
        for statement in self.statements() {
            if let Statement::Initially(episode, atom) = *statement
                && let Some(atoms) = initial.get_mut(usize::from(episode))
            {
                atoms.push(self.names().atom(atom));
            }
        }
        initial
    }

    /// The rules, as text.
    pub fn rule_texts(&self) -> Vec<String> {
        rules(self.statements()).map(|rule| self.names().rule(rule)).collect()
    }

    /// The same theory in the ids of `task`, ready for core's checker.
    ///
    /// # Errors
    /// With [`ErrorKind::NotAnExtension`], if the theory lacks something of the task's or contradicts it.
    pub fn over(&self, task: &TaskFile) -> Result<Self, Error> {
        let refuse = |cause: String| Error::new(ErrorKind::NotAnExtension, cause);
        // The task's signature must add nothing to the theory's, and the theory no givens to the task's.
        let mut extended =
            Named { names: self.names().clone(), statements: self.statements().to_vec() };
        extended
            .declare(&task.signature.keys())
            .map_err(|error| refuse(format!("it conflicts with the task's {}", error.place())))?;
        if let Some(&lacking) = extended.statements.get(self.statements().len()) {
            return Err(refuse(format!("it lacks {}", extended.describe(lacking))));
        }
        let mut whole = task.signature.clone();
        whole.declare(&self.whole.keys())?;
        let additions = &whole.statements[task.signature.statements.len()..];
        if let Some(&added) = additions
            .iter()
            .find(|statement| matches!(statement, Statement::Background(_) | Statement::Input(_)))
        {
            return Err(refuse(format!("it adds {}", whole.describe(added))));
        }
        let episodes = task.task().episodes();
        if self.episodes != episodes {
            return Err(refuse(format!(
                "it has {} set(s) of initial conditions for {episodes} episode(s)",
                self.episodes
            )));
        }
        whole.assert(&self.initial_texts(), &self.rule_texts(), &mut Err)?;
        Ok(Self { whole, episodes, tolerance: task.task().tolerance(), schema: None })
    }

    /// As much of the theory as carries over to another task, as a draft for a search to start from.
    /// Also returns the number of rules that had to be left out.
    ///
    /// # Errors
    /// If the theory's additions cannot be declared beside the task's signature.
    pub fn adapted_to(&self, task: &TaskFile) -> Result<(Vec<Statement>, usize), Error> {
        let (mut keys, names) = (self.whole.keys(), task.names());
        // In another world, the old objects of a sensed type are not unseen ones: they are gone.
        keys.objects.0.retain(|(name, objects)| {
            names
                .find_type(name)
                .is_none_or(|of| names.objects(of).iter().all(|object| objects.contains(object)))
        });
        let given = self.whole.given();
        let is_new = |name: &String| {
            names.find_predicate(name).is_none()
                && self.names().find_predicate(name).is_some_and(|id| !given.contains(&id))
        };
        keys.constraints.retain(|constraint| match constraint {
            Constraint::Xor(members) => members.iter().all(is_new),
            Constraint::Unique(relation) => is_new(relation),
        });
        let is_constrained = |name: &String| {
            keys.constraints.iter().any(|constraint| match constraint {
                Constraint::Xor(members) => members.contains(name),
                Constraint::Unique(relation) => relation == name,
            })
        };
        let predicates = Entries(
            keys.predicates.0.iter().filter(|(name, _)| is_constrained(name)).cloned().collect(),
        );
        let mut whole = task.signature.clone();
        whole.declare(&Keys { predicates, background: Vec::new(), inputs: Vec::new(), ..keys })?;
        let mut initial = self.initial_texts();
        initial.truncate(task.task().episodes().into());
        whole.assert(&initial, &self.rule_texts(), &mut |_| Ok(()))?;
        let left_out = rules(self.statements()).count() - rules(&whole.statements).count();
        Ok((whole.statements, left_out))
    }
}

impl Named {
    fn describe(&self, statement: Statement) -> String {
        let names = &self.names;
        match statement {
            Statement::Objects(of, _) => {
                format!("some of the task's objects of type {}", names.type_name(of))
            }
            Statement::Unary(id, _) | Statement::Binary(id, ..) => {
                format!("the predicate {}", names.predicate_name(id))
            }
            Statement::Either(id) | Statement::Unique(id) => {
                format!("the task's constraint on {}", names.predicate_name(id))
            }
            Statement::Input(id) => format!("the input {}", names.predicate_name(id)),
            Statement::Background(atom) => format!("the background fact {}", names.atom(atom)),
            other => format!("{other:?}"),
        }
    }
}
