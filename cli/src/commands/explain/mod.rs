//! `explain`: why an atom holds at a step, as the chain of step rules and facts behind it. Timed laws
//! are explained in `timed`, and their alarms in `story`.

mod story;
mod timed;

use super::dialect::DialectFlags;
use super::replay::{Firing, Sources, firings};
use crate::show::{failure, paragraph};
use crate::{Answer, files};
use anyhow::{Context, Result, bail};
use apperception_core::{Atom, Tolerance, rules};
use apperception_formats::TheoryFile;
use apperception_formats::read::Next;
use apperception_formats::table::Phrasebook;
use apperception_pipeline::{Theory, Watcher};
use std::collections::{HashSet, VecDeque};
use std::io::Write;
use std::path::PathBuf;

/// The steps that are kept to explain from.
const REMEMBERED_STEPS: usize = 1000;

/// Tell the story of an alarm, or say why one reading holds at one step
#[derive(Clone, clap::Args)]
#[command(after_help = "Examples:
  apperceive explain theory.json log.csv --alarm 1
  apperceive explain theory.json log.csv --time 06:03
  apperceive explain theory.json log.csv --step 40 --column valve
  apperceive explain theory.json --step 5 --atom 'on(a)'")]
pub struct Arguments {
    /// A JSON theory
    theory: PathBuf,
    /// A table or a JSON task; without one, the theory's own trace
    log: Option<PathBuf>,
    /// The alarm to explain, by the number that watch gives it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), conflicts_with_all = ["time", "step", "column", "atom"])]
    alarm: Option<u64>,
    /// With timed laws, explain the alarm that was active at this time, or else the nearest
    #[arg(long, value_name = "TIME", conflicts_with_all = ["step", "column", "atom"])]
    time: Option<String>,
    /// The step, from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000), required_unless_present_any = ["alarm", "time"])]
    step: Option<u32>,
    /// The column of a table to explain
    #[arg(long, value_name = "NAME", required_unless_present_any = ["atom", "alarm", "time"], conflicts_with = "atom")]
    column: Option<String>,
    /// The atom to explain
    #[arg(long)]
    atom: Option<String>,
    /// The episode of a JSON task, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    episode: u16,
    /// How many rules deep to go
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = clap::value_parser!(u8).range(1..=50))]
    depth: u8,
    #[command(flatten)]
    dialect: DialectFlags,
}

/// What is remembered of one step.
struct Moment {
    number: u64,
    starts_episode: bool,
    sensed: Vec<Atom>,
    /// What the theory made of it, and what was believed once the readings were in.
    expected: HashSet<Atom>,
    believed: HashSet<Atom>,
    firings: Vec<Firing>,
}

#[derive(Default)]
struct History {
    moments: VecDeque<Moment>,
}

impl History {
    fn push(&mut self, moment: Moment) {
        self.moments.push_back(moment);
        self.moments.drain(..self.moments.len().saturating_sub(REMEMBERED_STEPS));
    }
}

impl Arguments {
    /// The step to explain, which the parser requires unless an alarm is asked for.
    fn step(&self) -> u64 {
        self.step.map_or(1, u64::from)
    }

    /// The same question by step and column, for an alarm of step rules.
    fn at_surprise(&self, theory: &Theory) -> Result<Self> {
        let alarm =
            self.alarm.context("with step rules, give --alarm or --step, and not --time")?;
        let log = self.log.as_deref().filter(|log| log.is_file());
        let log = log.context("with step rules, --alarm needs a log that is a file")?;
        let name = || files::name(log);
        let mut watcher = Watcher::open(theory, files::open(log)?, &self.dialect.complete())
            .with_context(name)?;
        while watcher.advance().with_context(name)? == Next::Row {
            if let Some(alert) = watcher.alerts().iter().find(|alert| alert.incident == alarm) {
                let column = alert.column.map(|at| watcher.columns()[at].to_owned());
                return Ok(Self { step: Some(watcher.step().try_into()?), column, ..self.clone() });
            }
        }
        bail!("{} has fewer than {alarm} steps with surprises", name())
    }

    fn is_remembered(&self, number: u64) -> bool {
        number + REMEMBERED_STEPS as u64 > self.step()
    }

