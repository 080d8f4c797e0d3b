//! Fits a *lasso* to one subject's readings: the shortest lead-in, followed by a cycle that repeats for
//! ever.

use crate::theory::tracks::GAP;

/// One subject's readings: a row of `width` values a step. Only a binary `xor` has a width above 1.
pub(super) struct Track<'a> {
    pub values: &'a mut [u16],
    pub width: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Lasso {
    pub lead: usize,
    pub period: usize,
}

impl Track<'_> {
    /// The steps up to the last reading, and at least one.
    pub fn steps(&self) -> usize {
        self.values.iter().rposition(|&value| value != GAP).map_or(1, |at| at / self.width + 1)
    }

    pub fn row(&self, step: usize) -> &[u16] {
        &self.values[step * self.width..][..self.width]
    }

    /// The shortest lead-in after which the readings have this period, if it is below `bound`.
    fn lead_for(&self, period: usize, steps: usize, bound: usize) -> Option<usize> {
        let mut lead = 0;
        for phase in 0..period * self.width {
            let mut places = (phase..steps * self.width)
                .step_by(period * self.width)
                .rev()
                .filter(|&at| self.values[at] != GAP);
            let last = places.next().map(|at| self.values[at]);
            if let Some(at) = places.find(|&at| Some(self.values[at]) != last) {
                lead = lead.max(at / self.width + 1);
            }
            (lead < bound).then_some(())?;
        }
        Some(lead)
    }

    /// The lasso with fewest objects, if it needs at most `most`. Among equals, the shortest lead-in.
    pub fn fit(&self, most: usize) -> Option<Lasso> {
        let (steps, mut best) = (self.steps(), None);
        let mut size = most.min(steps);
        for period in 1..=most.min(steps) {
            if let Some(lead) =
                size.checked_sub(period).and_then(|room| self.lead_for(period, steps, room + 1))
            {
                (best, size) = (Some(Lasso { lead, period }), lead + period);
            }
        }
        best
    }

    /// The value of one of the lasso's objects, from any step that it stands for.
    pub fn value_at(&self, lasso: Lasso, node: usize, column: usize) -> Option<u16> {
        let repeats = if node < lasso.lead { 1 } else { usize::MAX };
        let values =
            self.values[node * self.width + column..].iter().step_by(lasso.period * self.width);
        values.take(repeats).copied().find(|&value| value != GAP)
    }

    /// Replaces the readings by the periodic sequence that is cheapest, counting `node_price` an
    /// object and `miss_price` a reading overruled. `tally` has a place for each value.
    pub fn denoise(&mut self, most: usize, node_price: i64, miss_price: i64, tally: &mut [u16]) {
        let mut majority = |values: &[u16], phase: usize, stride: usize| {
            tally.fill(0);
            let readings = values[phase..].iter().step_by(stride).filter(|&&value| value != GAP);
            readings.clone().for_each(|&value| {
                tally[usize::from(value)] = tally[usize::from(value)].saturating_add(1)
            });
            let winner = (0..tally.len()).max_by_key(|&value| tally[value]).unwrap_or(0) as u16;
            (winner, readings.filter(|&&value| value != winner).count() as i64)
        };
        let price = |&period: &usize| {
            let stride = period * self.width;
            let votes = (0..stride).map(|phase| majority(self.values, phase, stride));
            let misses: i64 = votes.map(|(_, overruled)| overruled).sum();
            period as i64 * node_price + misses * miss_price
        };
        let stride = (1..=most.min(self.steps())).min_by_key(price).unwrap_or(1) * self.width;
        for phase in 0..stride {
            let (winner, _) = majority(self.values, phase, stride);
            self.values[phase..].iter_mut().step_by(stride).for_each(|value| *value = winner);
        }
    }
}
