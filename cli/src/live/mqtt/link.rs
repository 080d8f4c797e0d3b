//! How a subscription stands, for saying why nothing is being heard.

use super::filters::Filters;
use crate::show::counted;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

#[derive(Clone, PartialEq)]
pub enum Stage {
    /// There is no connection, for this reason.
    Down(String),
    /// The broker has not answered the request to subscribe.
    Unanswered,
    /// It does not allow this filter.
    Denied(String),
    Subscribed,
}

struct State {
    stage: Stage,
    /// When the subscription was last made or lost.
    since: Instant,
    /// The messages since then, and the topic of the last.
    messages: usize,
    last_topic: String,
}

/// The connection's thread writes it, and the watch reads it.
#[derive(Clone)]
pub struct Link {
    pub(super) broker: String,
    pub(super) filters: Filters,
    state: Arc<Mutex<State>>,
}

impl Link {
    pub(super) fn new(broker: String, filters: Filters) -> Self {
        let stage = Stage::Down("it does not answer".into());
        let state = State { stage, since: Instant::now(), messages: 0, last_topic: String::new() };
        Self { broker, filters, state: Arc::new(Mutex::new(state)) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns whether the stage is a new one.
    pub(super) fn enter(&self, stage: Stage) -> bool {
        let mut state = self.state();
        if (stage == Stage::Subscribed) != (state.stage == Stage::Subscribed) {
            (state.since, state.messages) = (Instant::now(), 0);
        }
        std::mem::replace(&mut state.stage, stage) != state.stage
    }

    pub(super) fn count(&self, topic: &str) {
        let mut state = self.state();
        state.messages = state.messages.saturating_add(1);
        topic.clone_into(&mut state.last_topic);
    }

    /// How it stands, and when the subscription was last made or lost.
    pub fn stage(&self) -> (Stage, Instant) {
        let state = self.state();
        (state.stage.clone(), state.since)
    }

    /// Why no reading has come since then, given a column that was expected.
    pub fn explain_silence(&self, column: &str) -> String {
        let (Self { broker, filters, .. }, state) = (self, self.state());
        match &state.stage {
            Stage::Down(reason) => format!("there is no connection to {broker}: {reason}"),
            Stage::Unanswered => format!("{broker} has not answered the subscription to {filters}"),
            Stage::Denied(filter) => format!("{broker} does not allow a subscription to {filter}"),
            Stage::Subscribed if state.messages == 0 => format!(
                "no message has come under {filters}: check the filter, and that this user may read those topics"
            ),
            Stage::Subscribed => format!(
                "{} came under {filters}, the last on {}, but none with a column of the theory, such as {column}: `apperceive read` shows the columns that a filter gives",
                counted(state.messages, "message"),
                state.last_topic
            ),
        }
    }
}
