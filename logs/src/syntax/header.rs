//! Finds a table's delimiter and header from its first lines.

use super::asides;
use super::splitter::split_all;
use crate::dialect::Dialect;
use crate::error::Error;
use crate::notes::Notes;
use crate::{cell, time};

/// In order of precedence, since a file with semicolons may have commas in its numbers.
const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];

type Cells = Vec<String>;

pub struct Layout {
    pub delimiter: u8,
    pub names: Cells,
    /// The header as it is written, since a logger that restarts writes it again.
    pub header: Cells,
    pub units: Cells,
    /// The lines before the first row.
    pub skipped: usize,
    /// Some rows, to know what the cells usually hold.
    pub rows: Vec<Cells>,
}

fn is_blank(cells: &[String]) -> bool {
    cells.iter().all(String::is_empty)
}

pub fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|text| !text.is_empty()).count()
}

/// The commonest number of cells in a row, and the share of rows that have it.
fn usual_width(rows: &[Cells]) -> (usize, f32) {
    let is_row = |row: &&Cells| !is_blank(row) && !asides::is_remark(&row[0]);
    let widths: Vec<_> = rows.iter().filter(is_row).map(Vec::len).collect();
    let count = |width: usize| widths.iter().filter(|&&other| other == width).count();
    let usual = widths.iter().copied().max_by_key(|&width| (count(width), width)).unwrap_or(1);
    (usual, count(usual) as f32 / widths.len().max(1) as f32)
}

pub fn delimiter(lines: &[&str]) -> u8 {
    let declared = lines.first().and_then(|line| line.trim_start_matches('"').strip_prefix("sep="));
    if let Some(declared) = declared.and_then(|rest| rest.bytes().next()).filter(u8::is_ascii) {
        return declared;
    }
    let shapes = DELIMITERS.map(|mark| (mark, usual_width(&split_all(lines, mark))));
    let splitting = shapes.iter().filter(|(_, (width, _))| *width > 1);
    let best = splitting.clone().map(|(_, (_, share))| *share).fold(0.0, f32::max);
    let chosen =
        splitting.clone().find(|(_, (_, share))| *share >= 0.8 * best).map(|&(mark, _)| mark);
    // One column of numbers with decimal commas has no comma in its header.
    let mut content = lines.iter().map(|line| line.trim()).filter(|line| !line.is_empty());
    let is_lone =
        content.next().is_some_and(|header| !header.contains(',') && !time::is_datum(header))
            && content.all(|line| cell::number(line, true).is_some());
    let (words, share) = usual_width(&split_all(lines, b' '));
    match chosen {
        Some(b',') if is_lone => b';',
        None if words > 1 && share > 0.8 && !is_lone && !is_one_column(lines, words) => b' ',
        chosen => chosen.unwrap_or(b','),
    }
}

/// Whether the spaces lie inside the values of one column, as in `20.5 °C` under `temperature`.
fn is_one_column(lines: &[&str], words: usize) -> bool {
    let first = split_all(lines, b' ').into_iter().find(|row| !is_blank(row));
    first.is_some_and(|first| first.len() == 1 && words == 2 && !asides::is_remark(&first[0]))
}

impl Layout {
    /// `header_line` is where the header is known to be, under a block of settings.
    pub fn find(
        lines: &[&str],
        header_line: Option<usize>,
        dialect: &Dialect,
        expected: &[&str],
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        let under_settings = header_line.map(|at| (delimiter(&lines[at..]), at));
        let named = under_settings
            .or_else(|| named_header(lines, dialect, expected))
            .filter(|_| !dialect.headless);
        let delimiter =
            dialect.delimiter.or(named.map(|(mark, _)| mark)).unwrap_or_else(|| delimiter(lines));
        let rows = split_all(lines, delimiter);
        let first = match named {
            Some((_, at)) => at,
            None => first_row(&rows).ok_or_else(|| Error::invalid("there is no table here"))?,
        };
        let is_headless = dialect.headless || (named.is_none() && is_data(&rows, first));
        let mut layout = Self {
            delimiter,
            names: rows[first].clone(),
            header: if is_headless { Vec::new() } else { rows[first].clone() },
            units: Vec::new(),
            skipped: first + usize::from(!is_headless),
            rows: Vec::new(),
        };
        if let Some(name) = layout.names.first_mut().filter(|name| name.starts_with("# ")) {
            *name = name[2..].trim().to_owned();
        }
        if is_headless {
            layout.names = (1..=rows[first].len()).map(|number| number.to_string()).collect();
        }
        let commented = commented_names(&lines[..first], delimiter, rows[first].len());
        match commented.filter(|_| !dialect.headless && (is_headless || has_twins(&layout.names))) {
            Some(names) => layout.names = names,
            None if is_headless && !dialect.headless => {
                notes.remark(
                    "The first row holds readings, so the columns are called 1, 2, 3 and so on.",
                );
            }
            None if !is_headless => layout.join_groups(&rows, first),
            None => {}
        }
        if rows[..first].iter().any(|row| !is_blank(row)) {
            notes.remark(format!("Passed over {first} line(s) above the header."));
        }
        if !is_headless {
            layout.take_units(&rows, expected, notes);
        }
        layout.rows = rows[layout.skipped..].iter().filter(|row| !is_blank(row)).cloned().collect();
        // R leaves the heading of its row names out.
        let is_one_longer =
            |row: &Cells| row.len() == layout.names.len() + 1 && filled(&row[row.len() - 1..]) == 1;
        let is_numbered =
            layout.rows.iter().zip(1..).take(3).all(|(row, number)| row[0].parse() == Ok(number));
        if !layout.rows.is_empty() && layout.rows.iter().all(is_one_longer) && is_numbered {
            layout.names.insert(0, String::new());
        }
        layout.tell_twins_apart(notes);
        Ok(layout)
    }

