//! Tries to serve a workload from one code. Floats propose, and only whole prices refute.

use crate::design::cuts::ColumnSpace;
use crate::model::{Budget, members};
use crate::number::{Fraction, approximate};
use crate::solve::routing::{Network, Router, Unserved, left_after};
use crate::verify::{Codes, UpTo, spans, stored_vectors};

/// What a price of 1 becomes, in the order of trial. Small prices are short to store.
const SCALES: [f64; 7] = [1.0, 3.0, 4.0, 6.0, 12.0, 120.0, 55440.0];

pub enum Verdict {
    /// It seems to, with these vectors as the files.
    Serves(Vec<usize>),
    Refuted(Vec<Vec<u16>>),
    Undecided,
}

/// One code, and what is known of it so far.
struct Trial<'a> {
    columns: &'a ColumnSpace<'a>,
    rules: &'a Codes,
    code: &'a [u8],
    stored: Vec<usize>,
    /// The vectors that may still be files.
    open: Vec<usize>,
    prices: Vec<Vec<u16>>,
}

pub fn verdict(
    columns: &ColumnSpace,
    rules: &Codes,
    up_to: UpTo,
    code: &[u8],
    budget: &mut Budget,
) -> Verdict {
    let units: Vec<usize> = members(code.len() - 1).map(|file| 1 << file).collect();
    if !columns.needs_routing {
        return Verdict::Serves(units);
    }
    let open = rules.open_vectors(code, budget);
    let mut trial =
        Trial { columns, rules, code, stored: stored_vectors(code), open, prices: Vec::new() };
    let basis = match up_to {
        UpTo::Basis => trial.served_vectors(budget),
        UpTo::Order => trial.serves(1, &columns.rates, budget).map(|_| units),
    };
    match basis {
        None => Verdict::Undecided,
        Some(basis) if spans(&trial.open, code) => Verdict::Serves(basis),
        Some(_) => Verdict::Refuted(trial.prices),
    }
}

impl Trial<'_> {
    /// Independent vectors that seem to be served, until they are a basis or none is left.
    fn served_vectors(&mut self, budget: &mut Budget) -> Option<Vec<usize>> {
        let workload = self.columns.workload;
        let mut basis = Vec::new();
        let mut span = vec![0];
        // Stored vectors come first, since as files they have plain copies.
        for vector in self.stored.clone().into_iter().chain(1..self.code.len()) {
            if span.contains(&vector) || !self.open.contains(&vector) {
                continue;
            }
            let mut demand = vec![0.0; workload.file_count];
            demand[vector.trailing_zeros() as usize] =
                approximate(&workload.t[1].clone().max(Fraction::ONE));
            if self.serves(vector, &[demand], budget)? {
                basis.push(vector);
                span.extend(span.clone().into_iter().map(|own| own ^ vector));
            } else if !spans(&self.open, self.code) {
                break;
            }
        }
        Some(basis)
    }

    /// Whether the demands seem to be served once `vector` has become the first file that it
    /// involves. If they are not, the vector is refuted. `None` if it stays undecided.
    fn serves(&mut self, vector: usize, demands: &[Vec<f64>], budget: &mut Budget) -> Option<bool> {
        let ColumnSpace { workload, space, .. } = *self.columns;
        let file = vector.trailing_zeros() as usize;
        let other_files = vector ^ (1 << file);
        let turned =
            self.stored.iter().map(|&own| space.column(own ^ ((own >> file & 1) * other_files)));
        let network = Network::of_columns(space.field, space.file_count, turned, workload.reads)?;
        budget.spend(500 * self.stored.len());
        let copies: Vec<f64> = self.stored.iter().map(|&own| self.code[own].into()).collect();
        let mut router = Router::new(&network);
        for demand in demands {
            let down =
                match router.serves_under_failures(demand, &copies, workload.failures, budget) {
                    Ok(()) => continue,
                    Err(Unserved::GaveUp) => return None,
                    Err(Unserved::Short(down)) => down,
                };
            let left = left_after(&copies, &down);
            let price = |(&price, &left): (&f64, &f64)| {
                if left > 0.0 { price.clamp(0.0, 1.0) } else { 1.0 }
            };
            let prices: Vec<f64> = router.prices().iter().zip(&left).map(price).collect();
            return self.refute(vector, &prices, budget).map(|()| false);
        }
        Some(true)
    }

    fn refute(&mut self, vector: usize, prices: &[f64], budget: &mut Budget) -> Option<()> {
        for scale in SCALES {
            let whole: Vec<u16> =
                prices.iter().map(|price| (price * scale).round() as u16).collect();
            let mut open = self.open.clone();
            self.rules.refute(self.code, &whole, &mut open, budget)?;
            if !open.contains(&vector) || !spans(&open, self.code) {
                self.open = open;
                self.prices.push(whole);
                return Some(());
            }
        }
        None
    }
}
