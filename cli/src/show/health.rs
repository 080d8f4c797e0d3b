//! The words and figures for a law's health, which `health`, `watch` and the report share.

use super::laws::span;
use apperception_core::laws::{Micros, SECOND};
use apperception_formats::laws::LawsFile;
use apperception_pipeline::{LawHealth, Quantity};
use serde_json::{Value, json};

const HOUR: f64 = 3600.0;

/// One law's health, ready to be written.
#[derive(Clone, Copy)]
pub struct Figures<'a> {
    pub theory: &'a LawsFile,
    pub health: &'a LawHealth,
}

/// The laws that have a value, worst first: those that have shifted, by how soon they reach their limit,
/// and then by how far they have moved.
pub fn worst_first(laws: &[LawHealth]) -> Vec<&LawHealth> {
    let mut ranked: Vec<_> = laws.iter().filter(|law| law.now.is_some()).collect();
    let time_left = |law: &LawHealth| match law.margin {
        Some(0.0) if law.is_shifted => 0.0,
        _ => law.reaches_limit_in.unwrap_or(f64::INFINITY),
    };
    ranked.sort_by(|a, b| {
        ((b.is_shifted, b.is_judged).cmp(&(a.is_shifted, a.is_judged)))
            .then(time_left(a).total_cmp(&time_left(b)))
            .then(b.shift.total_cmp(&a.shift))
    });
    ranked
}

/// A number with as many decimals as it takes to show a `step` of that size.
pub fn to_the_nearest(number: f64, step: f64) -> String {
    let decimals = if step > 0.0 { (-step.log10().floor()).clamp(0.0, 12.0) } else { 2.0 };
    let scale = 10f64.powf(decimals);
    // Adding 0 takes the sign off a negative zero.
    format!("{:.*}", decimals as usize, (number * scale).round() / scale + 0.0)
}

impl Figures<'_> {
    fn column(&self) -> usize {
        self.theory.laws().laws[self.health.law].column().into()
    }

    fn name(&self) -> &str {
        self.theory.channels()[self.column()].name()
    }

    /// What the figures are of, such as "delay of down to 1".
    pub fn subject(&self) -> String {
        let (name, law) = (self.name(), &self.theory.laws().laws[self.health.law]);
        match (self.health.quantity, law.change()) {
            (_, Some((change, _))) => {
                format!("delay of {name} to {}", self.theory.spelling(self.column(), change.value))
            }
            (Some(Quantity::Rate), _) => format!("rate of {name}"),
            (Some(Quantity::Error), _) => format!("error of {name}"),
            (Some(Quantity::Jitter), _) => format!("jitter of {name}"),
            _ => name.into(),
        }
    }

    fn unit(&self) -> &'static str {
        match (self.health.quantity, self.theory.tells_time()) {
            (Some(Quantity::Delay), true) => " s",
            (Some(Quantity::Delay), false) => " rows",
            (Some(Quantity::Rate), true) => "/s",
            (Some(Quantity::Rate), false) => "/row",
            _ => "",
        }
    }

    /// A value with its unit, to a few hundredths of the way to the limit. It is empty for `None`.
    pub fn value(&self, value: Option<f64>) -> String {
        let LawHealth { learned, limit, now, .. } = *self.health;
        let room = learned.zip(limit).map(|(learned, limit)| limit - learned);
        let step =
            room.or(now.or(learned).map(|typical| typical / 10.0)).unwrap_or(0.0).abs() / 20.0;
        value.map(|value| to_the_nearest(value, step) + self.unit()).unwrap_or_default()
    }

    /// Its change an hour, or a day if that is slight. It is empty if there is no trend.
    pub fn trend(&self) -> String {
        let Some(slope) = self.health.trend else { return String::new() };
        let is_slow = self.health.reaches_limit_in.is_some_and(|left| left > 72.0 * HOUR);
        let (change, period) = match () {
            () if !self.theory.tells_time() => (slope * 1000.0, "in 1000 rows"),
            () if is_slow => (slope * 24.0 * HOUR, "a day"),
            () => (slope * HOUR, "an hour"),
        };
        let sign = if change > 0.0 { "+" } else { "" };
        format!("{sign}{}{} {period}", to_the_nearest(change, change.abs() / 10.0), self.unit())
    }

    /// The time until alarms begin. It is empty if none are in sight.
    pub fn time_left(&self) -> String {
        match self.health.reaches_limit_in {
            _ if self.health.is_shifted && self.health.margin == Some(0.0) => "now".into(),
            Some(left) => {
                format!("in {}", span((left * SECOND as f64) as Micros, self.theory.tells_time()))
            }
            None => String::new(),
        }
    }

    /// A shift, in a sentence.
    pub fn sentence(&self) -> String {
        let LawHealth { law, learned, now, limit, .. } = *self.health;
        let [learned, now, limit] = [learned, now, limit].map(|value| self.value(value));
        let outlook = match (self.trend(), self.time_left()) {
            (_, left) if left == "now" => " It has no margin left, and raises alarms.".into(),
            (trend, _) if trend.is_empty() => " It is steady there.".into(),
            (trend, left) if left.is_empty() => format!(" It moves by {trend}."),
            (trend, left) => format!(" At {trend}, alarms begin {left}."),
        };
        format!(
            "{} has gone from {learned} to {now}, and law {} allows {limit}.{outlook}",
            self.subject(),
            law + 1,
        )
    }

    pub fn json(&self) -> Value {
        let health = self.health;
        // Limits are single precision, and their further digits mean nothing.
        let short = |number: Option<f64>| {
            number.and_then(|exact| format!("{exact:.6e}").parse::<f64>().ok())
        };
        json!({
            "law": health.law + 1,
            "column": self.name(),
            "learned": health.learned,
            "now": short(health.now),
            "shifted": health.is_shifted,
            "reaches_limit_in": short(health.reaches_limit_in),
            "judged": health.is_judged,
            "limit": short(health.limit),
            "margin": short(health.margin),
            "trend": short(health.trend),
            "text": health.is_shifted.then(|| self.sentence()),
        })
    }
}
