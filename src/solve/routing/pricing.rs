//! Turns the prices of a program into whole numbers, at which recovery sets are searched.

use dashu_int::UBig;

use super::network::{Network, RecoverySet};
use crate::model::Budget;
use crate::number::{Fraction, common_denominator, sum};
use crate::solve::recovery::UNREACHABLE;

/// The highest useful price in floats, as a whole number.
pub(super) const PRICE_UNITS: f64 = (1 << 29) as f64;

/// Rounds a price that is in those units. The 1 on top breaks ties in favour of short sets.
pub(super) fn whole_price(units: f64) -> u32 {
    (units as u32).min(UNREACHABLE - 1) + 1
}

impl Network {
    /// For each of `files` that the hosts which are up can recover, its cheapest recovery set.
    /// Prices may be zero.
    pub(super) fn cheapest_exactly(
        &self,
        prices: &[Fraction],
        is_up: impl Fn(usize) -> bool,
        files: &[usize],
        budget: &mut Budget,
    ) -> Vec<RecoverySet> {
        // No minimal set is longer than the number of files, so the added 1s only break ties.
        let unit = common_denominator(prices) * (self.file_count + 1);
        let mut whole: Vec<UBig> = prices
            .iter()
            .map(|price| UBig::try_from((price * &unit).floor()).unwrap_or_default() + 1_u8)
            .collect();
        let ceiling =
            whole.iter().max().map_or(UBig::ONE, |highest| highest * (self.file_count + 1));
        for (host, price) in whole.iter_mut().enumerate() {
            if !is_up(host) {
                price.clone_from(&ceiling);
            }
        }
        // Machine integers are much faster, where they suffice.
        if let Ok(ceiling) = u32::try_from(&ceiling)
            && ceiling <= UNREACHABLE
        {
            let small: Vec<u32> =
                whole.iter().map(|price| u32::try_from(price).unwrap_or(ceiling)).collect();
            return self.cheapest(&small, &ceiling, files, budget);
        }
        self.cheapest(&whole, &ceiling, files, budget)
    }

    /// What the reads of a recovery set cost.
    pub(super) fn cost_of(&self, set: &RecoverySet, prices: &[Fraction]) -> Fraction {
        sum(self.hosts_of(set).map(|host| &prices[host]))
    }

    /// The price of one file's cheapest recovery set, or 0 with none.
    pub fn cost_of_file(&self, file: usize, prices: &[Fraction], budget: &mut Budget) -> Fraction {
        let sets = self.cheapest_exactly(prices, |_| true, &[file], budget);
        sum(sets.iter().map(|set| self.cost_of(set, prices)))
    }

    /// The price of each file's cheapest recovery set on the hosts that are up, or 0 with none.
    pub fn costs(
        &self,
        prices: &[Fraction],
        capacities: &[Fraction],
        budget: &mut Budget,
    ) -> Vec<Fraction> {
        let files: Vec<usize> = (0..self.file_count).collect();
        let is_up = |host: usize| !capacities[host].is_zero();
        let mut costs = vec![Fraction::ZERO; self.file_count];
        for set in self.cheapest_exactly(prices, is_up, &files, budget) {
            costs[set.file] = self.cost_of(&set, prices);
        }
        costs
    }
}
