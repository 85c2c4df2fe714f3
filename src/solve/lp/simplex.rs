//! A floating-point primal simplex with a dense inverse, for small programs that grow by columns.
//!
//! It maximises `cost · x` subject to `A x <= limits` and `x >= 0`, where no limit is negative.

use multiversion::multiversion;

use crate::model::Budget;

const GAIN_TOLERANCE: f64 = 1e-9;
const PIVOT_TOLERANCE: f64 = 1e-7;
const NOISE: f64 = 1e-13;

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
        self.inverse.iter_mut().step_by(rows + 1).for_each(|entry| *entry = 1.0);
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
        let scatter = (row as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 54;
        self.limits[row] + (1e-9 + self.limits[row] * 1e-13) * (1.0 + scatter as f64 / 1024.0)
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
        let (gain, weight) = (cost - sparse_dot(column, &self.duals), column.len().max(1) as f64);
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
        self.basis.iter().for_each(|&variable| kept[variable] = true);
        let mut places: Vec<usize> = (0..kept.len()).collect();
        let (mut next, mut end) = (rows, self.starts[rows]);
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
        [&mut self.costs, &mut self.gains, &mut self.weights]
            .into_iter()
            .for_each(|list| list.truncate(next));
        self.basis.iter_mut().for_each(|variable| *variable = places[*variable]);
        let mut verdicts = kept[rows..].iter();
        tags.retain(|_| verdicts.next() == Some(&true));
    }

    /// Pivots until no variable gains, or the objective reaches `target`.
    pub fn optimise(&mut self, target: f64, budget: &mut Budget) -> Status {
        for _ in 0..200 * self.rows() + 2000 {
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
            if self.pivots_since_inversion > 300 + 3 * self.rows() {
                self.invert();
                budget.spend(self.rows().pow(3) / 8);
            }
        }
        Status::GaveUp
    }

    fn steepest(&self) -> Option<usize> {
        let (mut best, mut best_score) = (None, 0.0);
        for (variable, (&gain, &weight)) in self.gains.iter().zip(&self.weights).enumerate() {
            if gain > GAIN_TOLERANCE && gain * gain > best_score * weight {
                (best, best_score) = (Some(variable), gain * gain / weight);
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
        let blocking = || {
            self.direction
                .iter()
                .zip(&self.values)
                .enumerate()
                .filter(|(_, (d, _))| **d > PIVOT_TOLERANCE)
        };
        let reach =
            blocking().map(|(_, (d, value))| (value + 1e-11) / d).fold(f64::INFINITY, f64::min);
        blocking()
            .filter(|&(_, (d, value))| *value <= reach * d * (1.0 + 1e-14))
            .max_by(|a, b| a.1.0.total_cmp(b.1.0))
            .map(|(row, _)| row)
    }

    /// Updates the inverse and the values, and returns how many columns of the inverse changed.
    fn pivot(&mut self, entering: usize, row: usize) -> usize {
        let step = self.values[row] / self.direction[row];
        for (value, d) in self.values.iter_mut().zip(&self.direction) {
            *value = (*value - step * d).max(0.0);
        }
        self.values[row] = step;
        self.objective += step * self.gains[entering];
        eliminate(&mut self.inverse, &self.direction, row, &mut self.pivot_row)
    }

    fn update_gains(&mut self, entering: usize, row: usize) {
        let (gain, weight) = (self.gains[entering], self.weights[entering].min(1e6));
        self.duals.iter_mut().zip(&self.pivot_row).for_each(|(dual, entry)| *dual += gain * entry);
        let variables = self.gains.iter_mut().zip(&mut self.weights).zip(self.starts.windows(2));
        for ((other_gain, other_weight), span) in variables {
            let entry = sparse_dot(&self.entries[span[0]..span[1]], &self.pivot_row);
            *other_gain -= gain * entry;
            *other_weight = other_weight.max(entry * entry * weight);
        }
        self.weights[self.basis[row]] = (weight / self.direction[row].powi(2)).max(1.0);
        self.basis[row] = entering;
        self.basis.iter().for_each(|&variable| self.gains[variable] = 0.0);
    }

    /// Rebuilds the inverse to shed rounding errors. A basis that has gone bad gives way to `x = 0`.
    fn invert(&mut self) {
        let (rows, wanted, limits) = (self.rows(), self.basis.clone(), self.limits.clone());
        self.restart(&limits);
        let mut is_open = vec![true; rows];
        wanted
            .iter()
            .filter(|&&variable| variable < rows)
            .for_each(|&slack| is_open[slack] = false);
        for &variable in wanted.iter().filter(|&&variable| variable >= rows) {
            self.find_direction(variable);
            let size = |row: &usize| self.direction[*row].abs();
            let row =
                (0..rows).filter(|&row| is_open[row]).max_by(|a, b| size(a).total_cmp(&size(b)));
            let Some(row) = row.filter(|row| size(row) > 1e-9) else {
                return self.restart(&limits);
            };
            eliminate(&mut self.inverse, &self.direction, row, &mut self.pivot_row);
            (self.basis[row], is_open[row]) = (variable, false);
        }
        let raised: Vec<_> = (0..rows).map(|row| (row as u32, self.raised_limit(row))).collect();
        combine_columns(&mut self.values, &self.inverse, &raised);
        if self.values.iter().any(|&value| value < -1e-5) {
            return self.restart(&limits);
        }
        self.values.iter_mut().for_each(|value| *value = value.max(0.0));
        let costs: Vec<_> =
            (0..rows).map(|row| (row as u32, self.costs[self.basis[row]])).collect();
        self.duals = self.inverse.chunks(rows).map(|column| sparse_dot(&costs, column)).collect();
        self.objective = sparse_dot(&costs, &self.values);
        self.gains = (0..self.costs.len())
            .map(|at| self.costs[at] - sparse_dot(self.variable(at), &self.duals))
            .collect();
        self.basis.iter().for_each(|&variable| self.gains[variable] = 0.0);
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
        let basic = self.basis.iter().zip(&self.direction).map(|(&basic, d)| (basic, -d));
        self.columns_of(basic.chain([(variable, 1.0)]))
    }

    fn columns_of(&self, variables: impl Iterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
        variables
            .filter_map(|(at, value)| Some((at.checked_sub(self.rows())?, value.max(0.0))))
            .collect()
    }
}

#[inline]
pub(super) fn sparse_dot(entries: &[(u32, f64)], dense: &[f64]) -> f64 {
    let term = |&(row, value): &(u32, f64)| value * dense[row as usize];
    // Two sums hide the latency of addition.
    let (pairs, rest) = entries.as_chunks::<2>();
    let (even, odd) =
        pairs.iter().fold((0.0, 0.0), |(even, odd), [a, b]| (even + term(a), odd + term(b)));
    even + odd + rest.first().map_or(0.0, term)
}

// These loops work entry by entry, so wider vectors change their speed and never their result.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn combine_columns(total: &mut [f64], matrix: &[f64], factors: &[(u32, f64)]) {
    let rows = total.len();
    total.fill(0.0);
    for &(column, factor) in factors {
        for (sum, entry) in total.iter_mut().zip(&matrix[column as usize * rows..][..rows]) {
            *sum += factor * entry;
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn eliminate(
    inverse: &mut [f64],
    direction: &[f64],
    row: usize,
    pivot_row: &mut [f64],
) -> usize {
    let (scale, mut touched) = (1.0 / direction[row], 0);
    for (column, factor) in inverse.chunks_exact_mut(direction.len()).zip(pivot_row) {
        *factor = if column[row].abs() > NOISE { column[row] * scale } else { 0.0 };
        if *factor != 0.0 {
            let factor = *factor;
            column.iter_mut().zip(direction).for_each(|(entry, d)| *entry -= factor * d);
            touched += 1;
        }
        column[row] = *factor;
    }
    touched
}
