//! Slices of regions through two files, for drawing.

use rayon::prelude::*;

use super::piece::pieces;
use super::slice::served_slice;
use crate::analysis::Outline;
use crate::model::{Budget, FailureModel, Region, Row, Scheme};
use crate::number::Fraction;
use crate::solve::polytope::Extreme;

/// The work for one outline.
const WORK: u64 = 600_000_000;

type Corner = (Fraction, Fraction);

/// For each pair of distinct files, the demands on them alone that are served under any failure of
/// `failures`. `None` where that is too costly to find.
pub fn served_outlines(
    scheme: &Scheme,
    failures: FailureModel,
    pairs: &[(usize, usize)],
) -> Vec<Option<Outline>> {
    let pieces = pieces(scheme, |file| pairs.iter().any(|&(x, y)| file == x || file == y)).ok();
    let slice = |&(x, y): &(usize, usize)| {
        let slice =
            served_slice(pieces.as_ref()?, &[x, y], failures, &mut Budget::fixed(WORK)).ok()?;
        Some(outline(slice.vertices.iter().map(|rates| (&rates[0], &rates[1])).collect()))
    };
    pairs.par_iter().map(slice).collect()
}

/// The demands of a region on two files alone. In a lower set, that slice is also the projection.
pub fn wanted_outline(region: &Region, x: usize, y: usize) -> Option<Outline> {
    let corners = if region.rows.is_empty() { Vec::new() } else { polytope_corners(region, x, y)? };
    let points = region.points.iter().map(|rates| (&rates[x], &rates[y]));
    Some(outline(corners.iter().map(|(x, y)| (x, y)).chain(points).collect()))
}

/// Pushes each edge between two known corners outwards, until none gives way.
fn polytope_corners(region: &Region, x: usize, y: usize) -> Option<Vec<Corner>> {
    let mut budget = Budget::fixed(WORK);
    let mut furthest = |across: &Fraction, up: &Fraction| {
        let objective = Row::linear([(x, across.clone()), (y, up.clone())], Fraction::ZERO);
        let Extreme::At(height, rates) = region.maximise(&objective, &mut budget) else {
            return None;
        };
        Some((height, (rates[x].clone(), rates[y].clone())))
    };
    let (zero, one) = (&Fraction::ZERO, &Fraction::ONE);
    let mut corners = vec![furthest(zero, one)?.1, furthest(one, zero)?.1];
    let mut edges = vec![(0, 1)];
    while let Some((left, right)) = edges.pop() {
        let (across, up) =
            (&corners[left].1 - &corners[right].1, &corners[right].0 - &corners[left].0);
        if across.is_zero() || up.is_zero() {
            continue;
        }
        let (height, corner) = furthest(&across, &up)?;
        if height > across * &corners[left].0 + up * &corners[left].1 {
            edges.extend([(left, corners.len()), (corners.len(), right)]);
            corners.push(corner);
        }
    }
    Some(corners)
}

/// The outline of the lower set of the convex hull of some points.
fn outline(mut points: Vec<(&Fraction, &Fraction)>) -> Outline {
    let zero = &Fraction::ZERO;
    points.sort_unstable_by(|a, b| b.cmp(a));
    let widest = points.first().map_or(zero, |point| point.0);
    let highest = points.iter().map(|point| point.1).max().unwrap_or(zero);
    let mut hull = vec![(widest, zero)];
    for (x, y) in points.into_iter().chain([(zero, highest)]) {
        let last = hull[hull.len() - 1];
        if y < last.1 || (x, y) == last {
            continue;
        }
        while let [.., (ax, ay), (bx, by)] = hull[..]
            && (bx - ax) * (y - ay) <= (by - ay) * (x - ax)
        {
            hull.pop();
        }
        hull.push((x, y));
    }
    hull.into_iter().rev().map(|(x, y)| (x.clone(), y.clone())).collect()
}
