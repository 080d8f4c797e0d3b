//! Decides whether a column of numbers holds states, such as the steps of a sequence, or measurements.
//! The evidence is how many values it has, and which follow which.

use hashbrown::{HashMap, HashSet};

/// More values than this are no machine's states.
pub const MOST_VALUES: usize = 32;
/// Up to this many whole numbers are states, unless they move as a measurement does.
const FEW_CODES: usize = 8;
/// Up to this many fractions are set points, if they lie well apart.
const FEW_FRACTIONS: usize = 4;
/// States follow each other in few ways. Noise goes from any value to any other.
const SUCCESSORS_A_STATE: usize = 3;

/// How a column moves among its values.
pub struct Moves {
    /// The values, in ascending order.
    values: Vec<f32>,
    /// How often it came to each.
    visits: Vec<usize>,
    /// How often it went from one to another, by their indices.
    transitions: HashMap<(usize, usize), usize>,
}

impl Moves {
    /// `None` if there are too many values for states.
    pub fn of(readings: &[f32]) -> Option<Self> {
        let (mut stays, mut seen) = (Vec::new(), HashSet::new());
        for &reading in readings.iter().filter(|reading| !reading.is_nan()) {
            if stays.last() != Some(&reading) {
                stays.push(reading);
                seen.insert((reading + 0.0).to_bits());
                if seen.len() > MOST_VALUES {
                    return None;
                }
            }
        }
        let mut values: Vec<_> = seen.into_iter().map(f32::from_bits).collect();
        values.sort_by(f32::total_cmp);
        let mut moves = Self { visits: vec![0; values.len()], values, transitions: HashMap::new() };
        let mut last = None;
        for stay in stays {
            let at = moves.values.partition_point(|&value| value < stay);
            moves.visits[at] += 1;
            if let Some(from) = last.replace(at) {
                *moves.transitions.entry((from, at)).or_default() += 1;
            }
        }
        Some(moves)
    }

    fn count(&self, test: impl Fn(usize, usize) -> bool) -> usize {
        self.transitions
            .iter()
            .filter_map(|(&(from, to), count)| test(from, to).then_some(count))
            .sum()
    }

    fn seen_once(&self) -> usize {
        self.visits.iter().filter(|&&visits| visits == 1).count()
    }

    fn size(&self) -> f32 {
        self.values.iter().fold(0.0, |most: f32, value| most.max(value.abs()))
    }

    /// Whether the values are few, and lie well apart.
    pub fn could_be_set_points(&self) -> bool {
        let are_apart = self.values.windows(2).all(|pair| pair[1] - pair[0] >= self.size() / 10.0);
        (2..=FEW_FRACTIONS).contains(&self.values.len()) && are_apart
    }

    /// Whether numbers that move so are states.
    pub fn are_states(&self) -> bool {
        let count = self.values.len();
        let size = self.size();
        if self.values.iter().any(|value| value.fract() != 0.0) {
            return self.could_be_set_points() && self.seen_once() == 0;
        }
        let (all, ups, downs) =
            (self.count(|_, _| true), self.count(|a, b| b == a + 1), self.count(|a, b| a == b + 1));
        let wanders = 10 * (ups + downs) >= 9 * all;
        let is_close =
            self.values.windows(2).all(|pair| pair[1] - pair[0] <= (size / 10.0).max(1.0));
        let is_far_from_zero = self.values.iter().all(|value| value.abs() >= FEW_CODES as f32);
        let is_measurement = self.creeps()
            || is_close
                && ((count > 2 && is_far_from_zero && (wanders || self.is_noise()))
                    || (count > FEW_FRACTIONS && wanders && downs == 0));
        let is_sequence =
            !(self.is_noise() || (wanders && is_close)) && 4 * self.seen_once() <= count;
        !is_measurement && (count <= FEW_CODES || is_sequence)
    }

    /// Whether it mostly moves by one, both ways, and far from zero, as whole degrees do. A few wild
    /// readings do not alter that.
    fn creeps(&self) -> bool {
        let steps_by = |step: f32| {
            self.count(|from, to| {
                self.values[from].abs() >= FEW_CODES as f32
                    && self.values[to] - self.values[from] == step
            })
        };
        let (ups, downs) = (steps_by(1.0), steps_by(-1.0));
        ups > 0 && downs > 0 && 2 * (ups + downs) > self.count(|_, _| true)
    }

    fn is_noise(&self) -> bool {
        let count = self.values.len();
        self.transitions.len()
            > (SUCCESSORS_A_STATE * count).min(count * count.saturating_sub(1) * 3 / 4)
    }

    /// Whether values that were never seen are to be expected. As Good and Turing showed, the chance
    /// of one is that of a value which was seen just once.
    pub fn is_open(&self) -> bool {
        self.values.len() > 3 && self.seen_once() > 1 && 4 * self.seen_once() >= self.values.len()
    }
}

#[cfg(test)]
mod tests {
    use super::Moves;

    #[test]
    fn whole_degrees_are_a_measurement_even_with_a_wild_reading() {
        let mut degrees = [41., 42., 43., 42., 43., 44., 43., 42.].repeat(5);
        degrees[11] = 255.0;
        assert!(!Moves::of(&degrees).unwrap().are_states());
    }

    #[test]
    fn steps_that_only_count_up_and_start_again_are_states() {
        assert!(Moves::of(&[10., 11., 12., 13.].repeat(5)).unwrap().are_states());
    }
}
