//! Prints `watch`'s incidents as text, as they open, chatter and clear, and a summary at the end.

use super::Watcher;
use crate::show::health::Figures;
use crate::show::incidents::{self, when};
use crate::show::{WRONG, abridged, counted, inert, paragraph, remark};
use apperception_core::laws::AlarmKind;
use apperception_formats::laws::LawsFile;
use apperception_pipeline::{Alert, LawHealth};
use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

/// The summary names this many columns, and this many incidents that are still active.
const MOST_LISTED: usize = 12;

pub struct Printer<'a> {
    names: Vec<&'a str>,
    laws: Option<&'a LawsFile>,
    /// Each law as it is printed under an alarm. Wrapping it anew each time would be slow.
    law_paragraphs: HashMap<Option<usize>, Vec<u8>>,
    /// For each column, and then for the source, the incidents that began there.
    incidents: Vec<usize>,
    /// The incident that was last written about.
    last_incident: u64,
    /// The incidents that were active when something was last printed.
    active: Vec<u64>,
    /// The active incidents that have been called a nuisance.
    nuisances: HashSet<u64>,
}

impl<'a> Printer<'a> {
    pub fn new(watcher: &Watcher<'a>) -> Self {
        let names = watcher.columns();
        Self {
            incidents: vec![0; names.len() + 1],
            names,
            laws: watcher.laws().map(|watcher| watcher.theory()),
            law_paragraphs: HashMap::new(),
            last_incident: 0,
            active: watcher.active().iter().map(|incident| incident.number).collect(),
            nuisances: HashSet::new(),
        }
    }

