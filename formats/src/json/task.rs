//! [`TaskFile`]: a task together with its names, read from JSON and written to it.

use super::document::{self, Constraint, Entries, FORMAT};
use super::signature::{Keys, Named};
use crate::names::{Names, constraints};
use crate::{Error, limits};
use apperception_core::{Atom, ObjectId, Task, Tolerance};
use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Document {
    format: Option<u64>,
    objects: Entries<Vec<String>>,
    predicates: Entries<Vec<String>>,
    #[serde(default)]
    constraints: Vec<Constraint>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    background: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    inputs: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    noise: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    surprise: Option<f64>,
    episodes: Vec<Vec<Vec<Box<str>>>>,
}

/// A task that owns its lists and knows its names.
#[derive(Clone, Debug)]
pub struct TaskFile {
    pub(crate) signature: Named,
    readings: Vec<Atom>,
    step_ends: Vec<u32>,
    episode_ends: Vec<u32>,
    tolerance: Tolerance,
}

impl TaskFile {
    /// Reads and validates a task.
    ///
    /// # Errors
    /// If the bytes are not a valid task, or pass one of the [`limits`].
    pub fn from_json(bytes: &[u8]) -> Result<Self, Error> {
        let Document {
            objects,
            predicates,
            constraints: listed,
            background,
            inputs,
            noise,
            surprise,
            episodes,
            ..
        } = document::parse(bytes)?;
        let mut signature = Named::default();
        signature.declare(&Keys {
            objects,
            predicates,
            constraints: listed,
            background,
            inputs,
        })?;
        let names = &signature.names;
        if names.type_ids().all(|of| names.objects(of).is_empty()) {
            return Err(Error::invalid("a task needs at least one object").at("objects"));
        }
        Error::check_limit(episodes.iter().map(Vec::len).sum(), limits::STEPS, "steps")
            .map_err(|error| error.at("episodes"))?;
        let mut memberships = vec![Vec::new(); names.predicates.len()];
        for (constraint, members) in constraints(&signature.statements).enumerate() {
            members
                .iter()
                .for_each(|id| memberships[id.index()].push((constraint, members.len() == 1)));
        }
        let read_step = |texts: &[Box<str>]| -> Result<Vec<Atom>, Error> {
            let mut atoms =
                texts.iter().map(|text| names.parse_atom(text)).collect::<Result<Vec<_>, _>>()?;
            atoms.sort_unstable();
            atoms.dedup();
            let mut taken = HashMap::new();
            for &atom in &atoms {
                for &(constraint, unique) in &memberships[atom.predicate.index()] {
                    if let Some(rival) = taken.insert(
                        (constraint, atom.first, if unique { ObjectId(0) } else { atom.second }),
                        atom,
                    ) {
                        return Err(Error::invalid(format!(
                            "{} and {} are rivals, so one step cannot have both",
                            names.atom(rival),
                            names.atom(atom)
                        )));
                    }
                }
            }
            Ok(atoms)
        };
        let read_episode = |(episode, steps): (usize, &Vec<Vec<Box<str>>>)| {
            let place = |step: usize| format!("episodes[{episode}][{step}] (step {})", step + 1);
            steps
                .iter()
                .enumerate()
                .map(|(step, texts)| read_step(texts).map_err(|error| error.at(place(step))))
                .collect()
        };
        let episodes =
            episodes.iter().enumerate().map(read_episode).collect::<Result<Vec<Vec<_>>, _>>()?;
        Self::new(signature, episodes, document::read_tolerance(noise, surprise)?)
    }

    pub(crate) fn new(
        signature: Named,
        episodes: Vec<Vec<Vec<Atom>>>,
        tolerance: Tolerance,
    ) -> Result<Self, Error> {
        let mut file = Self {
            signature,
            readings: Vec::new(),
            step_ends: Vec::new(),
            episode_ends: Vec::new(),
            tolerance,
        };
        for steps in episodes {
            for step in steps {
                file.readings.extend(step);
                file.step_ends.push(file.readings.len() as u32);
            }
            file.episode_ends.push(file.step_ends.len() as u32);
        }
        Task::new(&file.signature.statements, &file.readings, &file.step_ends, &file.episode_ends)
            .map_err(|error| Error::invalid(error).at("episodes"))?;
        Ok(file)
    }

    /// The task as JSON.
    pub fn to_json(&self) -> String {
        let Keys { objects, predicates, constraints, background, inputs } = self.signature.keys();
        let (task, (noise, surprise)) = (self.task(), document::write_tolerance(self.tolerance));
        let step =
            |atoms: &[Atom]| atoms.iter().map(|&atom| self.names().atom(atom).into()).collect();
        let episodes =
            (0..task.episodes()).map(|episode| task.steps(episode).map(step).collect()).collect();
        document::print(&Document {
            format: Some(FORMAT),
            objects,
            predicates,
            constraints,
            background,
            inputs,
            noise,
            surprise,
            episodes,
        })
    }

    /// The task as core takes it.
    #[expect(
        clippy::missing_panics_doc,
        reason = "the lists were validated when the file was made"
    )]
    pub fn task(&self) -> Task<'_> {
        Task::new(&self.signature.statements, &self.readings, &self.step_ends, &self.episode_ends)
            .expect("validated when the file was made")
            .with_tolerance(self.tolerance)
    }

    /// The names of its ids.
    pub fn names(&self) -> &Names {
        &self.signature.names
    }

    /// Changes what happens on a miss.
    pub fn set_tolerance(&mut self, tolerance: Tolerance) {
        self.tolerance = tolerance;
    }
}
