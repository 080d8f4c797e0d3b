//! Tells when a live watch has gone blind, and why, so that its silence is not taken for an all-clear.

use super::Watcher;
use crate::live::mqtt::{Link, Stage};
use crate::show::remark;
use apperception_formats::read::Next;
use apperception_pipeline::Theory;
use std::time::{Duration, Instant};

/// A watch that has had no reading this long after it began, or connected again, is blind. The news
/// then reaches a broker's other clients within 10 s.
const FIRST_READING_WITHIN: Duration = Duration::from_secs(8);

#[derive(Clone, PartialEq)]
pub enum Status {
    /// It has yet to subscribe.
    Starting,
    Watching,
    /// With the reason.
    Blind(String),
    Stopped,
}

pub struct Outlook {
    link: Option<Link>,
    began: Instant,
    last_row: Option<Instant>,
    /// The theory's `silence`, and one of its columns.
    silence: Option<Duration>,
    example_column: String,
    /// The last stage of the link, while the watch is blind. Only a new one makes a new reason.
    stage_when_blind: Option<Stage>,
    status: Status,
}

impl Outlook {
    pub fn new(link: Option<Link>) -> Self {
        Self {
            link,
            began: Instant::now(),
            last_row: None,
            silence: None,
            example_column: String::new(),
            stage_when_blind: None,
            status: Status::Starting,
        }
    }

    pub fn use_theory(&mut self, theory: &Theory, watcher: &Watcher<'_>) {
        self.example_column = watcher.columns().first().copied().unwrap_or("").into();
        self.silence = match theory {
            Theory::Timed(laws) if laws.tells_time() => {
                laws.laws().silence.map(Duration::from_micros)
            }
            _ => None,
        };
    }

    pub fn status(&self) -> &Status {
        &self.status
    }

    /// Why a broker has given no reading at all, if that is so.
    pub fn why_never_heard(&self) -> Option<String> {
        let link = self.link.as_ref().filter(|_| self.last_row.is_none())?;
        Some(link.explain_silence(&self.example_column))
    }

    /// Takes in what the watcher has just answered.
    pub fn update(&mut self, next: Next) {
        if next == Next::Row {
            self.last_row = Some(Instant::now());
            return self.enter(Status::Watching);
        }
        let (stage, since) =
            self.link.as_ref().map_or((Stage::Subscribed, self.began), Link::stage);
        let last_row = self.last_row.filter(|&last_row| last_row >= since);
        let is_blind = match last_row {
            _ if matches!(stage, Stage::Denied(_)) => true,
            Some(last_row) => self.silence.is_some_and(|silence| last_row.elapsed() > silence),
            None => since.elapsed() > FIRST_READING_WITHIN,
        };
        if !is_blind {
            if stage == Stage::Subscribed {
                self.enter(Status::Watching);
            }
        } else if self.stage_when_blind.replace(stage.clone()) != Some(stage.clone()) {
            let why = match (&self.link, last_row) {
                (Some(link), None) => link.explain_silence(&self.example_column),
                (Some(link), _) if stage != Stage::Subscribed => link.explain_silence(""),
                (_, Some(_)) => "no reading has come within the theory's `silence`".into(),
                (None, None) => "no row has come".into(),
            };
            self.enter(Status::Blind(why));
        }
    }

    fn enter(&mut self, status: Status) {
        match (&self.status, &status) {
            (_, Status::Blind(why)) => remark(&format!("Blind: {why}.")),
            (Status::Blind(_), _) => {
                self.stage_when_blind = None;
                remark("Watching again.");
            }
            _ => {}
        }
        self.status = status;
    }
}
