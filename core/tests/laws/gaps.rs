//! Time is known only between rows: joining, empty cells, long gaps and slow streams.

use crate::changes::cylinder;
use crate::rig::*;
use apperception_core::laws::AlarmKind::{Early, Late, Range, Rate, Unexpected};
use apperception_core::laws::*;

/// The valve opens at 1 s, and the cylinder is down from `arrival`.
fn stroke(period: usize, arrival: Micros) -> Vec<(Micros, [f32; 2])> {
    sampled(period, 6000, |time| [on(time >= 1000), on(time >= arrival)])
}

fn jam(period: usize) -> Vec<(Micros, [f32; 2])> {
    stroke(period, Micros::MAX)
}

/// The rows with one column's cells empty at these times.
fn emptied<const WIDTH: usize>(
    mut rows: Vec<(Micros, [f32; WIDTH])>,
    column: usize,
    times: &[Micros],
) -> Vec<(Micros, [f32; WIDTH])> {
    for (_, row) in rows.iter_mut().filter(|(time, _)| times.contains(time)) {
        row[column] = MISSING;
    }
    rows
}

/// The rows without those from `first` to `last`.
fn without(
    mut rows: Vec<(Micros, [f32; 2])>,
    first: Micros,
    last: Micros,
) -> Vec<(Micros, [f32; 2])> {
    rows.retain(|(time, _)| !(first..=last).contains(time));
    rows
}

#[test]
fn after_joining_late_counts_from_the_first_row() {
    assert_eq!(cylinder().kinds(&jam(100)[20..]), [(3200, Late)]);
}

#[test]
fn an_empty_cell_between_equal_readings_hides_no_change_within_the_pulse() {
    assert_eq!(cylinder().paced(200).kinds(&emptied(jam(100), 1, &[1500])), [(2200, Late)]);
}

#[test]
fn after_empty_cells_that_could_hide_a_pulse_late_counts_from_the_next_reading() {
    assert_eq!(cylinder().paced(199).kinds(&emptied(jam(100), 1, &[1500])), [(2800, Late)]);
    assert_eq!(cylinder().kinds(&emptied(jam(100), 0, &[1500])), [(2800, Late)]);
}

#[test]
fn late_waits_for_the_reading_that_shows_it() {
    let rig = cylinder().paced(1000);
    assert_eq!(rig.kinds(&emptied(jam(100), 1, &[2100, 2200])), [(2300, Late)]);
    assert_eq!(rig.kinds(&emptied(stroke(100, 2100), 1, &[2100, 2200])), []);
}

#[test]
fn a_jam_is_late_once_however_many_cells_are_empty() {
    assert_eq!(cylinder().kinds(&emptied(jam(100), 1, &[2500, 4000])), [(2200, Late)]);
}

#[test]
fn a_change_after_an_empty_cell_is_judged() {
    let rows = sampled(100, 2000, |time| [0., on(time >= 1000)]);
    assert_eq!(cylinder().paced(500).kinds(&emptied(rows, 1, &[1000])), [(1100, Unexpected)]);
}

#[test]
fn a_change_in_empty_cells_may_have_come_before_its_law_was_disabled() {
    let rows = sampled(100, 3000, |time| [on((1000..2000).contains(&time)), on(time >= 1900)]);
    assert_eq!(cylinder().paced(500).kinds(&emptied(rows, 1, &[1900, 2000, 2100])), []);
}

#[test]
fn a_law_may_have_been_enabled_in_empty_cells() {
    let rig = cylinder().paced(500);
    assert_eq!(rig.kinds(&emptied(stroke(100, 1800), 0, &[1000, 1100])), []);
    assert_eq!(rig.kinds(&emptied(stroke(100, 1600), 0, &[1000, 1100])), [(1600, Early)]);
}

#[test]
fn a_slower_stream_widens_a_window_and_does_not_switch_it_off() {
    let kinds = |arrival| cylinder().paced(1000).kinds(&stroke(300, arrival));
    assert_eq!([kinds(1800), kinds(2100), kinds(2400)], [[], [], []]);
    assert_eq!([kinds(1500), kinds(2500)], [[(1500, Early)], [(2400, Late)]]);
}

#[test]
fn on_a_slower_stream_the_changes_of_one_row_may_have_come_in_any_order() {
    let rig = Rig::new(3, 0, &[when(&[is(0, 1.0), is(1, 0.0)], within(becomes(2, 1.0), 0, 100))])
        .paced(1000);
    let kinds = |gap| rig.kinds(&[(0, [0., 0., 0.]), (gap, [1., 1., 1.])]);
    assert_eq!((kinds(100), kinds(500)), (vec![(100, Unexpected)], vec![]));
}

#[test]
fn a_count_is_unknown_if_its_two_changes_came_in_one_long_gap() {
    let count = Count { of: becomes(0, 1.0), since: becomes(1, 1.0) };
    let counting =
        Rig::new(3, 0, &[when(&[Condition::Short(count, 1)], within(becomes(2, 1.0), 0, 100))]);
    let rows = |period| sampled(period, 2000, |time| [on(time > 0), on(time > 0), 0.]);
    let rig = counting.paced(1000);
    assert_eq!((rig.kinds(&rows(100)), rig.kinds(&rows(500))), (vec![(300, Late)], vec![]));
}

