//! The paper's integer programs, as printed: the cross-check for the search, and the export.
//!
//! Nothing here uses the search's cuts or bounds, so a mistake in those cannot repeat itself.

mod export;
mod program;
mod proposition;
mod solver;
#[cfg(test)]
mod tests;

pub use export::{Model, export};

use super::Placement;
use crate::bounds::Workload;
use crate::control::Control;
use crate::error::{Diagnostic, Error};
use program::{Row, Sense, Variable};
use proposition::{Proposition, Size};

/// The largest program that the solver gets through.
const SOLVABLE: Size = Size { points: 21, shares: 25_000, cases: 200 };
/// Past this many nodes, the solver's tolerance is below the rounding error of its floats.
const MOST_NODES: u64 = 10_000_000;
/// Designs that the solver may propose, of which all but the last fail by less than it can see.
const MOST_ROUNDS: usize = 40;

/// A design that keeps the nodes of `base`, and whether the solver proved it smallest.
/// `None` if the solver was stopped, or ran out of work, before it had one.
pub fn solve(
    workload: &Workload,
    base: &Placement,
    control: &Control,
) -> Result<Option<(Placement, bool)>, Error> {
    let refuse = |excess: String| {
        Diagnostic::error(
            "srr::limit",
            format!("the spec is too large for `--method ilp`: {excess}"),
        )
        .help("use `--method auto`, or hand the program to another solver with `srr export`")
    };
    let proposition = Proposition::new(workload, base, SOLVABLE).map_err(refuse)?;
    let enough = workload.plain_copies().into_iter().fold(base.node_count(), u64::saturating_add);
    if enough > MOST_NODES {
        return Err(refuse(format!("the limit is {MOST_NODES} nodes under replication")).into());
    }
    let mut rows: Vec<Row> = proposition.rows().collect();
    let mut work = solver::WORK;
    for round in 0..MOST_ROUNDS {
        let Some(found) =
            solver::minimise(&rows, proposition.points.len(), enough, &mut work, control)?
        else {
            break;
        };
        if proposition.is_solved_by(&found.copies) {
            let columns = proposition.points.iter().map(|point| point.column.clone());
            return Ok(Some((Placement::new(columns.zip(found.copies)), found.is_optimal)));
        }
        rows.extend(exceeding(&found.copies, round));
    }
    Ok(None)
}

/// Rows that ask for more nodes than `copies` of some column. If a design fails, so does any part of it.
fn exceeding(copies: &[u64], round: usize) -> Vec<Row> {
    let flag = |point: usize| Variable::Exceeds { round, point };
    let raise = |(point, &copies): (usize, &u64)| {
        let terms = vec![
            (Variable::Copies { point }, 1.into()),
            (flag(point), (-1 - i128::from(copies)).into()),
        ];
        Row::new(format!("raise{round}_{point}"), terms, Sense::AtLeast, 0)
    };
    let any = (0..copies.len()).map(|point| (flag(point), 1.into())).collect();
    copies
        .iter()
        .enumerate()
        .map(raise)
        .chain([Row::new(format!("raise{round}"), any, Sense::AtLeast, 1)])
        .collect()
}
