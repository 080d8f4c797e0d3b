//! The tests for glitches and for outliers, on numbers whose answer is known.

use super::glitches;
use super::outliers::{Occasion, rare};
use crate::laws::numbers::{EMPTY, widened};
use crate::laws::testing::{TestLog, integral};
use alloc::vec::Vec;
use apperception_core::laws::Limits;

/// The outliers among `values`, where limits reach 1 past the extremes.
fn outliers_of(values: &[f32]) -> Vec<usize> {
    let occasion = |&value: &f32| Occasion { first: 0, last: 0, extent: widened(EMPTY, value) };
    let fit = |rest: &[usize]| {
        let Limits { low, high } = rest.iter().map(|&at| values[at]).fold(EMPTY, widened);
        Limits { low: low - 1.0, high: high + 1.0 }
    };
    rare(&values.iter().map(occasion).collect::<Vec<_>>(), &fit)
        .map_or(Vec::new(), |found| found.outside)
}

fn zeros_but(others: &[(usize, f32)]) -> [f32; 100] {
    let mut values = [0.0; 100];
    others.iter().for_each(|&(at, value)| values[at] = value);
    values
}

#[test]
fn two_outliers_do_not_hide_each_other() {
    assert_eq!(outliers_of(&zeros_but(&[(20, 5.0), (70, 5.5)])), [20, 70]);
}

#[test]
fn a_tail_that_thins_out_smoothly_is_not_odd() {
    assert_eq!(outliers_of(&zeros_but(&[(10, 0.9), (30, 1.8), (50, 2.7), (70, 3.6)])), []);
}

#[test]
fn what_comes_again_and_again_is_not_odd_but_a_spell_of_it_is() {
    assert_eq!(
        outliers_of(&zeros_but(&[(10, 5.0), (30, 5.0), (50, 5.0), (70, 5.0), (90, 9.0)])),
        [90]
    );
    assert_eq!(
        outliers_of(&zeros_but(&[(10, 5.0), (11, 5.0), (12, 5.0), (13, 5.0)])),
        [10, 11, 12, 13]
    );
}

#[test]
fn among_few_occasions_none_is_odd() {
    assert_eq!(outliers_of(&zeros_but(&[(3, 50.0)])[..10]), []);
}

#[test]
fn an_absurd_reading_is_a_glitch_even_in_a_counter_but_a_lone_pulse_on_zero_is_not() {
    let (mut counter, mut pulses) = (integral([0.5; 1000]), [0.0; 1000]);
    (counter[300], counter[301], pulses[500]) = (-99_999.0, -99_999.0, 7.0);
    let found = TestLog::default().numeric(&counter).numeric(&pulses).as_log(glitches::find);
    let found: Vec<_> = found.into_iter().map(|odd| (odd.rows, odd.column)).collect();
    assert_eq!(found, [(300..=301, 0)]);
}
