//! Fault isolation: which column accounts for the equations that broke, and for those that held.
//!
//! A faulty sensor strains every equation that reads it. So each other equation that reads a column
//! *implicates* it if it is strained. One that is not *clears* it, if it is sensitive enough to have felt
//! the fault that would account for the broken equation. The suspects are the columns that are most
//! implicated and, among those, not cleared. If every column is cleared and none implicated, the sensors
//! are sound and the process has changed, which is laid to the equation's subject.

use crate::laws::Terms;
use crate::laws::running::{RunningState, Sample};
use crate::laws::table::LawTable;

/// An equation implicates its columns from this strain. The first equation to break is seldom far
/// ahead of the next, and margins keep a healthy one below this.
const IMPLICATING_STRAIN: f32 = 0.75;

const MOST_COLUMNS: usize = 1 + 2 * Terms::MOST;

/// What the other equations say of one column. More is more suspect.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    implicated_by: u16,
    is_uncleared: bool,
}

const CLEARED: Evidence = Evidence { implicated_by: 0, is_uncleared: false };

fn evidence(
    laws: &impl LawTable,
    running: &[RunningState],
    sample: Sample<'_>,
    broken: usize,
    column: u16,
) -> Evidence {
    let mut evidence = Evidence { implicated_by: 0, is_uncleared: true };
    let broken_state = running.iter().find(|state| usize::from(state.law) == broken);
    let fault = laws.with_claim(broken, |claim| {
        let equation = claim.equation()?;
        // The fault is taken to be as old as the average that it broke.
        let (_, over) = equation.worst_error(broken_state?);
        Some((over.max(1), equation.sensitivity(column, over.max(1), sample)))
    });
    let Some((age, broken_sensitivity)) = fault else { return evidence };
    for state in
        running.iter().filter(|state| usize::from(state.law) != broken && !state.strain.is_nan())
    {
        let sensitivity = laws.with_claim(usize::from(state.law), |claim| {
            let equation = claim
                .equation()
                .filter(|equation| equation.columns().any(|read| read == column))?;
            Some(equation.sensitivity(column, age, sample))
        });
        let Some(sensitivity) = sensitivity else { continue };
        if state.strain >= IMPLICATING_STRAIN || state.is_broken() {
            evidence.implicated_by += 1;
        } else if sensitivity >= IMPLICATING_STRAIN * broken_sensitivity {
            evidence.is_uncleared = false;
        }
    }
    evidence
}

/// The columns that best account for a broken law, with its subject first if that is one of them.
pub fn suspects<L: LawTable>(
    laws: &L,
    running: &[RunningState],
    sample: Sample<'_>,
    broken: usize,
) -> impl Iterator<Item = u16> + use<L> {
    let claim = laws.claim(broken);
    let (mut suspects, mut strongest) = (heapless::Vec::<u16, MOST_COLUMNS>::new(), CLEARED);
    for column in claim.columns() {
        let evidence = evidence(laws, running, sample, broken, column);
        if evidence > strongest {
            strongest = evidence;
            suspects.clear();
        }
        let is_suspect = evidence == strongest && (evidence > CLEARED || column == claim.column());
        if is_suspect && !suspects.contains(&column) {
            let pushed = suspects.push(column);
            debug_assert!(pushed.is_ok(), "there is room for every column of an equation");
        }
    }
    suspects.into_iter()
}
