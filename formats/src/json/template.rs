//! [`TemplateFile`]: a template together with its names, read from JSON.

use super::TaskFile;
use super::document::{self, Constraint, Entries};
use super::signature::{Keys, Named};
use crate::{Error, Names, limits};
use apperception_core::{MAX_BODY_ATOMS, MAX_VARIABLES, PredicateId, Statement, Template, TypeId};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(rename = "format")]
    _format: Option<u64>,
    #[serde(default)]
    objects: Entries<Vec<String>>,
    #[serde(default)]
    predicates: Entries<Vec<String>>,
    #[serde(default)]
    constraints: Vec<Constraint>,
    #[serde(default)]
    permanent: Vec<String>,
    #[serde(default)]
    unused: Vec<String>,
    variables: Entries<usize>,
    static_rules: usize,
    causal_rules: usize,
    body_atoms: usize,
}

/// A template for one task.
#[derive(Clone, Debug)]
pub struct TemplateFile {
    whole: Named,
    given: usize,
    permanent: Vec<PredicateId>,
    unused: Vec<PredicateId>,
    variables: Vec<(TypeId, u8)>,
    limits: (u16, u16, u8),
}

impl TemplateFile {
    /// Reads a template, and validates it against `task`.
    ///
    /// # Errors
    /// If the bytes are not a valid template, or it does not fit the task.
    pub fn from_json(bytes: &[u8], task: &TaskFile) -> Result<Self, Error> {
        let read: Document = document::parse(bytes)?;
        let mut whole = task.signature.clone();
        whole.declare(&Keys {
            objects: read.objects,
            predicates: read.predicates,
            constraints: read.constraints,
            ..Keys::default()
        })?;
        let predicates = |listed: &[String], key: &str| -> Result<Vec<_>, Error> {
            listed
                .iter()
                .map(|name| whole.names.predicate_id(name).map_err(|error| error.at(key)))
                .collect()
        };
        let (permanent, unused) =
            (predicates(&read.permanent, "permanent")?, predicates(&read.unused, "unused")?);
        let within = |count, most, what, key: &str| {
            Error::check_limit(count, most, what).map(|()| count).map_err(|error| error.at(key))
        };
        let variables = read.variables.0.iter().map(|(name, count)| {
            let of = whole.names.type_id(name).map_err(|error| error.at("variables"))?;
            Ok((of, within(*count, MAX_VARIABLES, "variables in a rule", "variables")? as u8))
        });
        let variables = variables.collect::<Result<_, Error>>()?;
        let limits = (
            within(read.static_rules, limits::RULES, "rules", "static_rules")? as u16,
            within(read.causal_rules, limits::RULES, "rules", "causal_rules")? as u16,
            within(read.body_atoms, MAX_BODY_ATOMS, "atoms in a rule's body", "body_atoms")? as u8,
        );
        Ok(Self {
            whole,
            given: task.signature.statements.len(),
            permanent,
            unused,
            variables,
            limits,
        })
    }

    /// The template as the search takes it.
    pub fn template(&self) -> Template<'_> {
        let mut template = Template::default();
        (template.additions, template.variables) = (self.additions(), &self.variables);
        (template.permanent, template.unused) = (&self.permanent, &self.unused);
        (template.static_rules, template.causal_rules, template.body_atoms) = self.limits;
        template
    }

    /// The names of the task's ids and of the template's.
    pub fn names(&self) -> &Names {
        &self.whole.names
    }

    fn additions(&self) -> &[Statement] {
        &self.whole.statements[self.given..]
    }
}
