//! A workload laid out for search: every column that a node could store is a numbered point.

use super::Cut;
use crate::bounds::Workload;
use crate::coding::{Field, Space};
use crate::design::Placement;
use crate::number::approximate;

const MOST_POINTS: usize = 4095;
/// Vectors times multiples of a column, which is the work of one step in a table of distances.
const MOST_STEP_WORK: usize = 16_384;

/// What all searches for one workload share.
pub struct Arena<'a> {
    pub workload: &'a Workload,
    pub space: Space,
    /// The vector of each point.
    pub points: Vec<usize>,
    /// The point of each vector but zero.
    places: Vec<usize>,
    /// The demands in floats.
    pub rates: Vec<Vec<f64>>,
    /// Sets of interchangeable files.
    pub classes: Vec<Vec<usize>>,
    /// False for Corollary 1, where the hyperplane cuts are all that counts.
    pub needs_routing: bool,
    /// Whether a shortfall could be too small for floats to see.
    pub is_delicate: bool,
}

impl<'a> Arena<'a> {
    /// The space of these files, if it is small enough to search.
    pub fn space(field: &'static Field, file_count: usize) -> Option<Space> {
        let units = field.order() - 1;
        Space::new(field, file_count, (MOST_STEP_WORK / units).min(MOST_POINTS * units + 1))
    }

    pub fn new(workload: &'a Workload, needs_routing: bool) -> Option<Self> {
        let space = Self::space(workload.field, workload.file_count)?;
        let points = space.points();
        let mut places = vec![0; space.size];
        for (place, &point) in points.iter().enumerate() {
            space.multiples(point).for_each(|vector| places[vector] = place);
        }
        let rates: Vec<Vec<f64>> = workload
            .demands
            .iter()
            .map(|demand| demand.iter().map(approximate).collect())
            .collect();
        let is_delicate = workload
            .demands
            .iter()
            .flatten()
            .any(|rate| rate.denominator().to_f64().value() > 1e4 || approximate(rate) > 1e6);
        let classes = workload.classes();
        Some(Self { workload, space, points, places, rates, classes, needs_routing, is_delicate })
    }

    pub fn place(&self, vector: usize) -> usize {
        self.places[vector]
    }

    /// How many files a point combines.
    pub fn width(&self, point: usize) -> u32 {
        self.space.support(self.points[point]).count_ones()
    }

    /// Where each point goes when file `i` becomes file `permutation[i]`.
    pub fn moved(&self, permutation: &[usize]) -> Vec<usize> {
        let image = |&point: &usize| {
            self.space
                .digits(point)
                .zip(permutation)
                .map(|(digit, &file)| usize::from(digit) * self.space.unit(file))
                .sum()
        };
        self.points.iter().map(image).map(|vector| self.place(vector)).collect()
    }

    pub fn counts(&self, design: &Placement) -> Vec<u64> {
        let mut counts = vec![0; self.points.len()];
        design
            .columns
            .iter()
            .for_each(|(column, copies)| counts[self.place(self.space.vector(column))] += copies);
        counts
    }

    pub fn placement(&self, counts: &[u64]) -> Placement {
        let used = self.points.iter().zip(counts).filter(|(_, copies)| **copies > 0);
        Placement::new(used.map(|(&point, &copies)| (self.space.column(point), copies)))
    }

    /// Lemma 4 for the hyperplane orthogonal to a vector, before any failure.
    pub fn hyperplane_need(&self, normal: usize) -> u64 {
        self.workload.need(self.space.support(normal)) - u64::from(self.workload.tolerate)
    }

    pub fn hyperplane_cut(&self, normal: usize) -> Cut {
        let prices = self
            .points
            .iter()
            .map(|&point| u16::from(!self.space.is_orthogonal(normal, point)))
            .collect();
        Cut { prices, need: self.hyperplane_need(normal) }
    }
}
