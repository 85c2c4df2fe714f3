//! Hands a program to microlp, through `good_lp`.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use good_lp::{Expression, ProblemVariables, SolverModel, variable};
use indexmap::IndexMap;
use microlp::SolveOptions;

use super::program::{Row, Sense, Variable};
use crate::model::Control;
use crate::number::approximate;

/// Branches between two reports of progress.
const SLICE: u64 = 16;
const POLL: Duration = Duration::from_millis(20);

/// The solver's floats broke down, or it found that no solution exists.
pub struct SolverFailed;

/// How far the solver has got.
struct Progress {
    pivots: u64,
    /// The copies of a solution within the solver's tolerance.
    best: Option<Vec<u64>>,
}

/// The fewest nodes that obey `rows`, of which `enough` are known to do. `None` if stopped without
/// any.
pub fn minimise(
    rows: &[Row],
    point_count: usize,
    enough: u64,
    work: &mut u64,
    control: &Control,
) -> Result<Option<Vec<u64>>, SolverFailed> {
    let problem = translate(rows, point_count, enough);
    let terms = rows.iter().map(|row| row.terms.len() as u64).sum::<u64>();
    let allowed = *work / terms;
    let (sender, receiver) = mpsc::channel();
    // A linear program cannot be interrupted without a clock, which would change the result. So the
    // solver has a thread, and ends at its next report if nobody is listening.
    let worker = std::thread::spawn(move || {
        search(&problem, point_count, enough, allowed, |progress| sender.send(progress).is_ok())
    });
    let mut best = None;
    while !control.is_stopped() {
        match receiver.recv_timeout(POLL) {
            Ok(progress) => {
                let progress = progress.map_err(|_| SolverFailed)?;
                *work = allowed.saturating_sub(progress.pivots) * terms;
                best = progress.best;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return worker.join().map(|()| best).map_err(|_| SolverFailed);
            }
        }
    }
    Ok(best)
}

/// The copies are the first variables.
fn translate(rows: &[Row], point_count: usize, enough: u64) -> microlp::Problem {
    let mut variables = ProblemVariables::new();
    let count = || variable().integer().clamp(0.0, enough as f64);
    let mut known: IndexMap<_, _> = (0..point_count)
        .map(|point| (Variable::Copies { point }, variables.add(count())))
        .collect();
    // With the sum as a variable, the solver can branch on it.
    let total = variables.add(count());
    let mut constraints = vec![known.values().sum::<Expression>().eq(total)];
    for row in rows {
        let mut side = Expression::with_capacity(row.terms.len());
        for (name, coefficient) in &row.terms {
            let is_share = matches!(name, Variable::Share { .. });
            let define =
                || variables.add(if is_share { variable().min(0) } else { variable().binary() });
            side.add_mul(coefficient.to_f64().value(), *known.entry(*name).or_insert_with(define));
        }
        constraints.push(match row.sense {
            Sense::AtLeast => side.geq(approximate(&row.bound)),
            Sense::AtMost => side.leq(approximate(&row.bound)),
        });
    }
    variables.minimise(total).using(good_lp::microlp).with_all(constraints).as_inner().clone()
}

/// Branches until the proof is complete, the pivots are spent, or `report` returns false.
fn search(
    problem: &microlp::Problem,
    point_count: usize,
    enough: u64,
    allowed: u64,
    report: impl Fn(Result<Progress, microlp::Error>) -> bool,
) {
    let mut options = SolveOptions::default();
    options.node_limit = Some(SLICE);
    // Node counts are whole, so a branch must promise most of a node. The slack is relative.
    options.tolerances.prune_epsilon = 0.9 / enough as f64;
    let mut step = problem.solve_with(options);
    loop {
        let outcome = match step {
            Ok(outcome) => outcome,
            Err(error) => {
                report(Err(error));
                return;
            }
        };
        let found = outcome.solution().map(|solution| {
            solution.iter().take(point_count).map(|(_, value)| value.round() as u64).collect()
        });
        let pivots = outcome.stats().lp_iterations;
        if !report(Ok(Progress { pivots, best: found }))
            || outcome.is_optimal()
            || pivots >= allowed
        {
            return;
        }
        step = outcome.resume();
    }
}
