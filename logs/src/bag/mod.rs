//! MCAP bags, as ROS 2 records them. Each message is an event at the time that it was recorded.

mod cdr;
mod columns;
mod definitions;
mod mcap;
mod topics;
mod value;

use crate::error::Error;
use crate::record::{Draft, Next, Traits};
use mcap::{Mcap, Stop};
use std::io::Read;
use topics::Topics;

pub const TRAITS: Traits = Traits {
    name: "an MCAP bag",
    is_timed: true,
    is_events: true,
    is_open: true,
    is_shared: false,
};

pub struct Bag {
    mcap: Mcap,
    topics: Topics,
    has_ended: bool,
}

impl Bag {
    pub fn new(wanted: &[String]) -> Self {
        Self { mcap: Mcap::default(), topics: Topics::new(wanted), has_ended: false }
    }

    pub fn advance(&mut self, source: &mut dyn Read, draft: &mut Draft<'_>) -> Result<Next, Error> {
        while !self.has_ended {
            match self.mcap.next(source) {
                Ok(record) if self.topics.take(&record, draft) => return Ok(Next::Row),
                Ok(_) => {}
                Err(Stop::Idle) => return Ok(Next::Idle),
                Err(Stop::Io(error)) => return Err(error.into()),
                Err(Stop::End) => self.has_ended = true,
                // A recorder that loses power leaves a bag with no end.
                Err(Stop::Damaged(why)) if draft.record.line > 0 => {
                    draft
                        .notes
                        .warn(format!("The bag is read only up to where it is damaged: {why}."));
                    self.has_ended = true;
                }
                Err(Stop::Damaged(why)) => {
                    return Err(Error::invalid(format!("the MCAP bag is damaged: {why}")));
                }
            }
        }
        self.topics.check().map(|()| Next::End)
    }
}
