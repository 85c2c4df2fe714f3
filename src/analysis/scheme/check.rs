//! Whether a scheme serves a spec, and by what factor the region could grow.
//!
//! A piece sees only the rates of its own files, so it is held against the region's projection on them.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::durability;
use super::limit::Limit;
use super::loss::loss;
use super::piece::{Piece, Spent, WORK, pieces, wanted};
use crate::analysis::{Check, Durability};
use crate::coding::Scheme;
use crate::control::{Budget, Control};
use crate::error::Error;
use crate::number::{Fraction, dot, sum};
use crate::region::{Demand, Extreme, Region, Row, Survey, TooLarge};
use crate::serve::Router;
use crate::spec::Spec;

/// Demands that share a router. Fixed, so that the answer does not depend on the threads.
const CHUNK: usize = 32;
const LISTING_WORK: u64 = 20_000_000_000;

/// Holds a scheme, whose files are those of the spec in the same order, against the spec.
pub fn check(spec: &Spec, scheme: &Scheme, control: &Control) -> Result<Check, Error> {
    let (file_count, tolerate) = (spec.files.len(), spec.settings.tolerate);
    let (pieces, durability) = (pieces(scheme, |_| true)?, durability(scheme));
    // Without a limit on reads, what is not lost can be read.
    let is_safe = matches!(durability, Durability::Exactly(losses) | Durability::AtLeast(losses)
        if losses >= tolerate.into() && scheme.reads.is_none());
    let loss = loss(&pieces, if is_safe { 0 } else { tolerate }, &mut Budget::new(WORK, control))
        .map_err(|spent| spent.explain(control))?;
    let lowest = Trial { region: &spec.region, tolerate, control }.lowest_limit(&pieces)?;
    let lowest = lowest.as_ref();
    Ok(Check {
        covered: loss.is_none() && lowest.is_none_or(|(_, limit)| limit.scale >= Fraction::ONE),
        scale: lowest.map(|(_, limit)| limit.scale.clone()),
        witness: lowest.map_or(vec![Fraction::ZERO; file_count], |(piece, limit)| {
            piece.widened(&limit.demand, file_count)
        }),
        down: lowest.map(|(piece, limit)| piece.names(&limit.down)).unwrap_or_default(),
        bottleneck: lowest.map(|(piece, limit)| piece.bottleneck(limit, file_count)),
        loss,
        durability,
    })
}

struct Trial<'a> {
    region: &'a Region,
    tolerate: u32,
    control: &'a Control,
}

