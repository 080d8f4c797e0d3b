//! A small machine to write scenarios on. Times are in milliseconds.

use apperception_core::device::records;
use apperception_core::device::tables::Tables;
use apperception_core::laws::*;

pub const MS: Micros = 1000;
pub const MISSING: f32 = f32::NAN;

pub fn becomes(column: u16, value: f32) -> Change {
    Change { column, value }
}

pub fn is(column: u16, value: f32) -> Condition {
    Condition::Is(becomes(column, value))
}

pub fn when(conditions: &[Condition], claim: Claim) -> Law {
    Law { conditions: Conditions::new(conditions).unwrap(), claim }
}

pub fn within(change: Change, earliest: Micros, latest: Micros) -> Claim {
    Claim::Change(change, Window { earliest: earliest * MS, latest: Some(latest * MS) })
}

pub fn between(column: u16, low: f32, high: f32) -> Band {
    Band { column, settling: 0, limits: Limits { low, high }, span: None }
}

/// A row every `period` until `end`.
pub fn sampled<const WIDTH: usize>(
    period: usize,
    end: Micros,
    row_at: impl Fn(Micros) -> [f32; WIDTH],
) -> Vec<(Micros, [f32; WIDTH])> {
    (0..=end).step_by(period).map(|time| (time, row_at(time))).collect()
}

pub fn on(is_on: bool) -> f32 {
    f32::from(u8::from(is_on))
}

#[derive(Default)]
pub struct Rig {
    pub columns: Vec<Column>,
    pub values: Vec<Value>,
    pub laws: Vec<Law>,
    pub outage: Option<Micros>,
    pub silence: Option<Micros>,
    pub locks: Vec<u8>,
}

impl Rig {
    /// On/off columns and then numeric ones. A change that no law is about is free.
    pub fn new(switches: u16, numbers: usize, laws: &[Law]) -> Self {
        let is_free =
            |change| laws.iter().filter_map(Law::change).all(|(about, _)| about != change);
        let changes = (0..switches).flat_map(|column| [becomes(column, 0.0), becomes(column, 1.0)]);
        Self {
            columns: [vec![Column::discrete(); switches.into()], vec![Column::numeric(); numbers]]
                .concat(),
            values: changes.map(|change| Value { change, free: is_free(change) }).collect(),
            laws: laws.to_vec(),
            ..Self::default()
        }
    }

    /// The same for rows every 100 ms, with on/off columns that keep each value for `pulse`.
    pub fn paced(mut self, pulse: Micros) -> Self {
        self.columns.iter_mut().for_each(|column| column.pulse = Some(pulse * MS));
        Self { outage: Some(250 * MS), silence: Some(10 * SECOND), ..self }
    }

    pub fn laws(&self) -> Laws<'_> {
        let mut laws = Laws::new(&self.columns, &self.values, &self.laws);
        (laws.outage, laws.silence) = (self.outage, self.silence);
        laws
    }

    pub fn monitor(&self) -> Monitor<Laws<'_>, Vec<u64>> {
        Monitor::new(self.laws(), vec![0; self.laws().storage_needed()]).unwrap()
    }

    /// Each alarm of the rows, with its time.
    pub fn alarms<const WIDTH: usize>(
        &self,
        rows: &[(Micros, [f32; WIDTH])],
    ) -> Vec<(Micros, Alarm)> {
        let (mut monitor, mut alarms) = (self.monitor(), Vec::new());
        for (time, readings) in rows {
            monitor.step(time * MS, readings, &mut |alarm| alarms.push((*time, alarm))).unwrap();
        }
        alarms
    }

    /// The time and kind of each alarm.
    pub fn kinds<const WIDTH: usize>(
        &self,
        rows: &[(Micros, [f32; WIDTH])],
    ) -> Vec<(Micros, AlarmKind)> {
        self.alarms(rows).into_iter().map(|(time, alarm)| (time, alarm.kind)).collect()
    }

    /// Its binary model, with the fingerprint 0.
    pub fn model(&self) -> Vec<u8> {
        let never = |duration: Option<Micros>| duration.unwrap_or(records::NEVER);
        let header = records::Header {
            fingerprint: 0,
            flags: 0,
            outage: never(self.outage),
            silence: never(self.silence),
            period: 0,
            slack: 0,
        };
        let column_record = |(at, column): (u32, &Column)| records::Column {
            patience: never(column.patience),
            low: column.range.unwrap_or(Limits::ANY).low,
            high: column.range.unwrap_or(Limits::ANY).high,
            basis: 0,
            first_value: if column.is_numeric() { 0 } else { 2 * at },
            values: if column.is_numeric() { 0 } else { 2 },
            flags: if column.is_numeric() { records::Column::NUMERIC } else { 0 },
        };
        let value_record = |value: &Value| records::Value {
            reading: value.change.value,
            atom: 0,
            is_free: value.free.into(),
        };
        let (mut laws, mut conditions, mut equations) = (Vec::new(), Vec::new(), Vec::new());
        for law in &self.laws {
            laws.push(records::Law::of(law, conditions.len() as u32, equations.len() as u32));
            equations.extend(law.equation().map(records::Equation::from));
            conditions.extend(law.conditions.iter().copied().map(records::Condition::from));
        }
        let tables = Tables {
            header: &header,
            columns: &(0..).zip(&self.columns).map(column_record).collect::<Vec<_>>(),
            values: &self.values.iter().map(value_record).collect::<Vec<_>>(),
            laws: &laws,
            conditions: &conditions,
            words: &[],
            causal_rules: &[],
            static_rules: &[],
            constraints: &[],
            names: &[],
            equations: &equations,
            pulses: &[],
            locks: &self.locks,
        };
        tables.write(&mut vec![0; tables.bytes_needed()], |_| {}).unwrap().to_vec()
    }
}
