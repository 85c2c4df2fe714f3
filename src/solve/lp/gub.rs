//! A floating-point primal simplex with generalised upper bounds (Dantzig and Van Slyke).
//!
//! It minimises `cost · x` subject to `A x <= limits` and `x >= 0`, where the columns of each set add
//! up to that set's total. One basic column of each set, its key, takes what the others leave. So
//! the inverse has one row for each row of `A`, however many sets there are.

use std::ops::Range;

use super::simplex::{combine_columns, eliminate, sparse_dot};
use crate::model::Budget;

const GAIN_TOLERANCE: f64 = 1e-8;
const PIVOT_TOLERANCE: f64 = 1e-7;

#[derive(Clone, Debug)]
struct Variable {
    entries: Range<usize>,
    cost: f64,
    set: Option<usize>,
    is_basic: bool,
    /// An estimate of the squared length of its edge.
    weight: f64,
}

#[derive(Clone, Debug)]
struct Set {
    total: f64,
    key: usize,
    key_value: f64,
    /// How fast the key falls as the entering variable rises. Zero between steps.
    key_speed: f64,
}

/// What stops the entering variable.
#[derive(Clone, Copy)]
enum Leaving {
    Row(usize),
    Key(usize),
}

/// A program and a feasible basis of it.
///
/// Its variables are the slacks, then the excess, then the columns. The excess raises all limits in
/// proportion, so any choice of keys is a feasible start.
#[derive(Clone, Debug)]
pub struct GubSimplex {
    limits: Vec<f64>,
    entries: Vec<(u32, f64)>,
    variables: Vec<Variable>,
    sets: Vec<Set>,
    /// The basic variables that are no keys.
    basis: Vec<usize>,
    /// The inverse of their columns less their keys', column by column.
    inverse: Vec<f64>,
    values: Vec<f64>,
    prices: Vec<f64>,
    direction: Vec<f64>,
    pivot_row: Vec<f64>,
    /// The sets whose key moves in this step.
    moving_sets: Vec<usize>,
    next_to_price: usize,
    pivots_since_inversion: usize,
}

impl GubSimplex {
    /// One unit of excess costs `excess_cost`, and adds `relief` to the limits.
    pub fn new(limits: Vec<f64>, relief: &[f64], excess_cost: f64) -> Self {
        let rows = limits.len();
        let mut simplex = Self {
            limits,
            entries: Vec::new(),
            variables: Vec::new(),
            sets: Vec::new(),
            basis: Vec::new(),
            inverse: Vec::new(),
            values: vec![0.0; rows],
            prices: vec![0.0; rows],
            direction: vec![0.0; rows],
            pivot_row: vec![0.0; rows],
            moving_sets: Vec::new(),
            next_to_price: 0,
            pivots_since_inversion: 0,
        };
        for row in 0..rows {
            simplex.add_variable(None, 0.0, [(row, 1.0)]);
        }
        simplex.add_variable(None, excess_cost, relief.iter().map(|relief| -relief).enumerate());
        simplex
    }

    fn rows(&self) -> usize {
        self.limits.len()
    }

    /// The first column of each set is its key, and sets come in rising order.
    pub fn add_set(&mut self, total: f64, cost: f64, key: impl IntoIterator<Item = (usize, f64)>) {
        self.add_variable(Some(self.sets.len()), cost, key);
        let key = self.variables.len() - 1;
        self.variables[key].is_basic = true;
        self.sets.push(Set { total, key, key_value: total, key_speed: 0.0 });
    }

    pub fn add_column(
        &mut self,
        set: usize,
        cost: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) {
        self.add_variable(Some(set), cost, entries);
    }

    fn add_variable(
        &mut self,
        set: Option<usize>,
        cost: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) {
        let start = self.entries.len();
        self.entries.extend(entries.into_iter().map(|(row, value)| (row as u32, value)));
        let entries = start..self.entries.len();
        let weight = entries.len().max(1) as f64;
        self.variables.push(Variable { entries, cost, set, is_basic: false, weight });
    }

    fn column(&self, variable: usize) -> &[(u32, f64)] {
        &self.entries[self.variables[variable].entries.clone()]
    }

