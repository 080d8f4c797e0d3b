//! Follows a log with step rules.

use super::incidents::{Incidents, Raised};
use super::{Alert, Fault};
use crate::Error;
use apperception_core::laws::AlarmKind;
use apperception_core::{Atom, Evaluator, rules};
use apperception_formats::TheoryFile;
use apperception_formats::read::Next;
use apperception_formats::table::{Dialect, Reading, Stream, Tracker};
use std::io::Read;

pub struct StepWatcher<'a, R> {
    pub theory: &'a TheoryFile,
    pub stream: Stream<'a, R>,
    pub tracker: Tracker<'a>,
    pub alerts: Vec<Alert>,
    pub incidents: Incidents,
    /// Finds the rule behind an expectation, in a copy of the monitor's last two states.
    evaluator: Evaluator<Vec<u32>>,
    before: Vec<u32>,
}

impl<'a, R: Read> StepWatcher<'a, R> {
    pub fn open(theory: &'a TheoryFile, source: R, dialect: &Dialect) -> Result<Self, Error> {
        let tracker = Tracker::new(theory)?;
        let stream = Stream::open(source, tracker.schema(), dialect)?;
        Ok(Self::over(theory, tracker, stream))
    }

    pub fn over(theory: &'a TheoryFile, tracker: Tracker<'a>, stream: Stream<'a, R>) -> Self {
        Self {
            theory,
            stream,
            evaluator: tracker.monitor().evaluator().clone(),
            tracker,
            alerts: Vec::new(),
            incidents: Incidents::default(),
            before: Vec::new(),
        }
    }

    pub fn advance(&mut self) -> Result<Next, Error> {
        self.alerts.clear();
        self.incidents.cleared.clear();
        let next = self.stream.poll()?;
        if next != Next::Row {
            return Ok(next);
        }
        // The surprises of one step are one incident, which the next step clears.
        self.incidents.clear_all();
        self.tracker.monitor().belief().words().clone_into(&mut self.before);
        let step = self.stream.step();
        self.tracker.step(&step.readings, step.starts_episode)?;
        for at in 0..self.tracker.alarms().len() {
            let alert = self.alert(self.tracker.alarms()[at]);
            self.alerts.push(alert);
        }
        Ok(next)
    }

    fn alert(&mut self, at: usize) -> Alert {
        let column = &self.tracker.schema().columns()[at];
        let expected = self.tracker.expected(at).filter(|_| !column.is_input());
        let step = self.stream.step();
        let wanted = expected.map(|value| format!("expected {}, ", column.label(value)));
        let got = format!("{}got {}", wanted.unwrap_or_default(), step.cells[at]);
        let (kind, text) = match (&step.readings[at], column.range()) {
            (Reading::Outside, Some(range)) => (
                AlarmKind::Range,
                format!(
                    "{got}, far outside all that was seen: the limits are {} and {}",
                    range.low, range.high
                ),
            ),
            (Reading::Unknown(_), _) => {
                (AlarmKind::Unknown, format!("{got}, which the theory has never seen"))
            }
            _ => (AlarmKind::Unexpected, got),
        };
        let atom = expected.and_then(|value| column.atoms().nth(value.into()));
        let rule =
            atom.filter(|_| kind == AlarmKind::Unexpected).and_then(|atom| self.rule_behind(atom));
        let (fault, time) = (Fault::new(kind, Some(at), rule), self.stream.step().time.clone());
        let parent = self.incidents.active.len().checked_sub(1);
        self.incidents.raise(Raised { fault, text, time }, f32::NAN, parent)
    }

    fn rule_behind(&mut self, expected: Atom) -> Option<usize> {
        let all = rules(self.theory.statements()).enumerate();
        let mut rivals = all.filter(|(_, rule)| rule.head.predicate == expected.predicate);
        let found = rivals.find(|(index, rule)| {
            match rule.causal {
                true => self.evaluator.restore(&self.before),
                false => self.evaluator.restore(self.tracker.monitor().expected().words()),
            };
            let mut fired = false;
            self.evaluator.firings(*index, &mut |head, _| fired |= head == expected).is_ok()
                && fired
        });
        found.map(|(index, _)| index)
    }
}
