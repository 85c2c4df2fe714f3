//! The known cuts as local search sees them: how far each is from holding, and how much that
//! matters.

use super::kernels::{LANES, add_capped, greater, keep_higher, lesser, subtract_multiple};
use crate::design::cuts::{Cut, Variables};
use crate::model::{Budget, FailureModel};

/// Cuts as rows over the variables. Lists of floats over the cuts are padded to whole vectors.
#[derive(Default)]
pub struct CutWeights {
    cuts: Vec<Cut>,
    by_cut: Vec<Vec<f32>>,
    by_variable: Vec<Vec<f32>>,
    /// The need less what the design pays, before any failure.
    deficits: Vec<f32>,
    /// The same after the worst failure.
    worst_deficits: Vec<f32>,
    /// The most that one more node can take off that, since a dearer node would be the one to fail.
    ceilings: Vec<f32>,
    weights: Vec<f32>,
    /// What a weight grows by: the inverse of the cut's typical price.
    increments: Vec<f32>,
    last_violated: Vec<u64>,
    highest_coefficients: Vec<f32>,
    /// The cuts that are violated, or would be with one variable less.
    tight: Vec<usize>,
    violated: Vec<usize>,
}

impl CutWeights {
    pub fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    pub fn is_any_violated(&self) -> bool {
        !self.violated.is_empty()
    }

    /// A new cut starts out with the mean weight of the others.
    pub fn add(&mut self, cut: Cut, variables: &Variables, amounts: &[u64], now: u64) {
        let coefficients = variables.coefficients(&cut.prices);
        let place = self.cuts.len();
        let padded = (place + 1).next_multiple_of(LANES);
        self.by_variable.resize(coefficients.len(), Vec::new());
        for (list, &value) in self.by_variable.iter_mut().zip(&coefficients) {
            list.resize(padded, 0.0);
            list[place] = value as f32;
        }
        for list in
            [&mut self.deficits, &mut self.worst_deficits, &mut self.weights, &mut self.increments]
        {
            list.resize(padded, 0.0);
        }
        self.ceilings.resize(padded, f32::MAX);
        let total_weight: f32 = (0..place).map(|at| self.weights[at] / self.increments[at]).sum();
        let mean_weight = total_weight / place.max(1) as f32;
        self.increments[place] = inverse_typical_price(&cut);
        self.weights[place] = self.increments[place] * mean_weight.max(1.0);
        self.last_violated.push(now);
        self.highest_coefficients.push(coefficients.iter().copied().max().unwrap_or(0) as f32);
        self.by_cut.push(coefficients.iter().map(|&value| value as f32).collect());
        self.deficits[place] = deficit(&cut, variables, amounts);
        self.cuts.push(cut);
    }

    /// Forgets the half of the cuts after the first `permanent` that has held longest.
    pub fn forget(&mut self, permanent: usize, variables: &Variables, amounts: &[u64]) {
        let old = std::mem::take(self);
        let mut steps = old.last_violated[permanent..].to_vec();
        steps.sort_unstable();
        let median = steps.get(steps.len() / 2).copied().unwrap_or(0);
        for (place, cut) in old.cuts.into_iter().enumerate() {
            if place < permanent || old.last_violated[place] > median {
                self.add(cut, variables, amounts, old.last_violated[place]);
                self.weights[self.cuts.len() - 1] = old.weights[place];
            }
        }
    }

    /// Works the deficits out afresh for other amounts.
    pub fn reset(&mut self, variables: &Variables, amounts: &[u64]) {
        for (own, cut) in self.deficits.iter_mut().zip(&self.cuts) {
            *own = deficit(cut, variables, amounts);
        }
    }

    /// Accounts for `change` more of a variable.
    pub fn shift(&mut self, variable: usize, change: f32) {
        if let Some(coefficients) = self.by_variable.get(variable) {
            subtract_multiple(&mut self.deficits, change, coefficients);
        }
    }

