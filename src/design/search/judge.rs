//! Tries a design against the demands, and turns its first failure into a cut.

use super::cut::Cutter;
use super::{Arena, Cut, Menu};
use crate::control::Budget;
use crate::design::placement::serve_through_failures;
use crate::region::Orbits;
use crate::serve::{Failure, Network, Router, Verdict};

/// What the judge makes of a design.
pub enum Ruling {
    /// Floats find no fault. Only the verifier can make that final.
    Holds,
    Breaks(Vec<Cut>),
    Unknown,
}

/// The demands to try, with those first that failed last.
pub struct Judge<'a> {
    arena: &'a Arena<'a>,
    order: Vec<usize>,
    cutter: Cutter<'a>,
}

impl<'a> Judge<'a> {
    /// A judge for designs from `menu`.
    pub fn new(arena: &'a Arena, menu: &Menu, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut order = Orbits::new(&arena.workload.demands).representatives(&menu.symmetries);
        random.shuffle(&mut order);
        Self { arena, order, cutter: Cutter::new(arena, menu.points(), random) }
    }

    /// Examines whole copies against every demand and failure.
    pub fn examine(&mut self, counts: &[u64], budget: &mut Budget) -> Ruling {
        let copies: Vec<f64> = counts.iter().map(|&count| count as f64).collect();
        match self.rule(&copies, self.arena.workload.tolerate, usize::MAX, 2, budget) {
            Ruling::Holds if self.arena.is_delicate && self.arena.needs_routing => {
                self.examine_exactly(counts, budget)
            }
            ruling => ruling,
        }
    }

    /// Examines fractional copies against the first `most` demands, with all nodes up.
    pub fn probe(&mut self, copies: &[f64], most: usize, budget: &mut Budget) -> Ruling {
        self.rule(copies, 0, most, 8, budget)
    }

    fn rule(
        &mut self,
        copies: &[f64],
        tolerate: u32,
        most_demands: usize,
        most_cuts: usize,
        budget: &mut Budget,
    ) -> Ruling {
        let arena = self.arena;
        let used: Vec<usize> = (0..copies.len()).filter(|&point| copies[point] > 1e-9).collect();
        let copies: Vec<f64> = used.iter().map(|&point| copies[point]).collect();
        let mut cuts = self.broken_hyperplanes(&used, &copies, budget);
        if !cuts.is_empty() || !arena.needs_routing {
            return if cuts.is_empty() { Ruling::Holds } else { Ruling::Breaks(cuts) };
        }
        let columns = used.iter().map(|&point| arena.space.column(arena.points[point]));
        let Some(network) = Network::of_columns(
            arena.space.field,
            arena.space.file_count,
            columns,
            arena.workload.reads,
        ) else {
            return Ruling::Unknown;
        };
        budget.spend(400 * used.len());
        let (mut router, mut is_sure, mut stop) =
            (Router::new(&network), true, most_demands.min(self.order.len()));
        let mut place = 0;
        while place < stop && cuts.len() < most_cuts && !budget.is_spent() {
            let demand = self.order[place];
            if let Err((verdict, left)) =
                serve_through_failures(&mut router, &arena.rates[demand], &copies, tolerate, budget)
            {
                let priced = used
                    .iter()
                    .zip(left)
                    .zip(router.prices())
                    .map(|((&point, left), &price)| (point, left, price.clamp(0.0, 1.0)));
                let priced: Vec<_> = priced.filter(|&(_, left, _)| left > 0.0).collect();
                is_sure = false;
                if verdict == Verdict::Short {
                    cuts.extend(self.cutter.cut(demand, &priced, budget));
                }
                self.order[..=place].rotate_right(1);
                // Once the design has failed, further cuts are worth only a short look.
                stop = stop.min(place + 2 * most_cuts);
            }
            place += 1;
        }
        match cuts.is_empty() {
            true if is_sure && place == stop => Ruling::Holds,
            true => Ruling::Unknown,
            false => Ruling::Breaks(cuts),
        }
    }

    fn broken_hyperplanes(&self, used: &[usize], copies: &[f64], budget: &mut Budget) -> Vec<Cut> {
        let (arena, space) = (self.arena, self.arena.space);
        if super::starts_with_all_hyperplanes(arena) {
            return Vec::new();
        }
        budget.spend(2 * arena.points.len() * used.len() * space.field.order().pow(2) / 4);
        let shortfall = |normal: usize| {
            let outside = used.iter().zip(copies).map(|(&point, copies)| {
                if space.is_orthogonal(normal, arena.points[point]) { 0.0 } else { *copies }
            });
            (arena.hyperplane_need(normal) + u64::from(arena.workload.tolerate)) as f64
                - outside.sum::<f64>()
        };
        let mut broken: Vec<_> = arena
            .points
            .iter()
            .map(|&normal| (shortfall(normal), normal))
            .filter(|broken| broken.0 > 1e-4)
            .collect();
        broken.sort_by(|a, b| b.0.total_cmp(&a.0));
        budget.spend(100 * arena.points.len());
        broken.into_iter().take(16).map(|(_, normal)| arena.hyperplane_cut(normal)).collect()
    }

    fn examine_exactly(&mut self, counts: &[u64], budget: &mut Budget) -> Ruling {
        let (arena, design) = (self.arena, self.arena.placement(counts));
        let Some(network) = design.network(arena.workload) else { return Ruling::Unknown };
        let (mut router, pools) = (Router::new(&network), design.pools());
        for &demand in &self.order {
            let rates = &arena.workload.demands[demand];
            let down = match router.routings(&pools, rates, arena.workload.tolerate, false, budget)
            {
                Ok(_) => continue,
                Err(Failure::Short(down)) => down,
                Err(Failure::GaveUp) => return Ruling::Unknown,
            };
            let left: Vec<u64> =
                pools.copies.iter().zip(down).map(|(copies, down)| copies - down).collect();
            let capacities: Vec<_> = left.iter().map(|&left| left.into()).collect();
            let Some(reach) = router.reach(rates, &capacities, budget) else {
                return Ruling::Unknown;
            };
            let unit = reach
                .costs
                .iter()
                .flatten()
                .map(crate::number::approximate)
                .fold(f64::MIN_POSITIVE, f64::max);
            let priced = design
                .columns
                .iter()
                .zip(left)
                .zip(&reach.prices)
                .filter(|((_, left), _)| *left > 0)
                .map(|(((column, _), left), price)| {
                    (
                        arena.place(arena.space.vector(column)),
                        left as f64,
                        (crate::number::approximate(price) / unit).min(1.0),
                    )
                });
            let cut = self.cutter.cut(demand, &priced.collect::<Vec<_>>(), budget);
            return cut.map_or(Ruling::Unknown, |cut| Ruling::Breaks(vec![cut]));
        }
        Ruling::Holds
    }
}
