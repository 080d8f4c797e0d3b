//! One monitor for either kind of model.

use super::laws::PackedLaws;
use super::records::Header;
use super::steps::StepMonitor;
use super::tables::Tables;
use super::{Alarm, Micros, Status, WrongWidth};
use crate::laws;

/// The monitor of laws, running a model where it lies.
pub type LawMonitor<'a> = laws::Monitor<PackedLaws<'a>, &'a mut [u64]>;

enum Kind<'a> {
    Laws(LawMonitor<'a>),
    Steps(StepMonitor<'a>),
}

/// Holds raw readings to a [`Model`](super::Model). No call allocates or panics.
///
/// With step rules, an alarm's `law` is the index of the rule that expected something else.
pub struct Monitor<'a>(Kind<'a>);

impl<'a> Monitor<'a> {
    pub(super) fn new(tables: &Tables<'a>, storage: &'a mut [u64]) -> Self {
        Self(match tables.header.has(Header::STEPS) {
            true => Kind::Steps(StepMonitor::new(tables, storage)),
            false => Kind::Laws(laws::Monitor::over(PackedLaws::new(tables), storage)),
        })
    }

    /// Takes a row: a reading for each column, with `NaN` for one that is missing. The work is bounded
    /// by the model's size and, if it has a period, by the periods since the last call.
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
        match &mut self.0 {
            Kind::Laws(monitor) => monitor.step(now, readings, raise).map_err(|_| WrongWidth),
            Kind::Steps(monitor) => monitor.step(now, readings, raise),
        }
    }

    /// The time at which [`poll`](Self::poll) will have something to report, if no row comes first.
    /// Step rules have no deadlines.
    pub fn poll_at(&self) -> Option<Micros> {
        match &self.0 {
            Kind::Laws(monitor) => monitor.poll_at(),
            Kind::Steps(_) => None,
        }
    }

    /// Lets time pass with no row, and reports what is late or silent by `now`.
    pub fn poll(&mut self, now: Micros, raise: &mut dyn FnMut(Alarm)) {
        if let Kind::Laws(monitor) = &mut self.0 {
            monitor.poll(now, raise);
        }
    }

    /// Whether it is judging, and whether any fault lasts. Step rules have no laws to count, and are
    /// judging once a row has come. Their fault is an alarm at the last step.
    pub fn status(&self) -> Status {
        match &self.0 {
            Kind::Laws(monitor) => monitor.status(),
            Kind::Steps(monitor) => monitor.status(),
        }
    }

    /// Declares a break in the stream. Nothing before it is held against what follows.
    pub fn restart(&mut self) {
        match &mut self.0 {
            Kind::Laws(monitor) => monitor.restart(),
            Kind::Steps(monitor) => monitor.restart(),
        }
    }
}
