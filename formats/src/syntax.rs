//! Parses atoms and rules from text, such as `on(X), right(X,Y) >> on(Y)`.

use crate::error::{Error, quoted};
use crate::names::{Names, is_name};
use apperception_core::{
    Atom, MAX_BODY_ATOMS, MAX_VARIABLES, Pattern, PredicateId, Statement, TypeId, Variable,
};

impl Names {
    /// Splits `p(a,b)` into its predicate and its typed arguments.
    fn application<'t>(
        &self,
        text: &'t str,
    ) -> Result<(PredicateId, impl Iterator<Item = (&'t str, TypeId)>), Error> {
        let parts = text.trim().strip_suffix(')').and_then(|open| open.split_once('('));
        let (name, arguments) =
            parts.filter(|(_, inner)| !inner.contains(['(', ')'])).ok_or_else(|| {
                Error::invalid(format!(
                    "{} is not an atom such as p(a) or r(a,b)",
                    quoted(text.trim())
                ))
            })?;
        let predicate = self.predicate_id(name.trim())?;
        let (types, given) = (self.arguments(predicate), arguments.split(',').count());
        if types.len() != given {
            return Err(Error::invalid(format!(
                "wrong arity in {}: {} takes {} argument(s), not {given}",
                quoted(text.trim()),
                name.trim(),
                types.len()
            )));
        }
        Ok((predicate, arguments.split(',').map(str::trim).zip(types.iter().copied())))
    }

    /// Reads a ground atom, such as `right(a,b)`.
    ///
    /// # Errors
    /// If the text is not an atom, or has a name that is unknown or of the wrong type.
    pub fn parse_atom(&self, text: &str) -> Result<Atom, Error> {
        let (predicate, arguments) = self.application(text)?;
        let mut atom = Atom { predicate, ..Atom::default() };
        for (end, (name, wanted)) in [&mut atom.first, &mut atom.second].into_iter().zip(arguments)
        {
            let (of, object) = self.find_object(name).ok_or_else(|| {
                Error::invalid(format!("unknown object {} in {}", quoted(name), quoted(text)))
            })?;
            if of != wanted {
                return Err(Error::invalid(format!(
                    "wrong type in {}: {name} is of type {}, not {}",
                    quoted(text),
                    self.type_name(of),
                    self.type_name(wanted)
                )));
            }
            *end = object;
        }
        Ok(atom)
    }

    /// Reads a rule, such as `on(X), right(X,Y) >> on(Y)`.
    ///
    /// # Errors
    /// If the text is not a rule, a predicate is unknown, or a variable is given two types.
    pub fn parse_rule(&self, text: &str) -> Result<Vec<Statement>, Error> {
        let (causal, (body, head)) = match (text.split_once(">>"), text.split_once("->")) {
            (Some(sides), None) => (true, sides),
            (None, Some(sides)) => (false, sides),
            _ => {
                return Err(Error::invalid(format!(
                    "{} is not a rule: it needs one -> or >>",
                    quoted(text)
                )));
            }
        };
        let mut variables = Vec::new();
        let mut rule = Vec::new();
        for (at, condition) in body.trim().split_inclusive(')').enumerate() {
            Error::check_limit(at + 1, MAX_BODY_ATOMS, "atoms in a rule's body")?;
            let condition =
                if at == 0 { Some(condition) } else { condition.trim_start().strip_prefix(',') };
            let condition = condition
                .ok_or_else(|| Error::invalid(format!("a comma is missing in {}", quoted(text))))?;
            rule.push(Statement::If(self.parse_pattern(condition, &mut variables)?));
        }
        let bound = variables.len();
        let head = self.parse_pattern(head, &mut variables)?;
        if let Some((name, _)) = variables.get(bound) {
            return Err(Error::invalid(format!(
                "unsafe rule {}: {name} does not occur in its body",
                quoted(text)
            )));
        }
        rule.push(if causal { Statement::Next(head) } else { Statement::Then(head) });
        Ok(rule)
    }

    fn parse_pattern<'t>(
        &self,
        text: &'t str,
        variables: &mut Vec<(&'t str, TypeId)>,
    ) -> Result<Pattern, Error> {
        let (predicate, arguments) = self.application(text)?;
        let mut pattern = Pattern { predicate, ..Pattern::default() };
        for (end, (name, wanted)) in
            [&mut pattern.first, &mut pattern.second].into_iter().zip(arguments)
        {
            if !is_name(name, true) {
                return Err(Error::invalid(format!(
                    "{} is not a variable: rules hold variables only, which start with a capital",
                    quoted(name)
                )));
            }
            let at =
                variables.iter().position(|&(known, _)| known == name).unwrap_or(variables.len());
            if at == variables.len() {
                Error::check_limit(at + 1, MAX_VARIABLES, "variables in a rule")?;
                variables.push((name, wanted));
            }
            let (_, first_type) = variables[at];
            if first_type != wanted {
                let [first, second] = [first_type, wanted].map(|of| self.type_name(of));
                return Err(Error::invalid(format!(
                    "wrong type in {}: {name} is used as both {first} and {second}",
                    quoted(text.trim())
                )));
            }
            *end = Variable(at as u8);
        }
        Ok(pattern)
    }
}
