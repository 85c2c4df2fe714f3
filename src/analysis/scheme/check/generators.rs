//! Holds a piece against each peak demand of a region.

use std::cmp::Reverse;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::analysis::scheme::effort::Allowance;
use crate::analysis::scheme::limit::Limit;
use crate::analysis::scheme::piece::{Piece, wanted};
use crate::model::{Budget, Demand, FailureModel};
use crate::number::sum;
use crate::solve::routing::Balancer;

/// Demands that share a balancer, and the chunks between two looks at the budget.
/// Both are fixed, so that the answer does not depend on the threads.
const CHUNK: usize = 32;
const CHUNKS_PER_ROUND: usize = 8;

/// The work ran out.
pub struct Unfinished {
    pub lowest: Option<Limit>,
}

/// The lowest limit of any of the demands. `None` if they are all zero.
pub fn lowest_limit(
    piece: &Piece,
    demands: Vec<Demand>,
    failures: FailureModel,
    allowance: Allowance,
) -> Result<Option<Limit>, Box<Unfinished>> {
    let mut demands = distinct(piece, demands);
    // A low limit found early spares the later demands the search for their own.
    demands.sort_by_cached_key(|demand| Reverse(sum(demand)));
    let Some(first) = demands.first() else { return Ok(None) };
    let mut budget = allowance.piece();
    let all_up =
        piece.limit(&mut Balancer::new(&piece.network), first, piece.none_down(), &mut budget);
    let mut lowest = all_up.map_err(|_| Unfinished { lowest: None })?;
    let (alone, rest) = demands.split_at(1);
    let first_round = (!failures.is_none()).then_some(alone);
    for round in first_round.into_iter().chain(rest.chunks(CHUNK * CHUNKS_PER_ROUND)) {
        let share = budget.left() / round.len().div_ceil(CHUNK) as u64;
        let lower = |chunk| {
            let (mut own, mut lowest) = (budget.renewed(share), lowest.clone());
            let is_finished = lower_by(piece, chunk, failures, &mut lowest, &mut own).is_some();
            (lowest, share - own.left(), is_finished)
        };
        let outcomes: Vec<_> = round.par_chunks(CHUNK).map(lower).collect();
        let is_finished = outcomes.iter().all(|(_, _, is_finished)| *is_finished);
        for (limit, spent, _) in outcomes {
            budget.spend(spent as usize);
            if limit.scale < lowest.scale {
                lowest = limit;
            }
        }
        if !is_finished {
            return Err(Box::new(Unfinished { lowest: Some(lowest) }));
        }
    }
    Ok(Some(lowest))
}

/// `None` if the budget runs out.
fn lower_by(
    piece: &Piece,
    demands: &[Demand],
    failures: FailureModel,
    lowest: &mut Limit,
    budget: &mut Budget,
) -> Option<()> {
    let balancer = &mut Balancer::new(&piece.network);
    for demand in demands {
        if let Some(limit) =
            piece.limit_below(balancer, demand, failures, &lowest.scale, budget).ok()?
        {
            *lowest = limit;
        }
    }
    Some(())
}

/// One demand of each set that differ only by swaps of alike files, without the zero demand.
fn distinct(piece: &Piece, mut demands: Vec<Demand>) -> Vec<Demand> {
    let classes = piece.alike_files();
    let mut seen = FxHashSet::default();
    demands.retain(|demand| {
        let sorted = |class: &Vec<usize>| {
            let mut rates: Demand = class.iter().map(|&file| demand[file].clone()).collect();
            rates.sort_unstable();
            rates
        };
        !wanted(demand).is_empty()
            && seen.insert(classes.iter().flat_map(sorted).collect::<Demand>())
    });
    demands
}
