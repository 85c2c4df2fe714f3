//! How far demands can grow on one piece, under the worst failure.

use super::piece::{Piece, Spent, wanted};
use crate::analysis::{Bottleneck, Facet};
use crate::model::{Budget, Demand, FailureModel};
use crate::number::{Fraction, dot, whole_direction};
use crate::solve::routing::{Balancer, Unserved};

/// A demand, a failure, and a multiple of the one above which nothing is served under the other.
#[derive(Clone, Debug)]
pub struct Limit {
    pub scale: Fraction,
    pub demand: Demand,
    /// How many nodes of each host are down.
    pub down: Vec<u64>,
    /// Holds for every demand that is served under the failure, and is tight at the multiple.
    pub facet: Facet,
    /// The price of each host, in the units of the facet.
    pub prices: Vec<Fraction>,
}

impl Piece {
    /// The largest multiple of a demand other than zero that is served under one failure.
    pub fn limit(
        &self,
        balancer: &mut Balancer,
        demand: &[Fraction],
        down: Vec<u64>,
        budget: &mut Budget,
    ) -> Result<Limit, Spent> {
        let (limit, is_reached) = self.limit_or_bound(balancer, demand, down, budget);
        if is_reached { Ok(limit) } else { Err(Spent) }
    }

    /// A limit, and whether the multiple is served too. It may not be if the budget runs out.
    pub fn limit_or_bound(
        &self,
        balancer: &mut Balancer,
        demand: &[Fraction],
        down: Vec<u64>,
        budget: &mut Budget,
    ) -> (Limit, bool) {
        if let Some(balance) = balancer.balance(demand, &self.part.hosts.capacities(&down), budget)
        {
            return (
                self.limit_at_prices(demand, down, &balance.prices, budget),
                balance.is_optimal(),
            );
        }
        let lost = self.unreadable(&wanted(demand), &down, budget).first().copied();
        let coefficients =
            (0..demand.len()).map(|file| Fraction::from(u8::from(Some(file) == lost))).collect();
        let facet = Facet { coefficients, bound: Fraction::ZERO };
        (
            Limit {
                scale: Fraction::ZERO,
                demand: demand.to_vec(),
                down,
                facet,
                prices: Vec::new(),
            },
            true,
        )
    }

    /// The limit that some prices prove. The demand must cost something at them.
    pub fn limit_at_prices(
        &self,
        demand: &[Fraction],
        down: Vec<u64>,
        prices: &[Fraction],
        budget: &mut Budget,
    ) -> Limit {
        let capacities = self.part.hosts.capacities(&down);
        let costs = self.network.costs(prices, &capacities, budget);
        let coefficients: Vec<_> =
            whole_direction(&costs).into_iter().map(Fraction::from).collect();
        let height = dot(&coefficients, demand);
        let factor = &height / dot(&costs, demand);
        let prices: Vec<_> = prices.iter().map(|price| price * &factor).collect();
        let bound = dot(&prices, &capacities);
        Limit {
            scale: &bound / height,
            demand: demand.to_vec(),
            down,
            facet: Facet { coefficients, bound },
            prices,
        }
    }

    /// The lowest limit of a demand under any failure of `failures`, if that is below `ceiling`.
    pub fn limit_below(
        &self,
        balancer: &mut Balancer,
        demand: &[Fraction],
        failures: FailureModel,
        ceiling: &Fraction,
        budget: &mut Budget,
    ) -> Result<Option<Limit>, Spent> {
        let mut lowest: Option<Limit> = None;
        loop {
            let scale = lowest.as_ref().map_or(ceiling, |limit| &limit.scale);
            if scale.is_zero() || (failures.is_none() && lowest.is_some()) {
                return Ok(lowest);
            }
            let grown: Demand = demand.iter().map(|rate| rate * scale).collect();
            let route = |capacities: &[Fraction], budget: &mut Budget| {
                balancer.route(&grown, capacities, false, budget)
            };
            match self.part.hosts.routings(&self.network, failures, budget, route) {
                Ok(_) => return Ok(lowest),
                Err(Unserved::Short(down)) => {
                    lowest = Some(self.limit(balancer, demand, down, budget)?)
                }
                Err(Unserved::GaveUp) => return Err(Spent),
            }
        }
    }

    /// The proof of a limit, in the terms of a scheme of `file_count` files.
    pub fn bottleneck(&self, limit: &Limit, file_count: usize) -> Bottleneck {
        let priced = limit.prices.iter().enumerate().filter(|(_, price)| !price.is_zero());
        let up = priced.map(|(host, price)| {
            let mut names = self.part.names[host].clone();
            names.take(limit.down[host]);
            (names, price.clone())
        });
        let coefficients = self.widened(&limit.facet.coefficients, file_count);
        Bottleneck {
            prices: up.filter(|(names, _)| names.count() > 0).collect(),
            inequality: Facet { coefficients, bound: limit.facet.bound.clone() },
        }
    }
}
