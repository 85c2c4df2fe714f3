//! The double description method: the extreme rays of a cone, kept up to date as it is cut.

use dashu_base::{BitTest, Sign};
use dashu_int::IBig;

use super::rows::TooLarge;
use crate::model::{Budget, limits};
use crate::number::{Fraction, remove_common_factor, whole_direction};

/// The polyhedron `x >= 0` under some cuts, as the cone over it.
///
/// The last coordinate is the denominator.
#[derive(Clone, Debug)]
pub struct Cone {
    dimension: usize,
    cut_count: usize,
    rays: Vec<Ray>,
}

#[derive(Clone, Debug)]
struct Ray {
    entries: Vec<IBig>,
    /// One bit for each cut that the ray lies on.
    tight: Vec<u64>,
    is_visited: bool,
}

impl Cone {
    pub fn orthant(file_count: usize) -> Self {
        let dimension = file_count + 1;
        let rays = (0..dimension).map(|axis| Ray::along_axis(axis, dimension)).collect();
        Self { dimension, cut_count: dimension, rays }
    }

    /// Keeps the part with `terms <= bound`.
    pub fn cut(
        &mut self,
        terms: &[(usize, Fraction)],
        bound: &Fraction,
        budget: &mut Budget,
    ) -> Result<(), TooLarge> {
        let excess = self.excess_of_rays(terms, bound);
        budget.spend(20 * self.rays.len() * (terms.len() + 1));
        if !excess.iter().any(is_positive) {
            return if budget.is_spent() { Err(TooLarge) } else { Ok(()) };
        }
        let crossings = self.crossings(&excess, budget)?;
        for (ray, excess) in std::mem::take(&mut self.rays).into_iter().zip(&excess) {
            if !is_positive(excess) {
                self.keep(ray, excess.is_zero());
            }
        }
        for ray in crossings {
            self.keep(ray, true);
        }
        self.cut_count += 1;
        Ok(())
    }

    /// How far each ray is beyond `terms <= bound`, in a common unit.
    fn excess_of_rays(&self, terms: &[(usize, Fraction)], bound: &Fraction) -> Vec<IBig> {
        let (mut places, mut coefficients): (Vec<usize>, Vec<Fraction>) =
            terms.iter().cloned().unzip();
        places.push(self.dimension - 1);
        coefficients.push(-bound);
        let normal = whole_direction(&coefficients);
        let mut excess = Vec::with_capacity(self.rays.len());
        for ray in &self.rays {
            excess.push(
                places.iter().zip(&normal).map(|(&at, value)| value * &ray.entries[at]).sum(),
            );
        }
        excess
    }

    /// The new rays: one for each edge from a ray inside the cut to a ray outside it.
    fn crossings(&self, excess: &[IBig], budget: &mut Budget) -> Result<Vec<Ray>, TooLarge> {
        let words = self.cut_count.div_ceil(64);
        let tight: Vec<u64> = self.rays.iter().flat_map(|ray| ray.tight.iter().copied()).collect();
        let mut crossings = Vec::new();
        for outside in (0..excess.len()).filter(|&ray| is_positive(&excess[ray])) {
            // The ends of an edge share at least `dimension - 2` cuts.
            let near = near_rays(&tight, words, outside, self.dimension.saturating_sub(2));
            budget.spend(tight.len() + near.len() * near.len() * words / 4);
            for &inside in near.iter().filter(|&&ray| excess[ray].sign() == Sign::Negative) {
                let inner = &self.rays[inside];
                let outer = &self.rays[outside];
                let shared: Vec<u64> =
                    inner.tight.iter().zip(&outer.tight).map(|(a, b)| a & b).collect();
                // Two rays span an edge unless a third lies on every cut that they share.
                let lies_on_shared = |ray: usize| is_subset(&shared, &tight[ray * words..]);
                if near.iter().any(|&third| third != inside && lies_on_shared(third)) {
                    continue;
                }
                let mut entries = Vec::with_capacity(self.dimension);
                for (a, b) in inner.entries.iter().zip(&outer.entries) {
                    entries.push(a * &excess[outside] - b * &excess[inside]);
                }
                let words = entries.iter().map(|entry| entry.bit_len() / 64).max().unwrap_or(0);
                remove_common_factor(&mut entries);
                budget.spend((60 + 10 * words * words) * entries.len());
                if budget.is_spent() {
                    return Err(TooLarge);
                }
                crossings.push(Ray { entries, tight: shared, is_visited: false });
            }
            let entry_count = (crossings.len() + excess.len()) * self.dimension;
            if budget.is_spent() || entry_count > limits::RAY_ENTRIES {
                return Err(TooLarge);
            }
        }
        Ok(crossings)
    }