    fn follow_table(
        &self,
        theory: &TheoryFile,
        log: &std::path::Path,
        source: Box<dyn std::io::Read>,
    ) -> Result<History> {
        let sources = Sources { theory: self.theory.clone(), log: log.to_owned() };
        let (mut replay, mut history) =
            (sources.replay_from(source, theory, &self.dialect)?, History::default());
        while replay.stream.step().number < self.step() {
            if !replay.advance()? {
                bail!("{} has only {} steps", files::name(log), replay.stream.step().number);
            }
            let (step, monitor) = (replay.stream.step(), replay.tracker.monitor());
            if self.is_remembered(step.number) {
                let sensed =
                    (0..step.readings.len()).filter_map(|column| replay.sensed(column)).collect();
                let [expected, believed] =
                    [monitor.expected(), monitor.belief()].map(|state| state.atoms().collect());
                history.push(Moment {
                    number: step.number,
                    starts_episode: step.starts_episode,
                    sensed,
                    expected,
                    believed,
                    firings: firings(theory, monitor.evaluator())?,
                });
            }
        }
        Ok(history)
    }

    fn follow_trace(
        &self,
        theory: &TheoryFile,
        steps: &mut dyn Iterator<Item = &[Atom]>,
    ) -> Result<History> {
        let (mut evaluator, mut history) =
            (failure::evaluator(theory.statements())?, History::default());
        evaluator.start(self.episode);
        for number in 1..=self.step() {
            let readings = steps.next().unwrap_or(&[]);
            if let Err(violation) = evaluator.step(readings) {
                bail!("at step {number}, {}", failure::violation(theory, violation));
            }
            let expected =
                evaluator.state().atoms().filter(|_| self.is_remembered(number)).collect();
            if matches!(theory.tolerance(), Tolerance::Surprise(_)) {
                evaluator.overwrite(readings);
            }
            if self.is_remembered(number) {
                let believed = evaluator.state().atoms().collect();
                history.push(Moment {
                    number,
                    starts_episode: number == 1,
                    sensed: readings.to_vec(),
                    expected,
                    believed,
                    firings: firings(theory, &evaluator)?,
                });
            }
        }
        Ok(history)
    }
}

struct Explainer<'a> {
    theory: &'a TheoryFile,
    phrases: Phrasebook<'a>,
    history: VecDeque<Moment>,
    /// Each atom that has been explained, with its place in `history`.
    explained: HashSet<(usize, Atom)>,
    out: &'a mut dyn Write,
}

impl Explainer<'_> {
    /// The rule that concludes `atom` at a step, and the step at which its body held.
    fn cause(&self, atom: Atom, at: usize) -> Option<(Firing, usize)> {
        let before = at.checked_sub(1).filter(|_| !self.history[at].starts_episode);
        let sources = before.map(|before| (before, true)).into_iter().chain([(at, false)]);
        sources.into_iter().find_map(|(source, causal)| {
            let found = self.history[source]
                .firings
                .iter()
                .find(|firing| firing.head == atom && firing.causal == causal);
            Some((found?.clone(), source))
        })
    }

    /// Prints why `atom` holds at `history[at]`, and then why the rule's conditions did, down to `depth`.
    fn tell(&mut self, atom: Atom, at: usize, level: usize, depth: usize) -> Result<()> {
        let words = if self.theory.schema().is_some() {
            self.phrases.atom(atom)
        } else {
            self.theory.names().atom(atom)
        };
        let claim = format!("{words} at step {}", self.history[at].number);
        let mut since = at;
        let holds_before = |at: usize| {
            at > 0
                && !self.history[at].starts_episode
                && self.history[at - 1].believed.contains(&atom)
        };
        while self.cause(atom, since).is_none()
            && holds_before(since)
            && (since == at || self.history[since].expected.contains(&atom))
        {
            since -= 1;
        }
        let (origin, cause) = (&self.history[since], self.cause(atom, since));
        let kept = if since < at {
            format!(", unchanged since step {}", origin.number)
        } else {
            String::new()
        };
        let reason = match &cause {
            _ if self.phrases.is_background(atom) => format!("{words}: background"),
            _ if level > 0 && self.history[at].sensed.contains(&atom) => format!("{claim}: sensed"),
            _ if !self.explained.insert((at, atom)) => format!("{claim}: as above"),
            Some((firing, source)) => {
                let rule =
                    rules(self.theory.statements()).nth(firing.rule).context("no such rule")?;
                let text = if self.theory.schema().is_some() {
                    self.phrases.rule(rule)
                } else {
                    self.theory.names().rule(rule)
                };
                paragraph(
                    self.out,
                    2 * level,
                    &format!("{claim}{kept}, by rule {}: {text}", firing.rule + 1),
                )?;
                if level + 1 == depth {
                    return Ok(paragraph(self.out, 2 * level + 2, "(--depth goes further)")?);
                }
                return firing
                    .body
                    .iter()
                    .try_for_each(|&condition| self.tell(condition, *source, level + 1, depth));
            }
            None if origin.sensed.contains(&atom) => format!("{claim}{kept}: sensed"),
            None if origin.starts_episode => format!("{claim}{kept}: an initial condition"),
            None if since == 0 => format!("{claim}{kept} or earlier"),
            None => format!("{claim}{kept}: inferred from the readings after a surprise"),
        };
        Ok(paragraph(self.out, 2 * level, &reason)?)
    }
}

