//! The simplex method in fractions, started from the basis that floats found.

use std::mem::take;

use dashu_base::Sign;
use dashu_int::{IBig, UBig};

use super::dixon::{Sparse, SquareSystem};
use super::simplex::Simplex;
use crate::model::Budget;
use crate::number::{
    Fraction, approximate, common_denominator, dot, numerator_over, numerators_over,
};

/// Maximise `cost · x` subject to `A x <= limits` and `x >= 0`.
///
/// Variables are the slacks, then the columns.
#[derive(Clone, Debug)]
pub struct Program {
    limits: Vec<Fraction>,
    /// Each column, and its cost, is multiplied by its scale to make it whole.
    columns: Vec<Sparse>,
    costs: Vec<Fraction>,
    scales: Vec<UBig>,
    basis: Vec<usize>,
}

/// An optimal solution.
#[derive(Clone, Debug)]
pub struct Solution {
    pub objective: Fraction,
    /// The columns that are not zero, in order.
    pub values: Vec<(usize, Fraction)>,
    /// The price of each row.
    pub duals: Vec<Fraction>,
}

/// The end of a solve.
#[derive(Clone, Debug)]
pub enum Outcome {
    Optimal(Solution),
    /// The objective grows without end when the columns move at these speeds.
    Unbounded(Vec<(usize, Fraction)>),
    /// With these weights, the rows add up to one that has no negative entry but a negative limit.
    Infeasible(Vec<Fraction>),
    GaveUp,
}

/// The part of a basis that is not slack: as many columns as there are tight rows.
struct Factors {
    system: SquareSystem,
    tight_rows: Vec<usize>,
    columns: Vec<usize>,
}

/// A basis that is not singular, and the value of each of its variables.
struct BasicSolution {
    factors: Factors,
    values: Vec<Fraction>,
}

impl BasicSolution {
    fn is_feasible(&self) -> bool {
        self.values.iter().all(|value| *value >= Fraction::ZERO)
    }
}

impl Program {
    pub fn new(limits: Vec<Fraction>) -> Self {
        let basis = (0..limits.len()).collect();
        Self { limits, columns: Vec::new(), costs: Vec::new(), scales: Vec::new(), basis }
    }

    /// Adds a column whose entries are in distinct rows.
    pub fn add_column(
        &mut self,
        cost: Fraction,
        entries: impl IntoIterator<Item = (usize, Fraction)>,
    ) {
        let entries: Vec<_> = entries.into_iter().filter(|(_, entry)| !entry.is_zero()).collect();
        let scale = common_denominator(entries.iter().map(|(_, entry)| entry));
        let whole = entries.iter().map(|(row, entry)| (*row, numerator_over(entry, &scale)));
        self.columns.push(whole.collect());
        self.costs.push(cost * &scale);
        self.scales.push(scale);
    }

    pub fn row_count(&self) -> usize {
        self.limits.len()
    }

    /// Adds a row in which only later columns have entries, and returns its place.
    pub fn add_row(&mut self, limit: Fraction) -> usize {
        let row = self.limits.len();
        for variable in &mut self.basis {
            if *variable >= row {
                *variable += 1;
            }
        }
        self.basis.push(row);
        self.limits.push(limit);
        row
    }

    /// Starts from these variables, one for each row.
    pub fn start_from(&mut self, basis: Vec<usize>) {
        self.basis = basis;
    }

    /// Solves in floats first, where they apply, and then exactly.
    pub fn solve(&mut self, budget: &mut Budget) -> Outcome {
        if self.limits.iter().all(|limit| *limit >= Fraction::ZERO) {
            let mut simplex = self.in_floats();
            simplex.optimise(f64::INFINITY, budget);
            self.start_from(simplex.basis().to_vec());
        }
        self.finish(budget)
    }

    fn in_floats(&self) -> Simplex {
        let limits: Vec<f64> = self.limits.iter().map(approximate).collect();
        let mut simplex = Simplex::new(&limits);
        for (place, column) in self.columns.iter().enumerate() {
            let scale = self.scales[place].to_f64().value();
            let entries = column.iter().map(|(row, entry)| (*row, entry.to_f64().value() / scale));
            simplex.add_column(approximate(&self.costs[place]) / scale, entries);
        }
        simplex
    }

    /// The columns' values at the current basis, if it is feasible.
    pub fn basic_solution(&self) -> Option<Vec<(usize, Fraction)>> {
        let current = self.solve_basis()?;
        current.is_feasible().then(|| self.basic_columns(current.values))
    }

