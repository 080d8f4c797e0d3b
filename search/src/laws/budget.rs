//! Counts the proposals that the search for one change makes, and ends it at a limit or on request.

/// Says when the whole search must end.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// Asking the caller may read a clock, which costs about as much as a proposal.
const PROPOSALS_BETWEEN_ASKS: u64 = 64;

pub struct Budget<'a> {
    pub spent: u64,
    most: u64,
    stop: Stop<'a>,
}

impl<'a> Budget<'a> {
    pub fn new(most: u64, stop: Stop<'a>) -> Self {
        Self { spent: 0, most, stop }
    }

    /// Takes one proposal, if any is left.
    pub fn spend(&mut self) -> bool {
        if self.spent.is_multiple_of(PROPOSALS_BETWEEN_ASKS) && (self.stop)() {
            self.most = self.spent;
        }
        let is_left = !self.is_spent();
        self.spent += u64::from(is_left);
        is_left
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.most
    }
}
