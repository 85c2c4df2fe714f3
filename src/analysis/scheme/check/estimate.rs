//! Bounds the scale from both sides, where a component cannot be held against every peak demand.

use super::component_scale::ComponentScale;
use crate::analysis::scheme::allowance::Allowance;
use crate::analysis::scheme::component::{Component, wanted};
use crate::analysis::scheme::limit::Limit;
use crate::effort::analysis::check as effort;
use crate::model::{Budget, Demand, FailureModel, Region};
use crate::number::{Fraction, dot};
use crate::solve::routing::{Balancer, Flow};

/// `None` if the region holds only the zero demand. `so_far` is a limit that is known already.
pub fn bounds(
    component: &Component,
    region: &Region,
    peaks: &[Fraction],
    failures: FailureModel,
    so_far: Option<Limit>,
    allowance: Allowance,
) -> Option<ComponentScale> {
    if wanted(peaks).is_empty() {
        return None;
    }
    let estimator = || Estimator::new(component, region, peaks, failures);
    let (worst, at_least) = rayon::join(
        || estimator().lowest_limit(so_far, &mut budget_for_one_side(allowance)),
        || estimator().served_multiple(&mut budget_for_one_side(allowance)),
    );
    Some(ComponentScale { worst, at_least })
}

fn budget_for_one_side(allowance: Allowance<'_>) -> Budget<'_> {
    if allowance.control.is_stopped() {
        Budget::fixed(effort::FALLBACK_STEPS)
    } else {
        allowance.for_listing()
    }
}

struct Estimator<'a> {
    component: &'a Component,
    region: &'a Region,
    peaks: &'a [Fraction],
    failures: FailureModel,
    balancer: Balancer<'a>,
}

/// How a file is served with no other requests beside it.
struct SingleFileService {
    file: usize,
    /// A rate that is served under every failure.
    rate: Fraction,
    /// The best split of one request with all nodes up.
    flows: Vec<Flow>,
}

impl<'a> Estimator<'a> {
    fn new(
        component: &'a Component,
        region: &'a Region,
        peaks: &'a [Fraction],
        failures: FailureModel,
    ) -> Self {
        Self { component, region, peaks, failures, balancer: Balancer::new(&component.network) }
    }

    /// A demand of the region that weighs most.
    fn heaviest(&self, weights: &[Fraction], budget: &mut Budget) -> Option<Demand> {
        self.region.heaviest(weights, budget)
    }

    /// The lowest limit that a local search finds from several starts.
    fn lowest_limit(&mut self, mut lowest: Option<Limit>, budget: &mut Budget) -> Option<Limit> {
        for weights in self.starting_weights() {
            self.descend(weights, &mut lowest, budget);
            if budget.is_spent() {
                break;
            }
        }
        lowest
    }

    /// All files alike, and then the files of each host.
    fn starting_weights(&self) -> Vec<Vec<Fraction>> {
        let file_count = self.peaks.len();
        let mut starts = vec![vec![Fraction::ONE; file_count]];
        for items in self.component.part.items.chunk_by(|a, b| a.host == b.host) {
            if starts.len() * file_count >= effort::STARTING_WEIGHTS {
                break;
            }
            let mut weights = vec![Fraction::ZERO; file_count];
            for file in items.iter().flat_map(|item| item.column.files()) {
                weights[file] = Fraction::ONE;
            }
            starts.push(weights);
        }
        starts
    }

    /// Goes back and forth between the demand that is dearest at some prices and the prices that
    /// it sets, for as long as the limit falls.
    fn descend(
        &mut self,
        mut weights: Vec<Fraction>,
        lowest: &mut Option<Limit>,
        budget: &mut Budget,
    ) {
        let mut last_scale: Option<Fraction> = None;
        for _ in 0..effort::ROUNDS_PER_START {
            let Some(demand) = self.heaviest(&weights, budget) else { return };
            if wanted(&demand).is_empty() {
                return;
            }
            let limit = self.limit_of(&demand, budget);
            if last_scale.is_some_and(|last| last <= limit.scale) {
                return;
            }
            last_scale = Some(limit.scale.clone());
            weights.clone_from(&limit.facet.coefficients);
            if lowest.as_ref().is_none_or(|lowest| limit.scale < lowest.scale) {
                *lowest = Some(limit);
            }
        }
    }

