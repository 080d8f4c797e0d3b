//! Messages into steps, and steps into messages.

use anyhow::{Context, Result};
use apperception_core::{Atom, Model, ObjectId, PredicateId, Statement, TypeId};
use apperception_search::OnlineLearner;
use serde_json::json;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub struct Sensor {
    name: String,
    values: Vec<String>,
    is_input: bool,
    /// The predicate of its first value; the others follow.
    first: u16,
    /// Its value in the step that is being gathered.
    pending: Option<usize>,
    has_reported: bool,
}

impl std::str::FromStr for Sensor {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, values) = text
            .split_once('=')
            .filter(|(_, values)| values.contains(','))
            .ok_or("expected NAME=A,B,...")?;
        Ok(Self {
            name: name.into(),
            values: values.split(',').map(Into::into).collect(),
            is_input: false,
            first: 0,
            pending: None,
            has_reported: false,
        })
    }
}

impl Sensor {
    pub fn into_input(self) -> Self {
        Self { is_input: true, ..self }
    }

    fn atom(&self, value: usize) -> Atom {
        PredicateId(self.first + value as u16).of(ObjectId(0))
    }
}

/// One machine, with an `xor` for each sensor.
pub fn signature(sensors: &mut [Sensor]) -> Vec<Statement> {
    let (mut signature, mut predicates) = (vec![Statement::Objects(TypeId(0), 1)], 0);
    for sensor in sensors {
        sensor.first = predicates;
        predicates += sensor.values.len() as u16;
        let ids = (sensor.first..predicates).map(PredicateId);
        signature.extend(ids.clone().map(|id| Statement::Unary(id, TypeId(0))));
        signature.extend(ids.clone().filter(|_| sensor.is_input).map(Statement::Input));
        signature.extend(ids.map(|id| {
            if id.0 == sensor.first { Statement::Either(id) } else { Statement::Or(id) }
        }));
    }
    signature
}

/// A topic and its payload.
pub type Message = (String, String);

pub struct Gateway<'a> {
    sensors: Vec<Sensor>,
    pub learner: OnlineLearner<'a>,
    model: Option<PathBuf>,
    /// Each input's last value, since a command stands until the next.
    inputs: Vec<usize>,
    steps: u64,
}

impl<'a> Gateway<'a> {
    /// A model that cannot be resumed is an error, so that it is not overwritten.
    pub fn new(
        sensors: Vec<Sensor>,
        mut learner: OnlineLearner<'a>,
        model: Option<PathBuf>,
    ) -> Result<Self> {
        if let Some(path) = model.as_ref().filter(|path| path.exists()) {
            let mut resume = || anyhow::Ok(learner.resume(&Model::open(&std::fs::read(path)?)?)?);
            resume().with_context(|| format!("cannot resume from {}", path.display()))?;
            eprintln!("resumed from {}", path.display());
        }
        Ok(Self { inputs: vec![0; sensors.len()], sensors, learner, model, steps: 0 })
    }

    /// A step ends when every sensor has reported, or when one reports again: the rest are then missing.
    pub fn receive(&mut self, name: &str, payload: &[u8]) -> Result<Vec<Message>> {
        let Some(at) = self.sensors.iter().position(|sensor| sensor.name == name) else {
            return Ok(Vec::new());
        };
        let mut messages =
            if self.sensors[at].has_reported { self.end_step()? } else { Vec::new() };
        let sensor = &mut self.sensors[at];
        sensor.pending = sensor
            .values
            .iter()
            .position(|value| value.as_bytes().eq_ignore_ascii_case(payload.trim_ascii()));
        sensor.has_reported = true;
        if sensor.pending.is_none() {
            eprintln!(
                "{name}: \"{}\" is not one of its values, and counts as missing",
                payload[..payload.len().min(40)].escape_ascii()
            );
        }
        if self.sensors.iter().all(|sensor| sensor.has_reported) {
            messages.extend(self.end_step()?);
        }
        Ok(messages)
    }

    fn end_step(&mut self) -> Result<Vec<Message>> {
        self.steps += 1;
        for (sensor, held) in
            self.sensors.iter_mut().zip(&mut self.inputs).filter(|(sensor, _)| sensor.is_input)
        {
            *held = *sensor.pending.get_or_insert(*held);
        }
        let readings: Vec<_> =
            self.sensors.iter().filter_map(|sensor| Some(sensor.atom(sensor.pending?))).collect();
        self.learner.observe(&readings)?;
        let mut messages = Vec::new();
        for sensor in &mut self.sensors {
            let (read, monitor) = (sensor.pending.take(), self.learner.monitor());
            sensor.has_reported = false;
            let expected = monitor.and_then(|monitor| {
                (0..sensor.values.len()).find(|&value| monitor.expected().holds(sensor.atom(value)))
            });
            let (kind, payload) = match (
                expected.map(|value| &sensor.values[value]),
                read.map(|value| &sensor.values[value]),
            ) {
                (Some(value), None) => ("filled", json!({"step": self.steps, "value": value})),
                (Some(expected), Some(got)) if expected != got && self.steps > 1 => {
                    ("surprise", json!({"step": self.steps, "expected": expected, "got": got}))
                }
                _ => continue,
            };
            messages.push((format!("apperception/{kind}/{}", sensor.name), payload.to_string()));
        }
        Ok(messages)
    }

    /// Learns a little, and saves any new theory.
    pub fn learn(&mut self, budget: u64) -> Result<()> {
        if let (true, Some(path), Some(theory)) =
            (self.learner.poll(budget), &self.model, self.learner.theory())
        {
            let mut bytes = vec![0; Model::bytes_needed(theory, self.learner.tolerance())];
            let model = Model::write(theory, self.learner.tolerance(), &mut bytes)?;
            // Watching matters more than saving, so a full disk is only reported.
            save(path, model)
                .unwrap_or_else(|error| eprintln!("cannot save {}: {error}", path.display()));
        }
        Ok(())
    }
}

fn save(path: &Path, model: &[u8]) -> std::io::Result<()> {
    let mut staged =
        tempfile::NamedTempFile::new_in(std::path::absolute(path)?.parent().unwrap_or(path))?;
    staged.write_all(model)?;
    staged.as_file().sync_all()?;
    Ok(staged.persist(path).map(drop)?)
}
