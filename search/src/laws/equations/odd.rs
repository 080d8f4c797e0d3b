//! Finds the rare stretches of a log in which an equation's error was far from all the rest.

use super::Relation;
use super::tolerances::{Errors, floor};
use crate::laws::averages::{AveragingTime, Step, symmetric_limit};
use crate::laws::history::{History, Row};
use crate::laws::numbers::extremes;
use crate::laws::odd::outliers::{self, Occasion};
use crate::laws::odd::{Findings, Oddity};
use crate::tuning::laws::{LEAST_BLOCK_ROWS, ODD_BLOCKS};
use alloc::vec::Vec;
use apperception_core::laws::{Limits, average};

/// What is odd about one equation, at each averaging time that is short enough to place it.
pub fn find(history: &History<'_>, relation: &Relation) -> Findings {
    let errors = Errors::of(history, &relation.conditions, &relation.equation);
    let block_rows = errors.values.len().div_ceil(ODD_BLOCKS).max(LEAST_BLOCK_ROWS);
    let mut findings = Findings::default();
    for time in errors.steps.averaging_times().take_while(|time| time.rows <= block_rows as u64) {
        let least =
            floor(history, &relation.equation, time.over.saturating_add(errors.steps.pace()));
        examine(&errors, time, block_rows, least, &mut |first, last, what| {
            findings.add(first, last, relation.equation.column, what)
        });
    }
    findings
}

fn examine(
    errors: &Errors,
    time: AveragingTime,
    block_rows: usize,
    least: f32,
    add: &mut dyn FnMut(Row, Row, Oddity),
) {
    let steps = &errors.steps.0;
    let mut running = 0.0;
    let advance = |(step, &error): (&Step, &f32)| {
        running =
            if step.elapsed == 0 { 0.0 } else { average(running, error, step.elapsed, time.over) };
        running
    };
    let averaged: Vec<f32> = steps.iter().zip(&errors.values).map(advance).collect();
    let occasion = |(steps, values): (&[Step], &[f32])| Occasion {
        first: steps[0].row,
        last: steps[steps.len() - 1].row,
        extent: extremes(values),
    };
    let occasions: Vec<_> =
        steps.chunks(block_rows).zip(averaged.chunks(block_rows)).map(occasion).collect();
    let fit = |rest: &[usize]| {
        let ends: Vec<_> = rest
            .iter()
            .flat_map(|&at| [occasions[at].extent.low, occasions[at].extent.high])
            .collect();
        let limit = symmetric_limit(&ends, least, 1.0);
        Limits { low: -limit, high: limit }
    };
    let Some(found) = outliers::rare(&occasions, &fit) else { return };
    for &block in &found.outside {
        let indices = block * block_rows..averaged.len().min((block + 1) * block_rows);
        let outside: Vec<_> = indices.filter(|&at| !found.limits.contain(averaged[at])).collect();
        let farthest = outside
            .iter()
            .map(|&at| averaged[at])
            .max_by(|left, right| left.abs().total_cmp(&right.abs()));
        if let (Some(&first), Some(&last), Some(error)) =
            (outside.first(), outside.last(), farthest)
        {
            // The average took about its own time to rise.
            let began = first.saturating_sub(time.rows as usize);
            let usual = found.usual.high.max(-found.usual.low);
            add(steps[began].row, steps[last].row, Oddity::Mismatch { error, usual });
        }
    }
}
