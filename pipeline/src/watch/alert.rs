//! Gives alarms the theory's names, and groups those that one fault sets off into an incident.

use apperception_core::laws::{AlarmKind, Micros};

/// One alarm, in the theory's names.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Alert {
    /// What went wrong. A surprise to step rules is `Unexpected`, `Unknown` or `Range`.
    pub kind: AlarmKind,
    /// The index of the column, unless the whole source is silent.
    pub column: Option<usize>,
    /// The index of the law or rule that broke, if one did.
    pub law: Option<usize>,
    /// What was expected, and what came.
    pub text: String,
    /// Alarms that follow closely on one machine share an incident. They are numbered from 1.
    pub incident: u64,
    /// Whether it opens its incident.
    pub is_first: bool,
    /// Whether its incident has had this very alarm already.
    pub is_repeat: bool,
}

type Signature = (AlarmKind, Option<usize>, Option<usize>);

struct Incident {
    number: u64,
    last: Micros,
    raised: Vec<Signature>,
}

/// Groups each machine's alarms into incidents.
pub(super) struct Incidents {
    /// The machine of each column, and then that of the source itself.
    machines: Vec<usize>,
    /// How long each machine must be quiet for its next alarm to be a new fault.
    quiet: Vec<Micros>,
    open: Vec<Option<Incident>>,
    pub count: u64,
}

impl Incidents {
    /// `quiet` has an entry for each machine. The source is the last.
    pub fn new(mut machines: Vec<usize>, quiet: Vec<Micros>) -> Self {
        machines.push(quiet.len() - 1);
        Self { machines, open: quiet.iter().map(|_| None).collect(), quiet, count: 0 }
    }

    pub fn close_all(&mut self) {
        self.open.fill_with(|| None);
    }

    pub fn alert(&mut self, now: Micros, signature: Signature, text: String) -> Alert {
        let (kind, column, law) = signature;
        let machine = self.machines[column.unwrap_or(self.machines.len() - 1)];
        self.open[machine].take_if(|incident| now.abs_diff(incident.last) > self.quiet[machine]);
        let is_first = self.open[machine].is_none();
        self.count += u64::from(is_first);
        let number = self.count;
        let incident =
            self.open[machine].get_or_insert(Incident { number, last: now, raised: Vec::new() });
        let is_repeat = incident.raised.contains(&signature);
        incident.raised.extend((!is_repeat).then_some(signature));
        incident.last = now;
        Alert { kind, column, law, text, incident: incident.number, is_first, is_repeat }
    }
}
