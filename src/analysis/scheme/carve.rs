//! Carves a slice of the served region out of the orthant, one refused corner at a time.

use std::collections::BTreeSet;

use super::limit::Limit;
use super::piece::{Piece, Spent, wanted};
use crate::analysis::Facet;
use crate::control::Budget;
use crate::number::Fraction;
use crate::region::{Cone, Demand, Row};
use crate::serve::Balancer;

/// A polytope in the orthant. Every facet off the axes' planes is among the cuts.
pub struct Carving {
    pub cuts: BTreeSet<Facet>,
    pub vertices: Vec<Demand>,
}

/// The demands on `files` alone that are served under any failure of `tolerate` nodes.
pub fn carve(
    pieces: &[Piece],
    files: &[usize],
    tolerate: u32,
    budget: &mut Budget,
) -> Result<Carving, Spent> {
    let mut judges: Vec<_> = pieces
        .iter()
        .map(|piece| Judge {
            piece,
            balancer: Balancer::new(&piece.network),
            places: files.iter().map(|file| piece.part.files.binary_search(file).ok()).collect(),
        })
        .collect();
    let (mut cone, mut cuts) = (Cone::orthant(files.len()), BTreeSet::new());
    while let Some((point, is_vertex)) = cone.visit() {
        for judge in &mut judges {
            if let Some(cut) = judge.objection(&point, is_vertex, tolerate, budget)? {
                let row =
                    Row::linear(cut.coefficients.iter().cloned().enumerate(), cut.bound.clone());
                cone.cut(&row.terms, &row.bound, budget).map_err(|_| Spent)?;
                cuts.insert(cut);
            }
        }
    }
    Ok(Carving { cuts, vertices: cone.vertices().ok_or(Spent)? })
}

/// One piece's view of the slice.
struct Judge<'a> {
    piece: &'a Piece,
    balancer: Balancer<'a>,
    /// Where the piece has each file of the slice.
    places: Vec<Option<usize>>,
}

impl Judge<'_> {
    /// An inequality that cuts off a corner which the piece does not serve, or a direction.
    fn objection(
        &mut self,
        point: &[Fraction],
        is_vertex: bool,
        tolerate: u32,
        budget: &mut Budget,
    ) -> Result<Option<Facet>, Spent> {
        let (piece, balancer) = (self.piece, &mut self.balancer);
        let mut demand = vec![Fraction::ZERO; piece.part.files.len()];
        for (place, rate) in self.places.iter().zip(point) {
            place.iter().for_each(|&place| demand[place] = rate.clone());
        }
        let limit = match is_vertex {
            _ if wanted(&demand).is_empty() => None,
            true => piece.limit_below(balancer, &demand, tolerate, &Fraction::ONE, budget)?,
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
