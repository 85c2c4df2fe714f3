//! The simplex method in fractions, started from the basis that floats found.

use dashu_base::Sign;
use dashu_int::{IBig, UBig};

use super::lifting::{Sparse, System};
use super::simplex::Simplex;
use crate::model::Budget;
use crate::number::{Fraction, approximate, common_denominator, sum};

/// Maximise `cost · x` subject to `A x <= limits` and `x >= 0`. Variables are the slacks, then the columns.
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
    Infeasible,
    GaveUp,
}

/// The part of a basis that is not slack: as many columns as there are tight rows.
struct Factors {
    system: System,
    tight_rows: Vec<usize>,
    columns: Vec<usize>,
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
        let whole = |(row, entry): &(usize, Fraction)| {
            (*row, entry.numerator() * (&scale / entry.denominator()))
        };
        self.columns.push(entries.iter().map(whole).collect());
        self.costs.push(cost * &scale);
        self.scales.push(scale);
    }

    pub fn row_count(&self) -> usize {
        self.limits.len()
    }

    /// Adds a row in which only later columns have entries, and returns its place.
    pub fn add_row(&mut self, limit: Fraction) -> usize {
        let row = self.limits.len();
        self.basis
            .iter_mut()
            .filter(|variable| **variable >= row)
            .for_each(|variable| *variable += 1);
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
            let mut simplex =
                Simplex::new(&self.limits.iter().map(approximate).collect::<Vec<_>>());
            for ((column, cost), scale) in self.columns.iter().zip(&self.costs).zip(&self.scales) {
                let scale = scale.to_f64().value();
                let entries =
                    column.iter().map(|(row, entry)| (*row, entry.to_f64().value() / scale));
                simplex.add_column(approximate(cost) / scale, entries);
            }
            simplex.optimise(f64::INFINITY, budget);
            self.start_from(simplex.basis().to_vec());
        }
        self.finish(budget)
    }

    /// The columns' values at the current basis, if it is feasible.
    pub fn basic_solution(&self) -> Option<Vec<(usize, Fraction)>> {
        let (_, values) = self.vertex()?;
        values
            .iter()
            .all(|value| *value >= Fraction::ZERO)
            .then(|| self.unscaled(self.basis.iter().copied().zip(values)))
    }

    /// Solves exactly from the current basis, whatever its state.
    pub fn finish(&mut self, budget: &mut Budget) -> Outcome {
        let mut start = self.vertex();
        if let Some(start) =
            start.take_if(|(_, values)| values.iter().all(|value| *value >= Fraction::ZERO))
        {
            return self.improve(start, budget);
        }
        if start.is_none() {
            self.basis = (0..self.limits.len()).collect();
        }
        if let Err(outcome) = self.make_feasible(budget) {
            return outcome;
        }
        self.vertex().map_or(Outcome::GaveUp, |start| self.improve(start, budget))
    }

    /// The factors of the basis and the values of its variables, unless it is singular.
    fn vertex(&self) -> Option<(Factors, Vec<Fraction>)> {
        let factors = self.factorise()?;
        let values = self.express(&factors, self.limits.clone());
        Some((factors, values))
    }

    /// Phase one. An artificial column lifts all negative basic values at once, and is then driven out.
    fn make_feasible(&mut self, budget: &mut Budget) -> Result<(), Outcome> {
        let rows = self.limits.len();
        let (_, values) = self.vertex().ok_or(Outcome::GaveUp)?;
        let negative = || (0..rows).filter(|&place| values[place] < Fraction::ZERO);
        let Some(lowest) = negative().min_by_key(|&place| &values[place]) else { return Ok(()) };
        let mut artificial = vec![Fraction::ZERO; rows];
        for place in negative() {
            artificial
                .iter_mut()
                .zip(self.dense(self.basis[place]))
                .for_each(|(total, entry)| *total -= entry);
        }
        let mut relaxed = self.clone();
        relaxed.costs.fill(Fraction::ZERO);
        relaxed.add_column(Fraction::NEG_ONE, artificial.into_iter().enumerate());
        let artificial = rows + self.columns.len();
        relaxed.basis[lowest] = artificial;
        let start = relaxed.vertex().ok_or(Outcome::GaveUp)?;
        let Outcome::Optimal(solution) = relaxed.improve(start, budget) else {
            return Err(Outcome::GaveUp);
        };
        if !solution.objective.is_zero() {
            return Err(Outcome::Infeasible);
        }
        if let Some(variable) = relaxed.basis.iter_mut().find(|variable| **variable == artificial) {
            // The duals are then the artificial's row of the inverse, so a priced slack can replace it.
            *variable =
                solution.duals.iter().position(|dual| !dual.is_zero()).ok_or(Outcome::GaveUp)?;
        }
        self.basis = relaxed.basis;
        Ok(())
    }

    /// Phase two. It follows Bland's rule during long runs of degenerate pivots, so it cannot cycle.
    fn improve(&mut self, start: (Factors, Vec<Fraction>), budget: &mut Budget) -> Outcome {
        let rows = self.limits.len();
        let mut degenerate_pivots = 0;
        let mut start = Some(start);
        loop {
            let Some((factors, values)) = start.take().or_else(|| self.vertex()) else {
                return Outcome::GaveUp;
            };
            let costs: Vec<_> =
                factors.columns.iter().map(|&column| self.costs[column].clone()).collect();
            let mut duals = vec![Fraction::ZERO; rows];
            for (&row, dual) in factors.tight_rows.iter().zip(factors.system.solve(&costs, true)) {
                duals[row] = dual;
            }
            budget.spend(5000 * rows + 40 * self.columns.iter().map(Vec::len).sum::<usize>());
            let Some(entering) = self.entering(&duals, degenerate_pivots > rows) else {
                let objective = crate::number::dot(&duals, &self.limits);
                let values = self.unscaled(self.basis.iter().copied().zip(values));
                return Outcome::Optimal(Solution { objective, values, duals });
            };
            if budget.is_spent() {
                return Outcome::GaveUp;
            }
            let direction = self.express(&factors, self.dense(entering));
            let blocking = (0..rows).filter(|&place| direction[place] > Fraction::ZERO);
            let Some((step, _, place)) =
                blocking.map(|at| (&values[at] / &direction[at], self.basis[at], at)).min()
            else {
                let basic =
                    self.basis.iter().copied().zip(direction.into_iter().map(|speed| -speed));
                return Outcome::Unbounded(self.unscaled(basic.chain([(entering, Fraction::ONE)])));
            };
            degenerate_pivots = if step.is_zero() { degenerate_pivots + 1 } else { 0 };
            self.basis[place] = entering;
        }
    }

    /// The variable that gains most, or the first that gains at all.
    fn entering(&self, duals: &[Fraction], take_first: bool) -> Option<usize> {
        let common = common_denominator(duals);
        let whole: Vec<IBig> =
            duals.iter().map(|dual| dual.numerator() * (&common / dual.denominator())).collect();
        let slack_gains = whole.iter().map(|dual| Fraction::from(-dual));
        let column_gains = self.columns.iter().zip(&self.costs).map(|(column, cost)| {
            cost * &common - column.iter().map(|(row, entry)| entry * &whole[*row]).sum::<IBig>()
        });
        let mut gaining = slack_gains
            .chain(column_gains)
            .enumerate()
            .filter(|(_, gain)| gain.sign() == Sign::Positive && !gain.is_zero());
        let chosen = if take_first { gaining.next() } else { gaining.max_by(|a, b| a.1.cmp(&b.1)) };
        chosen.map(|(variable, _)| variable)
    }

    fn factorise(&self) -> Option<Factors> {
        let rows = self.limits.len();
        let mut places = vec![Some(0); rows];
        self.basis
            .iter()
            .filter(|&&variable| variable < rows)
            .for_each(|&slack| places[slack] = None);
        let tight_rows: Vec<usize> = (0..rows).filter(|&row| places[row].is_some()).collect();
        tight_rows.iter().enumerate().for_each(|(place, &row)| places[row] = Some(place));
        let columns: Vec<usize> =
            self.basis.iter().filter_map(|variable| variable.checked_sub(rows)).collect();
        let on_tight_rows = |&column: &usize| {
            self.columns[column]
                .iter()
                .filter_map(|(row, entry)| Some((places[*row]?, entry.clone())))
                .collect()
        };
        let system = System::new(columns.iter().map(on_tight_rows).collect())?;
        Some(Factors { system, tight_rows, columns })
    }

    /// The multiples of the basic variables that add up to `vector`.
    fn express(&self, factors: &Factors, mut vector: Vec<Fraction>) -> Vec<Fraction> {
        let tight: Vec<_> = factors.tight_rows.iter().map(|&row| vector[row].clone()).collect();
        let values = factors.system.solve(&tight, false);
        let common = common_denominator(&values);
        let mut used = vec![IBig::ZERO; vector.len()];
        for (&column, value) in
            factors.columns.iter().zip(&values).filter(|(_, value)| !value.is_zero())
        {
            let whole = value.numerator() * (&common / value.denominator());
            self.columns[column].iter().for_each(|(row, entry)| used[*row] += entry * &whole);
        }
        let mut values = values.into_iter();
        let value_of = |&variable: &usize| match vector.get_mut(variable) {
            Some(limit) => {
                std::mem::take(limit)
                    - Fraction::from(std::mem::take(&mut used[variable])) / &common
            }
            None => sum(values.next()),
        };
        self.basis.iter().map(value_of).collect()
    }

    fn dense(&self, variable: usize) -> Vec<Fraction> {
        let mut dense = vec![Fraction::ZERO; self.limits.len()];
        match variable.checked_sub(self.limits.len()) {
            Some(column) => self.columns[column]
                .iter()
                .for_each(|(row, entry)| dense[*row] = entry.clone().into()),
            None => dense[variable] = Fraction::ONE,
        }
        dense
    }

    fn unscaled(
        &self,
        variables: impl Iterator<Item = (usize, Fraction)>,
    ) -> Vec<(usize, Fraction)> {
        let mut columns: Vec<_> = variables
            .filter(|(_, value)| !value.is_zero())
            .filter_map(|(variable, value)| Some((variable.checked_sub(self.limits.len())?, value)))
            .map(|(column, value)| (column, value * &self.scales[column]))
            .collect();
        columns.sort_by_key(|(column, _)| *column);
        columns
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::{dot, ratio};

    #[test]
    fn random_programs_meet_the_optimality_conditions() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut outcomes = [0; 3];
        for _ in 0..600 {
            let (rows, width) = (random.usize(1..7), random.usize(1..7));
            let mut draw = |count: usize, low: i64| -> Vec<Fraction> {
                (0..count).map(|_| ratio(random.i64(low..6), random.u64(1..4))).collect()
            };
            let (limits, costs) = (draw(rows, -1), draw(width, -2));
            let columns: Vec<_> = (0..width).map(|_| draw(rows, -3)).collect();
            let mut program = Program::new(limits.clone());
            for (cost, column) in costs.iter().zip(&columns) {
                program.add_column(cost.clone(), column.iter().cloned().enumerate());
            }
            let used = |x: &[(usize, Fraction)], row: usize| {
                sum(x.iter().map(|(at, value)| &columns[*at][row] * value))
            };
            let gain =
                |x: &[(usize, Fraction)]| sum(x.iter().map(|(at, value)| &costs[*at] * value));
            match program.solve(&mut Budget::fixed(u64::MAX)) {
                Outcome::Optimal(Solution { objective, values, duals }) => {
                    assert!((0..rows).all(|row| used(&values, row) <= limits[row]));
                    assert!(
                        values
                            .iter()
                            .map(|(_, value)| value)
                            .chain(&duals)
                            .all(|value| *value >= Fraction::ZERO)
                    );
                    assert!(
                        columns
                            .iter()
                            .zip(&costs)
                            .all(|(column, cost)| dot(column, &duals) >= *cost)
                    );
                    assert_eq!(gain(&values), objective);
                    outcomes[0] += 1;
                }
                Outcome::Unbounded(ray) => {
                    assert!(
                        gain(&ray) > Fraction::ZERO
                            && (0..rows).all(|row| used(&ray, row) <= Fraction::ZERO)
                    );
                    outcomes[1] += 1;
                }
                Outcome::Infeasible => {
                    assert!(limits.iter().any(|limit| *limit < Fraction::ZERO));
                    outcomes[2] += 1;
                }
                Outcome::GaveUp => panic!("no limit was set"),
            }
        }
        assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
    }
}
