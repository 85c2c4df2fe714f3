//! Turns the prices at which one design fails into a cut for all designs, by sequential lifting.
//!
//! Put a price on every point, and let each file cost its cheapest recovery set. Serving a demand
//! then costs at least `Σ rate × cost`, so the nodes of any design pay that much, rounded up.
//! That holds for any prices. The router gives only those of the points in use, and lifting prices
//! the others as low as it can.
//!
//! It relies on one invariant: no point is ever priced so low that a file gets a recovery set
//! below the cost that the cut counts for it.

use super::column_space::ColumnSpace;
use super::cut::Cut;
use crate::effort::cuts as effort;
use crate::model::Budget;
use crate::number::{Fraction, ceil_count, dot};
use crate::solve::recovery::{DistanceTable, UNREACHABLE};

/// What the float prices are multiplied by before rounding. Small whole prices gain most from
/// rounding the need up.
const SCALES: [u32; 18] = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 24, 36, 60, 120, 360, 840, 2520, 27720];

/// A point of a design that fell short of a demand.
pub struct PricedPoint {
    pub point: usize,
    /// Its nodes that were up.
    pub capacity: f64,
    /// From 0 to 1, which is the worth of a request.
    pub price: f64,
}

/// Makes cuts that hold for all designs on some points.
pub struct Lifter<'a> {
    columns: &'a ColumnSpace<'a>,
    points: Vec<usize>,
    random: fastrand::Rng,
}

impl<'a> Lifter<'a> {
    pub fn new(columns: &'a ColumnSpace, points: Vec<usize>, random: fastrand::Rng) -> Self {
        Self { columns, points, random }
    }

    /// A cut that the `priced` nodes violate, from the prices at which they fell short of a demand.
    pub fn cut(
        &mut self,
        demand: usize,
        priced: &[PricedPoint],
        budget: &mut Budget,
    ) -> Option<Cut> {
        let columns = self.columns;
        for scale in SCALES {
            let mut paid = 0.0;
            let mut whole_prices = Vec::new();
            for PricedPoint { point, capacity, price } in priced {
                let price = (price * f64::from(scale)).round() as u32;
                paid += f64::from(price) * capacity;
                whole_prices.push((price, *point));
            }
            let (table, steps) = distances(columns, whole_prices);
            budget.spend(steps);
            // A file's cost never needs to pass the worth of a request, which is the scale.
            let mut costs = file_costs(columns, &table);
            for (cost, &rate) in costs.iter_mut().zip(&columns.rates[demand]) {
                *cost = if rate > 0.0 { scale.min(*cost) } else { 0 };
            }
            let owed = if columns.needs_exact_routing {
                exact_need(columns, demand, &costs) as f64
            } else {
                (approximate_need(columns, demand, &costs) - 1e-7).ceil()
            };
            if paid < owed - 1e-4 {
                return Some(self.lift(demand, table, &costs, budget));
            }
        }
        None
    }

    /// Prices every point as low as it can go while each file still costs at least `costs`.
    fn lift(
        &mut self,
        demand: usize,
        mut table: DistanceTable<u32>,
        costs: &[u32],
        budget: &mut Budget,
    ) -> Cut {
        let columns = self.columns;
        let wanted: Vec<FileCost> = (0..costs.len())
            .filter(|&file| costs[file] > 0)
            .map(|file| FileCost { unit: columns.space.unit(file), cost: costs[file] })
            .collect();
        // A set with one new point costs enough at that point's lowest price. One with two or more
        // does if each has half the highest cost.
        let highest = costs.iter().copied().max().unwrap_or(0);
        let mut prices = vec![highest; columns.points.len()];
        for &point in &self.points {
            let vector = columns.points[point];
            let enough = lowest_price(&table, &wanted, vector).max(highest.div_ceil(2));
            prices[point] = enough.min(*table.one_step(vector));
        }
        let units = columns.space.field.order() - 1;
        budget.spend(4 * self.points.len() * wanted.len() * units.pow(2));

        let mut final_costs = costs.to_vec();
        if self.points.len() <= effort::LIFTED_COLUMNS {
            // The table holds every price from here on, so each point is lowered against all
            // others.
            self.random.shuffle(&mut self.points);
            for &point in &self.points {
                budget.spend(table.add(columns.points[point], &prices[point]));
            }
            for &point in &self.points {
                let vector = columns.points[point];
                prices[point] = prices[point].min(lowest_price(&table, &wanted, vector));
                budget.spend(4 * wanted.len() + table.add(vector, &prices[point]));
            }
            final_costs = file_costs(columns, &table);
        }
        debug_assert!(final_costs.iter().zip(costs).all(|(after, before)| after >= before));
        debug_assert!(self.files_cost_at_least(&prices, &final_costs));

        // Another demand may cost even more at these prices.
        let needs =
            (0..columns.rates.len()).map(|at| (approximate_need(columns, at, &final_costs), at));
        let dearest = needs.max_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(demand, |(_, at)| at);
        budget.spend(2000 + columns.rates.len() * costs.len());
        Cut {
            prices: prices.into_iter().map(|price| price as u16).collect(),
            need: exact_need(columns, dearest, &final_costs).max(exact_need(
                columns,
                demand,
                &final_costs,
            )),
        }
    }

    /// The invariant, worked out afresh.
    fn files_cost_at_least(&self, prices: &[u32], costs: &[u32]) -> bool {
        let priced = self.points.iter().map(|&point| (prices[point], point));
        let (table, _) = distances(self.columns, priced.collect());
        file_costs(self.columns, &table)
            .iter()
            .zip(costs)
            .all(|(actual, counted)| actual >= counted)
    }
}

/// A file, as its unit vector, and what it must go on costing.
struct FileCost {
    unit: usize,
    cost: u32,
}

/// The least price of `vector` at which no recovery set through it, at the table's other prices,
/// undercuts a file.
fn lowest_price(table: &DistanceTable<u32>, wanted: &[FileCost], vector: usize) -> u32 {
    let shortfalls =
        wanted.iter().map(|file| file.cost.saturating_sub(*table.before_step(file.unit, vector)));
    shortfalls.max().unwrap_or(0)
}

/// The distances under these pairs of a price and a point, and the steps that they took.
fn distances(columns: &ColumnSpace, mut priced: Vec<(u32, usize)>) -> (DistanceTable<u32>, usize) {
    priced.sort_unstable();
    let mut table = DistanceTable::new(columns.space, columns.workload.reads, UNREACHABLE);
    let mut steps = 0;
    for (price, point) in priced {
        steps += table.add(columns.points[point], &price);
    }
    (table, steps)
}

fn file_costs(columns: &ColumnSpace, table: &DistanceTable<u32>) -> Vec<u32> {
    let space = columns.space;
    (0..space.file_count).map(|file| *table.distance(space.unit(file))).collect()
}

fn approximate_need(columns: &ColumnSpace, demand: usize, costs: &[u32]) -> f64 {
    columns.rates[demand].iter().zip(costs).map(|(rate, &cost)| rate * f64::from(cost)).sum()
}

/// What a demand costs, rounded up in exact arithmetic.
fn exact_need(columns: &ColumnSpace, demand: usize, costs: &[u32]) -> u64 {
    let costs: Vec<Fraction> = costs.iter().map(|&cost| cost.into()).collect();
    ceil_count(&dot(&columns.workload.demands[demand], &costs))
}
