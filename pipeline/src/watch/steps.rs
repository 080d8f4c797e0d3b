//! Follows a log with step rules.

use super::alert::{Alert, Incidents};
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
        let columns = tracker.schema().columns().len();
        Self {
            theory,
            stream,
            evaluator: tracker.monitor().evaluator().clone(),
            tracker,
            alerts: Vec::new(),
            // Surprises at one step are one incident.
            incidents: Incidents::new(vec![0; columns], vec![0]),
            before: Vec::new(),
        }
    }

    pub fn advance(&mut self) -> Result<Next, Error> {
        self.alerts.clear();
        let next = self.stream.poll()?;
        if next != Next::Row {
            return Ok(next);
        }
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
        let (number, (kind, text)) = (
            step.number,
            match (&step.readings[at], column.range()) {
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
            },
        );
        let atom = expected.and_then(|value| column.atoms().nth(value.into()));
        let rule =
            atom.filter(|_| kind == AlarmKind::Unexpected).and_then(|atom| self.rule_behind(atom));
        self.incidents.alert(number, (kind, Some(at), rule), text)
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
