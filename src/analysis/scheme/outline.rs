//! Slices of regions through two files, for drawing.

use rayon::prelude::*;

use super::component::{Component, components};
use super::slice::served_slice;
use crate::analysis::Outline;
use crate::effort::analysis::report as effort;
use crate::model::{Budget, Demand, FailureModel, Region, Row, Scheme};
use crate::number::Fraction;
use crate::solve::polytope::Extreme;

/// The rates of the two files in one demand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Point<'a> {
    x: &'a Fraction,
    y: &'a Fraction,
}

impl<'a> Point<'a> {
    fn of(demand: &'a [Fraction], x: usize, y: usize) -> Self {
        Self { x: &demand[x], y: &demand[y] }
    }
}

/// For each pair of distinct files, the demands on them alone that are served under every
/// tolerated failure. `None` where that is too costly to find.
pub fn served_outlines(
    scheme: &Scheme,
    failures: FailureModel,
    pairs: &[(usize, usize)],
) -> Vec<Option<Outline>> {
    let is_drawn = |file| pairs.iter().any(|&(x, y)| file == x || file == y);
    let Ok(components) = components(scheme, &is_drawn) else { return vec![None; pairs.len()] };
    pairs.par_iter().map(|&(x, y)| served_outline(&components, failures, x, y)).collect()
}

fn served_outline(
    components: &[Component],
    failures: FailureModel,
    x: usize,
    y: usize,
) -> Option<Outline> {
    let mut budget = Budget::fixed(effort::OUTLINE_STEPS);
    let slice = served_slice(components, &[x, y], failures, &mut budget).ok()?;
    Some(outline(slice.vertices.iter().map(|rates| Point::of(rates, 0, 1)).collect()))
}

/// The demands of a region on two files alone. In a lower set, that slice is also the projection.
pub fn wanted_outline(region: &Region, x: usize, y: usize) -> Option<Outline> {
    let corners = if region.rows.is_empty() { Vec::new() } else { polytope_corners(region, x, y)? };
    let points = corners.iter().chain(&region.points).map(|rates| Point::of(rates, x, y));
    let mut found = outline(points.collect());
    for surge in &region.surges {
        let rise = |file| if surge.reaches(file) { surge.rate.clone() } else { Fraction::ZERO };
        let mut moved = Vec::new();
        for (across, up) in found {
            moved.extend([[&across + rise(x), up.clone()], [across, up + rise(y)]]);
        }
        found = outline(moved.iter().map(|rates| Point::of(rates, 0, 1)).collect());
    }
    Some(found)
}

/// Demands at the corners of the polytope's projection. Each edge between two known corners is
/// pushed outwards, until none gives way.
fn polytope_corners(region: &Region, x: usize, y: usize) -> Option<Vec<Demand>> {
    let budget = &mut Budget::fixed(effort::OUTLINE_STEPS);
    let towards = |across, up| Row::linear([(x, across), (y, up)], Fraction::ZERO);
    let (_, highest) = maximum(region, &towards(Fraction::ZERO, Fraction::ONE), budget)?;
    let (_, widest) = maximum(region, &towards(Fraction::ONE, Fraction::ZERO), budget)?;
    let mut corners = vec![highest, widest];
    let mut edges = vec![(0, 1)];
    while let Some((left, right)) = edges.pop() {
        // The edge's outward normal.
        let across = &corners[left][y] - &corners[right][y];
        let up = &corners[right][x] - &corners[left][x];
        if across.is_zero() || up.is_zero() {
            continue;
        }
        let edge_height = &across * &corners[left][x] + &up * &corners[left][y];
        let (height, corner) = maximum(region, &towards(across, up), budget)?;
        if height > edge_height {
            edges.extend([(left, corners.len()), (corners.len(), right)]);
            corners.push(corner);
        }
    }
    Some(corners)
}

/// The largest value of an objective on the polytope, and a demand that has it.
fn maximum(region: &Region, objective: &Row, budget: &mut Budget) -> Option<(Fraction, Demand)> {
    match region.maximise(objective, budget) {
        Extreme::At(height, demand) => Some((height, demand)),
        _ => None,
    }
}

/// The outline of the lower set of the convex hull of some points.
fn outline(mut points: Vec<Point>) -> Outline {
    let zero = &Fraction::ZERO;
    points.sort_unstable_by(|a, b| b.cmp(a));
    let widest = points.first().map_or(zero, |point| point.x);
    let highest = points.iter().map(|point| point.y).max().unwrap_or(zero);
    // A monotone chain, from the horizontal axis round to the vertical one.
    let mut hull = vec![Point { x: widest, y: zero }];
    for point in points.into_iter().chain([Point { x: zero, y: highest }]) {
        let last = hull[hull.len() - 1];
        if point.y < last.y || point == last {
            continue;
        }
        while let [.., a, b] = hull[..]
            && !turns_left(a, b, point)
        {
            hull.pop();
        }
        hull.push(point);
    }
    hull.into_iter().rev().map(|point| (point.x.clone(), point.y.clone())).collect()
}

fn turns_left(a: Point, b: Point, c: Point) -> bool {
    (b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x)
}