#[test]
fn a_change_on_a_slower_stream_is_unexpected_if_no_moment_allows_it() {
    let rows = sampled(500, 2000, |time| [0., on(time >= 1000)]);
    assert_eq!(cylinder().paced(500).kinds(&rows), [(1000, Unexpected)]);
    assert_eq!(cylinder().paced(499).kinds(&rows), []);
}

#[test]
fn a_column_with_no_stated_pulse_is_followed_for_three_outages_or_its_shortest_return() {
    let returns = when(&[], within(becomes(0, 0.0), 100, 300));
    let rig = Rig { outage: Some(250 * MS), ..Rig::new(2, 1, &[returns]) };
    assert_eq!([0, 1, 2].map(|column| rig.laws().pulse(column)), [100 * MS, 750 * MS, 0]);
}

#[test]
fn a_stall_is_late_at_the_next_row_as_it_is_by_a_poll() {
    let rows = without(stroke(100, 5100), 1500, 4900);
    assert_eq!(cylinder().paced(200).kinds(&rows), [(5000, Late)]);
}

#[test]
fn a_change_that_came_in_a_gap_may_have_been_on_time() {
    assert_eq!(cylinder().paced(200).kinds(&without(stroke(100, 5000), 1500, 4900)), []);
}

#[test]
fn a_gap_is_no_stall_if_the_change_could_have_come_and_gone_by_itself() {
    let laws = [cylinder().laws[0], when(&[], within(becomes(1, 0.0), 100, 2000))];
    let rows = without(stroke(100, 5100), 1500, 4900);
    assert_eq!(Rig::new(2, 0, &laws).paced(200).kinds(&rows), []);
}

#[test]
fn nothing_is_kept_across_a_gap_that_is_longer_than_the_silence() {
    let rig = Rig { silence: Some(SECOND), ..cylinder().paced(60_000) };
    assert_eq!(rig.kinds(&without(stroke(100, 5100), 1500, 4900)), []);
}

#[test]
fn a_poll_leaves_late_to_the_next_row_on_a_slow_stream_or_after_an_empty_cell() {
    let rig = cylinder().paced(1000);
    for rows in [jam(500)[..4].to_vec(), emptied(jam(100), 0, &[1500])[..16].to_vec()] {
        let mut monitor = rig.monitor();
        for (time, row) in rows {
            monitor.step(time * MS, &row, &mut |alarm| panic!("{alarm:?}")).unwrap();
        }
        assert_eq!(monitor.poll_at(), Some(11_500_001));
        monitor.poll(5 * SECOND, &mut |alarm| panic!("{alarm:?}"));
    }
}

/// Column 2 becomes 1 once column 0 has become 1 this often since column 1 did.
fn counter(times: u16) -> Rig {
    let count = Count { of: becomes(0, 1.0), since: becomes(1, 1.0) };
    Rig::new(3, 0, &[when(&[Condition::Reached(count, times)], within(becomes(2, 1.0), 0, 1000))])
}

fn pulses() -> Vec<(Micros, [f32; 3])> {
    sampled(100, 4000, |time| [on(time < 3000 && time / 500 % 2 == 1), on(time > 0), 0.])
}

#[test]
fn a_count_goes_on_through_an_empty_cell_within_the_pulse() {
    let rows = emptied(pulses(), 0, &[1200]);
    assert_eq!(counter(3).paced(400).kinds(&rows), [(3600, Late)]);
    assert_eq!(counter(3).paced(100).kinds(&rows), []);
}

#[test]
fn a_memory_is_set_whatever_was_missed_before() {
    assert_eq!(counter(1).paced(100).kinds(&emptied(pulses(), 0, &[200, 1200])), [(1600, Late)]);
}

/// From 1 s after pump is 1, flow stays between 5 and 7.
fn pump() -> Rig {
    let band = Band { settling: SECOND, ..between(1, 5.0, 7.0) };
    Rig::new(1, 1, &[when(&[is(0, 1.0)], Claim::Band(band))]).paced(600)
}

#[test]
fn a_band_settles_through_empty_cells_and_on_a_slower_stream() {
    let dry = |period| sampled(period, 2000, |_| [1., 0.]);
    assert_eq!(pump().kinds(&emptied(dry(100), 0, &[500])), [(1000, Range)]);
    assert_eq!(pump().kinds(&dry(500)), [(1000, Range)]);
}

#[test]
fn a_band_is_not_judged_while_a_cell_of_its_condition_is_empty() {
    let rows = sampled(100, 3000, |time| if time < 2000 { [1., 6.] } else { [0., 0.] });
    assert_eq!(pump().kinds(&emptied(rows, 0, &[2000, 2100])), []);
}

#[test]
fn a_rate_is_taken_across_empty_cells() {
    let band = Band { span: Some(SECOND), ..between(0, -1.0, 1.0) };
    let rows = emptied(sampled(100, 1500, |time| [time as f32]), 0, &[500, 1000]);
    assert_eq!(Rig::new(0, 1, &[when(&[], Claim::Band(band))]).kinds(&rows), [(1100, Rate)]);
}
