//! Every column that a node could store, numbered as a point of the projective space.

use crate::design::solution::Placement;
use crate::effort::cuts as effort;
use crate::model::{Field, Space, Workload};
use crate::number::{Fraction, approximate};
use crate::solve::polytope::interchangeable_files;

/// The columns for one workload, and what else all its searches share.
pub struct ColumnSpace<'a> {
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
    pub needs_exact_routing: bool,
}

fn searchable_space(field: &'static Field, file_count: usize) -> Option<Space> {
    let units = field.order() - 1;
    let most_vectors = (effort::DISTANCE_STEPS / units).min(effort::COLUMNS * units + 1);
    Space::new(field, file_count, most_vectors)
}

fn strains_floats(rate: &Fraction) -> bool {
    rate.denominator().to_f64().value() > 1e4 || approximate(rate) > 1e6
}

impl<'a> ColumnSpace<'a> {
    pub fn is_searchable(field: &'static Field, file_count: usize) -> bool {
        searchable_space(field, file_count).is_some()
    }

    /// `None` if the columns are too many to search.
    pub fn new(workload: &'a Workload) -> Option<Self> {
        let space = searchable_space(workload.field, workload.file_count)?;
        let points = space.points();
        let mut places = vec![0; space.size];
        for (place, &point) in points.iter().enumerate() {
            for vector in space.multiples(point) {
                places[vector] = place;
            }
        }
        let demands = &workload.demands;
        Some(Self {
            workload,
            space,
            points,
            places,
            rates: demands.iter().map(|demand| demand.iter().map(approximate).collect()).collect(),
            classes: interchangeable_files(workload),
            needs_routing: true,
            needs_exact_routing: demands.iter().flatten().any(strains_floats),
        })
    }

    /// The same for the weaker program of Corollary 1.
    pub fn for_hyperplanes_only(workload: &'a Workload) -> Option<Self> {
        Some(Self { needs_routing: false, ..Self::new(workload)? })
    }

    /// The point of a vector other than zero.
    pub fn place(&self, vector: usize) -> usize {
        self.places[vector]
    }

    /// How many files a point combines.
    pub fn width(&self, point: usize) -> u32 {
        self.space.support(self.points[point]).count_ones()
    }

    /// Where each point goes when file `i` becomes file `permutation[i]`.
    pub fn moved(&self, permutation: &[usize]) -> Vec<usize> {
        let mut images = Vec::with_capacity(self.points.len());
        for &point in &self.points {
            let mut image = 0;
            for (digit, &file) in self.space.digits(point).zip(permutation) {
                image += usize::from(digit) * self.space.unit(file);
            }
            images.push(self.place(image));
        }
        images
    }

    /// The copies of each point in a design.
    pub fn counts(&self, design: &Placement) -> Vec<u64> {
        let mut counts = vec![0; self.points.len()];
        for (column, copies) in &design.columns {
            counts[self.place(self.space.vector(column))] += copies;
        }
        counts
    }

    pub fn placement(&self, counts: &[u64]) -> Placement {
        let used = self.points.iter().zip(counts).filter(|(_, copies)| **copies > 0);
        Placement::new(used.map(|(&point, &copies)| (self.space.column(point), copies)))
    }

    /// Lemma 4: the nodes outside the hyperplane orthogonal to a vector, before any fails.
    pub fn hyperplane_need(&self, normal: usize) -> u64 {
        self.workload.need(self.space.support(normal))
    }

    /// Otherwise the separator hands them out as they are violated.
    pub fn holds_all_hyperplane_cuts(&self) -> bool {
        self.points.len() <= effort::LISTED_HYPERPLANES
    }
}
