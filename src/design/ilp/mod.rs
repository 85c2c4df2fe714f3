//! The paper's integer programs, as printed: the cross-check for the search, and the export. A
//! cluster's program is only exported.
//!
//! Nothing here uses the search's cuts or bounds, so a mistake in those cannot repeat itself.

mod cluster;
mod export;
mod lp_file;
mod program;
mod proposition;
mod solver;
#[cfg(test)]
mod tests;

pub use export::{Model, export};

use super::problem::Problem;
use super::solution::Placement;
use super::stages::{Block, DesignedBlock};
use super::{construct, polish};
use crate::effort::ilp as effort;
use crate::error::{Diagnostic, Error};
use crate::model::{Control, Workload};
use crate::verify::Search;
use program::{Row, Sense, Variable};
use proposition::{Proposition, Size};

/// The largest program that the solver gets through.
const SOLVABLE: Size = Size { points: 21, shares: 25_000, cases: 200 };
/// Past this many nodes, the solver's tolerance is below the rounding error of its floats.
const MOST_NODES: u64 = 10_000_000;

/// A design of the solver.
#[derive(Debug)]
struct Solution {
    design: Placement,
    is_optimal: bool,
}

/// Designs a block by Proposition 2. Plain copies stand in if the solver ends with nothing better.
pub fn design_block(problem: &Problem, block: Block) -> Result<DesignedBlock, Error> {
    let fixed = problem.fixed_nodes(&block);
    let solution = solve(&block.workload, &fixed, problem.request.control)?;
    let budget = &mut problem.request.budget(effort::BOUND_STEPS);
    let mut incumbent = construct::replication(&block.workload, u64::MAX, budget);
    incumbent.design = fixed.joined(&incumbent.design);
    if let Some(Solution { design, is_optimal }) = solution
        && design.node_count() <= incumbent.nodes()
    {
        // An optimum that has to keep some nodes says nothing of other designs.
        if is_optimal && fixed.is_empty() {
            incumbent.raise_bound(design.node_count(), Search::IntegerProgram);
        }
        incumbent.replace(design);
    }
    polish::polish(problem, &block, &mut incumbent, problem.request.budget(effort::POLISH_STEPS));
    Ok(DesignedBlock { block, incumbent })
}

/// The error for a spec that is not one block.
pub fn too_large() -> Error {
    let message = "this spec has too many files or peak demands for the paper's integer program";
    Diagnostic::error("srr::limit", message).help("leave out `--method ilp`").into()
}

/// A design that keeps the nodes of `base`.
/// `None` if the solver was stopped, or ran out of work, before it had one.
fn solve(
    workload: &Workload,
    base: &Placement,
    control: &Control,
) -> Result<Option<Solution>, Error> {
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
    let mut work = effort::SOLVER_STEPS;
    for round in 0..effort::PROPOSALS {
        let Some(found) =
            solver::minimise(&rows, proposition.points.len(), enough, &mut work, control)?
        else {
            break;
        };
        if proposition.is_solved_by(&found.copies) {
            let columns = proposition.points.iter().map(|point| point.column.clone());
            let design = Placement::new(columns.zip(found.copies));
            return Ok(Some(Solution { design, is_optimal: found.is_optimal }));
        }
        rows.extend(exceeding(&found.copies, round));
    }
    Ok(None)
}

/// Rows that ask for more nodes than `copies` of some column. If a design fails, so does any part
/// of it.
fn exceeding(copies: &[u64], round: usize) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut flags = Vec::new();
    for (point, &copies) in copies.iter().enumerate() {
        let flag = Variable::Exceeds { round, point };
        let terms =
            vec![(Variable::Copies { point }, 1.into()), (flag, (-1 - i128::from(copies)).into())];
        rows.push(Row::new(format!("raise{round}_{point}"), terms, Sense::AtLeast, 0));
        flags.push((flag, 1.into()));
    }
    rows.push(Row::new(format!("raise{round}"), flags, Sense::AtLeast, 1));
    rows
}
