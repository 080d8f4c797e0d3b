//! Cuts a numeric column into a few ordered levels.

/// The most levels that the data is cut into, where it shows no fewer clear clusters.
const MOST_LEVELS: usize = 4;
/// The share of the variance that clear clusters leave within themselves.
const CLEAR: f64 = 0.03;
const SAMPLE: usize = 20_000;
/// A reading is far outside what was seen if it is this share of their span beyond it, and this share
/// of their size, since a short log may show a steady number hardly moving.
const SPAN_MARGIN: f32 = 0.5;
const SIZE_MARGIN: f32 = 0.1;
/// An empty stretch of this share of the range parts two levels, however rare one of them is.
const WIDE_GAP: f32 = 0.125;
/// Fewer readings than this are glitches, and no level.
const LEAST_IN_LEVEL: usize = 3;
/// In fewer readings, wide gaps come by chance.
const LEAST_FOR_GAPS: usize = 100;

/// The numbers outside which a reading is far from these readings and thresholds.
pub(crate) fn range(numbers: &[f32], thresholds: &[f32]) -> Option<[f32; 2]> {
    let known = numbers.iter().chain(thresholds).copied().filter(|number| number.is_finite());
    let (low, high) = (known.clone().reduce(f32::min)?, known.reduce(f32::max)?);
    let margin = (SPAN_MARGIN * (high - low)).max(SIZE_MARGIN * low.abs().max(high.abs()));
    let ends = [low - margin, high + margin].map(|end| rounded(end, margin / 10.0));
    (margin > 0.0 && ends.iter().all(|end| end.is_finite())).then_some(ends)
}

/// A threshold between each of a few ascending numbers and the next.
pub(crate) fn between(numbers: &[f32]) -> Vec<f32> {
    let mut cuts: Vec<_> = numbers
        .windows(2)
        .map(|pair| rounded(pair[0].midpoint(pair[1]), (pair[1] - pair[0]) / 20.0))
        .collect();
    cuts.dedup();
    cuts
}

/// Clustering goes by weight, so it merges or splits a level that is rare. This mends its cuts.
fn with_rare_levels(sample: &[f32], mut cuts: Vec<f32>) -> Vec<f32> {
    let wide =
        WIDE_GAP * (sample[sample.len() - 1 - sample.len() / 200] - sample[sample.len() / 200]);
    if sample.len() < LEAST_FOR_GAPS {
        return cuts;
    }
    let groups: Vec<_> = sample
        .chunk_by(|a, b| b - a <= wide)
        .filter(|group| group.len() >= LEAST_IN_LEVEL)
        .collect();
    let ends = |group: &[f32]| (group[0], group[group.len() - 1]);
    if !(2..=2 * MOST_LEVELS).contains(&groups.len()) {
        return cuts;
    }
    cuts.retain(|&cut| {
        groups.iter().map(|&group| ends(group)).all(|(low, high)| {
            high - low > wide || cut < low - wide / 4.0 || cut > high + wide / 4.0
        })
    });
    for pair in groups.windows(2) {
        let (below, above) = (pair[0][pair[0].len() - 1], pair[1][0]);
        if !cuts.iter().any(|&cut| below < cut && cut <= above) {
            cuts.extend(between(&[below, above]));
        }
    }
    cuts
}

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
    let cuts: Vec<_> = cuts
        .iter()
        .zip(centres.windows(2))
        .map(|(&cut, pair)| rounded(cut, (pair[1] - pair[0]).abs() as f32 / 20.0))
        .collect();
    let mut cuts = with_rare_levels(sample, cuts);
    cuts.sort_by(f32::total_cmp);
    cuts.dedup();
    cuts
}
