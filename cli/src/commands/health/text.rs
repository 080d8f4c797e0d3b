//! Prints `health`'s findings: a verdict, each shift in a sentence, and a table of all the laws.

use super::Checkup;
use crate::show::health::worst_first;
use crate::show::{HEADING, WRONG, counted, inert, paragraph};
use apperception_pipeline::LawHealth;
use std::io::{self, Write};
use textwrap::core::display_width;

/// The column of a table that holds words. The others hold numbers, and are set to the right.
const SUBJECT_COLUMN: usize = 1;

fn print_table(rows: &[Vec<String>], out: &mut dyn Write) -> io::Result<()> {
    let width =
        |at: usize| rows.iter().map(|row| display_width(&inert(&row[at]))).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    writeln!(out)?;
    for (number, row) in rows.iter().enumerate() {
        let pad = |(at, cell): (usize, &String)| {
            let cell = inert(cell);
            let padding = " ".repeat(widths[at] - display_width(&cell));
            if at == SUBJECT_COLUMN { cell + &padding } else { padding + &cell }
        };
        let line = row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ");
        let style = if number == 0 { HEADING } else { anstyle::Style::new() };
        writeln!(out, "{style}{}{style:#}", line.trim_end())?;
    }
    Ok(())
}

impl Checkup {
    fn label(&self) -> String {
        match self.prefix.as_deref() {
            None | Some("") => self.file.clone(),
            Some(prefix) => format!("{} ({prefix})", self.file),
        }
    }

    /// The value now, and a mark if it has shifted or could not be judged.
    fn marked(&self, law: &LawHealth) -> String {
        let mark = match () {
            () if law.is_shifted => '*',
            () if !law.is_judged && law.now.is_some() => '?',
            () => ' ',
        };
        format!("{}{mark}", self.figures(law).value(law.now))
    }

    fn print_verdict(&self, out: &mut dyn Write) -> io::Result<()> {
        let judged = self.laws.iter().filter(|law| law.is_judged).count();
        let mut shifted = worst_first(&self.laws);
        shifted.retain(|law| law.is_shifted);
        let verdict = match (shifted.len(), judged) {
            (_, 0) => "no law was at work often enough to judge".into(),
            (0, _) => format!("no shift in {}", counted(judged, "law")),
            (count, _) => {
                format!("{WRONG}a shift in {count} of {}{WRONG:#}", counted(judged, "law"))
            }
        };
        let alarms = match self.incidents {
            0 => "no alarm".into(),
            count => counted(count, "alarm"),
        };
        let rows = counted(self.rows as usize, "row");
        writeln!(out, "{}: {verdict}, and {alarms} in {rows}.", inert(&self.label()))?;
        shifted.iter().try_for_each(|law| paragraph(out, 2, &self.figures(law).sentence()))
    }
}

fn print_key(checkups: &[Checkup], out: &mut dyn Write) -> io::Result<()> {
    let laws = || checkups.iter().flat_map(|checkup| &checkup.laws);
    if laws().any(|law| law.is_shifted) {
        writeln!(out, "* has shifted")?;
    }
    if laws().any(|law| !law.is_judged && law.now.is_some()) {
        writeln!(out, "? was too seldom at work to judge, here or in learning")?;
    }
    Ok(())
}

pub fn print_one(checkup: &Checkup, out: &mut dyn Write) -> io::Result<()> {
    checkup.print_verdict(out)?;
    let head = ["law", "", "learned", "now ", "limit", "margin", "trend", "alarms"];
    let mut rows = vec![head.map(String::from).into()];
    rows.extend(worst_first(&checkup.laws).into_iter().map(|law| {
        let figures = checkup.figures(law);
        vec![
            (law.law + 1).to_string(),
            figures.subject(),
            figures.value(law.learned),
            checkup.marked(law),
            figures.value(law.limit),
            figures.value(law.margin),
            figures.trend(),
            figures.time_left(),
        ]
    }));
    if rows.len() > 1 {
        print_table(&rows, out)?;
    }
    print_key(std::slice::from_ref(checkup), out)
}

pub fn print_several(
    checkups: &[Checkup],
    standing_out: Option<usize>,
    out: &mut dyn Write,
) -> io::Result<()> {
    for (at, checkup) in checkups.iter().enumerate() {
        write!(out, "{}. ", at + 1)?;
        checkup.print_verdict(out)?;
    }
    if let Some(at) = standing_out {
        writeln!(out, "\n{WRONG}{} stands out.{WRONG:#}", inert(&checkups[at].label()))?;
    }
    let numbers = (1..=checkups.len()).map(|number| format!("log {number} "));
    let mut rows =
        vec![["law", "", "learned"].map(String::from).into_iter().chain(numbers).collect()];
    // A law takes the place of its worst showing in any log.
    let all: Vec<_> = checkups.iter().flat_map(|checkup| checkup.laws.clone()).collect();
    let mut is_listed = vec![false; checkups[0].laws.len()];
    for law in worst_first(&all) {
        if !std::mem::replace(&mut is_listed[law.law], true) {
            let figures = checkups[0].figures(law);
            let mut row =
                vec![(law.law + 1).to_string(), figures.subject(), figures.value(law.learned)];
            row.extend(checkups.iter().map(|checkup| checkup.marked(&checkup.laws[law.law])));
            rows.push(row);
        }
    }
    if rows.len() > 1 {
        print_table(&rows, out)?;
    }
    print_key(checkups, out)
}
