//! The service rate region of a scheme.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::carve::{Carving, carve};
use super::durability;
use super::piece::{Piece, Spent, WORK, pieces};
use super::volume::{Face, facets_of, volume};
use crate::analysis::{Facet, ServedRegion, Shape};
use crate::coding::Scheme;
use crate::control::{Budget, Control};
use crate::error::Error;
use crate::number::{Fraction, dot, ratio};
use crate::serve::Router;

const MOST_SHAPED_FILES: usize = 6;
const SHAPE_WORK: u64 = 40_000_000_000;

/// The extent of the region that a scheme serves with all nodes up, and for a few files its shape.
pub fn served_region(scheme: &Scheme, control: &Control) -> Result<ServedRegion, Error> {
    let (pieces, file_count) = (pieces(scheme, |_| true)?, scheme.files.len());
    let kinds: IndexMap<_, &Piece> = pieces.iter().map(|piece| (piece.kind(), piece)).collect();
    let extents = Vec::from_iter(kinds.values()).into_par_iter().map(|piece| piece.extent(control));
    let extents = extents.collect::<Result<Vec<_>, _>>().map_err(|spent| spent.explain(control))?;
    let (mut max_rate, mut max_total) = (vec![Fraction::ZERO; file_count], Fraction::ZERO);
    for piece in &pieces {
        let (rates, total) = &extents[kinds.get_index_of(&piece.kind()).expect("every piece has a kind")];
        piece.part.files.iter().zip(rates).for_each(|(&file, rate)| max_rate[file] = rate.clone());
        max_total += total;
    }
    let shape = match file_count <= MOST_SHAPED_FILES {
        true => shape(&pieces, file_count, &mut Budget::new(SHAPE_WORK, control)).map_err(|Spent| {
            if control.is_stopped() { "the time limit came first" } else { "the region has too many of them" }
        }),
        false => Err("they are worked out for up to six files"),
    };
    let items = scheme.groups.iter().map(|group| u128::from(group.names.count()) * group.items.len() as u128);
    let overhead = ratio(items.sum::<u128>(), file_count);
    Ok(ServedRegion { max_rate, max_total, overhead, durability: durability(scheme), shape })
}

impl Piece {
    /// The largest rate of each file alone, and the largest total.
    fn extent(&self, control: &Control) -> Result<(Vec<Fraction>, Fraction), Spent> {
        let (classes, count) = (self.alike_files(), self.part.files.len());
        let alone = |class: &Vec<usize>| {
            let demand: Vec<_> = (0..count).map(|file| Fraction::from(u8::from(file == class[0]))).collect();
            let (router, budget) = (&mut Router::new(&self.network), &mut Budget::new(WORK, control));
            Ok(self.limit(router, &demand, self.none_down(), budget)?.scale)
        };
        let mut rates = vec![Fraction::ZERO; count];
        for (class, rate) in classes.iter().zip(classes.par_iter().map(alone).collect::<Result<Vec<_>, _>>()?)
        {
            class.iter().for_each(|&file| rates[file] = rate.clone());
        }
        let capacities = self.part.pools.capacities(&self.none_down());
        let total = Router::new(&self.network).most(&rates, &capacities, &mut Budget::new(WORK, control));
        Ok((rates, total.ok_or(Spent)?))
    }
}

fn shape(pieces: &[Piece], file_count: usize, budget: &mut Budget) -> Result<Shape, Spent> {
    let files: Vec<usize> = (0..file_count).collect();
    let Carving { cuts, mut vertices } = carve(pieces, &files, 0, budget)?;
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
    let needed =
        cuts.into_iter().zip(&planes).filter(|(cut, plane)| cut.bound.is_zero() || sides.contains(plane));
    let mut facets: Vec<Facet> = needed.map(|(cut, _)| cut).collect();
    facets.sort_by_cached_key(|facet| {
        let is_absent: Vec<bool> = facet.coefficients.iter().map(Fraction::is_zero).collect();
        (is_absent.iter().filter(|&&is_absent| !is_absent).count(), is_absent, facet.bound.clone())
    });
    Ok(Shape { facets, vertices, volume })
}
