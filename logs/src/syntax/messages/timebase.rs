//! One clock for a stream whose senders each have their own.
//!
//! Invariant: the stream's time never falls, and never stands still while messages keep arriving. A
//! sender's clock is followed for as long as it agrees with that. When it is set, it is given a new offset,
//! and while it is stopped, arrival stands in. So a wrong clock cannot hold up the others.

use crate::messages::Clock;
use hashbrown::HashMap;

/// A clock may be this many seconds behind, or stand still for as long. Many count whole seconds.
const SLACK: f64 = 2.0;
/// A clock that has kept pace with arrival for this many seconds is live, and no replay of a log.
const LIVE_AFTER: f64 = 5.0;
/// A live clock that gains this many seconds at once has been set.
const LEAST_JUMP: f64 = 10.0;

/// When a row is, in the stream's own seconds.
pub struct Placed {
    pub seconds: f64,
    /// Whether the sender's clock has just been set.
    pub was_set: bool,
}

#[derive(Clone, Copy)]
struct LastRow {
    seconds: f64,
    arrival: f64,
    /// How far the stream's time is ahead of arrival, and since which arrival it has stayed so.
    lead: f64,
    steady_since: f64,
}

struct SenderClock {
    /// What is added to its times to give the stream's.
    offset: f64,
    /// Its last time, and when that first arrived.
    given: f64,
    moved_at: f64,
}

#[derive(Default)]
pub struct Timebase {
    pub choice: Clock,
    last_row: Option<LastRow>,
    first_source: Option<String>,
    has_several_sources: bool,
    /// The offset of the first clock. Others start from it, since clocks usually agree.
    first_offset: Option<f64>,
    clocks: HashMap<String, SenderClock>,
}

impl Timebase {
    /// Notes a source of readings, and whether its topic could give all the watched columns.
    pub fn note_source(&mut self, source: &str, may_give_all: bool) {
        let first = self.first_source.get_or_insert_with(|| source.into());
        self.has_several_sources |= first != source || !may_give_all;
    }

    /// Whether a clock that is set stands for a restart of the whole machine.
    pub fn has_one_source(&self) -> bool {
        !self.has_several_sources
    }

    fn follows_payloads(&self) -> bool {
        self.choice == Clock::Payload || (self.choice == Clock::Auto && self.has_one_source())
    }

    /// The time that follows from the last row's and from how much later this one arrived.
    fn time_of_arrival(&self, arrival: f64) -> Option<f64> {
        self.last_row.map(|last| last.seconds + (arrival - last.arrival).max(0.0))
    }

    /// Places a row by its arrival.
    pub fn place_by_arrival(&mut self, arrival: f64) -> Placed {
        let seconds = self.advance(self.time_of_arrival(arrival).unwrap_or(arrival), arrival);
        Placed { seconds, was_set: false }
    }

    /// Places a row by the time that its payload gives, unless that is not to be followed. A stored
    /// message may be old, so its being behind says nothing about its sender's clock.
    pub fn place_by_payload(
        &mut self,
        source: &str,
        given: f64,
        arrival: f64,
        is_stored: bool,
    ) -> Option<Placed> {
        let has_room =
            self.clocks.len() < crate::limits::COLUMNS || self.clocks.contains_key(source);
        if !self.follows_payloads() || !has_room {
            return None;
        }
        let expected = self.time_of_arrival(arrival).unwrap_or(given);
        let offset = *self.first_offset.get_or_insert(expected - given);
        let new_clock = SenderClock { offset, given, moved_at: arrival };
        let clock = self.clocks.entry_ref(source).or_insert(new_clock);
        if given != clock.given {
            (clock.given, clock.moved_at) = (given, arrival);
        }
        let seconds = given + clock.offset;
        let is_stopped = arrival - clock.moved_at > SLACK;
        let is_behind = self.last_row.is_some_and(|last| seconds < last.seconds - SLACK);
        let is_live =
            self.last_row.is_some_and(|last| last.arrival - last.steady_since > LIVE_AFTER);
        if is_stopped || (is_stored && is_behind) {
            return None;
        }
        let was_set = is_behind || (is_live && seconds > expected + LEAST_JUMP);
        if was_set {
            clock.offset = expected - given;
        }
        let seconds = self.advance(if was_set { expected } else { seconds }, arrival);
        Some(Placed { seconds, was_set })
    }

    /// Moves the stream's time up to `seconds`, and returns it.
    fn advance(&mut self, seconds: f64, arrival: f64) -> f64 {
        let seconds = self.last_row.map_or(seconds, |last| seconds.max(last.seconds));
        let lead = seconds - arrival;
        self.last_row = Some(match self.last_row {
            Some(last) if (lead - last.lead).abs() <= SLACK => LastRow { seconds, arrival, ..last },
            _ => LastRow { seconds, arrival, lead, steady_since: arrival },
        });
        seconds
    }
}