    /// A demand's limit under its worst failure, or with all nodes up if that is too costly.
    fn limit_of(&mut self, demand: &[Fraction], budget: &mut Budget) -> Limit {
        let Self { component, failures, balancer, .. } = self;
        let all_up = component.upper_bound(balancer, demand, component.none_down(), budget).limit;
        let under_failure = budget.lend(effort::FAILURES_OF_ONE_DEMAND, |budget| {
            component.limit_below(balancer, demand, *failures, &all_up.scale, budget)
        });
        match under_failure {
            Ok(Some(limit)) => limit,
            Ok(None) | Err(_) => all_up,
        }
    }

    /// The largest multiple of the region that one of three simple arguments shows to be served.
    fn served_multiple(&mut self, budget: &mut Budget) -> Fraction {
        // Every demand lies below the one with each file at its peak.
        let all_peaks =
            budget.lend(effort::ALL_PEAKS_AT_ONCE, |budget| self.worst_scale(self.peaks, budget));
        let mut served = all_peaks.unwrap_or_default();
        let Some(services) = self.each_file_alone(budget) else { return served };
        // The served region is convex, so it holds the simplex on the rates of the single files.
        if !services.iter().any(|service| service.rate.is_zero()) {
            let mut weights = vec![Fraction::ZERO; self.peaks.len()];
            for service in &services {
                weights[service.file] = Fraction::ONE / &service.rate;
            }
            served = served.max(self.inverse_height(&weights, budget).unwrap_or_default());
        }
        if self.failures.is_none() {
            let flows: Vec<Flow> = services.into_iter().flat_map(|service| service.flows).collect();
            served = served.max(self.scale_of_fixed_split(&flows, budget).unwrap_or_default());
        }
        served
    }

    /// A multiple of a demand that is served under every failure.
    fn worst_scale(&mut self, demand: &[Fraction], budget: &mut Budget) -> Option<Fraction> {
        let Self { component, failures, balancer, .. } = self;
        let Some(balance) = balancer.balance(demand, &component.full_capacities(), budget) else {
            return Some(Fraction::ZERO);
        };
        let all_up = Fraction::ONE / balance.peak;
        if failures.is_none() {
            return Some(all_up);
        }
        let limit = component.limit_below(balancer, demand, *failures, &all_up, budget).ok()?;
        Some(limit.map_or(all_up, |limit| limit.scale))
    }

    fn each_file_alone(&mut self, budget: &mut Budget) -> Option<Vec<SingleFileService>> {
        let capacities = self.component.full_capacities();
        let mut services = Vec::new();
        for file in wanted(self.peaks) {
            if budget.is_spent() {
                return None;
            }
            let demand = self.component.one_request(file);
            let rate = self.worst_scale(&demand, budget)?;
            let flows = self.balancer.balance(&demand, &capacities, budget)?.flows;
            services.push(SingleFileService { file, rate, flows });
        }
        Some(services)
    }

    /// One over the largest weight of a demand in the region.
    fn inverse_height(&self, weights: &[Fraction], budget: &mut Budget) -> Option<Fraction> {
        inverse(dot(weights, &self.heaviest(weights, budget)?))
    }

    /// If each file is always split in the same shares, each host's load is linear in the demand.
    fn scale_of_fixed_split(&self, shares: &[Flow], budget: &mut Budget) -> Option<Fraction> {
        let capacities = self.component.full_capacities();
        let mut by_host = vec![Vec::new(); capacities.len()];
        for flow in shares {
            for &item in &flow.set.items {
                by_host[self.component.network.items[item].host].push(flow);
            }
        }
        let mut peak_load = Fraction::ZERO;
        for (flows, capacity) in by_host.iter().zip(capacities) {
            if flows.is_empty() {
                continue;
            }
            let mut weights = vec![Fraction::ZERO; self.peaks.len()];
            for flow in flows {
                weights[flow.set.file] += &flow.rate;
            }
            peak_load = peak_load.max(dot(&weights, &self.heaviest(&weights, budget)?) / capacity);
        }
        inverse(peak_load)
    }
}

fn inverse(value: Fraction) -> Option<Fraction> {
    if value.is_zero() { None } else { Some(Fraction::ONE / value) }
}
