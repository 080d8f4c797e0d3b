//! Views a task about one object as a table, with a column for each constraint and a row for each step.
//! The direct methods all work on this view.

use apperception_core::{PredicateId, Statement, Task};
use core::ops::Range;
use std::vec;
use std::vec::Vec;

pub const GAP: u8 = u8::MAX;

#[derive(Clone)]
pub struct Sensor {
    pub values: Vec<PredicateId>,
    pub is_input: bool,
    /// Its value at each step of every episode.
    pub readings: Vec<u8>,
}

pub struct Flat {
    pub sensors: Vec<Sensor>,
    pub episodes: Vec<Range<usize>>,
    pub predicates: usize,
}

impl Flat {
    /// `None` unless the task has one object, and each predicate is unary and in just one `xor`.
    pub fn of(task: &Task<'_>) -> Option<Self> {
        let (mut objects, mut inputs, mut places) = (0, Vec::new(), Vec::new());
        let mut sensors: Vec<Sensor> = Vec::new();
        for statement in task.signature() {
            match *statement {
                Statement::Objects(type_id, count) if type_id.0 == 0 => {
                    objects += usize::from(count)
                }
                Statement::Unary(..) => places.push(None),
                Statement::Input(id) => inputs.push(id),
                Statement::Either(id) | Statement::Or(id) => {
                    if matches!(statement, Statement::Either(_)) {
                        let readings = vec![GAP; task.total_steps()];
                        sensors.push(Sensor { values: Vec::new(), is_input: false, readings });
                    }
                    let (at, sensor) = (sensors.len().checked_sub(1)?, sensors.last_mut()?);
                    let value =
                        u8::try_from(sensor.values.len()).ok().filter(|&value| value < GAP)?;
                    places.get_mut(id.index())?.replace((at, value)).is_none().then_some(())?;
                    sensor.values.push(id);
                }
                _ => return None,
            }
        }
        let places: Vec<_> = places.into_iter().collect::<Option<_>>().filter(|_| objects == 1)?;
        for sensor in &mut sensors {
            sensor.is_input = inputs.contains(&sensor.values[0]);
            sensor.values.iter().all(|id| inputs.contains(id) == sensor.is_input).then_some(())?;
        }
        let (mut episodes, mut step) = (Vec::new(), 0);
        for episode in 0..task.episodes() {
            episodes.push(step..step + task.steps(episode).len());
            for readings in task.steps(episode) {
                for atom in readings {
                    let &(sensor, value) = places.get(atom.predicate.index())?;
                    sensors[sensor].readings[step] = value;
                }
                step += 1;
            }
        }
        Some(Self { sensors, episodes, predicates: places.len() })
    }

    /// The steps that are read in full and have a next one. Of those that go the same way, only the first.
    pub fn transitions(&self) -> Vec<usize> {
        let mut seen = hashbrown::HashSet::new();
        let row = |step: usize| self.sensors.iter().map(move |sensor| sensor.readings[step]);
        let is_new = |&step: &usize| {
            row(step).all(|value| value != GAP)
                && seen.insert(row(step).chain(row(step + 1)).collect::<Vec<_>>())
        };
        self.episodes.iter().flat_map(|steps| steps.start..steps.end - 1).filter(is_new).collect()
    }
}
