//! Whether a scheme serves a spec, and by what factor the region could grow.
//!
//! A piece sees only the rates of its own files, so it is held against the region's projection on them.

mod estimate;
mod generators;
pub(super) mod hall;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::durability;
use super::effort::{Allowance, FALLBACK_WORK};
use super::limit::Limit;
use super::loss::loss;
use super::piece::{Piece, pieces};
use crate::analysis::{Check, Durability, ScaleRange};
use crate::error::Error;
use crate::model::{Budget, FailureModel, Region, Row, RowIndex, Scheme};
use crate::number::{Fraction, dot};
use crate::solve::polytope::Extreme;
use crate::spec::Spec;

/// The work for listing peak demands before the sets of nodes are tried instead.
const SHORT_LISTING_WORK: u64 = 30_000_000;

/// Holds a scheme, whose files are those of the spec in the same order, against the spec.
pub fn check(spec: &Spec, scheme: &Scheme, allowance: Allowance) -> Result<Check, Error> {
    let (file_count, failures) = (spec.files.len(), spec.settings.failures);
    let (pieces, durability) = (pieces(scheme, |_| true)?, durability(scheme));
    // Without a limit on reads, what is not lost can be read.
    let is_safe = matches!(durability, Durability::Exactly(losses) | Durability::AtLeast(losses)
        if losses >= failures.nodes() && scheme.reads.is_none());
    let loss =
        loss(&pieces, if is_safe { FailureModel::NONE } else { failures }, &mut allowance.demand());
    let Lowest { worst, proved } =
        Trial { region: &spec.region, failures, allowance }.lowest(&pieces)?;
    let worst = worst.as_ref();
    let scale = proved.map(|at_least| ScaleRange {
        at_least,
        at_most: worst.map(|(_, limit)| limit.scale.clone()),
    });
    let fails =
        matches!(loss, Ok(Some(_))) || worst.is_some_and(|(_, limit)| limit.scale < Fraction::ONE);
    let holds = loss.is_ok() && scale.as_ref().is_none_or(|scale| scale.at_least >= Fraction::ONE);
    Ok(Check {
        covered: (fails || holds).then_some(!fails),
        scale,
        witness: match worst {
            Some((piece, limit)) => piece.widened(&limit.demand, file_count),
            None => vec![Fraction::ZERO; file_count],
        },
        down: worst.map(|(piece, limit)| piece.names(&limit.down)).unwrap_or_default(),
        bottleneck: worst.map(|(piece, limit)| piece.bottleneck(limit, file_count)),
        loss: loss.unwrap_or_default(),
        durability,
    })
}

/// What is known of the lowest limit in a region of one piece's files.
#[derive(Clone)]
struct Finding {
    /// The lowest limit that was found.
    worst: Option<Limit>,
    /// This multiple of the whole region is served. It is the limit's scale unless the work ran out.
    proved: Fraction,
}

impl From<Limit> for Finding {
    fn from(limit: Limit) -> Self {
        Self { proved: limit.scale.clone(), worst: Some(limit) }
    }
}

/// The same over all pieces. Both parts are `None` if the region holds only the zero demand.
struct Lowest<'a> {
    worst: Option<(&'a Piece, Limit)>,
    proved: Option<Fraction>,
}

#[derive(Clone, Copy)]
struct Trial<'a> {
    region: &'a Region,
    failures: FailureModel,
    allowance: Allowance<'a>,
}

