//! Bounds the scale from both sides, where a piece cannot be held against every peak demand.

use super::Finding;
use crate::analysis::scheme::effort::{Allowance, FALLBACK_WORK};
use crate::analysis::scheme::limit::Limit;
use crate::analysis::scheme::piece::{Piece, wanted};
use crate::model::{Budget, Demand, FailureModel, Region, Row};
use crate::number::{Fraction, dot};
use crate::solve::polytope::Extreme;
use crate::solve::routing::{Balancer, Flow};

/// How often one start may be improved.
const MOST_ROUNDS: usize = 8;

/// `None` if the region holds only the zero demand. `so_far` is a limit that is known already.
pub fn bounds(
    piece: &Piece,
    region: &Region,
    peaks: &[Fraction],
    failures: FailureModel,
    so_far: Option<Limit>,
    allowance: Allowance,
) -> Option<Finding> {
    if wanted(peaks).is_empty() {
        return None;
    }
    let budget = || {
        if allowance.control.is_stopped() {
            Budget::fixed(FALLBACK_WORK)
        } else {
            allowance.listing()
        }
    };
    let estimator =
        || Estimator { piece, region, peaks, failures, balancer: Balancer::new(&piece.network) };
    let (worst, proved) = rayon::join(
        || estimator().worst_demand(so_far, &mut budget()),
        || estimator().served_multiple(&mut budget()),
    );
    Some(Finding { worst, proved })
}

struct Estimator<'a> {
    piece: &'a Piece,
    region: &'a Region,
    peaks: &'a [Fraction],
    failures: FailureModel,
    balancer: Balancer<'a>,
}

