//! A signature for a table's columns.
//!
//! A column of words is an `xor`. A column of several numbers is a `unique` relation into a type of
//! levels, whose order is background. Rules cannot name objects, so each level, and each column that
//! shares a type, has a background predicate that is true of it alone.

use crate::Error;
use crate::cell;
use crate::invent::unused;
use crate::json::signature::Named;
use crate::schema::Layout;
use crate::schema::{Column, Kind, Schema};
use apperception_core::{Atom, ObjectId, PredicateId, Statement, TypeId};

/// The fewest numbers for which order is worth a relation.
const FEWEST_ORDERED: usize = 4;

/// The name nearest to `text` that the language allows.
fn slug(text: &str, fallback: &str) -> String {
    let lower = text
        .to_lowercase()
        .replace('-', if cell::number(text, false).is_some() { "minus_" } else { " " });
    let words: Vec<_> = lower
        .split(|letter: char| !letter.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() { fallback.into() } else { words.join("_").chars().take(40).collect() }
}

fn as_name(slug: String, prefix: &str) -> String {
    if slug.starts_with(|first: char| first.is_ascii_lowercase()) {
        slug
    } else {
        format!("{prefix}{slug}")
    }
}

pub(crate) fn column_name(column: &Column, at: usize) -> String {
    as_name(slug(&column.name, &format!("column{}", at + 1)), "column")
}

pub(crate) fn value_slug(column: &Column, at: usize) -> String {
    match column.kind {
        Kind::Boolean => ["off", "on"][at].into(),
        Kind::Levels => format!("level{at}"),
        Kind::Number => slug(&column.values[at].number.unwrap_or_default().to_string(), "0"),
        Kind::Text => slug(&column.values[at].text, &format!("value{}", at + 1)),
    }
}

fn is_ordered(column: &Column) -> bool {
    (column.kind == Kind::Levels && column.values.len() > 2)
        || (column.kind == Kind::Number && column.values.len() >= FEWEST_ORDERED)
}

fn same_values(a: &Column, b: &Column) -> bool {
    let keys = |column: &Column| {
        column
            .values
            .iter()
            .map(|value| {
                (value.number, Some(cell::key(&value.text)).filter(|_| column.kind == Kind::Text))
            })
            .collect::<Vec<_>>()
    };
    a.kind == b.kind && a.thresholds == b.thresholds && keys(a) == keys(b)
}

/// The columns that share predicates.
pub(super) fn groups(columns: &[Column], layout: Layout) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (at, column) in columns.iter().enumerate() {
        let alike = |other: &Column| {
            layout == Layout::Shared && other.input == column.input && same_values(other, column)
        };
        match groups.iter_mut().find(|group| alike(&columns[group[0]])) {
            Some(group) => group.push(at),
            None => groups.push(vec![at]),
        }
    }
    groups
}

impl Named {
    fn fresh_type(&mut self, name: &str, objects: &[String]) -> Result<TypeId, Error> {
        let of = self.names.add_type(&unused(name, |name| self.names.find_type(name).is_some()))?;
        for object in objects {
            self.names
                .add_object(of, &unused(object, |name| self.names.find_object(name).is_some()))?;
        }
        self.statements.push(Statement::Objects(of, objects.len() as u16));
        Ok(of)
    }

    fn fresh_predicate(&mut self, name: &str, types: &[TypeId]) -> Result<PredicateId, Error> {
        let (id, declaration) = self.names.add_predicate(
            &unused(name, |name| self.names.find_predicate(name).is_some()),
            types.to_vec(),
        )?;
        self.statements.push(declaration);
        Ok(id)
    }

    fn facts(
        &mut self,
        name: &str,
        types: &[TypeId],
        pairs: impl Iterator<Item = (usize, usize)>,
    ) -> Result<(), Error> {
        let id = self.fresh_predicate(name, types)?;
        self.statements.extend(pairs.map(|(first, second)| {
            Statement::Background(id.between(ObjectId(first as u16), ObjectId(second as u16)))
        }));
        Ok(())
    }

    /// A type whose objects can each be told apart by a rule.
    fn marked_type(&mut self, name: &str, objects: &[String]) -> Result<TypeId, Error> {
        let of = self.fresh_type(name, objects)?;
        objects.iter().enumerate().try_for_each(|(at, object)| {
            self.facts(&format!("is_{object}"), &[of], [(at, 0)].into_iter())
        })?;
        Ok(of)
    }
}

/// Builds the signature, and fills in the atom of each of the schema's values.
pub(super) fn signature(schema: &mut Schema) -> Result<Named, Error> {
    let groups = groups(&schema.columns, schema.layout());
    let names: Vec<_> =
        schema.columns.iter().zip(0..).map(|(column, at)| column_name(column, at)).collect();
    let mut named = Named::default();
    let needs_machine = groups.len() > 1 || groups[0].len() == 1;
    let machine = needs_machine.then(|| named.fresh_type("machine", &["it".into()])).transpose()?;
    let mut scales: Vec<(usize, TypeId)> = Vec::new();
    for group in &groups {
        let (first, column) = (group[0], schema.columns[group[0]].clone());
        let (subject, stem) = match machine {
            Some(machine) if group.len() == 1 => (machine, format!("{}_", names[first])),
            _ => {
                let of = named.marked_type(
                    if column.input { "command" } else { "sensor" },
                    &group.iter().map(|&at| names[at].clone()).collect::<Vec<_>>(),
                )?;
                machine
                    .map(|machine| {
                        named.facts("part_of", &[of, machine], (0..group.len()).map(|at| (at, 0)))
                    })
                    .transpose()?;
                (of, String::new())
            }
        };
        let slugs: Vec<_> = (0..column.values.len()).map(|at| value_slug(&column, at)).collect();
        let members = if is_ordered(&column) {
            let known = scales
                .iter()
                .find(|(other, _)| same_values(&schema.columns[*other], &column))
                .map(|&(_, scale)| scale);
            let scale = known.map_or_else(
                || {
                    let of = named.marked_type(
                        &format!("{}_level", names[first]),
                        &slugs
                            .iter()
                            .map(|slug| format!("{}_{slug}", names[first]))
                            .collect::<Vec<_>>(),
                    )?;
                    named
                        .facts(
                            &format!("{}_next", names[first]),
                            &[of, of],
                            (1..slugs.len()).map(|at| (at - 1, at)),
                        )
                        .map(|()| of)
                },
                Ok,
            )?;
            scales.push((first, scale));
            vec![named.fresh_predicate(
                if stem.is_empty() { "level" } else { &names[first] },
                &[subject, scale],
            )?]
        } else {
            // An `xor` needs a second alternative, even if the table never shows one.
            let spare = (slugs.len() == 1).then(|| "other".to_owned());
            let predicate = |slug: &String| {
                named.fresh_predicate(&as_name(format!("{stem}{slug}"), "is"), &[subject])
            };
            slugs.iter().chain(&spare).map(predicate).collect::<Result<_, _>>()?
        };
        named.constrain(&members);
        named
            .statements
            .extend(members.iter().filter(|_| column.input).map(|&id| Statement::Input(id)));
        for (&at, object) in group.iter().zip(0..) {
            for (value, number) in schema.columns[at].values.iter_mut().zip(0..) {
                let atom: Atom = if members.len() == 1 {
                    members[0].between(ObjectId(object), ObjectId(number))
                } else {
                    members[usize::from(number)].of(ObjectId(object))
                };
                (value.resolved, value.atom) = (atom, named.names.atom(atom));
            }
        }
    }
    Ok(named)
}
