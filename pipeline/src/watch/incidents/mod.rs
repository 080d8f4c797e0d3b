//! Groups the alarms that one fault sets off into an incident, and clears it when its laws hold again.
//!
//! An alarm joins an active incident only if it [follows](kinship) from that one through the laws. An
//! incident clears once none of its faults has [stood](standing) for a while: the *off-delay* of alarm
//! management. The delay grows with the lulls that the incident has come back from, so that one which
//! chatters stays one incident. Nothing is done at a row while no incident is active.

mod echo;
mod kinship;
mod standing;

use super::Alert;
use crate::gauge::HostMonitor;
use apperception_core::laws::{AlarmKind, Laws, Micros, SECOND};
use standing::{Progress, Standing};

/// An incident clears when its laws have held for this long, which a person at a screen can follow.
const OFF_DELAY: Micros = 20 * SECOND;
/// On a slow stream it takes this many of the longest gaps between rows, which is some sixty rows.
const OFF_DELAY_OUTAGES: Micros = 24;
/// It also takes this many of the longest lull after which the incident came back.
const OFF_DELAY_LULLS: Micros = 6;
/// A law that has not been put to the test again, as on a machine that has stopped, is given this many
/// off-delays. No lull makes the delay longer than that either.
const UNTESTED_DELAYS: Micros = 30;
/// An incident chatters once a law has held and broken again this often. ISA-18.2 practice counts three.
const CHATTER_RELAPSES: u32 = 3;

/// One way in which an incident has broken the theory.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// What went wrong.
    pub kind: AlarmKind,
    /// The index of the column, unless it is about the whole source.
    pub column: Option<usize>,
    /// The index of the law or rule that broke, if one did.
    pub law: Option<usize>,
    progress: Progress,
}

impl Fault {
    /// A fault that is not known to have ended.
    pub fn new(kind: AlarmKind, column: Option<usize>, law: Option<usize>) -> Self {
        Self { kind, column, law, progress: Progress::default() }
    }

    fn is_same(&self, other: &Self) -> bool {
        (self.kind, self.column, self.law) == (other.kind, other.column, other.law)
    }
}

/// An alarm, and the later ones that follow from it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Incident {
    /// Incidents are numbered from 1, in the order in which they open.
    pub number: u64,
    /// The time of its first alarm, as the log spells times.
    pub time: String,
    /// The text of its first alarm.
    pub text: String,
    /// What it has broken, starting with its first alarm. There is always one.
    pub faults: Vec<Fault>,
    /// How many alarms it holds. A fault that never lets up raises only one, so this is no measure of how
    /// bad it is.
    pub alarms: u64,
    /// The time from its first alarm to the last moment at which a fault stood.
    pub duration: Micros,
    /// Whether it chatters: its laws break and hold again, over and over, and none stays broken.
    pub is_nuisance: bool,
    /// When it opened, by [`Incidents::clock`].
    opened: Micros,
    /// How often its first column has raised an alarm after holding again. What follows from a lasting
    /// fault may come and go, and does not make that a nuisance.
    relapses: u32,
    longest_lull: Micros,
}

impl Incident {
    /// An incident that was active when an earlier watch ended, to [restore](super::Watcher::restore).
    pub fn new(number: u64, time: String, text: String, faults: Vec<Fault>) -> Self {
        Self {
            number,
            time,
            text,
            faults,
            alarms: 1,
            duration: 0,
            is_nuisance: false,
            opened: 0,
            relapses: 0,
            longest_lull: 0,
        }
    }

    /// The last moment at which a fault stood.
    fn last_stood(&self) -> Micros {
        self.faults.iter().map(|fault| fault.progress.last_stood).max().unwrap_or(0)
    }

    fn is_echoing(&self) -> bool {
        self.faults.iter().any(|fault| fault.progress.is_echoing)
    }

    /// Takes in an alarm, and returns whether it is a repeat.
    fn add(&mut self, fault: Fault, now: Micros) -> bool {
        self.alarms += 1;
        let lull = now - self.last_stood();
        let is_of_first_column = fault.column == self.faults[0].column;
        let Some(known) = self.faults.iter_mut().find(|known| known.is_same(&fault)) else {
            self.faults.push(fault);
            return false;
        };
        if known.progress.relapse(now) {
            self.relapses += u32::from(is_of_first_column);
            self.longest_lull = self.longest_lull.max(lull);
        }
        true
    }

    fn is_over(&self, now: Micros, off_delay: Micros) -> bool {
        let longest = off_delay.saturating_mul(UNTESTED_DELAYS);
        let delay = self.longest_lull.saturating_mul(OFF_DELAY_LULLS).clamp(off_delay, longest);
        self.faults.iter().all(|Fault { progress, .. }| match progress.standing {
            Standing::Broken => false,
            Standing::Untested => now - progress.last_stood >= longest,
            Standing::Held => now - progress.since >= delay,
        })
    }

    fn chatters(&self, now: Micros, off_delay: Micros) -> bool {
        // Friction shows only in motion, but an equation's long average stays outside between moves.
        let stays_broken = |Fault { kind, progress, .. }: &Fault| {
            let is_unmended = progress.standing != Standing::Held;
            (is_unmended && now - progress.last_held > off_delay)
                || (*kind == AlarmKind::Mismatch && (is_unmended || progress.is_echoing))
        };
        self.relapses >= CHATTER_RELAPSES && !self.faults.iter().any(stays_broken)
    }
}

/// An alarm that has yet to be given its incident.
pub(super) struct Raised {
    pub fault: Fault,
    pub text: String,
    pub time: String,
}