impl Estimator<'_> {
    /// A demand of the region that weighs most.
    fn heaviest(&self, weights: &[Fraction], budget: &mut Budget) -> Option<Demand> {
        budget.spend((2000 + 100 * self.region.points.len()) * weights.len());
        let mut demands: Vec<&Demand> = self.region.points.iter().collect();
        let objective = Row::linear(weights.iter().cloned().enumerate(), Fraction::ZERO);
        let extreme =
            (!self.region.rows.is_empty()).then(|| self.region.maximise(&objective, budget));
        match &extreme {
            Some(Extreme::At(_, rates)) => demands.push(rates),
            Some(_) => return None,
            None => {}
        }
        demands.into_iter().max_by_key(|demand| dot(weights, demand)).cloned()
    }

    /// Goes back and forth between the demand that is dearest at some prices, and the prices that it sets.
    fn worst_demand(&mut self, mut lowest: Option<Limit>, budget: &mut Budget) -> Option<Limit> {
        let (piece, file_count) = (self.piece, self.peaks.len());
        // The starts are all files alike, and then the files of each host.
        let mut starts = vec![vec![Fraction::ONE; file_count]];
        for items in piece.part.items.chunk_by(|a, b| a.host == b.host) {
            if starts.len() * file_count < 1_000_000 {
                let mut weights = vec![Fraction::ZERO; file_count];
                items
                    .iter()
                    .flat_map(|item| item.column.files())
                    .for_each(|file| weights[file] = Fraction::ONE);
                starts.push(weights);
            }
        }
        for mut weights in starts {
            let mut last: Option<Fraction> = None;
            for _ in 0..MOST_ROUNDS {
                let Some(demand) =
                    self.heaviest(&weights, budget).filter(|demand| !wanted(demand).is_empty())
                else {
                    break;
                };
                let (all_up, _) =
                    piece.limit_or_bound(&mut self.balancer, &demand, piece.none_down(), budget);
                let under_failure = budget.lend_steps(budget.left() / 4, |budget| {
                    piece.limit_below(
                        &mut self.balancer,
                        &demand,
                        self.failures,
                        &all_up.scale,
                        budget,
                    )
                });
                let limit = under_failure.ok().flatten().unwrap_or(all_up);
                if last.replace(limit.scale.clone()).is_some_and(|last| last <= limit.scale) {
                    break;
                }
                weights.clone_from(&limit.facet.coefficients);
                if lowest.as_ref().is_none_or(|lowest| limit.scale < lowest.scale) {
                    lowest = Some(limit);
                }
            }
            if budget.is_spent() {
                break;
            }
        }
        lowest
    }

    /// The largest multiple of the region that one of three simple arguments shows to be served.
    fn served_multiple(&mut self, budget: &mut Budget) -> Fraction {
        let all_peaks =
            budget.lend_steps(budget.left() / 3, |budget| self.worst_scale(self.peaks, budget));
        let mut proved = all_peaks.unwrap_or_default();
        let Some(alone) = self.each_alone(budget) else { return proved };
        // The served region is convex, so it holds the simplex on the largest rate of each file alone.
        if !alone.iter().any(|file| file.rate.is_zero()) {
            let mut weights = vec![Fraction::ZERO; self.peaks.len()];
            alone.iter().for_each(|file| weights[file.file] = Fraction::ONE / &file.rate);
            proved = proved.max(self.inverse_height(&weights, budget).unwrap_or_default());
        }
        if self.failures.is_none() {
            let flows: Vec<Flow> = alone.into_iter().flat_map(|file| file.flows).collect();
            proved = proved.max(self.scale_of_fixed_split(&flows, budget).unwrap_or_default());
        }
        proved
    }

    /// A multiple of a demand that is served under every failure.
    fn worst_scale(&mut self, demand: &[Fraction], budget: &mut Budget) -> Option<Fraction> {
        let capacities = self.piece.part.hosts.capacities(&self.piece.none_down());
        let Some(balance) = self.balancer.balance(demand, &capacities, budget) else {
            return Some(Fraction::ZERO);
        };
        let all_up = Fraction::ONE / balance.peak;
        if self.failures.is_none() {
            return Some(all_up);
        }
        let limit = self
            .piece
            .limit_below(&mut self.balancer, demand, self.failures, &all_up, budget)
            .ok()?;
        Some(limit.map_or(all_up, |limit| limit.scale))
    }

    fn each_alone(&mut self, budget: &mut Budget) -> Option<Vec<Alone>> {
        let capacities = self.piece.part.hosts.capacities(&self.piece.none_down());
        let mut all = Vec::new();
        for file in wanted(self.peaks) {
            if budget.is_spent() {
                return None;
            }
            let demand = self.piece.one_request(file);
            let rate = self.worst_scale(&demand, budget)?;
            all.push(Alone {
                file,
                rate,
                flows: self.balancer.balance(&demand, &capacities, budget)?.flows,
            });
        }
        Some(all)
    }

    /// One over the largest weight of a demand in the region.
    fn inverse_height(&self, weights: &[Fraction], budget: &mut Budget) -> Option<Fraction> {
        let height = dot(weights, &self.heaviest(weights, budget)?);
        (!height.is_zero()).then(|| Fraction::ONE / height)
    }

    /// If each file is always split in the same shares, each host's load is linear in the demand.
    fn scale_of_fixed_split(&self, shares: &[Flow], budget: &mut Budget) -> Option<Fraction> {
        let capacities = self.piece.part.hosts.capacities(&self.piece.none_down());
        let mut by_host = vec![Vec::new(); capacities.len()];
        for flow in shares {
            for &item in &flow.set.items {
                by_host[self.piece.network.items[item].host].push(flow);
            }
        }
        let mut highest = Fraction::ZERO;
        for (flows, capacity) in
            by_host.iter().zip(capacities).filter(|(flows, _)| !flows.is_empty())
        {
            let mut weights = vec![Fraction::ZERO; self.peaks.len()];
            flows.iter().for_each(|flow| weights[flow.set.file] += &flow.rate);
            highest = highest.max(dot(&weights, &self.heaviest(&weights, budget)?) / capacity);
        }
        (!highest.is_zero()).then(|| Fraction::ONE / highest)
    }
}

/// A file with no other requests beside it.
struct Alone {
    file: usize,
    /// A rate that is served under every failure.
    rate: Fraction,
    /// The best split of one request with all nodes up.
    flows: Vec<Flow>,
}
