//! How far demands can grow on one component, under the worst failure.

use super::allowance::Spent;
use super::component::{Component, wanted};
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

/// The lowest limit of one demand under one failure that the budget allowed to find.
pub struct UpperBound {
    pub limit: Limit,
    /// Whether the limit's multiple is known to be served.
    is_tight: bool,
}

impl Component {
    /// The largest multiple of a demand other than zero that is served under one failure.
    pub fn limit(
        &self,
        balancer: &mut Balancer,
        demand: &[Fraction],
        down: Vec<u64>,
        budget: &mut Budget,
    ) -> Result<Limit, Spent> {
        let bound = self.upper_bound(balancer, demand, down, budget);
        if bound.is_tight { Ok(bound.limit) } else { Err(Spent) }
    }

    /// The same, or a larger multiple if the budget runs out.
    pub fn upper_bound(
        &self,
        balancer: &mut Balancer,
        demand: &[Fraction],
        down: Vec<u64>,
        budget: &mut Budget,
    ) -> UpperBound {
        match balancer.balance(demand, &self.part.hosts.capacities(&down), budget) {
            Some(balance) => UpperBound {
                limit: self.limit_at_prices(demand, down, &balance.prices, budget),
                is_tight: balance.is_optimal(),
            },
            None => UpperBound { limit: self.zero_limit(demand, down, budget), is_tight: true },
        }
    }

    /// The limit of a demand that wants an unreadable file. Its facet holds that file's rate at 0.
    fn zero_limit(&self, demand: &[Fraction], down: Vec<u64>, budget: &mut Budget) -> Limit {
        let mut coefficients = vec![Fraction::ZERO; demand.len()];
        if let Some(&lost) = self.unreadable(&wanted(demand), &down, budget).first() {
            coefficients[lost] = Fraction::ONE;
        }
        let facet = Facet { coefficients, bound: Fraction::ZERO };
        Limit { scale: Fraction::ZERO, demand: demand.to_vec(), down, facet, prices: Vec::new() }
    }

    /// The limit that some prices prove. The demand must cost something at them.
    fn limit_at_prices(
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
        // The prices grow by the factor that made the costs whole.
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

    /// The lowest limit of a demand under any tolerated failure, if that is below `ceiling`.
    pub fn limit_below(
        &self,
        balancer: &mut Balancer,
        demand: &[Fraction],
        failures: FailureModel,
        ceiling: &Fraction,
        budget: &mut Budget,
    ) -> Result<Option<Limit>, Spent> {
        // Each failure that defeats the current multiple lowers it, until none does.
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
        let mut prices = Vec::new();
        for (host, price) in limit.prices.iter().enumerate() {
            if price.is_zero() {
                continue;
            }
            let mut up = self.part.names[host].clone();
            up.take(limit.down[host]);
            if up.count() > 0 {
                prices.push((up, price.clone()));
            }
        }
        let coefficients = self.scheme_rates(&limit.facet.coefficients, file_count);
        Bottleneck { prices, inequality: Facet { coefficients, bound: limit.facet.bound.clone() } }
    }
}
