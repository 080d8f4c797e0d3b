//! Text for a terminal: wrapping, styles, and keeping users' text from acting as control codes.

pub mod failure;
pub mod health;
pub mod incidents;
pub mod laws;
pub mod outcome;
pub mod progress;
pub mod theory;
pub mod timeline;

use anstyle::{AnsiColor, Style};
use apperception_formats::table::spreadsheet_cell;
use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use terminal_size::Width;

pub const HEADING: Style = Style::new().bold();
pub const INFERRED: Style = AnsiColor::Cyan.on_default();
pub const WRONG: Style = AnsiColor::Red.on_default().bold();

/// The columns of the terminal, or of a comfortable page.
pub fn width() -> usize {
    let declared = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    declared
        .or_else(|| {
            terminal_size::terminal_size_of(io::stdout()).map(|(Width(columns), _)| columns.into())
        })
        .unwrap_or(100)
        .max(24)
}

/// Users' text with its control characters spelled out, so that it cannot steer the terminal.
pub fn inert(text: &str) -> String {
    let steers = |letter: char| {
        letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        if steers(letter) {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    shown
}

/// Writes a line to standard error.
pub fn remark(text: &str) {
    crate::spool::write_remark(&inert(text));
}

/// Writes text wrapped to the terminal, at an indent.
pub fn paragraph(out: &mut dyn Write, indent: usize, text: &str) -> io::Result<()> {
    let [first, later] =
        [indent, if indent == 0 { 0 } else { indent + 2 }].map(|spaces| " ".repeat(spaces));
    let options = textwrap::Options::new(width())
        .initial_indent(&first)
        .subsequent_indent(&later)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    writeln!(out, "{}", textwrap::fill(&inert(text), options))
}

/// Writes a heading over indented paragraphs, and then an empty line.
pub fn section(
    out: &mut dyn Write,
    heading: &str,
    lines: impl IntoIterator<Item = impl AsRef<str>>,
) -> io::Result<()> {
    writeln!(out, "{HEADING}{heading}{HEADING:#}")?;
    lines.into_iter().try_for_each(|line| paragraph(out, 2, line.as_ref()))?;
    writeln!(out)
}

/// The first `most` items, and how many more there are.
pub fn abridged(items: &[String], most: usize, separator: &str) -> String {
    let shown = items[..most.min(items.len())].join(separator);
    if items.len() > most { format!("{shown} and {} more", items.len() - most) } else { shown }
}

/// A count with its noun: "1 law", "2 laws".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Writes a row of CSV in which users' text stays text, at a terminal or in a spreadsheet.
pub fn print_row(out: &mut dyn Write, cells: &mut dyn Iterator<Item = &str>) -> anyhow::Result<()> {
    static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
    let shown =
        |text: &str| if *IS_TERMINAL { inert(text) } else { spreadsheet_cell(text).into_owned() };
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    writer.write_record(cells.map(shown))?;
    Ok(out.write_all(&writer.into_inner()?)?)
}
