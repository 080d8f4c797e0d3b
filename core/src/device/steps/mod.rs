//! The monitor of step rules on a device. It turns raw rows into steps, has `belief` predict each step,
//! and raises an alarm for each surprise that is not excused.

mod belief;
mod rules;

use super::doubt::{Basis, Doubts};
use super::records::{Column, Header, Value};
use super::tables::Tables;
use super::{Alarm, AlarmKind, Micros, Status, UNKNOWN, WrongWidth};
use belief::{Belief, SLOTS};
use bytemuck::{Pod, Zeroable};
use core::cell::Cell;
use rules::Rules;

/// These stand in place of the index of a value.
const MISSING: u16 = u16::MAX;
const UNKNOWN_VALUE: u16 = u16::MAX - 1;
const OUT_OF_RANGE: u16 = u16::MAX - 2;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ColumnState {
    /// In the last row.
    reading: f32,
    value: u16,
    /// Its value at the last step.
    value_at_last_step: u16,
    /// The steps for which its surprises may still be excused.
    doubt: u8,
    padding: [u8; 3],
}

const COLUMN_CELLS: usize = size_of::<ColumnState>() / size_of::<u32>();

/// The length of the monitor's storage, in `u64`s.
pub fn words_needed(tables: &Tables<'_>) -> usize {
    (COLUMN_CELLS * tables.columns.len() + SLOTS * tables.words.len()).div_ceil(2)
}

/// The monitor of step rules, running a model where it lies.
pub struct StepMonitor<'a> {
    header: &'a Header,
    columns: &'a [Column],
    values: &'a [Value],
    states: &'a mut [ColumnState],
    belief: Belief<'a>,
    doubts: Doubts,
    last_row: Micros,
    next_tick: Micros,
    is_running: bool,
    /// Whether the last step raised an alarm.
    has_fault: bool,
}

impl<'a> StepMonitor<'a> {
    pub(super) fn new(tables: &Tables<'a>, storage: &'a mut [u64]) -> Self {
        storage.fill(0);
        let Tables { header, columns, values, words, constraints, .. } = *tables;
        let (states, sets) =
            bytemuck::cast_slice_mut::<_, u32>(storage).split_at_mut(COLUMN_CELLS * columns.len());
        let rules =
            Rules { words, causal: tables.causal_rules, statics: tables.static_rules, constraints };
        Self {
            header,
            columns,
            values,
            states: bytemuck::cast_slice_mut(states),
            belief: Belief::new(
                rules,
                Cell::from_mut(sets).as_slice_of_cells(),
                !header.has(Header::NOISE),
            ),
            doubts: Doubts::default(),
            last_row: 0,
            next_tick: 0,
            is_running: false,
            has_fault: false,
        }
    }

    /// Declares a break in the stream. Nothing before it is held against what follows.
    pub fn restart(&mut self) {
        self.is_running = false;
    }

    /// Whether it is judging, and whether the last step raised an alarm.
    pub fn status(&self) -> Status {
        let has_fault = self.is_running && self.has_fault;
        Status { is_judging: self.is_running, has_fault, ..Status::default() }
    }

    /// Takes a row, as [`Monitor::step`](super::Monitor::step) does.
    ///
    /// # Errors
    ///
    /// [`WrongWidth`], and then the row is not taken.
    pub fn step(
        &mut self,
        now: Micros,
        readings: &[f32],
        raise: &mut dyn FnMut(Alarm),
    ) -> Result<(), WrongWidth> {
        if readings.len() != self.columns.len() {
            return Err(WrongWidth);
        }
        let Header { outage, period, slack, .. } = *self.header;
        let is_first = !self.is_running || now < self.last_row || now - self.last_row > outage;
        (self.is_running, self.last_row) = (true, now);
        if is_first || period == 0 {
            self.read(readings, is_first);
            self.take_step(is_first, raise);
            self.next_tick = now.saturating_add(period);
            return Ok(());
        }
        // A tick takes the last row at or before it.

        while self.next_tick.saturating_add(slack) < now {
            self.take_step(false, raise);
            self.next_tick = self.next_tick.saturating_add(period);
        }
        self.read(readings, false);
        if self.next_tick <= now.saturating_add(slack) {
            self.take_step(false, raise);
            self.next_tick = self.next_tick.saturating_add(period);
        }
        Ok(())
    }

    fn read(&mut self, readings: &[f32], is_first: bool) {
        for ((state, column), &reading) in self.states.iter_mut().zip(self.columns).zip(readings) {
            if is_first || state.reading != reading {
                state.reading = reading;
                state.value = value_of(column, &self.values[column.value_range()], reading);
            }
        }
    }

    fn take_step(&mut self, is_first: bool, raise: &mut dyn FnMut(Alarm)) {
        if self.header.has(Header::ON_CHANGE)
            && !is_first
            && self.states.iter().all(|state| state.value_at_last_step == state.value)
        {
            return;
        }
        let readings = self.belief.begin_step(is_first);
        self.doubts.begin_step(is_first);
        for (at, (state, column)) in self.states.iter_mut().zip(self.columns).enumerate() {
            state.value_at_last_step = state.value;
            if is_first {
                state.doubt = 0;
            }
            let (first, is_input) = (column.first_value as usize, column.has(Column::INPUT));
            if state.value < OUT_OF_RANGE {
                rules::add(readings, self.values[first + usize::from(state.value)].atom);
                continue;
            }
            self.doubts.note_lack(at, is_input, state.value != MISSING);
            // An input needs some value from the first step on.
            if is_first && is_input {
                rules::add(readings, self.values[first].atom);
            }
        }
        let surprise = self.belief.finish_step();
        self.has_fault = false;
        for at in 0..self.columns.len() {
            let (state, column) = (&mut self.states[at], &self.columns[at]);
            let basis = Basis { columns: column.basis, has_memory: column.has(Column::MEMORY) };
            let is_excused = self.doubts.excuse(basis, &mut state.doubt, surprise == Some(true));
            let is_alarm = match state.value {
                MISSING => false,
                UNKNOWN_VALUE | OUT_OF_RANGE => true,
                _ if surprise.is_none() => false,
                value => {
                    !is_excused
                        && !self.belief.expected(
                            self.values[column.first_value as usize + usize::from(value)].atom,
                        )
                }
            };
            if is_alarm {
                self.has_fault = true;
                raise(self.alarm(at));
            }
        }
    }

    fn alarm(&self, at: usize) -> Alarm {
        let (ColumnState { reading, value, .. }, column) = (self.states[at], &self.columns[at]);
        if value >= OUT_OF_RANGE {
            return Alarm::on(
                at as u16,
                if value == OUT_OF_RANGE { AlarmKind::Range } else { AlarmKind::Unknown },
                reading,
            );
        }
        let expected = self.values[column.value_range()]
            .iter()
            .find(|listed| self.belief.expected(listed.atom));
        let law = expected.and_then(|listed| self.belief.rule_behind(listed.atom));
        Alarm { law, ..Alarm::on(at as u16, AlarmKind::Unexpected, reading) }
    }
}

fn value_of(column: &Column, values: &[Value], reading: f32) -> u16 {
    let found = match column.has(Column::NUMERIC) {
        _ if reading.is_nan() => return MISSING,
        _ if reading == UNKNOWN => None,
        true if reading < column.low || reading > column.high => return OUT_OF_RANGE,
        true => values.iter().rposition(|value| value.reading <= reading),
        false => values.iter().position(|value| { value.reading } == reading),
    };
    found.map_or(UNKNOWN_VALUE, |at| at as u16)
}