    /// What the keys leave of the limits, each raised a little so that degenerate programs do not cycle.
    fn room(&self) -> Vec<(u32, f64)> {
        let raised = |(row, limit): (usize, &f64)| {
            let scatter = (row as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 54;
            (row as u32, limit + 1e-9 * (1.0 + scatter as f64 / 1024.0))
        };
        let mut room: Vec<(u32, f64)> = self.limits.iter().enumerate().map(raised).collect();
        for set in &self.sets {
            for &(row, entry) in self.column(set.key) {
                room[row as usize].1 -= entry * set.total;
            }
        }
        room
    }

    fn reset_to_slacks(&mut self) {
        let rows = self.rows();
        for &variable in &self.basis {
            self.variables[variable].is_basic = false;
        }
        self.basis = (0..rows).collect();
        self.inverse.clear();
        self.inverse.resize(rows * rows, 0.0);
        for row in 0..rows {
            self.inverse[row * (rows + 1)] = 1.0;
        }
        self.pivots_since_inversion = 0;
    }

    /// Puts the whole of each set on its key.
    pub fn start(&mut self) {
        self.reset_to_slacks();
        let (room, excess) = (self.room(), self.rows());
        let need = |row: usize| room[row].1 / self.column(excess)[row].1;
        let overloaded = (0..self.rows()).filter(|&row| room[row].1 < 0.0);
        if let Some(row) = overloaded.max_by(|&a, &b| need(a).total_cmp(&need(b))) {
            self.find_direction(excess);
            eliminate(&mut self.inverse, &self.direction, row, &mut self.pivot_row);
            self.basis[row] = excess;
        }
        self.recompute();
    }

    /// Works out values and prices from the inverse. Returns whether the basis is feasible.
    fn recompute(&mut self) -> bool {
        let room = self.room();
        combine_columns(&mut self.values, &self.inverse, &room);
        for set in &mut self.sets {
            set.key_value = set.total;
        }
        let mut costs = Vec::new();
        for (row, &variable) in self.basis.iter().enumerate() {
            self.variables[variable].is_basic = true;
            let Variable { set, mut cost, .. } = self.variables[variable];
            if let Some(set) = set.map(|set| &mut self.sets[set]) {
                set.key_value -= self.values[row];
                cost -= self.variables[set.key].cost;
            }
            costs.push((row as u32, -cost));
        }
        self.prices = self
            .inverse
            .chunks(self.rows().max(1))
            .map(|column| sparse_dot(&costs, column))
            .collect();
        let mut is_feasible = true;
        for value in
            self.values.iter_mut().chain(self.sets.iter_mut().map(|set| &mut set.key_value))
        {
            is_feasible &= *value > -1e-5;
            *value = value.max(0.0);
        }
        is_feasible
    }

    /// Rebuilds the inverse to shed rounding errors. A basis that has gone bad gives way to the keys.
    fn invert(&mut self) {
        let (rows, wanted) = (self.rows(), self.basis.clone());
        self.reset_to_slacks();
        let mut is_open = vec![true; rows];
        for &slack in wanted.iter().filter(|&&variable| variable < rows) {
            is_open[slack] = false;
        }
        for &variable in wanted.iter().filter(|&&variable| variable >= rows) {
            self.find_direction(variable);
            let size = |row: &usize| self.direction[*row].abs();
            let row =
                (0..rows).filter(|&row| is_open[row]).max_by(|a, b| size(a).total_cmp(&size(b)));
            let Some(row) = row.filter(|row| size(row) > 1e-9) else { return self.start() };
            eliminate(&mut self.inverse, &self.direction, row, &mut self.pivot_row);
            (self.basis[row], is_open[row]) = (variable, false);
        }
        if !self.recompute() {
            self.start();
        }
    }

    /// Pivots until no variable gains. Returns false if the budget or the precision runs out first.
    pub fn optimise(&mut self, budget: &mut Budget) -> bool {
        for _ in 0..200 * self.rows() + 20 * self.sets.len() + 2000 {
            let Some((entering, gain)) = self.entering(budget) else { return true };
            if budget.is_spent() {
                break;
            }
            self.find_direction(entering);
            let Some((leaving, step)) = self.ratio_test(entering) else { break };
            self.advance(step);
            let touched = self.exchange(entering, gain, leaving, step);
            budget.spend(100 + (touched + self.column(entering).len() + 40) * self.rows() / 4);
            if self.pivots_since_inversion > 300 + 3 * self.rows() {
                self.invert();
                budget.spend(self.rows().pow(3) / 8);
            }
        }
        false
    }

    /// The cost of a variable with its rows paid for.
    #[inline]
    fn full_cost(&self, variable: usize) -> f64 {
        self.variables[variable].cost + sparse_dot(self.column(variable), &self.prices)
    }

    /// The variable with the steepest gain among the next few that gain at all.
    fn entering(&mut self, budget: &mut Budget) -> Option<(usize, f64)> {
        let (count, mut best, mut best_score) = (self.variables.len(), None, 0.0);
        // A pivot costs about the square of the rows, so with many of them a better choice pays.
        let (enough, mut work) = (32 + self.rows() / 2 + self.rows().pow(2) / 500, 0);
        let mut key = (None, 0.0);
        for seen in 0..count {
            if best.is_some() && seen >= enough {
                break;
            }
            let place = if self.next_to_price < count { self.next_to_price } else { 0 };
            self.next_to_price = place + 1;
            let variable = &self.variables[place];
            if variable.is_basic {
                continue;
            }
            if variable.set != key.0 {
                key = (variable.set, variable.set.map_or(0.0, |set| self.key_cost(set)));
            }
            work += 4 + 2 * variable.entries.len();
            let gain = key.1 - self.full_cost(place);
            if gain > GAIN_TOLERANCE && gain * gain > best_score * variable.weight {
                (best, best_score) = (Some((place, gain)), gain * gain / variable.weight);
            }
        }
        budget.spend(work);
        best
    }

    fn find_direction(&mut self, variable: usize) {
        let mut column = self.column(variable).to_vec();
        if let Some(set) = self.variables[variable].set {
            column
                .extend(self.column(self.sets[set].key).iter().map(|&(row, entry)| (row, -entry)));
        }
        combine_columns(&mut self.direction, &self.inverse, &column);
    }

    /// Harris's ratio test: of the variables that reach 0 almost first, the one that falls fastest.
    fn ratio_test(&mut self, entering: usize) -> Option<(Leaving, f64)> {
        let basics = self.basis.iter().zip(&self.direction).filter(|(_, speed)| **speed != 0.0);
        for (&variable, &speed) in basics.chain([(&entering, &-1.0)]) {
            if let Some(set) = self.variables[variable].set {
                self.sets[set].key_speed -= speed;
                self.moving_sets.push(set);
            }
        }
        let rows =
            (0..self.rows()).map(|row| (Leaving::Row(row), self.values[row], self.direction[row]));
        let keys = self
            .moving_sets
            .iter()
            .map(|&set| (Leaving::Key(set), self.sets[set].key_value, self.sets[set].key_speed));
        let falling = rows.chain(keys).filter(|&(_, _, speed)| speed > PIVOT_TOLERANCE);
        let reach = falling
            .clone()
            .map(|(_, value, speed)| (value + 1e-11) / speed)
            .fold(f64::INFINITY, f64::min);
        let blocking = falling.filter(|&(_, value, speed)| value <= reach * speed * (1.0 + 1e-14));
        blocking
            .max_by(|a, b| a.2.total_cmp(&b.2))
            .map(|(leaving, value, speed)| (leaving, value / speed))
    }

    fn advance(&mut self, step: f64) {
        for (value, speed) in self.values.iter_mut().zip(&self.direction) {
            *value = (*value - step * speed).max(0.0);
        }
        for set in self.moving_sets.drain(..) {
            let set = &mut self.sets[set];
            set.key_value = (set.key_value - step * std::mem::take(&mut set.key_speed)).max(0.0);
        }
    }

    /// Returns how many columns of the inverse changed.
    fn exchange(&mut self, entering: usize, gain: f64, leaving: Leaving, step: f64) -> usize {
        self.variables[entering].is_basic = true;
        let row = match leaving {
            Leaving::Row(row) => row,
            Leaving::Key(set) => {
                let Some(row) = self.trade_key(set) else {
                    // The whole set moves to the entering column, and no price changes.
                    let old_key = std::mem::replace(&mut self.sets[set].key, entering);
                    self.variables[old_key].is_basic = false;
                    self.sets[set].key_value = step;
                    return 0;
                };
                self.find_direction(entering);
                row
            }
        };
        let edge: f64 = 1.0 + self.direction.iter().map(|speed| speed * speed).sum::<f64>();
        let touched = eliminate(&mut self.inverse, &self.direction, row, &mut self.pivot_row);
        for (price, entry) in self.prices.iter_mut().zip(&self.pivot_row) {
            *price += gain * entry;
        }
        let left = &mut self.variables[std::mem::replace(&mut self.basis[row], entering)];
        (left.is_basic, left.weight) =
            (false, (edge / self.direction[row].powi(2)).clamp(1.0, 1e6));
        self.values[row] = step;
        self.pivots_since_inversion += 1;
        touched
    }

    /// Makes another basic column of a set its key, if it has one. Returns the row of the old key.
    fn trade_key(&mut self, set: usize) -> Option<usize> {
        let rows = self.rows();
        let members: Vec<usize> =
            (0..rows).filter(|&row| self.variables[self.basis[row]].set == Some(set)).collect();
        let row = *members.iter().max_by(|&&a, &&b| self.values[a].total_cmp(&self.values[b]))?;
        // The old key is the total less all the others.
        for column in self.inverse.chunks_exact_mut(rows) {
            column[row] = -members.iter().map(|&member| column[member]).sum::<f64>();
        }
        std::mem::swap(&mut self.sets[set].key, &mut self.basis[row]);
        std::mem::swap(&mut self.sets[set].key_value, &mut self.values[row]);
        Some(row)
    }

    /// The price of each row.
    pub fn prices(&self) -> &[f64] {
        &self.prices
    }

    /// A new column of a set gains if it costs less than this.
    pub fn key_cost(&self, set: usize) -> f64 {
        self.full_cost(self.sets[set].key)
    }

    /// The key of a set, and its value.
    pub fn key(&self, set: usize) -> (usize, f64) {
        (self.sets[set].key, self.sets[set].key_value)
    }

    /// The basic variables that are no keys, and their values.
    pub fn basis(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basis.iter().copied().zip(self.values.iter().copied())
    }
}
