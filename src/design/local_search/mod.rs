//! Tabu search with weighted cuts: swaps nodes at a fixed size until no known cut is violated, and
//! then asks the separator.

mod cut_weights;
mod kernels;
mod moves;
mod symmetry;

pub use symmetry::symmetry_groups;

use super::cuts::{
    ColumnSpace, Cut, Cutoff, Program, Relaxation, Separation, Separator, Solved, Variables,
    initial_cuts,
};
use super::solution::{Incumbent, Placement};
use crate::effort::{cuts, local_search as effort};
use crate::model::Budget;
use moves::TabuState;

/// How often the weights of the cuts decay, and how much of each stays.
const DECAY_PERIOD: u64 = 1000;
const KEPT_WEIGHT: f32 = 0.7;
/// From here on, a search starts from the linear relaxation.
const MANY_NODES_PER_FILE: u64 = 12;

/// A search over some variables that can be paused.
pub struct LocalSearch<'a> {
    columns: &'a ColumnSpace<'a>,
    state: TabuState<'a>,
    separator: Separator<'a>,
    /// The nodes allowed, with the base, and the step at which that was set.
    target: u64,
    target_since: u64,
}

impl<'a> LocalSearch<'a> {
    pub fn new(
        columns: &'a ColumnSpace,
        variables: Variables,
        incumbent: &Incumbent,
        seed: u64,
        budget: &mut Budget,
    ) -> Self {
        let is_large = incumbent.nodes() > MANY_NODES_PER_FILE * columns.space.file_count as u64;
        let can_relax = variables.count() <= cuts::RELAXED_VARIABLES;
        let separator = Separator::new(columns, &variables, seed);
        let hyperplanes = initial_cuts(columns, &variables);
        let state = TabuState::new(columns, variables, hyperplanes, seed, budget);
        let mut search =
            Self { columns, state, separator, target: incumbent.nodes() - 1, target_since: 0 };
        search.adopt(&incumbent.design, budget);
        if is_large && can_relax {
            budget.lend(effort::STARTING_FROM_THE_RELAXATION, |budget| {
                search.start_from_relaxation(incumbent, seed, budget);
            });
        }
        search
    }

    /// With many nodes, rounding the linear relaxation lands nearer than single swaps can get.
    fn start_from_relaxation(&mut self, incumbent: &Incumbent, seed: u64, budget: &mut Budget) {
        let mut relaxation =
            Relaxation::new(self.columns, self.state.variables.clone(), None, seed);
        let mut program = Program::new(&relaxation.variables, incumbent.nodes());
        let cutoff = Cutoff { cost: 2 * incumbent.nodes(), nodes: 2 * incumbent.nodes() };
        let Solved::At(amounts) =
            relaxation.tighten(&mut program, cutoff, effort::STARTING_ROUNDS, budget)
        else {
            return;
        };
        let Relaxation { variables, separator, .. } = relaxation;
        self.separator = separator;
        self.state
            .set_amounts(amounts.iter().map(|amount| amount.round() as u64).collect(), budget);
        let nodes = (program.objective() as u64 + variables.base_size()).max(incumbent.goal());
        self.target = self.target.min(nodes + self.state.used_count() / 4);
        for (prices, need) in program.priced_cuts() {
            // The program's need is net of the base, and includes the failures.
            let mut cut = Cut { prices: prices.to_vec(), need: 0 };
            let for_failures = cut.need_with_failures(self.columns.workload.failures);
            cut.need = (need + variables.paid_by_base(prices)) as u64 - for_failures;
            self.state.learn(cut, budget);
        }
    }

    /// Whether the variables can store every column of `design`.
    pub fn can_express(&self, design: &Placement) -> bool {
        let variables = &self.state.variables;
        let counts = self.columns.counts(design);
        variables.symmetries.is_empty()
            && variables.points().iter().map(|&point| counts[point]).sum::<u64>()
                == design.node_count()
    }

    /// Goes on from the part of `design` that the variables can express.
    pub fn adopt(&mut self, design: &Placement, budget: &mut Budget) {
        let Variables { all, base, .. } = &self.state.variables;
        let counts = self.columns.counts(design);
        let mut amounts = Vec::new();
        for variable in all {
            let nodes: u64 = variable
                .points
                .iter()
                .map(|&point| counts[point].saturating_sub(base[point]))
                .sum();
            amounts.push(nodes / variable.points.len() as u64);
        }
        self.state.set_amounts(amounts, budget);
    }

    /// Searches for designs smaller than the incumbent, for about `steps` of the budget.
    pub fn advance(&mut self, incumbent: &mut Incumbent, steps: u64, budget: &mut Budget) {
        let end = budget.left().saturating_sub(steps);
        while budget.left() > end && !budget.is_spent() && !incumbent.is_settled() {
            self.adjust_target(incumbent);
            self.state.next_step(budget);
            if self.state.size > self.target {
                self.state.remove_best(budget);
            } else if self.state.weights.is_any_violated() {
                self.repair(budget);
            } else {
                self.submit(incumbent, budget);
            }
            if self.state.step.is_multiple_of(DECAY_PERIOD) {
                self.state.weights.decay(KEPT_WEIGHT);
            }
        }
    }

    /// Keeps the target below the incumbent, and raises it where it has proved too low.
    fn adjust_target(&mut self, incumbent: &Incumbent) {
        let highest = incumbent.nodes() - 1;
        if self.target < highest && self.state.step > self.target_since + effort::MOVES_PER_TARGET {
            self.target += (highest - self.target).div_ceil(2).min(1 + self.state.used_count() / 8);
            self.target_since = self.state.step;
        }
        self.target = self.target.max(incumbent.goal()).min(highest);
    }

    fn repair(&mut self, budget: &mut Budget) {
        let state = &mut self.state;
        state.weights.raise_violated(state.step);
        // Orbits differ in size, so only single points are swapped.
        if state.size == self.target
            && state.variables.symmetries.is_empty()
            && state.swap_best(budget)
        {
            return;
        }
        state.add_best(self.target, budget);
    }

    fn submit(&mut self, incumbent: &mut Incumbent, budget: &mut Budget) {
        let state = &mut self.state;
        let counts = state.counts();
        match self.separator.separate_whole(&counts, budget) {
            Separation::Feasible => {
                let symmetries = state.variables.symmetries.clone();
                incumbent.offer(Placement { symmetries, ..self.columns.placement(&counts) });
                let mut stride = 1;
                if state.step < self.target_since + effort::MOVES_OF_AN_EASY_TARGET {
                    stride = (state.size.saturating_sub(incumbent.goal()) / 6).clamp(1, 100);
                }
                self.target = state.size.saturating_sub(stride);
                self.target_since = state.step;
            }
            Separation::Violated(cuts) => {
                for cut in cuts {
                    state.learn(cut, budget);
                }
            }
            Separation::Unknown => state.add_any(),
        }
    }
}
