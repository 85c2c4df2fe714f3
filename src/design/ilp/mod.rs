//! The paper's integer programs, as printed: the cross-check for the search, and the export. A
//! cluster's program is only exported.
//!
//! No design here comes from the search's cuts, so a mistake in those cannot repeat itself. The
//! bound does, and a design below it would expose one.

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
use super::{construct, polish, search};
use crate::effort::ilp as effort;
use crate::error::{Diagnostic, Error};
use crate::model::{Control, Workload};
use program::{Row, Sense, Variable};
use proposition::{Proposition, Size};
use solver::SolverFailed;

/// The largest program that the solver gets through.
const SOLVABLE: Size = Size { points: 21, shares: 25_000, cases: 200 };
/// Past this many nodes, the solver's tolerance is below the rounding error of its floats.
const MOST_NODES: u64 = 10_000_000;

/// Designs a block by Proposition 2. Plain copies stand in if the solver ends with nothing better.
pub fn design_block(problem: &Problem, block: Block) -> Result<DesignedBlock, Error> {
    let fixed = problem.fixed_nodes(&block);
    let solution = solve(&block.workload, &fixed, problem.request.control)?;
    let budget = &mut problem.request.budget(effort::BOUND_STEPS);
    let mut incumbent = construct::replication(&block.workload, u64::MAX, budget);
    incumbent.design = fixed.joined(&incumbent.design);
    if let Some(design) = solution
        && design.node_count() <= incumbent.nodes()
    {
        incumbent.replace(design);
    }
    // The solver works in floats, so its word that a design is the smallest proves nothing.
    if !incumbent.is_settled() {
        let exact = search::smallest(&block.workload, problem.request.budget(block.steps));
        incumbent.take_bound_of(&exact);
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
) -> Result<Option<Placement>, Error> {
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
    let mut task = Task { proposition: &proposition, enough, work: effort::SOLVER_STEPS, control };
    let copies = task
        .least_copies(proposition.rows().collect())
        .unwrap_or_else(|SolverFailed| task.by_choice_of_columns());
    let columns = proposition.points.iter().map(|point| point.column.clone());
    Ok(copies.map(|copies| Placement::new(columns.zip(copies))))
}

/// One program, and the work that is left for it.
struct Task<'a> {
    proposition: &'a Proposition<'a>,
    /// So many nodes are known to do.
    enough: u64,
    work: u64,
    control: &'a Control,
}

impl Task<'_> {
    /// The best copies found that obey `rows`, and that serve every case in exact arithmetic.
    fn least_copies(&mut self, mut rows: Vec<Row>) -> Result<Option<Vec<u64>>, SolverFailed> {
        let points = self.proposition.points.len();
        for round in 0..effort::PROPOSALS {
            let found = solver::minimise(&rows, points, self.enough, &mut self.work, self.control)?;
            let Some(copies) = found else { break };
            if self.proposition.is_solved_by(&copies) {
                return Ok(Some(copies));
            }
            rows.extend(exceeding(&copies, round));
        }
        Ok(None)
    }

    /// Under `tolerate`, the row that says whether a column is in use has a coefficient as large as
    /// the rates, which can be too much for floats. This decides that outside the program: it
    /// starts with all columns, and leaves out each that does not pay.
    fn by_choice_of_columns(&mut self) -> Option<Vec<u64>> {
        let count = self.proposition.points.len();
        let mut is_used = vec![true; count];
        let mut best = self.with_columns(&is_used);
        let total =
            |copies: &Option<Vec<u64>>| copies.as_ref().map_or(u64::MAX, |own| own.iter().sum());
        for point in 0..count {
            is_used[point] = false;
            let without = self.with_columns(&is_used);
            if total(&without) < total(&best) {
                best = without;
            } else {
                is_used[point] = true;
            }
        }
        best
    }

    fn with_columns(&mut self, is_used: &[bool]) -> Option<Vec<u64>> {
        self.least_copies(self.proposition.rows_with_columns(is_used)).ok().flatten()
    }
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