    fn name(&self, column: Option<usize>) -> &'a str {
        column.and_then(|at| self.names.get(at)).unwrap_or(&"the source")
    }

    #[inline]
    pub fn print(&mut self, watcher: &Watcher<'_>, out: &mut dyn Write) -> io::Result<()> {
        let has_news = !watcher.alerts().is_empty() || !watcher.cleared().is_empty();
        if !has_news && watcher.active().len() == self.active.len() {
            return Ok(());
        }
        if let Some(theory) = self.laws {
            self.print_clearings(watcher, theory, out)?;
        }
        for alert in watcher.alerts().iter().filter(|alert| !alert.is_repeat) {
            self.incidents[alert.column.unwrap_or(self.names.len())] += usize::from(alert.is_first);
            self.print_alert(watcher, alert, out)?;
        }
        let was_active = std::mem::take(&mut self.active);
        for incident in watcher.active() {
            self.active.push(incident.number);
            let is_new = watcher.alerts().iter().any(|alert| alert.incident == incident.number);
            if !is_new && !was_active.contains(&incident.number) {
                let (when, name) =
                    (when(watcher.time(), watcher.step()), self.name(incident.faults[0].column));
                paragraph(out, 0, &format!("Active again {}, {when}  {name}", incident.number))?;
            }
        }
        for incident in watcher.active().iter().filter(|incident| incident.is_nuisance) {
            if self.nuisances.insert(incident.number) {
                self.last_incident = incident.number;
                let text = format!(
                    "Alarm {} is a nuisance: {} keeps breaking its laws and holding again. It stays one incident.",
                    incident.number,
                    self.name(incident.faults[0].column),
                );
                paragraph(out, 0, &text)?;
            }
        }
        out.flush()
    }

    /// Tells of wear, which is no alarm.
    pub fn print_notice(
        &mut self,
        watcher: &Watcher<'_>,
        health: &LawHealth,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let Some(theory) = self.laws else { return Ok(()) };
        self.last_incident = 0;
        let (when, shift) = (when(watcher.time(), watcher.step()), Figures { theory, health });
        paragraph(out, 0, &format!("Notice, {when}  {}", shift.sentence()))?;
        out.flush()
    }

    fn print_clearings(
        &mut self,
        watcher: &Watcher<'_>,
        theory: &LawsFile,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        for incident in watcher.cleared() {
            self.nuisances.remove(&incident.number);
            self.last_incident = 0;
            writeln!(
                out,
                "Cleared {}, {}  {}, {}",
                incident.number,
                inert(&when(watcher.time(), watcher.step())),
                inert(self.name(incident.faults[0].column)),
                incidents::course(incident, theory),
            )?;
        }
        Ok(())
    }

    fn print_alert(
        &mut self,
        watcher: &Watcher<'_>,
        alert: &Alert,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let has_laws = self.laws.is_some();
        let when = inert(&when(&alert.time, watcher.step()));
        let kind = if has_laws { format!(" ({})", alert.kind.name()) } else { String::new() };
        let name = inert(self.name(alert.column));
        let is_adjacent =
            std::mem::replace(&mut self.last_incident, alert.incident) == alert.incident;
        let why = |out: &mut dyn Write, indent| {
            alert.why.first().map_or(Ok(()), |why| paragraph(out, indent, why))
        };
        if has_laws && !alert.is_first {
            let lead = if is_adjacent {
                "then".into()
            } else {
                format!("after alarm {}:", alert.incident)
            };
            let law = alert.law.map(|at| format!(" (law {})", at + 1)).unwrap_or_default();
            paragraph(out, 4, &format!("{lead} {when}  {name}{kind}: {}{law}", alert.text))?;
            return why(out, 8);
        }
        let number = if has_laws { format!("Alarm {}, ", alert.incident) } else { String::new() };
        writeln!(out, "{number}{when}  {WRONG}{name}{WRONG:#}{kind}: {}", inert(&alert.text))?;
        let law_paragraph = self.law_paragraphs.entry(alert.law).or_default();
        match alert.law {
            Some(at) if law_paragraph.is_empty() => {
                let noun = if has_laws { "law" } else { "rule" };
                let text = format!("{noun} {}: {}", at + 1, watcher.sentence(at));
                paragraph(law_paragraph, 4, &text)?;
            }
            None if !has_laws && alert.kind == AlarmKind::Unexpected => {
                return paragraph(out, 4, "no rule changes it here");
            }
            _ => {}
        }
        out.write_all(law_paragraph)?;
        why(out, 4)
    }

    pub fn summarise(&self, watcher: &mut Watcher<'_>) {
        let (steps, incidents) = (watcher.step() as usize, self.incidents.iter().sum());
        let skipped = match watcher.reader().skipped() {
            0 => String::new(),
            lines => format!(" Skipped {}.", counted(lines as usize, "damaged line")),
        };
        let Some(theory) = self.laws else {
            return remark(&format!(
                "{}, {incidents} with surprises.{skipped}",
                counted(steps, "step")
            ));
        };
        let places = self.incidents.iter().enumerate().filter(|&(_, &count)| count > 0);
        let places: Vec<_> =
            places.map(|(at, count)| format!("{} ({count})", self.name(Some(at)))).collect();
        let alarms = match incidents {
            0 => "no alarm".into(),
            _ => {
                format!("{}: {}", counted(incidents, "alarm"), abridged(&places, MOST_LISTED, ", "))
            }
        };
        // It is rounded down, so that 100% means all.
        let judged = watcher
            .laws()
            .and_then(|laws| laws.judged_share())
            .map(|share| format!(" {}% of the log could be judged.", (100.0 * share).floor()));
        let (rows, judged) = (counted(steps, "row"), judged.unwrap_or_default());
        remark(&format!("{rows}, {alarms}.{judged}{skipped}"));
        for incident in watcher.active().iter().take(MOST_LISTED) {
            remark(&format!(
                "Still active: alarm {}, {}, {}.",
                incident.number,
                self.name(incident.faults[0].column),
                incidents::course(incident, theory),
            ));
        }
        match watcher.active().len() {
            0 if incidents > 0 => remark("All have cleared."),
            0..=MOST_LISTED => {}
            active => remark(&format!("Still active: {} more.", active - MOST_LISTED)),
        }
    }
}
