//! A slice of the served region, by outer approximation: each corner that is not served is cut off.

use std::collections::BTreeSet;

use super::limit::Limit;
use super::piece::{Piece, Spent, wanted};
use crate::analysis::Facet;
use crate::model::{Budget, Cone, Demand, FailureModel, Row};
use crate::number::Fraction;
use crate::solve::routing::Balancer;

/// A polytope in the orthant. Every facet off the axes' planes is among the cuts.
pub struct Slice {
    pub cuts: BTreeSet<Facet>,
    pub vertices: Vec<Demand>,
}

/// The demands on `files` alone that are served under any failure of `failures`.
pub fn served_slice(
    pieces: &[Piece],
    files: &[usize],
    failures: FailureModel,
    budget: &mut Budget,
) -> Result<Slice, Spent> {
    let mut separators: Vec<_> = pieces
        .iter()
        .map(|piece| Separator {
            piece,
            balancer: Balancer::new(&piece.network),
            places: files.iter().map(|file| piece.part.files.binary_search(file).ok()).collect(),
        })
        .collect();
    let (mut cone, mut cuts) = (Cone::orthant(files.len()), BTreeSet::new());
    while let Some((point, is_vertex)) = cone.visit() {
        for separator in &mut separators {
            if let Some(cut) = separator.separate(&point, is_vertex, failures, budget)? {
                let row =
                    Row::linear(cut.coefficients.iter().cloned().enumerate(), cut.bound.clone());
                cone.cut(&row.terms, &row.bound, budget).map_err(|_| Spent)?;
                cuts.insert(cut);
            }
        }
    }
    Ok(Slice { cuts, vertices: cone.vertices().ok_or(Spent)? })
}

/// One piece's view of the slice.
struct Separator<'a> {
    piece: &'a Piece,
    balancer: Balancer<'a>,
    /// Where the piece has each file of the slice.
    places: Vec<Option<usize>>,
}

impl Separator<'_> {
    /// An inequality that cuts off a corner which the piece does not serve, or a direction.
    fn separate(
        &mut self,
        point: &[Fraction],
        is_vertex: bool,
        failures: FailureModel,
        budget: &mut Budget,
    ) -> Result<Option<Facet>, Spent> {
        let (piece, balancer) = (self.piece, &mut self.balancer);
        let mut demand = vec![Fraction::ZERO; piece.part.files.len()];
        for (place, rate) in self.places.iter().zip(point) {
            place.iter().for_each(|&place| demand[place] = rate.clone());
        }
        let limit = match is_vertex {
            _ if wanted(&demand).is_empty() => None,
            true => piece.limit_below(balancer, &demand, failures, &Fraction::ONE, budget)?,
            false => Some(piece.limit(balancer, &demand, piece.none_down(), budget)?),
        };
        Ok(limit.map(|Limit { facet, .. }| {
            let coefficient =
                |place: &Option<usize>| place.map(|at| facet.coefficients[at].clone());
            let coefficients =
                self.places.iter().map(|place| coefficient(place).unwrap_or_default()).collect();
            Facet { coefficients, bound: facet.bound }
        }))
    }
}
