//! The flags that say what to take from a log.

use super::dialect::DialectFlags;
use apperception_formats::read::Period;
use apperception_formats::table::Selection;

#[derive(clap::Args)]
#[command(next_help_heading = "What to take from a log")]
pub struct SelectionFlags {
    /// Learn from these columns only
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    columns: Vec<String>,
    /// Columns that the world sets, such as commands
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    inputs: Vec<String>,
    /// One step for each run of rows that are equal in the chosen columns
    #[arg(long)]
    on_change: bool,
    /// One step every so long: 0.5, 200ms, 10s, 5min, 1h, 1d. A bare number is in the unit of the time column
    #[arg(long, value_name = "TIME", value_parser = period)]
    period: Option<Period>,
    /// The time column, if it is not recognised
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// A column whose changes start new episodes
    #[arg(long, value_name = "COLUMN")]
    episode: Option<String>,
    #[command(flatten)]
    pub dialect: DialectFlags,
}

fn period(text: &str) -> Result<Period, &'static str> {
    let units = [
        ("ms", 0.001),
        ("min", 60.0),
        ("s", 1.0),
        ("m", 60.0),
        ("h", 3600.0),
        ("d", 86_400.0),
        ("", 1.0),
    ];
    let seconds = units.iter().find_map(|(unit, seconds)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
    });
    seconds
        .filter(|seconds| seconds.is_finite() && *seconds > 0.0)
        .map(if text.ends_with(char::is_alphabetic) { Period::Seconds } else { Period::Units })
        .ok_or("expected a positive time, such as 0.5, 200ms or 5min")
}

impl SelectionFlags {
    pub fn any(&self) -> bool {
        let is_named = self.time.is_some() || self.episode.is_some();
        is_named
            || self.columns.len() + self.inputs.len() > 0
            || self.on_change
            || self.period.is_some()
    }

    /// The flags, over the choices that an earlier theory remembers.
    pub fn over(&self, mut selection: Selection) -> Selection {
        for (remembered, given) in
            [(&mut selection.columns, &self.columns), (&mut selection.inputs, &self.inputs)]
        {
            if !given.is_empty() {
                remembered.clone_from(given);
            }
        }
        (selection.time, selection.episode) =
            (self.time.clone(), self.episode.clone().or(selection.episode));
        selection.on_change |= self.on_change;
        if let Some(period @ (Period::Seconds(length) | Period::Units(length))) = self.period {
            (selection.period, selection.period_in_seconds) =
                (Some(length), period == Period::Seconds(length));
        }
        selection
    }
}
