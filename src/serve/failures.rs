//! Routes one demand under every failure of some nodes.

use super::{Flow, Network, Router};
use crate::coding::cover_failures;
use crate::control::Budget;
use crate::number::{Fraction, floor_count};

/// The most failures that are gone through for one demand, which bounds memory.
pub const MOST_FAILURES: usize = 200_000;

/// Why there is no routing.
#[derive(Clone, Debug)]
pub enum Failure {
    /// The demand is not served with this many nodes of each host down.
    Short(Vec<u64>),
    GaveUp,
}

/// The nodes behind the hosts of a network.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pools {
    /// How many nodes each host has.
    pub copies: Vec<u64>,
    /// The capacity of one node of each host.
    pub rates: Vec<Fraction>,
}

impl Pools {
    /// The capacity of each host with some of its nodes down.
    pub fn capacities(&self, down: &[u64]) -> Vec<Fraction> {
        let hosts = self.copies.iter().zip(&self.rates).zip(down);
        hosts
            .map(|((copies, rate), down)| rate * Fraction::from(copies.saturating_sub(*down)))
            .collect()
    }

    /// How many nodes of each host these loads can do without.
    fn spare(&self, loads: &[Fraction]) -> Vec<u64> {
        let hosts = self.copies.iter().zip(&self.rates).zip(loads);
        hosts
            .map(|((&copies, rate), load)| floor_count(&(Fraction::from(copies) - load / rate)))
            .collect()
    }
}

impl Router<'_> {
    /// Routings of one demand, so that one fits under any failure of `tolerate` nodes.
    /// The first is for when all nodes are up.
    pub fn routings(
        &mut self,
        pools: &Pools,
        demand: &[Fraction],
        tolerate: u32,
        fewest_reads: bool,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Flow>>, Failure> {
        let network = self.network;
        pools.routings(network, tolerate, budget, |capacities, budget| {
            self.route(demand, capacities, fewest_reads, budget)
        })
    }
}

impl Pools {
    /// The same, with any means of routing the demand within some capacities.
    pub fn routings(
        &self,
        network: &Network,
        tolerate: u32,
        budget: &mut Budget,
        mut route_within: impl FnMut(&[Fraction], &mut Budget) -> Option<Option<Vec<Flow>>>,
    ) -> Result<Vec<Vec<Flow>>, Failure> {
        let mut found: Vec<(Vec<Flow>, Vec<u64>)> = Vec::new();
        let mut route = |down: &[u64], budget: &mut Budget| {
            let flows = route_within(&self.capacities(down), budget);
            let flows =
                flows.ok_or(Failure::GaveUp)?.ok_or_else(|| Failure::Short(down.to_vec()))?;
            let spare = self.spare(&network.loads(&flows));
            Ok((flows, spare))
        };
        let mut failures = 0;
        cover_failures(&self.copies, tolerate, |down| {
            failures += 1;
            budget.spend(10_000 + 10 * found.len());
            if budget.is_spent() || failures > MOST_FAILURES {
                return Err(Failure::GaveUp);
            }
            let fits = |spare: &[u64]| spare.iter().zip(down).all(|(spare, down)| spare >= down);
            if let Some((_, spare)) = found.iter().find(|(_, spare)| fits(spare)) {
                return Ok(spare.clone());
            }
            // With room to spare, one more routing settles all failures.
            let all_down = vec![u64::from(tolerate); down.len()];
            let generous = (found.len() == 1).then(|| route(&all_down, budget).ok()).flatten();
            found.push(generous.map_or_else(|| route(down, budget), Ok)?);
            Ok(found[found.len() - 1].1.clone())
        })?;
        Ok(found.into_iter().map(|(flows, _)| flows).collect())
    }
}