    /// Where names recur under a row of groups, as merged cells leave it, puts the group first.
    fn join_groups(&mut self, rows: &[Cells], at: usize) {
        let width = self.names.len();
        let Some(groups) = rows[..at].last().filter(|row| row.len() == width && filled(row) > 1)
        else {
            return;
        };
        let mut group = "";
        if has_twins(&self.names) {
            for (name, above) in self.names.iter_mut().zip(groups) {
                group = if above.is_empty() { group } else { above };
                *name = format!("{group} {name}").trim().to_owned();
            }
        }
    }

    fn take_units(&mut self, rows: &[Cells], expected: &[&str], notes: &mut Notes) {
        let is_units = |row: &&Cells| {
            !is_blank(row) && asides::is_units(&self.names, row.iter().map(String::as_str))
        };
        let count = rows[self.skipped..].iter().take_while(is_units).count();
        if count > 0 {
            self.units = rows[self.skipped].clone();
            // A theory that knows the columns by their numbers goes on doing so.
            if !expected.iter().any(|name| time::is_datum(name)) {
                self.name_numbered_columns(&rows[self.skipped..][..count]);
            }
            self.skipped += count;
            notes.remark(format!("Passed over {count} row(s) of units."));
        }
    }

    /// Where the header only numbers the channels, takes their names from the first row under it that
    /// tells them all apart.
    fn name_numbered_columns(&mut self, rows: &[Cells]) {
        let is_channel = |name: &String| !name.is_empty() && !time::is_time_name(name);
        let channels: Vec<_> =
            (0..self.names.len()).filter(|&at| is_channel(&self.names[at])).collect();
        if !channels.iter().all(|&at| self.names[at].parse::<u32>().is_ok()) {
            return;
        }
        let names_in = |row: &Cells| {
            let name = |&at: &usize| {
                row.get(at).filter(|text| text.starts_with(char::is_alphabetic)).cloned()
            };
            // A row of units has one for the time too.
            channels
                .iter()
                .map(name)
                .collect::<Option<Cells>>()
                .filter(|names| !has_twins(names) && filled(row) == names.len())
        };
        for (&at, name) in channels.iter().zip(rows.iter().find_map(names_in).unwrap_or_default()) {
            self.names[at] = name;
        }
    }

    fn tell_twins_apart(&mut self, notes: &mut Notes) {
        let mut taken: hashbrown::HashSet<_> = self.names.iter().cloned().collect();
        let mut seen = hashbrown::HashMap::new();
        for name in self.names.iter_mut().filter(|name| !name.is_empty()) {
            let count = seen.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1usize);
            if *count > 1 {
                let mut numbered = (*count..).map(|number| format!("{name} ({number})"));
                let new =
                    numbered.find(|candidate| taken.insert(candidate.clone())).unwrap_or_default();
                notes.remark(format!("Another column is also called {name}, so it is {new} here."));
                *name = new;
            }
        }
    }
}

pub fn has_twins(names: &[String]) -> bool {
    let mut seen = hashbrown::HashSet::new();
    names.iter().any(|name| !name.is_empty() && !seen.insert(name))
}

