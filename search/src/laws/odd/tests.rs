//! The tests for glitches and for outliers, on numbers whose answer is known.

use super::outliers::{Occasion, rare};
use super::{Findings, Glitches, Oddity};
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
    let found = TestLog::default().numeric(&counter).numeric(&pulses).as_log(Glitches::of).found;
    let found: Vec<_> = found.into_iter().map(|odd| (odd.rows, odd.column)).collect();
    assert_eq!(found, [(300..=301, 0)]);
}

#[test]
fn glitches_in_two_columns_make_every_number_suspect() {
    let wave = |wild: f32| {
        let mut readings: Vec<_> = (0..1000).map(|row| (row % 11) as f32).collect();
        readings[500] = wild;
        readings
    };
    let marked = |wild: [f32; 4]| {
        wild.into_iter().fold(TestLog::default(), |log, wild| log.numeric(&wave(wild))).as_log(
            |log| {
                let (glitches, mut columns) = (Glitches::of(log), log.columns.to_vec());
                glitches.mark(&mut columns);
                (glitches.found.len(), columns.iter().filter(|column| column.glitches).count())
            },
        )
    };
    assert_eq!(marked([999.0, 5.0, 45.0, 5.0]), (1, 1));
    assert_eq!(marked([999.0, 999.0, 45.0, 5.0]), (3, 4));
}

#[test]
fn many_brief_excursions_are_how_a_machine_runs_but_a_long_one_is_still_odd() {
    let left = |brief: u32| {
        let mut findings = Findings::default();
        let what = Oddity::Mismatch { error: 9.0, usual: 1.0 };
        (0..brief).for_each(|nth| findings.add(500 * nth, 500 * nth + 5, nth as u16, what));
        findings.add(8000, 8400, 0, what);
        findings.allow_roughness(10_000);
        findings.odd.len()
    };
    assert_eq!((left(3), left(4)), (4, 1));
}

#[test]
fn an_excursion_with_which_an_episode_starts_is_a_warm_up() {
    let mut findings = Findings::default();
    let what = Oddity::Mismatch { error: 9.0, usual: 1.0 };
    [1, 3000, 5002].into_iter().for_each(|first| findings.add(first, first + 300, 0, what));
    findings.allow_warming_up(&[0, 5000]);
    assert_eq!(findings.odd.iter().map(|odd| *odd.rows.start()).collect::<Vec<_>>(), [3000]);
}

#[test]
fn the_code_of_a_failed_read_is_a_glitch_however_often_it_comes() {
    let reading = |row: usize| if row % 50 == 7 { 9999.0 } else { (row % 11) as f32 };
    let log = TestLog::default().numeric(&(0..2000).map(reading).collect::<Vec<_>>());
    assert_eq!(log.as_log(Glitches::of).found.len(), 40);
}
