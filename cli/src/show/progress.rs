//! One line on standard error that follows the search, if that is a terminal.

use apperception_search::Progress;
use std::io::{IsTerminal, Write, stderr};
use std::time::Duration;

#[derive(Default)]
pub struct ProgressLine {
    shown_at: Duration,
    length: usize,
}

impl ProgressLine {
    pub fn update(&mut self, progress: Progress) {
        if progress.elapsed.abs_diff(self.shown_at) < Duration::from_millis(100)
            || !stderr().is_terminal()
        {
            return;
        }
        let best = progress.cost.map_or("no theory yet".into(), |cost| format!("best cost {cost}"));
        let mut line = format!(
            "{:.1} s, {best}, {:.1}M proposals (Ctrl-C keeps the best)",
            progress.elapsed.as_secs_f32(),
            progress.proposals as f64 / 1e6
        );
        line.truncate(super::width() - 1);
        let _ = write!(stderr(), "\r{line:0$}", self.length);
        (self.shown_at, self.length) = (progress.elapsed, self.length.max(line.len()));
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.length > 0 {
            let _ = write!(stderr(), "\r{:1$}\r", "", self.length);
        }
    }
}
