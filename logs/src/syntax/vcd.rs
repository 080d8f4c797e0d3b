//! Value change dumps (IEEE 1364), as logic analysers and simulators write them.
//!
//! A dump is a series of words, whatever its lines: declarations from a `$keyword` to `$end`, times such as
//! `#20`, and changes such as `1!` or `b01 !`. A signal of any type is a column. Its name leaves out the
//! outermost scope and its range of bits, unless two signals would then have one name.

use super::{Line, LineSyntax};
use crate::error::{Error, quoted};
use crate::limits;
use crate::record::{Draft, TIME};
use hashbrown::HashMap;

/// Each is a thousandth of the one before.
const TIME_UNITS: [&str; 6] = ["s", "ms", "us", "ns", "ps", "fs"];

pub fn opens(line: &str) -> bool {
    let keywords = ["$date", "$version", "$timescale", "$scope", "$comment", "$var"];
    keywords.iter().any(|keyword| line.starts_with(keyword))
}

struct Signal {
    code: String,
    /// Its possible names, from the shortest to the fullest.
    names: [String; 3],
}

#[derive(Default)]
pub struct Vcd {
    /// The last line, and the bytes of it that have been read.
    line: String,
    read: usize,
    /// The words of a declaration that has not yet ended.
    declaration: String,
    /// A vector's or a real's value, whose signal is the next word.
    value: Option<String>,
    /// A tick lasts this many units of time, of which that many make a second.
    timescale: Option<(f64, f64)>,
    scopes: Vec<String>,
    /// The signals that are declared and have no columns yet.
    declared: Vec<Signal>,
    columns: HashMap<String, usize>,
    now: f64,
}

/// Bits as a whole number, or no reading if one is unknown. `L` and `H` are the weak levels of VHDL.
fn whole_number(bits: &str) -> String {
    let add = |sum: u64, bit| match bit {
        '0' | 'l' | 'L' => sum.checked_mul(2),
        '1' | 'h' | 'H' => sum.checked_mul(2).map(|doubled| doubled + 1),
        _ => None,
    };
    bits.chars().try_fold(0, add).map(|number| number.to_string()).unwrap_or_default()
}

fn is_bit(letter: char) -> bool {
    "01xzuwlh-".contains(letter.to_ascii_lowercase())
}

fn timescale(text: &str) -> Option<(f64, f64)> {
    let (count, unit) = text.split_at(text.find(char::is_alphabetic)?);
    let thousands = TIME_UNITS.iter().position(|known| unit.eq_ignore_ascii_case(known))?;
    Some((count.parse().ok()?, 1000u64.pow(thousands as u32) as f64))
}

impl Vcd {
    fn declare(&mut self, declaration: &str) -> Result<(), Error> {
        match &declaration.split_whitespace().collect::<Vec<_>>()[..] {
            ["$timescale", words @ ..] => {
                let text = words.concat();
                let unknown = || Error::invalid(format!("{} is no timescale", quoted(&text)));
                self.timescale = Some(timescale(&text).ok_or_else(unknown)?);
            }
            ["$scope", .., name] => self.scopes.push(format!("{name}.")),
            ["$upscope"] => _ = self.scopes.pop(),
            ["$var", _type, _bits, code, reference @ ..] => {
                let reference = reference.concat();
                let ranged = reference.rsplit_once('[').filter(|(_, bits)| bits.contains(':'));
                let name = ranged.map_or(&*reference, |(name, _)| name);
                let inner = self.scopes.get(1..).unwrap_or_default().concat();
                let names =
                    [inner.clone() + name, inner + &reference, self.scopes.concat() + &reference];
                Error::check_limit(names[2].len(), limits::NAME_BYTES, "bytes in a name")?;
                // Several names may share a code, and are then one signal.
                if self.declared.iter().all(|signal| signal.code != *code) {
                    self.declared.push(Signal { code: (*code).into(), names });
                }
                Error::check_limit(self.declared.len(), limits::COLUMNS, "columns")?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives each declared signal a column, under the shortest name that no other could have.
    fn add_columns(&mut self, draft: &mut Draft<'_>) -> Result<(), Error> {
        let declared = std::mem::take(&mut self.declared);
        let mut uses = HashMap::<_, usize>::new();
        for name in declared.iter().flat_map(|signal| signal.names.iter().enumerate()) {
            *uses.entry(name).or_default() += 1;
        }
        for Signal { code, names } in &declared {
            let shortest = (0..2).find(|&at| uses[&(at, &names[at])] == 1).unwrap_or(2);
            let names: Vec<_> = names[shortest..].iter().map(String::as_str).collect();
            if !self.columns.contains_key(code) {
                self.columns.insert(code.clone(), draft.fields.add_distinct(&names, &[])?);
            }
        }
        Ok(())
    }

    fn change(&mut self, code: &str, value: &str, draft: &mut Draft<'_>) -> Result<(), Error> {
        if !self.declared.is_empty() {
            self.add_columns(draft)?;
        }
        if let Some(&column) = self.columns.get(code) {
            draft.record.push(column, value);
        }
        Ok(())
    }

    /// Says whether the word has a meaning.
    fn take_word(&mut self, word: &str, draft: &mut Draft<'_>) -> Result<bool, Error> {
        let Some(first) = word.chars().next() else { return Ok(true) };
        let rest = &word[first.len_utf8()..];
        if let Some(value) = self.value.take() {
            self.change(word, &value, draft)?;
        } else if word == "$end" {
            let declaration = std::mem::take(&mut self.declaration);
            self.declare(&declaration)?;
        } else if !self.declaration.is_empty() || (first == '$' && !rest.starts_with("dump")) {
            self.declaration.extend([word, " "]);
            Error::check_limit(
                self.declaration.len(),
                limits::ROW_BYTES,
                "bytes in a declaration",
            )?;
        } else {
            match (first, rest.parse::<f64>()) {
                // `$dumpvars` and its like only bracket ordinary changes.
                ('$', _) => {}
                ('#', Ok(now)) => self.now = now,
                ('b' | 'B', _) if rest.chars().all(is_bit) => self.value = Some(whole_number(rest)),
                ('r' | 'R', Ok(real)) => self.value = Some(real.to_string()),
                ('s' | 'S', _) => self.value = Some(rest.into()),
                _ if is_bit(first) && !rest.is_empty() => {
                    self.change(rest, &whole_number(&word[..1]), draft)?;
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Reads the line up to its end, or up to a new time that follows some changes.
    fn take_words(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<bool, Error> {
        for word in line[self.read..].split_inclusive(char::is_whitespace) {
            let is_time =
                word.starts_with('#') && self.value.is_none() && self.declaration.is_empty();
            if is_time && draft.record.len() > 0 {
                break;
            }
            self.read += word.len();
            if !self.take_word(word.trim_end(), draft)? {
                self.read = line.len();
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl LineSyntax for Vcd {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        if !self.has_more() {
            line.clone_into(&mut self.line);
            self.read = 0;
        }
        let line = std::mem::take(&mut self.line);
        let is_sound = self.take_words(&line, draft)?;
        self.line = line;
        if !is_sound {
            return Ok(Line::Damaged("it is not VCD".into()));
        }
        if draft.record.len() == 0 {
            return Ok(Line::Nothing);
        }
        let (count, per_second) = self.timescale.unwrap_or((1.0, 1.0));
        draft.record.push(TIME, &(self.now * count / per_second).to_string());
        Ok(Line::Record)
    }

    fn has_more(&self) -> bool {
        self.read < self.line.len()
    }
}
