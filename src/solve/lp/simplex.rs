//! A floating-point primal simplex with a dense inverse, for small programs that grow by columns.
//!
//! It maximises `cost · x` subject to `A x <= limits` and `x >= 0`, where no limit is negative.

use super::kernels::{
    combine_columns, eliminate, largest_open_pivot, open_rows, perturbation, sparse_dot,
};
use crate::effort::simplex as effort;
use crate::model::Budget;

const GAIN_TOLERANCE: f64 = 1e-9;
const PIVOT_TOLERANCE: f64 = 1e-7;

/// Why the simplex stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    /// The objective reached the target.
    Reached,
    /// The objective grows without end along this variable; see [`Simplex::ray`].
    Unbounded(usize),
    /// The budget ran out, or rounding errors took over.
    GaveUp,
}

/// A program and a feasible basis of it. Variables are the slacks, then the columns.
#[derive(Clone, Debug, Default)]
pub struct Simplex {
    limits: Vec<f64>,
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
    costs: Vec<f64>,
    /// The objective's gain per unit of each variable, and zero for basic ones.
    gains: Vec<f64>,
    /// Devex estimates of the squared length of each variable's edge.
    weights: Vec<f64>,
    basis: Vec<usize>,
    /// The inverse of the basis, column by column.
    inverse: Vec<f64>,
    /// The basic values for slightly raised limits, which keeps degenerate programs from cycling.
    values: Vec<f64>,
    duals: Vec<f64>,
    objective: f64,
    pivots_since_inversion: usize,
    direction: Vec<f64>,
    pivot_row: Vec<f64>,
}

impl Simplex {
    pub fn new(limits: &[f64]) -> Self {
        let mut simplex = Self { starts: vec![0], ..Self::default() };
        for row in 0..limits.len() {
            simplex.entries.push((row as u32, 1.0));
            simplex.starts.push(row + 1);
            simplex.costs.push(0.0);
        }
        simplex.restart(limits);
        simplex
    }

    /// Goes back to `x = 0` with new limits, keeping the columns.
    pub fn restart(&mut self, limits: &[f64]) {
        let rows = limits.len();
        self.limits = limits.to_vec();
        self.basis = (0..rows).collect();
        self.inverse.clear();
        self.inverse.resize(rows * rows, 0.0);
        for row in 0..rows {
            self.inverse[row * (rows + 1)] = 1.0;
        }
        self.values = (0..rows).map(|row| self.raised_limit(row)).collect();
        self.duals = vec![0.0; rows];
        self.direction = vec![0.0; rows];
        self.pivot_row = vec![0.0; rows];
        self.gains.clone_from(&self.costs);
        self.weights =
            self.starts.windows(2).map(|span| (span[1] - span[0]).max(1) as f64).collect();
        self.objective = 0.0;
        self.pivots_since_inversion = 0;
    }

    fn raised_limit(&self, row: usize) -> f64 {
        self.limits[row] + (1e-9 + self.limits[row] * 1e-13) * perturbation(row)
    }

    fn rows(&self) -> usize {
        self.limits.len()
    }

    fn variable(&self, variable: usize) -> &[(u32, f64)] {
        &self.entries[self.starts[variable]..self.starts[variable + 1]]
    }

    /// Adds a column at zero.
    pub fn add_column(&mut self, cost: f64, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.entries.extend(entries.into_iter().map(|(row, value)| (row as u32, value)));
        self.starts.push(self.entries.len());
        let column = self.variable(self.costs.len());
        let gain = cost - sparse_dot(column, &self.duals);
        let weight = column.len().max(1) as f64;
        self.costs.push(cost);
        self.gains.push(gain);
        self.weights.push(weight);
    }

