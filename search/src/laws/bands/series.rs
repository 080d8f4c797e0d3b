//! Extracts from a log what a band is compared with: a number's levels or rates while conditions hold.

use crate::laws::history::{History, Row};
use crate::laws::spans::{Span, visits};
use alloc::vec::Vec;
use apperception_core::laws::{Band, Condition, Micros};

/// One level, or one rate.
#[derive(Clone, Copy)]
pub struct Point {
    pub value: f32,
    /// The row at which it was taken, or at which its span began.
    pub row: Row,
    /// How long the conditions had held when it was taken, or when its span began.
    pub age: Micros,
    /// Which of the times that they held.
    pub visit: u32,
}

/// The points in order of time. A rate is taken from every row, since a monitor may start at any.
pub fn series(
    history: &History<'_>,
    column: u16,
    conditions: &[Condition],
    span: Option<Micros>,
) -> Vec<Point> {
    let Some(numeric) = history.numeric(column) else { return Vec::new() };
    let reading = |row: Row| numeric.readings[row as usize];
    let mut points = Vec::new();
    for (visit, Span { start, end, .. }) in (0..).zip(visits(history, conditions)) {
        let mut ahead = start;
        for row in start..end {
            let value = match span {
                None => reading(row),
                Some(span) => {
                    while ahead < end && history.between(row, ahead) < span {
                        ahead += 1;
                    }
                    if ahead == end {
                        break;
                    }
                    Band::rate(reading(row), reading(ahead), history.between(row, ahead))
                }
            };
            if !value.is_nan() {
                points.push(Point { value, row, age: history.between(start, row), visit });
            }
        }
    }
    points
}

/// How many visits last until they have settled.
pub fn count_visits(points: &[Point], settling: Micros) -> usize {
    let visits = points.chunk_by(|a, b| a.visit == b.visit);
    visits.filter(|visit| visit.iter().any(|point| point.age >= settling)).count()
}
