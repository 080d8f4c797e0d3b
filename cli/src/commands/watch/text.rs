//! Prints `watch`'s alarms as text, and a summary at the end.

use super::Watcher;
use crate::show::{WRONG, abridged, counted, inert, paragraph, remark};
use apperception_core::laws::AlarmKind;
use apperception_pipeline::{Alert, Theory};
use std::collections::HashMap;
use std::io::{self, Write};

pub struct Printer<'a> {
    names: Vec<&'a str>,
    has_laws: bool,
    /// Each law as it is printed under an alarm. Wrapping it anew each time would be slow.
    law_paragraphs: HashMap<Option<usize>, Vec<u8>>,
    alarms: usize,
    /// For each column, and then for the source, the incidents that began there.
    incidents: Vec<usize>,
    last_incident: u64,
}

impl<'a> Printer<'a> {
    pub fn new(watcher: &Watcher<'a>, theory: &Theory) -> Self {
        let (names, has_laws) = (watcher.columns(), matches!(theory, Theory::Timed(_)));
        let incidents = vec![0; names.len() + 1];
        Self {
            names,
            has_laws,
            law_paragraphs: HashMap::new(),
            alarms: 0,
            incidents,
            last_incident: 0,
        }
    }

    fn name(&self, column: Option<usize>) -> &'a str {
        column.and_then(|at| self.names.get(at)).unwrap_or(&"the source")
    }

    #[inline]
    pub fn count(&mut self, watcher: &Watcher<'_>) {
        for alert in watcher.alerts() {
            self.alarms += 1;
            self.incidents[alert.column.unwrap_or(self.names.len())] += usize::from(alert.is_first);
        }
    }

    #[inline]
    pub fn print(&mut self, watcher: &Watcher<'_>, out: &mut dyn Write) -> io::Result<()> {
        for alert in watcher.alerts().iter().filter(|alert| !alert.is_repeat) {
            self.print_alert(watcher, alert, out)?;
            out.flush()?;
        }
        Ok(())
    }

    fn print_alert(
        &mut self,
        watcher: &Watcher<'_>,
        alert: &Alert,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let when = match watcher.time() {
            "" => format!("step {}", watcher.step()),
            time => format!("{} (step {})", inert(time), watcher.step()),
        };
        let kind = if self.has_laws { format!(" ({})", alert.kind.name()) } else { String::new() };
        let name = inert(self.name(alert.column));
        let is_adjacent =
            std::mem::replace(&mut self.last_incident, alert.incident) == alert.incident;
        if self.has_laws && !alert.is_first {
            let lead = if is_adjacent {
                "then".into()
            } else {
                format!("after alarm {}:", alert.incident)
            };
            let law = alert.law.map(|at| format!(" (law {})", at + 1)).unwrap_or_default();
            return paragraph(out, 4, &format!("{lead} {when}  {name}{kind}: {}{law}", alert.text));
        }
        let number =
            if self.has_laws { format!("Alarm {}, ", alert.incident) } else { String::new() };
        writeln!(out, "{number}{when}  {WRONG}{name}{WRONG:#}{kind}: {}", inert(&alert.text))?;
        if alert.law.is_none() && alert.kind != AlarmKind::Unexpected {
            return Ok(());
        }
        let law_paragraph = self.law_paragraphs.entry(alert.law).or_default();
        match alert.law {
            _ if !law_paragraph.is_empty() => {}
            Some(at) => {
                let noun = if self.has_laws { "law" } else { "rule" };
                paragraph(
                    law_paragraph,
                    4,
                    &format!("{noun} {}: {}", at + 1, watcher.sentence(at)),
                )?;
            }
            None if !self.has_laws => paragraph(law_paragraph, 4, "no rule changes it here")?,
            None => {}
        }
        out.write_all(law_paragraph)
    }

    pub fn summarise(&self, watcher: &mut Watcher<'_>) {
        let (steps, incidents) = (watcher.step() as usize, self.incidents.iter().sum());
        let skipped = match watcher.reader().skipped() {
            0 => String::new(),
            lines => format!(" Skipped {}.", counted(lines as usize, "damaged line")),
        };
        if !self.has_laws {
            return remark(&format!(
                "{}, {incidents} with surprises.{skipped}",
                counted(steps, "step")
            ));
        }
        let places = self.incidents.iter().enumerate().filter(|&(_, &count)| count > 0);
        let places: Vec<_> =
            places.map(|(at, count)| format!("{} ({count})", self.name(Some(at)))).collect();
        let alarms = match (incidents, self.alarms - incidents) {
            (0, _) => "no alarm".into(),
            (_, 0) => format!("{}: {}", counted(incidents, "alarm"), abridged(&places, 12, ", ")),
            (_, folded) => {
                format!(
                    "{}: {}, with {folded} more folded in",
                    counted(incidents, "alarm"),
                    abridged(&places, 12, ", ")
                )
            }
        };
        remark(&format!("{}, {alarms}.{skipped}", counted(steps, "row")));
    }
}
