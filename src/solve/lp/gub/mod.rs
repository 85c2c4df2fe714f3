//! A floating-point primal simplex with generalised upper bounds (Dantzig and Van Slyke).
//!
//! It minimises `cost · x` subject to `A x <= limits` and `x >= 0`, where the columns of each set
//! add up to that set's total. One basic column of each set, its key, takes what the others leave.
//! So the inverse has one row for each row of `A`, however many sets there are.

mod pivoting;

use std::ops::Range;

use super::kernels::{
    combine_columns, eliminate, largest_open_pivot, open_rows, perturbation, sparse_dot,
};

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

    /// What the keys leave of the limits, each raised a little so that degenerate programs do not
    /// cycle.
    fn room(&self) -> Vec<(u32, f64)> {
        let mut room = Vec::with_capacity(self.rows());
        for (row, limit) in self.limits.iter().enumerate() {
            room.push((row as u32, limit + 1e-9 * perturbation(row)));
        }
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
        let room = self.room();
        let excess = self.rows();
        // The excess enters in the row that needs most of it, which makes all rows feasible.
        if let Some(row) = self.most_overloaded_row(&room) {
            self.find_direction(excess);
            eliminate(&mut self.inverse, &self.direction, row, &mut self.pivot_row);
            self.basis[row] = excess;
        }
        self.recompute();
    }

    fn most_overloaded_row(&self, room: &[(u32, f64)]) -> Option<usize> {
        let excess_column = self.column(self.rows());
        let mut worst = None;
        let mut worst_need = 0.0;
        for (row, (&(_, room), &(_, entry))) in room.iter().zip(excess_column).enumerate() {
            let need = room / entry;
            if room < 0.0 && (worst.is_none() || need.total_cmp(&worst_need).is_ge()) {
                worst = Some(row);
                worst_need = need;
            }
        }
        worst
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
            if let Some(set) = set {
                let set = &mut self.sets[set];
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
        let key_values = self.sets.iter_mut().map(|set| &mut set.key_value);
        for value in self.values.iter_mut().chain(key_values) {
            is_feasible &= *value > -1e-5;
            *value = value.max(0.0);
        }
        is_feasible
    }

    /// Rebuilds the inverse to shed rounding errors.
    /// A basis that has gone bad gives way to the keys.
    fn invert(&mut self) {
        let rows = self.rows();
        let wanted = self.basis.clone();
        self.reset_to_slacks();
        let mut is_open = open_rows(&wanted, rows);
        for &variable in wanted.iter().filter(|&&variable| variable >= rows) {
            self.find_direction(variable);
            let Some(row) = largest_open_pivot(&self.direction, &is_open) else {
                return self.start();
            };
            eliminate(&mut self.inverse, &self.direction, row, &mut self.pivot_row);
            self.basis[row] = variable;
            is_open[row] = false;
        }
        if !self.recompute() {
            self.start();
        }
    }

    /// The cost of a variable with its rows paid for.
    #[inline]
    fn full_cost(&self, variable: usize) -> f64 {
        self.variables[variable].cost + sparse_dot(self.column(variable), &self.prices)
    }

    fn find_direction(&mut self, variable: usize) {
        let mut column = self.column(variable).to_vec();
        if let Some(set) = self.variables[variable].set {
            let key = self.column(self.sets[set].key);
            column.extend(key.iter().map(|&(row, entry)| (row, -entry)));
        }
        combine_columns(&mut self.direction, &self.inverse, &column);
    }

    /// The price of each row.
    pub fn prices(&self) -> &[f64] {
        &self.prices
    }

    /// A new column of a set gains if it costs less than this.
    pub fn key_cost(&self, set: usize) -> f64 {
        self.full_cost(self.sets[set].key)
    }

    /// The variable that is the key of a set.
    pub fn key(&self, set: usize) -> usize {
        self.sets[set].key
    }

    /// The basic variables that are no keys, and their values.
    pub fn basis(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basis.iter().copied().zip(self.values.iter().copied())
    }
}
