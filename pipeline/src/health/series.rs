//! A series of any length in constant memory, as the means of equal batches.
//!
//! Readings that follow each other are much alike, so their scatter says little about the error of their
//! mean. The scatter of long batches does: this is the method of batch means.

/// When there are this many batches, neighbours are merged.
const MOST_BATCHES: usize = 64;
/// Batches that have grown this many seconds long are merged no further, and the oldest is dropped instead.
/// So a watch that has run for years still answers within days.
const LONGEST_BATCH: f64 = 86_400.0;

/// Consecutive values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Batch {
    pub count: f64,
    sum: f64,
    time_sum: f64,
}

impl Batch {
    pub fn mean(&self) -> f64 {
        self.sum / self.count
    }

    /// The mean time of its values, in seconds.
    pub fn time(&self) -> f64 {
        self.time_sum / self.count
    }

    pub fn merged(batches: &[Self]) -> Self {
        batches.iter().fold(Self::default(), |all, batch| Self {
            count: all.count + batch.count,
            sum: all.sum + batch.sum,
            time_sum: all.time_sum + batch.time_sum,
        })
    }
}

#[derive(Clone, Debug)]
pub struct Series {
    /// All but the last hold `batch_size` values.
    batches: Vec<Batch>,
    batch_size: f64,
    /// The least and the greatest value.
    pub extremes: [f64; 2],
}

impl Default for Series {
    fn default() -> Self {
        Self { batches: Vec::new(), batch_size: 1.0, extremes: [f64::INFINITY, f64::NEG_INFINITY] }
    }
}

impl Series {
    #[inline]
    pub fn push(&mut self, time: f64, value: f64) {
        let [least, most] = self.extremes;
        self.extremes = [least.min(value), most.max(value)];
        match self.batches.last_mut() {
            Some(last) if last.count < self.batch_size => {
                *last = Batch {
                    count: last.count + 1.0,
                    sum: last.sum + value,
                    time_sum: last.time_sum + time,
                };
            }
            _ => self.begin_batch(Batch { count: 1.0, sum: value, time_sum: time }),
        }
    }

    fn begin_batch(&mut self, batch: Batch) {
        if self.batches.len() == MOST_BATCHES {
            if batch.time() - self.batches[0].time() > LONGEST_BATCH * MOST_BATCHES as f64 {
                self.batches.remove(0);
            } else {
                self.batches = self.batches.chunks(2).map(Batch::merged).collect();
                self.batch_size *= 2.0;
            }
        }
        self.batches.push(batch);
    }

    /// The batches, with a last one that is not full joined to the one before.
    pub fn batches(&self) -> Vec<Batch> {
        match &self.batches[..] {
            [full @ .., before, last] if last.count < self.batch_size => {
                [full, &[Batch::merged(&[*before, *last])]].concat()
            }
            all => all.into(),
        }
    }
}

/// The variance of a mean of `n` values, times `n`, as the differences of neighbouring batches show it.
/// A trend or a step hardly adds to those.
pub fn local_variance(batches: &[Batch]) -> f64 {
    let variance = |pair: &[Batch]| {
        (pair[1].mean() - pair[0].mean()).powi(2) / (pair[0].count.recip() + pair[1].count.recip())
    };
    batches.windows(2).map(variance).sum::<f64>() / (batches.len().max(2) - 1) as f64
}

/// The standard error of the mean of all the batches. Where they wander, each is worth less than one
/// independent sample, down to all of them being worth one.
pub fn standard_error(batches: &[Batch]) -> f64 {
    let (mean, count) = (Batch::merged(batches).mean(), batches.len() as f64);
    let deviations: Vec<_> = batches.iter().map(|batch| batch.mean() - mean).collect();
    let squares: f64 = deviations.iter().map(|deviation| deviation * deviation).sum();
    if squares == 0.0 {
        return 0.0;
    }
    let correlation = deviations.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / squares;
    // A short series shows less correlation than it has, by about this much (Marriott and Pope, 1954).
    let correlation = (correlation + (1.0 + 4.0 * correlation) / count).clamp(0.0, 1.0);
    let independent = (count * (1.0 - correlation) / (1.0 + correlation)).max(1.0);
    (squares / (count - 1.0) / independent).sqrt()
}

#[test]
fn a_series_stays_small_and_forgets_only_what_is_months_old() {
    let mut series = Series::default();
    for hour in 0..20_000 {
        series.push(f64::from(hour) * 3600.0, f64::from(hour));
        assert!(series.batches.len() <= MOST_BATCHES);
        if hour == 1000 {
            assert_eq!(Batch::merged(&series.batches()).mean(), 500.0);
        }
    }
    let oldest = series.batches()[0].mean();
    assert!((17_000.0..18_500.0).contains(&oldest), "{oldest}");
}