    /// Drops the columns outside the basis that `keep` rejects, given their place and gain.
    /// The entries of `tags`, one per column, go with them.
    pub fn retain_columns<T>(&mut self, tags: &mut Vec<T>, keep: impl Fn(usize, f64) -> bool) {
        let rows = self.rows();
        let mut kept: Vec<bool> =
            (0..self.costs.len()).map(|at| at < rows || keep(at - rows, self.gains[at])).collect();
        for &variable in &self.basis {
            kept[variable] = true;
        }
        let mut places: Vec<usize> = (0..kept.len()).collect();
        let mut next = rows;
        let mut end = self.starts[rows];
        for variable in (rows..kept.len()).filter(|&variable| kept[variable]) {
            let span = self.starts[variable]..self.starts[variable + 1];
            self.starts[next] = end;
            end += span.len();
            self.entries.copy_within(span, self.starts[next]);
            for list in [&mut self.costs, &mut self.gains, &mut self.weights] {
                list[next] = list[variable];
            }
            places[variable] = next;
            next += 1;
        }
        self.starts.truncate(next);
        self.starts.push(end);
        self.entries.truncate(end);
        self.costs.truncate(next);
        self.gains.truncate(next);
        self.weights.truncate(next);
        for variable in &mut self.basis {
            *variable = places[*variable];
        }
        let mut verdicts = kept[rows..].iter();
        tags.retain(|_| verdicts.next() == Some(&true));
    }

    /// Pivots until no variable gains, or the objective reaches `target`.
    pub fn optimise(&mut self, target: f64, budget: &mut Budget) -> Status {
        for _ in 0..effort::most_pivots(self.rows()) {
            if self.objective >= target {
                return Status::Reached;
            }
            let Some(entering) = self.steepest() else { return Status::Optimal };
            if budget.is_spent() {
                break;
            }
            self.find_direction(entering);
            let Some(row) = self.blocking_row() else { return Status::Unbounded(entering) };
            let touched = self.pivot(entering, row);
            self.update_gains(entering, row);
            budget.spend(60 + (touched + self.variable(entering).len() + 24) * self.rows() / 4);
            budget.spend(self.entries.len() + 4 * self.costs.len());
            self.pivots_since_inversion += 1;
            if self.pivots_since_inversion > effort::pivots_between_inversions(self.rows()) {
                self.invert();
                budget.spend(self.rows().pow(3) / 8);
            }
        }
        Status::GaveUp
    }

    fn steepest(&self) -> Option<usize> {
        let mut best = None;
        let mut best_score = 0.0;
        for (variable, (&gain, &weight)) in self.gains.iter().zip(&self.weights).enumerate() {
            if gain > GAIN_TOLERANCE && gain * gain > best_score * weight {
                best = Some(variable);
                best_score = gain * gain / weight;
            }
        }
        best
    }

    fn find_direction(&mut self, variable: usize) {
        let column = &self.entries[self.starts[variable]..self.starts[variable + 1]];
        combine_columns(&mut self.direction, &self.inverse, column);
    }

    /// Harris's ratio test: of the rows that block almost first, the one with the largest pivot.
    fn blocking_row(&self) -> Option<usize> {
        let mut longest_step = f64::INFINITY;
        for (&speed, &value) in self.direction.iter().zip(&self.values) {
            if speed > PIVOT_TOLERANCE {
                longest_step = longest_step.min((value + 1e-11) / speed);
            }
        }
        let mut best = None;
        let mut best_speed = 0.0;
        for (row, (&speed, &value)) in self.direction.iter().zip(&self.values).enumerate() {
            let blocks = speed > PIVOT_TOLERANCE && value <= longest_step * speed * (1.0 + 1e-14);
            if blocks && speed >= best_speed {
                best = Some(row);
                best_speed = speed;
            }
        }
        best
    }

    /// Updates the inverse and the values, and returns how many columns of the inverse changed.
    fn pivot(&mut self, entering: usize, row: usize) -> usize {
        let step = self.values[row] / self.direction[row];
        for (value, speed) in self.values.iter_mut().zip(&self.direction) {
            *value = (*value - step * speed).max(0.0);
        }
        self.values[row] = step;
        self.objective += step * self.gains[entering];
        eliminate(&mut self.inverse, &self.direction, row, &mut self.pivot_row)
    }