    /// Solves exactly from the current basis, whatever its state.
    pub fn finish(&mut self, budget: &mut Budget) -> Outcome {
        match self.solve_basis() {
            Some(start) if start.is_feasible() => return self.improve(start, budget),
            Some(_) => {}
            None => self.basis = (0..self.limits.len()).collect(),
        }
        if let Err(outcome) = self.make_feasible(budget) {
            return outcome;
        }
        let Some(start) = self.solve_basis() else { return Outcome::GaveUp };
        self.improve(start, budget)
    }

    /// `None` if the basis is singular.
    fn solve_basis(&self) -> Option<BasicSolution> {
        let factors = self.factorise()?;
        let values = self.express(&factors, self.limits.clone());
        Some(BasicSolution { factors, values })
    }

    /// Phase one. An artificial column lifts all negative basic values at once, and is then
    /// driven out.
    fn make_feasible(&mut self, budget: &mut Budget) -> Result<(), Outcome> {
        let rows = self.limits.len();
        let values = self.solve_basis().ok_or(Outcome::GaveUp)?.values;
        let negative = || (0..rows).filter(|&place| values[place] < Fraction::ZERO);
        let Some(lowest) = negative().min_by_key(|&place| &values[place]) else { return Ok(()) };
        let mut artificial = vec![Fraction::ZERO; rows];
        for place in negative() {
            for (total, entry) in artificial.iter_mut().zip(self.dense(self.basis[place])) {
                *total -= entry;
            }
        }
        let mut relaxed = self.clone();
        relaxed.costs.fill(Fraction::ZERO);
        relaxed.add_column(Fraction::NEG_ONE, artificial.into_iter().enumerate());
        let artificial = rows + self.columns.len();
        relaxed.basis[lowest] = artificial;
        let start = relaxed.solve_basis().ok_or(Outcome::GaveUp)?;
        let Outcome::Optimal(solution) = relaxed.improve(start, budget) else {
            return Err(Outcome::GaveUp);
        };
        if !solution.objective.is_zero() {
            return Err(Outcome::Infeasible(solution.duals));
        }
        if let Some(variable) = relaxed.basis.iter_mut().find(|variable| **variable == artificial) {
            // The duals are its row of the inverse, so any priced slack can replace it.
            *variable =
                solution.duals.iter().position(|dual| !dual.is_zero()).ok_or(Outcome::GaveUp)?;
        }
        self.basis = relaxed.basis;
        Ok(())
    }

    /// Phase two.
    /// It follows Bland's rule during long runs of degenerate pivots, so it cannot cycle.
    fn improve(&mut self, mut current: BasicSolution, budget: &mut Budget) -> Outcome {
        let rows = self.limits.len();
        let mut degenerate_pivots = 0;
        loop {
            let duals = self.duals(&current.factors);
            budget.spend(5000 * rows + 40 * self.columns.iter().map(Vec::len).sum::<usize>());
            let Some(entering) = self.entering(&duals, degenerate_pivots > rows) else {
                let objective = dot(&duals, &self.limits);
                let values = self.basic_columns(current.values);
                return Outcome::Optimal(Solution { objective, values, duals });
            };
            if budget.is_spent() {
                return Outcome::GaveUp;
            }
            let direction = self.express(&current.factors, self.dense(entering));
            let Some(leaving) = self.ratio_test(&current.values, &direction) else {
                let speeds = direction.into_iter().map(|speed| -speed);
                let ray = self.basis.iter().copied().zip(speeds).chain([(entering, Fraction::ONE)]);
                return Outcome::Unbounded(self.unscaled(ray));
            };
            let is_degenerate = current.values[leaving].is_zero();
            degenerate_pivots = if is_degenerate { degenerate_pivots + 1 } else { 0 };
            self.basis[leaving] = entering;
            let Some(next) = self.solve_basis() else { return Outcome::GaveUp };
            current = next;
        }
    }

    fn duals(&self, factors: &Factors) -> Vec<Fraction> {
        let costs: Vec<_> =
            factors.columns.iter().map(|&column| self.costs[column].clone()).collect();
        let mut duals = vec![Fraction::ZERO; self.limits.len()];
        for (&row, dual) in factors.tight_rows.iter().zip(factors.system.solve_transposed(&costs)) {
            duals[row] = dual;
        }
        duals
    }

