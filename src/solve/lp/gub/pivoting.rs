//! One step of the simplex: which variable enters, which leaves, and how the basis changes.

use super::GubSimplex;
use crate::effort::simplex as effort;
use crate::model::Budget;
use crate::solve::lp::kernels::eliminate;

const GAIN_TOLERANCE: f64 = 1e-8;
const PIVOT_TOLERANCE: f64 = 1e-7;

/// What stops the entering variable.
#[derive(Clone, Copy)]
enum Leaving {
    Row(usize),
    Key(usize),
}

/// A basic variable, and how fast it falls as the entering variable rises.
struct Falling {
    variable: Leaving,
    value: f64,
    speed: f64,
}

impl GubSimplex {
    /// Pivots until no variable gains. Returns false if the budget or the precision runs out first.
    pub fn optimise(&mut self, budget: &mut Budget) -> bool {
        for _ in 0..effort::most_gub_pivots(self.rows(), self.sets.len()) {
            let Some((entering, gain)) = self.entering(budget) else { return true };
            if budget.is_spent() {
                break;
            }
            self.find_direction(entering);
            self.find_key_speeds(entering);
            let Some((leaving, step)) = self.ratio_test() else { break };
            self.advance(step);
            let touched = self.exchange(entering, gain, leaving, step);
            budget.spend(100 + (touched + self.column(entering).len() + 40) * self.rows() / 4);
            if self.pivots_since_inversion > effort::pivots_between_inversions(self.rows()) {
                self.invert();
                budget.spend(self.rows().pow(3) / 8);
            }
        }
        false
    }

    /// The variable with the steepest gain among the next few that gain at all, and that gain.
    fn entering(&mut self, budget: &mut Budget) -> Option<(usize, f64)> {
        let count = self.variables.len();
        let enough = effort::variables_priced_per_pivot(self.rows());
        let mut best = None;
        let mut best_score = 0.0;
        let mut work = 0;
        // Neighbours are mostly in the same set, so the cost of its key is kept.
        let mut current_set = None;
        let mut key_cost = 0.0;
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
            if variable.set != current_set {
                current_set = variable.set;
                key_cost = variable.set.map_or(0.0, |set| self.key_cost(set));
            }
            work += 4 + 2 * variable.entries.len();
            let gain = key_cost - self.full_cost(place);
            if gain > GAIN_TOLERANCE && gain * gain > best_score * variable.weight {
                best = Some((place, gain));
                best_score = gain * gain / variable.weight;
            }
        }
        budget.spend(work);
        best
    }

    /// A key makes up for every move of the other columns of its set.
    fn find_key_speeds(&mut self, entering: usize) {
        for (&variable, &speed) in self.basis.iter().zip(&self.direction) {
            if speed != 0.0
                && let Some(set) = self.variables[variable].set
            {
                self.sets[set].key_speed -= speed;
                self.moving_sets.push(set);
            }
        }
        if let Some(set) = self.variables[entering].set {
            self.sets[set].key_speed += 1.0;
            self.moving_sets.push(set);
        }
    }

    fn falling(&self) -> impl Iterator<Item = Falling> {
        let rows = (0..self.rows()).map(|row| Falling {
            variable: Leaving::Row(row),
            value: self.values[row],
            speed: self.direction[row],
        });
        let keys = self.moving_sets.iter().map(|&set| Falling {
            variable: Leaving::Key(set),
            value: self.sets[set].key_value,
            speed: self.sets[set].key_speed,
        });
        rows.chain(keys).filter(|basic| basic.speed > PIVOT_TOLERANCE)
    }

    /// Harris's ratio test: of the variables that reach 0 almost first, the one that falls fastest.
    /// With it comes the step at which it does.
    fn ratio_test(&self) -> Option<(Leaving, f64)> {
        let steps = self.falling().map(|basic| (basic.value + 1e-11) / basic.speed);
        let longest_step = steps.fold(f64::INFINITY, f64::min);
        let fastest = self
            .falling()
            .filter(|basic| basic.value <= longest_step * basic.speed * (1.0 + 1e-14))
            .max_by(|a, b| a.speed.total_cmp(&b.speed))?;
        Some((fastest.variable, fastest.value / fastest.speed))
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
        let left = std::mem::replace(&mut self.basis[row], entering);
        self.variables[left].is_basic = false;
        self.variables[left].weight = (edge / self.direction[row].powi(2)).clamp(1.0, 1e6);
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
}