impl Trial<'_> {
    /// The piece that lets the region grow least. `None` if the region holds only the zero demand.
    fn lowest_limit<'p>(&self, pieces: &'p [Piece]) -> Result<Option<(&'p Piece, Limit)>, Error> {
        let survey = Survey::new(self.region);
        let peaks = survey.peaks()?;
        let mut cases: IndexMap<_, &Piece> = IndexMap::new();
        let case_of = |piece: &'p Piece| {
            let entry = cases.entry((piece.kind(), survey.project(&piece.part.files, &peaks)));
            let case = entry.index();
            entry.or_insert(piece);
            case
        };
        let case_of: Vec<usize> = pieces.iter().map(case_of).collect();
        let cases: Vec<_> = cases.iter().map(|((_, projection), &piece)| (piece, projection)).collect();
        let limits = cases.par_iter().map(|(piece, projection)| self.lowest_on(piece, projection));
        let limits = first_error(limits.collect())?;

        // A projection that is too wide gives a scale that is too low, so the lowest few are confirmed.
        let mut suspects: Vec<_> = (pieces.iter().zip(case_of))
            .filter_map(|(piece, case)| Some((piece, cases[case].1, limits[case].as_ref()?)))
            .collect();
        suspects.sort_by_key(|(_, _, limit)| &limit.scale);
        let mut lowest: Option<(&Piece, Limit)> = None;
        for (piece, projection, limit) in suspects {
            let is_lower =
                |limit: &Limit| lowest.as_ref().is_none_or(|(_, lowest)| limit.scale < lowest.scale);
            if !is_lower(limit) {
                break;
            }
            let confirmed = match survey.projects_exactly(&piece.part.files) {
                true => Some(limit.clone()),
                false => self.confirmed(piece, projection.clone(), limit.clone())?,
            };
            if let Some(limit) = confirmed.filter(is_lower) {
                lowest = Some((piece, limit));
            }
        }
        Ok(lowest)
    }

    /// Narrows a projection until a demand of the region itself meets its lowest limit.
    fn confirmed(
        &self,
        piece: &Piece,
        mut projection: Region,
        mut limit: Limit,
    ) -> Result<Option<Limit>, Error> {
        while !projection.points.contains(&limit.demand) {
            let coefficients = || limit.facet.coefficients.iter().cloned();
            let objective = Row::linear(piece.part.files.iter().copied().zip(coefficients()), Fraction::ZERO);
            let Extreme::At(height, rates) =
                self.region.maximise(&objective, &mut Budget::new(LISTING_WORK, self.control))
            else {
                return Err(self.explain(TooLarge));
            };
            if height >= dot(&limit.facet.coefficients, &limit.demand) {
                return Ok(Some(Limit { demand: piece.own(&rates), ..limit }));
            }
            projection.rows.push(Row::linear(coefficients().enumerate(), height));
            let Some(next) = self.lowest_on(piece, &projection)? else { return Ok(None) };
            limit = next;
        }
        Ok(Some(limit))
    }

    /// The lowest limit of any demand in a region of the piece's own files.
    fn lowest_on(&self, piece: &Piece, projection: &Region) -> Result<Option<Limit>, Error> {
        let generators = projection.generators(&mut Budget::new(LISTING_WORK, self.control));
        let mut demands = distinct(piece, generators.map_err(|too_large| self.explain(too_large))?);
        // A low limit found early spares the later demands the search for their own.
        demands.sort_by_cached_key(|demand| Reverse(sum(demand)));
        let Some(first) = demands.first() else { return Ok(None) };
        let lower = |mut lowest: Limit, demands: &[Demand]| {
            let router = &mut Router::new(&piece.network);
            for demand in demands {
                let budget = &mut Budget::new(WORK, self.control);
                lowest = piece
                    .limit_below(router, demand, self.tolerate, &lowest.scale, budget)?
                    .unwrap_or(lowest);
            }
            Ok(lowest)
        };
        let search = || {
            let budget = &mut Budget::new(WORK, self.control);
            let all_up = piece.limit(&mut Router::new(&piece.network), first, piece.none_down(), budget)?;
            let (alone, rest) = demands.split_at(1);
            let start = if self.tolerate == 0 { all_up } else { lower(all_up, alone)? };
            let limits = rest.par_chunks(CHUNK).map(|chunk| lower(start.clone(), chunk));
            let limits = limits.collect::<Result<Vec<Limit>, Spent>>()?;
            Ok(limits.into_iter().chain([start]).min_by(|a, b| a.scale.cmp(&b.scale)))
        };
        search().map_err(|spent: Spent| spent.explain(self.control))
    }

    fn explain(&self, too_large: TooLarge) -> Error {
        if self.control.is_stopped() {
            return Spent.explain(self.control);
        }
        let mut error = Error::from(too_large);
        error.diagnostics[0].help = Some(
            "files that share nodes are checked together at every peak; for many of them, give a `total` \
             alone, or list the demands with `point` or `demand`"
                .to_owned(),
        );
        error
    }
}

/// The results, or the error that comes first in their order and not in time.
fn first_error<T>(results: Vec<Result<T, Error>>) -> Result<Vec<T>, Error> {
    results.into_iter().collect()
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
        !wanted(demand).is_empty() && seen.insert(classes.iter().flat_map(sorted).collect::<Demand>())
    });
    demands
}
