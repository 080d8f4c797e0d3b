//! Which clock gives a row its time.

use super::{read, sent, stored};
use apperception_formats::read::messages::{Clock, Event};

fn timed(millis: u64, topic: &str, time: u64) -> Event {
    sent(millis, topic, &format!(r#"{{"time": {time}, "n": {millis}}}"#))
}

#[test]
fn one_source_of_all_the_watched_columns_gives_the_time() {
    let events = [timed(0, "a", 100), timed(10, "plug", 3700), timed(20, "a", 160)];
    assert_eq!(read(&events, &["a.n"]).seconds, [0.0, 60.0]);
}

#[test]
fn with_several_sources_arrival_gives_it() {
    let events = [timed(0, "a", 100), timed(500, "b", 3700), timed(1000, "a", 160)];
    assert_eq!(read(&events, &["a.n", "b.n"]).seconds, [0.0, 0.5, 1.0]);
    assert_eq!(read(&events, &[]).seconds, [0.0, 0.5, 1.0]);
}

#[test]
fn either_clock_can_be_chosen() {
    let events = [Event::Clock(Clock::Arrival), timed(0, "a", 100), timed(500, "a", 160)];
    assert_eq!(read(&events, &["a.n"]).seconds, [0.0, 0.5]);
    let events = [Event::Clock(Clock::Payload), timed(0, "a", 100), timed(500, "b", 160)];
    assert_eq!(read(&events, &["a.n", "b.n"]).seconds, [0.0, 60.0]);
}

#[test]
fn a_device_that_is_an_hour_ahead_does_not_hold_up_the_others() {
    let mut events = vec![Event::Clock(Clock::Payload)];
    for second in 0..20 {
        let (topic, error) = if second >= 10 && second % 2 == 0 { ("b", 3600) } else { ("a", 0) };
        events.push(timed(1000 * second, topic, second + error));
    }
    let read = read(&events, &[]);
    assert_eq!(read.seconds, (0..20).map(f64::from).collect::<Vec<_>>());
    assert_eq!(read.warnings, "The clock of b jumped, which is allowed for.");
}

#[test]
fn a_clock_that_is_set_back_starts_an_episode_and_runs_on() {
    let times = [500, 501, 4100, 503, 504];
    let events: Vec<_> = (0..).zip(times).map(|(at, time)| timed(1000 * at, "a", time)).collect();
    let read = read(&events, &["a.n"]);
    assert_eq!((&read.seconds[3..], read.episodes), (&[0.0, 1.0][..], 2));
}

#[test]
fn arrival_stands_in_for_a_clock_that_has_stopped() {
    let events: Vec<_> = (0..8).map(|second| timed(1000 * second, "a", 0)).collect();
    assert_eq!(read(&events, &["a.n"]).seconds[3..], [1.0, 2.0, 3.0, 4.0, 5.0]);
}

#[test]
fn a_backlog_with_its_own_times_is_read_row_by_row_and_an_old_retained_message_is_not() {
    let queued = |time: u64| stored(9000, "a", &format!(r#"{{"time": {time}, "n": {time}}}"#));
    let events = [queued(100), queued(103), queued(106), queued(50), timed(9010, "a", 109)];
    let read = read(&events, &["a.n"]);
    assert_eq!((read.seconds, read.episodes), (vec![0.0, 3.0, 6.0, 9.0], 1));
}