/// The atoms of which exactly one holds, and of which `atom` is one.
fn with_its_rivals(theory: &TheoryFile, atom: Atom) -> Vec<Atom> {
    let choices = theory.names().choices(theory.statements());
    choices
        .map(|choice| choice.alternatives.iter().map(|(rival, _)| *rival).collect::<Vec<_>>())
        .find(|rivals| rivals.contains(&atom))
        .unwrap_or(vec![atom])
}

fn atoms_of_column(theory: &TheoryFile, name: &str) -> Result<Vec<Atom>> {
    let column = theory.schema().and_then(|schema| Some(&schema.columns()[schema.find(name)?]));
    Ok(column.with_context(|| format!("the theory has no column {name:?}"))?.atoms().collect())
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Answer> {
    match (files::theory(&arguments.theory)?, arguments.step) {
        (Theory::Timed(theory), None) => story::run(arguments, &theory, out),
        (Theory::Timed(theory), Some(_)) => timed::run(arguments, &theory, out),
        (theory, None) => {
            explain_step(&arguments.at_surprise(&theory)?, files::steps(theory)?, out)
        }
        (theory, Some(_)) => explain_step(arguments, files::steps(theory)?, out),
    }
}

fn explain_step(
    arguments: &Arguments,
    mut theory: TheoryFile,
    out: &mut dyn Write,
) -> Result<Answer> {
    let history = match arguments
        .log
        .as_deref()
        .map(|path| Ok::<_, anyhow::Error>((path, files::open_sniffed(path)?)))
        .transpose()?
    {
        None => arguments.follow_trace(&theory, &mut std::iter::empty())?,
        Some((path, (false, source))) => arguments.follow_table(&theory, path, source)?,
        Some((path, (true, source))) => {
            let task = files::parse(path, source, apperception_formats::TaskFile::from_json)?;
            theory = theory.over(&task).context("the theory does not extend the task")?;
            arguments.follow_trace(&theory, &mut task.task().steps(arguments.episode))?
        }
    };
    let (phrases, last) =
        (Phrasebook::new(&theory), history.moments.back().context("there is no such step")?);
    let asked = arguments
        .atom
        .as_ref()
        .map(|text| theory.names().parse_atom(text))
        .transpose()
        .context("--atom")?;
    let alternatives = match asked {
        Some(atom) => with_its_rivals(&theory, atom),
        None => atoms_of_column(&theory, arguments.column.as_deref().unwrap_or(""))?,
    };
    let Some(&expected) = alternatives.iter().find(|atom| last.expected.contains(atom)) else {
        bail!("that does not hold at step {}", arguments.step())
    };
    if let Some(&sensed) =
        alternatives.iter().find(|&atom| *atom != expected && last.sensed.contains(atom))
    {
        paragraph(
            out,
            0,
            &format!(
                "It was sensed that {}, which is a surprise. The theory expected:",
                phrases.atom(sensed)
            ),
        )?;
    } else if let Some(asked) = asked.filter(|&asked| asked != expected) {
        paragraph(out, 0, &format!("{} does not hold then. Instead:", theory.names().atom(asked)))?;
    }
    let at = history.moments.len() - 1;
    Explainer {
        theory: &theory,
        phrases,
        history: history.moments,
        explained: HashSet::new(),
        out,
    }
    .tell(expected, at, 0, arguments.depth.into())?;
    Ok(Answer::Yes)
}
