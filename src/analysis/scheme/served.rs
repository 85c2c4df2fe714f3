//! The service rate region of a scheme.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::durability;
use super::effort::Allowance;
use super::piece::{Piece, Spent, pieces};
use super::slice::{Slice, served_slice};
use super::volume::{Face, facets_of, volume};
use crate::analysis::{Facet, ServedRegion, Shape};
use crate::error::Error;
use crate::model::{Budget, FailureModel, Scheme};
use crate::number::{Fraction, dot, ratio};
use crate::solve::routing::Balancer;

const MOST_SHAPED_FILES: usize = 6;

/// The extent of the region that a scheme serves with all nodes up, and for a few files its shape.
pub fn served_region(scheme: &Scheme, allowance: Allowance) -> Result<ServedRegion, Error> {
    let (pieces, file_count) = (pieces(scheme, |_| true)?, scheme.files.len());
    let kinds: IndexMap<_, &Piece> = pieces.iter().map(|piece| (piece.kind(), piece)).collect();
    let extents: Vec<Extent> = Vec::from_iter(kinds.values())
        .into_par_iter()
        .map(|piece| piece.extent(allowance))
        .collect();
    let (mut max_rate, mut max_total) = (vec![Fraction::ZERO; file_count], Fraction::ZERO);
    for piece in &pieces {
        let extent = &extents[kinds.get_index_of(&piece.kind()).expect("every piece has a kind")];
        piece
            .part
            .files
            .iter()
            .zip(&extent.rates)
            .for_each(|(&file, rate)| max_rate[file] = rate.clone());
        max_total += &extent.total;
    }
    let shape = match file_count <= MOST_SHAPED_FILES {
        true => shape(&pieces, file_count, &mut allowance.shape()).map_err(|Spent| {
            if allowance.control.is_stopped() {
                "the time limit came first"
            } else {
                "they need a higher effort"
            }
        }),
        false => Err("they are worked out for up to six files"),
    };
    let items = scheme
        .groups
        .iter()
        .map(|group| u128::from(group.names.count()) * group.node.items.len() as u128);
    let overhead = ratio(items.sum::<u128>(), file_count);
    let rates_are_largest = extents.iter().all(|extent| extent.is_largest);
    Ok(ServedRegion {
        max_rate,
        max_total,
        rates_are_largest,
        overhead,
        durability: durability(scheme),
        shape,
    })
}

/// A rate that is served for each file alone, and a total that is served.
struct Extent {
    rates: Vec<Fraction>,
    total: Fraction,
    /// False if the work ran out, so that more may be served.
    is_largest: bool,
}

impl Piece {
    fn extent(&self, allowance: Allowance) -> Extent {
        let (classes, capacities) =
            (self.alike_files(), self.part.hosts.capacities(&self.none_down()));
        let share = allowance.piece().split_off(crate::model::Share::new(1, classes.len() as u64));
        let alone = |class: &Vec<usize>| {
            let balance = Balancer::new(&self.network).balance(
                &self.one_request(class[0]),
                &capacities,
                &mut { share },
            );
            balance.map_or((Fraction::ZERO, true), |balance| {
                (Fraction::ONE / &balance.peak, balance.is_optimal())
            })
        };
        let mut extent = Extent {
            rates: vec![Fraction::ZERO; self.part.files.len()],
            total: Fraction::ZERO,
            is_largest: true,
        };
        for (class, (rate, is_largest)) in
            classes.iter().zip(classes.par_iter().map(alone).collect::<Vec<_>>())
        {
            class.iter().for_each(|&file| extent.rates[file] = rate.clone());
            extent.total = extent.total.max(rate);
            extent.is_largest &= is_largest;
        }
        if let Some(balance) =
            Balancer::new(&self.network).balance_any(&capacities, &mut allowance.demand())
        {
            extent.total = extent.total.max(Fraction::ONE / &balance.peak);
            extent.is_largest &= balance.is_optimal();
        }
        extent
    }
}

fn shape(pieces: &[Piece], file_count: usize, budget: &mut Budget) -> Result<Shape, Spent> {
    let files: Vec<usize> = (0..file_count).collect();
    let Slice { cuts, mut vertices } = served_slice(pieces, &files, FailureModel::NONE, budget)?;
    vertices.sort_unstable_by(|a, b| b.cmp(a));
    let all: Face = (0..vertices.len()).collect();
    let face = |holds: &dyn Fn(&[Fraction]) -> bool| -> Face {
        all.iter().copied().filter(|&vertex| holds(&vertices[vertex])).collect()
    };
    budget.spend(300 * cuts.len() * vertices.len());
    if budget.is_spent() {
        return Err(Spent);
    }
    let on_cut = |cut: &Facet| face(&|rates| dot(&cut.coefficients, rates) == cut.bound);
    let mut planes: Vec<Face> = cuts.iter().map(on_cut).collect();
    planes.extend(files.iter().map(|&file| face(&|rates| rates[file].is_zero())));
    let sides = facets_of(&all, &planes, budget);
    let volume = volume(&vertices, &sides, budget)?;
    // A cut with the bound 0 says that a file is lost. It is no side, but the region needs it.
    let sides: BTreeSet<&Face> = sides.iter().collect();
    let needed = cuts
        .into_iter()
        .zip(&planes)
        .filter(|(cut, plane)| cut.bound.is_zero() || sides.contains(plane));
    let mut facets: Vec<Facet> = needed.map(|(cut, _)| cut).collect();
    facets.sort_by_cached_key(|facet| {
        let is_absent: Vec<bool> = facet.coefficients.iter().map(Fraction::is_zero).collect();
        (is_absent.iter().filter(|&&is_absent| !is_absent).count(), is_absent, facet.bound.clone())
    });
    Ok(Shape { facets, vertices, volume })
}
