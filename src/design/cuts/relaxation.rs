//! The linear relaxation, solved by cutting planes from the pool and from the separator.

use std::sync::Arc;

use super::column_space::ColumnSpace;
use super::cut::{Cut, initial_cuts};
use super::pool::CutPool;
use super::program::{Cutoff, Inequality, Program, Refutation};
use super::separator::{Separation, Separator};
use super::variables::Variables;
use crate::effort::cuts::{self as effort, CutRounds};
use crate::model::Budget;
use crate::solve::lp::Status;
use crate::verify::{Justification, Subspaces};

/// How far solving a program got.
pub enum Solved {
    /// Nothing within the cutoff obeys the inequalities. This is exact.
    Pruned(Refutation),
    /// The cheapest amounts of the variables.
    At(Vec<f64>),
    Unknown,
}

/// What all programs over the same variables share.
pub struct Relaxation<'a> {
    pub columns: &'a ColumnSpace<'a>,
    pub variables: Variables,
    pub separator: Separator<'a>,
    pool: CutPool,
}

impl<'a> Relaxation<'a> {
    /// Starts from the hyperplane cuts, and from the bounds on subspaces if there are any.
    pub fn new(
        columns: &'a ColumnSpace,
        variables: Variables,
        subspaces: Option<&Subspaces>,
        seed: u64,
    ) -> Self {
        let mut permanent = Vec::new();
        for cut in initial_cuts(columns, &variables) {
            permanent.push(of_cut(columns, &variables, cut));
        }
        if let Some(subspaces) = subspaces {
            // Those of one dimension are the hyperplane cuts.
            for basis in subspaces.bases().into_iter().filter(|basis| basis.len() > 1) {
                let need = subspaces.get(&basis).unwrap_or(0);
                permanent.push(justified(
                    columns,
                    &variables,
                    Justification::Subspace(basis),
                    need,
                ));
            }
        }
        Self {
            columns,
            separator: Separator::new(columns, &variables, seed),
            pool: CutPool::new(variables.count(), permanent),
            variables,
        }
    }

    pub fn cut_count(&self) -> usize {
        self.pool.count()
    }

    pub fn learn(&mut self, cuts: Vec<Cut>) {
        let most = effort::POOLED_CUTS.min(effort::POOLED_COEFFICIENTS / self.columns.points.len());
        for cut in cuts {
            self.pool.make_room(most);
            self.pool.add(Arc::new(of_cut(self.columns, &self.variables, cut)));
        }
    }

    /// Solves `program` under all pooled inequalities.
    pub fn solve(&mut self, program: &mut Program, cutoff: Cutoff, budget: &mut Budget) -> Solved {
        let variable_count = self.variables.count();
        // Any basis above the cutoff may refute the program, so the simplex first stops there.
        let mut target = cutoff.cost as f64 + 0.01;
        for _ in 0..effort::pool_rounds(variable_count) {
            let status = program.optimise(target, budget);
            let ray = if let Status::Unbounded(column) = status { Some(column) } else { None };
            if ray.is_some() || program.objective() > cutoff.cost as f64 + 1e-7 {
                budget.spend(4 * variable_count.pow(2));
                if let Some(refutation) = program.refutation(ray, &self.variables, cutoff) {
                    return Solved::Pruned(refutation);
                }
            }
            match status {
                Status::Reached => target = f64::INFINITY,
                Status::Unbounded(_) | Status::GaveUp => break,
                Status::Optimal => {
                    let amounts = program.amounts();
                    let violated = self.pool.most_violated(&amounts, program.unit(), budget);
                    if violated.is_empty() {
                        return Solved::At(amounts);
                    }
                    if program.inequality_count() > 2 * variable_count + 40 {
                        program.drop_slack_cuts();
                    }
                    for inequality in violated {
                        program.add(inequality);
                    }
                }
            }
        }
        Solved::Unknown
    }

    /// Solves `program`, and asks the separator for cuts until it has no more or the rounds are
    /// over.
    pub fn tighten(
        &mut self,
        program: &mut Program,
        cutoff: Cutoff,
        rounds: CutRounds,
        budget: &mut Budget,
    ) -> Solved {
        let mut solved = self.solve(program, cutoff, budget);
        for _ in 0..rounds.count {
            let Solved::At(amounts) = &solved else { break };
            let copies = self.variables.copies(amounts);
            let Separation::Violated(cuts) =
                self.separator.separate_fractional(&copies, rounds.demands, budget)
            else {
                break;
            };
            self.learn(cuts);
            match self.solve(program, cutoff, budget) {
                Solved::Unknown => break,
                next => solved = next,
            }
        }
        solved
    }
}

fn of_cut(columns: &ColumnSpace, variables: &Variables, cut: Cut) -> Inequality {
    let need = cut.need_with_failures(columns.workload.failures);
    justified(columns, variables, Justification::Prices(cut.prices), need)
}

fn justified(
    columns: &ColumnSpace,
    variables: &Variables,
    justification: Justification,
    need: u64,
) -> Inequality {
    let prices = justification.prices(&columns.space, &columns.points);
    Inequality {
        justification: Some(justification),
        ..Inequality::at_least(variables, &prices, need)
    }
}
