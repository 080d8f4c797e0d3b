//! Value change dumps, as logic analysers and simulators write them.

use super::{Line, LineSyntax};
use crate::error::Error;
use crate::limits;
use crate::record::{Draft, TIME};
use hashbrown::HashMap;
use vcd::{Command, IdCode, Parser, Value};

pub fn opens(line: &str) -> bool {
    ["$date", "$version", "$timescale", "$scope", "$comment", "$var"]
        .iter()
        .any(|own| line.starts_with(own))
}

#[derive(Default)]
pub struct Vcd {
    /// Text whose declaration has not yet ended.
    open: String,
    /// The seconds in a unit of time, as a fraction.
    timescale: Option<(f64, f64)>,
    scopes: Vec<String>,
    fields: HashMap<IdCode, usize>,
    now: u64,
}

fn whole_number(bits: impl IntoIterator<Item = Value>) -> String {
    let add = |sum: u64, bit| match bit {
        Value::V0 | Value::V1 => sum.checked_mul(2).map(|sum| sum + u64::from(bit == Value::V1)),
        _ => None,
    };
    bits.into_iter().try_fold(0, add).map(|number| number.to_string()).unwrap_or_default()
}

impl Vcd {
    fn take(&mut self, command: Command, draft: &mut Draft<'_>) -> Result<(), Error> {
        let (code, text) = match command {
            Command::ChangeScalar(code, bit) => (code, whole_number([bit])),
            Command::ChangeVector(code, bits) => (code, whole_number(bits.iter())),
            Command::ChangeReal(code, number) => (code, number.to_string()),
            Command::ChangeString(code, text) => (code, text),
            other => return self.declare(other, draft),
        };
        self.fields.get(&code).into_iter().for_each(|&field| draft.record.push(field, &text));
        Ok(())
    }

    fn declare(&mut self, command: Command, draft: &mut Draft<'_>) -> Result<(), Error> {
        match command {
            Command::Timescale(count, unit) => {
                self.timescale = Some((count.into(), unit.divisor() as f64));
            }
            Command::ScopeDef(_, name) => self.scopes.push(name),
            Command::Upscope => _ = self.scopes.pop(),
            Command::VarDef(_, _, code, name, index) if !self.fields.contains_key(&code) => {
                // The outermost scope is the whole design, and tells nothing apart.
                let scopes = self.scopes.iter().skip(1).map(|scope| format!("{scope}."));
                let bit = index.filter(|own| matches!(own, vcd::ReferenceIndex::BitSelect(_)));
                let name: String =
                    scopes.chain([name]).chain(bit.map(|own| own.to_string())).collect();
                self.fields.insert(code, draft.fields.id(&name)?);
            }
            Command::Timestamp(now) => self.now = now,
            _ => {}
        }
        Ok(())
    }
}

impl LineSyntax for Vcd {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        // The blocks of initial values hold ordinary changes, so their brackets are dropped.
        for word in line.split_whitespace().filter(|word| !word.starts_with("$dump")) {
            if word != "$end" || self.open.starts_with('$') {
                self.open.extend([word, " "]);
            }
        }
        if self.open.starts_with('$') && !self.open.ends_with("$end ") {
            Error::check_limit(self.open.len(), limits::ROW_BYTES, "bytes in a declaration")?;
            return Ok(Line::Nothing);
        }
        let text = std::mem::take(&mut self.open);
        for command in Parser::new(text.as_bytes()) {
            let Ok(command) = command else { return Ok(Line::Damaged("it is not VCD".into())) };
            self.take(command, draft)?;
        }
        if draft.record.len() == 0 {
            return Ok(Line::Nothing);
        }
        let (count, divisor) = self.timescale.unwrap_or((1.0, 1.0));
        draft.record.push(TIME, &(self.now as f64 * count / divisor).to_string());
        Ok(Line::Record)
    }
}
