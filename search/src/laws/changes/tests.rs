//! Each step of the learner of changes, on a small log whose answer is known.

use super::anneal::{RunCache, anneal};
use super::beam::cover;
use super::candidates::candidates;
use super::explain::Explanation;
use super::pick::{Alternatives, Pick};
use super::repair;
use super::score::{Draft, Scorer};
use super::screen::Screen;
use super::waits::Waits;
use super::windows::WindowFitter;

use crate::laws::budget::Budget;
use crate::laws::history::History;
use crate::laws::testing::{TestLog, change, follower, is, noise, switch};
use crate::storage::rng::Rng;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{Condition, Count, Law, SECOND, Window};

const SWITCH: u16 = 0;
const LAMP: u16 = 1;
const STRANGER: u16 = 2;

/// A lamp follows a switch, beside another switch that has nothing to do with it.
fn lamp_log(delay: impl FnMut(usize) -> usize) -> TestLog {
    let worked = switch(1, 200);
    let stranger = &switch(2, 400)[..worked.len()];
    TestLog::default().discrete(&worked).discrete(&follower(&worked, delay)).discrete(stranger)
}

fn with_scorer<R>(log: &TestLog, read: impl FnOnce(&Scorer<'_>) -> R) -> R {
    log.as_history(|history| {
        let (waits, related) = (Waits::new(history, change(LAMP, 1)), vec![SWITCH, STRANGER]);
        read(&Scorer::new(&waits, candidates(history, waits.change, &related), related))
    })
}

fn draft(scorer: &Scorer<'_>, conditions: &[Condition]) -> Draft {
    let indices = 0..scorer.candidates.len() as u16;
    indices
        .filter(|&at| conditions.contains(&scorer.candidates[usize::from(at)].condition))
        .collect()
}

fn fitted(history: &History<'_>, condition: Condition, caution: f32) -> Vec<Law> {
    let waits = Waits::new(history, change(LAMP, 1));
    let explanation =
        Explanation { laws: vec![vec![condition]], is_complete: true, ..Explanation::default() };
    let (laws, _) = WindowFitter { waits: &waits, caution }.laws(&explanation);
    laws
}

fn window(log: &TestLog, caution: f32) -> Window {
    let (_, window) =
        log.as_history(|history| fitted(history, is(SWITCH, 1), caution))[0].change().unwrap();
    window
}

#[test]
fn a_run_lasts_from_the_condition_to_the_change_or_to_the_condition_ending() {
    let log = TestLog::default()
        .discrete(&[0.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.0, 1.0])
        .discrete(&[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0]);
    let runs =
        log.as_history(|history| Waits::new(history, change(LAMP, 1)).runs_of(&[is(SWITCH, 1)]));
    let runs: Vec<_> = runs.iter().map(|run| (run.start, run.end, run.is_hit)).collect();
    assert_eq!(runs, [(1, 3, false), (4, 6, true)]);
}

#[test]
fn screening_ranks_the_cause_first_and_drops_noise() {
    let log = lamp_log(|_| 3);
    let log = log.clone().numeric(&noise(1, log.times.len()));
    let related = log
        .as_history(|history| Screen::new(history).related(LAMP, history.rows_of(change(LAMP, 1))));
    assert_eq!(related, [SWITCH, STRANGER]);
}

/// A level that climbs from 0 to 9.9 again and again, with a lamp that is lit from 7.
fn sawtooth_log() -> TestLog {
    let level: Vec<_> = (0..3000).map(|row| (row % 100) as f32 / 10.0).collect();
    let lamp: Vec<_> = level.iter().map(|&level| f32::from(level >= 7.0)).collect();
    TestLog::default().numeric(&level).discrete(&lamp)
}

#[test]
fn a_threshold_is_proposed_where_the_change_comes() {
    let found = sawtooth_log().as_history(|history| candidates(history, change(LAMP, 1), &[0]));
    let is_near_seven = |condition| matches!(condition, Condition::AtLeast(0, 6.9..=7.0));
    assert!(found.iter().any(|candidate| is_near_seven(candidate.condition)));
}

#[test]
fn a_number_that_jumps_with_the_change_is_not_proposed_as_its_cause() {
    let lamp = switch(1, 40);
    let amps: Vec<_> =
        lamp.iter().zip(noise(1, lamp.len())).map(|(on, noise)| 50.0 * on + noise).collect();
    let log = TestLog::default().numeric(&amps).discrete(&lamp);
    assert!(log.as_history(|history| candidates(history, change(LAMP, 1), &[0]).is_empty()));
}

#[test]
fn a_count_is_proposed_at_the_number_that_brings_the_change() {
    // An eye blinks every four rows, and the lamp flashes after every third blink.
    let eye: Vec<_> = (0..600).map(|row| f32::from(row % 4 == 1)).collect();
    let lamp: Vec<_> = (0..600).map(|row| f32::from(row % 12 == 11)).collect();
    let log = TestLog::default().discrete(&eye).discrete(&lamp);
    let found = log.as_history(|history| candidates(history, change(LAMP, 1), &[0]));
    let third_blink = Condition::Reached(Count { of: change(0, 1), since: change(LAMP, 1) }, 3);
    assert!(found.iter().any(|candidate| candidate.condition == third_blink));
}

#[test]
fn the_cause_saves_bits_and_an_unrelated_column_does_not() {
    with_scorer(&lamp_log(|_| 3), |scorer| {
        let score = |condition| RunCache::default().score(scorer, &[draft(scorer, &[condition])]);
        assert!(score(is(SWITCH, 1)).is_complete && score(is(SWITCH, 1)).bits > 300.0);
        assert!(score(is(STRANGER, 1)).bits < 0.0);
    });
}

#[test]
fn a_sharp_delay_saves_more_than_a_loose_one() {
    let savings = |log: TestLog| {
        with_scorer(&log, |scorer| {
            RunCache::default().score(scorer, &[draft(scorer, &[is(SWITCH, 1)])]).bits
        })
    };
    assert!(savings(lamp_log(|_| 3)) > savings(lamp_log(|nth| 3 + nth % 9)) + 200.0);
}

#[test]
fn the_beam_finds_both_conditions_of_a_conjunction() {
    let mut log = lamp_log(|_| 0);
    let both: Vec<_> =
        log.readings[0].iter().zip(&log.readings[2]).map(|(one, other)| one * other).collect();
    log.readings[1] = follower(&both, |_| 2);
    with_scorer(&log, |scorer| {
        let found = cover(scorer, &mut Budget::new(u64::MAX, &|| false));
        assert_eq!(found, [draft(scorer, &[is(SWITCH, 1), is(STRANGER, 1)])]);
    });
}

#[test]
fn annealing_merges_a_law_that_was_split_for_no_reason() {
    with_scorer(&lamp_log(|_| 3), |scorer| {
        let split = [0, 1].map(|value| draft(scorer, &[is(SWITCH, 1), is(STRANGER, value)]));
        let (cache, budget) = (&mut RunCache::default(), &mut Budget::new(u64::MAX, &|| false));
        let found = anneal(scorer, split.to_vec(), cache, &mut Rng::new(1), budget);
        assert_eq!(found, [draft(scorer, &[is(SWITCH, 1)])]);
    });
}

/// A change that saves `savings` if it may rest on the changes of the columns in `needs`.
fn resting_on(column: u16, needs: &[u16], savings: f32) -> Alternatives {
    let needs = needs.iter().map(|&column| change(column, 1)).collect();
    let best = Explanation { savings, needs, ..Explanation::default() };
    Alternatives { change: change(column, 1), explanations: vec![best, Explanation::default()] }
}

#[test]
fn of_two_changes_that_explain_each_other_the_one_that_saves_more_is_the_effect() {
    let pick = Pick::greedy(&[resting_on(0, &[1], 10.0), resting_on(1, &[0], 20.0)]);
    assert_eq!((pick.chosen, pick.is_proved), (vec![1, 0], false));
}

#[cfg(feature = "exact")]
#[test]
fn sat_finds_the_pick_that_greed_misses() {
    let all = [resting_on(0, &[1, 2], 30.0), resting_on(1, &[0], 20.0), resting_on(2, &[0], 20.0)];
    let mut pick = Pick::greedy(&all);
    assert_eq!(pick.chosen, [0, 1, 1]);
    pick.prove(&all, apperception_solver_bridge::Solver::default());
    assert_eq!((pick.chosen, pick.is_proved), (vec![1, 0, 0], true));
}

#[test]
fn a_window_holds_every_delay_with_a_margin_that_caution_widens() {
    let log = lamp_log(|nth| 20 + nth % 5);
    let (usual, wary) = (window(&log, 1.0), window(&log, 2.0));
    assert!((15 * SECOND..=19 * SECOND).contains(&usual.earliest), "{usual:?}");
    assert!((25 * SECOND..=29 * SECOND).contains(&usual.latest.unwrap()), "{usual:?}");
    assert!(wary.earliest < usual.earliest && wary.latest > usual.latest);
}

#[test]
fn a_delay_that_is_up_to_chance_has_no_deadline() {
    let mut rng = Rng::new(1);
    let log = lamp_log(|_| 4 + rng.exponential(8).min(35) as usize);
    assert_eq!(window(&log, 1.0).latest, None);
}

#[test]
fn a_change_that_is_often_passed_over_is_allowed_but_not_demanded() {
    let log = lamp_log(|nth| if nth % 4 == 0 { 1000 } else { 10 });
    let window = window(&log, 1.0);
    assert!(window.earliest > 0 && window.latest.is_none(), "{window:?}");
}

#[test]
fn a_threshold_allows_the_change_a_little_before_it_and_demands_it_a_little_after() {
    let laws =
        sawtooth_log().as_history(|history| fitted(history, Condition::AtLeast(0, 6.95), 1.0));
    let [allows, demands] = &laws[..] else { panic!("{laws:?}") };
    assert!(matches!(*allows.conditions, [Condition::AtLeast(0, 6.5..6.95)]), "{allows:?}");
    assert!(matches!(*demands.conditions, [Condition::AtLeast(0, 7.05..8.0)]), "{demands:?}");
    assert!(super::windows::demands(demands) && !super::windows::demands(allows));
}

#[test]
fn a_law_is_seen_once_for_each_change_that_it_allows() {
    let log = lamp_log(|nth| if nth % 4 == 0 { 2 } else { 10 });
    let seen = |earliest| {
        let window = Window { earliest, latest: None };
        log.as_history(|history| {
            repair::times_seen(history, &[is(SWITCH, 1)], change(LAMP, 1), window)
        })
    };
    assert_eq!((seen(0), seen(5 * SECOND)), (100, 50));
}
