//! TwinCAT Scope exports: a block of properties, and then a time and a value for each channel.

use super::{Line, LineSyntax};
use crate::cell;
use crate::error::Error;
use crate::record::{Draft, TIME};

/// The cells of a line whose first cell is `key`, which also shows the delimiter.
fn property<'a>(line: &'a str, key: &str) -> Option<(char, Vec<&'a str>)> {
    let delimiter = line.strip_prefix(key)?.chars().next().filter(|mark| "\t;,".contains(*mark))?;
    Some((delimiter, line.split(delimiter).collect()))
}

pub fn opens(lines: &[&str]) -> bool {
    let has = |key| lines.iter().any(|line| property(line, key).is_some());
    has("Name") && has("SampleTime[ms]")
}

#[derive(Default)]
pub struct Scope {
    delimiter: char,
    channels: Vec<String>,
}

impl LineSyntax for Scope {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        if let Some((delimiter, cells)) = property(line, "Name") {
            self.delimiter = delimiter;
            self.channels = cells.iter().skip(1).step_by(2).map(|&name| name.to_owned()).collect();
        }
        let cells: Vec<_> = line.split(self.delimiter).collect();
        let Some(millis) = cell::number(cells[0], false) else { return Ok(Line::Nothing) };
        draft.record.push(TIME, &(millis / 1000.0).to_string());
        for (name, pair) in self.channels.iter().zip(cells.chunks_exact(2)) {
            if pair[0] != cells[0] && !pair[0].is_empty() {
                return Err(Error::invalid(
                    "these TwinCAT channels are sampled at different times: export them with one time column",
                ));
            }
            draft.add(name, pair[1])?;
        }
        Ok(Line::Record)
    }
}