/// The delimiter and the line that show most of the names that a theory expects.
fn named_header(lines: &[&str], dialect: &Dialect, expected: &[&str]) -> Option<(u8, usize)> {
    /// Nearly every name is found among the first few, and matching names loosely is slow.
    const NAMES_TRIED: usize = 16;
    let keys =
        expected.iter().filter(|name| !time::is_datum(name)).map(|name| cell::loose_key(name));
    let keys: Vec<_> = keys.filter(|key| !key.is_empty()).take(NAMES_TRIED).collect();
    if keys.is_empty() {
        return None;
    }
    let delimiters = dialect.delimiter.map_or([&DELIMITERS[..], b" "].concat(), |mark| vec![mark]);
    let (mut most_found, mut best) = (0, None);
    for delimiter in delimiters {
        // A sensor's name also stands in the rows of an event log, so only the first of a width counts.
        let mut widths = hashbrown::HashSet::new();
        for (at, cells) in split_all(lines, delimiter).iter().enumerate() {
            if asides::is_remark(lines[at]) || !widths.insert(cells.len()) {
                continue;
            }
            let cell_keys: Vec<_> = cells.iter().map(|text| cell::loose_key(text)).collect();
            let count = keys.iter().filter(|key| cell_keys.contains(key)).count();
            let is_event = !dialect.sensor.is_empty() && time::is_datum(&cells[0]);
            if count > most_found
                && !is_event
                && !cells.iter().any(|text| time::calendar(text).is_some())
            {
                (most_found, best) = (count, Some((delimiter, at)));
            }
        }
    }
    best
}

/// The header or, if there is none, the first row.
fn first_row(rows: &[Cells]) -> Option<usize> {
    let (width, _) = usual_width(rows);
    let is_row = |row: &&Cells| !is_blank(row) && !asides::is_remark(&row[0]);
    let fullest = rows.iter().filter(is_row).map(|row| filled(row)).max().unwrap_or(0).min(width);
    let is_words = |row: &Cells| !row.iter().any(|text| time::is_datum(text));
    let is_title = |at: usize| {
        let (row, next) = (&rows[at], rows.get(at + 1));
        let set_apart = next.is_some_and(|next| is_blank(next))
            && rows.get(at + 2).is_some_and(|next| filled(next) > filled(row) && is_words(next));
        let lacks_row_names = row.len() + 1 == width && next.is_some_and(|next| next[0] == "1");
        let is_narrow = row.len() < width && filled(row) < fullest && !lacks_row_names;
        // A banner, or a row of groups, stands over a row that is plainly the header.
        let is_over_header = next.is_some_and(|next| {
            let names_time = |row: &Cells| row.iter().any(|name| time::is_time_name(name));
            next.len() == width
                && is_words(next)
                && !asides::is_remark(&row[0])
                && !asides::is_units(row, next.iter().map(String::as_str))
                && rows[at + 2..].iter().take(4).any(|later| !is_words(later))
                && ((names_time(next) && !names_time(row))
                    || row.len() != width
                    || has_twins(next)
                    || (filled(next) == width && width > 2 && 2 * filled(row) <= width))
        });
        // A header may itself start with a mark, as `# time,x` and `#,x` do. It then stands over readings.
        let is_over_readings =
            next.is_some_and(|next| !is_words(next) && !asides::is_remark(&next[0]));
        let is_over_units = row[0] == "#"
            && next.is_some_and(|next| asides::is_units(row, next.iter().map(String::as_str)));
        let is_comment = asides::is_remark(&row[0])
            && !(row.len() == width && (is_over_readings || is_over_units) && width > 1);
        is_blank(row)
            || is_comment
            || is_narrow
            || set_apart
            || is_over_header
            || row[0].starts_with("sep=")
            || (fullest > 1 && !row[0].is_empty() && filled(row) == 1 && !lacks_row_names)
            || 2 * filled(row) < fullest
    };
    (0..rows.len()).find(|&at| !is_title(at))
}

/// Whether a row holds readings rather than names.
fn is_data(rows: &[Cells], at: usize) -> bool {
    let recurs = |column: usize, name: &String| {
        rows[at + 1..].iter().any(|row| row != &rows[at] && row.get(column) == Some(name))
    };
    let mut names = rows[at].iter().enumerate().filter(|(_, name)| !name.is_empty());
    time::calendar(&rows[at][0]).is_some()
        || names.all(|(column, name)| time::is_datum(name) || recurs(column, name))
}

/// The names in the last comment that lists one for each column, as `# t x y` or `; Channels: A, B`.
fn commented_names(lines: &[&str], delimiter: u8, width: usize) -> Option<Cells> {
    lines.iter().rev().filter(|line| asides::is_remark(line)).find_map(|line| {
        let list = line.trim_start_matches(['#', '/', ';', '%', ' ']);
        let list = list.rsplit_once(": ").map_or(list, |(_, names)| names);
        split_all(&[list], delimiter).pop().filter(|names| names.len() == width && width > 1)
    })
}
