//! Chooses the nodes of a design one by one, each to help the cut that leaves the fewest choices.
//!
//! If r more nodes must pay d more in some cut, one of them pays at least d / r. The children try
//! each such configuration in turn, and a later child may not add one that an earlier has tried.
//! Under a symmetry that keeps the nodes so far, it may not add any image of that either.

use std::cmp::Reverse;

use super::configurations::Configurations;
use super::cuts::{Cut, Separation, Separator, first_cuts};
use crate::design::cluster::design::Design;
use crate::design::cluster::problem::ClusterProblem;
use crate::design::cluster::target::{Decision, Target};
use crate::effort::cluster as effort;
use crate::model::Budget;
use crate::number::{Fraction, common_denominator, floor_count, ratio};
use crate::sorting::SortByPlaces;

/// Capacities in whole units stay below this, so that no sum of prices overflows.
const HIGHEST_CAPACITY: u64 = 1 << 24;

/// A cut as a row over the configurations.
struct Row {
    cut: Cut,
    coefficients: Vec<u64>,
    /// The configurations that pay anything, the most first.
    order: Vec<u32>,
    /// The one that pays most for its size.
    densest: usize,
    need: u64,
    paid: u64,
}

pub struct ConfigurationSearch<'a> {
    problem: &'a ClusterProblem<'a>,
    list: Configurations,
    symmetries: Vec<Vec<u32>>,
    separator: Separator<'a>,
    /// The capacity of each kind of machine, in whole units.
    capacities: Vec<u64>,
    unit: Fraction,
    /// They hold for every target, and so are kept from one to the next.
    rows: Vec<Row>,
    chosen: Vec<usize>,
    is_barred: Vec<bool>,
    /// The machines of each kind that are not chosen.
    available: Vec<u64>,
}

/// What the nodes that are still to be chosen may add up to.
#[derive(Clone, Copy)]
struct Allowed {
    nodes: u64,
    size: u64,
    coded_items: usize,
}

/// What the known cuts say of the nodes so far.
enum Outlook {
    AllHold,
    Hopeless,
    /// The next node is among the first so many in the order of this row.
    Branch {
        row: usize,
        choices: usize,
    },
}

impl<'a> ConfigurationSearch<'a> {
    /// `None` if the capacities have too many digits.
    pub fn new(problem: &'a ClusterProblem, list: Configurations) -> Option<Self> {
        let machines = &problem.cluster.machines;
        let highest = machines.iter().map(|machines| &machines.capacity).max()?;
        let shares: Vec<Fraction> =
            machines.iter().map(|machines| &machines.capacity / highest).collect();
        let parts = u64::try_from(common_denominator(&shares))
            .ok()
            .filter(|&parts| parts <= HIGHEST_CAPACITY)?;
        let mut search = Self {
            problem,
            symmetries: list.symmetries(problem),
            separator: Separator::new(problem),
            capacities: shares
                .iter()
                .map(|share| floor_count(&(share * Fraction::from(parts))))
                .collect(),
            unit: highest * ratio(1, parts),
            rows: Vec::new(),
            chosen: Vec::new(),
            is_barred: vec![false; list.all.len()],
            available: Vec::new(),
            list,
        };
        for cut in first_cuts(problem, &search.list) {
            search.rows.push(search.row(cut));
        }
        Some(search)
    }

    pub fn decide(&mut self, target: &Target, budget: &mut Budget) -> Decision {
        self.chosen.clear();
        self.available =
            self.problem.cluster.machines.iter().map(|machines| machines.names.count()).collect();
        for row in &mut self.rows {
            row.need = row.cut.need(&target.goal, &self.unit);
            row.paid = 0;
        }
        // With no limit on what is stored, filling a node up does no harm.
        let may_fill = target.stored == u64::MAX
            && (target.coded_items == usize::MAX
                || self.list.all.iter().all(|own| own.coded_items == 0));
        self.is_barred = self.list.all.iter().map(|own| may_fill && !own.is_full).collect();
        let allowed = Allowed {
            nodes: target.goal.nodes,
            size: target.stored,
            coded_items: target.coded_items,
        };
        let group: Vec<usize> = (0..self.symmetries.len()).collect();
        self.extend(target, allowed, &group, budget)
    }

