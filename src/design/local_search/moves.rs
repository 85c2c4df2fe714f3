//! A design under tabu search, and the moves that change it by one variable or two.

use super::cut_weights::CutWeights;
use super::kernels::highest;
use crate::design::cuts::{ColumnSpace, Cut, Variables};
use crate::effort::local_search as effort;
use crate::model::Budget;

/// The most steps for which a move may not be undone.
const TABU_TENURE: u64 = 3;
/// Steps count from beyond the tenure, so that no move starts out tabu.
const FIRST_STEP: u64 = TABU_TENURE + 1;

/// Whole amounts of the variables, and how they fare under the known cuts.
pub struct TabuState<'a> {
    columns: &'a ColumnSpace<'a>,
    pub variables: Variables,
    pub weights: CutWeights,
    random: fastrand::Rng,
    permanent_cuts: usize,
    amounts: Vec<u64>,
    /// The variables whose amount is not zero.
    used: Vec<usize>,
    /// The nodes, with the base.
    pub size: u64,
    pub step: u64,
    /// The step at which each variable last changed.
    changed: Vec<u64>,
    /// The variables that the last swaps took from.
    last_sources: [usize; 8],
    gains: Vec<f32>,
}

/// A variable that could be added. The highest is best.
#[derive(PartialEq, PartialOrd)]
struct Addition {
    gain_per_node: f32,
    steps_unchanged: u64,
    variable: usize,
}

/// A variable that could be removed. The lowest is best.
#[derive(PartialEq, PartialOrd)]
struct Removal {
    is_tabu: bool,
    loss_per_node: f32,
    last_changed: u64,
    variable: usize,
}

impl<'a> TabuState<'a> {
    pub fn new(
        columns: &'a ColumnSpace,
        variables: Variables,
        permanent_cuts: Vec<Cut>,
        seed: u64,
        budget: &mut Budget,
    ) -> Self {
        let count = variables.count();
        let mut state = Self {
            columns,
            size: variables.base_size(),
            variables,
            weights: CutWeights::default(),
            random: fastrand::Rng::with_seed(seed),
            permanent_cuts: permanent_cuts.len(),
            amounts: vec![0; count],
            used: Vec::new(),
            step: FIRST_STEP,
            changed: vec![0; count],
            last_sources: [0; 8],
            gains: vec![0.0; count],
        };
        for cut in permanent_cuts {
            state.learn(cut, budget);
        }
        state
    }

    pub fn used_count(&self) -> u64 {
        self.used.len() as u64
    }

    /// The copies of each point.
    pub fn counts(&self) -> Vec<u64> {
        let amounts: Vec<f64> = self.amounts.iter().map(|&amount| amount as f64).collect();
        self.variables.copies(&amounts).into_iter().map(|copies| copies as u64).collect()
    }

    pub fn set_amounts(&mut self, amounts: Vec<u64>, budget: &mut Budget) {
        self.used = (0..amounts.len()).filter(|&variable| amounts[variable] > 0).collect();
        self.size = self.variables.base_size();
        for &variable in &self.used {
            self.size += amounts[variable] * self.nodes_of(variable);
        }
        self.amounts = amounts;
        self.weights.reset(&self.variables, &self.amounts);
        budget.spend(2 * self.weights.cut_count() * self.columns.points.len());
    }

    pub fn learn(&mut self, cut: Cut, budget: &mut Budget) {
        let point_count = self.columns.points.len();
        let is_full = self.weights.cut_count() >= self.permanent_cuts + effort::LEARNED_CUTS;
        if is_full && self.step > FIRST_STEP {
            self.weights.forget(self.permanent_cuts, &self.variables, &self.amounts);
            budget.spend(self.weights.cut_count() * 10 * point_count);
        }
        budget.spend(10 * point_count + self.weights.cut_count());
        self.weights.add(cut, &self.variables, &self.amounts, self.step);
    }

    /// Starts a step, and finds the cuts that are violated in it.
    pub fn next_step(&mut self, budget: &mut Budget) {
        self.step += 1;
        // Failures come only with variables that are single points.
        let variables = self.variables.all.iter().zip(&self.amounts);
        let copies =
            variables.map(|(variable, amount)| amount + self.variables.base[variable.points[0]]);
        self.weights.find_violated(self.columns.workload.failures, copies, budget);
    }