    /// Adds a ray that obeys the cut which is being made, and notes whether it lies on that cut.
    fn keep(&mut self, mut ray: Ray, is_tight: bool) {
        ray.tight.resize(self.cut_count / 64 + 1, 0);
        ray.tight[self.cut_count / 64] |= u64::from(is_tight) << (self.cut_count % 64);
        self.rays.push(ray);
    }

    /// A vertex or direction that this has not returned before, and whether it is a vertex.
    pub fn visit(&mut self) -> Option<(Vec<Fraction>, bool)> {
        let ray = self.rays.iter_mut().rev().find(|ray| !ray.is_visited)?;
        ray.is_visited = true;
        Some(ray.to_point())
    }

    /// The vertices, or `None` if the polyhedron is unbounded.
    pub fn vertices(&self) -> Option<Vec<Vec<Fraction>>> {
        self.rays
            .iter()
            .map(Ray::to_point)
            .map(|(point, is_vertex)| is_vertex.then_some(point))
            .collect()
    }
}

impl Ray {
    /// The first cuts are `x[i] >= 0`, and an axis lies on all of them but its own.
    fn along_axis(axis: usize, dimension: usize) -> Self {
        let mut tight = vec![0; dimension.div_ceil(64)];
        for other in (0..dimension).filter(|&other| other != axis) {
            tight[other / 64] |= 1 << (other % 64);
        }
        let entries = (0..dimension).map(|at| IBig::from(at == axis)).collect();
        Self { entries, tight, is_visited: false }
    }

    /// The vertex or direction that the ray stands for, and whether it is a vertex.
    fn to_point(&self) -> (Vec<Fraction>, bool) {
        let (denominator, numerators) = self.entries.split_last().expect("a cone has a dimension");
        let divisor = denominator.clone().max(IBig::ONE);
        let coordinate =
            |numerator: &IBig| Fraction::from_parts_signed(numerator.clone(), divisor.clone());
        (numerators.iter().map(coordinate).collect(), !denominator.is_zero())
    }
}

fn is_positive(value: &IBig) -> bool {
    value.sign() == Sign::Positive && !value.is_zero()
}

/// Whether each bit of `part` is set in `whole`, which may be longer.
fn is_subset(part: &[u64], whole: &[u64]) -> bool {
    part.iter().zip(whole).all(|(part, whole)| part & !whole == 0)
}

/// The other rays that share at least `needed` cuts with `ray`.
#[multiversion::multiversion(targets("x86_64+popcnt"))]
fn near_rays(tight: &[u64], words: usize, ray: usize, needed: usize) -> Vec<usize> {
    let own = &tight[ray * words..][..words];
    let mut near = Vec::new();
    for (other, bits) in tight.chunks_exact(words).enumerate() {
        let shared = match (bits, own) {
            ([a], [b]) => (a & b).count_ones(),
            _ => bits.iter().zip(own).map(|(a, b)| (a & b).count_ones()).sum(),
        };
        if shared as usize >= needed && other != ray {
            near.push(other);
        }
    }
    near
}