    fn extend(
        &mut self,
        target: &Target,
        allowed: Allowed,
        group: &[usize],
        budget: &mut Budget,
    ) -> Decision {
        let (row, choices) = loop {
            if budget.is_spent() {
                return Decision::Unknown;
            }
            match self.outlook(allowed, budget) {
                Outlook::Hopeless => return Decision::Impossible,
                Outlook::Branch { row, choices } => break (row, choices),
                Outlook::AllHold => {}
            }
            match self.separator.separate(&self.list, &self.chosen, &target.goal, budget) {
                Separation::Feasible => return Decision::Met(self.design()),
                Separation::Violated(cut) if self.has_room_for_a_row() => {
                    let mut row = self.row(cut);
                    row.need = row.cut.need(&target.goal, &self.unit);
                    budget.spend(40 * row.coefficients.len());
                    if row.paid >= row.need {
                        return Decision::Unknown;
                    }
                    self.rows.push(row);
                }
                Separation::Violated(_) | Separation::Unknown => return Decision::Unknown,
            }
        };
        let mut tried = Vec::new();
        let mut decision = Decision::Impossible;
        for place in 0..choices {
            let next = self.rows[row].order[place] as usize;
            let Some(rest) = self.allowed_after(next, allowed) else { continue };
            let stabiliser: Vec<usize> = group
                .iter()
                .copied()
                .filter(|&at| self.symmetries[at][next] as usize == next)
                .collect();
            self.choose(next);
            decision = self.extend(target, rest, &stabiliser, budget);
            self.unchoose();
            budget.spend(20 + 2 * self.rows.len() + 4 * group.len());
            if !matches!(decision, Decision::Impossible) {
                break;
            }
            for image in group.iter().map(|&at| self.symmetries[at][next] as usize).chain([next]) {
                if !self.is_barred[image] {
                    self.is_barred[image] = true;
                    tried.push(image);
                }
            }
        }
        for configuration in tried {
            self.is_barred[configuration] = false;
        }
        decision
    }

    fn outlook(&self, allowed: Allowed, budget: &mut Budget) -> Outlook {
        let mut outlook = Outlook::AllHold;
        let mut fewest = usize::MAX;
        // The latest cuts are the likeliest to decide.
        for (place, row) in self.rows.iter().enumerate().rev() {
            budget.spend(2);
            if row.paid >= row.need {
                continue;
            }
            let missing = row.need - row.paid;
            let best =
                row.order.iter().position(|&at| self.allowed_after(at as usize, allowed).is_some());
            budget.spend(10 + 3 * best.unwrap_or(row.order.len()));
            let Some(best) = best else { return Outlook::Hopeless };
            let least = missing.div_ceil(allowed.nodes);
            let by_size = u128::from(row.coefficients[row.densest]) * u128::from(allowed.size);
            if row.coefficients[row.order[best] as usize] < least
                || by_size < u128::from(missing) * u128::from(self.list.all[row.densest].size)
            {
                return Outlook::Hopeless;
            }
            let choices = row.order.partition_point(|&at| row.coefficients[at as usize] >= least);
            if choices - best < fewest {
                fewest = choices - best;
                outlook = Outlook::Branch { row: place, choices };
            }
        }
        outlook
    }

    /// `None` if the configuration cannot come next.
    fn allowed_after(&self, configuration: usize, allowed: Allowed) -> Option<Allowed> {
        let own = &self.list.all[configuration];
        if self.is_barred[configuration] || self.available[own.kind] == 0 {
            return None;
        }
        Some(Allowed {
            nodes: allowed.nodes.checked_sub(1)?,
            size: allowed.size.checked_sub(own.size)?,
            coded_items: allowed.coded_items.checked_sub(own.coded_items)?,
        })
    }

    fn choose(&mut self, configuration: usize) {
        self.chosen.push(configuration);
        self.available[self.list.all[configuration].kind] -= 1;
        for row in &mut self.rows {
            row.paid += row.coefficients[configuration];
        }
    }

    fn unchoose(&mut self) {
        let Some(configuration) = self.chosen.pop() else { return };
        self.available[self.list.all[configuration].kind] += 1;
        for row in &mut self.rows {
            row.paid -= row.coefficients[configuration];
        }
    }

    fn has_room_for_a_row(&self) -> bool {
        self.rows.len() * self.list.all.len() < effort::EXACT_COEFFICIENTS
    }

    /// Its need is still to be set.
    fn row(&self, cut: Cut) -> Row {
        let all = &self.list.all;
        let mut coefficients = Vec::with_capacity(all.len());
        for own in all {
            let price = own.columns().map(|column| cut.prices[column]).max().unwrap_or(0);
            coefficients.push(u64::from(price) * self.capacities[own.kind]);
        }
        let mut order: Vec<u32> =
            (0..all.len() as u32).filter(|&at| coefficients[at as usize] > 0).collect();
        order
            .order_by_key(|&at| (Reverse(coefficients[at as usize]), all[at as usize].coded_items));
        let cross = |a: usize, b: usize| u128::from(coefficients[a]) * u128::from(all[b].size);
        let densest = (0..all.len()).max_by(|&a, &b| cross(a, b).cmp(&cross(b, a))).unwrap_or(0);
        let paid = self.chosen.iter().map(|&at| coefficients[at]).sum();
        Row { cut, coefficients, order, densest, need: 0, paid }
    }

    fn design(&self) -> Design {
        let machines = &self.problem.machines;
        let mut design = Design::default();
        for configuration in self.chosen.iter().map(|&at| self.list.all[at]) {
            let is_free = |at: &usize| {
                machines[*at].kind == configuration.kind && !design.machines.contains(at)
            };
            if let Some(machine) = (0..machines.len()).find(is_free) {
                design.machines.push(machine);
                design.items.push(
                    configuration.columns().map(|at| self.list.columns[at].clone()).collect(),
                );
            }
        }
        design
    }
}