    /// Adds the variable that gains most per node, unless it has only just left or is too large.
    pub fn add_best(&mut self, most_nodes: u64, budget: &mut Budget) {
        self.weights.gains(None, &mut self.gains, budget);
        budget.spend(2 * self.gains.len());
        let tabu_since = self.step - 1 - self.random.u64(..TABU_TENURE);
        let room = most_nodes - self.variables.base_size();
        let variable = self.random.usize(..self.gains.len());
        let mut best = Addition { gain_per_node: 0.0, steps_unchanged: 0, variable };
        for (variable, (&gain, own)) in self.gains.iter().zip(&self.variables.all).enumerate() {
            if gain >= best.gain_per_node * own.cost as f32
                && self.changed[variable] < tabu_since
                && u64::from(own.cost) <= room
            {
                let steps_unchanged = self.step - self.changed[variable];
                let addition =
                    Addition { gain_per_node: gain / own.cost as f32, steps_unchanged, variable };
                if addition > best {
                    best = addition;
                }
            }
        }
        self.add_one(best.variable);
    }

    pub fn add_any(&mut self) {
        let variable = self.random.usize(..self.amounts.len());
        self.add_one(variable);
    }

    /// Makes the best move of one node to another point. Returns false if all are tabu.
    pub fn swap_best(&mut self, budget: &mut Budget) -> bool {
        let tenure = 1 + self.random.u64(..TABU_TENURE);
        let is_tabu = |variable: usize| self.changed[variable] + tenure >= self.step;
        let losses = self.weights.losses(&self.used, budget);
        let mut sources: Vec<(f32, usize)> =
            losses.into_iter().zip(self.used.iter().copied()).collect();
        sources.retain(|&(_, variable)| !is_tabu(variable));
        sources.sort_by(|(a_loss, a), (b_loss, b)| {
            a_loss.total_cmp(b_loss).then(self.changed[*a].cmp(&self.changed[*b]))
        });
        let tabu_targets: Vec<usize> =
            self.last_sources.iter().copied().filter(|&variable| is_tabu(variable)).collect();
        budget.spend(60 * self.used.len());

        let mut best_profit = f32::MIN;
        let mut best = None;
        for &(loss, from) in sources.iter().take(effort::SOURCES_PER_SWAP) {
            self.weights.gains(Some(from), &mut self.gains, budget);
            for &variable in tabu_targets.iter().chain([&from]) {
                self.gains[variable] = -1.0;
            }
            let gain = highest(&self.gains);
            if gain - loss > best_profit {
                let targets =
                    (0..self.gains.len()).filter(|&variable| self.gains[variable] == gain);
                best = targets.min_by_key(|&variable| self.changed[variable]).map(|to| (from, to));
                best_profit = gain - loss;
                budget.spend(self.gains.len() / 2);
            }
        }
        let Some((from, to)) = best else { return false };
        self.remove_one(from);
        self.add_one(to);
        self.last_sources.rotate_right(1);
        self.last_sources[0] = from;
        true
    }

    /// Removes the variable that loses least per node, unless it has only just come.
    pub fn remove_best(&mut self, budget: &mut Budget) {
        let mut best: Option<Removal> = None;
        for (&variable, loss) in self.used.iter().zip(self.weights.losses(&self.used, budget)) {
            let removal = Removal {
                is_tabu: self.changed[variable] + 1 >= self.step,
                loss_per_node: loss / self.nodes_of(variable) as f32,
                last_changed: self.changed[variable],
                variable,
            };
            if best.as_ref().is_none_or(|best| removal < *best) {
                best = Some(removal);
            }
        }
        if let Some(best) = best {
            self.remove_one(best.variable);
        }
    }

    fn nodes_of(&self, variable: usize) -> u64 {
        self.variables.all[variable].cost.into()
    }

    fn add_one(&mut self, variable: usize) {
        if self.amounts[variable] == 0 {
            self.used.push(variable);
        }
        self.amounts[variable] += 1;
        self.size += self.nodes_of(variable);
        self.weights.shift(variable, 1.0);
        self.changed[variable] = self.step;
    }

    fn remove_one(&mut self, variable: usize) {
        self.amounts[variable] -= 1;
        self.used.retain(|&used| self.amounts[used] > 0);
        self.size -= self.nodes_of(variable);
        self.weights.shift(variable, -1.0);
        self.changed[variable] = self.step;
    }
}