    fn update_gains(&mut self, entering: usize, row: usize) {
        let gain = self.gains[entering];
        let weight = self.weights[entering].min(1e6);
        for (dual, entry) in self.duals.iter_mut().zip(&self.pivot_row) {
            *dual += gain * entry;
        }
        let variables = self.gains.iter_mut().zip(&mut self.weights).zip(self.starts.windows(2));
        for ((other_gain, other_weight), span) in variables {
            let entry = sparse_dot(&self.entries[span[0]..span[1]], &self.pivot_row);
            *other_gain -= gain * entry;
            *other_weight = other_weight.max(entry * entry * weight);
        }
        self.weights[self.basis[row]] = (weight / self.direction[row].powi(2)).max(1.0);
        self.basis[row] = entering;
        for &variable in &self.basis {
            self.gains[variable] = 0.0;
        }
    }

    /// Rebuilds the inverse to shed rounding errors.
    /// A basis that has gone bad gives way to `x = 0`.
    fn invert(&mut self) {
        let rows = self.rows();
        let wanted = self.basis.clone();
        let limits = self.limits.clone();
        self.restart(&limits);
        let mut is_open = open_rows(&wanted, rows);
        for &variable in wanted.iter().filter(|&&variable| variable >= rows) {
            self.find_direction(variable);
            let Some(row) = largest_open_pivot(&self.direction, &is_open) else {
                return self.restart(&limits);
            };
            eliminate(&mut self.inverse, &self.direction, row, &mut self.pivot_row);
            self.basis[row] = variable;
            is_open[row] = false;
        }
        let raised: Vec<_> = (0..rows).map(|row| (row as u32, self.raised_limit(row))).collect();
        combine_columns(&mut self.values, &self.inverse, &raised);
        if self.values.iter().any(|&value| value < -1e-5) {
            return self.restart(&limits);
        }
        for value in &mut self.values {
            *value = value.max(0.0);
        }
        self.recompute_prices();
    }

    /// Works out the duals, the objective and the gains from the inverse.
    fn recompute_prices(&mut self) {
        let rows = self.rows();
        let costs: Vec<_> =
            (0..rows).map(|row| (row as u32, self.costs[self.basis[row]])).collect();
        self.duals = self.inverse.chunks(rows).map(|column| sparse_dot(&costs, column)).collect();
        self.objective = sparse_dot(&costs, &self.values);
        self.gains = (0..self.costs.len())
            .map(|at| self.costs[at] - sparse_dot(self.variable(at), &self.duals))
            .collect();
        for &variable in &self.basis {
            self.gains[variable] = 0.0;
        }
    }

    /// The objective at the true limits.
    pub fn objective(&self) -> f64 {
        self.duals.iter().zip(&self.limits).map(|(dual, limit)| dual * limit).sum()
    }

    /// The price of each row.
    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// The basic variables.
    pub fn basis(&self) -> &[usize] {
        &self.basis
    }

    /// The basic columns and their values at the true limits.
    pub fn solution(&self) -> Vec<(usize, f64)> {
        let limits: Vec<_> = (0..).zip(self.limits.iter().copied()).collect();
        let mut values = vec![0.0; self.rows()];
        combine_columns(&mut values, &self.inverse, &limits);
        self.columns_of(self.basis.iter().copied().zip(values))
    }

    /// The columns that move along an unbounded variable, and how fast.
    pub fn ray(&self, variable: usize) -> Vec<(usize, f64)> {
        let basic = self.basis.iter().zip(&self.direction).map(|(&basic, speed)| (basic, -speed));
        self.columns_of(basic.chain([(variable, 1.0)]))
    }

    /// Leaves out the slacks, and numbers the rest as columns.
    fn columns_of(&self, variables: impl Iterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
        let mut columns = Vec::new();
        for (variable, value) in variables {
            if let Some(column) = variable.checked_sub(self.rows()) {
                columns.push((column, value.max(0.0)));
            }
        }
        columns
    }
}
