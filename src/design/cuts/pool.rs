//! The cut pool: every known inequality, which programs draw on as they violate them.

use std::sync::Arc;

use super::program::Inequality;
use crate::model::Budget;

pub struct CutPool {
    entries: Vec<Entry>,
    /// For each variable, its coefficient in each entry.
    by_variable: Vec<Vec<f32>>,
    /// The first so many entries are never dropped.
    permanent: usize,
    round: u64,
}

struct Entry {
    inequality: Arc<Inequality>,
    need: f64,
    /// The length of its coefficients, which turns a violation into a distance.
    norm: f64,
    last_violated: u64,
}

impl CutPool {
    pub fn new(variable_count: usize, permanent: Vec<Inequality>) -> Self {
        let mut pool = Self {
            entries: Vec::new(),
            by_variable: vec![Vec::new(); variable_count],
            permanent: permanent.len(),
            round: 0,
        };
        for inequality in permanent {
            pool.add(Arc::new(inequality));
        }
        pool
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn add(&mut self, inequality: Arc<Inequality>) {
        let mut squares = 0.0;
        for (list, &value) in self.by_variable.iter_mut().zip(&inequality.coefficients) {
            list.push(value as f32);
            squares += f64::from(value).powi(2);
        }
        self.entries.push(Entry {
            need: inequality.need as f64,
            norm: squares.sqrt().max(1.0),
            last_violated: self.round,
            inequality,
        });
    }

    /// Once there are `most` learned cuts, drops the half that has held longest.
    pub fn make_room(&mut self, most: usize) {
        // Without permanent cuts, the learned ones are all that keeps the program in bounds.
        if self.permanent == 0 || self.entries.len() - self.permanent < most {
            return;
        }
        let mut learned = self.entries.split_off(self.permanent);
        for coefficients in &mut self.by_variable {
            coefficients.truncate(self.permanent);
        }
        learned.sort_by_key(|entry| entry.last_violated);
        for entry in learned.drain(learned.len() / 2..) {
            self.add(entry.inequality);
        }
    }

    /// The few inequalities that these amounts are furthest from. `unit` scales the tolerance.
    pub fn most_violated(
        &mut self,
        amounts: &[f64],
        unit: f64,
        budget: &mut Budget,
    ) -> Vec<Arc<Inequality>> {
        self.round += 1;
        let mut paid = vec![0.0; self.entries.len()];
        for (coefficients, &amount) in self.by_variable.iter().zip(amounts) {
            if amount > 1e-11 {
                add_multiple(&mut paid, amount, coefficients);
                budget.spend(paid.len() / 3);
            }
        }
        let mut violated: Vec<(f64, usize)> = Vec::new();
        for (place, (entry, paid)) in self.entries.iter().zip(&paid).enumerate() {
            let violation = entry.need - paid;
            if violation > 1e-8 * unit * entry.norm + 1e-6 {
                violated.push((violation / entry.norm, place));
            }
        }
        let most = 6 + amounts.len() / 16;
        if violated.len() > most {
            violated.select_nth_unstable_by(most, |(a, a_place), (b, b_place)| {
                b.total_cmp(a).then(a_place.cmp(b_place))
            });
            violated.truncate(most);
        }
        budget.spend(2 * paid.len() + 8 * violated.len() * amounts.len());
        let mut found = Vec::new();
        for (_, place) in violated {
            self.entries[place].last_violated = self.round;
            found.push(Arc::clone(&self.entries[place].inequality));
        }
        found
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add_multiple(totals: &mut [f64], factor: f64, values: &[f32]) {
    for (total, &value) in totals.iter_mut().zip(values) {
        *total += factor * f64::from(value);
    }
}