impl Trial<'_> {
    fn lowest<'p>(&self, pieces: &'p [Piece]) -> Result<Lowest<'p>, Error> {
        let survey = RowIndex::new(self.region);
        let peaks = survey.peaks()?;
        let mut cases: IndexMap<_, &Piece> = IndexMap::new();
        let mut case_of_piece = Vec::new();
        for piece in pieces {
            let entry = cases.entry((piece.kind(), survey.project(&piece.part.files, &peaks)));
            case_of_piece.push(entry.index());
            entry.or_insert(piece);
        }
        let cases: Vec<_> =
            cases.iter().map(|((_, projection), &piece)| (piece, projection)).collect();
        let findings: Vec<_> = cases
            .par_iter()
            .map(|(piece, projection)| self.examine(piece, projection, &piece.own(&peaks)))
            .collect();

        // A projection that is too wide gives a scale that is too low, so the lowest few are confirmed.
        let mut suspects: Vec<_> = (pieces.iter().zip(case_of_piece))
            .filter_map(|(piece, case)| Some((piece, cases[case].1, findings[case].as_ref()?)))
            .collect();
        suspects.sort_by_key(|(_, _, finding)| &finding.proved);
        let mut lowest = Lowest { worst: None, proved: None };
        for (piece, projection, finding) in suspects {
            let is_lower = |scale: &Fraction| {
                lowest.worst.as_ref().is_none_or(|(_, worst)| *scale < worst.scale)
            };
            if !is_lower(&finding.proved) {
                break;
            }
            let confirmed = match survey.projects_exactly(&piece.part.files) {
                true => Some(finding.clone()),
                false => {
                    self.confirmed(piece, projection.clone(), &piece.own(&peaks), finding.clone())
                }
            };
            let Some(Finding { worst, proved }) = confirmed else { continue };
            if let Some(limit) = worst.filter(|limit| is_lower(&limit.scale)) {
                lowest.worst = Some((piece, limit));
            }
            lowest.proved = lowest.proved.into_iter().chain([proved]).min();
        }
        Ok(lowest)
    }

    /// Narrows a projection until a demand of the region itself meets its lowest limit.
    fn confirmed(
        &self,
        piece: &Piece,
        mut projection: Region,
        peaks: &[Fraction],
        mut finding: Finding,
    ) -> Option<Finding> {
        while let Some(limit) =
            finding.worst.take_if(|limit| !projection.points.contains(&limit.demand))
        {
            let coefficients = || limit.facet.coefficients.iter().cloned();
            let objective =
                Row::linear(piece.part.files.iter().copied().zip(coefficients()), Fraction::ZERO);
            let budget = &mut Budget::fixed(self.allowance.listing().left().max(FALLBACK_WORK));
            let Extreme::At(height, rates) = self.region.maximise(&objective, budget) else {
                break;
            };
            let is_met = height >= dot(&limit.facet.coefficients, &limit.demand);
            if is_met || finding.proved < limit.scale {
                let scale = (!height.is_zero()).then(|| &limit.facet.bound / height);
                finding.worst =
                    scale.map(|scale| Limit { demand: piece.own(&rates), scale, ..limit });
                break;
            }
            projection.rows.push(Row::linear(coefficients().enumerate(), height));
            finding = self.examine(piece, &projection, peaks)?;
        }
        Some(finding)
    }

    /// Holds a piece against a region of its own files. `None` if that holds only the zero demand.
    fn examine(&self, piece: &Piece, region: &Region, peaks: &[Fraction]) -> Option<Finding> {
        let mut listing = self.allowance.listing();
        let mut generators = None;
        if hall::applies(piece, region) {
            generators =
                listing.lend_steps(SHORT_LISTING_WORK, |budget| region.generators(budget)).ok();
            if generators.is_none()
                && let Ok(limit) = hall::lowest_limit(
                    piece,
                    region,
                    peaks,
                    self.failures,
                    &mut self.allowance.listing(),
                )
            {
                return limit.map(Finding::from);
            }
        }
        let so_far = match generators.or_else(|| region.generators(&mut listing).ok()) {
            Some(generators) => {
                match generators::lowest_limit(piece, generators, self.failures, self.allowance) {
                    Ok(limit) => return limit.map(Finding::from),
                    Err(unfinished) => unfinished.lowest,
                }
            }
            None => None,
        };
        estimate::bounds(piece, region, peaks, self.failures, so_far, self.allowance)
    }
}
