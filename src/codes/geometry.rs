//! Codes whose nodes are the points of a projective geometry, and whose checks are its hyperplanes.
//!
//! Any two points lie on equally many hyperplanes, so the checks through one spread evenly over the
//! others. Over the geometry's own characteristic, few of the checks are independent.

use super::family::{Family, Kind};
use crate::model::{Field, Span};
use crate::number::{Fraction, ratio};

/// PG(`dimension`, q), where the dimension is at least 2.
#[derive(Clone, Copy, Debug)]
pub struct Geometry {
    pub dimension: u32,
    pub field: &'static Field,
}

impl Geometry {
    /// Those of a subspace of this dimension. It saturates.
    fn points_of(self, dimension: u32) -> usize {
        let larger = |points: usize, _| points.saturating_mul(self.field.order()).saturating_add(1);
        (0..=dimension.min(64)).fold(0, larger)
    }

    pub fn point_count(self) -> usize {
        self.points_of(self.dimension)
    }

    /// The rank of the checks (Hamada, 1968). It saturates.
    pub fn parity_count(self) -> usize {
        let prime = self.field.characteristic();
        let longer = |count: usize, step: usize| count.saturating_mul(prime - 1 + step) / step;
        let monomials = (1..=self.dimension.min(64) as usize).fold(1, longer);
        monomials.saturating_pow(self.field.order().ilog(prime)).saturating_add(1)
    }

    /// The most nodes that a request reads in the code of the affine points.
    pub fn affine_reads(self) -> usize {
        self.field.order().pow(self.dimension - 1) - 1
    }

    /// The work of building the whole code. Only sums in characteristic 2 are vector operations.
    pub fn steps(self) -> u64 {
        let slowness = if self.field.characteristic() == 2 { 1 } else { 48 };
        let each = 2 * u64::from(self.dimension) + self.parity_count() as u64 * slowness / 32;
        (self.point_count() as u64).saturating_pow(2).saturating_mul(each)
    }

    /// The codes of up to `most_files` files, over any field of the same characteristic.
    ///
    /// The affine points come first, and among them those of ever larger subspaces, so that few
    /// files need few parities. A point is a parity if its checks are independent of all before it.
    pub fn family(self, most_files: usize) -> Family {
        let points = self.points();
        let prime_field = Field::of(self.field.characteristic() as u64).expect("it is prime");
        let rate = ratio(self.points_of(self.dimension - 1), self.points_of(self.dimension - 2));
        let name = format!("code of PG({}, {})", self.dimension, self.field.order());
        let mut family = Family::new(name, rate + Fraction::ONE, Kind::Disjoint);
        let mut span = Span::new(prime_field, points.len());
        let mut sums = vec![Vec::new(); points.len()];
        let mut weights = vec![0; points.len()];
        let mut reads = 0;
        for point in &points {
            if family.sizes().len() == most_files {
                break;
            }
            let parity = span.rank();
            // The entries after those of the checks tell how the vector is made of the parities.
            let mut vector = vec![0; points.len() + parity + 1];
            vector[points.len() + parity] = 1;
            let checks =
                Vec::from_iter((0..points.len()).filter(|&own| self.meets(&points[own], point)));
            for &check in &checks {
                vector[check] = 1;
                reads = reads.max(weights[check]);
                weights[check] += 1;
            }
            match span.push(vector) {
                Ok(()) => {
                    for &check in &checks {
                        sums[check].push(parity);
                    }
                }
                Err(rest) => {
                    let terms = rest[points.len()..][..parity].iter().copied().enumerate();
                    family.push(terms.filter(|&(_, own)| own != 0).collect(), reads);
                }
            }
        }
        family.kind = Kind::Sums(sums);
        family
    }

    /// The vectors whose first entry other than zero is 1. They stand for the hyperplanes too.
    fn points(self) -> Vec<Vec<u8>> {
        let (length, order) = (self.dimension as usize + 1, self.field.order());
        let mut points = Vec::new();
        for first in 0..length {
            for mut rest in 0..order.pow((length - 1 - first) as u32) {
                let mut point = vec![0; length];
                point[first] = 1;
                for entry in point[first + 1..].iter_mut().rev() {
                    (*entry, rest) = ((rest % order) as u8, rest / order);
                }
                points.push(point);
            }
        }
        points
    }

    fn meets(self, hyperplane: &[u8], point: &[u8]) -> bool {
        let field = self.field;
        hyperplane.iter().zip(point).fold(0, |sum, (&a, &b)| field.add(sum, field.mul(a, b))) == 0
    }
}
