use super::dialect::DialectFlags;
use super::outbox::Outbox;
use super::replay::{Replay, Sources};
use crate::show::{WRONG, counted, inert, paragraph, remark};
use crate::{Answer, files};
use anyhow::{Context, Result};
use apperception_core::{Atom, Evaluator, rules};
use apperception_formats::TheoryFile;
use apperception_formats::table::{Phrasebook, Reading};
use std::collections::HashMap;
use std::io::{self, Read, Write};
use std::time::Duration;

/// Follow a log or a live pipe, and say when the machine stops behaving as the theory says
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  apperceive watch theory.json log.csv\n  logger | apperceive watch theory.json - --json"
)]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources,
    /// Print a line of JSON for every step, rather than the surprises alone
    #[arg(long)]
    json: bool,
    /// At the end of the file, wait for more rows
    #[arg(long, short)]
    follow: bool,
    #[command(flatten)]
    dialect: DialectFlags,
}

/// A file that is still being written.
struct Growing(Box<dyn Read>);

impl Read for Growing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(buffer)? {
                0 if !buffer.is_empty() => std::thread::sleep(Duration::from_millis(100)),
                count => return Ok(count),
            }
        }
    }
}

fn push_text(line: &mut Vec<u8>, text: &str) -> Result<()> {
    Ok(serde_json::to_writer(line, text)?)
}

fn json_line(replay: &Replay<'_>, keys: &[String], line: &mut Vec<u8>) -> Result<()> {
    let (step, columns) = (replay.stream.step(), replay.tracker.schema().columns());
    write!(line, "{{\"step\":{}", step.number)?;
    if !step.time.is_empty() {
        line.extend(b",\"time\":");
        push_text(line, &step.time)?;
    }
    line.extend(b",\"expected\":{");
    for (at, column) in (0..columns.len()).filter(|&column| !columns[column].is_input()).enumerate()
    {
        line.extend((at > 0).then_some(b','));
        line.extend_from_slice(keys[column].as_bytes());
        line.push(b':');
        match replay.tracker.expected(column) {
            // A level has no one spelling, so the reading stands for it where it fell in that level.
            Some(value) if step.readings[column] == Reading::Value(value) => {
                push_text(line, &step.cells[column])?
            }
            Some(value) => push_text(line, replay.stream.spelling(column, value))?,
            None => line.extend(b"null"),
        }
    }
    line.extend(b"},\"surprises\":[");
    for (at, &column) in replay.tracker.surprises().iter().enumerate() {
        line.extend((at > 0).then_some(b','));
        line.extend_from_slice(keys[column].as_bytes());
    }
    line.extend(b"]}\n");
    Ok(())
}

fn post_json(replay: &mut Replay<'_>, outbox: &Outbox) -> Result<()> {
    let names = replay.tracker.schema().columns().iter().map(|column| column.name());
    let keys: Vec<_> = names.map(|name| serde_json::Value::from(name).to_string()).collect();
    while replay.advance()? {
        outbox.post(|lines| json_line(replay, &keys, lines))?;
    }
    Ok(())
}

/// Finds the rule behind an expectation, in a copy of the monitor's last two states.
struct Reasons<'a> {
    theory: &'a TheoryFile,
    phrases: Phrasebook<'a>,
    evaluator: Evaluator<Vec<u32>>,
    before: Vec<u32>,
    /// Each rule's paragraph, once it has been needed.
    worded: HashMap<Option<usize>, Vec<u8>>,
}

impl Reasons<'_> {
    fn rule_behind(&mut self, replay: &Replay<'_>, expected: Atom) -> Result<Option<usize>> {
        for (index, rule) in rules(self.theory.statements())
            .enumerate()
            .filter(|(_, rule)| rule.head.predicate == expected.predicate)
        {
            match rule.causal {
                true => self.evaluator.restore(&self.before),
                false => self.evaluator.restore(replay.tracker.monitor().expected().words()),
            };
            let mut fired = false;
            self.evaluator.firings(index, &mut |head, _| fired |= head == expected)?;
            if fired {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn paragraph(&mut self, index: Option<usize>) -> Result<&[u8]> {
        let worded = self.worded.entry(index).or_default();
        if worded.is_empty() {
            let rule = index.and_then(|index| rules(self.theory.statements()).zip(1..).nth(index));
            let text =
                rule.map(|(rule, number)| format!("rule {number}: {}", self.phrases.rule(rule)));
            paragraph(worded, 4, text.as_deref().unwrap_or("no rule changes it here"))?;
        }
        Ok(worded)
    }

    fn print_surprises(&mut self, replay: &Replay<'_>, out: &mut dyn Write) -> Result<()> {
        for &at in replay.tracker.surprises() {
            let (column, step) = (&replay.tracker.schema().columns()[at], replay.stream.step());
            let expected = replay.tracker.expected(at).filter(|_| !column.is_input());
            let (name, came) = (inert(column.name()), inert(&step.cells[at]));
            let unknown = if matches!(step.readings[at], Reading::Unknown(_)) {
                ", which the theory has never seen"
            } else {
                ""
            };
            let wanted = expected
                .map(|value| format!("expected {}, ", inert(&column.label(value))))
                .unwrap_or_default();
            writeln!(
                out,
                "{}  {WRONG}{name}{WRONG:#}: {wanted}got {came}{unknown}",
                inert(&replay.when())
            )?;
            if let Some(atom) = expected.and_then(|value| column.atoms().nth(value.into())) {
                let rule = self.rule_behind(replay, atom)?;
                out.write_all(self.paragraph(rule)?)?;
            }
        }
        Ok(())
    }
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Answer> {
    let Arguments { sources, json, follow, dialect } = arguments;
    let theory = files::theory(&sources.theory)?;
    let source = files::open(&sources.log)?;
    let grows = *follow && sources.log.is_file();
    let source = if grows { Box::new(Growing(source)) } else { source };
    if *json {
        let outbox = Outbox::default();
        let mut replay = sources.replay_from(outbox.ahead_of(source), &theory, dialect)?;
        let followed = post_json(&mut replay, &outbox);
        outbox.finish()?;
        return followed.map(|()| Answer::Yes);
    }
    let mut replay = sources.replay_from(source, &theory, dialect)?;
    let evaluator =
        crate::show::failure::evaluator(theory.statements()).context("the theory cannot be run")?;
    let mut reasons = Reasons {
        theory: &theory,
        phrases: Phrasebook::new(&theory),
        evaluator,
        before: Vec::new(),
        worded: HashMap::new(),
    };
    let mut surprising = 0;
    while replay.advance()? {
        // Where a log happens to start is no surprise.
        if !replay.stream.step().starts_episode && !replay.tracker.surprises().is_empty() {
            surprising += 1;
            reasons.print_surprises(&replay, out)?;
            out.flush()?;
        }
        replay.tracker.monitor().belief().words().clone_into(&mut reasons.before);
    }
    remark(&format!(
        "{}, {surprising} with surprises.",
        counted(replay.stream.step().number as usize, "step")
    ));
    Ok(Answer::Yes)
}
