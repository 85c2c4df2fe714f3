//! A slice of the served region, by outer approximation: each corner that is not served is cut off.

use std::collections::BTreeSet;

use super::allowance::Spent;
use super::component::{Component, wanted};
use super::limit::Limit;
use crate::analysis::Facet;
use crate::model::{Budget, Cone, Demand, FailureModel, Row};
use crate::number::Fraction;
use crate::solve::routing::Balancer;

/// A polytope in the orthant. Every facet off the axes' planes is among the cuts.
pub struct Slice {
    pub cuts: BTreeSet<Facet>,
    pub vertices: Vec<Demand>,
}

/// The demands on `files` alone that are served under every tolerated failure.
pub fn served_slice(
    components: &[Component],
    files: &[usize],
    failures: FailureModel,
    budget: &mut Budget,
) -> Result<Slice, Spent> {
    let mut separators: Vec<Separator> =
        components.iter().map(|component| Separator::new(component, files)).collect();
    let mut cone = Cone::orthant(files.len());
    let mut cuts = BTreeSet::new();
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

/// Finds the cuts of the slice that one component causes.
struct Separator<'a> {
    component: &'a Component,
    balancer: Balancer<'a>,
    /// Where the component has each file of the slice.
    places: Vec<Option<usize>>,
}

impl<'a> Separator<'a> {
    fn new(component: &'a Component, files: &[usize]) -> Self {
        let places = files.iter().map(|file| component.part.files.binary_search(file).ok());
        Self { component, balancer: Balancer::new(&component.network), places: places.collect() }
    }

    /// An inequality that cuts off a corner which the component does not serve, or a direction.
    fn separate(
        &mut self,
        point: &[Fraction],
        is_vertex: bool,
        failures: FailureModel,
        budget: &mut Budget,
    ) -> Result<Option<Facet>, Spent> {
        let Self { component, balancer, places } = self;
        let mut demand = vec![Fraction::ZERO; component.part.files.len()];
        for (&place, rate) in places.iter().zip(point) {
            if let Some(place) = place {
                demand[place] = rate.clone();
            }
        }
        if wanted(&demand).is_empty() {
            return Ok(None);
        }
        let limit = if is_vertex {
            component.limit_below(balancer, &demand, failures, &Fraction::ONE, budget)?
        } else {
            // Any limit ends a direction. Failures are tried on the vertices that this leaves.
            Some(component.limit(balancer, &demand, component.none_down(), budget)?)
        };
        let Some(Limit { facet, .. }) = limit else { return Ok(None) };
        let coefficients = places
            .iter()
            .map(|place| place.map_or(Fraction::ZERO, |place| facet.coefficients[place].clone()))
            .collect();
        Ok(Some(Facet { coefficients, bound: facet.bound }))
    }
}
