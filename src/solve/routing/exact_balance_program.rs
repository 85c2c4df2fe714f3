//! The balancer's program in fractions.
//!
//! It starts from the basis that floats found. It has rows only for the hosts and for the few files
//! that are split, and the other files are constant loads.

use std::collections::BTreeMap;

use super::balancer::{BalanceProblem, Basic, Basis, GroupColumn};
use super::flow::{Flow, sort_flows};
use super::network::{Network, RecoverySet};
use crate::model::Budget;
use crate::number::Fraction;
use crate::solve::lp::{Outcome, Program, Solution};

/// Its first column is the excess. Each other moves requests from a key to another recovery set.
pub(super) struct ExactBalanceProgram<'a> {
    network: &'a Network,
    problem: BalanceProblem<'a>,
    keys: &'a [RecoverySet],
    program: Program,
    /// The columns after the first.
    columns: Vec<GroupColumn>,
    /// For each group that is split, the row that keeps its key from going below 0.
    rows: Vec<Option<usize>>,
}

impl<'a> ExactBalanceProgram<'a> {
    pub fn new(
        network: &'a Network,
        problem: BalanceProblem<'a>,
        basis: &'a Basis,
        excess_cost: Fraction,
    ) -> Self {
        let hosts = problem.capacities.len();
        let mut limits = if problem.fills_capacity {
            problem.capacities.to_vec()
        } else {
            vec![Fraction::ZERO; hosts]
        };
        for (key, group) in basis.keys.iter().zip(problem.groups) {
            for host in network.hosts_of(key) {
                limits[host] -= &group.rate;
            }
        }
        let mut program = Program::new(limits);
        let relief = problem.capacities.iter().map(|capacity| -capacity);
        program.add_column(-excess_cost, relief.enumerate());
        let rows = vec![None; problem.groups.len()];
        let mut exact =
            Self { network, problem, keys: &basis.keys, program, columns: Vec::new(), rows };
        for (column, _) in basis.shares() {
            exact.add(column.clone());
        }
        // The slack of a group's row is its key, which is basic.
        let row_count = exact.program.row_count();
        let mut variables: Vec<usize> = (hosts..row_count).collect();
        variables.extend((1..=exact.columns.len()).map(|column| row_count + column));
        for basic in &basis.others {
            match basic {
                Basic::Slack(host) => variables.push(*host),
                Basic::Excess => variables.push(row_count),
                Basic::Column { .. } => {}
            }
        }
        exact.program.start_from(variables);
        exact
    }

    fn read_cost(&self) -> Fraction {
        u8::from(self.problem.counts_reads).into()
    }

    fn add(&mut self, column: GroupColumn) {
        let rate = &self.problem.groups[column.group].rate;
        let row =
            *self.rows[column.group].get_or_insert_with(|| self.program.add_row(rate.clone()));
        let key = &self.keys[column.group];
        let mut changes: BTreeMap<usize, i64> = BTreeMap::from([(row, 1)]);
        for host in self.network.hosts_of(&column.set) {
            *changes.entry(host).or_default() += 1;
        }
        for host in self.network.hosts_of(key) {
            *changes.entry(host).or_default() -= 1;
        }
        let saved_reads = Fraction::from(key.items.len()) - Fraction::from(column.set.items.len());
        let entries = changes.into_iter().map(|(row, change)| (row, change.into()));
        self.program.add_column(saved_reads * self.read_cost(), entries);
        self.columns.push(column);
    }

    /// Adds recovery sets until none gains.
    pub fn solve(&mut self, budget: &mut Budget) -> Option<Solution> {
        while !budget.is_spent() {
            let Outcome::Optimal(solution) = self.program.finish(budget) else { return None };
            let gaining = self.gaining_columns(&solution.duals, budget);
            if gaining.is_empty() {
                return Some(solution);
            }
            for column in gaining {
                self.add(column);
            }
        }
        None
    }

    /// The cheapest recovery set of each file, where it costs less than its group's key.
    fn gaining_columns(&self, duals: &[Fraction], budget: &mut Budget) -> Vec<GroupColumn> {
        let capacities = self.problem.capacities;
        let read_cost = self.read_cost();
        let prices: Vec<Fraction> =
            duals[..capacities.len()].iter().map(|dual| dual + &read_cost).collect();
        let mut key_costs = Vec::with_capacity(self.keys.len());
        // The files to search for, in rising order, and the group of each.
        let mut files = Vec::new();
        let mut groups = Vec::new();
        for (group, key) in self.keys.iter().enumerate() {
            let mut cost = self.network.cost_of(key, &prices);
            if let Some(row) = self.rows[group] {
                cost -= &duals[row];
            }
            // No recovery set costs less than one read on a free host.
            if cost > read_cost {
                files.extend(&self.problem.groups[group].files);
                groups.resize(files.len(), group);
            }
            key_costs.push(cost);
        }
        budget.spend(300 * (self.keys.len() + files.len() + prices.len()));
        if files.is_empty() {
            return Vec::new();
        }
        let is_up = |host: usize| !capacities[host].is_zero();
        let mut gaining = Vec::new();
        for set in self.network.cheapest_exactly(&prices, is_up, &files, budget) {
            let group = groups[files.partition_point(|&file| file < set.file)];
            if self.network.cost_of(&set, &prices) < key_costs[group] {
                gaining.push(GroupColumn { group, set });
            }
        }
        gaining
    }

    pub fn flows(&self, solution: Solution) -> Vec<Flow> {
        let mut moved = Vec::new();
        for (column, rate) in solution.values {
            if column > 0 {
                moved.push((&self.columns[column - 1], rate));
            }
        }
        flows_of(self.problem, self.keys, moved)
    }
}

/// How far the busiest host is above what it may carry for free, as a share of its capacity.
pub(super) fn excess(solution: &Solution) -> Fraction {
    match solution.values.first() {
        Some((0, value)) => value.clone(),
        _ => Fraction::ZERO,
    }
}

/// The flows when requests move at these rates from the keys to other recovery sets.
pub(super) fn flows_of(
    problem: BalanceProblem,
    keys: &[RecoverySet],
    moved: Vec<(&GroupColumn, Fraction)>,
) -> Vec<Flow> {
    let mut flows = Vec::with_capacity(keys.len() + moved.len());
    for (key, group) in keys.iter().zip(problem.groups) {
        flows.push(Flow { set: key.clone(), rate: group.rate.clone() });
    }
    for (column, rate) in moved {
        let on_key = &mut flows[column.group].rate;
        let rate = rate.min(on_key.clone());
        *on_key -= &rate;
        flows.push(Flow { set: column.set.clone(), rate });
    }
    flows.retain(|flow| !flow.rate.is_zero());
    sort_flows(&mut flows);
    flows
}
