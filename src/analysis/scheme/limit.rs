//! How far demands can grow on one piece, under the worst failure.

use super::piece::{Piece, Spent, wanted};
use crate::analysis::{Bottleneck, Facet};
use crate::control::Budget;
use crate::number::{Fraction, dot, whole_direction};
use crate::region::Demand;
use crate::serve::{Failure, Router};

/// A demand, a failure, and the largest multiple of the one that is served under the other.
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
    /// The limit of a demand other than zero under one failure.
    pub fn limit(
        &self,
        router: &mut Router,
        demand: &[Fraction],
        down: Vec<u64>,
        budget: &mut Budget,
    ) -> Result<Limit, Spent> {
        let capacities = self.part.pools.capacities(&down);
        let (scale, costs, prices) = match self.unreadable(&wanted(demand), &down, budget)[..] {
            [] => {
                let reach = router.reach(demand, &capacities, budget).ok_or(Spent)?;
                (reach.scale, reach.costs.into_iter().map(Option::unwrap_or_default).collect(), reach.prices)
            }
            [lost, ..] => {
                let costs: Vec<_> =
                    (0..demand.len()).map(|file| Fraction::from(u8::from(file == lost))).collect();
                (Fraction::ZERO, costs, Vec::new())
            }
        };
        let coefficients: Vec<_> = whole_direction(&costs).into_iter().map(Fraction::from).collect();
        let factor = dot(&coefficients, demand) / dot(&costs, demand);
        let prices: Vec<_> = prices.into_iter().map(|price| price * &factor).collect();
        let facet = Facet { coefficients, bound: dot(&prices, &capacities) };
        Ok(Limit { scale, demand: demand.to_vec(), down, facet, prices })
    }

    /// The lowest limit of a demand under any failure of `tolerate` nodes, if that is below `ceiling`.
    pub fn limit_below(
        &self,
        router: &mut Router,
        demand: &[Fraction],
        tolerate: u32,
        ceiling: &Fraction,
        budget: &mut Budget,
    ) -> Result<Option<Limit>, Spent> {
        let mut lowest: Option<Limit> = None;
        loop {
            let scale = lowest.as_ref().map_or(ceiling, |limit| &limit.scale);
            if scale.is_zero() || (tolerate == 0 && lowest.is_some()) {
                return Ok(lowest);
            }
            let grown: Demand = demand.iter().map(|rate| rate * scale).collect();
            match router.routings(&self.part.pools, &grown, tolerate, false, budget) {
                Ok(_) => return Ok(lowest),
                Err(Failure::Short(down)) => lowest = Some(self.limit(router, demand, down, budget)?),
                Err(Failure::GaveUp) => return Err(Spent),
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