/// The incidents of one stream.
#[derive(Default)]
pub(super) struct Incidents {
    pub active: Vec<Incident>,
    /// Those that ended at the last row or poll.
    pub cleared: Vec<Incident>,
    /// Those that have cleared while an average of theirs is still outside its limit. The monitor raises
    /// no new alarm for such a law, so if its fault comes back the incident is made active again.
    echoing: Vec<Incident>,
    /// The greatest number that has been given out.
    pub count: u64,
    /// A time that never falls, though the log's may. It stands still while all is quiet.
    clock: Micros,
    /// The log's time when `clock` was last set.
    last_time: Option<Micros>,
}

fn off_delay(laws: &Laws<'_>) -> Micros {
    laws.outage.unwrap_or(0).saturating_mul(OFF_DELAY_OUTAGES).max(OFF_DELAY)
}

impl Incidents {
    /// Whether a row that raises no alarm needs no work.
    #[inline]
    pub fn is_quiet(&self) -> bool {
        self.active.is_empty() && self.echoing.is_empty()
    }

    /// Moves on to the log's time `now`, and clears the incidents that are over by then.
    pub fn pass_time(&mut self, now: Micros, laws: &Laws<'_>) {
        if let Some(last) = self.last_time.replace(now).filter(|_| !self.is_quiet()) {
            self.clock = self.clock.saturating_add(now.saturating_sub(last));
        }
        let is_over = |incident: &mut Incident| incident.is_over(self.clock, off_delay(laws));
        for incident in self.active.extract_if(.., is_over) {
            self.echoing.extend(incident.is_echoing().then(|| incident.clone()));
            self.cleared.push(incident);
        }
    }

    pub fn clear_all(&mut self) {
        self.cleared.append(&mut self.active);
        self.echoing.clear();
    }

    /// Gives an alarm of laws its incident. `reading` is that of its column.
    pub fn raise_by_laws(&mut self, raised: Raised, reading: f32, laws: &Laws<'_>) -> Alert {
        let parent =
            kinship::parent(&self.active, &raised.fault, self.clock, off_delay(laws), laws);
        self.raise(raised, reading, parent)
    }

    /// Adds an alarm to the active incident at the index `parent`, or else opens one for it.
    pub fn raise(&mut self, raised: Raised, reading: f32, parent: Option<usize>) -> Alert {
        let Raised { fault: Fault { kind, column, law, .. }, text, time } = raised;
        let fault = Fault { kind, column, law, progress: Progress::raised(self.clock, reading) };
        let (incident, is_repeat) = match parent {
            Some(at) => (self.active[at].number, self.active[at].add(fault, self.clock)),
            None => {
                self.count = self.count.saturating_add(1);
                let incident = Incident::new(self.count, time.clone(), text.clone(), vec![fault]);
                self.active.push(Incident { opened: self.clock, ..incident });
                (self.count, false)
            }
        };
        let (is_first, why) = (parent.is_none(), Vec::new());
        Alert { kind, column, law, text, incident, is_first, is_repeat, time, why }
    }

    /// Brings each fault up to the row that the monitor has just taken, at the log's time `now`.
    pub fn review(&mut self, monitor: &HostMonitor<'_>, before: &[f32], now: Micros) {
        let (clock, off_delay) = (self.clock, off_delay(monitor.laws()));
        let row = standing::Row { monitor, before, now };
        self.review_echoes(&row);
        for incident in &mut self.active {
            incident.faults.iter_mut().for_each(|fault| fault.review(&row, clock));
            incident.duration = incident.last_stood() - incident.opened;
            incident.is_nuisance = incident.chatters(clock, off_delay);
        }
    }

    fn review_echoes(&mut self, row: &standing::Row<'_>) {
        let has_come_back = |incident: &mut Incident| {
            let mut has_come_back = false;
            for fault in incident.faults.iter_mut().filter(|fault| fault.progress.is_echoing) {
                fault.review(row, self.clock);
                has_come_back |= fault.progress.standing == Standing::Broken;
            }
            has_come_back
        };
        for incident in self.echoing.extract_if(.., has_come_back) {
            // Another law may have seen it first, and opened an incident for it.
            let mut faults = self.active.iter().flat_map(|active| &active.faults);
            if !faults.any(|fault| incident.faults.iter().any(|old| old.column == fault.column)) {
                let at = self.active.partition_point(|active| active.number < incident.number);
                self.active.insert(at, incident);
            }
        }
        self.echoing.retain(Incident::is_echoing);
    }

    /// Takes over an incident from an earlier watch, less the faults that do not fit a theory with so
    /// many columns and laws.
    pub fn restore(&mut self, mut incident: Incident, columns: usize, laws: usize) {
        self.count = self.count.max(incident.number);
        self.clock = self.clock.max(incident.duration);
        incident.opened = self.clock - incident.duration;
        incident.faults.retain(|fault| fault.column.is_none_or(|column| column < columns));
        for fault in &mut incident.faults {
            fault.law = fault.law.filter(|&law| law < laws);
            fault.progress = Progress::restored(self.clock);
        }
        let is_known = self.active.iter().any(|known| known.number == incident.number);
        if !is_known && !incident.faults.is_empty() {
            self.active.push(incident);
        }
    }

    /// The same incidents for another theory. `moved` gives each column's new index, if it has one. The
    /// laws are new, so a fault is tied to its column alone. An incident that loses its columns is dropped.
    pub fn carried_over(self, moved: impl Fn(usize) -> Option<usize>) -> Self {
        let mut carried = Self { count: self.count, ..Self::default() };
        for mut incident in self.active {
            incident.faults.retain(|fault| fault.column.is_none_or(|at| moved(at).is_some()));
            for fault in &mut incident.faults {
                (fault.column, fault.law) = (fault.column.and_then(&moved), None);
            }
            carried.restore(incident, usize::MAX, 0);
        }
        carried
    }
}
