//! Cuts: prices on all points, and what the nodes of any design must cost at those prices.

use super::Arena;
use crate::coding::{Table, UNREACHABLE};
use crate::control::Budget;
use crate::number::{Fraction, ceil_count, dot};

/// `Σ price × copies >= need`, over the nodes that are left after any tolerated failure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cut {
    pub prices: Vec<u16>,
    pub need: u64,
}

/// What the float prices are multiplied by before rounding. Small whole prices gain most from rounding the need up.
const SCALES: [f64; 18] =
    [1., 2., 3., 4., 5., 6., 8., 10., 12., 16., 24., 36., 60., 120., 360., 840., 2520., 27720.];

/// The most points that are priced one by one. Past that, a rule of thumb gives a weaker cut.
const MOST_LIFTED: usize = 1100;

impl Cut {
    /// The need on all nodes. Each failure can take a node that has a price.
    pub fn need_with_failures(&self, tolerate: u32) -> u64 {
        let prices = self.prices.iter().copied().filter(|&price| price > 0);
        self.need
            + if tolerate == 0 {
                0
            } else {
                u64::from(tolerate) * u64::from(prices.min().unwrap_or(0))
            }
    }
}

/// Makes cuts that hold for all designs on some points.
pub struct Cutter<'a> {
    arena: &'a Arena<'a>,
    points: Vec<usize>,
    random: fastrand::Rng,
}

impl<'a> Cutter<'a> {
    pub fn new(arena: &'a Arena, points: Vec<usize>, random: fastrand::Rng) -> Self {
        Self { arena, points, random }
    }

    /// A cut that the nodes `left` break, from the routing prices at which they fell short of a demand.
    /// Each entry of `left` is a point, its capacity and its price.
    pub fn cut(
        &mut self,
        demand: usize,
        left: &[(usize, f64, f64)],
        budget: &mut Budget,
    ) -> Option<Cut> {
        let arena = self.arena;
        SCALES.iter().find_map(|scale| {
            let mut known: Vec<(u32, usize)> = left
                .iter()
                .map(|&(point, _, price)| ((price * scale).round() as u32, point))
                .collect();
            let paid: f64 = known
                .iter()
                .zip(left)
                .map(|((price, _), (_, capacity, _))| f64::from(*price) * capacity)
                .sum();
            known.sort_unstable();
            // A file's cost never needs to pass the worth of a request, which is the scale.
            let mut table = Table::new(arena.space, arena.workload.reads, UNREACHABLE);
            known
                .iter()
                .for_each(|&(price, point)| budget.spend(table.add(arena.points[point], &price)));
            let rates = &arena.rates[demand];
            let cost = |file: usize| {
                if rates[file] > 0.0 {
                    (*table.distance(arena.space.unit(file))).min(*scale as u32)
                } else {
                    0
                }
            };
            let costs: Vec<u32> = (0..rates.len()).map(cost).collect();
            let owed: f64 =
                rates.iter().zip(&costs).map(|(rate, &cost)| rate * f64::from(cost)).sum();
            let rounded = if arena.is_delicate {
                need(arena, demand, &costs) as f64
            } else {
                (owed - 1e-7).ceil()
            };
            (paid < rounded - 1e-4).then(|| self.lifted(demand, table, &costs, budget))
        })
    }

    /// Prices every point as low as it can go while each file still costs at least `costs`.
    fn lifted(
        &mut self,
        demand: usize,
        mut table: Table<u32>,
        costs: &[u32],
        budget: &mut Budget,
    ) -> Cut {
        let arena = self.arena;
        let files: Vec<(usize, u32)> = (0..costs.len())
            .filter(|&file| costs[file] > 0)
            .map(|file| (arena.space.unit(file), costs[file]))
            .collect();
        let lowest_alone = |table: &Table<u32>, vector: usize| {
            files
                .iter()
                .map(|&(unit, cost)| cost.saturating_sub(*table.before_step(unit, vector)))
                .max()
                .unwrap_or(0)
        };
        // A way with two new points costs enough if each has half the highest cost.
        let highest = costs.iter().copied().max().unwrap_or(0);
        let mut prices = vec![highest; arena.points.len()];
        for &point in &self.points {
            let vector = arena.points[point];
            prices[point] =
                lowest_alone(&table, vector).max(highest.div_ceil(2)).min(*table.one_step(vector));
        }
        budget.spend(4 * self.points.len() * files.len() * (arena.space.field.order() - 1).pow(2));
        let mut final_costs = costs.to_vec();
        if self.points.len() <= MOST_LIFTED {
            self.random.shuffle(&mut self.points);
            self.points
                .iter()
                .for_each(|&point| budget.spend(table.add(arena.points[point], &prices[point])));
            for &point in &self.points {
                prices[point] = prices[point].min(lowest_alone(&table, arena.points[point]));
                budget.spend(4 * files.len() + table.add(arena.points[point], &prices[point]));
            }
            final_costs =
                (0..costs.len()).map(|file| *table.distance(arena.space.unit(file))).collect();
        }
        let owed = |demand: usize| {
            arena.rates[demand]
                .iter()
                .zip(&final_costs)
                .map(|(rate, &cost)| rate * f64::from(cost))
                .sum::<f64>()
        };
        let dearest = (0..arena.rates.len())
            .map(|at| (owed(at), at))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(demand, |best| best.1);
        budget.spend(2000 + arena.rates.len() * costs.len());
        let need = need(arena, dearest, &final_costs).max(need(arena, demand, &final_costs));
        Cut { prices: prices.into_iter().map(|price| price as u16).collect(), need }
    }
}

/// What a demand costs, rounded up in exact arithmetic.
fn need(arena: &Arena, demand: usize, costs: &[u32]) -> u64 {
    ceil_count(&dot(
        &arena.workload.demands[demand],
        &costs.iter().map(|&cost| Fraction::from(cost)).collect::<Vec<_>>(),
    ))
}