    /// The place in the basis that reaches 0 first. Bland's rule gives ties to the lowest variable.
    fn ratio_test(&self, values: &[Fraction], direction: &[Fraction]) -> Option<usize> {
        (0..values.len())
            .filter(|&place| direction[place] > Fraction::ZERO)
            .min_by_key(|&place| (&values[place] / &direction[place], self.basis[place]))
    }

    /// The variable that gains most, or the first that gains at all.
    fn entering(&self, duals: &[Fraction], take_first: bool) -> Option<usize> {
        let common = common_denominator(duals);
        let prices = numerators_over(duals, &common);
        let mut best = None;
        let mut best_gain = Fraction::ZERO;
        for variable in 0..duals.len() + self.columns.len() {
            let gain = match variable.checked_sub(duals.len()) {
                None => Fraction::from(-&prices[variable]),
                Some(column) => {
                    let paid =
                        self.columns[column].iter().map(|(row, entry)| entry * &prices[*row]);
                    &self.costs[column] * &common - paid.sum::<IBig>()
                }
            };
            if gain.sign() == Sign::Negative || gain.is_zero() {
                continue;
            }
            if take_first {
                return Some(variable);
            }
            if gain >= best_gain {
                best = Some(variable);
                best_gain = gain;
            }
        }
        best
    }

    fn factorise(&self) -> Option<Factors> {
        let rows = self.limits.len();
        let mut is_tight = vec![true; rows];
        let mut columns = Vec::new();
        for &variable in &self.basis {
            match variable.checked_sub(rows) {
                Some(column) => columns.push(column),
                None => is_tight[variable] = false,
            }
        }
        let tight_rows: Vec<usize> = (0..rows).filter(|&row| is_tight[row]).collect();
        let mut places = vec![0; rows];
        for (place, &row) in tight_rows.iter().enumerate() {
            places[row] = place;
        }
        let mut square = Vec::with_capacity(columns.len());
        for &column in &columns {
            let tight = self.columns[column].iter().filter(|(row, _)| is_tight[*row]);
            square.push(tight.map(|(row, entry)| (places[*row], entry.clone())).collect());
        }
        Some(Factors { system: SquareSystem::new(square)?, tight_rows, columns })
    }

    /// The multiples of the basic variables that add up to `vector`.
    fn express(&self, factors: &Factors, mut vector: Vec<Fraction>) -> Vec<Fraction> {
        let tight: Vec<_> = factors.tight_rows.iter().map(|&row| vector[row].clone()).collect();
        let values = factors.system.solve(&tight);
        let common = common_denominator(&values);
        let mut used = vec![IBig::ZERO; vector.len()];
        for (&column, value) in factors.columns.iter().zip(&values) {
            if value.is_zero() {
                continue;
            }
            let whole = numerator_over(value, &common);
            for (row, entry) in &self.columns[column] {
                used[*row] += entry * &whole;
            }
        }
        let mut column_values = values.into_iter();
        let mut multiples = Vec::with_capacity(self.basis.len());
        for &variable in &self.basis {
            if variable < vector.len() {
                // A slack takes what the columns leave of its row.
                let used = Fraction::from(take(&mut used[variable])) / &common;
                multiples.push(take(&mut vector[variable]) - used);
            } else {
                multiples.push(column_values.next().unwrap_or_default());
            }
        }
        multiples
    }

    fn dense(&self, variable: usize) -> Vec<Fraction> {
        let mut dense = vec![Fraction::ZERO; self.limits.len()];
        match variable.checked_sub(self.limits.len()) {
            Some(column) => {
                for (row, entry) in &self.columns[column] {
                    dense[*row] = entry.clone().into();
                }
            }
            None => dense[variable] = Fraction::ONE,
        }
        dense
    }

    fn basic_columns(&self, values: Vec<Fraction>) -> Vec<(usize, Fraction)> {
        self.unscaled(self.basis.iter().copied().zip(values))
    }

    /// The columns among `variables` that are not zero, in order and in the caller's units.
    fn unscaled(
        &self,
        variables: impl Iterator<Item = (usize, Fraction)>,
    ) -> Vec<(usize, Fraction)> {
        let mut columns = Vec::new();
        for (variable, value) in variables {
            if let Some(column) = variable.checked_sub(self.limits.len())
                && !value.is_zero()
            {
                columns.push((column, value * &self.scales[column]));
            }
        }
        columns.sort_by_key(|(column, _)| *column);
        columns
    }
}
