//! The faces and the volume of a polytope, from which vertices lie on which planes.

use std::cmp::Reverse;
use std::rc::Rc;

use dashu_base::Abs;
use rustc_hash::FxHashMap;

use super::piece::Spent;
use crate::model::{Budget, Demand};
use crate::number::Fraction;

/// The places of a face's vertices, in rising order.
pub type Face = Vec<usize>;

fn is_inside(small: &Face, large: &Face) -> bool {
    small.iter().all(|vertex| large.binary_search(vertex).is_ok())
}

/// The facets of `face`, given faces of the polytope that cut out all of them.
pub fn facets_of(face: &Face, others: &[Face], budget: &mut Budget) -> Vec<Face> {
    let shared =
        |other: &Face| face.iter().copied().filter(|at| other.binary_search(at).is_ok()).collect();
    let mut sides: Vec<Face> = others
        .iter()
        .map(shared)
        .filter(|side: &Face| (1..face.len()).contains(&side.len()))
        .collect();
    sides.sort_by_key(|side| Reverse(side.len()));
    let mut facets: Vec<Face> = Vec::new();
    for side in sides {
        budget.spend(10 * facets.len());
        if !facets.iter().any(|facet| is_inside(&side, facet)) {
            facets.push(side);
        }
    }
    budget.spend(others.len() * (40 + 10 * face.len()));
    facets
}

/// The volume of the polytope with these vertices and facets, which is 0 if it is flat.
pub fn volume(
    vertices: &[Demand],
    facets: &[Face],
    budget: &mut Budget,
) -> Result<Fraction, Spent> {
    let mut measurer = Measurer { vertices, known: FxHashMap::default() };
    let whole = measurer.measure(&(0..vertices.len()).collect(), facets, budget)?;
    Ok(if whole.directions.len() == vertices[0].len() {
        whole.volume.clone()
    } else {
        Fraction::ZERO
    })
}

/// A face's directions in echelon form, and the volume of its shadow on their leading coordinates.
struct Measure {
    /// Each has its first entry other than 0 at the given place, and that entry is 1. In rising order.
    directions: Vec<(usize, Vec<Fraction>)>,
    volume: Fraction,
}

struct Measurer<'a> {
    vertices: &'a [Demand],
    known: FxHashMap<Face, Rc<Measure>>,
}

impl Measurer<'_> {
    /// A face is a union of pyramids, with its first vertex as the apex and its other facets as bases.
    fn measure(
        &mut self,
        face: &Face,
        neighbours: &[Face],
        budget: &mut Budget,
    ) -> Result<Rc<Measure>, Spent> {
        if let Some(known) = self.known.get(face) {
            return Ok(Rc::clone(known));
        }
        if budget.is_spent() {
            return Err(Spent);
        }
        let facets = facets_of(face, neighbours, budget);
        let mut measure =
            Measure { directions: Vec::new(), volume: u8::from(face.len() == 1).into() };
        for facet in facets.iter().filter(|facet| facet[0] != face[0]) {
            let base = self.measure(facet, &facets, budget)?;
            let (apex, foot) = (&self.vertices[face[0]], &self.vertices[facet[0]]);
            let mut rise: Vec<Fraction> =
                apex.iter().zip(foot).map(|(high, low)| high - low).collect();
            for (lead, direction) in &base.directions {
                let factor = rise[*lead].clone();
                rise.iter_mut().zip(direction).for_each(|(entry, step)| *entry -= &factor * step);
            }
            budget.spend(100 * rise.len() * (base.directions.len() + 1));
            let lead =
                rise.iter().position(|entry| !entry.is_zero()).expect("an apex lies off its base");
            measure.volume +=
                rise[lead].clone().abs() * &base.volume / Fraction::from(base.directions.len() + 1);
            if measure.directions.is_empty() {
                measure.directions.clone_from(&base.directions);
                measure
                    .directions
                    .push((lead, rise.iter().map(|entry| entry / &rise[lead]).collect()));
                measure.directions.sort_by_key(|(lead, _)| *lead);
            }
        }
        let measure = Rc::new(measure);
        self.known.insert(face.clone(), Rc::clone(&measure));
        Ok(measure)
    }
}
