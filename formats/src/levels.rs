//! Cuts a numeric column into a few ordered levels.

/// The most levels that the data is cut into, where it shows no fewer clear clusters.
const MOST_LEVELS: usize = 4;
/// The share of the variance that clear clusters leave within themselves.
const CLEAR: f64 = 0.03;
const SAMPLE: usize = 20_000;

pub(crate) fn level(thresholds: &[f32], value: f32) -> usize {
    thresholds.partition_point(|&threshold| threshold <= value)
}

/// An evenly spaced sample of the readings, in ascending order.
pub(crate) fn sample(numbers: &[f32]) -> Vec<f32> {
    let mut sample: Vec<_> = numbers
        .iter()
        .step_by((numbers.len() / SAMPLE) | 1)
        .copied()
        .filter(|number| number.is_finite())
        .collect();
    sample.sort_by(f32::total_cmp);
    sample
}

/// The readings of a sorted sample that fall in each level.
pub(crate) fn split<'a>(sample: &'a [f32], thresholds: &[f32]) -> Vec<&'a [f32]> {
    let ends = thresholds
        .iter()
        .map(|&threshold| sample.partition_point(|&value| value < threshold))
        .chain([sample.len()]);
    ends.scan(0, |start, end| Some(&sample[std::mem::replace(start, end)..end])).collect()
}

fn mean(values: &[f32]) -> f64 {
    values.iter().copied().map(f64::from).sum::<f64>() / values.len().max(1) as f64
}

fn scatter(values: &[f32]) -> f64 {
    let centre = mean(values);
    values.iter().map(|&value| (f64::from(value) - centre).powi(2)).sum()
}

/// Lloyd's iteration, from cuts spread evenly over the bulk of the range.
fn cluster(sample: &[f32], count: usize) -> Vec<f32> {
    let (low, high) = (sample[sample.len() / 200], sample[sample.len() - 1 - sample.len() / 200]);
    let mut cuts: Vec<_> =
        (1..count).map(|at| low + (high / count as f32 - low / count as f32) * at as f32).collect();
    for _ in 0..30 {
        let centres: Vec<_> =
            split(sample, &cuts).into_iter().filter(|part| !part.is_empty()).map(mean).collect();
        cuts = centres.windows(2).map(|pair| ((pair[0] + pair[1]) / 2.0) as f32).collect();
    }
    cuts
}

/// The number with fewest digits within `slack` of `value`.
fn rounded(value: f32, slack: f32) -> f32 {
    let candidates = (0..9).filter_map(|digits| format!("{value:.digits$e}").parse::<f32>().ok());
    [0.0]
        .into_iter()
        .chain(candidates)
        .find(|candidate| (candidate - value).abs() <= slack)
        .unwrap_or(value)
}

/// The cuts between two or three clusters that stand well apart in a sorted sample.
pub(crate) fn clear_clusters(sample: &[f32]) -> Option<Vec<f32>> {
    let is_clear = |cuts: &Vec<f32>| {
        split(sample, cuts).into_iter().map(scatter).sum::<f64>() <= CLEAR * scatter(sample)
    };
    (2..MOST_LEVELS)
        .filter(|_| !sample.is_empty())
        .map(|count| cluster(sample, count))
        .find(is_clear)
}

/// Thresholds between the clusters of a sorted sample.
pub(crate) fn thresholds(sample: &[f32]) -> Vec<f32> {
    if sample.is_empty() {
        return Vec::new();
    }
    let cuts = clear_clusters(sample).unwrap_or_else(|| cluster(sample, MOST_LEVELS));
    let centres: Vec<_> = split(sample, &cuts).into_iter().map(mean).collect();
    let mut cuts: Vec<_> = cuts
        .iter()
        .zip(centres.windows(2))
        .map(|(&cut, pair)| rounded(cut, (pair[1] - pair[0]).abs() as f32 / 20.0))
        .collect();
    cuts.sort_by(f32::total_cmp);
    cuts.dedup();
    cuts
}