    /// `copies` has the nodes of each variable, and matters only with failures.
    pub fn find_violated(
        &mut self,
        failures: FailureModel,
        copies: impl Iterator<Item = u64>,
        budget: &mut Budget,
    ) {
        self.worst_deficits.copy_from_slice(&self.deficits);
        if !failures.is_none() && !self.cuts.is_empty() {
            self.fail_dearest_nodes(failures.nodes(), copies, budget);
        }
        self.tight.clear();
        let pairs = self.worst_deficits.iter().zip(&self.highest_coefficients);
        for (cut, (deficit, highest)) in pairs.enumerate() {
            if deficit + highest > 0.0 {
                self.tight.push(cut);
            }
        }
        self.violated.clear();
        self.violated.extend(self.tight.iter().filter(|&&cut| self.worst_deficits[cut] > 0.0));
        budget.spend(100 + 2 * self.cuts.len());
    }

    fn fail_dearest_nodes(
        &mut self,
        failed: u64,
        copies: impl Iterator<Item = u64>,
        budget: &mut Budget,
    ) {
        // Each layer keeps, for every cut, the highest price that the layers above passed on.
        let mut dearest = vec![vec![0.0; self.deficits.len()]; failed as usize];
        for (variable, copies) in copies.enumerate() {
            for _ in 0..copies.min(failed) {
                let mut passed = self.by_variable[variable].clone();
                for layer in &mut dearest {
                    keep_higher(layer, &mut passed);
                }
                budget.spend((dearest.len() + 1) * passed.len() / 5);
            }
        }
        for layer in &dearest {
            subtract_multiple(&mut self.worst_deficits, -1.0, layer);
        }
        self.ceilings =
            dearest.pop().unwrap_or_default().into_iter().map(|price| price.max(1.0)).collect();
    }

    /// How much weighted deficit one more of each variable would remove, once `leaving` has left.
    pub fn gains(&self, leaving: Option<usize>, gains: &mut [f32], budget: &mut Budget) {
        gains.fill(0.0);
        budget.spend(20 + 2 * self.tight.len() + gains.len() / 4);
        for &cut in &self.tight {
            let lost = leaving.map_or(0.0, |variable| self.by_variable[variable][cut]);
            let deficit = self.worst_deficits[cut] + lost;
            if deficit > 0.0 {
                add_capped(
                    gains,
                    self.weights[cut],
                    &self.by_cut[cut],
                    deficit.min(self.ceilings[cut]),
                );
                budget.spend(10 + gains.len() / 10);
            }
        }
    }

    /// How much weighted deficit one less of each of `variables` would add.
    pub fn losses(&self, variables: &[usize], budget: &mut Budget) -> Vec<f32> {
        budget.spend(50 + self.tight.len() * (3 + variables.len()));
        let mut losses = vec![0.0; variables.len()];
        for &cut in &self.tight {
            let coefficients = &self.by_cut[cut];
            let negated_slack = lesser(self.worst_deficits[cut], 0.0);
            let weight = self.weights[cut];
            for (loss, &variable) in losses.iter_mut().zip(variables) {
                *loss += weight * greater(coefficients[variable] + negated_slack, 0.0);
            }
        }
        losses
    }

    /// Makes the cuts that are still violated matter more.
    pub fn raise_violated(&mut self, now: u64) {
        for &cut in &self.violated {
            self.weights[cut] += self.increments[cut];
            self.last_violated[cut] = now;
        }
    }

    /// Moves each weight towards its increment, keeping the share `kept` of it.
    pub fn decay(&mut self, kept: f32) {
        for (weight, increment) in self.weights.iter_mut().zip(&self.increments) {
            *weight = *weight * kept + increment * (1.0 - kept);
        }
    }
}

fn inverse_typical_price(cut: &Cut) -> f32 {
    let mut total = 0.0;
    let mut squares = 0.0;
    for &price in &cut.prices {
        total += f32::from(price);
        squares += f32::from(price) * f32::from(price);
    }
    if squares > 0.0 { total / squares } else { 1.0 }
}

fn deficit(cut: &Cut, variables: &Variables, amounts: &[u64]) -> f32 {
    let mut paid = i128::from(variables.paid_by_base(&cut.prices));
    for (variable, &amount) in variables.all.iter().zip(amounts) {
        if amount > 0 {
            for &point in &variable.points {
                paid += i128::from(cut.prices[point]) * i128::from(amount);
            }
        }
    }
    (i128::from(cut.need) - paid) as f32
}
